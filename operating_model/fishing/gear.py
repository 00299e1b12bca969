"""Selectivity, retention and catchability in one period, and the indices that sum over them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.fishing.curves import ByLength, Curves
from operating_model.fishing.pairs import MetierStockPairs
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide, expand
from operating_model.interface.numerics.sparse import Sparse
from operating_model.stocks.state import StockState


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
        curve = curves.of_pair[pair, area % curves.of_pair.shape[1]]
        pair_index = Sparse(sizes, pair=pair, area=area, curve=curve, **of_pair)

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
    """(pair, area): the curve that each pair uses. The area has length one unless rules differ."""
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
    marketable_weight: Array | None = None
    """(replicate, curve, age class): the weight of the marketable fish over that of their age,
    which selection by length makes differ. None if no stock has a spread of lengths."""
    small_weight: Array | None = None
    """The same for the small fish."""
    by_length: Sequence[ByLength | None] = ()
    """For each curve, through the whole year. None where the stock has no spread of lengths."""

    @cached_property
    def landable(self) -> Array:
        """The part of `selectivity` that is landed while quota lasts."""
        return self.selectivity * self.retention

    @cached_property
    def unwanted(self) -> Array:
        """The rest of it."""
        return self.selectivity - self.landable

    def keeping(self, pairs: Index, shares: Array | Mask) -> "Gear":
        """The gear, if some pairs land only (replicate, pair, area, age class) shares of what they
        would. Their curves must be their own, wherever a share is below one."""

        def sorted_out(landed: Array) -> Array:
            landed = expand(landed, max(len(landed), len(shares)))
            landed[:, self.curve[pairs]] *= shares
            return landed

        small = None if self.small_landed is None else sorted_out(self.small_landed)
        return replace(self, retention=sorted_out(self.retention), small_landed=small)

    def by_size(self, fish: StockState) -> list[tuple["Gear", Array]]:
        """The gear as it acts on marketable fish and on small ones, each with their weight.

        A fish keeps its weight whatever becomes of it, so all tonnes are sums over these parts.
        Their selectivity includes any `marketable_weight` and `small_weight`, so it gives tonnes
        and not numbers.
        """
        if self.marketable is None:
            return [(self, fish.landings_weight)]
        return list(
            zip(self._weighted_parts, (fish.landings_weight, fish.discards_weight), strict=True)
        )

    @cached_property
    def _weighted_parts(self) -> list["Gear"]:
        if self.marketable_weight is None or self.small_weight is None:
            return self.parts
        weights = self.marketable_weight, self.small_weight
        return [
            replace(part, selectivity=part.selectivity * weight)
            for part, weight in zip(self.parts, weights, strict=True)
        ]

    @cached_property
    def parts(self) -> list["Gear"]:
        """The gear as it acts on the numbers of marketable fish, and of small ones."""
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

    def kg_per_fish(self, fish: StockState, pair: int) -> tuple[Array, Array]:
        """(replicate, area, age class): the kg landable and the kg unwanted, per fish caught."""
        curve = self.curve[pair]
        retention, stock = self.retention[:, curve], self.curve_stock[curve]
        weight, small_weight = fish.landings_weight[:, stock], fish.discards_weight[:, stock]
        if self.marketable_weight is not None and self.small_weight is not None:
            weight = weight * self.marketable_weight[:, curve]
            small_weight = small_weight * self.small_weight[:, curve]
        landed, unwanted = retention * weight, (1 - retention) * weight
        if self.marketable is None:
            return landed, unwanted
        small, change = 1 - self.marketable[:, curve], small_weight - weight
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
