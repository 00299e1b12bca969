"""Every key that a scenario may have, gathered from the classes that declare them."""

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
    """Pydantic can read these too, but only for every class at import, which takes 0.5 s."""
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


def field_description(kind: type, name: str) -> str:
    """The docstring of a field, in the class that declared it last."""
    owner = next(base for base in kind.__mro__ if name in inspect.get_annotations(base))
    return _field_docstrings(owner).get(name, "")


def summaries(family: type[Component]) -> dict[str, str]:
    """The first sentence of each member's description, by name."""
    return {
        name: " ".join(re.split(r"(?<=\.)\s+(?=[A-Z])|\n\n", description(member))[0].split())
        for name, member in sorted(family.members.items())
    }


Schema = dict[str, Any]


class Shape(NamedTuple):
    schema: Schema
    words: str


PARAMETER = Shape({"type": ["number", "array", "object", "string"]}, "parameter")
_PLAIN: dict[Any, Shape] = {
    bool: Shape({"type": "boolean"}, "true or false"),
    int: Shape({"type": "integer"}, "whole number"),
    float: Shape({"type": "number"}, "number"),
    str: Shape({"type": ["string", "number"]}, "text"),
    Parameter: PARAMETER,
}
_BOUNDS = {
    "ge": ("minimum", "from"),
    "gt": ("exclusiveMinimum", "above"),
    "le": ("maximum", "up to"),
    "lt": ("exclusiveMaximum", "below"),
}


def _listed(choices: Sequence[Any]) -> str:
    return ", ".join(f"`{choice}`" for choice in choices)


def _parameter(over: Over) -> Shape:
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
    return Shape(PARAMETER.schema, "; ".join(words))


def _bounded(shape: Shape, notes: Sequence[Any]) -> Shape:
    schema, words = dict(shape.schema), shape.words
    for name, (keyword, phrase) in _BOUNDS.items():
        for bound in (getattr(note, name) for note in notes if hasattr(note, name)):
            schema[keyword], words = bound, f"{words} {phrase} {bound:,.10g}"
    return Shape(schema, words)


def _either(shapes: Sequence[Shape]) -> Shape:
    if len(shapes) == 1:
        return shapes[0]
    words = ", or ".join(dict.fromkeys(shape.words for shape in shapes))
    return Shape({"anyOf": [shape.schema for shape in shapes]}, words)


class Shapes:
    """`section` gives the shape of a class of settings, which is described somewhere of its own."""

    def __init__(self, section: Callable[[type[Settings]], Shape]) -> None:
        self._section = section

    def of(self, annotation: Any, notes: Sequence[Any] = ()) -> Shape:
        """`notes` are what `Annotated` or a field adds to the type."""
        if get_origin(annotation) is Annotated:
            annotation, *own = get_args(annotation)
            return self.of(annotation, [*own, *notes])
        notes = [
            n for note in notes for n in (note.metadata if isinstance(note, FieldInfo) else [note])
        ]
        shape = self._stated(notes) or _bounded(self._typed(annotation), notes)
        if not any(isinstance(note, BeforeValidator) for note in notes) or self._is_stated(notes):
            return shape
        if get_origin(annotation) is list:
            item = self.of(get_args(annotation)[0])
            return Shape({"anyOf": [item.schema, shape.schema]}, f"one or a list: {item.words}")
        return Shape({}, shape.words)  # It has a shorthand that only its own code knows.

    @staticmethod
    def _is_stated(notes: Sequence[Any]) -> bool:
        return any(isinstance(note, WithJsonSchema) for note in notes)

    def _stated(self, notes: Sequence[Any]) -> Shape | None:
        """The shape, where a note replaces that of the type."""
        for note in notes:
            if isinstance(note, Over):
                return _parameter(note)
            if getattr(note, "func", None) is day_of_year:
                return Shape({"type": "string"}, "date")
            if isinstance(note, WithJsonSchema):
                return Shape(dict(note.json_schema or {}), "number or date")
            if names := getattr(note, "names", None):  # A level, or a reference point's name.
                return Shape(PARAMETER.schema, f"parameter, or {_listed(names)}")
            if isinstance(note, PlainValidator) and note.json_schema_input_type is not Any:
                return self.of(note.json_schema_input_type)
        return None

    def _typed(self, annotation: Any) -> Shape:
        origin, parts = get_origin(annotation), get_args(annotation)
        if origin in (Union, UnionType):
            return _either([self.of(part) for part in parts if part is not NoneType])
        if origin is Literal:
            return Shape({"enum": list(parts)}, _listed(parts))
        if origin in (list, tuple):
            item = self.of(parts[0])
            return Shape({"type": "array", "items": item.schema}, f"list: {item.words}")
        if origin is dict:
            item = self.of(parts[1])
            schema = {"type": "object", "additionalProperties": or_null(item.schema)}
            return Shape(schema, f"by name: {item.words}")
        if isinstance(annotation, type) and issubclass(annotation, Settings):
            return self._section(annotation)
        return _PLAIN.get(annotation, Shape({}, "any"))


def or_null(schema: Schema) -> Schema:
    """Any key may be null, which removes one that is inherited."""
    if "type" in schema:
        kinds = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
        return {**schema, "type": [*kinds, "null"]}
    return {"anyOf": [schema, {"type": "null"}]} if schema else {}


@dataclass(frozen=True)
class Key:
    name: str
    shape: Shape
    meaning: str
    required: bool
    default: Any
    """As it would be written. None if it is not a plain value."""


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
    """The top level first, and then each other part in the order that it is met."""

    def __init__(self) -> None:
        self._found: dict[type[Settings], Section] = {}
        self._shapes = Shapes(self._reference)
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

    def _reference(self, kind: type[Settings]) -> Shape:
        if kind not in self._found:
            self._found[kind] = section = Section(kind, self._title(kind))
            section.keys = self._keys(kind)
            if issubclass(kind, Component) and kind in FAMILIES.values():
                section.picked_by = kind.key
                for name, member in sorted(kind.members.items()):
                    section.members[name] = Section(member, name, self._keys(member))
        section = self._found[kind]
        link = f"[{section.title.lower()}](#{section.anchor})"
        return Shape({"$ref": f"#/definitions/{section.anchor}"}, link)

    def _keys(self, kind: type[Settings]) -> list[Key]:
        kind.model_rebuild()
        keys = []
        for key, name in keys_of(kind).items():
            declared = kind.model_fields[name]
            shape = self._shapes.of(declared.annotation, declared.metadata)
            meaning = " ".join((declared.description or field_description(kind, name)).split())
            keys.append(Key(key, shape, meaning, declared.is_required(), _default(declared)))
        return keys
