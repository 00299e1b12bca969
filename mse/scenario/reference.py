"""Describes a scenario's keys: as a JSON Schema, as the Markdown reference, and for `mse list`.

Editors use the schema to complete keys and mark mistakes. It requires no key below the top level,
since a file that extends another gives only its changes.
"""

import json
from collections.abc import Iterator

from mse.errors import UserError
from mse.scenario.keys import Key, Schema, Section, Sections, or_null
from mse.scenario.parts import PARTS, USE
from operating_model.interface.settings.base import FAMILIES
from operating_model.interface.settings.scope import closest, unknown

COMMAND = "mse schema --markdown > docs/reference.md"

_INTRODUCTION = f"""\
# Scenario reference

Every key of a scenario file. This page is written from the code, by
`{COMMAND}`.

A *parameter* is a number that may be written in [any of these ways](scenarios.md#parameters). It
may change through time and cannot be negative, unless its row says otherwise. A *date* is written
as `1 May`. A file may also start from another, with [`extends`](scenarios.md#extends), and name
[`parts`](scenarios.md#parts) for its regimes to use. Numbers such
as A.6.3 are sections of Sparre (2008), and "Atlantis 15.8" of the *Atlantis User's Guide, Part II*.
"""


def _property(key: Key) -> Schema:
    schema = or_null(key.value_type.schema)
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
    """The schema of a scenario file, with the components of any plugins that are loaded."""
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


def sections_named(name: str) -> dict[str, Section]:
    """By heading, every component with this name, and every part under this key."""
    sections = Sections().all
    headed: dict[str, dict[str, Section]] = {"scenario": {"Scenario": sections[0]}}
    for section in sections:
        for own, member in section.members.items():
            headed.setdefault(own, {})[f"{section.title} {own}"] = member
        for key in section.keys:
            for part in sections:
                if f"(#{part.anchor})" in key.value_type.words and part.keys:
                    headed.setdefault(key.name, {})[part.title] = part
    word = name.casefold().replace("-", "_")
    for wanted in (name, word, f"{word}s", f"{word}es"):
        if wanted in headed:
            return headed[wanted]
    known = [*FAMILIES, "components", *(headed if closest(name, headed) else ())]
    raise UserError(unknown("component or kind of component", name, known))


def _default(key: Key) -> str:
    return json.dumps(key.default).replace('"', "")


def explained(key: Key) -> str:
    """A key's meaning, with what happens if it is left out."""
    if key.required:
        return f"Required. {key.meaning}"
    return key.meaning if key.default is None else f"{key.meaning} Default: {_default(key)}."


def _row(key: Key) -> str:
    default = "" if key.default is None else f"`{_default(key)}`"
    cells = (
        f"`{key.name}`",
        key.value_type.words,
        "required" if key.required else default,
        key.meaning,
    )
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _table(keys: list[Key]) -> Iterator[str]:
    if keys:
        yield "\n".join(
            ["| Key | Value | Default | Meaning |", "|---|---|---|---|", *map(_row, keys)]
        )


def _members(family: Section) -> Iterator[str]:
    """The paragraphs on a family's members. A key that several share is listed under the first."""
    common, first_under = set(map(_row, family.keys)), dict[str, str]()
    for name, member in family.members.items():
        own, shared = [], dict[str, list[str]]()
        for key in (key for key in member.keys if _row(key) not in common):
            first = first_under.setdefault(_row(key), name)
            if first == name or key.required or not key.meaning:
                own.append(key)
            else:
                shared.setdefault(first, []).append(f"`{key.name}`")
        yield from (f"### {family.title} `{name}`", member.about, *_table(own))
        for first, keys in shared.items():
            yield f"Takes {', '.join(keys)} as [`{first}`](#{family.anchor}-{first}) does."


def _paragraphs(section: Section) -> Iterator[str]:
    yield from (f"## {section.title}", section.about)
    if section.picked_by is not None:
        links = (f"[`{name}`](#{section.anchor}-{name})" for name in section.members)
        common = " Each takes these keys, and its own." if section.keys else ""
        yield f"`{section.picked_by}` picks one of {', '.join(links)}.{common}"
    yield from _table(section.keys)
    yield from _members(section)


def reference() -> str:
    """The text of docs/reference.md."""
    sections = Sections().all
    contents = ", ".join(
        f"[{section.title.lower()}](#{section.anchor})"
        for section in sections
        if section.members or section.title in ("Scenario", "Stock", "Fleet", "Regime")
    )
    paragraphs = (text for section in sections for text in _paragraphs(section) if text)
    return "\n\n".join([f"{_INTRODUCTION}\nThe main parts: {contents}.", *paragraphs])
