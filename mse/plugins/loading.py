"""Loads the code that a user names, or has installed. Nothing else ever runs their code."""

import importlib.util
import sys
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from importlib.machinery import SourceFileLoader
from pathlib import Path

from mse.errors import UserError
from mse.plugins.faults import plugin_fault, plugin_files

ENTRY_POINTS = "fisheries_mse.plugins"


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
    """The file's own name, unless that would hide another module, as `random.py` would."""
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
