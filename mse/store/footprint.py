"""The bytes that one replicate of a scenario takes, and so how many fit in a batch.

They are counted from the sizes of arrays and never read from the system, so every machine gets the
same batches.
"""

from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import BaseModel

from mse.scenario.scenario import Scenario
from mse.simulation import simulate
from operating_model.interface.numerics.draws import Draws
from operating_model.step import Step
from operating_model.world import Observer, World

MIB = 2**20
LIBRARY_BYTES = 280 * MIB
"""What a process takes before it simulates anything."""
BATCH_BYTES = 640 * MIB
"""The most for a batch, which leaves a margin within 1 GiB."""

_BYTES_A_VALUE = 8
_MANAGEMENT_VALUES_A_STOCK = 8
_COPIES_OF_RESULTS = 2
"""A worker holds a batch's own results, and the compressed results of up to two more."""
_COPIES_OF_STATE = 2
"""Allows for temporary arrays, and for those that replicates share only in the first year."""
_ASSESSMENT_ARRAYS = 12
_ARRAYS_A_SURVEY = 4


class Footprint(NamedTuple):
    """Bytes for each replicate."""

    results: int
    """Under one regime, before compression."""
    working: int
    """The state of the world and of an assessment, which is freed after each regime."""

    def in_memory(self, regimes: int) -> int:
        return _COPIES_OF_RESULTS * regimes * self.results + self.working


def _array_bytes(*roots: object) -> int:
    """The bytes of all the arrays that the model's objects hold, apart from its settings."""
    seen, waiting, total = set(), list(roots), 0
    while waiting:
        held = waiting.pop()
        if id(held) in seen or isinstance(held, BaseModel | type):
            continue
        seen.add(id(held))
        if isinstance(held, np.ndarray):
            if held.base is None:
                total += held.nbytes
            waiting.append(held.base)
        elif isinstance(held, Mapping):
            waiting += held.values()
        elif isinstance(held, list | tuple):
            waiting += held
        elif type(held).__module__.startswith("operating_model"):
            waiting += getattr(held, "__dict__", {}).values()
            waiting += (getattr(held, name, None) for name in getattr(held, "__slots__", ()))
    return total


class _ArrayCounter(Observer):
    """Counts the world's arrays at the end of a year, with those of its last period."""

    def after_period(self, world: World, step: Step) -> None:
        self._step = step

    def after_year(self, world: World, year: int) -> None:
        self.results = sum(each.nbytes for each in world.context.recorder.results().values())
        self.state = _array_bytes(world, self._step) - self.results


def _count(scenario: Scenario) -> Footprint:
    """What one more replicate adds to an unregulated year, with an allowance for management.

    No rule is run, since a plugin may be slow. Arrays have room for every year from the start.
    """
    dimensions, two, three = scenario.dimensions, _ArrayCounter(), _ArrayCounter()
    for replicates, counter in ((2, two), (3, three)):
        draws = Draws(0, range(replicates))
        simulate(scenario, None, draws, last_year=dimensions.years[0], observer=counter)
    stocks, fleets = len(dimensions.stocks), len(dimensions.fleets)
    recorded = _MANAGEMENT_VALUES_A_STOCK * stocks + stocks * fleets + fleets
    assessed = max(
        len(dimensions.ages[name]) * (_ASSESSMENT_ARRAYS + _ARRAYS_A_SURVEY * len(stock.indices))
        for name, stock in scenario.settings.stocks.items()
    )
    a_value = _BYTES_A_VALUE * len(dimensions.years)
    return Footprint(
        three.results - two.results + recorded * a_value,
        _COPIES_OF_STATE * (three.state - two.state) + assessed * a_value,
    )


_counted: WeakKeyDictionary[Scenario, Footprint] = WeakKeyDictionary()


def footprint(scenario: Scenario) -> Footprint:
    if scenario not in _counted:
        _counted[scenario] = _count(scenario)
    return _counted[scenario]


def most_in_a_batch(scenario: Scenario) -> int:
    """How many replicates fit. Every regime counts, whichever of them a run chooses."""
    return max(1, BATCH_BYTES // footprint(scenario).in_memory(len(scenario.regimes)))
