"""Every key that a scenario may have, gathered from the classes that declare them.

Each key's type is given both as a JSON Schema and in words.
"""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BeforeValidator, PlainValidator, WithJsonSchema
from pydantic.fields import FieldInfo

from mse.scenario.settings import ScenarioSettings
from operating_model.interface.calendar import day_of_year
from operating_model.interface.settings.base import FAMILIES, Component, Settings, keys_of
from operating_model.interface.settings.parameters import Over, Parameter

Schema = dict[str, Any]


class ValueType(NamedTuple):
    """The values that a key allows."""

    schema: Schema
    words: str


_PARAMETER = ValueType({"type": ["number", "array", "object", "string"]}, "parameter")
_PLAIN: dict[Any, ValueType] = {
    bool: ValueType({"type": "boolean"}, "true or false"),
    int: ValueType({"type": "integer"}, "whole number"),
    float: ValueType({"type": "number"}, "number"),
    str: ValueType({"type": ["string", "number"]}, "text"),
    Parameter: _PARAMETER,
}
_BOUNDS = {
    "ge": ("minimum", "from"),
    "gt": ("exclusiveMinimum", "above"),
    "le": ("maximum", "up to"),
    "lt": ("exclusiveMaximum", "below"),
}


def families_named(kind: str) -> list[type[Component]]:
    """The families with this in their name, in the singular or plural. `components` is all."""
    word = kind.casefold().replace("_", " ").replace("-", " ").removesuffix("s")
    if word == "component":
        return list(FAMILIES.values())
    names = [word] if word in FAMILIES else [name for name in FAMILIES if word in name]
    return [FAMILIES[name] for name in names]


def description(kind: type) -> str:
    return inspect.cleandoc(kind.__doc__ or "")


@cache
def _field_docstrings(kind: type) -> dict[str, str]:
    """Each field's docstring. Pydantic would read those of every class at import, in 0.5 s."""
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(kind))).body
    except (OSError, TypeError, SyntaxError):
        return {}
    docstrings = {}
    for statements in pairwise(getattr(definition, "body", ())):
        match statements:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                docstrings[name] = text
    return docstrings


def _field_description(kind: type, name: str) -> str:
    """The docstring of a field, in the class that declared it last."""
    owner = next(base for base in kind.__mro__ if name in inspect.get_annotations(base))
    return _field_docstrings(owner).get(name, "")


def summaries(family: type[Component]) -> dict[str, str]:
    """The first sentence of each member's description, by name."""
    return {
        name: " ".join(re.split(r"(?<=\.)\s+(?=[A-Z])|\n\n", description(member))[0].split())
        for name, member in sorted(family.members.items())
    }


def _listed(choices: Sequence[Any]) -> str:
    return ", ".join(f"`{choice}`" for choice in choices)


def _parameter(over: Over) -> ValueType:
    by = [name for name in over.dimensions if name != "year"]
    words = [f"parameter by {', '.join(by)}" if by else "parameter"]
    if "year" not in over.dimensions:
        words.append("fixed in time")
    if over.shares:
        words.append(f"adds to 1 over the {over.shares}s")
    elif over.maximum < float("inf"):
        least = f"{over.minimum:g} to" if over.minimum > -float("inf") else "up to"
        words.append(f"{least} {over.maximum:g}")
    elif over.positive or over.minimum > 0:
        words.append("above 0" if over.positive else f"from {over.minimum:g}")
    elif over.minimum < 0:
        words.append("may be negative")
    return ValueType(_PARAMETER.schema, "; ".join(words))


def _bounded(value_type: ValueType, metadata: Sequence[Any]) -> ValueType:
    schema, words = dict(value_type.schema), value_type.words
    for name, (keyword, phrase) in _BOUNDS.items():
        for bound in (getattr(item, name) for item in metadata if hasattr(item, name)):
            schema[keyword], words = bound, f"{words} {phrase} {bound:,.10g}"
    return ValueType(schema, words)


def _either(value_types: Sequence[ValueType]) -> ValueType:
    if len(value_types) == 1:
        return value_types[0]
    words = ", or ".join(dict.fromkeys(value_type.words for value_type in value_types))
    return ValueType({"anyOf": [value_type.schema for value_type in value_types]}, words)


class ValueTypes:
    """Turns annotations into value types. `section` gives a link to a class of settings."""

    def __init__(self, section: Callable[[type[Settings]], ValueType]) -> None:
        self._section = section

    def of(self, annotation: Any, metadata: Sequence[Any] = ()) -> ValueType:
        """The type for an annotation, with the `metadata` that `Annotated` or a field adds."""
        if get_origin(annotation) is Annotated:
            annotation, *own = get_args(annotation)
            return self.of(annotation, [*own, *metadata])
        groups = (item.metadata if isinstance(item, FieldInfo) else [item] for item in metadata)
        metadata = [item for group in groups for item in group]
        value_type = self._stated(metadata) or _bounded(self._typed(annotation), metadata)
        has_shorthand = any(isinstance(item, BeforeValidator) for item in metadata)
        if not has_shorthand or any(isinstance(item, WithJsonSchema) for item in metadata):
            return value_type
        if get_origin(annotation) is list:
            item = self.of(get_args(annotation)[0])
            schema = {"anyOf": [item.schema, value_type.schema]}
            return ValueType(schema, f"one or a list: {item.words}")
        return ValueType({}, value_type.words)  # It has a shorthand that only its own code knows.

    def _stated(self, metadata: Sequence[Any]) -> ValueType | None:
        """The type that the metadata states in place of the annotation's, if it does."""
        for item in metadata:
            if isinstance(item, Over):
                return _parameter(item)
            if getattr(item, "func", None) is day_of_year:
                return ValueType({"type": "string"}, "date")
            if isinstance(item, WithJsonSchema):
                return ValueType(dict(item.json_schema or {}), "number or date")
            if names := getattr(item, "names", None):  # A level, or a reference point's name.
                return ValueType(_PARAMETER.schema, f"parameter, or {_listed(names)}")
            if isinstance(item, PlainValidator) and item.json_schema_input_type is not Any:
                return self.of(item.json_schema_input_type)
        return None

    def _typed(self, annotation: Any) -> ValueType:
        origin, parts = get_origin(annotation), get_args(annotation)
        if origin in (Union, UnionType):
            return _either([self.of(part) for part in parts if part is not NoneType])
        if origin is Literal:
            return ValueType({"enum": list(parts)}, _listed(parts))
        if origin in (list, tuple):
            item = self.of(parts[0])
            return ValueType({"type": "array", "items": item.schema}, f"list: {item.words}")
        if origin is dict:
            item = self.of(parts[1])
            schema = {"type": "object", "additionalProperties": or_null(item.schema)}
            return ValueType(schema, f"by name: {item.words}")
        if isinstance(annotation, type) and issubclass(annotation, Settings):
            return self._section(annotation)
        return _PLAIN.get(annotation, ValueType({}, "any"))


def or_null(schema: Schema) -> Schema:
    """A schema that also allows null, which removes an inherited key."""
    if "type" in schema:
        kinds = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
        return {**schema, "type": [*kinds, "null"]}
    return {"anyOf": [schema, {"type": "null"}]} if schema else {}


@dataclass(frozen=True)
class Key:
    name: str
    value_type: ValueType
    meaning: str
    required: bool
    default: Any
    """The default as a user would write it, or None if it is not a plain value."""


@dataclass
class Section:
    """The keys of one class of settings. A family has a section for each member too."""

    kind: type[Settings]
    title: str
    keys: list[Key] = field(default_factory=list)
    members: dict[str, "Section"] = field(default_factory=dict)
    picked_by: str | None = None

    @property
    def about(self) -> str:
        return description(self.kind)

    @property
    def anchor(self) -> str:
        return re.sub(r"[^\w-]", "", self.title.casefold().replace(" ", "-"))

    @property
    def has_shorthand(self) -> bool:
        return any("expand" in vars(base) for base in self.kind.__mro__ if base is not Settings)


def _default(declared: FieldInfo) -> Any:
    default = declared.default
    default = default.written if isinstance(default, Parameter) else default
    is_plain = isinstance(default, int | float | str | list) and default not in ("", [])
    return default if is_plain and default != float("inf") else None


class Sections:
    """Collects every section: the top level first, and the others in the order they are met."""

    def __init__(self) -> None:
        self._found: dict[type[Settings], Section] = {}
        self._types = ValueTypes(self._reference)
        self._reference(ScenarioSettings)
        self.all = list(self._found.values())

    def _title(self, kind: type[Settings]) -> str:
        if kind is ScenarioSettings:
            return "Scenario"
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", kind.__name__)
        title = next((name for name, root in FAMILIES.items() if root is kind), words).capitalize()
        while any(section.title == title for section in self._found.values()):
            title += " 2"
        return title

    def _reference(self, kind: type[Settings]) -> ValueType:
        if kind not in self._found:
            self._found[kind] = section = Section(kind, self._title(kind))
            section.keys = self._keys(kind)
            if issubclass(kind, Component) and kind in FAMILIES.values():
                section.picked_by = kind.key
                for name, member in sorted(kind.members.items()):
                    section.members[name] = Section(member, name, self._keys(member))
        section = self._found[kind]
        link = f"[{section.title.lower()}](#{section.anchor})"
        return ValueType({"$ref": f"#/definitions/{section.anchor}"}, link)

    def _keys(self, kind: type[Settings]) -> list[Key]:
        kind.model_rebuild()
        keys = []
        for key, name in keys_of(kind).items():
            declared = kind.model_fields[name]
            value_type = self._types.of(declared.annotation, declared.metadata)
            meaning = " ".join((declared.description or _field_description(kind, name)).split())
            keys.append(Key(key, value_type, meaning, declared.is_required(), _default(declared)))
        return keys
