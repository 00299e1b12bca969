"""The labels along every axis of a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from operating_model.interface.numerics.arrays import Mask

ONLY_AREA = "all"


@dataclass(frozen=True)
class FleetLabels:
    """What a fleet is called, and what rules and reports may select it by."""

    name: str
    riggings: tuple[str, ...] = ()
    country: str | None = None
    gear: str | None = None
    size: str | None = None


@dataclass(frozen=True)
class Dimensions:
    """The years, periods, areas, stocks and fleets of a scenario, in array order."""

    years: range
    periods: int = 1
    areas: tuple[str, ...] = (ONLY_AREA,)
    ages: Mapping[str, range] = field(default_factory=dict)
    """Each stock's ages. The last is a plus group."""
    fleet_labels: tuple[FleetLabels, ...] = ()
    ports: tuple[str, ...] = ()

    @cached_property
    def stocks(self) -> tuple[str, ...]:
        return tuple(self.ages)

    @cached_property
    def fleets(self) -> tuple[str, ...]:
        return tuple(fleet.name for fleet in self.fleet_labels)

    @cached_property
    def riggings(self) -> int:
        """The length of the rigging axis. A fleet with fewer leaves its last places empty."""
        return max((len(fleet.riggings) for fleet in self.fleet_labels), default=1)

    @cached_property
    def cells(self) -> tuple[int, int, int]:
        """The shape (fleet, rigging, area) over which effort is spread."""
        return len(self.fleet_labels), self.riggings, len(self.areas)

    @property
    def cell_sizes(self) -> dict[str, int]:
        """The same lengths, by the name of each axis."""
        return dict(zip(("fleet", "rigging", "area"), self.cells, strict=True))

    def labels(self, kind: str) -> tuple[str, ...]:
        """The names of every stock, area, fleet, port, rigging, country, gear or size."""
        if kind in ("stock", "area", "fleet", "port"):
            return tuple(getattr(self, f"{kind}s"))
        if kind == "rigging":
            names = [name for fleet in self.fleet_labels for name in fleet.riggings]
        else:
            names = [getattr(fleet, kind) for fleet in self.fleet_labels]
        return tuple(dict.fromkeys(name for name in names if name is not None))

    def mask(self, kind: str, names: list[str] | None) -> Mask:
        """Which labels of one kind are among `names`. No list means all of them."""
        return np.array([names is None or label in names for label in self.labels(kind)], bool)
