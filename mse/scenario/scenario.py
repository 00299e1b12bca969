"""A scenario that has been checked, with everything that it needs to run."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from management_model.random_sources import name_common_sources
from mse.errors import Problem, ScenarioError, in_file_order
from mse.files.documents import Document
from mse.files.tables import read_table
from mse.files.text import PROBLEMS
from mse.scenario.changes import with_changes
from mse.scenario.merging import merge
from mse.scenario.settings import Regime, ScenarioSettings, StudySettings
from mse.scenario.validation import (
    Checked,
    ErrorRecovery,
    StatedDimensions,
    as_problems,
    problem_at,
    try_validate,
)
from operating_model.fishery import Fishery
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.settings.scope import Scope, SettingError, Table

Tables = dict[tuple[str, str | None], Table]


def _unmet_needs(name: str, regime: Regime, fishery: Fishery) -> Iterator[SettingError]:
    """What a regime's assessments and rules need, and the fishery lacks."""
    remit = regime.remit(fishery.facts, fishery.fleet_register, fishery.years.managed_from)
    for error in regime.problems(remit):
        yield SettingError(str(error), "regimes", name, *error.keys)


def _unmet_needs_after_errors(recovered: ScenarioSettings) -> list[SettingError]:
    """The unmet needs that can be found in the valid parts of a faulty scenario."""
    needs: list[SettingError] = []
    with suppress(Exception):
        for name, regime in recovered.regimes.items():
            with suppress(Exception):
                needs.extend(() if regime.override else _unmet_needs(name, regime, recovered))
    return [need for need in needs if not str(need).startswith("could not be verified")]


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
        name_common_sources(self.regimes.values())
        for name, regime in self.regimes.items():
            try:
                self.fisheries[name] = self._fishery(name, regime)
            except ScenarioError as error:
                problems += error.problems
            else:
                problems += as_problems(document, _unmet_needs(name, regime, self.fisheries[name]))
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
        from mse.scenario.sweep import Sweep  # A sweep is made of scenarios.

        scenario = Scenario(with_changes(self.document, changes), self.name, self.tables)
        Sweep(scenario).check()
        return scenario

    def _checked(self, kind: type[Checked], document: Document) -> Checked:
        stated = StatedDimensions(document.content)
        if size_errors := list(stated.size_errors()):
            raise ScenarioError(as_problems(document, size_errors))
        settings = try_validate(kind, document.content, Scope(stated.dimensions, self._table))
        if not isinstance(settings, list):
            return settings
        if stated.guessed:
            faults = [fault for fault in settings if stated.is_certain(fault)] or settings
        elif len(settings) >= PROBLEMS:
            faults = settings
        else:
            recovery = ErrorRecovery(kind, document.content, Scope(stated.dimensions, self._table))
            faults = [*settings, *recovery.faults(), *_unmet_needs_after_errors(recovery.settings)]
        raise ScenarioError(sorted(as_problems(document, faults), key=in_file_order))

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
        for key in regime.override.keys() & StudySettings.model_fields.keys():
            message = "belongs to the whole run, and not to one regime's world. Move it to the top."
            raise ScenarioError([problem_at(self.document, (*prefix, key), message)])
        world = {k: v for k, v in self.document.content.items() if k in Fishery.model_fields}
        places = self.document.places.items()
        own = {k[3:]: place for k, place in places if tuple(map(str, k[:3])) == prefix}
        document = Document(merge(world, regime.override), self.document.places | own)
        fishery = self._checked(Fishery, document)
        if fishery.dimensions != self.dimensions or fishery.currency != self.settings.currency:
            message = "cannot change the years, periods, areas, ages, currency or any label."
            problem: Problem = problem_at(self.document, prefix, message)
            raise ScenarioError([problem])
        return fishery
