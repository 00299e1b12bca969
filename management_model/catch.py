"""The yearly catch equation on one stock, and the F at which it meets a target.

Arrays are (replicate, age), or (replicate,) for a whole stock. `pattern` is F at age for a mean F
of one. Weights and natural mortality may have one row for all replicates.
"""

from collections.abc import Callable

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask, empty

HIGHEST_F = 5.0
"""No forecast uses a higher mean F, even for a catch that is more than the stock."""

_TOLERANCE = 1e-5  # Newton's next step would be about the square of this.
_MOST_STEPS = 100
_LEAST_MORTALITY = 1e-8  # Below this, 1 - exp(-Z) would be mostly rounding.


def _at_age(fbar: Array | float, pattern: Array) -> Array:
    return np.asarray(fbar).reshape(-1, 1) * pattern


def _survival(mortality: Array) -> tuple[Array, Array, Array]:
    """The share that lives through the year, the mean share alive in it, and 1 / Z."""
    mortality = np.maximum(mortality, _LEAST_MORTALITY)
    survival, inverse = np.exp(-mortality), 1 / mortality
    return survival, (1 - survival) * inverse, inverse


def sum_product(first: Array, second: Array) -> Array:
    return np.einsum("...a,...a->...", first, second)


def _newton(fbar: Array, moving: Mask, step: Callable[[Array], Array]) -> Array:
    """Take Newton's steps from below in each replicate that is `moving`, until it settles."""
    for _ in range(_MOST_STEPS):
        if not moving.any():
            break
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            last, fbar = fbar, np.where(moving, np.minimum(fbar + step(fbar), HIGHEST_F), fbar)
        moving = fbar - last > _TOLERANCE * fbar
    return fbar


def tonnes_at(
    fbar: Array | float, numbers: Array, pattern: Array, weight: Array, natural: Array
) -> Array:
    """The catch at a mean F, from numbers on 1 January and the kg that count for each fish."""
    fishing = _at_age(fbar, pattern)
    return sum_product(numbers * weight, fishing * _survival(fishing + natural)[1])


def fbar_for(
    tonnes: Array | float, numbers: Array, pattern: Array, weight: Array, natural: Array
) -> Array:
    """The mean F that gives a catch: the inverse of `tonnes_at`.

    The catch is concave in F, so steps from below never overshoot.
    """
    exploitable = numbers * weight * pattern
    most = exploitable.sum(axis=1)
    moving = (most > 0) & np.greater(tonnes, 0)

    def step(fbar: Array) -> Array:
        fishing = _at_age(fbar, pattern)
        survival, mean, inverse = _survival(fishing + natural)
        slope = mean + (survival - mean) * fishing * inverse
        return (tonnes - fbar * sum_product(exploitable, mean)) / sum_product(exploitable, slope)

    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        start = np.where(moving, np.minimum(tonnes / most, HIGHEST_F), 0)
    return _newton(start, moving, step)


def fbar_leaving(tonnes: Array | float, biomass: Array, pattern: Array) -> Array:
    """The highest mean F at which the sum of biomass x exp(-F x pattern) is `tonnes` or more.

    What is left is convex in F, so steps from zero never overshoot.
    """

    def step(fbar: Array) -> Array:
        left = biomass * np.exp(-_at_age(fbar, pattern))
        return (left.sum(axis=1) - tonnes) / sum_product(left, pattern)

    moving = biomass.sum(axis=1) > tonnes
    return _newton(np.zeros(moving.shape), moving, step)


def numbers_next_year(
    fbar: Array | float, numbers: Array, pattern: Array, natural: Array, recruits: Array
) -> Array:
    """Numbers on the next 1 January, with the last age as a plus group."""
    survivors = numbers * np.exp(-(_at_age(fbar, pattern) + natural))
    later = empty(survivors.shape)
    later[:, 0], later[:, 1:] = recruits, survivors[:, :-1]
    later[:, -1] += survivors[:, -1]
    return later
