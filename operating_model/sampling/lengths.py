"""Takes length samples from the catch, and works out what a survey's gear selects by length."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.fishing.curves import ByLength
from operating_model.fishing.encounter import Encounter
from operating_model.fishing.selectivity import Selectivity
from operating_model.interface.numerics.arrays import Array, normalise
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.numerics.multinomial import multinomial
from operating_model.interface.settings.base import parameters_in
from operating_model.sampling.length_settings import CatchLengthSample, LengthSample
from operating_model.sampling.returns import Returns, reported_numbers
from operating_model.step import Step
from operating_model.stocks.lengths import AgeLengthKey
from operating_model.stocks.state import Sizes, in_period


class LengthSampler:
    """Adds up a year's fish by length class, and draws a sample from them."""

    def __init__(
        self, context: Context, stock: int, sample: LengthSample, source: str, years: range
    ) -> None:
        self._context, self._sample = context, sample
        run, central = context.dimensions.years, Draws.central()
        self.years = [y for y in run if y in years and sample.sample_size.at(central, y)[0] > 0.5]
        """The years in which a sample is meant to be taken."""
        self._source = f"stocks.{context.dimensions.stocks[stock]}.{source}"
        edges = context.stocks[stock].length_edges
        self._bins = sample.bins_in_a_class(edges)
        self.classes = len(edges[: -1 : self._bins])
        self.class_width = float(edges[self._bins])
        self._fish = np.zeros((context.replicates, self.classes))

    def by_class(self, key: AgeLengthKey, curve: Array) -> Array:
        """(replicate, period, age class, class): how the fish that a curve picks are shared."""
        picked = key.shares * curve
        starts = range(0, len(picked), self._bins)
        classes = np.stack([picked[start : start + self._bins].sum(axis=0) for start in starts], -1)
        return normalise(np.ascontiguousarray(classes))

    def add(self, numbers: Array, by_class: Array, period: int) -> None:
        """Count (replicate, age class) fish, whose lengths are as `by_class` gave them."""
        self._fish += np.einsum("...a,...al->...l", numbers, in_period(by_class, period))

    def end_year(self, year: int) -> Array:
        """(replicate, class): the fish measured. NaN where there were none to measure."""
        draws, shares = self._context.draws, normalise(self._fish)
        self._fish.fill(0)
        size = np.round(self._sample.sample_size.at(draws, year))
        if draws.deterministic:
            counts = size[:, None] * shares
        else:
            uniforms = draws.uniform(self._source, [year], (self.classes,))[:, 0]
            counts = multinomial(uniforms, size, shares)
        return np.where(counts.any(axis=1, keepdims=True), counts, np.nan)


class CatchLengthSampler(LengthSampler):
    """Samples the fish that are in the catch statistics, in proportion to their numbers."""

    def __init__(self, context: Context, stock: int, sample: CatchLengthSample) -> None:
        super().__init__(context, stock, sample, "catch_lengths", context.dimensions.years)
        self._stock, self._with_discards = stock, sample.of == "catch"
        self._kept: dict[int, tuple[ByLength, list[Array | None]]] = {}

    def _parts_by_class(self, curve: int, by_length: ByLength) -> list[Array | None]:
        """For the marketable fish and the small ones. They serve for as long as the curves do."""
        if curve not in self._kept or self._kept[curve][0] is not by_length:
            key, *parts = by_length
            shares = [self.by_class(key, part) if part.any() else None for part in parts]
            self._kept[curve] = by_length, shares
        return self._kept[curve][1]

    def observe(self, returns: Returns) -> None:
        step, by = returns.step, "curve age_class"
        gear, count = step.catch.gear, self._context.age_classes.counts[self._stock]
        for place, part in enumerate(gear.parts):
            catch = replace(step.catch, gear=part)
            numbers = reported_numbers(step, catch, by)
            if self._with_discards:
                numbers = numbers + returns.known_discards(catch, by)
            for curve in np.flatnonzero(gear.curve_stock == self._stock).tolist():
                by_length = gear.by_length[curve]
                assert by_length is not None
                if (by_class := self._parts_by_class(curve, by_length)[place]) is not None:
                    self.add(numbers[:, curve, :count], by_class, step.period)


class _Selected(NamedTuple):
    """What a survey's gear holds, as (replicate, period, age class)."""

    sizes: Sizes
    year: int
    fish: Array
    weight: Array
    """The mean weight of those fish, over that of their age."""
    by_class: Array | None


class SurveyGear:
    """A survey's selection by size, and its length sample if it takes one."""

    def __init__(
        self,
        context: Context,
        stock: int,
        selectivity: Selectivity | None,
        sampler: LengthSampler | None,
    ) -> None:
        self._context, self._stock = context, stock
        self._selectivity, self._sampler = selectivity, sampler
        parameters = (p.values(context.draws) for _, p in parameters_in(selectivity))
        self._varies = any(values.varies_by_year for values in parameters)
        self._kept: dict[int, _Selected] = {}

    def catch(self, step: Step, numbers: Array, catchability: Array) -> tuple[Array, Array]:
        """The fish that it holds, and their mean weight, as (replicate, age class).

        `numbers` are those that it meets. `catchability` weighs the ages in the length sample.
        """
        stock, period = self._stock, step.period
        count, selected = self._context.age_classes.counts[stock], self._selected(step)
        numbers = numbers[:, :count] * in_period(selected.fish, period)
        if self._sampler is not None and selected.by_class is not None:
            weighed = numbers * self._context.age_classes.spread(stock, catchability)
            self._sampler.add(weighed, selected.by_class, period)
        return numbers, step.fish.weight[:, stock, :count] * in_period(selected.weight, period)

    def _selected(self, step: Step) -> _Selected:
        sizes, last = step.fish.sizes[self._stock], self._kept.get(step.period)
        if last is None or last.sizes is not sizes or (self._varies and last.year != step.year):
            held, key, by_class = self._held(step, sizes), sizes.key, None
            fish, weight = held, np.ones((1, 1, 1))
            if key is not None:
                fish, weight = key.share_of_fish(held), key.relative_weight(held)
                by_class = None if self._sampler is None else self._sampler.by_class(key, held)
            last = self._kept[step.period] = _Selected(sizes, step.year, fish, weight, by_class)
        return last

    def _held(self, step: Step, sizes: Sizes) -> Array:
        context, stock, whole = self._context, self._stock, np.ones((1, 1, 1))
        if self._selectivity is None:
            return whole
        maturity = step.fish.maturity[:, None, stock, : context.age_classes.counts[stock]]
        encounter = Encounter(
            step.year,
            context.draws,
            context.age_classes,
            stock,
            sizes,
            maturity,
            mesh=np.nan * whole,
            undersized=0 * whole,
        )
        return self._selectivity.held(encounter)
