"""What each setting's declaration allows, both as a JSON Schema and in words."""

from collections.abc import Callable, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BeforeValidator, PlainValidator, WithJsonSchema
from pydantic.fields import FieldInfo

from operating_model.interface.calendar import day_of_year
from operating_model.interface.parameters import Over, Parameter
from operating_model.interface.settings import Settings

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
