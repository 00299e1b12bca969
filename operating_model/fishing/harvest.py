"""The equations of `catch_equation` for every fleet at once, compiled and on sparse indices.

F factors into the fully selected partial F (days x catchability, by pair and area) and selectivity
(by curve and age class). So partial F is summed by curve, F at age is a product of two small
matrices, and each pair's catch is its partial F times the catch rate of its curve.
"""

import math
from collections.abc import Callable

import numpy as np

from operating_model.fishing.catch import PeriodCatch
from operating_model.interface.numerics.arrays import (
    KG_PER_TONNE,
    Array,
    empty,
    expand,
    replicate_last,
)
from operating_model.interface.numerics.compiled import flat_lanes, kernel
from operating_model.step import Step

_SERIES = np.array([1 / math.factorial(power + 1) for power in reversed(range(17))])
"""The power series of (1 - exp(-Z)) / Z in -Z, which is exact to rounding up to a Z of one."""


@kernel
def _mean_numbers(numbers: Array, natural: Array, fishing: Array, out: Array) -> None:
    """Arrays are (place, replicate). The series serves several replicates at once; exp cannot."""
    total = np.empty(out.shape[1])
    for place in range(len(out)):
        alive, m, f, mean = numbers[place], natural[place], fishing[place], out[place]
        any_alive = heavy = False
        for r in range(len(mean)):
            total[r] = f[r] + (m[r] if len(m) > 1 else m[0])
            any_alive |= alive[r] != 0
            heavy |= total[r] > 1
        if not any_alive:
            mean[:] = 0
            continue
        for r in range(len(mean)):
            share = 0.0
            for power in range(len(_SERIES)):
                share = _SERIES[power] - share * total[r]
            mean[r] = alive[r] * share
        if heavy:
            for r in range(len(mean)):
                if total[r] > 1:
                    mean[r] = alive[r] * (1 - math.exp(-total[r])) / total[r]


@kernel
def _survivors(numbers: Array, natural: Array, fishing: Array, mean: Array, out: Array) -> None:
    """Deaths are Z times mean numbers. Where most die, subtracting them would lose digits."""
    total = np.empty(out.shape[1])
    for place in range(len(out)):
        alive, m, f, left = numbers[place], natural[place], fishing[place], out[place]
        heavy = False
        for r in range(len(left)):
            total[r] = f[r] + (m[r] if len(m) > 1 else m[0])
            left[r] = alive[r] - total[r] * mean[place, r]
            heavy |= total[r] > 1
        if heavy:
            for r in range(len(left)):
                if total[r] > 1:
                    left[r] = alive[r] * math.exp(-total[r])


def _by_place(
    fill: Callable[..., None], numbers: Array, natural: Array, fishing: Array, *more: Array
) -> Array:
    """Run a kernel on arrays that are (replicate, stock, area, age class)."""
    out = empty(numbers.shape)
    if fishing.shape != out.shape:
        fishing = expand(fishing, len(out))
    inputs = map(flat_lanes, (numbers, natural, fishing, *more))
    fill(*inputs, replicate_last(out).reshape(-1, len(out)))
    return out


def compiled_mean_numbers(numbers: Array, natural: Array, fishing: Array) -> Array:
    """`catch_equation.mean_numbers`, from M and F."""
    return _by_place(_mean_numbers, numbers, natural, fishing)


def compiled_survivors(numbers: Array, natural: Array, fishing: Array, mean: Array) -> Array:
    """`catch_equation.survivors`, given the mean numbers at the same M and F."""
    return _by_place(_survivors, numbers, natural, fishing, mean)


def mortality_and_mean_numbers(step: Step, by_curve: Array) -> tuple[Array, Array]:
    """F and mean numbers, from the partial F as (replicate, curve, area)."""
    fish, gear = step.fish, step.gear
    fishing = gear.selectivity_index.sum(
        "curve area, curve age_class -> stock area age_class", by_curve, gear.selectivity
    )
    return fishing, compiled_mean_numbers(fish.numbers, fish.natural_mortality, fishing)


def harvest(
    step: Step, kept: Array, days: Array | None = None, pattern: Array | None = None
) -> PeriodCatch:
    """The catch of the step's plan, or of other days in another pattern.

    `kept` is (replicate, stock, fleet, area): the share of the landable catch that is landed.
    """
    fish, gear, pair_index = step.fish, step.gear, step.gear.pair_index
    days = step.plan.days if days is None else days
    pattern = step.plan.pattern if pattern is None else pattern
    partial_f = gear.partial_f(days, pattern)
    by_curve = pair_index.sum("row -> curve area", partial_f)
    fishing, mean = mortality_and_mean_numbers(step, by_curve)

    def by_fleet(rates: Array) -> Array:
        return pair_index.sum("row, curve area -> stock fleet", partial_f, rates)

    def at_age(by_curve: Array, curves: Array) -> Array:
        formula = "curve area, curve age_class, stock area age_class -> stock age_class"
        return gear.selectivity_index.sum(formula, by_curve, curves, mean)

    landable, unwanted = gear.landable, gear.unwanted
    landings_rate = gear.landings_rates(mean, fish)
    value_rate = gear.landings_rates(mean, fish, step.prices.per_kg * KG_PER_TONNE)
    landings = by_fleet(landings_rate)
    discards = by_fleet(gear.unwanted_rates(mean, fish))
    discards_numbers = at_age(by_curve, unwanted)
    paid = step.prices.pair_factor[:, :, None]
    if kept.min() < 1:
        share = "row, curve area, stock fleet area -> stock fleet"
        landings = pair_index.sum(share, partial_f, landings_rate, kept)
        discards = discards + pair_index.sum(share, partial_f, landings_rate, 1 - kept)
        paid = paid * kept[:, gear.pairs.stock, gear.pairs.fleet]
        split = "row, stock fleet area -> curve area"
        discards_numbers = discards_numbers + at_age(
            pair_index.sum(split, partial_f, 1 - kept), landable
        )
        by_curve = pair_index.sum(split, partial_f, kept)
    return PeriodCatch(
        gear=gear,
        days=days,
        pattern=pattern,
        kept=kept,
        indexed_partial_f=partial_f,
        landings_rate=landings_rate,
        value_rate=value_rate,
        paid=paid,
        fishing_mortality=fishing,
        mean_numbers=mean,
        survivors=compiled_survivors(fish.numbers, fish.natural_mortality, fishing, mean),
        landings_numbers=at_age(by_curve, landable),
        discards_numbers=discards_numbers,
        landings=landings,
        discards=discards,
        value=pair_index.sum(
            "row, curve area, pair area -> stock fleet", partial_f, value_rate, paid
        ),
        effort=gear.cells.sum("fleet, fleet rigging area -> fleet area", days, pattern),
    )
