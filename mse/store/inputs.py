"""Copies of all that a run was made from, so that its folder alone can repeat it."""

import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from ruamel.yaml import YAML

from mse.errors import ScenarioError, UserError
from mse.files.documents import parse_yaml
from mse.files.tables import read_table
from mse.files.text import YAML_BYTES, YAML_VALUES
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
from operating_model.interface.settings.scope import Table

SCENARIO = "scenario.yaml"
_NOT_SIMULATED = set(StudySettings.model_fields) - {"regimes", "sweep", "detail"}


def _plain(value: Any, text: Callable[[str], str]) -> Any:
    """Settings in the types that YAML has, with every text passed through a function."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_plain(key, str): _plain(item, text) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, text) for item in value]
    return text(value) if isinstance(value, str) else value


def _table_digest(table: Table) -> str:
    return digest_of(table.rows)


def fingerprint_of(settings: Any, tables: Tables) -> str:
    """Folders without checksums are checked by this digest, so it must stay as it is."""
    sheets: dict[str, list[str]] = {}
    for (file, _), table in tables.items():
        sheets.setdefault(file, []).append(_table_digest(table))
    content = _plain(
        settings,
        lambda text: digest_of(sorted(sheets[text])) if text in sheets else text,
    )
    for axis in content.get("sweep", {}).values():
        axis.pop("weights", None)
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


def _within_limits(text: str) -> bytes:
    """Refuse a scenario too large to read back, as one from Python or `extends` may be."""
    content = text.encode()
    if len(content) > YAML_BYTES or _has_too_many_values(text):
        raise UserError(
            f"written out in full, the scenario is over {YAML_BYTES / 1e6:g} MB or "
            f"{YAML_VALUES:,} keys and values, so its results could not be opened again. "
            "Move long series to tables."
        )
    return content


def _has_too_many_values(text: str) -> bool:
    try:
        if len(text) > YAML_VALUES:  # Reading is slow, and a value takes a character.
            parse_yaml(text, SCENARIO)
    except ScenarioError:
        return True
    return False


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
        return fingerprint_of(self._scenario.document.content, self._scenario.tables)

    def copies(self) -> dict[str, bytes]:
        """The content of each file in `names`."""
        for (file, sheet), table in self._scenario.tables.items():
            if _table_digest(read_table(Path(file), sheet)) != _table_digest(table):
                raise UserError(f"{file} has changed since the scenario was loaded. Load it again.")
        return {
            SCENARIO: _within_limits(self._resolved()),
            **{name: Path(file).read_bytes() for file, name in self._tables.items()},
            **{name: self._sources[file] for file, name in self._code.items()},
        }

    def _resolved(self) -> str:
        content = _plain(self._scenario.document.content, lambda text: self._tables.get(text, text))
        content["seed"] = self._seed
        if self._replicates is not None:
            content["replicates"] = self._replicates
        yaml, text = YAML(typ="safe", pure=True), io.StringIO()
        yaml.representer.sort_base_mapping_type_on_output = False
        yaml.width = 100
        yaml.dump(content, text)
        return text.getvalue()
