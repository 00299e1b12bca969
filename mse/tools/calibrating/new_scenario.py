"""Writes a calibrated scenario as what it changes in the one that it came from."""

import io
import os
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from mse.scenario.bundled import bundled
from mse.scenario.loading import load
from mse.scenario.merging import merge
from mse.tools.assessing.output import listed, printable
from mse.tools.calibrating.calibration import Calibration


def difference(base: Any, new: Any) -> Any:
    """The least that `extends` needs, to turn some settings into others."""
    if not (isinstance(base, dict) and isinstance(new, dict)):
        return new
    changed = {k: difference(base.get(k), v) for k, v in new.items() if base.get(k) != v}
    changed |= dict.fromkeys(key for key in base if key not in new)
    # A mapping of another kind replaces the old one whole, and so must be given whole.
    return changed if merge(base, changed) == new else new


def _seen_from(folder: Path, file: str | Path) -> str:
    try:
        return Path(os.path.relpath(Path(file).resolve(), folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return str(Path(file).resolve())


def _renamed(value: Any, names: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [_renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def scenario_text(calibration: Calibration, source: Path, folder: Path) -> str:
    """A file for `folder` that extends `source`."""
    scenario = calibration.scenario
    changes = difference(load(source).document.content, scenario.document.content)
    tables = {file: _seen_from(folder, file) for file, _ in scenario.tables}
    parent = source.stem if source in bundled().values() else _seen_from(folder, source)
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.width = 100
    names = printable(f"{source.name}, calibrated by {calibration.files[0].name}")
    text.write(f"# {names}.\n")
    if calibration.doubts:
        text.write(f"# It should not be relied on:\n{listed(calibration.doubts, '# ')}\n")
    yaml.dump({"extends": parent, **_renamed(changes, tables)}, text)
    return text.getvalue()
