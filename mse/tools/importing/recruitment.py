"""Fits a stock-recruit curve by least squares on the logarithms, and plots the fit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import minimize_scalar

from mse.errors import UserError
from mse.figures.layout import PanelGrid, value_axis, year_axis
from mse.figures.style import INK, styled
from mse.files.lowestoft.dataset import spans
from mse.tools.output import BLUE, MARGIN, RED, rounded
from operating_model.interface.numerics.arrays import Array
from operating_model.stocks import curves

FEWEST_PAIRS = 3
_FEWEST_ON_PLATEAU = _LOWEST_SSBS = 3
_HIGHEST_AUTOCORRELATION = 0.9
_LATEST_YEARS, _NOTABLE_RATIO = 5, 1.5


class RecruitmentForm(NamedTuple):
    """A stock-recruit curve as height x shape(SSB / scale), so only the scale needs a search."""

    curve: Callable[..., Array]
    settings: Callable[[float, float], dict[str, float]]
    """The curve's parameters, from the height and the scale."""
    reach: float = 1
    """The scale stays within this factor of the range of the observed SSBs."""

    def shape(self, relative_ssb: Array) -> Array:
        return self.curve(relative_ssb, **self.settings(1, 1))


def _a_and_b(height: float, scale: float) -> dict[str, float]:
    return {"a": height / scale, "b": 1 / scale}


CURVES = {
    "hockey_stick": RecruitmentForm(
        curves.hockey_stick, lambda height, scale: {"breakpoint": scale, "plateau": height}
    ),
    "beverton_holt": RecruitmentForm(curves.beverton_holt, _a_and_b, reach=4),
    "ricker": RecruitmentForm(curves.ricker, _a_and_b, reach=4),
    "constant": RecruitmentForm(curves.constant, lambda height, scale: {"mean": height}),
}


@dataclass(frozen=True)
class RecruitmentFit:
    model: str
    pairs: pd.DataFrame
    """`recruits` by year, and the `ssb` that they came from."""
    scale: float
    warning: str = ""
    """Why the data do not identify the scale, if they do not."""

    def _log_ratios(self) -> "pd.Series[float]":
        shape = CURVES[self.model].shape(self.pairs.ssb.to_numpy() / self.scale)
        return (self.pairs.recruits / shape).map(np.log)

    @property
    def residuals(self) -> "pd.Series[float]":
        return self._log_ratios() - self._log_ratios().mean()

    @property
    def sigma(self) -> float:
        return float(self.residuals.std(ddof=len(CURVES[self.model].settings(1, 1))))

    @property
    def autocorrelation(self) -> float:
        residuals = self.residuals
        products = (residuals * residuals.set_axis(residuals.index + 1)).sum()
        correlation = products / max((residuals**2).sum(), 1e-12)
        return float(np.clip(correlation, -_HIGHEST_AUTOCORRELATION, _HIGHEST_AUTOCORRELATION))

    @property
    def height(self) -> float:
        """Bias-corrected: the fit gives the median, but the model's yearly factor has mean 1."""
        return float(np.exp(self._log_ratios().mean() + self.sigma**2 / 2))

    def mean_recruits(self, ssb: Array) -> Array:
        return self.height * CURVES[self.model].shape(ssb / self.scale)

    def settings(self) -> dict[str, object]:
        curve = CURVES[self.model].settings(self.height, self.scale)
        return {
            "model": self.model,
            **{name: rounded(value, 4) for name, value in curve.items()},
            "sigma": round(self.sigma, 3),
            "autocorrelation": round(self.autocorrelation, 3),
        }

    def remarks(self) -> list[str]:
        remarks = [
            f"Recruitment is a {self.model} curve (--recruitment), fitted to the recruits of "
            f"{spans(self.pairs.index)} (--recruitment-from), with a sigma of {self.sigma:.2f} and "
            f"an autocorrelation of {self.autocorrelation:.2f}. The curve itself is taken as known."
        ]
        if self.warning:
            remarks.append(f"{self.warning} See recruitment.png, and try another curve as well.")
        latest = self.residuals.tail(_LATEST_YEARS)
        if abs(latest.mean()) > np.log(_NOTABLE_RATIO):
            remarks.append(
                f"The recruits of {spans(latest.index)} were {np.exp(latest.mean()):.0%} of what "
                "is usual at their SSB. The run assumes that this does not last."
            )
        return remarks


def recruit_pairs(totals: pd.DataFrame, lag: int, first_year: int | None) -> pd.DataFrame:
    """Stock-recruit pairs by year, without the last year's poorly estimated recruits."""
    pairs = pd.DataFrame({"ssb": totals.ssb.shift(lag), "recruits": totals.recruits}).iloc[:-1]
    pairs = pairs[(pairs > 0).all(axis=1)].loc[first_year:]
    if len(pairs) < FEWEST_PAIRS:
        remedy = "Check the maturity" if first_year is None else "Lower --recruitment-from"
        raise UserError(
            f"Recruitment needs {FEWEST_PAIRS} years with both recruits and the SSB that they came "
            f"from, and there are {len(pairs)}. {remedy}, or give more years."
        )
    return pairs


def _best_scale(curve: RecruitmentForm, pairs: pd.DataFrame) -> tuple[float, bool]:
    """The scale, and whether it is at a bound. A hockey stick's misfit has local minima."""
    ssb, recruits = pairs.ssb.to_numpy(), pairs.recruits.to_numpy()

    def misfit(scale: float) -> float:
        return float(np.log(recruits / np.maximum(curve.shape(ssb / scale), 1e-200)).var())

    grid = np.geomspace(ssb.min() / curve.reach, ssb.max() * curve.reach, 400)
    best = int(np.argmin([misfit(scale) for scale in grid]))
    if best in (0, len(grid) - 1):
        return float(grid[best]), True
    low, high = sorted(grid[[best - 1, best + 1]])
    return float(minimize_scalar(misfit, bounds=(low, high), method="bounded").x), False


def fit_recruitment(model: str, pairs: pd.DataFrame) -> RecruitmentFit:
    """Fit a curve to the pairs.

    A hockey stick's breakpoint is placed by rule if only a year or two lie above it, since that
    plateau would promise far more fish than were ever seen.
    """
    scale, is_at_bound = _best_scale(CURVES[model], pairs)
    warning = ""
    if model == "hockey_stick" and (pairs.ssb > scale).sum() < _FEWEST_ON_PLATEAU:
        strong = pairs[pairs.recruits >= pairs.recruits.median()]
        scale = float(strong.ssb.nsmallest(_LOWEST_SSBS).mean())
        warning = (
            "Recruitment rises with SSB throughout these data, so the breakpoint cannot be fitted. "
            f"It is put at the mean of the {_LOWEST_SSBS} lowest SSBs that gave at least median "
            "recruitment, which may flatter a small stock."
        )
    elif is_at_bound and model != "constant":
        lack = "fall at low" if scale < pairs.ssb.median() else "level off at high"
        warning = (
            f"Recruitment does not {lack} SSB in these data, so the curve's bend is put as far "
            "out as is allowed."
        )
    return RecruitmentFit(model, pairs, scale, warning)


@styled
def recruitment_figure(fit: RecruitmentFit) -> Figure:
    grid = PanelGrid(2, across=2, height=2.8, left=MARGIN, gap=MARGIN)
    axes = grid.panel("Recruits and their fitted mean", "thousands, against SSB in thousand tonnes")
    ssb = np.linspace(0, 1.1 * fit.pairs.ssb.max(), 200)
    axes.scatter(fit.pairs.ssb / 1000, fit.pairs.recruits, 18, BLUE, alpha=0.75, linewidths=0)
    axes.plot(ssb / 1000, fit.mean_recruits(ssb), color=INK)
    axes.set_xlim(0, ssb[-1] / 1000)
    value_axis(axes)

    axes, residuals = grid.panel("Residuals", "log of recruits over the median"), fit.residuals
    axes.bar(residuals.index, residuals, color=np.where(residuals > 0, BLUE, RED))
    year_axis(axes, [residuals.index[0] - 1, residuals.index[-1] + 1])
    value_axis(axes)
    return grid.figure
