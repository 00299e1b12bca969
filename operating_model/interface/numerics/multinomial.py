"""Multinomial samples from given uniform numbers, so that regimes can share them."""

import math

import numpy as np

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.compiled import frozen, kernel

_TAIL = 9.0  # Standard deviations below the mean. Less than 1e-18 of a binomial lies beyond.


@kernel
def _binomial_quantile(uniform: float, trials: float, chance: float) -> float:
    """The least count whose cumulative probability reaches `uniform`. `chance` is at most 0.5."""
    if trials == 0 or chance <= 0:
        return 0.0
    mean = trials * chance
    count = max(0.0, np.floor(mean - _TAIL * math.sqrt(mean)))
    log_term = (trials - count) * math.log1p(-chance)
    if count > 0:
        ways = math.lgamma(trials + 1) - math.lgamma(count + 1) - math.lgamma(trials - count + 1)
        log_term += ways + count * math.log(chance)
    term = total = math.exp(log_term)
    odds = chance / (1 - chance)
    while total < uniform and count < trials and (count < mean or term > 1e-17):
        term *= odds * (trials - count) / (count + 1)
        count, total = count + 1, total + term
    return count


@kernel
def _share_out(uniforms: Array, sizes: Array, shares: Array, counts: Array) -> None:
    """Each class in turn takes a binomial part of what the earlier ones left."""
    rest = np.empty(shares.shape[1])
    for row in range(len(counts)):
        left, total = sizes[row], 0.0
        for place in range(len(rest) - 1, -1, -1):
            total += shares[row, place]
            rest[place] = total
        for place in range(len(rest)):
            chance = shares[row, place] / rest[place] if rest[place] > 0 else 0.0
            if chance <= 0.5:
                count = _binomial_quantile(uniforms[row, place], left, chance)
            else:
                count = left - _binomial_quantile(1 - uniforms[row, place], left, 1 - chance)
            counts[row, place] = count
            left -= count


def multinomial(uniforms: Array, sizes: Array, shares: Array) -> Array:
    """(replicate, class): counts that add to the (replicate,) whole `sizes`.

    A small change in the shares makes a small change in the counts, which NumPy's sampler does not
    promise. The cost hardly grows with the size.
    """
    counts = np.empty(uniforms.shape)
    sizes, shares = np.broadcast_to(sizes, len(counts)), np.broadcast_to(shares, counts.shape)
    _share_out(frozen(uniforms), frozen(sizes), frozen(shares), counts)
    return counts
