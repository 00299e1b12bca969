"""Reads a results folder's copies of its inputs, having checked that they are the run's own."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from mse.errors import Problem, ScenarioError, UserError
from mse.files.documents import Document, read_yaml
from mse.files.text import is_file, locate
from mse.scenario import loading
from mse.scenario.changes import absolute_table_paths
from mse.scenario.plugins import class_for, registered
from mse.scenario.scenario import Scenario
from mse.scenario.sweep import Sweep
from mse.store.damage import DamageError, check_file
from mse.store.inputs import SCENARIO, fingerprint_of
from mse.store.layout import STORE
from mse.store.record import RECORD, Record


def _is_plugin(name: str) -> bool:
    return name.startswith("plugins/")


def check_copies(folder: Path, record: Record, with_plugins: bool = True) -> None:
    for name, expected in record.checksums.items():
        if with_plugins or not _is_plugin(name):
            check_file(folder, name, expected)


def _read_sweep(folder: Path, record: Record) -> Sweep:
    written = read_yaml(folder / SCENARIO)
    if not isinstance(written.content, Mapping):
        raise DamageError.of(folder / SCENARIO, "it holds no scenario")
    document = Document(absolute_table_paths(written.content, folder), written.places)
    components = [class_for(plugin, folder) for plugin in record.plugins]
    with registered(components):
        return Sweep(Scenario(document, record.name), components)


def stored_sweep(folder: Path, record: Record) -> Sweep:
    """A folder's scenario, read without running any code of its plugins."""
    check_copies(folder, record, with_plugins=False)
    for name in filter(_is_plugin, record.checksums):
        try:
            check_file(folder, name, record.checksums[name])
        except DamageError as error:
            warnings.warn(f"{error} The results do not need it.", stacklevel=3)
    if record.checksums:
        return _read_sweep(folder, record)
    suspects = ", ".join(name for name in record.files if not _is_plugin(name))
    try:
        sweep = _read_sweep(folder, record)
        if record.fingerprint and not _fits_record(folder, record, sweep):
            raise DamageError(
                f"{folder} is damaged: {RECORD} does not fit {suspects}. "
                "Restore them from a backup, or run again with --overwrite. To open the folder "
                f'as it is, set its fingerprint to "" in {RECORD}.'
            )
    except ScenarioError as error:
        remedy = f"if one of {RECORD}, {suspects} is damaged, restore it, or run with --overwrite."
        problem = Problem(str(folder), None, remedy)
        raise ScenarioError([*error.problems, problem]) from None
    return sweep


def _fits_record(folder: Path, record: Record, sweep: Sweep) -> bool:
    """Hold copies that have no checksums against all that the record says of them."""
    scenario, settings = sweep.base, sweep.base.settings
    if (
        settings.seed != record.seed
        or not (record.deterministic or settings.replicates <= record.replicates)
        or sweep.weights != record.weights
    ):
        return False
    if fingerprint_of(scenario.document.content, scenario.tables) == record.fingerprint:
        return True
    sweep.check()  # Reads the tables that only some points use.
    contents = [scenario.document.content]
    with suppress(YAMLError):  # The first release took some names for numbers, as plain YAML does.
        plain = YAML(typ="safe", pure=True).load(folder / SCENARIO)
        contents.append(absolute_table_paths(plain, folder))
    return any(fingerprint_of(each, scenario.tables) == record.fingerprint for each in contents)


def check_source(source: object, with_plugins: bool = False) -> None:
    """Refuse a results folder as a scenario if its copies are damaged. Anything else passes."""
    if not isinstance(source, str | Path):
        return
    folder = locate(Path(), str(source))
    if is_file(folder / RECORD) and (folder / STORE).exists():
        try:
            record = Record.read(folder)
            if record.checksums:
                check_copies(folder, record, with_plugins)
            else:
                with suppress(ScenarioError):  # Loading will list the problems.
                    stored_sweep(folder, record)
        except DamageError as error:
            hint = f"To use its scenario as it now is, name {folder / SCENARIO}."
            raise UserError(f"{error} {hint}") from None


@wraps(loading.load, assigned=["__doc__"])
def load(
    source: str | Path | Mapping[str, Any], changes: Mapping[str, Any] | None = None
) -> Scenario:
    check_source(source)
    return loading.load(source, changes)
