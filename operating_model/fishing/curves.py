"""A year's curves of selection and retention, from each rigging's gear and the rules on it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.fishing.discards import Discards, Grading, Undersized, Waste
from operating_model.fishing.encounter import Encounter
from operating_model.fishing.technical_measures import TechnicalMeasures
from operating_model.interface.numerics.arrays import Array, Index, divide, zeros
from operating_model.interface.provisions import LandingSize, MeshSize, TechnicalMeasure
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import parameters_in
from operating_model.stocks.lengths import AgeLengthKey
from operating_model.stocks.state import BiologyAtAge, in_period

FOLLOWING_SIZE = ("selectivity", "retention", "marketable", "marketable_weight", "small_weight")
"""The arrays of `Gear` that follow from the size of the fish."""


class ByLength(NamedTuple):
    """One curve's catch of a stock with a spread of lengths, on the axes of its key."""

    key: AgeLengthKey
    marketable: Array
    """The share of the fish that is caught, and passes the sorting by size."""
    small: Array
    """The share that is caught, and does not."""


class _Curve(NamedTuple):
    """One row of each array of `Curves`."""

    selectivity: Array
    retention: Array
    survival: Array
    unwasted: Array
    marketable: Array
    marketable_weight: Array = np.ones((1, 1, 1))
    small_weight: Array = np.ones((1, 1, 1))
    by_length: ByLength | None = None


@dataclass(frozen=True)
class Curves:
    """Selection and retention as (replicate, period, curve, age class)."""

    of_pair: Index
    """As `Gear.curve`."""
    first_pair: Index
    """(curve,): one of the pairs that use it, which all come under the same rules."""
    stock: Index
    selectivity: Array
    retention: Array
    survival: Array | None
    """The share of the fish thrown back whole that lives. None if all die, on every pair."""
    unwasted: Array | None
    """The factor in `retention` that is due to waste. None where `survival` is."""
    marketable: Array | None
    """This and the rest are as in `Gear`."""
    marketable_weight: Array | None
    small_weight: Array | None
    by_length: Sequence[ByLength | None]

    def in_period(self, period: int) -> dict[str, Any]:
        """The fields of a period's `Gear`."""
        curves = {key: getattr(self, key) for key in FOLLOWING_SIZE}
        arrays = {key: in_period(own, period) for key, own in curves.items() if own is not None}
        return {**arrays, "by_length": self.by_length}


class CurveMaker:
    """Groups pairs by their gear and by the rules on it, and gives each group its curves."""

    def __init__(self, context: Context) -> None:
        self._context = context
        pairs = context.pairs
        self._kinds: list[Hashable] = []
        self._varies = False
        for pair, (rigging, catch) in enumerate(zip(pairs.riggings, pairs.catches, strict=True)):
            parts = [catch.selectivity, catch.escapement, catch.discards, catch.discard_survival]
            described = [*parts, rigging.mesh if catch.selectivity.needs_mesh else None]
            parameters = [parameter for _, parameter in parameters_in(described)]
            own = any(parameter.is_random for parameter in parameters)
            own |= context.fleets[pairs.fleet[pair]].alters_curves
            own |= bool(catch.targets) or any(isinstance(p, Grading) for p in catch.practices)
            self._kinds.append(pair if own else (pairs.stock[pair], repr(described)))
            self._varies |= any(p.values(context.draws).varies_by_year for p in parameters)
        self._any_survive = any(catch.discard_survival is not None for catch in pairs.catches)
        self._two_weights = any(stock.has_two_weights for stock in context.stocks)
        self._any_spread = any(stock.length_spread is not None for stock in context.stocks)
        self._last: tuple[BiologyAtAge, Curves] | None = None

    def curves(self, year: int, regulations: Regulations, biology: BiologyAtAge) -> Curves:
        measures = TechnicalMeasures(self._context.pairs, regulations)
        if not (measures.any or self._varies) and self._last and self._last[0] is biology:
            return self._last[1]
        places: dict[Hashable, int] = {}
        of_pair = np.zeros((len(self._kinds), measures.areas), dtype=np.intp)
        first_pairs, own_curves = [], []
        for pair, area in np.ndindex(of_pair.shape):
            key = (self._kinds[pair], measures.key(pair, area))
            if key not in places:
                places[key] = len(places)
                first_pairs.append(pair)
                encounters = [
                    (share, self._encounter(pair, year, biology, in_force))
                    for share, in_force in measures.on_sizes(pair, area)
                ]
                own_curves.append(self._curves_of(pair, encounters))
            of_pair[pair, area] = places[key]
        stocks = self._context.pairs.stock[first_pairs].tolist()
        selectivity, retention, survival, unwasted, marketable, *weights, by_length = zip(
            *own_curves, strict=True
        )
        marketable_weight, small_weight = (
            self._joined(weight, stocks) if self._any_spread else None for weight in weights
        )
        curves = Curves(
            of_pair,
            np.array(first_pairs),
            np.array(stocks),
            self._joined(selectivity, stocks),
            self._joined(retention, stocks),
            self._joined(survival, stocks) if self._any_survive else None,
            self._joined(unwasted, stocks) if self._any_survive else None,
            self._joined(marketable, stocks) if self._two_weights else None,
            marketable_weight,
            small_weight,
            by_length,
        )
        self._last = (biology, curves) if not measures.any else None
        return curves

    def _encounter(
        self,
        pair: int,
        year: int,
        biology: BiologyAtAge,
        measures: Sequence[TechnicalMeasure],
    ) -> Encounter:
        meshes = [measure for measure in measures if isinstance(measure, MeshSize)]
        sizes = [measure for measure in measures if isinstance(measure, LandingSize)]
        context, pairs = self._context, self._context.pairs
        stock, stated = pairs.stock[pair], pairs.riggings[pair].mesh
        mesh = np.full((1, 1), np.nan)
        if stated is not None:
            mesh = stated.values(context.draws).by_period(year)
        for least in meshes:
            mesh = mesh + least.strength[:, None] * np.maximum(least.mesh[:, None] - mesh, 0)
        fish = biology.sizes[stock]
        maturity = biology.maturity[:, :, stock, : context.age_classes.counts[stock]]
        legal = np.ones((1, 1, 1))
        encounter = Encounter(
            year,
            context.draws,
            context.age_classes,
            stock,
            fish,
            maturity,
            mesh[:, :, None],
            1 - legal,
        )
        for size in sizes:  # Sparre 2008, A.3.3.2
            undersized = encounter.no_longer_than(size.length[:, None, None])
            legal = legal * (1 - undersized * size.strength[:, None, None])
        return replace(encounter, undersized=1 - legal) if sizes else encounter

    def _sorted(self, pair: int, encounter: Encounter) -> tuple[Array, Array, Array]:
        """The shares of the fish that are held, of those that are kept, and not wasted."""
        catch = self._context.pairs.catches[pair]
        held = catch.selectivity.held(encounter)
        if catch.escapement is not None:
            held = held * (1 - catch.escapement.escaping(encounter))
        kept = unwasted = np.ones((1, 1, 1))
        if not any(isinstance(practice, Undersized) for practice in catch.practices):
            kept = 1 - encounter.undersized
        for practice in catch.practices:
            share = practice.kept(encounter)
            kept = kept * share
            unwasted = unwasted * share if isinstance(practice, Waste) else unwasted
        return held, kept, unwasted

    def _curves_of(self, pair: int, encounters: Sequence[tuple[Array, Encounter]]) -> _Curve:
        """The mean over some encounters, each with its share of every period's days."""
        catch, target = self._context.pairs.catches[pair], self._context.pairs.targets[pair]
        encounter = encounters[0][1]
        held, kept, unwasted = self._sorted(pair, encounter)
        if len(encounters) > 1:
            parts = [(share, *self._sorted(pair, own)[:2]) for share, own in encounters]
            held = reduce(np.add, (share * caught for share, caught, _ in parts))
            landed = reduce(np.add, (share * caught * keeps for share, caught, keeps in parts))
            kept = np.minimum(divide(landed, held, otherwise=kept), 1)
        survival = np.zeros((1, 1, 1))
        if catch.discard_survival is not None:
            survival = encounter.at_age(catch.discard_survival)
        if isinstance(target, Discards):
            kept = 0 * kept
        if (key := encounter.sizes.key) is not None:
            return _over_lengths(key, held, divide(kept, unwasted), survival, unwasted)
        marketable = kept if isinstance(target, Discards) else self._marketable(pair, encounter)
        return _Curve(held, kept, survival, unwasted, marketable)

    def _marketable(self, pair: int, encounter: Encounter) -> Array:
        """The share that the rigging's own sorting by size keeps, whatever the rules are."""
        marketable = np.ones((1, 1, 1))
        if self._context.stocks[encounter.stock].discards_weight is not None:
            unruled = replace(encounter, undersized=np.zeros_like(marketable))
            for practice in self._context.pairs.catches[pair].practices:
                if not isinstance(practice, Waste):
                    marketable = marketable * practice.kept(unruled)
        return marketable

    def _joined(self, curves: Sequence[Array], stocks: Sequence[int]) -> Array:
        age_classes = self._context.age_classes
        leading = np.broadcast_shapes(*{curve.shape[:2] for curve in curves})
        joined = zeros((*leading, len(curves), age_classes.size))
        for place, (curve, stock) in enumerate(zip(curves, stocks, strict=True)):
            joined[:, :, place, : age_classes.counts[stock]] = curve
        return joined


def _over_lengths(
    key: AgeLengthKey, held: Array, passing: Array, survival: Array, unwasted: Array
) -> _Curve:
    """The curves at age, from the shares at length that are held and that pass the sorting."""
    parts = ByLength(key, held * passing, held * (1 - passing))
    marketable, small = key.share_of_fish(parts.marketable), key.share_of_fish(parts.small)
    caught = marketable + small
    share = divide(marketable, caught, otherwise=key.share_of_fish(passing))
    weights = key.relative_weight(parts.marketable), key.relative_weight(parts.small)
    return _Curve(caught, share * unwasted, survival, unwasted, share, *weights, parts)
