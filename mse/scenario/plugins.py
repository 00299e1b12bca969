"""Plugins: imports them, finds their source for a results folder, and stands in for absent ones.

A user's code runs only if they name it or have installed it. A stored scenario is read with
placeholders for the plugins that are not loaded.
"""

import importlib.util
import inspect
import linecache
import re
import sys
import threading
import types
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import FunctionType
from typing import Any

from pydantic import ConfigDict

from mse.errors import UserError, plugin_fault, plugin_files
from mse.scenario.plugin_code import DIGEST_LENGTH, PluginCode, is_ours
from operating_model.interface.settings.base import FAMILIES, Component, Settings
from operating_model.interface.settings.scope import unknown

ENTRY_POINTS = "fisheries_mse.plugins"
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


@cache
def load_entry_points() -> None:
    """Import the plugins of installed packages."""
    importlib.import_module("mse.scenario.settings")  # Our components take their names first.
    for entry in metadata.entry_points(group=ENTRY_POINTS):
        try:
            entry.load()
        except Exception as error:
            package = entry.dist.name if entry.dist else entry.module
            raise UserError(
                f'the installed plugin "{entry.name}" cannot be imported: '
                f"{type(error).__name__}: {error}. Repair or uninstall {package}."
            ) from error


def load_plugins(files: Iterable[str | Path] | None) -> None:
    """Import installed plugins, and then each of these files."""
    load_entry_points()
    for file in files or ():
        _import_file(Path(file).expanduser())


def _free_name(path: Path) -> str:
    """A module name: the file's own, unless that would hide another, as `random.py` would."""
    name = path.stem.replace(".", "_")
    while True:
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None) or ""
        else:
            spec = importlib.util.find_spec(name)
            origin = str(spec.origin) if spec else str(path)
        if Path(origin).resolve() == path:
            return name
        name += "_plugin"


def _import_file(file: Path) -> None:
    if not file.is_file():
        raise UserError(f"there is no plugin file {file}. Give the path of a Python file.")
    path = file.resolve()
    name = _free_name(path)
    if name in sys.modules:
        return
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # So that it can import the files beside it.
    plugin_files.add(str(path))
    loader = SourceFileLoader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert spec is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    try:
        # From the source: cached bytecode can miss an edit made within the same second.
        exec(loader.source_to_code(path.read_bytes(), str(path)), module.__dict__)
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        raise UserError(plugin_fault(error) or f"{file}: {error}") from error


def components_in(part: object) -> list[type[Component]]:
    """The plugin classes that some settings use."""
    found = [type(part)] if isinstance(part, Component) and not is_ours(type(part)) else []
    if isinstance(part, Settings | dict):
        part = list(dict(part).values())
    if isinstance(part, list | tuple):
        found += [kind for item in part for kind in components_in(item)]
    return list(dict.fromkeys(found))


def describe(kind: type[Component]) -> Plugin:
    code = PluginCode(kind)
    if code.opaque:
        warnings.warn(
            f'the {kind.family} "{kind.name}" uses a {code.opaque[0]}, whose content cannot be '
            "compared between runs. A run with it cannot be resumed or extended.",
            stacklevel=2,
        )
    return Plugin(kind.family, kind.name, inspect.cleandoc(kind.__doc__ or ""), code.digest)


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
    """The source files of a function, such as the formula of a measure, as in `sources`."""
    cells = {function.__code__.co_filename} if isinstance(function, FunctionType) else set()
    return _sources(function, re.sub(r"\W", "_", name), cells)


def _sources(code: Callable[..., object], name: str, code_files: set[str]) -> dict[str, bytes]:
    home, *others = (sys.modules.get(module) for module in PluginCode(code).modules)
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


class StandIn:
    """Marks the placeholder for a plugin that is not loaded. It takes any keys, and cannot run."""


def _is_same_code(loaded: type[Component], plugin: Plugin, folder: Path) -> bool:
    if len(plugin.digest) == DIGEST_LENGTH:
        return PluginCode(loaded).digest == plugin.digest
    # The first release's digests cannot be made again, so its copies of the source are compared.
    copies = {path.read_bytes() for path in folder.glob("plugins/**/*.py")}
    own = set(sources(loaded).values())
    return own <= copies if own else describe(loaded).description == plugin.description


def class_for(plugin: Plugin, folder: Path) -> type[Component]:
    """The plugin's own class if the user has loaded the very same code, or else a stand-in."""
    if plugin.family not in FAMILIES:
        raise UserError(unknown("kind of component", plugin.family, FAMILIES))
    family = FAMILIES[plugin.family]
    loaded = family.members.get(plugin.name)
    if loaded is not None and _is_same_code(loaded, plugin, folder):
        return loaded

    def body(namespace: dict[str, Any]) -> None:
        namespace.update(__doc__=plugin.description, __module__="stand_in", name=plugin.name)
        namespace.update(model_config=ConfigDict(extra="allow"))

    return types.new_class("StandIn", (family, StandIn), exec_body=body)


def refuse_stand_ins(kinds: Iterable[type[Component]]) -> None:
    for kind in kinds:
        if issubclass(kind, StandIn):
            raise UserError(
                f'the {kind.family} "{kind.name}" comes from a plugin, and opening results runs no '
                "code. Import the plugin, and then load the folder's scenario with mse.load."
            )
