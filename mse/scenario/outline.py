"""Reads a scenario's labels before it is checked, so that all else can be checked against them."""

from typing import Any

from operating_model.interface.dimensions import ONLY_AREA, Dimensions, FleetLabels


def _mapping(written: Any) -> dict[Any, Any]:
    return written if isinstance(written, dict) else {}


def _span(written: Any, most: int) -> range | None:
    first, last = (_mapping(written).get(key) for key in ("first", "last"))
    if isinstance(first, int) and isinstance(last, int) and 0 <= first <= last <= most:
        return range(first, last + 1)
    return None


def _fleet(name: Any, written: Any) -> FleetLabels:
    fleet = _mapping(written)
    country, gear, size = (fleet.get(key) for key in ("country", "gear", "size"))
    labels = (None if label is None else str(label) for label in (country, gear, size))
    return FleetLabels(str(name), tuple(map(str, _mapping(fleet.get("riggings")))), *labels)


def outline(content: dict[Any, Any]) -> Dimensions:
    """The dimensions that a scenario states. Faulty ones are left for validation to name."""
    periods, areas = content.get("periods", 1), content.get("areas", ONLY_AREA)
    return Dimensions(
        years=_span(content.get("years"), 9999) or range(1),
        periods=periods if periods in (1, 2, 3, 4, 6, 12) else 1,
        areas=tuple(map(str, areas if isinstance(areas, list) and areas else [areas])),
        ages={
            str(name): _span(_mapping(stock).get("ages"), 200) or range(1)
            for name, stock in _mapping(content.get("stocks")).items()
        },
        fleet_labels=tuple(_fleet(*item) for item in _mapping(content.get("fleets")).items()),
        ports=tuple(map(str, _mapping(content.get("ports")))),
    )
