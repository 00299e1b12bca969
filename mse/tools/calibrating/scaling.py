"""Finds settings by their paths, and multiplies them in whatever form they were written."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, TypeGuard

from mse.files.documents import Document, Keys
from mse.scenario.scenario import Scenario
from operating_model.interface.settings.scope import SettingError, unknown

DIGITS = 6
"""Of the numbers that a calibration writes."""


def is_number(written: object) -> TypeGuard[float]:
    return isinstance(written, int | float) and not isinstance(written, bool)


def dotted(keys: Keys) -> str:
    return ".".join(map(str, keys))


def written_at(scenario: Scenario, keys: Keys) -> Any:
    """What the scenario says under some keys. None if it leaves the last one out."""
    content = scenario.document.content
    for key in keys:
        content = {str(name): item for name, item in _children(content).items()}.get(str(key))
    return content


def changed(scenario: Scenario, changes: Mapping[Keys, Any]) -> Scenario:
    """A scenario with some settings replaced whole, or removed by None.

    Each keeps its place in the user's file, which also makes this quick enough for every trial.
    """
    content = scenario.document.content
    for keys, value in changes.items():
        content = _replaced(content, keys, value)
    return Scenario(Document(content, scenario.document.places), scenario.name, scenario.tables)


def _replaced(content: Any, keys: Keys, value: Any) -> Any:
    if not keys:
        return value
    items = dict(_children(content))
    key = next((name for name in items if str(name) == str(keys[0])), keys[0])
    items[key] = _replaced(items.get(key), keys[1:], value)
    if items[key] is None:
        del items[key]
    return list(items.values()) if isinstance(content, list) else items


def _children(content: Any) -> dict[Any, Any]:
    if isinstance(content, list):
        return dict(enumerate(content))
    return content if isinstance(content, dict) else {}


def _matches(content: Any, parts: list[str], keys: Keys) -> Iterator[Keys]:
    if not parts:
        yield keys
        return
    for key, item in _children(content).items():
        length = str(key).count(".") + 1  # A name may itself hold dots.
        if fnmatchcase(str(key), ".".join(parts[:length])):
            yield from _matches(item, parts[length:], (*keys, key))


def find_settings(scenario: Scenario, pattern: str) -> list[Keys]:
    """The written settings that a path stands for. In it, `*` is any run of letters of a name."""
    parts = pattern.split(".")
    if found := list(_matches(scenario.document.content, parts, ())):
        return found
    depth, reached = 0, list[Keys]([()])
    while deeper := list(_matches(scenario.document.content, parts[: depth + 1], ())):
        depth, reached = depth + 1, deeper
    known = dict.fromkeys(key for keys in reached for key in _children(written_at(scenario, keys)))
    raise SettingError(
        f"in {'.'.join(parts[:depth]) or 'the scenario'}, {unknown('key', parts[depth], known)} "
        "A setting needs a starting value in the scenario to be fitted."
    )


def rounded(value: Any, digits: int | None = DIGITS) -> Any:
    """Numbers, or lists and mappings of them, as plain floats of so many digits."""
    if isinstance(value, list):
        return [rounded(item, digits) for item in value]
    if isinstance(value, dict):
        return {key: rounded(item, digits) for key, item in value.items()}
    return float(value if digits is None else f"{value:.{digits}g}")


def scaled(written: Any, factor: Any, digits: int | None) -> Any:
    """A parameter times a factor, which is a number or else is itself written as a parameter."""
    if is_number(factor):
        if is_number(written):
            return rounded(written * factor, digits)
        if isinstance(written, list):
            return [scaled(item, factor, digits) for item in written]
        if isinstance(written, dict) and is_number(written.get("times")):
            return written | {"times": rounded(written["times"] * factor, digits)}
    return {"value": written, "times": rounded(factor, digits)}
