"""Indicators from length frequencies, and the life history that methods on lengths assume."""

import numpy as np

from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.observations import LengthFrequencies, StockFacts
from operating_model.interface.settings.scope import SettingError


def require_catch_lengths(facts: StockFacts) -> None:
    """Refuse a rule or an assessment unless the lengths of the stock's catch are sampled."""
    if not facts.has_catch_lengths:
        raise SettingError(
            f"needs the lengths of the catch of {facts.name}. "
            "Give the stock `catch_lengths`, such as 200 fish a year."
        )


def pooled(sample: LengthFrequencies, years: int) -> Array:
    """(replicate, class): the fish measured in the last few years in which a sample was due."""
    return np.asarray(np.nansum(sample.counts[:, np.flatnonzero(sample.due[0])[-years:]], axis=1))


def length_at_first_capture(sample: LengthFrequencies, years: int) -> Array:
    """(replicate,): ICES's Lc over the last few years, or NaN if no fish was measured.

    It is where the first class begins that has at least half the fish of the fullest.
    """
    counts = pooled(sample, years)
    fullest = counts.max(axis=1)
    first = (counts >= fullest[:, None] / 2).argmax(axis=1)
    return np.where(fullest > 0, sample.start + sample.class_width * first, np.nan)


def mean_length(sample: LengthFrequencies, shortest: Array, years: slice = slice(None)) -> Array:
    """(replicate, year): of the classes whose middle is at or above the (replicate,) `shortest`."""
    counted = (sample.lengths >= shortest[:, None] * (1 - 1e-12))[:, None]
    counts = sample.counts[:, years] * counted
    return divide((counts * sample.lengths).sum(axis=2), counts.sum(axis=2), otherwise=np.nan)


def mean_length_at_f_equal_m(first_capture: Array, linf: Array, m_over_k: Array) -> Array:
    """Beverton and Holt's mean length above Lc when F = M: 0.75 Lc + 0.25 Linf at an M/k of 1.5."""
    return (linf + 2 * m_over_k * first_capture) / (1 + 2 * m_over_k)
