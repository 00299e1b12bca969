"""A measure's values in single futures, and their percentiles with Monte Carlo errors."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from mse.errors import UserError
from mse.measures.futures import Futures, Sample, subjects_of
from mse.measures.measure import Measure, registered
from mse.measures.moments import CONFIDENCE, quotient
from mse.results.ensembles import Ensemble, MeasureKey
from operating_model.interface.numerics.arrays import Array

_MOST_VALUES = 10_000_000
"""The values that are held at once. Any more are read in a further pass over the results."""
_SUFFIX = re.compile(r"(.+?)\.(?:median|p([0-9]+(?:\.[0-9]+)?))")


def split_percentile(name: str) -> tuple[str, float | None]:
    """The measure and the percentile in a name such as `catch.median` or `ssb.p5`."""
    if name in registered() or not (found := _SUFFIX.fullmatch(name)):
        return name, None
    percentile = float(found[2] or 50)
    if percentile > 100:
        raise UserError(f"{name}: a percentile runs from 0 to 100, as in {found[1]}.p95.")
    return found[1], percentile


def percentile_words(percentile: float) -> str:
    return "median" if percentile == 50 else f"percentile {percentile:g}"


class Column(NamedTuple):
    """One measure of one subject over one span, under one regime."""

    regime: str
    measure: Measure
    key: MeasureKey


def values_by_future(ensemble: Ensemble, columns: Sequence[Column], most: int) -> Array:
    """(column, world, replicate): the values in the first replicates, with NaN where none is."""
    count = min(most, len(ensemble.replicates))
    values, start = np.empty((len(columns), len(ensemble.worlds), count)), 0
    for worlds in ensemble.batches():
        for number, (_, sample) in enumerate(worlds):
            for row, own in zip(values, _evaluated(ensemble, sample, columns), strict=True):
                row[number, start : start + sample.size] = own[: count - start]
        if (start := start + sample.size) >= count:
            break
    return values


def _evaluated(ensemble: Ensemble, sample: Sample, columns: Sequence[Column]) -> Iterator[Array]:
    for (regime, measure, years), alike in groupby(columns, lambda c: (*c[:2], c.key.years)):
        futures = Futures(sample, regime, years, measure.per, lambda: ensemble.risk)
        values = quotient(*measure.evaluate(futures))
        subjects = subjects_of(sample.scenario.dimensions, measure.per)
        yield from (values[:, subjects.index(column.key.subject)] for column in alike)


def percentiles_of(
    ensemble: Ensemble, columns: Sequence[Column], percentiles: Sequence[float]
) -> Array:
    """(column, 2, percentile): each exact percentile over the futures, and its standard error."""
    replicates, shares = len(ensemble.replicates), np.array(percentiles) / 100
    weights = np.array([weight for weight, _ in ensemble.worlds])
    at_once = max(1, _MOST_VALUES // (replicates * len(weights)))
    return np.array(
        [
            quantiles_with_errors(values, weights, shares)
            for start in range(0, len(columns), at_once)
            for values in values_by_future(ensemble, columns[start : start + at_once], replicates)
        ]
    ).reshape(len(columns), 2, len(shares))


def quantiles_with_errors(values: Array, weights: Array, shares: Array) -> Array:
    """(2, share): quantiles of (world, replicate) values, and their standard errors.

    The error is Woodruff's: that of a binomial share, times the slope of the quantile function
    across its confidence interval. Worlds share their random numbers, so they count as one sample.
    """
    replicates = int((~np.isnan(values)).any(axis=0).sum())
    if not replicates:
        return np.full((2, len(shares)), np.nan)
    error = np.sqrt(shares * (1 - shares) / replicates)
    margin = ndtri((1 + CONFIDENCE) / 2) * error
    places = np.clip([shares - margin, shares, shares + margin], 0, 1)
    low, middle, high = weighted_quantiles(values, weights, places)
    slope = quotient(high - low, places[2] - places[0]) if replicates > 1 else np.nan
    return np.array([middle, slope * error])


def weighted_quantiles(values: Array, weights: Array, shares: Array) -> Array:
    """Quantiles of (world, replicate) values, some of which may be NaN.

    For one world they are NumPy's default. For several they are its `inverted_cdf` with weights,
    which never puts a quantile in the gap between two worlds.
    """
    known = ~np.isnan(values)
    if len(weights) == 1:
        return np.quantile(values[known], shares)
    order = np.argsort(values[known])
    mass = np.repeat(weights, known.sum(axis=1))[order].cumsum()
    return values[known][order][np.searchsorted(mass / mass[-1], shares)]
