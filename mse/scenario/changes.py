"""Applies `--set` and its like to a scenario, and warns of the changes that come to nothing."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mse.errors import ScenarioError, UserError
from mse.files.documents import Document, Keys
from mse.files.text import locate
from mse.scenario.merging import find_keys, is_at, is_written, merge, with_setting
from mse.scenario.parts import USE, expand_parts, is_about_parts, paths_in_regimes
from operating_model.interface.settings.forms import TABLE_SUFFIXES
from operating_model.interface.settings.scope import closest

_PROSE = ("title", "description")


def absolute_table_paths(value: Any, folder: Path) -> Any:
    """Settings with every table named by its full path, as seen from `folder`."""
    if isinstance(value, Mapping):
        return {k: v if k in _PROSE else absolute_table_paths(v, folder) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [absolute_table_paths(item, folder) for item in value]
    if isinstance(value, str) and value.casefold().endswith(TABLE_SUFFIXES):
        return str(locate(folder, value).absolute())
    return value


def _with_change(document: Document, dotted: str, value: Any) -> Document:
    holder, _, last = dotted.rpartition(".")
    origin = f"setting {dotted}"
    if last == USE and str(value) in map(str, document.parts):
        dotted, value = holder, {USE: value}  # The part that was there has been written out.
    if value is None and not is_written(document.content, dotted):
        warnings.warn(f"there is no {dotted} to remove.", stacklevel=2)
    if last not in _PROSE:
        value = absolute_table_paths(value, Path())
    return with_setting(document, dotted, value, origin)


def with_parts_expanded(document: Document, changes: Mapping[str, Any]) -> Document:
    """A scenario with its `parts` written out, after the changes that are made to them."""
    expanded = expand_parts(document)
    for dotted, value in changes.items():
        document, before = _with_change(document, dotted, value), expanded
        expanded = expand_parts(document)
        if expanded.content == before.content:
            warnings.warn(f"setting {dotted} changes no regime of the files.", stacklevel=2)
    return expanded


def _warn_of_misspelt_regime(content: Any, keys: Keys, dotted: str) -> None:
    """A setting of a regime that is not there makes one, and leaves the regime that was meant."""
    regimes = _mappings_in(content, "regimes")
    is_new = keys[0] == "regimes" and len(keys) > 2 and keys[1] not in regimes
    if is_new and (meant := closest(keys[1], regimes)) is not None:
        message = f'setting {dotted} adds a regime "{keys[1]}". Did you mean "{meant}"?'
        warnings.warn(message, stacklevel=2)


def with_changes(document: Document, changes: Mapping[str, Any]) -> Document:
    """A scenario with settings replaced, one after another. They may `use` its parts."""
    made: dict[str, Keys] = {}
    for dotted, value in changes.items():
        if is_about_parts(dotted):
            raise UserError(f"{dotted}: the parts are written out already. Give this to mse.load.")
        keys = find_keys(document.content, dotted)
        _warn_of_misspelt_regime(document.content, keys, dotted)
        document = expand_parts(_with_change(document, dotted, value))
        for earlier, own in list(made.items()):
            if own[: len(keys)] == keys or not is_at(document.content, own):
                del made[earlier]
                if value is not None or not isinstance(keys[-1], int):  # Items of a list move up.
                    message = f"setting {earlier} has no effect, since {dotted} then replaces it."
                    warnings.warn(message, stacklevel=2)
        if value is not None and is_at(document.content, keys):
            made[dotted] = keys
    document = _with_paths_in_regimes(document)
    for dotted, keys in made.items():
        if reason := next(_replacers(document.content, keys), None):
            warnings.warn(f"setting {dotted} has no effect, since {reason}.", stacklevel=2)
    return document


def _with_paths_in_regimes(document: Document) -> Document:
    """Point the axes and worlds that set something in a part at the regimes that use it."""
    content = dict(document.content)
    for section in ("sweep", "worlds"):
        for name, entry in _mappings_in(content, section).items():
            written = entry.get("set")
            paths = list(map(str, written if isinstance(written, list | dict) else [written]))
            if not any(map(is_about_parts, paths)):
                continue
            try:
                found = {path: old for old in paths for path in paths_in_regimes(document, old)}
            except UserError as error:
                problem = document.problem((section, name, "set"), f"{section}.{name}.set: {error}")
                raise ScenarioError([problem]) from None
            is_world = isinstance(written, dict)
            own = {path: written[old] for path, old in found.items()} if is_world else list(found)
            content[section] = content[section] | {name: entry | {"set": own}}
    return replace(document, content=content)


def _mappings_in(content: Any, key: str) -> dict[Any, Any]:
    """The entries of a section that may not have been checked yet."""
    section = content.get(key)
    entries = section.items() if isinstance(section, dict) else ()
    return {name: entry if isinstance(entry, dict) else {} for name, entry in entries}


def _replacers(content: Any, keys: Keys) -> Iterator[str]:
    """Each reason why a setting is never simulated as it is written."""
    for name, axis in _mappings_in(content, "sweep").items():
        paths = axis.get("set")
        for dotted in paths if isinstance(paths, list) else [paths]:
            try:
                swept = find_keys(content, str(dotted))
            except UserError:  # The sweep's own check reports it.
                continue
            if keys[: len(swept)] == swept:
                yield f"the sweep over {name} replaces it"
    if is_overridden(content, keys, list(_mappings_in(content, "regimes"))):
        yield "every regime overrides it"


def is_overridden(content: Any, keys: Keys, regimes: Sequence[Any]) -> bool:
    """Whether a setting of the world is replaced by the `override` of each of these regimes."""

    def replaces(override: Any) -> bool:
        own = content
        for key in keys:
            if not isinstance(override, dict) or not isinstance(own, dict):
                return True
            override = {str(name): item for name, item in override.items()}
            if str(key) not in override:
                return key in own and key not in merge(own, override)
            own, override = own.get(key), override[str(key)]
        return not (isinstance(override, dict) and isinstance(own, dict))

    written = {str(name): regime for name, regime in _mappings_in(content, "regimes").items()}
    overrides = [written.get(str(name), {}).get("override") for name in regimes]
    return bool(overrides) and all(isinstance(own, dict) and replaces(own) for own in overrides)
