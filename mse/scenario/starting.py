"""Writes the files that a user's own scenario starts from."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mse.errors import UserError
from mse.reading.documents import read_yaml
from mse.scenario.bundled import FOLDER, bundled
from operating_model.interface.forms import TABLE_SUFFIXES
from operating_model.interface.scope import unknown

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
