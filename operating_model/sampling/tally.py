"""Follows a period's landings along the routes by which they are reported."""

from typing import NamedTuple

import numpy as np

from operating_model.fishing.haul import Haul
from operating_model.interface.arrays import Array, Index
from operating_model.interface.compiled import frozen, kernel
from operating_model.sampling.claims import Claims, Routes


class Tally(NamedTuple):
    """The landings that are reported."""

    tonnes: Array
    """(replicate, stock, fleet), under the stock that is claimed."""
    numbers: Array
    """(replicate, stock, cohort): only the fish that are reported as their true stock."""


class _Fishing(NamedTuple):
    """Parts of a haul and its gear, in their shapes there."""

    mean_numbers: Array
    weight: Array
    landable: Array
    days: Array
    pattern: Array
    catchability: Array
    kept: Array
    link_stock: Index
    link_rigging: Index
    link_curve: Index
    curve_stock: Index


@kernel
def _tally(fishing: _Fishing, routes: Routes, shares: Array, hidden: Array, out: Tally) -> None:
    replicates, _, areas, cohorts = fishing.mean_numbers.shape
    curves = len(fishing.curve_stock)
    rates, truthful = np.empty((curves, areas)), np.empty((curves, areas))
    for row in range(replicates):
        alive, weight = fishing.mean_numbers[row], fishing.weight[row % len(fishing.weight)]
        landable = fishing.landable[row % len(fishing.landable)]
        days, kept = fishing.days[row % len(fishing.days)], fishing.kept[row % len(fishing.kept)]
        pattern = fishing.pattern[row % len(fishing.pattern)]
        catchability = fishing.catchability[row % len(fishing.catchability)]
        share, unreported = shares[row % len(shares)], hidden[row % len(hidden)]
        rates[:], truthful[:] = np.nan, 0
        for route in range(len(share)):
            link, area, fleet = routes.link[route], routes.true_area[route], routes.fleet[route]
            pressure = pattern[fleet, fishing.link_rigging[link], area] * catchability[link, area]
            if pressure == 0:
                continue
            stock, claimed = fishing.link_stock[link], routes.stock[route]
            curve = fishing.link_curve[link]
            if np.isnan(rates[curve, area]):
                rate = 0.0
                for c in range(cohorts):
                    rate += alive[stock, area, c] * landable[curve, c] * weight[stock, c]
                rates[curve, area] = rate
            pressure *= days[fleet] * kept[stock, fleet]
            pressure *= share[route] * (1 - unreported[claimed, fleet])
            out.tonnes[row, claimed, fleet] += pressure * rates[curve, area]
            if claimed == stock:
                truthful[curve, area] += pressure
        for curve in range(curves):
            stock = fishing.curve_stock[curve]
            for area in range(areas):
                pressure = truthful[curve, area]
                if pressure > 0:
                    for c in range(cohorts):
                        out.numbers[row, stock, c] += (
                            pressure * alive[stock, area, c] * landable[curve, c]
                        )


def tally(haul: Haul, weight: Array, claims: Claims, hidden: Array | None = None) -> Tally:
    """What is reported of a haul whose landed fish have a (replicate, stock, cohort) weight.

    `hidden` is the (replicate, stock, fleet) share of each claim that is then left out.
    """
    gear, links = haul.gear, haul.gear.links
    by_replicate = haul.mean_numbers, weight, gear.selectivity * gear.retention, haul.days
    parts = *by_replicate, haul.pattern, gear.catchability, haul.kept
    labels = links.stock, links.rigging, gear.curve, gear.curve_stock
    out = Tally(np.zeros(haul.landings.shape), np.zeros(haul.landings_numbers.shape))
    hidden = np.zeros_like(haul.landings[:1]) if hidden is None else hidden
    fishing = _Fishing._make([*map(frozen, parts), *map(frozen, labels)])
    _tally(
        fishing,
        Routes._make(map(frozen, claims.routes)),
        frozen(claims.shares),
        frozen(hidden),
        out,
    )
    return out
