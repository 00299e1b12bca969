"""Measures of the fleets, their crews, the treasury and society (Sparre 2008, C.8).

Each is taken for every fleet, every country and the whole fishery. A country's ratio is that of
its fleets' sums.
"""

from functools import partial

from mse.measures.futures import Futures
from mse.measures.measure import Better, measure
from mse.measures.moments import Ratio
from mse.measures.subjects import FLEETS_AND_TOTALS
from operating_model.interface.arrays import Array
from operating_model.interface.recording import MONEY

_fleet_measure = partial(measure, per=FLEETS_AND_TOTALS)
_YEARLY_MONEY = f"{MONEY}/year"


def _mean(name: str, label: str, unit: str, better: Better, definition: str) -> None:
    """Register the yearly mean of the variable with this name."""

    def formula(futures: Futures) -> Array:
        return futures.mean(name)

    formula.__doc__ = definition
    _fleet_measure(label, unit=unit, better=better, needs=[name], name=name)(formula)


def _ratio(name: str, label: str, unit: str, better: Better, top: str, bottom: str) -> None:
    """Register one variable's sum over the span, divided by another's."""

    def formula(futures: Futures) -> Ratio:
        return Ratio(futures.total(top), futures.total(bottom))

    formula.__doc__ = f"`{top}` over `{bottom}`."
    _fleet_measure(label, unit=unit, better=better, needs=[top, bottom], name=name)(formula)


_mean("effort", "Effort", "days/year", "neither", "Mean days at sea.")
_mean("vessels", "Vessels", "vessels", "neither", "Mean number of vessels.")
_mean("revenue", "Revenue", _YEARLY_MONEY, "higher", "Mean revenue.")
_mean("cash_flow", "Cash flow", _YEARLY_MONEY, "higher", "Mean net cash flow of vessel owners.")
_mean("employment", "Employment", "full-time jobs", "higher", "Mean crew employed.")
_ratio("landings_per_day", "Landings per day", "t/day", "higher", "landings", "effort")
