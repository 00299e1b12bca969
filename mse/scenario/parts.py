"""Named parts of regimes. They are like YAML's anchors, but also reach a file that `extends`."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any, NoReturn

from mse.errors import ScenarioError
from mse.reading import limits
from mse.reading.documents import Document, Keys
from mse.scenario.merging import merge
from operating_model.interface.scope import unknown

PARTS, USE = "parts", "use"
_HOLDERS = ("assessment", "rules", "rungs")


def _keys_in(value: Any) -> Iterable[Any]:
    return value if isinstance(value, dict) else range(len(value) if isinstance(value, list) else 0)


def _size(value: Any) -> int:
    return 1 + sum(_size(value[key]) for key in _keys_in(value))


class _Expansion:
    """Writes out each `use`, and keeps for everything in it the line at which it was defined."""

    def __init__(self, document: Document, parts: dict[Any, Any]) -> None:
        self._document, self._parts = document, parts
        self._written = 0
        self.places = dict(document.places)

    def _refuse(self, keys: Keys, message: str) -> NoReturn:
        raise ScenarioError([self._document.problem(keys, f"{USE}: {message}")])

    def _note_places(self, value: Any, written: Keys, at: Keys) -> None:
        if written in self._document.places:
            self.places[at] = self._document.places[written]
        for key in _keys_in(value):
            self._note_places(value[key], (*written, key), (*at, key))

    def of(self, value: Any, written: Keys, at: Keys, within: tuple[str, ...] = ()) -> Any:
        """A regime, rule or assessment, `written` at some keys, as it stands `at` others."""
        self._note_places(value, written, at)

        def inner(key: Any) -> Any:
            return self.of(value[key], (*written, key), (*at, key), within)

        if isinstance(value, list):
            return [inner(place) for place in range(len(value))]
        if not isinstance(value, dict):
            return value
        if USE not in value or "rule" in value or "method" in value:
            return {key: inner(key) if key in _HOLDERS else value[key] for key in value}
        part = self._part(value[USE], (*written, USE), at, within)
        changes = {key: item for key, item in value.items() if key != USE}
        if changes and not isinstance(part, dict):
            message = f'"{value[USE]}" is a list, and takes no other keys. Put it in a `package`.'
            self._refuse((*written, USE), message)
        return merge(part, self.of(changes, written, at, within)) if changes else part

    def _part(self, name: Any, written: Keys, at: Keys, within: tuple[str, ...]) -> Any:
        if not isinstance(name, str) or name not in self._parts:
            self._refuse(written, unknown("part", name, self._parts))
        if name in within:
            self._refuse(written, f"goes round in a circle: {' > '.join((*within, name))}.")
        self._written += _size(self._parts[name])
        if self._written > limits.YAML_VALUES or len(within) >= limits.EXTENDS_DEPTH:
            self._refuse(written, "the parts are used within each other too often. Use fewer.")
        return deepcopy(self.of(self._parts[name], (PARTS, name), at, (*within, name)))


def with_parts_in_place(document: Document) -> Document:
    """A scenario with every `use` in its regimes written out, and without its `parts`."""
    content = dict(document.content)
    parts = content.pop(PARTS, None) or {}
    if not isinstance(parts, dict):
        message = f"{PARTS} must give each part a name, as in `{PARTS}: {{usual: [...]}}`."
        raise ScenarioError([document.problem((PARTS,), message)])
    expansion = _Expansion(document, parts)
    if isinstance(regimes := content.get("regimes"), dict):
        content["regimes"] = {
            name: expansion.of(regime, ("regimes", name), ("regimes", name))
            for name, regime in regimes.items()
        }
    return Document(content, expansion.places)
