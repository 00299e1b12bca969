"""Finds the scenarios that come with the package."""

import difflib
from pathlib import Path

from mse.errors import UserError
from mse.reading.documents import read_yaml

_PACKAGE = Path(__file__).resolve().parent.parent
FOLDER = (
    _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "scenarios"
)
"""Inside the package once it is installed, and beside it in a clone."""


def bundled() -> dict[str, Path]:
    """Each bundled scenario's file, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"), key=lambda path: path.stem)}


def find_scenario(name: str | Path, beside: Path = Path()) -> Path:
    """The file that a path or a bundled name stands for. A file of the user's comes first."""
    path = beside / Path(name).expanduser()
    if path.is_file():
        return path
    if (path / "scenario.yaml").is_file():
        return path / "scenario.yaml"
    names = bundled()
    stem = str(name).removesuffix(".yaml")
    if stem in names:
        return names[stem]
    close = difflib.get_close_matches(stem, names, n=1)
    hint = f'Did you mean "{close[0]}"?' if close else "`mse list` shows the bundled ones."
    raise UserError(f'there is no file or bundled scenario "{name}". {hint}')


def titles() -> dict[str, str]:
    """Each bundled scenario's title, by name."""
    return {name: read_yaml(path).content.get("title", "") for name, path in bundled().items()}
