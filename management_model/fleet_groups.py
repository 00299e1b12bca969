"""The groups of fleets that a limit holds for, and the capacity of their vessels."""

from typing import Literal

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.selection import Register
from operating_model.interface.settings.scope import SettingError, unknown

Grouping = Literal["country", "gear", "size", "fleet"]


def _labels(register: Register, per: Grouping | None) -> list[str | None]:
    key = "name" if per == "fleet" else per
    return [getattr(fleet, key) if key else "" for fleet in register.dimensions.fleet_labels]


def groups_of(chosen: Mask, register: Register, per: Grouping | None) -> Mask:
    """(group, fleet): the chosen fleets of each country, gear, size or fleet, or else all."""
    labels = np.array(_labels(register, per))
    return np.array([(labels == label) & chosen for label in dict.fromkeys(labels[chosen])])


def in_same_group(chosen: Mask, register: Register, per: Grouping | None) -> Mask:
    """(fleet, fleet). A fleet that is not chosen is in a group of its own."""
    groups = groups_of(chosen, register, per)
    return np.asarray(groups.T @ groups | np.eye(len(chosen), dtype=bool))


def vessel_capacity(chosen: Mask, register: Register, characteristic: str | None) -> Array:
    """(fleet,): a characteristic of one vessel. It is 1 without one, and for fleets not chosen."""
    if characteristic is None:
        return np.ones(len(chosen))
    return np.where(chosen, register.characteristics[characteristic], 1)


def _refuse_lacking(lack: Mask, register: Register, what: str | None, key: str) -> None:
    if lack.any():
        fleet = register.dimensions.fleets[lack.argmax()]
        raise SettingError(f"needs the {what} of {fleet}. Add it, or leave the fleet out.", key)


def require_labels(chosen: Mask, register: Register, per: Grouping | None) -> None:
    """Refuse a rule's `per` unless each chosen fleet has that label."""
    lacking = np.array([label is None for label in _labels(register, per)])
    _refuse_lacking(lacking & chosen, register, per, "per")


def require_characteristic(
    chosen: Mask, register: Register, name: str | None, *, above_zero: bool = False
) -> None:
    """Refuse a rule's `characteristic` unless each chosen fleet has it."""
    if name is None:
        return
    if name not in register.characteristics:
        message = unknown("vessel characteristic", name, register.characteristics)
        raise SettingError(message, "characteristic")
    values = register.characteristics[name]
    lacking = np.isnan(values) | above_zero & (values == 0)
    _refuse_lacking(lacking & chosen, register, name, "characteristic")
