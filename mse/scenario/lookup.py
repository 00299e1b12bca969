"""Finds the keys of one component or part of a scenario, to show in a terminal."""

import json

from mse.errors import UserError
from mse.scenario.sections import Key, Section, Sections
from operating_model.interface.scope import unknown
from operating_model.interface.settings import FAMILIES
from operating_model.interface.vocabulary import closest


def sections_named(name: str) -> dict[str, Section]:
    """By heading, every component with this name, and every part under this key."""
    sections = Sections().all
    headed: dict[str, dict[str, Section]] = {"scenario": {"Scenario": sections[0]}}
    for section in sections:
        for own, member in section.members.items():
            headed.setdefault(own, {})[f"{section.title} {own}"] = member
        for key in section.keys:
            for part in sections:
                if f"(#{part.anchor})" in key.shape.words and part.keys:
                    headed.setdefault(key.name, {})[part.title] = part
    word = name.casefold().replace("-", "_")
    for wanted in (name, word, f"{word}s", f"{word}es"):
        if wanted in headed:
            return headed[wanted]
    known = [*FAMILIES, "components", *(headed if closest(name, headed) else ())]
    raise UserError(unknown("component or kind of component", name, known))


def explained(key: Key) -> str:
    """A key's meaning, with what happens if it is left out."""
    if key.required:
        return f"Required. {key.meaning}"
    default = json.dumps(key.default).replace('"', "")
    return key.meaning if key.default is None else f"{key.meaning} Default: {default}."
