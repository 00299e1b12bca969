"""Totals over a stock's areas and age classes: its biomass, its SSB and its F at age."""

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.numerics.sparse import Sparse
from operating_model.stocks.age_classes import AgeClasses
from operating_model.stocks.state import BiologyAtAge, StockYear

_ROUNDING = 1e-13  # A smaller F is only the rounding of survivors against the unfished.
_FEWEST_SURVIVORS = 1e-300


class StockTotals:
    """Sums of (replicate, stock, area, age class) arrays, over the places that can hold fish."""

    def __init__(self, age_classes: AgeClasses, habitat: Mask) -> None:
        stock, area, age_class = np.nonzero(habitat[:, :, None] & age_classes.exists[:, None])
        sizes = {"stock": len(habitat), "area": habitat.shape[1], "age_class": age_classes.size}
        sizes["age"] = age_classes.age_counts.max()
        age = age_classes.age_index[stock, age_class]
        self._fish = Sparse(sizes, stock=stock, area=area, age_class=age_class, age=age)
        self._places = self._at_age(np.ones((1, 1, 1, 1)))

    def by_area(self, numbers: Array, *per_fish: Array) -> Array:
        """(replicate, stock, area): numbers times some (replicate, stock, age class) quantities."""
        formula = f"stock area age_class{', stock age_class' * len(per_fish)} -> stock area"
        return self._fish.sum(formula, numbers, *per_fish)

    def _at_age(self, *factors: Array) -> Array:
        given = ", ".join(["stock area age_class"] * len(factors))
        return self._fish.sum(f"{given} -> stock age", *factors)

    def escaping(
        self,
        numbers: Array,
        survivors: Array,
        natural_survival: Array,
        fishing_mortality: Array,
        awaiting_recruits: Mask,
    ) -> Array:
        """(replicate, stock, age): exp(-F) of the whole stock (Sparre 2008, A.8.3).

        That is the survivors over those who would have survived without fishing. An age with no
        fish takes the mean F of the stock's areas, unless it is still waiting for its recruits.
        """
        unfished, otherwise = self._at_age(numbers, natural_survival), np.ones(1)
        places = self._places.copy()
        places[:, awaiting_recruits, 0] = 0
        if ((unfished == 0) & (places > 0)).any():
            otherwise = np.exp(-divide(self._at_age(fishing_mortality), places))
        return divide(self._at_age(survivors), unfished, otherwise)


def whole_stock_f(escaped: Array) -> Array:
    """A year's F, from the product over its periods of `StockTotals.escaping`."""
    mortality = -np.log(np.maximum(escaped, _FEWEST_SURVIVORS))
    mortality[mortality < _ROUNDING] = 0
    return mortality


def spawning_biomass(
    numbers: Array, weight: Array, maturity: Array, mortality_before: Array | None = None
) -> Array:
    """Tonnes of mature fish, summed over the last axis, after any mortality before spawning."""
    per_fish = weight * maturity
    if mortality_before is not None:
        per_fish = per_fish * np.exp(-mortality_before)
    return np.einsum("...c,...c->...", numbers, per_fish)


def stock_year(
    context: Context,
    biology: BiologyAtAge,
    index: int,
    year: int,
    by_area: Array,
    mortality: Array,
    recruits: Array,
    m2: Array | None = None,
    stated: BiologyAtAge | None = None,
) -> StockYear:
    """Sum up one stock's year.

    `by_area` is its (replicate, area, age class) numbers on 1 January, `mortality` its
    (replicate, age) F, and `recruits` all those of the year, as (replicate,). `m2` is any
    (replicate, age) predation, and `stated` the biology before any response to density.
    """
    age_classes = context.age_classes
    stock, count = context.stocks[index], age_classes.counts[index]
    by_area = by_area[:, :, :count]
    by_age_class = np.einsum("rac->rc", by_area)
    weight = biology.new_year_weight[:, index, :count]
    maturity = biology.new_year_maturity[:, index, :count]
    fishing = mortality[:, : age_classes.age_counts[index]]
    natural, as_stated = _natural_mortality(context, biology, index, by_area), None
    if stated is not None and stated.natural_mortality is not biology.natural_mortality:
        as_stated = _natural_mortality(context, stated, index, by_area)
    if m2 is not None:
        natural, as_stated = natural + m2, natural if as_stated is None else as_stated
    f_before = stock.f_before_spawning.at(context.draws, year)
    m_before = stock.m_before_spawning.at(context.draws, year)
    before = None
    if f_before.any() or m_before.any():
        before = age_classes.spread(index, f_before * fishing + m_before * natural)
    ssb = spawning_biomass(by_age_class, weight, maturity, before)
    numbers = age_classes.total(index, by_age_class)
    if count > age_classes.age_counts[index]:
        maturity = _mean_at_age(age_classes, index, maturity, by_age_class * weight)
        weight = _mean_at_age(age_classes, index, weight, by_age_class)
    numbers[:, 0] = recruits if numbers.shape[1] > 1 else np.maximum(recruits, numbers[:, 0])
    return StockYear(
        numbers, fishing, natural, weight, maturity, f_before, m_before, ssb, as_stated
    )


def _mean_at_age(age_classes: AgeClasses, index: int, values: Array, weights: Array) -> Array:
    """(replicate, age): a weighted mean over birth periods, or the plain one if all are 0."""
    total = age_classes.total
    plain = total(index, values) / total(index, np.ones_like(values))
    return divide(total(index, values * weights), total(index, weights), plain)


def _natural_mortality(
    context: Context, biology: BiologyAtAge, index: int, by_area: Array
) -> Array:
    """(replicate, age) for the year, weighted by where the fish are on 1 January."""
    by_period = biology.natural_mortality[:, :, index, :, : by_area.shape[-1]]
    yearly = by_period.mean(axis=1) * context.dimensions.periods
    mean = yearly[:, 0]
    if (yearly != yearly[:, :1]).any():
        mean = divide((yearly * by_area).sum(1), by_area.sum(1), yearly.mean(1))
    return _mean_at_age(context.age_classes, index, mean, np.ones_like(mean))
