"""Reads a scenario's labels before it is checked, so that all else can be checked against them."""

import math
from collections.abc import Iterator
from typing import Any

from mse.reading.documents import Keys
from operating_model.interface.dimensions import ONLY_AREA, Dimensions, FleetLabels
from operating_model.interface.scope import SettingError

MOST = {"years": 1000, "areas": 1000, "stocks": 200, "fleets": 2000, "regimes": 200}
MOST_CELLS = 200_000_000
MOST_LINKS = 20_000_000
MOST_POINTS = 100_000


def _mapping(written: Any) -> dict[Any, Any]:
    return written if isinstance(written, dict) else {}


def _whole(written: Any) -> int | None:
    """As validation will read it, where 4.0 and "4" are both 4."""
    try:
        number = float(written)
    except (TypeError, ValueError, OverflowError):
        return None
    return int(number) if number.is_integer() and not isinstance(written, bool) else None


def _fleet(name: Any, written: Any) -> FleetLabels:
    fleet = _mapping(written)
    country, gear, size = (fleet.get(key) for key in ("country", "gear", "size"))
    labels = (None if label is None else str(label) for label in (country, gear, size))
    return FleetLabels(str(name), tuple(map(str, _mapping(fleet.get("riggings")))), *labels)


class Outline:
    """The dimensions that a scenario states. Faulty ones are left for validation to name."""

    def __init__(self, content: dict[Any, Any]) -> None:
        self._content = content
        self.guessed: list[Keys] = []
        """The settings that could not be read, and so have a stand-in."""
        stocks, fleets = (self._named(key) for key in ("stocks", "fleets"))
        self.dimensions = Dimensions(
            years=self._span(content.get("years"), 9999, "years"),
            periods=self._periods(),
            areas=self._areas(),
            ages={
                str(name): self._span(_mapping(stock).get("ages"), 200, "stocks", name, "ages")
                for name, stock in stocks.items()
            },
            fleet_labels=tuple(_fleet(*item) for item in fleets.items()),
            ports=tuple(map(str, _mapping(content.get("ports")))),
        )

    def _named(self, key: str) -> dict[Any, Any]:
        if not (members := _mapping(self._content.get(key))):
            self.guessed.append((key,))
        return members

    def _span(self, written: Any, most: int, *keys: Any) -> range:
        first, last = (_whole(_mapping(written).get(key)) for key in ("first", "last"))
        if first is not None and last is not None and 0 <= first <= last <= most:
            return range(first, last + 1)
        self.guessed.append(keys)
        return range(1)

    def _periods(self) -> int:
        periods = _whole(self._content.get("periods", 1))
        if periods is not None and periods in (1, 2, 3, 4, 6, 12):
            return periods
        self.guessed.append(("periods",))
        return 1

    def _areas(self) -> tuple[str, ...]:
        written = self._content.get("areas", ONLY_AREA)
        names = list(written) if isinstance(written, list | tuple) else [written]
        areas = tuple(dict.fromkeys(map(str, names)))
        if not names or any(name is None or isinstance(name, dict | list) for name in names):
            self.guessed.append(("areas",))
        return areas or (ONLY_AREA,)

    def excesses(self) -> Iterator[SettingError]:
        """Each way in which the model is larger than can be simulated."""
        dimensions = self.dimensions
        for key, most in MOST.items():
            count = len(getattr(dimensions, key, _mapping(self._content.get(key))))
            if count > most:
                yield SettingError(f"has {count:,} {key}, and the limit is {most:,}.", key)
        fleets, riggings, areas = dimensions.cells
        steps = len(dimensions.years) * dimensions.periods
        ages = sum(map(len, dimensions.ages.values()))
        sweep = _mapping(self._content.get("sweep")).values()
        axes = [_mapping(axis).get("values") for axis in sweep]
        for what, count, most in (
            (
                "years x periods x areas x (ages + riggings)",
                steps * areas * (ages + fleets * riggings),
                MOST_CELLS,
            ),
            (
                "riggings x (ages + stocks x areas)",
                fleets * riggings * (ages + len(dimensions.ages) * areas),
                MOST_LINKS,
            ),
            (
                "the number of points in its sweep",
                math.prod(len(values) for values in axes if isinstance(values, list | dict)),
                MOST_POINTS,
            ),
        ):
            if count > most:
                yield SettingError(f"is too large: {what} is above {most:,}. Use fewer.")
