"""Fills in the scenario's template."""

import io
import sys
from importlib.resources import files
from typing import Any

import jinja2
from ruamel.yaml import YAML


def rounded(value: float, digits: int) -> float:
    """To some significant digits, and whole if it can be, which reads better."""
    number = float(f"{value:.{digits}g}")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _inline(value: Any) -> str:
    """Any value as YAML on one line, quoted where it must be."""
    yaml, out = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style, yaml.width = True, sys.maxsize
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump({"key": value}, out)
    return out.getvalue().strip().removeprefix("{key: ").removesuffix("}")


def scenario_text(**parts: Any) -> str:
    environment = jinja2.Environment(
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["yaml"] = _inline
    template = (
        files("mse.tools.importing").joinpath("scenario.yaml.jinja").read_text(encoding="utf-8")
    )
    return environment.from_string(template).render(parts)
