"""How a rule says which fleets, riggings and areas it applies to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.settings.base import (
    AreaName,
    CountryName,
    FleetName,
    GearName,
    OneOrMore,
    RiggingName,
    Settings,
    SizeName,
)
from operating_model.interface.settings.scope import SettingError, current_scope, under, unknown


@dataclass(frozen=True)
class Register:
    """The fleet register: the fleets' gear and characteristics, which management knows."""

    dimensions: Dimensions
    characteristics: Mapping[str, Array]
    """(fleet,) for one vessel, such as its engine power. NaN where a fleet states none."""
    mesh: Array
    """(fleet, rigging) in mm, in the first year. NaN where a rigging has none."""
    catches: Mask
    """(stock, fleet): whether any of the fleet's riggings takes the stock."""
    follows_mesh: Mask | None = None
    """(fleet, rigging): whether any of a rigging's selectivity curves moves with its mesh."""
    features: Mapping[str, Mask] = field(default_factory=dict)
    """(fleet,) by name: which fleets have a cost, or the like, that a rule may act on."""


class Between(Settings):
    """Limits on a quantity. A value at `at_least` is inside them, and one at `below` is not."""

    at_least: float = 0.0
    """The lowest value that is inside."""
    below: float | None = None
    """The lowest value that is beyond."""

    def check(self) -> None:
        if not self.model_fields_set:
            raise SettingError("needs `at_least`, `below` or both.")
        if self.below is not None and self.below <= self.at_least:
            raise SettingError("must be above `at_least`.", "below")

    def holds(self, values: Array) -> Mask:
        return (values >= self.at_least) & (values < (self.below or np.inf))


class FleetSelection(Settings):
    """Settings that pick fleets. A fleet must meet all that are given."""

    fleets: Annotated[list[FleetName], OneOrMore] | None = None
    """The fleets that it applies to; by default all."""
    countries: Annotated[list[CountryName], OneOrMore] | None = None
    """Only fleets of these countries."""
    gears: Annotated[list[GearName], OneOrMore] | None = None
    """Only fleets with these gears."""
    sizes: Annotated[list[SizeName], OneOrMore] | None = None
    """Only fleets of these vessel sizes."""
    characteristics: dict[str, Between] = {}
    """Only fleets whose vessels are within limits, as in `{engine_power: {at_least: 221}}`."""
    exempt: Annotated[list["FleetSelection"], OneOrMore] | None = None
    """Leaves out whatever any of these picks, as in `{sizes: small}`."""

    def check(self) -> None:
        super().check()
        dimensions = current_scope().dimensions
        if dimensions.fleet_labels and not self._labelled(dimensions).any():
            raise SettingError("applies to no fleet: none has all of the labels given.")

    def _labelled(self, dimensions: Dimensions) -> Mask:
        wanted = {"name": self.fleets, "country": self.countries}
        wanted |= {"gear": self.gears, "size": self.sizes}
        chosen = [
            all(names is None or getattr(fleet, label) in names for label, names in wanted.items())
            for fleet in dimensions.fleet_labels
        ]
        return np.array(chosen, dtype=bool)

    def _eligible(self, register: Register) -> Mask:
        chosen = self._labelled(register.dimensions)
        for name, limits in self.characteristics.items():
            if name not in register.characteristics:
                message = unknown("vessel characteristic", name, register.characteristics)
                raise SettingError(message, "characteristics", name)
            chosen &= limits.holds(register.characteristics[name])
        return chosen

    def _picked(self, register: Register) -> Mask:
        """What the settings pick before any exemption."""
        return self._eligible(register)

    def _mask(self, register: Register) -> Mask:
        picked = self._picked(register)
        for exemption in self.exempt or ():
            picked = picked & ~exemption._mask(register)
        return picked

    def fleet_mask(self, register: Register) -> Mask:
        """(fleet,): which fleets are picked, wholly or in part."""
        mask = self._mask(register)
        return np.asarray(mask.reshape(len(mask), -1).any(axis=1))

    def check_selection(self, register: Register) -> None:
        """Refuse a selection that picks nothing, and an exemption that changes nothing."""
        if not self._eligible(register).any():
            raise SettingError("applies to no fleet. Widen the limits.", "characteristics")
        picked = self._picked(register)
        if not picked.any():
            raise SettingError("applies to no rigging. Widen `riggings` or `mesh`.")
        for place, exemption in enumerate(self.exempt or ()):
            with under("exempt", place):
                exemption.check_selection(register)
                if not (picked & exemption._mask(register)).any():
                    raise SettingError("names nothing that the rule applies to. Remove it.")
        if not self._mask(register).any():
            raise SettingError("leaves nothing for the rule to apply to.", "exempt")


class RiggingSelection(FleetSelection):
    """Settings that pick fleets and their riggings."""

    riggings: Annotated[list[RiggingName], OneOrMore] | None = None
    """Only these riggings."""
    mesh: Between | None = None
    """Only riggings whose own mesh in the first year is within limits, as in `{below: 120}`."""
    exempt: Annotated[list["RiggingSelection"], OneOrMore] | None = None  # type: ignore[assignment]
    """Leaves out whatever any of these picks, as in `{gears: gillnet, mesh: {at_least: 157}}`."""

    def _picked(self, register: Register) -> Mask:
        dimensions = register.dimensions
        riggings = np.zeros(dimensions.cells[:2], dtype=bool)
        for row, fleet in zip(riggings, dimensions.fleet_labels, strict=True):
            named = [self.riggings is None or name in self.riggings for name in fleet.riggings]
            row[: len(named)] = named
        if self.mesh is not None:
            riggings &= self.mesh.holds(register.mesh)
        return riggings & self._eligible(register)[:, None]

    def rigging_mask(self, register: Register) -> Mask:
        """(fleet, rigging): which riggings are picked, in any area."""
        mask = self._mask(register)
        return np.asarray(mask.reshape(*mask.shape[:2], -1).any(axis=2))


class CellSelection(RiggingSelection):
    """Settings that pick fleets, their riggings and areas."""

    areas: Annotated[list[AreaName], OneOrMore] | None = None
    """The areas that it applies to; by default all."""
    exempt: Annotated[list["CellSelection"], OneOrMore] | None = None  # type: ignore[assignment]
    """Leaves out whatever any of these picks, as in `{gears: gillnet, mesh: {at_least: 157}}`."""

    def _picked(self, register: Register) -> Mask:
        return super()._picked(register)[:, :, None] & register.dimensions.mask("area", self.areas)

    def cell_mask(self, register: Register) -> Mask:
        """(fleet, rigging, area): which ways of fishing are picked."""
        return self._mask(register)
