"""A scenario's `parts`, which `use` names. They are like YAML's anchors, but reach across files."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from functools import reduce
from operator import getitem
from typing import Any, NoReturn

from mse.errors import ScenarioError, UserError
from mse.files.documents import Document, Keys
from mse.files.text import EXTENDS_DEPTH, YAML_VALUES
from mse.scenario.merging import find_keys, is_at, merge, with_setting, without_prey
from operating_model.interface.settings.base import FAMILIES
from operating_model.interface.settings.scope import unknown

PARTS, USE = "parts", "use"
_HOLDERS = ("assessment", "rules", "rungs")
"""The keys under which `use` may stand."""
_INHERITED = ("inherited",)
"""The key that holds what a `use` was laid over, until the part is known. No file can write it."""
_MARK = "\0mark"


def _uses_part(value: Any) -> bool:
    """Whether this is a `use`, and not a plugin that has a setting of that name."""
    if not isinstance(value, dict) or value.get(USE) is None:
        return False
    named = (family.members.get(str(value.get(family.key))) for family in FAMILIES.values())
    return not any(kind is not None and USE in kind.model_fields for kind in named)


def _set_aside(base: Any, over: Any) -> Any:
    """A regime or part, with whatever `over` lays a `use` on put aside."""
    if not isinstance(base, dict) or not isinstance(over, dict):
        return base
    if _uses_part(over) and USE not in base and _uses_part(base | over):
        return {_INHERITED: base}
    return {k: _set_aside(v, over.get(k)) if k in _HOLDERS else v for k, v in base.items()}


def extended_by(base: Document, over: Document) -> Document:
    """One file laid over the file that it extends. A `use` counts as the part written out."""
    content = dict(base.content)
    if isinstance(stocks := over.content.get("stocks"), dict):
        content = without_prey(content, [name for name in stocks if stocks[name] is None])
    for section in ("regimes", PARTS):
        inherited, own = content.get(section), over.content.get(section)
        if isinstance(inherited, dict) and isinstance(own, dict):
            own = {str(name): item for name, item in own.items()}
            content[section] = {k: _set_aside(v, own.get(str(k))) for k, v in inherited.items()}
    return Document(merge(content, over.content), base.places | over.places)


def _keys_in(value: Any) -> Iterable[Any]:
    return value if isinstance(value, dict) else range(len(value) if isinstance(value, list) else 0)


def _size(value: Any) -> int:
    return 1 + sum(_size(value[key]) for key in _keys_in(value))


class _PartExpander:
    """Writes out each `use`, and keeps for everything in it the line at which it was defined."""

    def __init__(self, document: Document, parts: dict[Any, Any]) -> None:
        self._document = document
        self._parts = {str(name): part for name, part in parts.items()}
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
        own = {key: item for key, item in value.items() if key != _INHERITED}
        inherited = self.expand(value.get(_INHERITED), written, at, within)
        if not _uses_part(value):
            own = {key: inner(key) if key in _HOLDERS else own[key] for key in own}
            return own if inherited is None else merge(inherited, own)
        name = own.pop(USE)
        part = self._part(name, (*written, USE), at, within)
        if own and not isinstance(part, dict):
            form = "a list" if isinstance(part, list) else "not a mapping"
            remedy = "Put it in a `package`." if isinstance(part, list) else "Write it as one."
            self._refuse((*written, USE), f'"{name}" is {form}, and takes no other keys. {remedy}')
        part = merge(inherited, part)
        return merge(part, self.expand(own, written, at, within)) if own else part

    def _part(self, name: Any, written: Keys, at: Keys, within: tuple[str, ...]) -> Any:
        name = str(name)
        if name not in self._parts:
            self._refuse(written, unknown("part", name, self._parts))
        if name in within:
            self._refuse(written, f"goes round in a circle: {' > '.join((*within, name))}.")
        self._written += _size(self._parts[name])
        if self._written > YAML_VALUES or len(within) >= EXTENDS_DEPTH:
            self._refuse(written, "the parts are used within each other too often. Use fewer.")
        return deepcopy(self.expand(self._parts[name], (PARTS, name), at, (*within, name)))


def expand_parts(document: Document) -> Document:
    """A scenario with every `use` in its regimes and its sweep written out, and no `parts`."""
    content = dict(document.content)
    parts = content.pop(PARTS, None) or document.parts
    if not isinstance(parts, dict):
        message = f"{PARTS} must give each part a name, as in `{PARTS}: {{usual: [...]}}`."
        raise ScenarioError([document.problem((PARTS,), message)])
    expander = _PartExpander(document, parts)
    if isinstance(regimes := content.get("regimes"), dict):
        content["regimes"] = {
            name: expander.expand(regime, ("regimes", name), ("regimes", name))
            for name, regime in regimes.items()
        }
    if isinstance(sweep := content.get("sweep"), dict):
        content["sweep"] = {name: _expand_axis(expander, name, sweep[name]) for name in sweep}
    written = {key: document.content[key] for key in ("regimes", "sweep") if key in content}
    has_uses = any(content[key] != own for key, own in written.items())
    return Document(content, expander.places, parts, (*document.uses, *[written] * has_uses))


def _expand_axis(expander: _PartExpander, name: Any, axis: Any) -> Any:
    """An axis that sweeps regimes or their rules may `use` parts among its values."""
    values = axis.get("values") if isinstance(axis, dict) else None
    if not isinstance(values, dict | list):
        return axis
    paths = axis["set"] if isinstance(axis.get("set"), list) else [axis.get("set")]
    if not all(str(path).startswith("regimes.") and ".override" not in path for path in paths):
        return axis
    keys = ("sweep", name, "values")
    own = {k: expander.expand(values[k], (*keys, k), (*keys, k)) for k in _keys_in(values)}
    return axis | {"values": own if isinstance(values, dict) else list(own.values())}


def is_about_parts(dotted: str) -> bool:
    return dotted.partition(".")[0] == PARTS


def paths_in_regimes(document: Document, dotted: str) -> list[str]:
    """Where a setting of a part has been written out, in every regime that leaves it as it is.

    A mark is put in the setting's place, and followed. Any other path stands for itself.
    """
    if not is_about_parts(dotted):
        return [dotted]
    if dotted.count(".") < 2:
        raise UserError(f"name a setting inside a part, as in {PARTS}.plan.ices_msy.fmsy.")
    parts = with_setting(Document({PARTS: document.parts}), dotted, _MARK, dotted).content
    if (name := str(find_keys(parts, dotted)[1])) not in map(str, document.parts):
        raise UserError(unknown("part", name, map(str, document.parts)))
    paths = []
    for written in document.uses:
        marked = expand_parts(Document(parts | written)).content
        for keys in _marked_keys(marked):
            if keys[0] == "sweep":
                raise UserError(
                    f"the sweep over {keys[1]} uses that part too. Name the rule by its regime, "
                    "as in regimes.NAME.rules.ices_msy.fmsy."
                )
            if is_at(document.content, keys[:2]):
                _check_in_place(document.content, marked, keys)
                paths.append(".".join(map(str, keys)))
    if not paths:
        raise UserError(f"no regime takes {dotted} from the part.")
    return list(dict.fromkeys(paths))


def _marked_keys(value: Any, keys: Keys = ()) -> Iterator[Keys]:
    if isinstance(value, str) and value == _MARK:
        yield keys
    for key in _keys_in(value):
        yield from _marked_keys(value[key], (*keys, key))


def _check_in_place(content: Any, marked: Any, keys: Keys) -> None:
    """Refuse a path whose rule a later change has moved or replaced."""
    for depth in range(2, len(keys)):
        then = reduce(getitem, keys[:depth], marked)
        now = reduce(getitem, keys[:depth], content) if is_at(content, keys[:depth]) else None
        names = [k for k in ("rule", "method", "stock") if k in _keys_in(then) and k != keys[-1]]
        if any(not isinstance(now, dict) or now.get(name) != then[name] for name in names):
            raise UserError(f"regime {keys[1]} was changed after it used the part. Name its rule.")
