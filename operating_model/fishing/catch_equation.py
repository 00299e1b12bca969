"""Baranov's catch equation for every fleet at once (Sparre 2008, A.5 to A.7).

Fishing mortality factors into pressure (days x catchability, by link and area) and selectivity
(by curve and cohort). So pressure is summed by curve, mortality is a product of two small
matrices, and each link's catch is its pressure times the catch rate of its curve.
"""

import math
from typing import NamedTuple

import numpy as np

from operating_model.fishing.haul import Haul
from operating_model.interface.arrays import KG_PER_TONNE, Array, Index, Mask
from operating_model.interface.compiled import frozen, kernel
from operating_model.step import Step


class Exposure(NamedTuple):
    """The fish and the gear of one period, in the shapes of `Fish`, `Gear` and `Plan`."""

    numbers: Array
    natural_mortality: Array
    habitat: Mask
    landings_weight: Array
    discards_weight: Array
    pattern: Array
    catchability: Array
    selectivity: Array
    retention: Array
    link_fleet: Index
    link_rigging: Index
    link_stock: Index
    link_curve: Index
    curve_stock: Index

    @classmethod
    def of(cls, step: Step) -> "Exposure":
        fish, gear, links = step.fish, step.gear, step.gear.links
        return cls(
            frozen(fish.numbers),
            frozen(fish.natural_mortality),
            frozen(fish.habitat),
            frozen(fish.landings_weight),
            frozen(fish.discards_weight),
            frozen(step.plan.pattern),
            frozen(gear.catchability),
            frozen(gear.selectivity),
            frozen(gear.retention),
            links.fleet,
            links.rigging,
            links.stock,
            frozen(gear.curve),
            frozen(gear.curve_stock),
        )


@kernel
def mean_survival(mortality: float) -> float:
    """Mean numbers over a period, as a share of those at its start (Sparre 2008, A.6.5.1)."""
    if mortality < 1e-4:
        return 1 - mortality / 2 + mortality * mortality / 6
    return (1 - math.exp(-mortality)) / mortality


@kernel
def daily_pressure(exposure: Exposure, replicate: int, pressure: Array) -> None:
    """Fill (link, area) with the pressure of one day at sea by each link's fleet."""
    pattern = exposure.pattern[replicate % len(exposure.pattern)]
    catchability = exposure.catchability[replicate % len(exposure.catchability)]
    for link in range(len(pressure)):
        fleet, rigging = exposure.link_fleet[link], exposure.link_rigging[link]
        for area in range(pressure.shape[1]):
            pressure[link, area] = pattern[fleet, rigging, area] * catchability[link, area]


@kernel
def mortality_from(exposure: Exposure, replicate: int, by_curve: Array, out: Array) -> None:
    """Fill (stock, area, cohort) with F, from the pressure by curve and area."""
    selectivity = exposure.selectivity[replicate % len(exposure.selectivity)]
    out[:] = 0
    for curve in range(len(by_curve)):
        stock = exposure.curve_stock[curve]
        for area in range(by_curve.shape[1]):
            if exposure.habitat[stock, area]:
                pressure = by_curve[curve, area]
                for cohort in range(out.shape[2]):
                    out[stock, area, cohort] += pressure * selectivity[curve, cohort]


@kernel
def mean_numbers(exposure: Exposure, replicate: int, fishing: Array, out: Array) -> None:
    """Fill (stock, area, cohort) with the mean numbers alive over the period."""
    numbers = exposure.numbers[replicate]
    natural = exposure.natural_mortality[replicate % len(exposure.natural_mortality)]
    for stock in range(len(out)):
        for area in range(out.shape[1]):
            for cohort in range(out.shape[2]):
                alive = numbers[stock, area, cohort]
                if alive > 0:
                    total = natural[stock, area, cohort] + fishing[stock, area, cohort]
                    alive *= mean_survival(total)
                out[stock, area, cohort] = alive


@kernel
def catch_rates(exposure: Exposure, mean: Array, per_fish: Array, out: Array) -> None:
    """Fill (curve, area) with the sum over cohorts of mean numbers x (curve, cohort) `per_fish`."""
    for curve in range(len(out)):
        stock = exposure.curve_stock[curve]
        for area in range(out.shape[1]):
            total = 0.0
            if exposure.habitat[stock, area]:
                for cohort in range(mean.shape[2]):
                    total += mean[stock, area, cohort] * per_fish[curve, cohort]
            out[curve, area] = total


@kernel
def weigh(exposure: Exposure, replicate: int, per_fish: Array, landed: bool, out: Array) -> None:
    """Fill (curve, cohort) with a (replicate, stock, cohort) quantity x the share of the fish that
    are landed, or else discarded."""
    selectivity = exposure.selectivity[replicate % len(exposure.selectivity)]
    retention = exposure.retention[replicate % len(exposure.retention)]
    row = replicate % len(per_fish)
    for curve in range(len(out)):
        stock = exposure.curve_stock[curve]
        for cohort in range(out.shape[1]):
            share = retention[curve, cohort] if landed else 1 - retention[curve, cohort]
            out[curve, cohort] = selectivity[curve, cohort] * share * per_fish[row, stock, cohort]


class _Outcome(NamedTuple):
    """The arrays of a `Haul`, in its order."""

    fishing_mortality: Array
    mean_numbers: Array
    survivors: Array
    landings_numbers: Array
    discards_numbers: Array
    landings: Array
    discards: Array
    value: Array
    effort: Array
    value_per_day: Array
    landings_per_day: Array


@kernel
def _count_numbers(
    exposure: Exposure, replicate: int, caught: Array, landable: Array, out: _Outcome
) -> None:
    """Work out survivors and the catch at age, from pressure by curve and area."""
    numbers, mean = exposure.numbers[replicate], out.mean_numbers[replicate]
    natural = exposure.natural_mortality[replicate % len(exposure.natural_mortality)]
    selectivity = exposure.selectivity[replicate % len(exposure.selectivity)]
    retention = exposure.retention[replicate % len(exposure.retention)]
    stocks, areas, cohorts = numbers.shape
    for stock in range(stocks):
        for area in range(areas):
            for cohort in range(cohorts):
                alive = numbers[stock, area, cohort]
                total = natural[stock, area, cohort]
                total += out.fishing_mortality[replicate, stock, area, cohort]
                if total < 1:
                    alive -= total * mean[stock, area, cohort]
                else:
                    alive *= math.exp(-total)
                out.survivors[replicate, stock, area, cohort] = alive
    for curve in range(len(caught)):
        stock = exposure.curve_stock[curve]
        for area in range(areas):
            if exposure.habitat[stock, area]:
                for cohort in range(cohorts):
                    exposed = mean[stock, area, cohort] * selectivity[curve, cohort]
                    landed = landable[curve, area] * retention[curve, cohort]
                    discarded = caught[curve, area] - landed
                    out.landings_numbers[replicate, stock, cohort] += exposed * landed
                    out.discards_numbers[replicate, stock, cohort] += exposed * discarded


@kernel
def _harvest(
    exposure: Exposure, days: Array, kept: Array, worth: Array, price_factor: Array, out: _Outcome
) -> None:
    links, areas = exposure.catchability.shape[1:]
    curves, cohorts = exposure.selectivity.shape[1:]
    daily, per_fish = np.empty((links, areas)), np.empty((curves, cohorts))
    caught, landable = np.empty((curves, areas)), np.empty((curves, areas))
    landed, discarded = np.empty((curves, areas)), np.empty((curves, areas))
    dumped, value = np.zeros((curves, areas)), np.empty((curves, areas))
    any_dumped = kept.min() < 1
    for replicate in range(len(days)):
        fishing, mean = out.fishing_mortality[replicate], out.mean_numbers[replicate]
        daily_pressure(exposure, replicate, daily)
        caught[:] = 0
        for link in range(links):
            curve, at_sea = exposure.link_curve[link], days[replicate, exposure.link_fleet[link]]
            for area in range(areas):
                caught[curve, area] += at_sea * daily[link, area]
        mortality_from(exposure, replicate, caught, fishing)
        mean_numbers(exposure, replicate, fishing, mean)

        weigh(exposure, replicate, exposure.landings_weight, True, per_fish)
        catch_rates(exposure, mean, per_fish, landed)
        weigh(exposure, replicate, exposure.discards_weight, False, per_fish)
        catch_rates(exposure, mean, per_fish, discarded)
        weigh(exposure, replicate, worth, True, per_fish)
        catch_rates(exposure, mean, per_fish, value)
        if any_dumped:
            weigh(exposure, replicate, exposure.discards_weight, True, per_fish)
            catch_rates(exposure, mean, per_fish, dumped)

        catchability = exposure.catchability[replicate % len(exposure.catchability)]
        keeps, factors = kept[replicate % len(kept)], price_factor[replicate % len(price_factor)]
        landable[:] = 0
        for link in range(links):
            fleet, rigging = exposure.link_fleet[link], exposure.link_rigging[link]
            stock, curve = exposure.link_stock[link], exposure.link_curve[link]
            at_sea, keep = days[replicate, fleet], keeps[stock, fleet]
            paid = keep * factors[link]
            tonnes = thrown_back = money = 0.0
            for area in range(areas):
                pressure = at_sea * daily[link, area]
                landable[curve, area] += keep * pressure
                tonnes += pressure * landed[curve, area]
                thrown_back += pressure * (
                    discarded[curve, area] + (1 - keep) * dumped[curve, area]
                )
                money += pressure * value[curve, area]
                one_day = catchability[link, area]
                out.landings_per_day[replicate, fleet, rigging, area] += (
                    keep * one_day * landed[curve, area]
                )
                out.value_per_day[replicate, fleet, rigging, area] += (
                    paid * one_day * value[curve, area]
                )
            out.landings[replicate, stock, fleet] += keep * tonnes
            out.discards[replicate, stock, fleet] += thrown_back
            out.value[replicate, stock, fleet] += paid * money
        _count_numbers(exposure, replicate, caught, landable, out)

        pattern = exposure.pattern[replicate % len(exposure.pattern)]
        for fleet in range(len(pattern)):
            for rigging in range(pattern.shape[1]):
                for area in range(areas):
                    share = pattern[fleet, rigging, area]
                    out.effort[replicate, fleet, area] += days[replicate, fleet] * share


def harvest(
    step: Step, kept: Array, days: Array | None = None, pattern: Array | None = None
) -> Haul:
    """Fish as the step's plan says, or with other days and another pattern.

    `kept` is the share of the landable catch that is landed.
    """
    days = step.plan.days if days is None else days
    pattern = step.plan.pattern if pattern is None else pattern
    exposure = Exposure.of(step)._replace(pattern=frozen(pattern))
    replicates, stocks, areas, cohorts = shape = exposure.numbers.shape
    fleets, riggings = exposure.pattern.shape[1:3]
    by_cell, by_fleet = (replicates, fleets, riggings, areas), (replicates, stocks, fleets)
    out = _Outcome(
        fishing_mortality=np.empty(shape),
        mean_numbers=np.empty(shape),
        survivors=np.empty(shape),
        landings_numbers=np.zeros((replicates, stocks, cohorts)),
        discards_numbers=np.zeros((replicates, stocks, cohorts)),
        landings=np.zeros(by_fleet),
        discards=np.zeros(by_fleet),
        value=np.zeros(by_fleet),
        effort=np.zeros((replicates, fleets, areas)),
        value_per_day=np.zeros(by_cell),
        landings_per_day=np.zeros(by_cell),
    )
    worth = step.fish.landings_weight * step.prices.per_kg * KG_PER_TONNE
    factor = step.prices.link_factor
    _harvest(exposure, frozen(days), frozen(kept), frozen(worth), frozen(factor), out)
    return Haul(step.gear, days, pattern, kept, *out)
