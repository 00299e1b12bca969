"""What a fleet whose fishing is imposed may leave unsaid.

Such a fleet is given one nominal vessel and one nominal day a year. Closures, quotas and limits on
effort then act on it as they do on any other.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from operating_model.interface.settings.scope import SettingError, current_scope

_NEED_REAL_DAYS = ("behaviour", "costs", "crew", "dynamics", "max_days", "other_revenue")
_ADD_DAYS = "needs the fleet's `effort.days`. Add them, or remove it."


def with_defaults(fleet: Mapping[str, Any]) -> Mapping[str, Any]:
    """A fleet as it was written, with the vessels, effort and compliance that it can do without.

    It has yet to be checked, so anything that is malformed is left for the checks to name.
    """
    catches = list(_catches(fleet))
    effort = fleet.get("effort", {})
    imposed = bool(catches) and not any(c.keys() & {"catchability", "efficiency"} for c in catches)
    nominal = (
        imposed and isinstance(effort, Mapping) and not effort.keys() & {"days", "days_by_area"}
    )
    if nominal:
        for key in _NEED_REAL_DAYS:
            if fleet.get(key):
                raise SettingError(_ADD_DAYS, key)
        if effort.get("recreational"):
            raise SettingError(_ADD_DAYS, "effort", "recreational")
        everywhere = {"areas": 1 / len(current_scope().dimensions.areas)}
        grounds = {} if effort.keys() & {"areas", "density"} else everywhere
        fleet = {"vessels": 1, **fleet, "effort": {"days": 1, **grounds, **effort}}

    compliance = fleet.get("compliance", {})
    if not (nominal or any(map(_imposes_tonnes, catches))) or not isinstance(compliance, Mapping):
        return fleet
    if compliance.get("response") == "adjust_effort":
        raise SettingError(
            "cannot be `adjust_effort`, since the fleet's fishing is imposed. "
            "Use `stop_when_taken`, `discard` or `hide`.",
            "compliance",
            "response",
        )
    return {**fleet, "compliance": {"response": "stop_when_taken", **compliance}}


def _mapping(written: object) -> Mapping[Any, Any]:
    return written if isinstance(written, Mapping) else {}


def _catches(fleet: Mapping[str, Any]) -> Iterator[dict[Any, Any]]:
    for rigging in _mapping(fleet.get("riggings")).values():
        for catch in _mapping(_mapping(rigging).get("catches")).values():
            yield {key: value for key, value in _mapping(catch).items() if value is not None}


def _imposes_tonnes(catch: Mapping[Any, Any]) -> bool:
    return bool(_mapping(catch.get("imposed")).keys() & {"tonnes", "tonnes_by_area"})
