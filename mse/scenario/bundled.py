"""Finds the scenarios that come with the package."""

import difflib
from collections.abc import Callable
from pathlib import Path

from mse.errors import UserError
from mse.reading.documents import read_yaml
from mse.reading.text import locate

_PACKAGE = Path(__file__).resolve().parent.parent
FOLDER = (
    _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "scenarios"
)
"""Inside the package once it is installed, and beside it in a clone."""


def bundled() -> dict[str, Path]:
    """Each bundled scenario's file, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"), key=lambda path: path.stem)}


def _is(kind: Callable[[Path], bool], path: Path) -> bool:
    try:
        return kind(path)
    except OSError:  # The name is too long, or the folder is closed to us.
        return False


def find_scenario(name: str | Path, beside: Path = Path()) -> Path:
    """The file that a path or a bundled name stands for. A file of the user's comes first."""
    path = locate(beside, str(name))
    for file in (path, path / "scenario.yaml"):
        if _is(Path.is_file, file):
            return file
    names = bundled()
    stem = str(name).removesuffix(".yaml")
    if stem in names:
        return names[stem]
    for suffix in (".yaml", ".yml"):
        if _is(Path.is_file, file := locate(beside, f"{name}{suffix}")):
            return file
    own = (
        [file.name for file in path.parent.glob("*.y*ml")] if _is(Path.is_dir, path.parent) else []
    )
    close = difflib.get_close_matches(Path(stem).name, [*own, *names], n=1)
    hint = f'Did you mean "{close[0]}"?' if close else "`mse list` shows the bundled ones."
    raise UserError(f'there is no file or bundled scenario "{name}". {hint}')


def titles() -> dict[str, str]:
    """Each bundled scenario's title, by name."""
    return {name: read_yaml(path).content.get("title", "") for name, path in bundled().items()}
