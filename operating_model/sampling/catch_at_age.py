"""Adds up a year's landings or discards by age."""

import numpy as np

from operating_model.interface.numerics.arrays import Array, divide
from operating_model.stocks.cohorts import Cohorts


class CatchAtAge:
    """The running totals of a year's periods, as (replicate, stock, cohort)."""

    def __init__(self, cohorts: Cohorts) -> None:
        self._cohorts = cohorts
        self._periods = 0

    def add(self, numbers: Array, weights: Array) -> None:
        if not self._periods:
            self._numbers, self._first_weights, self._weights = numbers, weights, weights
            self._excess: Array | float = 0.0
            """The tonnes beyond those that the first period's weights would give."""
            self._steady = self._cohorts.counts == self._cohorts.age_counts
            """(stock,): whether all the fish of an age have had the same weight."""
        else:
            self._numbers, self._weights = self._numbers + numbers, self._weights + weights
            change = weights - self._first_weights
            if self._steady.any():
                self._steady &= ~change.any(axis=(0, 2))
            if not self._steady.all():
                self._excess = self._excess + numbers * change
        self._periods += 1

    def end_year(self) -> list[tuple[Array, Array]]:
        """Each stock's (replicate, age) numbers, and their mean weight.

        An age with no catch has the plain mean weight of its periods and cohorts.
        """
        total, periods, self._periods = self._cohorts.total, self._periods, 0
        if not self._steady.all():
            tonnes = self._numbers * self._first_weights + self._excess
        at_age = []
        for stock, count in enumerate(self._cohorts.counts):
            numbers, weight = (
                total(stock, self._numbers[:, stock]),
                self._first_weights[:, stock, :count],
            )
            if not self._steady[stock]:
                plain = total(stock, self._weights[:, stock]) / total(
                    stock, np.full(count, periods)
                )
                weight = divide(total(stock, tonnes[:, stock]), numbers, otherwise=plain)
            at_age.append((numbers, weight))
        return at_age
