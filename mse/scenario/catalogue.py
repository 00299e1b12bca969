"""The components that a scenario may pick, ours and those of plugins."""

import ast
import inspect
import re
import textwrap
from functools import cache
from itertools import pairwise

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
