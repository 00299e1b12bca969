"""The components that a scenario may pick, ours and those of plugins."""

import inspect
import re

from operating_model.interface.settings import FAMILIES, Component


def families_named(kind: str) -> list[type[Component]]:
    """The families with this in their name, in the singular or plural. `components` is all."""
    word = kind.casefold().replace("_", " ").replace("-", " ").removesuffix("s")
    if word == "component":
        return list(FAMILIES.values())
    names = [word] if word in FAMILIES else [name for name in FAMILIES if word in name]
    return [FAMILIES[name] for name in names]


def description(kind: type) -> str:
    return inspect.cleandoc(kind.__doc__ or "")


def summaries(family: type[Component]) -> dict[str, str]:
    """The first sentence of each member's description, by name."""
    return {
        name: " ".join(re.split(r"(?<=\.)\s+(?=[A-Z])|\n\n", description(member))[0].split())
        for name, member in sorted(family.members.items())
    }
