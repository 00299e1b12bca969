"""The factors on each fleet's effort that come closest to several stocks' targets at once."""

import numpy as np

from operating_model.interface.numerics.arrays import Array, divide

_RELUCTANCE = 1e-4  # Small enough to matter only among factors that fit almost equally well.
_TOLERANCE = 1e-10
_MOST_STEPS = 100
_MOST_HALVINGS = 50


def closest_factors(partial_f: Array, target: Array, lowest: Array, highest: Array) -> Array:
    """(replicate, fleet): bounded factors that bring each stock's F nearest to its target.

    `partial_f` is (replicate, stock, fleet) at factors of 1, `target` is (replicate, stock), and
    the bounds are (replicate, 1). This is Sparre 2008, D.5.2.4, with squares of the relative
    misses in place of absolute misses, and a slight cost on moving from 1. So there is one answer,
    and fleets that fish alike are treated alike.

    It is Newton's method on the dual problem, which has one unknown for each stock. A replicate
    that has converged takes no more steps.
    """
    total = partial_f.sum(axis=2)
    shares, wanted = divide(partial_f, total[:, :, None]), divide(target, total)
    leverage = divide(shares, shares.sum(axis=1, keepdims=True))

    def state(price: Array) -> tuple[Array, Array, Array]:
        """The factors before and after their bounds, and the gradient of the dual."""
        free = 1 + np.einsum("rs,rsf->rf", price, leverage)
        factors = np.clip(free, lowest, highest)
        return (
            free,
            factors,
            wanted - np.einsum("rsf,rf->rs", shares, factors) - _RELUCTANCE * price,
        )

    price = np.zeros_like(wanted)
    free, factors, gradient = state(price)
    for _ in range(_MOST_STEPS):
        unsettled = np.abs(gradient).max(axis=1) > _TOLERANCE * np.maximum(wanted.max(axis=1), 1)
        if not unsettled.any():
            break
        curvature = np.einsum("rsf,rtf->rst", shares * (free == factors)[:, None], leverage)
        curvature += _RELUCTANCE * np.eye(price.shape[1])
        step = np.linalg.solve(curvature, gradient[:, :, None])[:, :, 0] * unsettled[:, None]
        for _ in range(_MOST_HALVINGS):
            free, factors, gradient = state(price + step)
            slope = np.einsum("rs,rs->r", gradient, step)
            overshot = slope < -_TOLERANCE * np.abs(step).sum(axis=1)
            if not overshot.any():
                break
            step = np.where(overshot[:, None], step / 2, step)
        price = price + step
    return factors
