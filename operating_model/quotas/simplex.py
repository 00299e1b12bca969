"""Small linear programmes, one for each replicate.

SciPy solves one at a time, at a millisecond or more each, which is several times the cost of a
whole simulated year.
"""

import numpy as np

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.compiled import frozen, kernel

_ZERO = 1e-11


@kernel
def _pivot(table: Array, row: int, column: int) -> None:
    table[row] /= table[row, column]
    for other in range(len(table)):
        multiple = table[other, column]
        if other != row and multiple != 0:
            for place in range(table.shape[1]):
                table[other, place] -= multiple * table[row, place]


@kernel
def _maximise(gains: Array, uses: Array, limits: Array) -> tuple[Array, Array]:
    """Dantzig's simplex method, with Bland's rule against cycling."""
    replicates, rows, columns = uses.shape
    amounts, prices = np.zeros((replicates, columns)), np.zeros((replicates, rows))
    for replicate in range(replicates):
        table = np.zeros((rows + 1, columns + rows + 1))
        basis = np.arange(columns, columns + rows)
        for column in range(columns):
            table[rows, column] = -gains[replicate, column]
        for row in range(rows):
            for column in range(columns):
                table[row, column] = uses[replicate, row, column]
            table[row, columns + row], table[row, -1] = 1.0, limits[replicate, row]
        while True:
            column = 0
            while column < columns + rows and table[rows, column] >= -_ZERO:
                column += 1
            leaving, least = -1, np.inf
            for row in range(rows if column < columns + rows else 0):
                if table[row, column] > _ZERO:
                    ratio = max(table[row, -1], 0.0) / table[row, column]
                    if ratio < least or (ratio == least and basis[row] < basis[leaving]):
                        leaving, least = row, ratio
            if leaving < 0:
                break
            _pivot(table, leaving, column)
            basis[leaving] = column
        for row in range(rows):
            prices[replicate, row] = max(table[rows, columns + row], 0.0)
            if basis[row] < columns:
                amounts[replicate, basis[row]] = max(table[row, -1], 0.0)
    return amounts, prices


def maximise(gains: Array, uses: Array, limits: Array) -> tuple[Array, Array]:
    """The amounts x >= 0 with the highest gains . x such that uses @ x <= limits, and the worth
    of one more unit of each limit.

    `uses` is (replicate, limit, amount), with elements near one. No limit is negative.
    """
    scale = np.maximum(np.abs(gains).max(axis=1, keepdims=True), 1e-300)
    amounts, prices = _maximise(frozen(gains / scale), frozen(uses), frozen(limits))
    return amounts, prices * scale
