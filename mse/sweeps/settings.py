"""The settings of a sweep."""

import json
from collections.abc import Mapping
from pathlib import PurePath
from typing import Annotated, Any

from pydantic import Field

from operating_model.interface.forms import TABLE_SUFFIXES
from operating_model.interface.scope import SettingError
from operating_model.interface.settings import FAMILIES, OneOrMore, Settings

Label = int | float | str

_DIMENSIONS = "regime replicate year period age stock fleet area rigging country port point batch"
_COLUMNS = (
    "complete measure subject_kind subject first_year last_year value standard_error "
    "span label unit better replicates replicates_done"
)
_RESERVED = f"{_DIMENSIONS} {_COLUMNS}".split()


def _in_words(value: Any) -> str:
    if isinstance(value, str):
        return PurePath(value).name if value.casefold().endswith(TABLE_SUFFIXES) else value
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_in_words(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_in_words, value)) + "]"
    return json.dumps(value, default=str)


def _component_name(value: Any) -> str | None:
    keys = (family.key for family in FAMILIES.values())
    names = (value[key] for key in keys if isinstance(value, Mapping) and key in value)
    return next(map(str, names), None)


def _labels(values: list[Any]) -> tuple[Label, ...]:
    """Numbers stand for themselves, components go by name, and anything else is written out."""
    if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
        whole = all(isinstance(value, int) for value in values)
        return tuple(value if whole else float(value) for value in values)
    names = [_component_name(value) or _in_words(value) for value in values]
    return tuple(names if len(set(names)) == len(names) else map(_in_words, values))


class Axis(Settings):
    """One setting to vary. It becomes a dimension of the results and a column of the measures."""

    set: Annotated[list[str], OneOrMore]
    """The path of the setting, such as `stocks.cod.natural_mortality`, or several to set alike."""
    values: Any
    """A list of the values to try, or a mapping from a label of your own to each value."""
    weights: list[Annotated[float, Field(ge=0)]] | None = None
    """How plausible each value is, which makes them alternative worlds that can be pooled."""

    def check(self) -> None:
        if not isinstance(self.values, list | tuple | Mapping) or not self.values:
            message = "must be a list such as [0.1, 0.2], or a mapping such as {low: 0.1, high: 2}."
            raise SettingError(message, "values")
        labels = self.labels
        for place, label in enumerate(labels):
            if label in labels[:place]:
                message = f'has "{label}" twice. Remove one, or give each a label of its own.'
                raise SettingError(message, "values")
        if self.weights is not None and len(self.weights) != len(labels):
            message = f"has {len(self.weights)} weights for {len(labels)} values. Give one each."
            raise SettingError(message, "weights")
        if self.weights is not None and not any(self.weights):
            raise SettingError("are all zero. Give at least one value some weight.", "weights")

    @property
    def labels(self) -> tuple[Label, ...]:
        """What the results call each value. A mapping gives its keys."""
        return _labels(list(self.values))

    @property
    def choices(self) -> list[Any]:
        return list(self.values.values() if isinstance(self.values, Mapping) else self.values)


class Sweeping(Settings):
    """The keys of a scenario that turn it into a grid of variants."""

    sweep: dict[str, Axis] = {}
    """Settings to vary, each under a name of your own. Every combination of values is run."""

    def check(self) -> None:
        super().check()
        taken = set(_RESERVED)
        for name in self.sweep:
            if name.casefold() in taken:  # Each is a folder's name, and some disks ignore case.
                raise SettingError("is a name that the results use. Pick another.", "sweep", name)
            if not name.isidentifier() or name.startswith("__"):
                message = "needs a name of letters, digits and underscores, starting with a letter."
                raise SettingError(message, "sweep", name)
            taken.add(name.casefold())
