"""A scenario that has been checked, with everything that it needs to run."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from mse.errors import Problem, ScenarioError, in_file_order
from mse.files.documents import Document, Keys
from mse.files.tables import read_table
from mse.files.text import PROBLEMS
from mse.scenario.merging import merge, with_setting
from mse.scenario.settings import Regime, ScenarioSettings
from mse.scenario.validation import Checked, FormError, Salvage, attempt, placed, problem_at
from operating_model.fishery import Fishery
from operating_model.interface.dimensions import ONLY_AREA, Dimensions, FleetLabels
from operating_model.interface.settings.base import name_sources
from operating_model.interface.settings.scope import Scope, SettingError, Table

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


Tables = dict[tuple[str, str | None], Table]


def _unmet_needs(name: str, regime: Regime, fishery: Fishery) -> Iterator[SettingError]:
    """What a regime's assessments and rules need, and the fishery lacks."""
    remit = regime.remit(fishery.facts, fishery.fleet_register, fishery.years.managed_from)
    for error in regime.problems(remit):
        yield SettingError(str(error), "regimes", name, *error.keys)


def _needs_that_show(salvaged: ScenarioSettings) -> list[SettingError]:
    """The unmet needs that can be told in spite of a scenario's other faults."""
    needs: list[SettingError] = []
    with suppress(Exception):
        for name, regime in salvaged.regimes.items():
            with suppress(Exception):
                needs.extend(() if regime.override else _unmet_needs(name, regime, salvaged))
    return [need for need in needs if not str(need).startswith("could not be verified")]


def _stands_anyway(fault: SettingError, outline: Outline) -> bool:
    """Whether a fault is one whatever the dimensions that could not be read turn out to be."""
    steps = tuple(map(str, fault.keys))
    return isinstance(fault, FormError) or any(
        steps[: len(keys)] == tuple(map(str, keys)) for keys in outline.guessed
    )


class Scenario:
    """A fishery and the regimes to compare on it. Get one from `mse.load`."""

    def __init__(self, document: Document, name: str, tables: Tables | None = None) -> None:
        self.name = name
        self.document = document
        """What was written, after `extends` and any changes, with tables by their full paths."""
        self.tables: Tables = dict(tables or {})
        """Every table that the scenario uses, by file and sheet."""
        self._unreadable: dict[tuple[str, str | None], str] = {}
        self.settings = self._checked(ScenarioSettings, document)
        self.fisheries: dict[str, Fishery] = {}
        """The true world under each regime."""
        problems: list[Problem] = []
        for name, regime in self.regimes.items():
            name_sources(regime)
            try:
                self.fisheries[name] = self._fishery(name, regime)
            except ScenarioError as error:
                problems += error.problems
            else:
                problems += placed(document, _unmet_needs(name, regime, self.fisheries[name]))
        if problems:
            raise ScenarioError(problems)

    def __repr__(self) -> str:
        return f"<Scenario {self.name}: regimes {', '.join(self.regimes)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, (self.document, self.name, self.tables)

    @property
    def title(self) -> str:
        return self.settings.title or self.name

    @property
    def dimensions(self) -> Dimensions:
        return self.settings.dimensions

    @property
    def regimes(self) -> Mapping[str, Regime]:
        return self.settings.regimes

    def with_settings(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with some settings replaced, each named by a path such as `stocks.cod.price`."""
        document = self.document
        for dotted, value in changes.items():
            document = with_setting(document, dotted, value, f"setting {dotted}")
        return Scenario(document, self.name, self.tables)

    def _checked(self, kind: type[Checked], document: Document) -> Checked:
        outline = Outline(document.content)
        if excesses := list(outline.excesses()):
            raise ScenarioError(placed(document, excesses))
        settings = attempt(kind, document.content, Scope(outline.dimensions, self._table))
        if not isinstance(settings, list):
            return settings
        if outline.guessed:
            faults = [fault for fault in settings if _stands_anyway(fault, outline)] or settings
        elif len(settings) >= PROBLEMS:
            faults = settings
        else:
            salvage = Salvage(kind, document.content, Scope(outline.dimensions, self._table))
            faults = [*settings, *salvage.faults(), *_needs_that_show(salvage.settings)]
        raise ScenarioError(sorted(placed(document, faults), key=in_file_order))

    def _table(self, file: str, sheet: str | None) -> Table:
        if (file, sheet) in self._unreadable:
            raise SettingError(self._unreadable[file, sheet])
        if (file, sheet) not in self.tables:
            try:
                self.tables[file, sheet] = read_table(Path(file), sheet)
            except ScenarioError as error:
                self._unreadable[file, sheet] = f"cannot use {error}"
                raise SettingError(self._unreadable[file, sheet]) from None
        return self.tables[file, sheet]

    def _fishery(self, name: str, regime: Regime) -> Fishery:
        if not regime.override:
            return self.settings
        prefix = ("regimes", name, "override")
        world = {k: v for k, v in self.document.content.items() if k in Fishery.model_fields}
        own = {k[3:]: place for k, place in self.document.places.items() if k[:3] == prefix}
        document = Document(merge(world, regime.override), self.document.places | own)
        fishery = self._checked(Fishery, document)
        if fishery.dimensions != self.dimensions or fishery.currency != self.settings.currency:
            message = "cannot change the years, periods, areas, ages, currency or any label."
            problem: Problem = problem_at(self.document, prefix, message)
            raise ScenarioError([problem])
        return fishery
