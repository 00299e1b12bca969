"""The cohort axis: ages, with ages 0 and 1 split by the period of birth where that matters."""

from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array, Index, Mask, zeros

LAST_SPLIT_AGE = 1


class Cohort(NamedTuple):
    age: int
    birth_period: int | None = None
    """None where the fish of every period are pooled."""


class Cohorts:
    """Every stock's cohorts on one axis. A stock with fewer leaves its last places empty."""

    def __init__(self, by_stock: list[list[Cohort]]) -> None:
        self.by_stock = by_stock
        self.counts: Index = np.array([len(cohorts) for cohorts in by_stock])
        self.size = int(self.counts.max())
        self.exists: Mask = np.arange(self.size) < self.counts[:, None]
        """(stock, cohort): the places that are not empty."""
        self.age_index: Index = np.zeros((len(by_stock), self.size), dtype=np.intp)
        """(stock, cohort): the place of each cohort's age among its stock's ages."""
        for row, cohorts in zip(self.age_index, by_stock, strict=True):
            row[: len(cohorts)] = [cohort.age - cohorts[0].age for cohort in cohorts]
        self.age_counts: Index = self.age_index.max(axis=1) + 1
        self.successors = [_successors(cohorts) for cohorts in by_stock]
        """For each stock, the cohort that each one becomes at New Year."""

    def spread(self, stock: int, by_age: Array) -> Array:
        """Give each cohort the value for its age: (..., age) to (..., cohort)."""
        if self.counts[stock] == self.age_counts[stock]:
            return by_age
        return by_age[..., self.age_index[stock, : self.counts[stock]]]

    def total(self, stock: int, by_cohort: Array) -> Array:
        """Add up the cohorts of each age: (..., cohort) to (..., age)."""
        count = self.counts[stock]
        if count == self.age_counts[stock]:
            return by_cohort[..., :count]
        starts = np.searchsorted(self.age_index[stock, :count], np.arange(self.age_counts[stock]))
        return np.add.reduceat(by_cohort[..., :count], starts, axis=-1)

    def on_shared_ages(self, by_cohort: Array) -> Array:
        """(replicate, stock, cohort) totals on all stocks' ages; NaN at ages a stock lacks."""
        firsts = np.array([cohorts[0].age for cohorts in self.by_stock])
        starts = firsts - firsts.min()
        shared = np.full((*by_cohort.shape[:2], (starts + self.age_counts).max()), np.nan)
        for stock, (start, count) in enumerate(zip(starts, self.age_counts, strict=True)):
            shared[:, stock, start : start + count] = self.total(stock, by_cohort[:, stock])
        return shared

    def join(self, by_stock: list[Array], axis: int = 1) -> Array:
        """Put each stock's (..., cohort) array into one, with a stock axis at `axis`."""
        shape = np.broadcast_shapes(*{values.shape[:-1] for values in by_stock})
        joined = zeros((*shape[:axis], len(by_stock), *shape[axis:], self.size))
        for stock, values in enumerate(by_stock):
            joined[(slice(None),) * axis + (stock,)][..., : self.counts[stock]] = values
        return joined


def _successors(cohorts: list[Cohort]) -> Index:
    oldest = cohorts[-1].age
    places = []
    for age, birth_period in cohorts:
        older = Cohort(min(age + 1, oldest), birth_period)
        places.append(cohorts.index(older if older in cohorts else Cohort(older.age)))
    return np.array(places)
