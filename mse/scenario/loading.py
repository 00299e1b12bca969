"""Reads a scenario from its file, and from the files that it extends."""

import copy
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from mse.errors import Problem, ScenarioError, UserError, in_file_order
from mse.files.documents import Document, read_yaml
from mse.files.text import EXTENDS_DEPTH
from mse.scenario.bundled import find_scenario
from mse.scenario.changes import (
    absolute_table_paths,
    with_changes,
    with_parts_expanded,
)
from mse.scenario.parts import extended_by, is_about_parts
from mse.scenario.plugins import load_entry_points
from mse.scenario.scenario import Scenario
from mse.scenario.sweep import Sweep
from operating_model.interface.settings.scope import closest


def _misspelt_removals(base: Document, document: Document) -> Iterator[Problem]:
    """Find misspelt removals of regimes: `name: null` would add a regime with no rules."""
    inherited, own = (side.content.get("regimes") for side in (base, document))
    if isinstance(inherited, dict) and isinstance(own, dict):
        for name in own:
            meant = closest(name, inherited.keys() - own.keys())
            if own[name] is None and name not in inherited and meant is not None:
                message = (
                    f'regimes.{name} removes nothing. Did you mean "{meant}"? '
                    "For a new regime with no rules, write {}."
                )
                yield document.problem(("regimes", name), message)


def _extended(
    document: Document, folder: Path, seen: tuple[Path, ...], faults: list[Problem]
) -> Document:
    if not isinstance(document.content, Mapping):
        message = "a scenario is a mapping with `years`, `stocks` and `fleets`, or with `extends`."
        raise ScenarioError([document.problem((), message)])
    document = Document(absolute_table_paths(document.content, folder), document.places)
    if "extends" not in document.content:
        return document
    try:
        if not isinstance(name := document.content.pop("extends"), str | Path):
            raise UserError("name one file or bundled scenario, as in `extends: baltic`.")
        if len(seen) > EXTENDS_DEPTH:
            raise UserError(f"the chain is longer than {EXTENDS_DEPTH} files. Merge some.")
        path = find_scenario(name, folder)
    except UserError as error:
        raise ScenarioError([document.problem(("extends",), f"extends: {error}")]) from None
    if path.resolve() in seen:
        chain = " > ".join(file.name for file in (*seen, path))
        message = f"extends goes round in a circle: {chain}. Remove one `extends`."
        raise ScenarioError([document.problem(("extends",), message)])
    base = _extended(read_yaml(path, faults), path.parent, (*seen, path.resolve()), faults)
    faults += _misspelt_removals(base, document)
    return extended_by(base, document)


def _scenario(
    source: str | Path | Mapping[str, Any], changes: Mapping[str, Any], faults: list[Problem]
) -> Scenario:
    """Read, merge and check. `faults` collects the errors in the YAML that are not fatal."""
    if isinstance(source, Mapping):
        name, document = "scenario", _extended(Document(copy.deepcopy(source)), Path(), (), faults)
    else:
        path = find_scenario(source)
        name = path.resolve().parent.name if path.stem == "scenario" else path.stem
        document = _extended(read_yaml(path, faults), path.parent, (path.resolve(),), faults)
    to_parts = {dotted: value for dotted, value in changes.items() if is_about_parts(dotted)}
    document = with_parts_expanded(document, to_parts)
    document = with_changes(document, {k: v for k, v in changes.items() if k not in to_parts})
    return Scenario(document, name)


def load(
    source: str | Path | Mapping[str, Any], changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Read and check a scenario: a file, the name of a bundled one, or a mapping of settings.

    `changes` replaces settings by their paths, as in `{"stocks.cod.natural_mortality": 0.3}`.
    """
    load_entry_points()
    faults: list[Problem] = []
    try:
        scenario = _scenario(source, changes or {}, faults)
        Sweep(scenario).check()
    except ScenarioError as error:
        if not faults:
            raise
        faults += error.problems
    if faults:
        raise ScenarioError(sorted(faults, key=in_file_order))
    return scenario
