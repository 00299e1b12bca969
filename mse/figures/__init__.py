"""The figures of the report. Each takes results and returns a matplotlib figure.

`reference` is the regime that the others are set against, by default the first. In a sweep, `at`
picks the point to show, as in `at={"m": 0.3}`; an axis left out stands at its first value.
"""

from mse.figures.advice import advice_grid
from mse.figures.diagnostics import believed_ssb, convergence
from mse.figures.fleets import effort_shift, limits, winners_and_losers
from mse.figures.outcomes import final_state, kobe, trade_off
from mse.figures.sensitivity import sensitivity
from mse.figures.sweeps import heat_map, response_curves
from mse.figures.through_time import risk_by_year, time_series, trajectories

__all__ = [
    "advice_grid",
    "believed_ssb",
    "convergence",
    "effort_shift",
    "final_state",
    "heat_map",
    "kobe",
    "limits",
    "response_curves",
    "risk_by_year",
    "sensitivity",
    "time_series",
    "trade_off",
    "trajectories",
    "winners_and_losers",
]
