"""Effort that is stated as the days in each area, as logbooks give it (Atlantis 15.5.7)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from operating_model.interface.numerics.arrays import Array, normalise
from operating_model.interface.settings.parameters import Over
from operating_model.interface.settings.scope import SettingError, current_scope, under

DAYS_BY_AREA = Over("period", "area", amounts="area")


def as_days_and_shares(effort: Mapping[str, Any]) -> dict[str, Any]:
    """Effort as written, with the `days`, `periods` and `areas` that `days_by_area` gives."""
    per_period = effort.get("per") == "period"
    for key in ("days", "areas", "density", *(["periods"] if per_period else [])):
        if effort.get(key) is not None:
            raise SettingError("follows from `days_by_area`. Remove it.", key)
    with under("days_by_area"):
        days = _read(effort["days_by_area"], per_period)
    by_period = days.sum(axis=2)
    derived = {
        "days": _written(by_period.sum(axis=1), "year"),
        "areas": _written(_shares(days), "year", "period", "area"),
    }
    if per_period:
        derived["periods"] = _written(_shares(by_period), "year", "period")
    return {**effort, **derived}


def _read(written: object, per_period: bool) -> Array:
    """(year, period, area), with one year if all agree, and one period if the days are a year's."""
    parameter, dimensions = DAYS_BY_AREA.read(written), current_scope().dimensions
    if parameter.is_random:
        raise SettingError("cannot be random. Give `days` a distribution, and the shares apart.")
    days = parameter.central()[0]
    if days.shape[1] > 1 and not per_period:
        raise SettingError(
            "changes within the year. Add `per: period` if each figure is one period's."
        )
    periods = dimensions.periods if per_period else 1
    return np.broadcast_to(days, (len(days), periods, len(dimensions.areas)))


def _shares(days: Array) -> Array:
    """Along the last axis. Where there are no days, any shares will do."""
    return normalise(np.where(days.any(axis=-1, keepdims=True), days, 1))


def _written(values: Array, *names: str) -> object:
    """An array as a parameter would be written."""
    if not names:
        return float(values)
    items = [_written(row, *names[1:]) for row in values]
    return items[0] if len(items) == 1 else {names[0]: items}
