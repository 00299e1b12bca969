"""Landing declarations: the labels under which landings are reported (Sparre 2008, D.4.1.3)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.fishing.pairs import MetierStockPairs
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array, Index
from operating_model.interface.numerics.sparse import Sparse


def add_up(values: Array, labels: tuple[Index, ...], shape: tuple[int, ...]) -> Array:
    """Sum (replicate, route) values by their labels, to (replicate, *shape)."""
    table = Sparse({"place": math.prod(shape)}, place=np.ravel_multi_index(labels, shape))
    return table.sum("row -> place", values).reshape(-1, *shape)


class Routes(NamedTuple):
    """The ways from a catch to the statistics. Each field is (route,).

    A route starts from one pair in one area, and ends at the labels that are reported. The true
    route of every pair and area comes first, in that order.
    """

    pair: Index
    true_area: Index
    stock: Index
    fleet: Index
    rigging: Index
    area: Index
    period: Index
    """The period that is reported, or -1 for the true one."""

    @classmethod
    def truthful(cls, pairs: MetierStockPairs, areas: int) -> "Routes":
        pair, area = np.divmod(np.arange(len(pairs) * areas), areas)
        labels = pairs.stock[pair], pairs.fleet[pair], pairs.rigging[pair]
        return cls(pair, area, *labels, area, np.full_like(pair, -1))

    def periods(self, true_period: int) -> Index:
        return np.where(self.period < 0, true_period, self.period)


@dataclass(frozen=True)
class Declarations:
    """How every fleet will report what it lands in one period."""

    pairs: MetierStockPairs
    routes: Routes
    by_true_cell: Sparse
    """The routes by their true pair, fleet, rigging and area, and the stock that is declared."""
    shares: Array
    """(replicate, route): the share of its pair's landings in its true area that takes a route.
    What takes none is not reported."""

    @classmethod
    def along(
        cls, routes: Routes, dimensions: Dimensions, pairs: MetierStockPairs
    ) -> "Declarations":
        """Declarations that send all of the landings along each route."""
        table = Sparse(
            dimensions.cell_sizes | {"pair": len(pairs), "stock": len(dimensions.stocks)},
            pair=routes.pair,
            fleet=routes.fleet,
            rigging=pairs.rigging[routes.pair],
            area=routes.true_area,
            stock=routes.stock,
        )
        return cls(pairs, routes, table, np.ones((1, len(routes.pair))))

    @classmethod
    def truthful(cls, dimensions: Dimensions, pairs: MetierStockPairs) -> "Declarations":
        return cls.along(Routes.truthful(pairs, len(dimensions.areas)), dimensions, pairs)

    @cached_property
    def as_true_stock(self) -> Array:
        """(replicate, pair, area): the share of the landings that is reported as its true stock."""
        true = self.routes.stock == self.pairs.stock[self.routes.pair]
        return self.by_true_cell.sum("row, row -> pair area", self.shares, true[None] * 1.0)

    @property
    def truthful_share(self) -> Array:
        """(replicate, pair, area): the share of the landings that has only true labels."""
        areas = self.routes.true_area.max() + 1
        return self.shares[:, : len(self.pairs) * areas].reshape(-1, len(self.pairs), areas)

    def by_route(self, landed: Array) -> Array:
        """(replicate, route): what is declared, of (replicate, pair, area) true landings."""
        return landed[:, self.routes.pair, self.routes.true_area] * self.shares

    def by_stock(self, landed: Array) -> Array:
        """(replicate, stock, fleet): what is declared, of (replicate, pair, area) true landings."""
        return self.by_true_cell.sum("pair area, row -> stock fleet", landed, self.shares)
