"""Baranov's catch equation for every fleet at once (Sparre 2008, A.5 to A.7).

Fishing mortality factors into pressure (days x catchability, by link and area) and selectivity
(by curve and cohort). So pressure is summed by curve, mortality is a product of two small
matrices, and each link's catch is its pressure times the catch rate of its curve.
"""

import math
from collections.abc import Callable

import numpy as np

from operating_model.fishing.haul import Haul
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
    """What a kernel makes of arrays that are (replicate, stock, area, cohort)."""
    out = empty(numbers.shape)
    if fishing.shape != out.shape:
        fishing = expand(fishing, len(out))
    inputs = map(flat_lanes, (numbers, natural, fishing, *more))
    fill(*inputs, replicate_last(out).reshape(-1, len(out)))
    return out


def mean_numbers(numbers: Array, natural: Array, fishing: Array) -> Array:
    """Average number alive over a period, N (1 - exp(-Z)) / Z (Sparre 2008, A.6.5.1)."""
    return _by_place(_mean_numbers, numbers, natural, fishing)


def survivors(numbers: Array, natural: Array, fishing: Array, mean: Array) -> Array:
    """N exp(-Z), given the `mean_numbers` at the same mortality."""
    return _by_place(_survivors, numbers, natural, fishing, mean)


def exposed(step: Step, by_curve: Array) -> tuple[Array, Array]:
    """F and mean numbers, from the pressure as (replicate, curve, area)."""
    fish, gear = step.fish, step.gear
    fishing = gear.meetings.sum(
        "curve area, curve cohort -> stock area cohort", by_curve, gear.selectivity
    )
    return fishing, mean_numbers(fish.numbers, fish.natural_mortality, fishing)


def harvest(
    step: Step, kept: Array, days: Array | None = None, pattern: Array | None = None
) -> Haul:
    """Fish as the step's plan says, or with other days and another pattern.

    `kept` is the share of the landable catch that is landed.
    """
    fish, gear, casts = step.fish, step.gear, step.gear.casts
    days = step.plan.days if days is None else days
    pattern = step.plan.pattern if pattern is None else pattern
    pressure = gear.pressure(days, pattern)
    by_curve = casts.sum("term -> curve area", pressure)
    fishing, mean = exposed(step, by_curve)

    def by_fleet(rates: Array) -> Array:
        return casts.sum("term, curve area -> stock fleet", pressure, rates)

    def at_age(by_curve: Array, curves: Array) -> Array:
        formula = "curve area, curve cohort, stock area cohort -> stock cohort"
        return gear.meetings.sum(formula, by_curve, curves, mean)

    landable, unwanted = gear.landable, gear.unwanted
    landings_rate = gear.rates(mean, landable, fish.landings_weight)
    worth = fish.landings_weight * (step.prices.per_kg * KG_PER_TONNE)
    value_rate = gear.rates(mean, landable, worth)
    landings = by_fleet(landings_rate)
    discards = by_fleet(gear.rates(mean, unwanted, fish.discards_weight))
    discards_numbers = at_age(by_curve, unwanted)
    paid = step.prices.link_factor
    if kept.min() < 1:
        landings, paid = landings * kept, paid * kept[:, gear.links.stock, gear.links.fleet]
        discards = discards + (1 - kept) * by_fleet(
            gear.rates(mean, landable, fish.discards_weight)
        )
        split = "term, stock fleet -> curve area"
        discards_numbers = discards_numbers + at_age(casts.sum(split, pressure, 1 - kept), landable)
        by_curve = casts.sum(split, pressure, kept)
    return Haul(
        gear=gear,
        days=days,
        pattern=pattern,
        kept=kept,
        cast_pressure=pressure,
        landings_rate=landings_rate,
        value_rate=value_rate,
        paid=paid,
        fishing_mortality=fishing,
        mean_numbers=mean,
        survivors=survivors(fish.numbers, fish.natural_mortality, fishing, mean),
        landings_numbers=at_age(by_curve, landable),
        discards_numbers=discards_numbers,
        landings=landings,
        discards=discards,
        value=casts.sum("term, curve area, link -> stock fleet", pressure, value_rate, paid),
        effort=gear.cells.sum("fleet, fleet rigging area -> fleet area", days, pattern),
    )
