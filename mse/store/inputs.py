"""Copies of all that a run was made from, so that its folder alone can repeat it."""

from collections.abc import Container, Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from mse.errors import UserError
from mse.files.tables import read_table
from mse.files.yaml_writing import plain_settings, yaml_text
from mse.measures.measure import registered
from mse.scenario.plugin_code import digest_of
from mse.scenario.plugins import (
    components_in,
    describe,
    function_sources,
    refuse_stand_ins,
    sources,
)
from mse.scenario.scenario import Tables
from mse.scenario.settings import StudySettings
from mse.store.plan import RunPlan
from operating_model.interface.recording import coordinates
from operating_model.interface.settings.numerals import Numeral, as_number
from operating_model.interface.settings.scope import Table, all_labels

SCENARIO = "scenario.yaml"
_NOT_SIMULATED = set(StudySettings.model_fields) - {"regimes", "sweep", "worlds", "detail"}


def _table_digest(table: Table) -> str:
    return digest_of(table.rows)


def fingerprint_of(settings: Any, tables: Tables, names: Container[str] = ()) -> str:
    """Folders without checksums are checked by this digest, so it must stay as it is.

    The spelling of a number does not count, unless it is one of the `names`.
    """
    sheets: dict[str, list[str]] = {}
    for (file, _), table in tables.items():
        sheets.setdefault(file, []).append(_table_digest(table))

    def counted(value: Any) -> Any:
        if isinstance(value, Numeral):
            return value.text if value.text in names else as_number(value)
        is_table = isinstance(value, str) and value in sheets
        return digest_of(sorted(sheets[value])) if is_table else value

    content = plain_settings(settings, counted)
    for axis in content.get("sweep", {}).values():
        axis.pop("weights", None)
    for world in filter(None, content.get("worlds", {}).values()):
        for key in ("weight", "robustness", "description"):
            world.pop(key, None)
    return digest_of([(key, content[key]) for key in sorted(content.keys() - _NOT_SIMULATED)])


def _names_in(folder: str, files: Iterable[str]) -> dict[str, str]:
    """A place for each file's copy. One whose name is taken goes in a numbered folder."""
    names: dict[str, str] = {}
    for file in files:
        name = PurePosixPath(folder, Path(file).name)
        if str(name).casefold() in map(str.casefold, names.values()):
            name = PurePosixPath(folder, str(len(names)), name.name)
        names[file] = str(name)
    return names


class Inputs:
    """A run's scenario, tables and plugins. Making it checks every point of the sweep."""

    def __init__(self, plan: RunPlan) -> None:
        self._scenario, self._seed = plan.scenario, plan.seed
        self._replicates = None if plan.deterministic else plan.replicates
        found = components_in(self._scenario.settings)
        refuse_stand_ins(found)
        shared = coordinates(self._scenario.dimensions)
        self.varying_dimensions: set[str] = set()
        """The dimensions whose labels differ from point to point, such as swept periods."""
        for point in range(len(plan.sweep)):
            scenario = plan.sweep.scenario_at(point)
            found += components_in([scenario.settings, *scenario.fisheries.values()])
            own = coordinates(scenario.dimensions)
            self.varying_dimensions |= {name for name in shared if own[name] != shared[name]}
        self.components = list(dict.fromkeys(found))
        """The plugin classes that the run needs."""
        self._tables = _names_in("tables", sorted({file for file, _ in self._scenario.tables}))
        code = {kind: sources(kind) for kind in self.components}
        own_measures = (each for each in registered().values() if not each.is_built_in)
        formulas = [function_sources(each.formula, each.name) for each in own_measures]
        self._sources = {
            file: text for files in (*code.values(), *formulas) for file, text in files.items()
        }
        self._code = _names_in("plugins", self._sources)
        self.plugins = tuple(
            replace(describe(kind), file=next((self._code[file] for file in files), None))
            for kind, files in code.items()
        )
        self.measure_files = tuple(
            dict.fromkeys(self._code[next(iter(files))] for files in formulas if files)
        )

    @property
    def names(self) -> tuple[str, ...]:
        """Where the copies go, within the folder."""
        return (SCENARIO, *self._tables.values(), *self._code.values())

    @property
    def originals(self) -> set[Path]:
        written = {file for file, _ in self._scenario.document.places.values()}
        return {Path(file).resolve() for file in (*written, *self._tables, *self._code)}

    @property
    def fingerprint(self) -> str:
        """A digest of the simulated settings and tables. Paths, titles and weights do not count."""
        scenario = self._scenario
        return fingerprint_of(
            scenario.document.content, scenario.tables, all_labels(scenario.dimensions)
        )

    def copies(self) -> dict[str, bytes]:
        """The content of each file in `names`."""
        for (file, sheet), table in self._scenario.tables.items():
            if _table_digest(read_table(Path(file), sheet)) != _table_digest(table):
                raise UserError(f"{file} has changed since the scenario was loaded. Load it again.")
        return {
            SCENARIO: self._resolved().encode(),
            **{name: Path(file).read_bytes() for file, name in self._tables.items()},
            **{name: self._sources[file] for file, name in self._code.items()},
        }

    def _resolved(self) -> str:
        def copy_of(value: Any) -> Any:
            return self._tables.get(value, value) if isinstance(value, str) else value

        content = plain_settings(self._scenario.document.content, copy_of)
        content["seed"] = self._seed
        if self._replicates is not None:
            content["replicates"] = self._replicates
        return yaml_text(content)
