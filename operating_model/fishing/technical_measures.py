"""Which of a year's technical measures bear on each pair, in which areas and on which days."""

from collections.abc import Hashable, Sequence

import numpy as np

from operating_model.fishing.pairs import MetierStockPairs
from operating_model.interface.calendar import overlaps
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.provisions import (
    BycatchLimit,
    LandingSize,
    MeshSize,
    TechnicalMeasure,
)
from operating_model.interface.regulations import LandingObligation, Regulations

_ROUNDING = 1e-9


class TechnicalMeasures:
    """The provisions that make pairs with the same gear differ in what they catch or keep."""

    def __init__(self, pairs: MetierStockPairs, regulations: Regulations) -> None:
        self._pairs, self._dimensions = pairs, regulations.dimensions
        self._meshes = regulations.provisions_of(MeshSize)
        self._sizes = regulations.provisions_of(LandingSize)
        self._limits = regulations.provisions_of(BycatchLimit)
        obligations = regulations.provisions_of(LandingObligation)
        self._obligations = [
            o for o in obligations if not o.riggings[pairs.fleet, pairs.rigging].all()
        ]
        self.any = bool(self._meshes or self._sizes or self._limits or self._obligations)
        sizes: list[TechnicalMeasure] = [*self._meshes, *self._sizes]
        by_area = self._limits or any((own.cells != own.cells[..., :1]).any() for own in sizes)
        self.areas = len(self._dimensions.areas) if by_area else 1
        """The length of the area axis that tells the curves apart."""

    def _on_sizes(self, pair: int, area: int) -> list[TechnicalMeasure]:
        pairs = self._pairs
        stock = self._dimensions.stocks[pairs.stock[pair]]
        measures = [*self._meshes, *(size for size in self._sizes if size.stock == stock)]
        return [own for own in measures if own.cells[pairs.fleet[pair], pairs.rigging[pair], area]]

    def key(self, pair: int, area: int) -> Hashable:
        """The same for pairs and areas that may share a curve, if their gear is the same.

        What a limit on bycatch leaves follows the rest of a catch, so each such catch has its own.
        """
        if not self.any:
            return None
        pairs = self._pairs
        stock, metier = pairs.stock[pair], (pairs.fleet[pair], pairs.rigging[pair])
        if any(limit.stocks[stock] and limit.cells[*metier, area] for limit in self._limits):
            return "own", pair, area
        obliged = tuple(obligation.riggings[metier] for obligation in self._obligations)
        return obliged, *map(id, self._on_sizes(pair, area))

    def on_sizes(self, pair: int, area: int) -> list[tuple[Array, Sequence[TechnicalMeasure]]]:
        """Each set of meshes and landing sizes that hold together, after the (1, period, 1) share
        of the days on which they do."""
        measures = self._on_sizes(pair, area)
        if all(measure.days.all() for measure in measures):
            return [(np.ones((1, 1, 1)), measures)]
        calendar = overlaps([measure.days for measure in measures], self._dimensions.periods)
        shares = {
            places: np.array([period.get(places, 0.0) for period in calendar])
            for places in sorted({places for period in calendar for places in period})
        }
        rest = 1 - np.sum(list(shares.values()), axis=0)
        shares[()] = np.where(rest > _ROUNDING, rest, 0)
        return [
            (share[None, :, None], [measures[place] for place in places])
            for places, share in shares.items()
        ]
