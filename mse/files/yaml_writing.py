"""Writes settings as YAML, and proves that the text reads back as the same settings."""

import datetime
import io
import sys
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.representer import SafeRepresenter

from mse.errors import ScenarioError, UserError
from mse.files.documents import is_number_key, parse_yaml
from mse.files.text import YAML_BYTES, YAML_VALUES, normalised
from operating_model.interface.settings.numerals import Numeral, NumeralKey, number_in
from operating_model.interface.settings.parameters import Parameter

_TEXT = "tag:yaml.org,2002:str"


def plain_settings(value: Any, scalar: Callable[[Any], Any] = lambda item: item) -> Any:
    """Settings in the types that YAML has. Each value, but no key, goes through `scalar`."""
    if isinstance(value, Parameter):
        value = value.written
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_key(key): plain_settings(item, scalar) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain_settings(item, scalar) for item in value]
    return scalar(str(value) if isinstance(value, str | datetime.date | PurePath) else value)


def _key(key: Any) -> int | float | str:
    key = key.item() if isinstance(key, np.generic) else key
    if (
        isinstance(key, float | Numeral)
        and number_in(str(key)) is not None
        and not is_number_key(key)
    ):
        return NumeralKey(key)
    return key if is_number_key(key) or isinstance(key, NumeralKey) else str(key)


class _Representer(SafeRepresenter):
    """Keeps the spelling of numbers, and quotes the text that would be read as something else."""

    def represent_data(self, data: Any) -> Any:
        if isinstance(data, Numeral | NumeralKey):
            tag = self.dumper.resolver.resolve(ScalarNode, str(data), (True, False))
            return ScalarNode(tag, str(data))
        if isinstance(data, str) and not data.isprintable():
            return ScalarNode(_TEXT, data, style='"')
        if isinstance(data, str) and number_in(data) is not None:
            return ScalarNode(_TEXT, data, style="'")
        if not isinstance(data, dict | list | str | int | float | None):
            raise UserError(
                f"the scenario holds a {type(data).__name__}, which a file cannot. "
                "Give it as numbers, text, lists and mappings."
            )
        return super().represent_data(data)


def _dumped(content: Any, on_one_line: bool) -> str:
    def dump(allow_unicode: bool) -> str:
        yaml, text = YAML(typ="safe", pure=True), io.StringIO()
        yaml.Representer = _Representer
        yaml.default_flow_style, yaml.allow_unicode = on_one_line or None, allow_unicode
        yaml.width = sys.maxsize  # Its wrapping of lines breaks keys.
        yaml.representer.sort_base_mapping_type_on_output = False
        yaml.dump(content, text)
        return text.getvalue()

    text = dump(allow_unicode=True)
    return text if normalised(text) == text else dump(allow_unicode=False)


def _first_difference(written: Any, read: Any, path: str) -> str | None:
    """The path of the first setting that is not read as it was written."""
    if isinstance(written, dict) and isinstance(read, dict) and list(written) == list(read):
        pairs = [(key, written[key], read[key]) for key in written]
    elif isinstance(written, list) and isinstance(read, list) and len(written) == len(read):
        pairs = list(zip(range(len(read)), written, read, strict=True))
    else:
        # In a list of names `true` is read as text, and is the same name either way.
        is_word = isinstance(written, bool) and read == str(written).lower()
        spelt = str if isinstance(written, Numeral) else repr
        return None if is_word or spelt(written) == spelt(read) else path
    found = (_first_difference(own, other, f"{path}.{key}") for key, own, other in pairs)
    return next(filter(None, found), None)


def _size(value: Any) -> int:
    if isinstance(value, dict):
        return 1 + len(value) + sum(map(_size, value.values()))
    return 1 + sum(map(_size, value)) if isinstance(value, list) else 1


def yaml_text(settings: Mapping[str, Any], on_one_line: bool = False) -> str:
    """Settings as the text of a file. Those that could not be read again are refused."""
    content = plain_settings(settings)
    text = None if _size(content) > YAML_VALUES else _dumped(content, on_one_line)
    if text is None or len(text.encode()) > YAML_BYTES:
        raise UserError(
            f"written out in full, the scenario is over {YAML_BYTES / 1e6:g} MB or "
            f"{YAML_VALUES:,} keys and values, so its results could not be opened again. "
            "Move long series to tables."
        )
    try:
        read = parse_yaml(normalised(text), "its copy").content
    except ScenarioError as error:
        raise UserError(f"the scenario cannot be saved so that it opens again: {error}") from None
    if path := _first_difference(content, read, "scenario"):
        raise UserError(
            f"{path.removeprefix('scenario.')} cannot be saved so that it reads back the same. "
            "Write it in another way."
        )
    return text


def inline_yaml(value: Any) -> str:
    """Any value as YAML on one line, quoted where it must be."""
    text = yaml_text({"key": value}, on_one_line=True)
    return text.strip().removeprefix("{key: ").removesuffix("}")
