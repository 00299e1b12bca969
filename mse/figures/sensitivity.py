"""The figure of what matters most: the share of a measure's spread that each parameter explains."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mse.figures.layout import ROW, NothingToShowError, PanelGrid, name_rows, number_axis, room_for
from mse.figures.style import FALLS, INK, RISES, styled
from mse.measures.moments import half_width
from mse.results.choice import MeasureChoice
from mse.results.results import Results
from mse.results.sensitivity import (
    FEWEST_FUTURES,
    MOST_FUTURES,
    sensitivity_table,
    uncertain_parameters,
)
from mse.results.summary import At, summary_of
from mse.results.wording import span_name

_MOST_PARAMETERS, _MOST_STOCKS, _MOST_COMPARED = 10, 3, 2
_PLAIN_KEYS = {"stocks", "fleets", "riggings", "catches", "regimes", "rules"}


@styled
def sensitivity(
    results: Results,
    measures: str | Sequence[str] | None = None,
    *,
    reference: str | None = None,
    at: At = None,
) -> Figure:
    """The parameters that explain the spread of some measures, and of the changes between regimes.

    `measures` are by default the long-term SSB and catch of the first three stocks. The first two
    other regimes are set against the reference.
    """
    summary = summary_of(results, reference, at)
    base, scenario = summary.reference, summary.scenario
    compared = [(base, None), *((other, base) for other in summary.others[:_MOST_COMPARED])]
    compared = [
        (first, second)
        for first, second in compared
        if uncertain_parameters(scenario, [first, *filter(None, [second])])
    ]
    if not compared or summary.replicates < FEWEST_FUTURES:
        raise NothingToShowError(f"it needs uncertain parameters, and {FEWEST_FUTURES} futures.")
    if measures is None:
        stocks = scenario.dimensions.stocks[:_MOST_STOCKS]
        measures = [f"{name}:stock {stock}:" for stock in stocks for name in ("ssb", "catch")]
    texts = [measures] if isinstance(measures, str) else measures
    panels = [
        (choice, pair, sensitivity_table(summary.ensemble, choice, *pair))
        for choice in (MeasureChoice.parse(text, scenario) for text in texts)
        for pair in compared
    ]
    shares = pd.concat([table for *_, table in panels]).groupby("parameter")["share"].max()
    names = list(shares.sort_values(ascending=False).index[:_MOST_PARAMETERS])
    if not names:
        raise NothingToShowError("these measures are the same in every future.")
    labels = [".".join(key for key in name.split(".") if key not in _PLAIN_KEYS) for name in names]
    key = [("Rises with it", Patch(color=RISES)), ("Falls with it", Patch(color=FALLS))]
    height = 1.2 * ROW * max(len(names), 2)
    grid = PanelGrid(
        len(panels), len(compared), height=height, key=list(key), left=room_for(labels), gap=0.4
    )
    for choice, (first, second), table in panels:
        axes = grid.panel(
            first if second is None else f"{first} less {second}",
            f"{choice.subject.title}: {choice.name}, {span_name(choice.span)}",
        )
        own = table.set_index("parameter").reindex(names).astype(float)
        rows, share = np.arange(len(names)), 100 * own["share"]
        margin = half_width(
            100 * own["standard_error"].to_numpy(), min(summary.replicates, MOST_FUTURES)
        )
        axes.barh(rows, share, 0.7, color=np.where(own["rank_correlation"] > 0, RISES, FALLS))
        axes.hlines(rows, share - margin, share + margin, color=INK, linewidth=0.8)
        name_rows(axes, labels, grid.in_first_column)
        axes.set_xlim(0, 100)
        axes.grid(axis="x")
        number_axis(axes.xaxis, 4, "%")
    return grid.figure
