"""Finds the parameters that data cannot settle."""

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask

_INVOLVED = 0.01


def unseen_parts(effects: Array, least: float) -> Mask:
    """(parameter,): those in any combination whose effect is smaller than `least`.

    `effects` is (datum, parameter): how much each datum changes with each parameter.
    """
    strengths, directions = np.linalg.eigh(effects.T @ effects)
    return np.linalg.norm(directions[:, strengths < least**2], axis=1) > _INVOLVED
