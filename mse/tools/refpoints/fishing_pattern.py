"""The base year's fishing on one stock, by period, area and age class."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.fishing.curves import FOLLOWING_SIZE, CurveMaker, Curves
from operating_model.fishing.discarding import Survival
from operating_model.fishing.discards import Grading
from operating_model.fishing.gear import Gear, add_parts
from operating_model.interface.numerics.arrays import Array
from operating_model.step import Step
from operating_model.stocks.growth import BiologyModel
from operating_model.stocks.state import BiologyAtAge, in_period


class FishedStock(NamedTuple):
    """A year's biology, and its fishing as (period, area, age class) for the length of a period."""

    biology: BiologyAtAge
    fishing: Array
    """F."""
    landed: Array
    """The part of that F which is landed."""
    landed_kg: Array
    """The same, times the weight of those fish."""


class FishingPattern:
    """The partial F and the gear of each period of a year, as the operating model had them."""

    def __init__(self, context: Context, stock: int, steps: Sequence[Step]) -> None:
        self._context, self._stock, self._steps = context, stock, steps
        self._year, self._count = steps[0].year, context.age_classes.counts[stock]
        self._biology, self._curve_maker = BiologyModel(context), CurveMaker(context)
        self._own = steps[0].gear.curve_stock == stock
        self._partial_f = [
            step.gear.pair_index.sum("row -> curve area", step.catch.indexed_partial_f)[
                0, self._own
            ]
            for step in steps
        ]
        self._follows_size = self._own.copy()
        """(curve,): whether its settings alone make a curve, so that it is known at any size."""
        for pair, curve in enumerate(steps[0].gear.curve):
            self._follows_size[curve] &= not curve_is_decided_in_the_run(context, pair)

    def as_fished(self) -> FishedStock:
        """With the gear as it was, and a plus group that has the size of its first age."""
        return self._fished(self._biology_with({}), [step.gear for step in self._steps])

    def with_plus_group(self, years: float) -> FishedStock:
        """With a plus group whose mean age is so many years above its first age."""
        biology = self._biology_with({self._stock: np.full(1, years)})
        curves = self._curve_maker.curves(self._year, self._steps[0].regulations, biology)
        return self._fished(biology, [self._gear(step, curves) for step in self._steps])

    def _biology_with(self, plus_years: dict[int, Array]) -> BiologyAtAge:
        """The year's biology. Its natural mortality holds what predators caused in each period."""
        natural = np.stack([step.fish.natural_mortality for step in self._steps], axis=1)
        biology = self._biology.biology(self._year, plus_years)
        return replace(biology, natural_mortality=natural, natural_survival=np.exp(-natural))

    def _gear(self, step: Step, curves: Curves) -> Gear:
        """A period's gear with other curves, where they follow from the size of the fish."""
        used, step = step.gear, copy(step)
        step.gear = replace(used, small_landed=None, **curves.in_period(step.period))
        gear = Survival.of(curves, step).lethal_part(step.gear)
        mixed = {
            key: np.where(self._follows_size[:, None], getattr(gear, key), getattr(used, key))
            for key in FOLLOWING_SIZE
            if getattr(used, key) is not None
        }
        return replace(used, **mixed)

    def _fished(self, biology: BiologyAtAge, gears: Sequence[Gear]) -> FishedStock:
        by_period = []
        for step, gear, partial_f in zip(self._steps, gears, self._partial_f, strict=True):
            fish = replace(
                step.fish,
                landings_weight=in_period(biology.landings_weight, step.period),
                discards_weight=in_period(biology.discards_weight, step.period),
            )
            kg = add_parts(
                part.landable * weight[:, self._stock, None] for part, weight in gear.by_size(fish)
            )
            curves = np.stack([gear.selectivity[0], gear.landable[0], kg[0]])
            by_period.append(partial_f.T @ curves[:, self._own, : self._count])
        return FishedStock(biology, *np.stack(by_period, axis=1))


def curve_is_decided_in_the_run(context: Context, pair: int) -> bool:
    """Whether stated tonnes, grading or a fleet's choice amend a pair's selection or retention."""
    pairs = context.pairs
    return (
        pairs.targets[pair] is not None
        or any(isinstance(practice, Grading) for practice in pairs.catches[pair].practices)
        or context.fleets[pairs.fleet[pair]].alters_curves
    )
