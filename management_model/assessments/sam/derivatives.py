"""The residuals of SAM's equations, and their first three derivatives by the states.

Every equation, of the process or of an observation, has the residual

    r = target + own state - g(x),   x = log of the sum over its terms of exp(level + n + phi(f))

where n is a log number and f a log F. phi is the log of the share that survives or that is caught.
g is a stock-recruit curve, or else x itself.

An equation's slots are the states that it uses: n and f for each term, and then any own state.
"""

import math
from typing import NamedTuple

import numpy as np

from management_model.assessments.sam.banded import Places, SparseMatrix, unsigned
from operating_model.interface.numerics.arrays import Array, Index
from operating_model.interface.numerics.compiled import inlined, kernel

SURVIVORS, CATCH, RICKER, BEVERTON_HOLT = range(4)


class Slots(NamedTuple):
    """Which states each equation uses."""

    forms: Index
    """(equation,): `SURVIVORS`, `CATCH` or a curve."""
    starts: Places
    """(equation + 1,): where each one's slots begin."""
    squares: Places
    """(equation + 1,): where its second derivatives begin, a row for each slot of its terms."""
    states: Places
    """(slot,)"""


class Terms(NamedTuple):
    """The known parts of the terms, each as (term,)."""

    level: Array
    """The log of any weight, less the natural mortality met so far."""
    exposure: Array
    """The share of the year's F that applies."""
    natural_mortality: Array


class Derivatives(NamedTuple):
    """The equations at some states."""

    residuals: Array
    slopes: Array
    """(slot,): first derivatives of the residual."""
    curvatures: Array
    """Its second derivatives, laid out by `Slots.squares`."""
    terms: Array
    """(term, 4): the term's share of its sum, and three derivatives of phi."""
    curves: Array
    """(equation, 3): three derivatives of g."""


def differentiate(
    slots: Slots, terms: Terms, states: Array, targets: Array, log_crowding: float
) -> Derivatives:
    """`log_crowding` is added to x in a stock-recruit curve."""
    out = Derivatives(
        np.empty(len(targets)),
        np.empty(len(slots.states)),
        np.empty(slots.squares[-1]),
        np.empty((len(terms.level), 4)),
        np.empty((len(targets), 3)),
    )
    _differentiate(*slots, *terms, states, np.exp(states), targets, log_crowding, *out)
    return out


def hessian_band(
    slots: Slots, at: Derivatives, precision: SparseMatrix, weighted: Array, shape: tuple[int, int]
) -> Array:
    """The Hessian of r' W r / 2, given W r as `weighted`. With zeros, it is Gauss and Newton's."""
    band = np.zeros(shape)
    _add_hessian(*slots[1:], at.slopes, at.curvatures, *precision[:3], weighted, band)
    return band


class Traces(NamedTuple):
    """What the gradient of log det H needs from S, the inverse of H. D holds the slopes."""

    covariances: Array
    """D S D' at each entry of the precision."""
    curvatures: Array
    """(equation,): the trace of S times its second derivatives."""
    slopes: Array
    """(slot,): the derivative of trace(S H) / 2 with S, W and W r held fixed."""


def traces(
    slots: Slots, at: Derivatives, precision: SparseMatrix, weighted: Array, inverse: Array
) -> Traces:
    out = Traces(np.empty(len(precision.values)), np.empty(len(weighted)), np.zeros_like(at.slopes))
    spread = np.zeros_like(at.slopes)
    _covariances(
        slots.starts, slots.states, at.slopes, *precision[:3], inverse, out.covariances, spread
    )
    _third_derivatives(*slots[1:], *at[2:], weighted, spread, inverse, *out[1:])
    return out


@inlined
def _log_share_caught(fishing: float, natural: float) -> tuple[float, float, float, float]:
    """log(F / Z (1 - exp(-Z))) less log F, and three derivatives of the whole by log F."""
    total = fishing + natural
    odds, rate = 1 / math.expm1(total), 1 / total
    first = fishing * (odds - rate)
    second = fishing**2 * (rate**2 - odds * (1 + odds))
    third = fishing**3 * (odds * (1 + odds) * (1 + 2 * odds) - 2 * rate**3)
    return -math.log(total * (1 + odds)), 1 + first, first + second, first + 3 * second + third


@inlined
def _curve(form: int, x: float) -> tuple[float, float, float, float]:
    """Log recruits and three derivatives, where x is the log of SSB times the crowding."""
    crowded = math.exp(x)
    if form == RICKER:
        return x - crowded, 1 - crowded, -crowded, -crowded
    left = 1 / (1 + crowded)
    bend = -crowded * left**2
    return x - math.log1p(crowded), left, bend, bend * (2 * left - 1)


@kernel
def _differentiate(
    forms: Index,
    starts: Places,
    squares: Places,
    places: Places,
    level: Array,
    exposure: Array,
    natural: Array,
    states: Array,
    exponentials: Array,
    targets: Array,
    log_crowding: float,
    residuals: Array,
    slopes: Array,
    curvatures: Array,
    terms: Array,
    curves: Array,
) -> None:
    one, two, first_term = unsigned(1), unsigned(2), unsigned(0)
    for row in range(unsigned(len(forms))):
        start, stop, square = starts[row], starts[row + one], squares[row]
        count = (stop - start) // two
        x = total = 0.0
        for k in range(count):
            term, f = first_term + k, places[start + two * k + one]
            fishing = exposure[term] * exponentials[f]
            phi = phi1 = phi2 = phi3 = -fishing
            if forms[row] == CATCH:
                phi, phi1, phi2, phi3 = _log_share_caught(fishing, natural[term])
                phi += states[f]
            x = level[term] + states[places[start + two * k]] + phi
            part = math.exp(x) if count > one else 1.0
            total += part
            terms[term, 0], terms[term, 1], terms[term, 2], terms[term, 3] = part, phi1, phi2, phi3

        g, g1, g2, g3 = math.log(total) if count > one else x, 1.0, 0.0, 0.0
        if forms[row] >= RICKER:
            g, g1, g2, g3 = _curve(forms[row], g + log_crowding)
        curves[row, 0], curves[row, 1], curves[row, 2] = g1, g2, g3
        residuals[row] = targets[row] - g
        size = two * count
        if start + size < stop:
            residuals[row] += states[places[stop - one]]
            slopes[stop - one] = 1

        for k in range(count):  # For now, the slopes are those of x.
            terms[first_term + k, 0] /= total
            slopes[start + two * k] = terms[first_term + k, 0]
            slopes[start + two * k + one] = terms[first_term + k, 0] * terms[first_term + k, 1]
        for a in range(size):
            for b in range(size):
                curvatures[square + a * size + b] = (
                    (g1 - g2) * slopes[start + a] * slopes[start + b]
                )
        for k in range(count):
            share, phi1 = g1 * terms[first_term + k, 0], terms[first_term + k, 1]
            corner = square + two * k * (size + one)
            curvatures[corner] -= share
            curvatures[corner + one] -= share * phi1
            curvatures[corner + size] -= share * phi1
            curvatures[corner + size + one] -= share * (phi1**2 + terms[first_term + k, 2])
        for a in range(size):
            slopes[start + a] *= -g1
        first_term += count


@kernel
def _add_hessian(
    starts: Places,
    squares: Places,
    places: Places,
    slopes: Array,
    curvatures: Array,
    rows: Places,
    columns: Places,
    precision: Array,
    weighted: Array,
    band: Array,
) -> None:
    one, two = unsigned(1), unsigned(2)
    for entry in range(unsigned(len(precision))):
        row, column = rows[entry], columns[entry]
        for a in range(starts[row], starts[row + one]):
            i, slope = places[a], precision[entry] * slopes[a]
            for b in range(starts[column], starts[column + one]):
                if places[b] >= i:
                    band[i, places[b] - i] += slope * slopes[b]
    for row in range(unsigned(len(weighted))):
        start, square = starts[row], squares[row]
        size = (starts[row + one] - start) // two * two
        for a in range(size):
            for b in range(size):
                i, j = places[start + a], places[start + b]
                if j >= i:
                    band[i, j - i] += weighted[row] * curvatures[square + a * size + b]


@kernel
def _covariances(
    starts: Places,
    places: Places,
    slopes: Array,
    rows: Places,
    columns: Places,
    precision: Array,
    inverse: Array,
    covariances: Array,
    spread: Array,
) -> None:
    """Fills D S D' where W has entries, and `spread` with W D S at each equation's slots."""
    one = unsigned(1)
    for entry in range(unsigned(len(precision))):
        row, column, covariance = rows[entry], columns[entry], 0.0
        for a in range(starts[row], starts[row + one]):
            total = 0.0
            for b in range(starts[column], starts[column + one]):
                low, high = min(places[a], places[b]), max(places[a], places[b])
                total += inverse[low, high - low] * slopes[b]
            covariance += slopes[a] * total
            spread[a] += precision[entry] * total
        covariances[entry] = covariance


@kernel
def _third_derivatives(
    starts: Places,
    squares: Places,
    places: Places,
    curvatures: Array,
    terms: Array,
    curves: Array,
    weighted: Array,
    spread: Array,
    inverse: Array,
    traces: Array,
    out: Array,
) -> None:
    """Fills the last two of `Traces`.

    With x' the gradient of x, the trace of S g(x)'' is g' A + (g'' - g') B. Here B is x' S x', and
    A is the mean over the terms, by their shares, of the trace of S exp(term)'' / exp(term).
    """
    one, two, first_term = unsigned(1), unsigned(2), unsigned(0)
    x1, s_x1, of_term = np.empty(len(out)), np.empty(len(out)), np.empty(len(terms))
    for row in range(unsigned(len(weighted))):
        start, square = starts[row], squares[row]
        count = (starts[row + one] - start) // two
        size, mean_a, b = two * count, 0.0, 0.0
        for k in range(count):
            share, phi1 = terms[first_term + k, 0], terms[first_term + k, 1]
            x1[two * k], x1[two * k + one] = share, share * phi1
        for i in range(size):
            total = through_slopes = 0.0
            for j in range(size):
                low = min(places[start + i], places[start + j])
                total += inverse[low, max(places[start + i], places[start + j]) - low] * x1[j]
                through_slopes += curvatures[square + i * size + j] * spread[start + j]
            s_x1[i], out[start + i] = total, through_slopes
            b += x1[i] * total

        g1, g2, g3, half = curves[row, 0], curves[row, 1], curves[row, 2], weighted[row] / 2
        for k in range(count):
            term, n, f = first_term + k, places[start + two * k], places[start + two * k + one]
            share, phi1, phi2, phi3 = terms[term, 0], terms[term, 1], terms[term, 2], terms[term, 3]
            s_nf, s_ff = inverse[min(n, f), max(n, f) - min(n, f)], inverse[f, 0]
            of_term[k] = inverse[n, 0] + 2 * phi1 * s_nf + (phi1**2 + phi2) * s_ff
            mean_a += share * of_term[k]
            by_f = g1 * (2 * phi2 * (s_nf + phi1 * s_ff) + phi3 * s_ff)
            by_f += 2 * (g2 - g1) * phi2 * s_x1[two * k + one]
            out[start + two * k + one] -= half * share * by_f
        traces[row] = -g1 * mean_a - (g2 - g1) * b

        common = (g2 - g1) * (mean_a - 2 * b) + (g3 - g2) * b
        for k in range(count):
            along = s_x1[two * k] + terms[first_term + k, 1] * s_x1[two * k + one]
            by_share = half * (common + g1 * of_term[k] + 2 * (g2 - g1) * along)
            out[start + two * k] -= by_share * x1[two * k]
            out[start + two * k + one] -= by_share * x1[two * k + one]
        first_term += count
