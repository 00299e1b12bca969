"""Refusing a rule that its fleets give nothing to act on."""

import numpy as np

from operating_model.interface.scope import SettingError
from operating_model.interface.selection import FleetSelection, Register


def require_of_any(rule: FleetSelection, register: Register, feature: str, *keys: str) -> None:
    """Refuse a rule unless at least one of its fleets has a feature."""
    if not (rule.fleet_mask(register) & register.features.get(feature, False)).any():
        raise SettingError(f"has no effect unless one of its fleets has {feature}.", *keys)


def require_of_all(rule: FleetSelection, register: Register, feature: str, *keys: str) -> None:
    """Refuse a rule unless each of its fleets has a feature."""
    lacking = rule.fleet_mask(register) & np.logical_not(register.features.get(feature, False))
    if lacking.any():
        fleet = register.dimensions.fleets[lacking.argmax()]
        raise SettingError(f"needs {feature} for {fleet}. Add that, or leave the fleet out.", *keys)
