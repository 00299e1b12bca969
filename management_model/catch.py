"""The yearly catch equation on one stock, and the F at which it meets a target.

Arrays are (replicate, age), or (replicate,) for a whole stock. `pattern` is F at age for a mean F
of one. Weights and natural mortality may have one row for all replicates.
"""

import math
from collections.abc import Sequence

import numpy as np

from operating_model.interface.arrays import Array
from operating_model.interface.compiled import frozen, kernel

HIGHEST_F = 5.0
"""No forecast uses a higher mean F, even for a catch that is more than the stock."""

_TOLERANCE = 1e-5  # Newton's next step would be about the square of this.
_MOST_STEPS = 100


@kernel
def _caught(fishing: float, natural: float) -> tuple[float, float]:
    """The share of a cohort that is caught in a year, and its derivative with respect to F."""
    total = fishing + natural
    if total < 1e-8:
        return fishing, 1.0
    survival, inverse = math.exp(-total), 1 / total
    mean = (1 - survival) * inverse
    return fishing * mean, (natural * mean + fishing * survival) * inverse


@kernel
def _catch_and_slope(
    fbar: float, row: int, numbers: Array, pattern: Array, weight: Array, natural: Array
) -> tuple[float, float]:
    weight_row, natural_row = row % len(weight), row % len(natural)
    tonnes = slope = 0.0
    for age in range(numbers.shape[1]):
        share, change = _caught(fbar * pattern[row, age], natural[natural_row, age])
        biomass = numbers[row, age] * weight[weight_row, age]
        tonnes += biomass * share
        slope += biomass * change * pattern[row, age]
    return tonnes, slope


@kernel
def _tonnes(fbar: Array, numbers: Array, pattern: Array, weight: Array, natural: Array) -> Array:
    tonnes = np.empty(len(fbar))
    for row in range(len(fbar)):
        tonnes[row] = _catch_and_slope(fbar[row], row, numbers, pattern, weight, natural)[0]
    return tonnes


@kernel
def _fbar_for_tonnes(
    target: Array, numbers: Array, pattern: Array, weight: Array, natural: Array
) -> Array:
    """The catch is concave in F, so Newton's steps from below never overshoot."""
    fbars = np.zeros(len(target))
    for row in range(len(target)):
        exploitable, weight_row = 0.0, row % len(weight)
        for age in range(numbers.shape[1]):
            exploitable += numbers[row, age] * weight[weight_row, age] * pattern[row, age]
        if not (target[row] > 0 and exploitable > 0):
            continue
        fbar = min(target[row] / exploitable, HIGHEST_F)
        for _ in range(_MOST_STEPS):
            tonnes, slope = _catch_and_slope(fbar, row, numbers, pattern, weight, natural)
            last, fbar = fbar, min(fbar + (target[row] - tonnes) / slope, HIGHEST_F)
            if not fbar - last > _TOLERANCE * fbar:
                break
        fbars[row] = fbar
    return fbars


@kernel
def _fbar_leaving(target: Array, biomass: Array, pattern: Array) -> Array:
    """What is left is convex in F, so Newton's steps from zero never overshoot."""
    fbars = np.zeros(len(target))
    for row in range(len(target)):
        for _ in range(_MOST_STEPS):
            left = slope = 0.0
            for age in range(biomass.shape[1]):
                surviving = biomass[row, age] * math.exp(-fbars[row] * pattern[row, age])
                left += surviving
                slope += surviving * pattern[row, age]
            if not left > target[row]:
                break
            last = fbars[row]
            fbars[row] = min(last + (left - target[row]) / slope, HIGHEST_F)
            if fbars[row] - last <= _TOLERANCE * last:
                break
    return fbars


@kernel
def _survive(fbar: Array, numbers: Array, pattern: Array, natural: Array, recruits: Array) -> Array:
    later, oldest = np.zeros(numbers.shape), numbers.shape[1] - 1
    for row in range(len(fbar)):
        later[row, 0], natural_row = recruits[row], row % len(natural)
        for age in range(oldest + 1):
            total = fbar[row] * pattern[row, age] + natural[natural_row, age]
            later[row, min(age + 1, oldest)] += numbers[row, age] * math.exp(-total)
    return later


def _inputs(
    totals: Array | float, own: Sequence[Array], shared: Sequence[Array] = ()
) -> list[Array]:
    """A kernel's inputs. Only those that are `shared` keep a single row."""
    shape = np.broadcast_shapes(*(values.shape for values in (*own, *shared)))
    inputs = [_filled(totals, shape[:1]), *(_filled(values, shape) for values in own)]
    return [*inputs, *(_filled(values, (len(values), shape[1])) for values in shared)]


def _filled(values: Array | float, shape: tuple[int, ...]) -> Array:
    values = np.asarray(values, dtype=float)
    return frozen(values if values.shape == shape else np.broadcast_to(values, shape))


def tonnes_at(
    fbar: Array | float, numbers: Array, pattern: Array, weight: Array, natural: Array
) -> Array:
    """The catch at a mean F, from numbers on 1 January and the kg that count for each fish."""
    return _tonnes(*_inputs(fbar, (numbers, pattern), (weight, natural)))


def fbar_for(
    tonnes: Array | float, numbers: Array, pattern: Array, weight: Array, natural: Array
) -> Array:
    """The mean F that gives a catch: the inverse of `tonnes_at`."""
    return _fbar_for_tonnes(*_inputs(tonnes, (numbers, pattern), (weight, natural)))


def fbar_leaving(tonnes: Array | float, biomass: Array, pattern: Array) -> Array:
    """The highest mean F at which the sum of biomass x exp(-F x pattern) is `tonnes` or more."""
    return _fbar_leaving(*_inputs(tonnes, (biomass, pattern)))


def a_year_later(
    fbar: Array | float, numbers: Array, pattern: Array, natural: Array, recruits: Array
) -> Array:
    """Numbers on the next 1 January, with the last age as a plus group."""
    fbar, numbers, pattern, natural = _inputs(fbar, (numbers, pattern), (natural,))
    return _survive(fbar, numbers, pattern, natural, _filled(recruits, fbar.shape))
