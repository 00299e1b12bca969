"""Writes the reference of scenario files, as Markdown, from the settings' own declarations."""

import json
from collections.abc import Iterator

from mse.scenario.sections import Key, Section, Sections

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


def _row(key: Key) -> str:
    default = "" if key.default is None else "`" + json.dumps(key.default).replace('"', "") + "`"
    cells = (f"`{key.name}`", key.shape.words, "required" if key.required else default, key.meaning)
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _table(keys: list[Key]) -> Iterator[str]:
    if keys:
        yield "\n".join(
            ["| Key | Value | Default | Meaning |", "|---|---|---|---|", *map(_row, keys)]
        )


def _members(family: Section) -> Iterator[str]:
    """A key that several members share is set out under the first."""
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
    sections = Sections().all
    contents = ", ".join(
        f"[{section.title.lower()}](#{section.anchor})"
        for section in sections
        if section.members or section.title in ("Scenario", "Stock", "Fleet", "Regime")
    )
    paragraphs = (text for section in sections for text in _paragraphs(section) if text)
    return "\n\n".join([f"{_INTRODUCTION}\nThe main parts: {contents}.", *paragraphs])
