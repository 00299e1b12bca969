"""Adds up a year's landings or discards by age."""

import numpy as np

from operating_model.interface.arrays import Array, divide
from operating_model.stocks.cohorts import Cohorts


class CatchAtAge:
    """The numbers of each period, with their weights, until the year is summed."""

    def __init__(self, cohorts: Cohorts) -> None:
        self._cohorts = cohorts
        self._numbers: list[Array] = []
        self._weights: list[Array] = []

    def add(self, numbers: Array, weights: Array) -> None:
        """Both are (replicate, stock, cohort)."""
        self._numbers.append(numbers)
        self._weights.append(weights)

    def end_year(self) -> list[tuple[Array, Array]]:
        """Each stock's (replicate, age) numbers, and their mean weight.

        An age with no catch has the plain mean weight of its periods and cohorts.
        """
        cohorts, periods = self._cohorts, list(zip(self._numbers, self._weights, strict=True))
        numbers, first = sum(self._numbers[1:], self._numbers[0]), self._weights[0]
        steady = cohorts.counts == cohorts.age_counts
        for weights in self._weights[1:]:
            steady &= (weights == first).all(axis=(0, 2))
        self._numbers, self._weights = [], []
        at_age = []
        for stock, count in enumerate(cohorts.counts):
            caught, weight = cohorts.total(stock, numbers[:, stock]), first[:, stock, :count]
            if not steady[stock]:
                tonnes = np.add.reduce([n[:, stock] * w[:, stock] for n, w in periods])
                plain = cohorts.total(stock, np.mean([w[:, stock] for _, w in periods], axis=0))
                plain = plain / cohorts.total(stock, np.ones(count))
                weight = divide(cohorts.total(stock, tonnes), caught, otherwise=plain)
            at_age.append((caught, weight))
        return at_age
