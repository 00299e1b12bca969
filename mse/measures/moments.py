"""Estimates and their Monte Carlo errors, gathered a batch of replicates at a time.

Every measure is the ratio of two means over replicates. For a plain mean the denominator is 1.
Errors follow by the delta method, which for a plain mean is the usual s / sqrt(n).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from operating_model.interface.arrays import Array

CONFIDENCE = 0.95
TIE = 1e-6
"""Values this close, relative to their size, are equal: quotas are solved no more finely."""


class Ratio(NamedTuple):
    """A measure whose value is the mean numerator over the mean denominator."""

    numerator: Array
    denominator: Array


def quotient(numerator: Array, denominator: Array) -> Array:
    """NaN where the denominator is zero."""
    out = np.full(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)), np.nan)
    return np.divide(numerator, denominator, out=out, where=denominator != 0)


def half_width(standard_error: Array | float, replicates: Any) -> Array:
    """How far the interval reaches on each side of an estimate, by Student's t."""
    return standard_error * stdtrit(np.maximum(replicates - 1, 1), (1 + CONFIDENCE) / 2)


def proportion_interval(share: Any, replicates: Any) -> tuple[Array, Array]:
    """Wilson's interval, which does not shrink to nothing when an event has never been seen."""
    spread = ndtri((1 + CONFIDENCE) / 2) ** 2 / replicates
    reach = np.sqrt(spread * np.maximum(share * (1 - share), 0) + spread**2 / 4)
    return (share + spread / 2 - reach) / (1 + spread), (share + spread / 2 + reach) / (1 + spread)


class Moments:
    """The means and covariances of a few series, in each of many rows (Chan's pairwise update)."""

    def __init__(self, series: int, rows: int) -> None:
        self.count = 0
        self.mean = np.zeros((series, rows))
        self._products = np.zeros((series, series, rows))

    def add(self, series: Sequence[Array]) -> None:
        """Take in more replicates. Each series is (replicate, row)."""
        values = np.stack(series)
        count, mean = values.shape[1], values.mean(axis=1)
        values -= mean[:, None]
        step, share = mean - self.mean, count / (self.count + count)
        self._products += np.einsum("irk,jrk->ijk", values, values)
        self._products += step[:, None] * step * (self.count * share)
        self.mean += step * share
        self.count += count

    def standard_error(self, gradient: Sequence[Array]) -> Array:
        """Of a function of the means, given its gradient. NaN with fewer than two replicates."""
        if self.count < 2:
            return np.full(self.mean.shape[1], np.nan)
        slopes = np.stack(gradient)
        spread = np.einsum("ik,ijk,jk->k", slopes, self._products, slopes)
        return np.sqrt(np.maximum(spread, 0) / (self.count * (self.count - 1)))


class Estimate:
    """One regime's measures."""

    def __init__(self, rows: int) -> None:
        self._moments = Moments(2, rows)

    def add(self, values: Ratio) -> None:
        self._moments.add(values)

    @property
    def value(self) -> Array:
        return quotient(*self._moments.mean)

    @property
    def gradient(self) -> tuple[Array, Array]:
        """How the value moves with the mean numerator, and with the mean denominator."""
        inverse = quotient(np.ones(1), self._moments.mean[1])
        return inverse, -self.value * inverse

    @property
    def standard_error(self) -> Array:
        return self._moments.standard_error(self.gradient)


class Contrast:
    """One regime's measures less another's, in the same futures."""

    def __init__(self, first: Estimate, second: Estimate) -> None:
        self._first, self._second = first, second
        rows = len(first.value)
        self._moments = Moments(4, rows)
        self._outcomes = np.zeros((3, rows))

    def add(self, first: Ratio, second: Ratio) -> None:
        # Holding the differences, and not both regimes, keeps a small error from being lost
        # in the rounding of two large ones.
        self._moments.add([*(a - b for a, b in zip(first, second, strict=True)), *second])

    def count(self, first: Ratio, second: Ratio, weight: float) -> None:
        """Count the futures in which the first is higher, the two tie, and the first is lower."""
        a, b = quotient(*first), quotient(*second)
        gap, margin = a - b, TIE * np.maximum(np.abs(a), np.abs(b))
        outcomes = (gap > margin, np.abs(gap) <= margin, gap < -margin)
        self._outcomes += weight * np.array([outcome.sum(axis=0) for outcome in outcomes])

    @property
    def difference(self) -> Array:
        return self._first.value - self._second.value

    @property
    def standard_error(self) -> Array:
        first, second = self._first.gradient, self._second.gradient
        gaps = (a - b for a, b in zip(first, second, strict=True))
        return self._moments.standard_error([*first, *gaps])

    @property
    def probabilities(self) -> Array:
        """(3, row): higher, tied and lower, among the futures in which both have a value."""
        return quotient(self._outcomes, self._outcomes.sum(axis=0))
