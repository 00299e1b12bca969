"""Under which labels a period's landings are reported (Sparre 2008, D.4.1.3)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.fishing.links import Links
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array, Index
from operating_model.interface.numerics.sparse import Sparse


def add_up(values: Array, labels: tuple[Index, ...], shape: tuple[int, ...]) -> Array:
    """Sum (replicate, route) values by their labels, to (replicate, *shape)."""
    table = Sparse({"place": math.prod(shape)}, place=np.ravel_multi_index(labels, shape))
    return table.sum("term -> place", values).reshape(-1, *shape)


class Routes(NamedTuple):
    """The ways from a catch to the statistics. Each field is (route,).

    A route starts from one link in one area, and ends at the labels that are reported. The true
    route of every link and area comes first, in that order.
    """

    link: Index
    true_area: Index
    stock: Index
    fleet: Index
    rigging: Index
    area: Index
    period: Index
    """The period that is reported, or -1 for the true one."""

    @classmethod
    def truthful(cls, links: Links, areas: int) -> "Routes":
        link, area = np.divmod(np.arange(len(links) * areas), areas)
        labels = links.stock[link], links.fleet[link], links.rigging[link]
        return cls(link, area, *labels, area, np.full_like(link, -1))

    def periods(self, true_period: int) -> Index:
        return np.where(self.period < 0, true_period, self.period)


@dataclass(frozen=True)
class Claims:
    """How every fleet will report what it lands in one period."""

    links: Links
    routes: Routes
    by_true_cell: Sparse
    """The routes by their true link, fleet, rigging and area, and the stock that is claimed."""
    shares: Array
    """(replicate, route): the share of its link's landings in its true area that takes a route.
    What takes none is not reported."""

    @classmethod
    def along(cls, routes: Routes, dimensions: Dimensions, links: Links) -> "Claims":
        """Claims that send all of the landings along each route."""
        table = Sparse(
            dimensions.cell_sizes | {"link": len(links), "stock": len(dimensions.stocks)},
            link=routes.link,
            fleet=routes.fleet,
            rigging=links.rigging[routes.link],
            area=routes.true_area,
            stock=routes.stock,
        )
        return cls(links, routes, table, np.ones((1, len(routes.link))))

    @classmethod
    def truthful(cls, dimensions: Dimensions, links: Links) -> "Claims":
        return cls.along(Routes.truthful(links, len(dimensions.areas)), dimensions, links)

    @cached_property
    def as_true_stock(self) -> Array:
        """(replicate, link, area): the share of the landings that is reported as its true stock."""
        true = self.routes.stock == self.links.stock[self.routes.link]
        return self.by_true_cell.sum("term, term -> link area", self.shares, true[None] * 1.0)

    def by_route(self, landed: Array) -> Array:
        """(replicate, route): what is claimed, of (replicate, link, area) true landings."""
        return landed[:, self.routes.link, self.routes.true_area] * self.shares

    def by_stock(self, landed: Array) -> Array:
        """(replicate, stock, fleet): what is claimed, of (replicate, link, area) true landings."""
        return self.by_true_cell.sum("link area, term -> stock fleet", landed, self.shares)
