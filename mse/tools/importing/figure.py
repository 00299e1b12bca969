"""The figure by which to judge the fit of recruitment."""

import numpy as np
from matplotlib.figure import Figure

from mse.figures.sheet import Sheet, value_axis, year_axis
from mse.figures.style import INK, styled
from mse.tools.assessing.figures import ABOVE, BELOW, MARGIN
from mse.tools.importing.recruitment import RecruitmentFit


@styled
def recruitment_figure(fit: RecruitmentFit) -> Figure:
    sheet = Sheet(2, across=2, height=2.8, left=MARGIN, gap=MARGIN)
    axes = sheet.panel(
        "Recruits and their fitted mean", "thousands, against SSB in thousand tonnes"
    )
    ssb = np.linspace(0, 1.1 * fit.pairs.ssb.max(), 200)
    axes.scatter(fit.pairs.ssb / 1000, fit.pairs.recruits, 18, ABOVE, alpha=0.75, linewidths=0)
    axes.plot(ssb / 1000, fit.mean_recruits(ssb), color=INK)
    axes.set_xlim(0, ssb[-1] / 1000)
    value_axis(axes)

    axes, residuals = sheet.panel("Residuals", "log of recruits over the median"), fit.residuals
    axes.bar(residuals.index, residuals, color=np.where(residuals > 0, ABOVE, BELOW))
    year_axis(axes, [residuals.index[0] - 1, residuals.index[-1] + 1])
    value_axis(axes)
    return sheet.figure
