"""Finds the components in a scenario that are not ours, and the code that they are made of."""

import inspect
import linecache
import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import FunctionType

from mse.plugins.code import Code, is_ours
from operating_model.interface.settings import Component, Settings

_registry_lock = threading.RLock()


@dataclass(frozen=True)
class Plugin:
    """What a results folder says about a user's component."""

    family: str
    name: str
    description: str
    digest: str
    """Changes when its code does."""
    file: str | None = None
    """The copy of its source, within the folder."""


def components_in(part: object) -> list[type[Component]]:
    """The classes of users' own within some settings."""
    found = [type(part)] if isinstance(part, Component) and not is_ours(type(part)) else []
    if isinstance(part, Settings | dict):
        part = list(dict(part).values())
    if isinstance(part, list | tuple):
        found += [kind for item in part for kind in components_in(item)]
    return list(dict.fromkeys(found))


def describe(kind: type[Component]) -> Plugin:
    return Plugin(kind.family, kind.name, inspect.cleandoc(kind.__doc__ or ""), Code(kind).digest)


def _code_files(kind: type[Component]) -> set[str]:
    """What tracebacks call the files, or the notebook cells, of a component's methods."""
    members = (member for base in kind.__mro__ for member in vars(base).values())
    return {
        member.__code__.co_filename
        for member in members
        if isinstance(member, FunctionType) and member.__module__ == kind.__module__
    }


def sources(kind: type[Component]) -> dict[str, bytes]:
    """A component's own file and then those beside it that it uses, each by its path.

    From a notebook there is the cell that defined it. A package is installed, and not copied.
    """
    return _sources(kind, kind.__name__, _code_files(kind))


def function_sources(function: Callable[..., object], name: str) -> dict[str, bytes]:
    """The same for a function, such as the formula of a measure."""
    cells = {function.__code__.co_filename} if isinstance(function, FunctionType) else set()
    return _sources(function, re.sub(r"\W", "_", name), cells)


def _sources(code: Callable[..., object], name: str, code_files: set[str]) -> dict[str, bytes]:
    home, *others = (sys.modules.get(module) for module in Code(code).modules)
    if home is not None and home.__package__:
        return {}
    own = Path(getattr(home, "__file__", None) or "")
    if not own.is_file():
        cells = "\n".join("".join(linecache.getlines(file)) for file in sorted(code_files))
        return {f"{name}.py": cells.encode()} if cells.strip() else {}
    used = (Path(getattr(module, "__file__", None) or "") for module in others)
    beside = (file for file in used if file.is_file() and file.parent == own.parent)
    return {str(file): file.read_bytes() for file in (own, *beside)}


@contextmanager
def registered(kinds: Iterable[type[Component]]) -> Iterator[None]:
    """Let scenarios that are built in the block find these classes by their names."""
    with _registry_lock:
        displaced = [(kind, kind.members.get(kind.name)) for kind in kinds]
        for kind, _ in displaced:
            kind.members[kind.name] = kind
        try:
            yield
        finally:
            for kind, before in displaced:
                if before is None:
                    del kind.members[kind.name]
                else:
                    kind.members[kind.name] = before
