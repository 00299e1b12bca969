"""The JSON Schema of a scenario file, with which editors complete keys and mark slips.

It requires no key below the top level, since a file that extends another gives only its changes.
"""

from mse.scenario.parts import PARTS, USE
from mse.scenario.sections import Key, Section, Sections
from mse.scenario.shapes import Schema, or_null


def _property(key: Key) -> Schema:
    schema = or_null(key.shape.schema)
    if key.meaning:
        schema["description"] = key.meaning
    return schema if key.default is None else {**schema, "default": key.default}


def _closed(section: Section, more: Schema | None = None) -> Schema:
    properties = (more or {}) | {key.name: _property(key) for key in section.keys}
    return {"properties": properties, "additionalProperties": False}


def _family(section: Section, picker: str) -> Schema:
    names = [{"const": name, "description": own.about} for name, own in section.members.items()]
    cases = [
        {
            "if": {"type": "object", "properties": {picker: {"const": name}}, "required": [picker]},
            "then": _closed(member, {picker: {}}),
        }
        for name, member in section.members.items()
    ]
    schema: Schema = {"properties": {picker: {"anyOf": names}}, "allOf": cases}
    if section.has_shorthand:
        return schema
    return {**schema, "anyOf": [{"type": "object"}, {"enum": list(section.members)}]}


def _definition(section: Section) -> Schema:
    if section.picked_by is not None:
        schema = _family(section, section.picked_by)
    elif section.has_shorthand:
        in_full = {"anyOf": [{"required": [key.name]} for key in section.keys]}
        schema = {"properties": _closed(section)["properties"], "if": in_full}
        schema["then"] = {"propertyNames": {"enum": [key.name for key in section.keys]}}
    else:
        schema = {"type": "object", **_closed(section)}
    if section.title.casefold() in ("regime", "rule", "assessment"):
        named = {"type": "object", "required": [USE], "properties": {USE: {"type": "string"}}}
        schema = {"if": named, "else": schema}
    return {"description": section.about, **schema} if section.about else schema


def json_schema() -> Schema:
    """It includes the components of any plugins that are loaded."""
    top, *others = Sections().all
    extends = {"type": "string", "description": "A file or a bundled scenario to build on."}
    parts = {"type": "object", "description": "Regimes, rules or assessments to `use` by name."}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A scenario for mse",
        "type": "object",
        **_closed(top, {"extends": extends, PARTS: parts}),
        "if": {"required": ["extends"]},
        "else": {"required": [key.name for key in top.keys if key.required]},
        "definitions": {section.anchor: _definition(section) for section in others},
    }
