"""Lays one set of settings over another, for `extends`, `override`, `--set`, sweeps and `use`.

`use` names one of a scenario's `parts`. They are like YAML's anchors, but also reach a file that
`extends`.
"""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any, NoReturn

from mse.errors import ScenarioError, UserError
from mse.files.documents import Document, Keys
from mse.files.text import EXTENDS_DEPTH, YAML_VALUES
from operating_model.interface.settings.base import FAMILIES
from operating_model.interface.settings.forms import BASES
from operating_model.interface.settings.scope import unknown

PARTS, USE = "parts", "use"
_HOLDERS = ("assessment", "rules", "rungs")
"""The keys under which `use` may stand."""


def _inherited(base: dict[Any, Any], over: Mapping[Any, Any]) -> dict[Any, Any]:
    """The keys of `base` to keep, which are fewer if `over` picks another component or form."""
    is_component = False
    for family in FAMILIES.values():
        old, new = (family.members.get(str(side.get(family.key))) for side in (base, over))
        is_component |= old is not None
        if old is not None and new is not None and old is not new:
            shared = {field.alias or name for name, field in new.model_fields.items()}
            return {key: item for key, item in base.items() if key in shared}
    if "shape" in over and "shape" not in base:
        return {}
    kinds = {key for key in BASES if key in over and over[key] is not None and not is_component}
    return {} if kinds and not kinds <= base.keys() else dict(base)


def merge(base: Any, over: Any) -> Any:
    """Mappings are merged key by key, and `null` removes a key. Anything else is replaced.

    Picking another component drops the settings that only the old one had.
    """
    if not isinstance(base, dict) or not isinstance(over, Mapping):
        return deepcopy(over)
    merged = _inherited(base, over)
    for key, item in over.items():
        if item is None and key in merged:
            del merged[key]
        else:
            merged[key] = merge(merged.get(key), item)
    return merged


def merge_documents(base: Document, over: Document) -> Document:
    return Document(merge(base.content, over.content), base.places | over.places)


def find_keys(content: Any, dotted: str) -> Keys:
    """The keys that a path such as `regimes.msy.rules.0.fmsy` stands for.

    An item of a list goes by its place, from 0, or by the name of its component.
    """
    keys: list[Any] = []
    parts = dotted.replace("[", ".").replace("]", "").split(".")
    while parts:
        count, key = 1, _key_in(content, parts[0], ".".join(map(str, keys)))
        if isinstance(content, dict):  # A name may itself hold dots.
            for length in range(2, len(parts) + 1):
                if ".".join(parts[:length]) in content:
                    count, key = length, ".".join(parts[:length])
        keys.append(key)
        parts = parts[count:]
        known = isinstance(content, list) or (isinstance(content, dict) and key in content)
        content = content[key] if known else None
    return tuple(keys)


def is_written(content: Any, dotted: str) -> bool:
    for key in find_keys(content, dotted):
        if not (isinstance(content, list) or (isinstance(content, dict) and key in content)):
            return False
        content = content[key]
    return True


def _is_count(part: str) -> bool:
    return part.isdecimal() and len(part) < 10


def _key_in(content: Any, part: str, where: str) -> Any:
    if not isinstance(content, list):
        written = {str(key): key for key in content} if isinstance(content, dict) else {}
        return written.get(part, int(part) if _is_count(part) else part)
    if _is_count(part) and int(part) < len(content):
        return int(part)
    selectors = {family.key for family in FAMILIES.values()}
    names = [
        next((item[key] for key in selectors & item.keys()), None)
        if isinstance(item, dict)
        else None
        for item in content
    ]
    if names.count(part) > 1:
        raise UserError(f'{where} has several "{part}". Pick one by its place, counted from 0.')
    if part not in names:
        options = [*filter(None, names), *range(len(content))]
        raise UserError(f"in {where}, {unknown('item', part, options)}")
    return names.index(part)


def _set(content: Any, keys: Keys, value: Any) -> Any:
    if not keys:
        return deepcopy(value)
    if isinstance(content, list):
        place, item = keys[0], _set(content[keys[0]], keys[1:], value)
        return [*content[:place], *([] if item is None else [item]), *content[place + 1 :]]
    mapping = content if isinstance(content, dict) else {}
    item = _set(mapping.get(keys[0]), keys[1:], value)
    changed_mapping = _inherited(mapping, {keys[0]: item}) | {keys[0]: item}
    return {
        key: item for key, item in changed_mapping.items() if key != keys[0] or item is not None
    }


def with_setting(document: Document, dotted: str, value: Any, origin: str) -> Document:
    """A document with one setting replaced whole. `origin` is where messages say that came from."""
    keys = find_keys(document.content, dotted)
    places = {at: place for at, place in document.places.items() if at[: len(keys)] != keys}
    for depth in range(1, len(keys) + 1):
        places.setdefault(keys[:depth], (origin, None))
    return Document(_set(document.content, keys, value), places)


def _keys_in(value: Any) -> Iterable[Any]:
    return value if isinstance(value, dict) else range(len(value) if isinstance(value, list) else 0)


def _size(value: Any) -> int:
    return 1 + sum(_size(value[key]) for key in _keys_in(value))


class _PartExpander:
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

    def expand(self, value: Any, written: Keys, at: Keys, within: tuple[str, ...] = ()) -> Any:
        """Expand a regime, rule or assessment that is defined at `written` and used at `at`."""
        self._note_places(value, written, at)

        def inner(key: Any) -> Any:
            return self.expand(value[key], (*written, key), (*at, key), within)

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
        return merge(part, self.expand(changes, written, at, within)) if changes else part

    def _part(self, name: Any, written: Keys, at: Keys, within: tuple[str, ...]) -> Any:
        if not isinstance(name, str) or name not in self._parts:
            self._refuse(written, unknown("part", name, self._parts))
        if name in within:
            self._refuse(written, f"goes round in a circle: {' > '.join((*within, name))}.")
        self._written += _size(self._parts[name])
        if self._written > YAML_VALUES or len(within) >= EXTENDS_DEPTH:
            self._refuse(written, "the parts are used within each other too often. Use fewer.")
        return deepcopy(self.expand(self._parts[name], (PARTS, name), at, (*within, name)))


def expand_parts(document: Document) -> Document:
    """A scenario with every `use` in its regimes written out, and without its `parts`."""
    content = dict(document.content)
    parts = content.pop(PARTS, None) or {}
    if not isinstance(parts, dict):
        message = f"{PARTS} must give each part a name, as in `{PARTS}: {{usual: [...]}}`."
        raise ScenarioError([document.problem((PARTS,), message)])
    expander = _PartExpander(document, parts)
    if isinstance(regimes := content.get("regimes"), dict):
        content["regimes"] = {
            name: expander.expand(regime, ("regimes", name), ("regimes", name))
            for name, regime in regimes.items()
        }
    return Document(content, expander.places)
