"""Finds the scenarios that come with the package."""

import difflib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from mse.errors import UserError
from mse.files.documents import read_yaml
from mse.files.text import locate
from operating_model.interface.settings.forms import TABLE_SUFFIXES
from operating_model.interface.settings.scope import unknown

TEMPLATE = Path(__file__).with_name("template.yaml")


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _tables(scenario: Path) -> list[str]:
    texts = dict.fromkeys(_texts(read_yaml(scenario).content))
    return [text for text in texts if text.endswith(TABLE_SUFFIXES) and (FOLDER / text).is_file()]


def _files(target: Path, source: str | None) -> dict[Path, Path]:
    """The original of each file to write."""
    if source is None:
        return {target: TEMPLATE}
    original = bundled().get(source.removesuffix(".yaml"))
    if original is None:
        raise UserError(unknown("bundled scenario", source, bundled()))
    return {target: original} | {target.parent / name: FOLDER / name for name in _tables(original)}


def start_scenario(name: str, source: str | None = None) -> list[Path]:
    """Write the template, or a bundled scenario with its tables. The scenario is listed first."""
    if not name.strip(" ./\\"):
        raise UserError("the new scenario needs a name, as in `mse new cod`.")
    target = Path(name if name.casefold().endswith((".yaml", ".yml")) else f"{name}.yaml")
    target = target.expanduser()
    contents = {path: original.read_bytes() for path, original in _files(target, source).items()}
    for path in [path for path in contents if path.exists() or path.is_symlink()]:
        if path == target or path.read_bytes() != contents.pop(path):
            raise UserError(f"{path} is already there. Move it, or choose another name or folder.")
    for path, content in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    return list(contents)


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
