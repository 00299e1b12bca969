"""Under which labels a period's landings are reported (Sparre 2008, D.4.1.3)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.fishing.links import Links
from operating_model.interface.arrays import Array, Index
from operating_model.interface.compiled import frozen, kernel
from operating_model.interface.dimensions import Dimensions


@kernel
def _add_up(values: Array, places: Index, size: int) -> Array:
    totals = np.zeros((len(values), size))
    for row in range(len(values)):
        for column in range(len(places)):
            totals[row, places[column]] += values[row, column]
    return totals


def add_up(values: Array, labels: tuple[Index, ...], shape: tuple[int, ...]) -> Array:
    """Sum (replicate, route) values by their labels, to (replicate, *shape)."""
    places = np.ravel_multi_index(labels, shape)
    return _add_up(frozen(values), frozen(places), int(np.prod(shape))).reshape(-1, *shape)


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

    dimensions: Dimensions
    links: Links
    routes: Routes
    shares: Array
    """(replicate, route): the share of its link's landings in its true area that takes a route.
    What takes none is not reported."""

    @classmethod
    def truthful(cls, dimensions: Dimensions, links: Links) -> "Claims":
        routes = Routes.truthful(links, len(dimensions.areas))
        return cls(dimensions, links, routes, np.ones((1, len(routes.link))))

    @cached_property
    def as_stock(self) -> Array:
        """(replicate, link, area, stock): the share of the landings reported as each stock."""
        routes, dimensions = self.routes, self.dimensions
        shape = len(self.links), len(dimensions.areas), len(dimensions.stocks)
        return add_up(self.shares, (routes.link, routes.true_area, routes.stock), shape)

    def by_route(self, landed: Array) -> Array:
        """(replicate, route): what is claimed, of (replicate, link, area) true landings."""
        return landed[:, self.routes.link, self.routes.true_area] * self.shares

    def by_stock(self, landed: Array) -> Array:
        """(replicate, stock, fleet): what is claimed, of (replicate, link, area) true landings."""
        shape = len(self.dimensions.stocks), len(self.dimensions.fleets)
        return add_up(self.by_route(landed), (self.routes.stock, self.routes.fleet), shape)
