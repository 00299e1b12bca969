"""Starts the stocks from the numbers that they settle at (Sparre 2008, E.1.3, tuning 1)."""

from typing import Annotated, Any

import numpy as np

from mse.files.documents import Keys
from mse.scenario.scenario import Scenario
from mse.tools.calibrating.quantities import Ssb
from mse.tools.calibrating.scaling import DIGITS, changed, rounded
from mse.tools.calibrating.step import CalibrationStep, Estimate, Outcome
from mse.tools.calibrating.trial import Gauge, trial
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.interface.settings.scope import SettingError
from operating_model.step import Step
from operating_model.stocks.population import RECRUITS
from operating_model.world import World

_MOST_YEARS = 1000
_SETTLED = 1e-10
_LEVEL = 0.01
_GONE = 1e-6


class _Numbers(Gauge):
    """(area, age): a stock as `initial_numbers` gives it, with the year's recruits first."""

    def __init__(self, stock: int) -> None:
        self._stock = stock

    def in_period(self, world: World, step: Step) -> Array:
        return world.context.cohorts.total(self._stock, step.fish.numbers[0, self._stock])

    def in_year(self, world: World, year: int, periods: Array) -> Array:
        context, numbers = world.context, periods[0].copy()
        arrival = context.stocks[self._stock].recruitment.birth_periods()[0]
        recruits = context.recorder.year_of(RECRUITS, year)[0, self._stock]
        if numbers.shape[1] > 1:  # A lone plus group holds its survivors as well.
            numbers[:, 0] = recruits * normalise(periods[arrival, :, 0])
        return numbers


def _starting_from(
    scenario: Scenario, numbers: dict[str, Array], digits: int | None = None
) -> Scenario:
    changes: dict[Keys, Any] = {}
    for stock, by_area in numbers.items():
        lists = rounded(by_area.tolist(), digits)
        named = dict(zip(scenario.dimensions.areas, lists, strict=True))
        changes["stocks", stock, "initial_numbers"] = lists[0] if len(lists) == 1 else named
        changes["stocks", stock, "recruitment", "ssb_before"] = None
    return changed(scenario, changes)


def settle(
    scenario: Scenario, regime: str | None, stocks: list[str], digits: int | None = None
) -> Scenario:
    """Move the last year's numbers to the first, until that changes nothing or a limit is met."""
    years = scenario.dimensions.years
    if len(years) < 2:
        raise SettingError("needs a scenario of at least two years, to find an equilibrium.")
    gauges = [_Numbers(scenario.dimensions.stocks.index(stock)) for stock in stocks]
    most = np.zeros(len(stocks))
    for _ in range(1 + _MOST_YEARS // len(years)):
        readings = trial(scenario, regime, gauges, years[-1])
        last = {stock: numbers[-1] for stock, numbers in zip(stocks, readings, strict=True)}
        most = np.maximum(most, [numbers[0].max() for numbers in readings])
        if (_SETTLED * most >= [np.abs(n[-1] - n[0]).max() for n in readings]).all():
            break
        scenario = _starting_from(scenario, last)
    return _starting_from(scenario, last, digits)


def equilibrate(scenario: Scenario, regime: str | None, stocks: list[str]) -> Outcome:
    """Settle some stocks, and say which of them are still not level."""
    outcome = Outcome(settle(scenario, regime, stocks, DIGITS))
    dimensions, gauges = scenario.dimensions, [Ssb(scenario.settings, ())]
    (before,) = trial(scenario, regime, gauges, dimensions.years[0])
    (after,) = trial(outcome.scenario, regime, gauges, dimensions.years[-1])
    for stock in stocks:
        place = dimensions.stocks.index(stock)
        start, ssb = before[0, place], after[:, place]
        factor = float(divide(ssb[0], start, otherwise=np.nan))
        outcome.estimates.append(Estimate(f"first year's SSB of {stock}", "factor", factor))
        if ssb[0] <= _GONE * start:
            outcome.doubts.append(f"{stock} dies out under this fishing, so it has no equilibrium.")
        elif np.ptp(ssb) > _LEVEL * ssb[0]:
            outcome.doubts.append(
                f"{stock} is not in equilibrium: its SSB still ranges from {ssb.min():,.0f} to "
                f"{ssb.max():,.0f} t. Look for settings or fleets that change through the years."
            )
        if scenario.settings.stocks[stock].initial_numbers.is_random:
            outcome.notes.append(f"The initial numbers of {stock} are no longer random.")
    return outcome


class Equilibrium(CalibrationStep):
    """Start from the numbers at which every year is like the last."""

    method = "equilibrium"

    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """By default all."""

    def apply(self, scenario: Scenario, regime: str | None) -> Outcome:
        return equilibrate(scenario, regime, self.stocks or list(scenario.dimensions.stocks))
