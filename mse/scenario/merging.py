"""Lays one set of settings over another, for `extends`, `override`, `--set`, sweeps and `use`."""

from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from mse.errors import UserError
from mse.files.documents import Document, Keys
from operating_model.interface.settings.base import FAMILIES
from operating_model.interface.settings.forms import BASES
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.scope import label_meant, unknown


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
    if over and all(type(as_number(key)) is int for key in over) and base.keys() & set(BASES):
        return {}  # Values by year or age take the place of a `value` and its path.
    kinds = {key for key in BASES if key in over and over[key] is not None and not is_component}
    return {} if kinds and not kinds <= base.keys() else dict(base)


def merge(base: Any, over: Any) -> Any:
    """Mappings are merged key by key, and `null` removes a key. Anything else is replaced.

    Picking another component drops the settings that only the old one had.
    """
    if not isinstance(base, dict) or not isinstance(over, Mapping):
        return deepcopy(over)
    merged = _inherited(base, over)
    spellings = {str(key): key for key in merged}  # `7` and `"7"` are one key.
    for own, item in over.items():
        key = spellings.get(str(own), own)
        if item is None and key in merged:
            del merged[key]
        else:
            merged[key] = merge(merged.get(key), item)
    return merged


def without_prey(content: Any, removed: Collection[Any]) -> Any:
    """A scenario in which no stock eats those that are being removed. An empty diet goes too."""
    stocks, names = content.get("stocks"), set(map(str, removed))
    for predator, stock in stocks.items() if isinstance(stocks, dict) else ():
        diet = stock.get("diet") if isinstance(stock, dict) else None
        prey = diet.get("prey") if isinstance(diet, dict) else None
        if isinstance(prey, dict) and (gone := [name for name in prey if str(name) in names]):
            rest = {"prey": dict.fromkeys(gone)} if len(gone) < len(prey) else None
            content = merge(content, {"stocks": {predator: {"diet": rest}}})
    return content


def find_keys(content: Any, dotted: str) -> Keys:
    """The keys that a path such as `regimes.msy.rules.0.fmsy` stands for.

    An item of a list goes by its place, from 0, or by the name of its component. A name
    also reaches a rule inside a package, a ladder or a list of rules, if no outer rule has it.
    """
    keys: list[Any] = []
    parts = dotted.replace("[", ".").replace("]", "").split(".")
    while parts:
        is_part = len(keys) == 2 and keys[0] == "parts" and isinstance(content, dict)
        if is_part and parts[1:] and parts[0] == content.get("rule") and parts[0] not in content:
            parts = parts[1:]  # A part that is one rule may be followed by that rule's name.
        if inner := _inner_rule(content, parts[0], ".".join(map(str, keys))):
            parts = [*map(str, inner), *parts[1:]]
        count, key = 1, _key_in(content, parts[0], ".".join(map(str, keys)))
        if isinstance(content, dict):  # A name may itself hold dots.
            written = {str(name): name for name in content}
            for length in range(2, len(parts) + 1):
                if ".".join(parts[:length]) in written:
                    count, key = length, written[".".join(parts[:length])]
        keys.append(key)
        parts = parts[count:]
        known = isinstance(content, list) or (isinstance(content, dict) and key in content)
        content = content[key] if known else None
    return tuple(keys)


def _rules_in(content: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """The keys and name of each rule that is written here, however deep."""
    if isinstance(content, list):
        for place, item in enumerate(content):
            yield from _rules_in(item, (*keys, place))
    elif isinstance(content, dict):
        yield keys, content.get("rule")
        for key in ("rules", "rungs"):
            yield from _rules_in(content.get(key), (*keys, key))


def _inner_rule(content: Any, name: str, where: str) -> Keys:
    """The keys of the one rule of this name that lies deeper than the items here, or none."""
    if isinstance(content, dict) and (name in content or "rule" not in content):
        return ()
    found = [keys for keys, own in _rules_in(content) if own == name]
    if any(len(keys) <= 1 for keys in found):
        return ()
    if len(found) > 1:
        places = " or ".join(".".join(map(str, keys)) for keys in found)
        raise UserError(f'{where} has several "{name}". Pick one by its place: {places}.')
    return found[0] if found else ()


def is_written(content: Any, dotted: str) -> bool:
    return is_at(content, find_keys(content, dotted))


def is_at(content: Any, keys: Keys) -> bool:
    """Whether anything is written at these keys."""
    for key in keys:
        places = range(len(content)) if isinstance(content, list) else content
        if not isinstance(places, dict | range) or key not in places:
            return False
        content = content[key]
    return True


def _is_count(part: str) -> bool:
    return part.isdecimal() and len(part) < 10


def _key_in(content: Any, part: str, where: str) -> Any:
    if not isinstance(content, list):
        written = {str(key): key for key in content} if isinstance(content, dict) else {}
        is_number = _is_count(part) and str(int(part)) == part
        if is_number and (label := label_meant(part, list(written))):
            return written[label]
        return written.get(part, int(part) if is_number else part)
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
    content = _set(document.content, keys, value)
    if value is None and keys[:-1] == ("stocks",):
        content = without_prey(content, keys[1:])
    return replace(document, content=content, places=places)
