"""Finds the peak of a curve of F, or where it first falls below zero."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from management_model.catch import HIGHEST_F
from operating_model.interface.numerics.arrays import Array

Curve = Callable[[float], float]

FINE_GRID: Array = HIGHEST_F * np.linspace(0, 1, 201) ** 2
"""Values of F for a curve that is cheap to work out."""


def peak(curve: Curve, grid: Array = FINE_GRID, tolerance: float = 1e-9) -> float:
    """The F of the highest value. NaN if that is at either end of the grid."""
    values = np.array([curve(f) for f in grid])
    best = int(values.argmax())
    if best in (0, len(grid) - 1):
        return np.nan
    bounds = grid[best - 1], grid[best + 1]
    found = minimize_scalar(
        lambda f: -curve(f), bounds=bounds, method="bounded", options={"xatol": tolerance}
    )
    return float(found.x if -found.fun >= values[best] else grid[best])


def crossing(curve: Curve, grid: Array = FINE_GRID, tolerance: float = 1e-12) -> float:
    """The first F at which the curve turns negative. NaN if it starts so, or never does."""
    first = next((place for place, f in enumerate(grid) if curve(f) < 0), 0)
    if first == 0:
        return np.nan
    return float(brentq(curve, grid[first - 1], grid[first], xtol=tolerance))
