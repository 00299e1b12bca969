"""The bundled scenarios: finds one by name or path, and copies one for `mse new`.

The settings are imported late, so that `mse list` need not load NumPy.
"""

import difflib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from mse.errors import UserError
from mse.files.documents import read_yaml
from mse.files.text import is_file, locate
from mse.files.writing import all_or_none, write_bytes

TEMPLATE = Path(__file__).with_name("template.yaml")
_PACKAGE = Path(__file__).resolve().parent.parent
FOLDER = (
    _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "scenarios"
)
"""The bundled scenarios: inside the package once it is installed, and beside it in a clone."""


def bundled() -> dict[str, Path]:
    """Each bundled scenario's file, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"), key=lambda path: path.stem)}


def find_scenario(name: str | Path, beside: Path = Path()) -> Path:
    """The file that a path or a bundled name stands for. A file of the user's comes first."""
    path = locate(beside, str(name))
    for file in (path, path / "scenario.yaml"):
        if is_file(file):
            return file
    names = bundled()
    stem = str(name).removesuffix(".yaml")
    if stem in names:
        return names[stem]
    for suffix in (".yaml", ".yml"):
        if is_file(file := locate(beside, f"{name}{suffix}")):
            return file
    own = []
    with suppress(OSError, ValueError):
        own = [file.name for file in path.parent.glob("*.y*ml")]
    close = difflib.get_close_matches(Path(stem).name, [*own, *names], n=1)
    hint = f'Did you mean "{close[0]}"?' if close else "`mse list` shows the bundled ones."
    raise UserError(f'there is no file or bundled scenario "{name}". {hint}')


def find_stock_files(path: Path) -> Path:
    """A working group's files: the user's own, or else a bundled set of that name."""
    is_bundled = len(path.parts) == 1 and is_file(FOLDER / path / "index.txt")
    return FOLDER / path if is_bundled and not path.exists() else path


def titles() -> dict[str, str]:
    """Each bundled scenario's title, by name."""
    return {name: read_yaml(path).content.get("title", "") for name, path in bundled().items()}


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _tables(scenario: Path) -> list[str]:
    from operating_model.interface.settings.forms import TABLE_SUFFIXES

    texts = dict.fromkeys(_texts(read_yaml(scenario).content))
    return [text for text in texts if text.endswith(TABLE_SUFFIXES) and (FOLDER / text).is_file()]


def _files(target: Path, source: str | None) -> dict[Path, Path]:
    """The original of each file to write."""
    from operating_model.interface.settings.scope import unknown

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
    with all_or_none():
        for path, content in contents.items():
            write_bytes(path, content)
    return list(contents)
