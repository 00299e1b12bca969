"""How a rule asks for logbooks by period, rigging or area, which are too large to keep whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Mask

Axis = Literal["period", "rigging", "area"]


@dataclass(frozen=True)
class LogbookParts:
    """Some of each fleet's fishing, divided into parts.

    Its record is a `FleetData` whose fleet axis has a place for each part: `shape`, flattened.
    """

    by: frozenset[Axis] = frozenset()
    periods: tuple[int, ...] = ()
    """Those that count, from 1. Like the riggings and the areas, by default all."""
    riggings: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()
    latest_only: bool = False
    """Whether only the latest known year is needed."""

    @classmethod
    def within(
        cls,
        *,
        periods: Sequence[int] | None = None,
        riggings: Sequence[str] | None = None,
        areas: Sequence[str] | None = None,
    ) -> "LogbookParts":
        """One part of each fleet's fishing."""
        return cls(frozenset(), tuple(periods or ()), tuple(riggings or ()), tuple(areas or ()))

    def shape(self, dimensions: Dimensions) -> tuple[int, ...]:
        """(fleet, period, rigging, area), with length one where parts are not told apart."""
        fleets, *cells = dimensions.cells
        sizes = zip(get_args(Axis), (dimensions.periods, *cells), strict=True)
        return fleets, *(size if axis in self.by else 1 for axis, size in sizes)

    def counts(self, dimensions: Dimensions) -> Mask:
        """(fleet, period, rigging, area): the fishing that is in any part."""
        numbers = np.arange(1, dimensions.periods + 1)
        riggings = np.zeros(dimensions.cells[:2], dtype=bool)
        for row, fleet in zip(riggings, dimensions.fleet_labels, strict=True):
            row[: len(fleet.riggings)] = np.isin(fleet.riggings, self.riggings or fleet.riggings)
        areas = np.isin(dimensions.areas, self.areas or dimensions.areas)
        periods = np.isin(numbers, self.periods or numbers)
        return periods[:, None, None] & riggings[:, None, :, None] & areas
