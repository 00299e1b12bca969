"""Refusing a rule that its fleets give nothing to act on."""

import numpy as np

from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.selection import FleetSelection, Register
from operating_model.interface.settings.scope import SettingError


def require_of_any(rule: FleetSelection, register: Register, feature: str, *keys: str) -> None:
    """Refuse a rule unless at least one of its fleets has a feature."""
    if not (rule.fleet_mask(register) & register.features.get(feature, False)).any():
        raise SettingError(f"has no effect unless one of its fleets has {feature}.", *keys)


def require_of_all(rule: FleetSelection, register: Register, feature: str, *keys: str) -> None:
    """Refuse a rule unless each of its fleets has a feature."""
    if fleet := first_without(feature, rule.fleet_mask(register), register):
        raise SettingError(f"needs {feature} for {fleet}. Add that, or leave the fleet out.", *keys)


def first_without(feature: str, fleets: Mask, register: Register) -> str | None:
    """The name of the first of some fleets that lacks a feature."""
    lacking = fleets & np.logical_not(register.features.get(feature, False))
    return register.dimensions.fleets[lacking.argmax()] if lacking.any() else None
