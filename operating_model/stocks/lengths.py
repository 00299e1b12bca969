"""The spread of lengths among the fish of one age, and the age-length key that follows from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy.special import ndtr

from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError

_WIDTHS = (1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_FEWEST_BINS = 40
_MOST_BINS = 2000
_TAIL = 4  # Standard deviations above the longest mean. The last bin takes what lies beyond.


def in_many_futures(parameter: Parameter) -> Array:
    """A fixed sample of a parameter's values, to find a bound that is the same in every batch."""
    values = parameter.form.evaluate(Draws(0, range(100)), "")
    return np.clip(values, parameter.over.lowest, parameter.over.maximum)


class LengthSpread(Settings):
    """A normal distribution of lengths around each age's mean. A number stands for `cv`."""

    cv: Annotated[Parameter, Over("age", positive=True, maximum=0.3)]
    """The standard deviation of length, over its mean."""
    bin_width: Annotated[float, Field(gt=0)] | None = None
    """The cm in which lengths are counted; by default 1, or less for fish of under 40 cm."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        is_whole = isinstance(written, Mapping) and written.keys() & {"cv", "bin_width"}
        return written if is_whole else {"cv": written}

    def edges(self, longest: float) -> Array:
        """(bin + 1,): the edges of the bins, for fish whose mean length reaches `longest`."""
        fitting = (width for width in _WIDTHS if longest >= _FEWEST_BINS * width)
        width = self.bin_width or next(fitting, _WIDTHS[-1])
        count = math.ceil(longest * (1 + _TAIL * in_many_futures(self.cv).max()) / width)
        if not _FEWEST_BINS / 4 <= count <= _MOST_BINS:
            raise SettingError(
                f"would have {count:,} bins of {width:g} cm, for fish that grow to {longest:,.4g} "
                f"cm. Give a `bin_width` near {longest / 100:.1g}."
            )
        return width * np.arange(count + 1.0)


def weight_factor(cv: Array, exponent: Array) -> Array:
    """An age's mean weight over the weight at its mean length. Exact for an exponent of 3."""
    return 1 + exponent * (exponent - 1) / 2 * cv**2


@dataclass(frozen=True)
class AgeLengthKey:
    """How each age is shared among bins of length.

    Arrays by length are (bin, replicate, period, age class). With the bin first, a curve that is
    written for each age's one length serves for every bin as it stands.
    """

    edges: Array
    """(bin + 1,) in cm, evenly spaced from zero."""
    mean_length: Array
    """(replicate, period, age class)"""
    cv: Array
    exponent: Array
    """The power of length that weight follows."""

    def shared_through(self, draws: Draws) -> "AgeLengthKey":
        """One copy for a whole batch, so that its regimes and its start work it out only once."""
        parts = self.edges, self.mean_length, self.cv, self.exponent
        return draws.keep(tuple((part.shape, part.tobytes()) for part in parts), lambda: self)

    @property
    def width(self) -> float:
        return float(self.edges[1])

    @cached_property
    def lengths(self) -> Array:
        """The middle of each bin."""
        return (self.edges[:-1] + self.width / 2)[:, None, None, None]

    @cached_property
    def shares(self) -> Array:
        """The share of an age's fish in each bin. The outer bins take the tails."""
        sd = np.maximum(self.cv * self.mean_length, 1e-9)
        below = (self.edges[:, None, None, None] - self.mean_length) / sd
        ndtr(below, out=below)
        below[0], below[-1] = 0, 1
        return np.diff(below, axis=0)

    @cached_property
    def _bulk(self) -> Array:
        """In proportion to the weight of a fish in each bin."""
        return self.lengths**self.exponent

    @cached_property
    def _mean_bulk(self) -> Array:
        return self.share_of_fish(self._bulk)

    @property
    def relative_weights(self) -> Array:
        """The weight of a fish in each bin, over the mean weight of its age."""
        return self._bulk / self._mean_bulk

    def share_of_fish(self, curve: Array) -> Array:
        """(replicate, period, age class): the share of the fish that a curve picks."""
        if curve.ndim < self.shares.ndim:
            return curve
        return np.asarray(np.einsum("l...,l...->...", self.shares, curve))

    def share_of_weight(self, curve: Array) -> Array:
        """(replicate, period, age class): the share of the weight that a curve picks."""
        if curve.ndim < self.shares.ndim:
            return curve
        return self.share_of_fish(curve * self._bulk) / self._mean_bulk

    def relative_weight(self, curve: Array) -> Array:
        """(replicate, period, age class): the mean weight of the fish that a curve picks, over that
        of all the fish of their age."""
        return divide(self.share_of_weight(curve), self.share_of_fish(curve), otherwise=1)
