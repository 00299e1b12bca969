"""Selectivity, retention and catchability in one period, and the indices that sum over them."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.fishing.discards import Discards, Grading, Undersized, Waste
from operating_model.fishing.encounter import Encounter
from operating_model.fishing.pairs import MetierStockPairs
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide, zeros
from operating_model.interface.numerics.sparse import Sparse
from operating_model.interface.provisions import LandingSize, MeshSize
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import parameters_in
from operating_model.stocks.state import BiologyAtAge, StockState, in_period


@dataclass(frozen=True)
class Curves:
    """Selection and retention as (replicate, period, curve, age class)."""

    of_pair: Index
    stock: Index
    selectivity: Array
    retention: Array
    survival: Array | None
    """The share of the fish thrown back whole that lives. None if all die, on every pair."""
    unwasted: Array | None
    """The factor in `retention` that is due to waste. None where `survival` is."""
    marketable: Array | None
    """As in `Gear`."""

    def in_period(self, period: int) -> dict[str, Any]:
        """The fields of a period's `Gear`."""
        curves = {key: getattr(self, key) for key in ("selectivity", "retention", "marketable")}
        return {key: in_period(own, period) for key, own in curves.items() if own is not None}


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
        self._two_weights = any(stock.discards_weight is not None for stock in context.stocks)
        self._last: tuple[BiologyAtAge, Curves] | None = None

    def curves(self, year: int, regulations: Regulations, biology: BiologyAtAge) -> Curves:
        meshes = regulations.provisions_of(MeshSize)
        sizes = regulations.provisions_of(LandingSize)
        unruled = not meshes and not sizes
        if unruled and not self._varies and self._last and self._last[0] is biology:
            return self._last[1]
        pairs, dimensions = self._context.pairs, self._context.dimensions
        places: dict[Hashable, int] = {}
        of_pair, stocks, own_curves = [], [], []
        for pair, kind in enumerate(self._kinds):
            fleet, stock = pairs.fleet[pair], pairs.stock[pair]
            own_meshes = [rule for rule in meshes if rule.riggings[fleet, pairs.rigging[pair]]]
            name = dimensions.stocks[stock]
            own_sizes = [rule for rule in sizes if rule.stock == name and rule.fleets[fleet]]
            key = (kind, *map(id, own_meshes), *map(id, own_sizes))
            if key not in places:
                places[key] = len(places)
                stocks.append(stock)
                encounter = self._encounter(pair, year, biology, own_meshes, own_sizes)
                own_curves.append(self._curves_of(pair, encounter))
            of_pair.append(places[key])
        selectivity, retention, survival, unwasted, marketable = zip(*own_curves, strict=True)
        curves = Curves(
            np.array(of_pair),
            np.array(stocks),
            self._joined(selectivity),
            self._joined(retention),
            self._joined(survival) if self._any_survive else None,
            self._joined(unwasted) if self._any_survive else None,
            self._joined(marketable) if self._two_weights else None,
        )
        self._last = (biology, curves) if unruled else None
        return curves

    def _encounter(
        self,
        pair: int,
        year: int,
        biology: BiologyAtAge,
        meshes: list[MeshSize],
        sizes: list[LandingSize],
    ) -> Encounter:
        context, pairs = self._context, self._context.pairs
        stock, stated = pairs.stock[pair], pairs.riggings[pair].mesh
        mesh = np.full((1, 1), np.nan)
        if stated is not None:
            mesh = stated.values(context.draws).by_period(year)
        for least in meshes:
            mesh = mesh + least.strength[:, None] * np.maximum(least.mesh[:, None] - mesh, 0)
        fish = biology.sizes[stock]
        legal = np.ones_like(fish.age, dtype=float)
        for size in sizes:  # Sparre 2008, A.3.3.2
            undersized = fish.length <= size.length[:, None, None]
            legal = legal * (1 - undersized * size.strength[:, None, None])
        maturity = biology.maturity[:, :, stock, : context.age_classes.counts[stock]]
        return Encounter(
            year,
            context.draws,
            context.age_classes,
            stock,
            fish,
            maturity,
            mesh[:, :, None],
            1 - legal,
        )

    def _curves_of(self, pair: int, encounter: Encounter) -> tuple[Array, ...]:
        """One pair's curves, in the order of `Curves`."""
        catch, target = self._context.pairs.catches[pair], self._context.pairs.targets[pair]
        held = catch.selectivity.held(encounter)
        if catch.escapement is not None:
            held = held * (1 - catch.escapement.escaping(encounter))
        kept = unwasted = np.ones_like(encounter.undersized)
        if not any(isinstance(practice, Undersized) for practice in catch.practices):
            kept = 1 - encounter.undersized
        for practice in catch.practices:
            share = practice.kept(encounter)
            kept = kept * share
            unwasted = unwasted * share if isinstance(practice, Waste) else unwasted
        survival = np.zeros((1, 1, 1))
        if catch.discard_survival is not None:
            survival = encounter.at_age(catch.discard_survival)
        if isinstance(target, Discards):
            return held, 0 * kept, survival, unwasted, 0 * kept
        return held, kept, survival, unwasted, self._marketable(pair, encounter)

    def _marketable(self, pair: int, encounter: Encounter) -> Array:
        """The share that the rigging's own sorting by size keeps, whatever the rules are."""
        marketable = np.ones((1, 1, encounter.undersized.shape[2]))
        if self._context.stocks[encounter.stock].discards_weight is not None:
            unruled = replace(encounter, undersized=np.zeros_like(marketable))
            for practice in self._context.pairs.catches[pair].practices:
                if not isinstance(practice, Waste):
                    marketable = marketable * practice.kept(unruled)
        return marketable

    def _joined(self, curves: Sequence[Array]) -> Array:
        leading = np.broadcast_shapes(*{curve.shape[:2] for curve in curves})
        joined = zeros((*leading, len(curves), self._context.age_classes.size))
        for place, curve in enumerate(curves):
            joined[:, :, place, : curve.shape[2]] = curve
        return joined


def add_parts(parts: Iterable[Array]) -> Array:
    """The sum over the parts of `Gear.by_size`, at no cost where there is only one."""
    return reduce(np.add, parts)


class CatchIndices(NamedTuple):
    """The sparse indices of the combinations over which the catch equation sums."""

    cells: Sparse
    """Each rigging of each fleet, in each area."""
    pair_index: Sparse
    """Each pair, in each area that its stock can reach."""
    selectivity_index: Sparse
    """Each curve with each age class of its stock, in each area that the stock can reach."""

    @classmethod
    def of(cls, context: Context, curves: Curves, habitat: Mask) -> "CatchIndices":
        pairs, age_classes, dimensions = context.pairs, context.age_classes, context.dimensions
        sizes = dimensions.cell_sizes | {"stock": len(habitat), "age_class": age_classes.size}
        sizes |= {"pair": len(pairs), "curve": len(curves.stock)}

        fleet, rigging, area = np.nonzero(np.ones(dimensions.cells))
        cells = Sparse(sizes, fleet=fleet, rigging=rigging, area=area)

        pair, area = np.nonzero(habitat[pairs.stock])
        labels = {"fleet": pairs.fleet, "rigging": pairs.rigging, "stock": pairs.stock}
        of_pair = {name: labels[name][pair] for name in labels}
        pair_index = Sparse(sizes, pair=pair, area=area, curve=curves.of_pair[pair], **of_pair)

        fish = habitat[:, :, None] & age_classes.exists[:, None]
        curve, area, age_class = np.nonzero(fish[curves.stock])
        selectivity_index = Sparse(
            sizes, curve=curve, area=area, age_class=age_class, stock=curves.stock[curve]
        )
        return cls(cells, pair_index, selectivity_index)


@dataclass(frozen=True)
class Gear:
    """The catchability and the curves of every pair in one period. Like gears share a curve."""

    pairs: MetierStockPairs
    cells: Sparse
    pair_index: Sparse
    selectivity_index: Sparse
    catchability: Array
    """(replicate, pair, area), per day."""
    curve: Index
    """(pair,): the curve that each pair uses."""
    curve_stock: Index
    """(curve,)"""
    selectivity: Array
    """(replicate, curve, age class): the share of the fish that is caught."""
    retention: Array
    """(replicate, curve, age class): the share of those that is landed while quota lasts."""
    marketable: Array | None = None
    """(replicate, curve, age class): the share of the catch that has the stock's landings weight.
    The rest are small fish, with its discards weight. None if no stock tells the two apart."""
    small_landed: Array | None = None
    """(replicate, curve, age class): the part of `retention` that is small fish. None for none."""

    @cached_property
    def landable(self) -> Array:
        """The part of `selectivity` that is landed while quota lasts."""
        return self.selectivity * self.retention

    @cached_property
    def unwanted(self) -> Array:
        """The rest of it."""
        return self.selectivity - self.landable

    def by_size(self, fish: StockState) -> list[tuple["Gear", Array]]:
        """The gear as it acts on marketable fish and on small ones, each with their weight.

        A fish keeps its weight whatever becomes of it, so all tonnes are sums over these parts.
        """
        if self.marketable is None:
            return [(self, fish.landings_weight)]
        return list(zip(self._parts, (fish.landings_weight, fish.discards_weight), strict=True))

    @cached_property
    def _parts(self) -> list["Gear"]:
        assert self.marketable is not None
        small = np.zeros_like(self.retention) if self.small_landed is None else self.small_landed
        shares = (self.marketable, self.retention - small), (1 - self.marketable, small)
        return [
            replace(
                self,
                selectivity=self.selectivity * caught,
                retention=np.clip(divide(landed, caught), 0, 1),
                marketable=None,
                small_landed=None,
            )
            for caught, landed in shares
        ]

    def landings_rates(
        self, mean_numbers: Array, fish: StockState, per_kg: Array | None = None
    ) -> Array:
        """(replicate, curve, area): the landable tonnes for a partial F of one, or their worth."""
        return add_parts(
            part.rates(mean_numbers, part.landable, weight if per_kg is None else weight * per_kg)
            for part, weight in self.by_size(fish)
        )

    def unwanted_rates(self, mean_numbers: Array, fish: StockState) -> Array:
        """(replicate, curve, area): the rest of the tonnes caught."""
        return add_parts(
            part.rates(mean_numbers, part.unwanted, weight) for part, weight in self.by_size(fish)
        )

    def kg_per_fish(self, fish: StockState, curve: int) -> tuple[Array, Array]:
        """(replicate, age class): the kg landable and the kg unwanted, for each fish caught."""
        retention, stock = self.retention[:, curve], self.curve_stock[curve]
        weight = fish.landings_weight[:, stock]
        landed, unwanted = retention * weight, (1 - retention) * weight
        if self.marketable is None:
            return landed, unwanted
        small, change = 1 - self.marketable[:, curve], fish.discards_weight[:, stock] - weight
        small_landed = 0 if self.small_landed is None else self.small_landed[:, curve]
        return landed + small_landed * change, unwanted + (small - small_landed) * change

    def partial_f(self, days: Array, pattern: Array) -> Array:
        """(replicate, row of `pair_index`): the fully selected partial F, days x catchability."""
        formula = "fleet, fleet rigging area, pair area -> row"
        return self.pair_index.sum(formula, days, pattern, self.catchability)

    def rates(self, mean_numbers: Array, curves: Array, per_fish: Array) -> Array:
        """(replicate, curve, area): the catch for a partial F of one.

        `curves` is (replicate, curve, age class), and `per_fish` (replicate, stock, age class).
        """
        formula = "stock area age_class, curve age_class, stock age_class -> curve area"
        return self.selectivity_index.sum(formula, mean_numbers, curves, per_fish)
