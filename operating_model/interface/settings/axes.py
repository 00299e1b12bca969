"""The axes that one parameter may vary over."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.scope import Scope, SettingError

Labels = tuple[Hashable, ...]

FLEET_GROUPS = ("country", "gear", "size")
MOST_VALUES = 5_000_000
"""In one parameter."""
MOST_VALUES_IN_ALL = 50_000_000


class TooLargeError(Exception):
    """A scenario's parameters hold too many values together. It ends the reading at once."""


def check_size(shape: Sequence[int]) -> None:
    """Refuse a parameter of this shape, before it is made, if it is too large."""
    if math.prod(shape) > MOST_VALUES:
        raise SettingError(
            f"has {math.prod(shape):,} values, and the limit is {MOST_VALUES:,}. "
            "Let it vary over fewer dimensions."
        )


@dataclass(frozen=True)
class Axes:
    """Every parameter is laid out as (replicate, year, period, *its other dimensions).

    An axis that a value does not vary over has length one.
    """

    dimensions: Dimensions
    allowed: Mapping[str, Labels]
    """The labels of each dimension that the user may vary, the natural axis first."""
    missing: Mapping[str, float] = field(default_factory=dict)
    """What a label that is left out stands for, in the dimensions where it may be."""

    @classmethod
    def over(cls, names: tuple[str, ...], scope: Scope, missing: Mapping[str, float]) -> "Axes":
        dimensions = scope.dimensions
        allowed: dict[str, Labels] = {}
        for name in names:
            if name == "period":
                allowed[name] = tuple(range(1, dimensions.periods + 1))
            elif name == "year":
                allowed[name] = tuple(dimensions.years)
            elif name != "age":
                allowed[name] = dimensions.labels(name)
            elif scope.stock is not None and scope.stock in dimensions.ages:
                allowed[name] = tuple(dimensions.ages[scope.stock])
            else:
                raise SettingError("depends on a stock's ages. Name a stock that exists first.")
        return cls(dimensions, allowed, missing)

    @cached_property
    def names(self) -> tuple[str, ...]:
        others = (name for name in self.allowed if name not in ("year", "period"))
        return ("replicate", "year", "period", *others)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The lengths of the dimensions after the period."""
        return tuple(len(self.allowed[name]) for name in self.names[3:])

    def constant(self, value: float) -> Array:
        return np.full((1,) * len(self.names), value, dtype=float)

    def along(self, values: Array, *names: str) -> Array:
        """Lay out an array whose axes are the named dimensions."""
        padded = np.reshape(values, values.shape + (1,) * (len(self.names) - len(names)))
        return np.moveaxis(padded, range(len(names)), [self.names.index(name) for name in names])

    def span(self, name: str) -> str:
        """A dimension in words, such as `ages 1 to 6`."""
        labels = self.allowed[name]
        if name in ("age", "period", "year"):
            return f"{name}s {labels[0]} to {labels[-1]}"
        return f"the {name}s {', '.join(map(str, labels))}"
