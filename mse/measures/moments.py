"""Estimates and their Monte Carlo errors, gathered a batch of replicates at a time.

Every measure is the ratio of two means over replicates. For a plain mean the denominator is 1.
Errors follow by the delta method, which for a plain mean is the usual s / sqrt(n).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from operating_model.interface.numerics.arrays import Array, divide

CONFIDENCE = 0.95
TIE = 1e-6
"""Values this close, relative to their size, are equal: quotas are solved no more finely."""


class Ratio(NamedTuple):
    """A measure whose value is the mean numerator over the mean denominator."""

    numerator: Array
    denominator: Array


def quotient(numerator: Array, denominator: Array) -> Array:
    """NaN where the denominator is zero."""
    return divide(numerator, denominator, otherwise=np.nan)


def half_width(standard_error: Array | float, replicates: Any) -> Array:
    """Half the width of an estimate's confidence interval, by Student's t."""
    return standard_error * stdtrit(np.maximum(replicates - 1, 1), (1 + CONFIDENCE) / 2)


def proportion_interval(share: Any, replicates: Any) -> tuple[Array, Array]:
    """Wilson's interval, which does not shrink to nothing when an event has never been seen."""
    spread = ndtri((1 + CONFIDENCE) / 2) ** 2 / replicates
    margin = np.sqrt(spread * np.maximum(share * (1 - share), 0) + spread**2 / 4)
    return (share + spread / 2 - margin) / (1 + spread), (share + spread / 2 + margin) / (
        1 + spread
    )


@dataclass(frozen=True)
class Moments:
    """The means and covariances of a few series, in each of many rows."""

    count: int
    mean: Array
    """(series, row)"""
    products: Array
    """(series, series, row): the sums of the products of deviations from the means."""

    @classmethod
    def of(cls, series: Sequence[Array]) -> "Moments":
        """Each series is (replicate, row)."""
        values = np.array([each.T for each in series], order="C")
        mean = values.mean(axis=2)
        values -= mean[:, :, None]
        return cls(values.shape[2], mean, np.einsum("ikr,jkr->ijk", values, values))

    @classmethod
    def joined(cls, parts: Sequence["Moments"]) -> "Moments":
        """Concatenate the rows of several sets of moments, which are of the same replicates."""
        means, products = [part.mean for part in parts], [part.products for part in parts]
        return cls(parts[0].count, np.concatenate(means, -1), np.concatenate(products, -1))

    def __add__(self, other: "Moments") -> "Moments":
        """The moments of both sets of replicates together (Chan's pairwise update)."""
        step, share = other.mean - self.mean, other.count / (self.count + other.count)
        products = self.products + other.products + step[:, None] * step * (self.count * share)
        return Moments(self.count + other.count, self.mean + step * share, products)

    def standard_error(self, gradient: Sequence[Array]) -> Array:
        """The standard error of a function of the means, from its gradient. NaN if count < 2."""
        if self.count < 2:
            return np.full(self.mean.shape[1], np.nan)
        slopes = np.stack(gradient)
        spread = np.einsum("ik,ijk,jk->k", slopes, self.products, slopes)
        return np.sqrt(np.maximum(spread, 0) / (self.count * (self.count - 1)))


def paired(first: Ratio, second: Ratio) -> list[Array]:
    """The series whose moments give the error of a difference between regimes.

    Holding the differences, and not both regimes, keeps a small error from being lost in the
    rounding of two large ones.
    """
    return [*(a - b for a, b in zip(first, second, strict=True)), *second]


def outcomes_of(first: Ratio, second: Ratio) -> Array:
    """(3, row): the futures in which the first is higher, the two tie, and the first is lower."""
    a, b = quotient(*first), quotient(*second)
    difference, margin = a - b, TIE * np.maximum(np.abs(a), np.abs(b))
    outcomes = (difference > margin, np.abs(difference) <= margin, difference < -margin)
    return np.array([outcome.sum(axis=0) for outcome in outcomes], float)


class RatioEstimate:
    """One regime's measures, from the moments of their numerators and denominators."""

    def __init__(self, moments: Moments) -> None:
        self.value = quotient(*moments.mean)
        inverse = quotient(np.ones(1), moments.mean[1])
        self._gradient = inverse, -self.value * inverse
        self.standard_error = moments.standard_error(self._gradient)

    def error_of_difference(self, other: "RatioEstimate", together: Moments) -> Array:
        """The standard error of this less another, given the moments of their `paired` series."""
        differences = (a - b for a, b in zip(self._gradient, other._gradient, strict=True))
        return together.standard_error([*self._gradient, *differences])
