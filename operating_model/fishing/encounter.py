"""The inputs of a curve of selection or retention: the fish, the mesh and the landing size."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.stocks.age_classes import AgeClasses
from operating_model.stocks.state import Sizes

Seasonal = Annotated[Parameter, Over("period", positive=True)]
SeasonalAmount = Annotated[Parameter, Over("period")]
SeasonalShare = Annotated[Parameter, Over("period", maximum=1)]
ShareAtAge = Annotated[Parameter, Over("age", "period", maximum=1)]
Measure = Literal["length", "age", "weight"]


def share_up_to(limit: Array, size: Array, width: Array | None) -> Array:
    """The share of a bin that is at or below a limit. Its fish lie evenly around `size`."""
    if width is None:
        return (size <= limit).astype(float)
    return np.clip(0.5 + (limit - size) / width, 0, 1)


@dataclass(frozen=True)
class Encounter:
    """One stock's fish meeting one rigging in one year, as (replicate, period, age class).

    If the stock has a spread of lengths, whatever depends on size has a further, first axis: the
    bins of its `AgeLengthKey`.
    """

    year: int
    draws: Draws
    age_classes: AgeClasses
    stock: int
    sizes: Sizes
    maturity: Array
    mesh: Array
    """In mm, after any rule on mesh size. NaN if the rigging has none."""
    undersized: Array
    """The share of the fish that a minimum landing size forbids."""

    def size(self, by: Measure = "length") -> Array:
        """In cm, whole years or kg."""
        key = self.sizes.key
        if key is None or by == "age":
            return np.asarray(getattr(self.sizes, by))
        return key.lengths if by == "length" else self.sizes.weight * key.relative_weights

    def bin_width(self, by: Measure = "length") -> Array | None:
        """The range of sizes that each `size` stands for. None where it is the only one."""
        key = self.sizes.key
        if key is None or by == "age":
            return None
        return self.size(by) * (key.width / key.lengths) * (key.exponent if by == "weight" else 1)

    def no_longer_than(self, length: Array) -> Array:
        """The share of the fish that is at or below a length."""
        return share_up_to(length, self.size(), self.bin_width())

    def number(self, parameter: Parameter) -> Array:
        """A parameter that is the same for every age."""
        return parameter.values(self.draws).by_period(self.year)[:, :, None]

    def at_age(self, parameter: Parameter) -> Array:
        """A parameter that has a value for each age."""
        return self.age_classes.spread(
            self.stock, parameter.values(self.draws).by_period(self.year)
        )
