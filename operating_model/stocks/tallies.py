"""Sums over areas and cohorts that turn a period's deaths into figures for the whole stock."""

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.numerics.sparse import Sparse
from operating_model.stocks.cohorts import Cohorts


class Tallies:
    """Sums of (replicate, stock, area, cohort) arrays, over the places where there can be fish."""

    def __init__(self, cohorts: Cohorts, habitat: Mask) -> None:
        stock, area, cohort = np.nonzero(habitat[:, :, None] & cohorts.exists[:, None])
        sizes = {"stock": len(habitat), "area": habitat.shape[1], "cohort": cohorts.size}
        sizes["age"] = cohorts.age_counts.max()
        age = cohorts.age_index[stock, cohort]
        self._fish = Sparse(sizes, stock=stock, area=area, cohort=cohort, age=age)
        self._places = self._at_age(np.ones((1, 1, 1, 1)))

    def by_area(self, numbers: Array, *per_fish: Array) -> Array:
        """(replicate, stock, area): numbers times some (replicate, stock, cohort) quantities."""
        formula = f"stock area cohort{', stock cohort' * len(per_fish)} -> stock area"
        return self._fish.sum(formula, numbers, *per_fish)

    def _at_age(self, *factors: Array) -> Array:
        given = ", ".join(["stock area cohort"] * len(factors))
        return self._fish.sum(f"{given} -> stock age", *factors)

    def escaping(
        self,
        numbers: Array,
        survivors: Array,
        natural_survival: Array,
        fishing_mortality: Array,
        awaiting_recruits: Mask,
    ) -> Array:
        """(replicate, stock, age): exp(-F) of the whole stock (Sparre 2008, A.8.3).

        That is the survivors over those who would have survived without fishing. An age with no
        fish takes the mean F of the stock's areas, unless it is still waiting for its recruits.
        """
        unfished, otherwise = self._at_age(numbers, natural_survival), np.ones(1)
        places = self._places.copy()
        places[:, awaiting_recruits, 0] = 0
        if ((unfished == 0) & (places > 0)).any():
            otherwise = np.exp(-divide(self._at_age(fishing_mortality), places))
        return divide(self._at_age(survivors), unfished, otherwise)
