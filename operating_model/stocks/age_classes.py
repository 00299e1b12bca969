"""The axis of age classes: ages, with 0 and 1 split by period of birth where that matters."""

from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array, Index, Mask, zeros

LAST_SPLIT_AGE = 1


class AgeClass(NamedTuple):
    age: int
    birth_period: int | None = None
    """None where the fish of every period are pooled."""


class AgeClasses:
    """Every stock's age classes on one axis. A stock with fewer leaves its last places empty."""

    def __init__(self, by_stock: list[list[AgeClass]]) -> None:
        self.by_stock = by_stock
        self.counts: Index = np.array([len(age_classes) for age_classes in by_stock])
        self.size = int(self.counts.max())
        self.exists: Mask = np.arange(self.size) < self.counts[:, None]
        """(stock, age class): the places that are not empty."""
        self.age_index: Index = np.zeros((len(by_stock), self.size), dtype=np.intp)
        """(stock, age class): the place of each age class's age among its stock's ages."""
        for row, age_classes in zip(self.age_index, by_stock, strict=True):
            row[: len(age_classes)] = [
                age_class.age - age_classes[0].age for age_class in age_classes
            ]
        self.age_counts: Index = self.age_index.max(axis=1) + 1
        self.successors = [_successors(age_classes) for age_classes in by_stock]
        """For each stock, the age class that each one becomes at New Year."""

    def spread(self, stock: int, by_age: Array) -> Array:
        """Give each age class the value for its age: (..., age) to (..., age class)."""
        if self.counts[stock] == self.age_counts[stock]:
            return by_age
        return by_age[..., self.age_index[stock, : self.counts[stock]]]

    def total(self, stock: int, by_age_class: Array) -> Array:
        """Add up the age classes of each age: (..., age class) to (..., age)."""
        count = self.counts[stock]
        if count == self.age_counts[stock]:
            return by_age_class[..., :count]
        starts = np.searchsorted(self.age_index[stock, :count], np.arange(self.age_counts[stock]))
        return np.add.reduceat(by_age_class[..., :count], starts, axis=-1)

    def on_shared_ages(self, by_age_class: Array) -> Array:
        """(replicate, stock, age class) totals on all stocks' ages; NaN at ages a stock lacks."""
        firsts = np.array([age_classes[0].age for age_classes in self.by_stock])
        starts = firsts - firsts.min()
        shared = np.full((*by_age_class.shape[:2], (starts + self.age_counts).max()), np.nan)
        for stock, (start, count) in enumerate(zip(starts, self.age_counts, strict=True)):
            shared[:, stock, start : start + count] = self.total(stock, by_age_class[:, stock])
        return shared

    def join(self, by_stock: list[Array], axis: int = 1) -> Array:
        """Put each stock's (..., age class) array into one, with a stock axis at `axis`."""
        shape = np.broadcast_shapes(*{values.shape[:-1] for values in by_stock})
        joined = zeros((*shape[:axis], len(by_stock), *shape[axis:], self.size))
        for stock, values in enumerate(by_stock):
            joined[(slice(None),) * axis + (stock,)][..., : self.counts[stock]] = values
        return joined


def _successors(age_classes: list[AgeClass]) -> Index:
    oldest = age_classes[-1].age
    places = []
    for age, birth_period in age_classes:
        older = AgeClass(min(age + 1, oldest), birth_period)
        places.append(age_classes.index(older if older in age_classes else AgeClass(older.age)))
    return np.array(places)
