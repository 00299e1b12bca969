"""The vessels of every fleet, by age (Sparre 2008, A.4.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from operating_model.interface.numerics.arrays import Array, Index, divide, expand
from operating_model.interface.provisions import OLDEST_VESSEL


@dataclass(frozen=True)
class AgedVessels:
    """Numbers of vessels, which need not be whole. Methods return an amended copy.

    They are held as the number at or above each age. Then removing the oldest is a subtraction,
    a new vessel adds to age zero alone, and the last age is a plus group with no special case.
    """

    at_least: Array
    """(replicate, fleet, age). There is one age if no fleet's ages matter."""

    @classmethod
    def one_each(cls, ages: Sequence[Mapping[int, float] | None], years: int) -> Self:
        """One vessel in each fleet, spread by the given weights, with room to age for `years`."""
        stated = [max(weights) for weights in ages if weights]
        size = min(max(stated) + years, OLDEST_VESSEL + 1) if stated else 1
        by_age = np.zeros((len(ages), size))
        for row, weights in zip(by_age, ages, strict=True):
            for age, weight in (weights or {0: 1.0}).items():
                row[age] = weight
        at_least = by_age[:, ::-1].cumsum(axis=1)[:, ::-1]
        return cls((at_least / at_least[:, :1])[None])

    @cached_property
    def total(self) -> Array:
        """(replicate, fleet)"""
        return expand(self.at_least[:, :, 0], len(self.at_least))

    @property
    def ages(self) -> Index:
        return np.arange(self.at_least.shape[2])

    @property
    def by_age(self) -> Array:
        """(replicate, fleet, age)"""
        return -np.diff(self.at_least, axis=2, append=0)

    @property
    def mean_age(self) -> Array:
        """(replicate, fleet). NaN where there are no vessels."""
        return divide(np.einsum("rfa->rf", self.at_least[:, :, 1:]), self.total, np.nan)

    def from_age(self, age: Index | int) -> Array:
        """(replicate, fleet): the vessels at or above one age, or an age for each fleet."""
        _, fleets, size = self.at_least.shape
        return self.at_least[:, np.arange(fleets), np.minimum(age, size - 1)] * np.less(age, size)

    def of(self, fleets: Index) -> Self:
        return type(self)(self.at_least[:, fleets])

    def __add__(self, other: Self) -> Self:
        return type(self)(self.at_least + other.at_least)

    def times(self, factor: Array) -> Self:
        """With every age multiplied by a (replicate, fleet) factor."""
        return type(self)(self.at_least * factor[:, :, None])

    def moved(self, destinations: Array) -> Self:
        """Added up by a (new fleet, fleet) matrix."""
        return type(self)(destinations @ self.at_least)

    def oldest(self, number: Array) -> Self:
        """Only the oldest `number` of each fleet."""
        return type(self)(np.minimum(self.at_least, number[:, :, None]))

    def without_oldest(self, number: Array) -> Self:
        left = self.at_least - number[:, :, None]
        return type(self)(np.maximum(left, 0, out=left))

    def with_new(self, number: Array) -> Self:
        total = self.total + number
        at_least = np.broadcast_to(self.at_least, (*total.shape, len(self.ages))).copy()
        at_least[:, :, 0] = total
        return type(self)(at_least)

    def a_year_older(self) -> Self:
        return type(self)(np.concatenate([self.at_least[:, :, :1], self.at_least[:, :, :-1]], 2))
