"""A scenario that has been checked, with everything that it needs to run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mse.errors import Problem, ScenarioError
from mse.reading.documents import Document
from mse.reading.tables import read_table
from mse.scenario.merging import merge, with_setting
from mse.scenario.outline import outline
from mse.scenario.settings import Regime, ScenarioSettings
from mse.scenario.validation import problem_at, validate
from operating_model.fishery import Fishery
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.scope import Scope, SettingError, Table
from operating_model.interface.settings import name_sources

Tables = dict[tuple[str, str | None], Table]


class Scenario:
    """A fishery and the regimes to compare on it. Get one from `mse.load`."""

    def __init__(self, document: Document, name: str, tables: Tables | None = None) -> None:
        self.name = name
        self.document = document
        """What was written, after `extends` and any changes, with tables by their full paths."""
        self.tables: Tables = dict(tables or {})
        """Every table that the scenario uses, by file and sheet."""
        self.settings = validate(ScenarioSettings, document, self._scope(document))
        self.fisheries = {
            name: self._fishery(name, regime) for name, regime in self.regimes.items()
        }
        """The true world under each regime."""
        problems = []
        for name, regime in self.regimes.items():
            name_sources(regime)
            fishery = self.fisheries[name]
            remit = regime.remit(fishery.facts, fishery.fleet_register, fishery.years.managed_from)
            for error in regime.problems(remit):
                problems.append(problem_at(document, ("regimes", name, *error.keys), str(error)))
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

    def _scope(self, document: Document) -> Scope:
        return Scope(outline(document.content), self._table)

    def _table(self, file: str, sheet: str | None) -> Table:
        if (file, sheet) not in self.tables:
            try:
                self.tables[file, sheet] = read_table(Path(file), sheet)
            except ScenarioError as error:
                raise SettingError(f"has a faulty table: {error}") from None
        return self.tables[file, sheet]

    def _fishery(self, name: str, regime: Regime) -> Fishery:
        if not regime.override:
            return self.settings
        prefix = ("regimes", name, "override")
        world = {k: v for k, v in self.document.content.items() if k in Fishery.model_fields}
        own = {k[3:]: place for k, place in self.document.places.items() if k[:3] == prefix}
        document = Document(merge(world, regime.override), self.document.places | own)
        fishery = validate(Fishery, document, self._scope(document))
        if fishery.dimensions != self.dimensions or fishery.currency != self.settings.currency:
            message = "cannot change the years, periods, areas, ages, currency or any label."
            problem: Problem = problem_at(self.document, prefix, message)
            raise ScenarioError([problem])
        return fishery
