"""Sparse and banded linear algebra for SAM's Hessian.

A symmetric band is (row, offset), where `band[i, k]` is the matrix at [i, i + k]. At these widths,
about a dozen, LAPACK's band routines take five times as long. Indices are unsigned, which spares
numba a test for a negative one at every access.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.compiled import kernel

Places = NDArray[np.uint64]
unsigned: Any = np.uint64


class SparseMatrix(NamedTuple):
    """A matrix as a list of its entries. Those in the same place add up."""

    rows: Places
    columns: Places
    values: Array
    shape: tuple[int, int]

    def transposed(self) -> "SparseMatrix":
        return SparseMatrix(self.columns, self.rows, self.values, self.shape[::-1])

    def __matmul__(self, dense: Array) -> Array:
        product = np.zeros((self.shape[0], *dense.shape[1:]))
        multiply = _times_vector if dense.ndim == 1 else _times_matrix
        multiply(self.rows, self.columns, self.values, np.ascontiguousarray(dense), product)
        return product

    def band(self) -> Array:
        """The band of one that is symmetric, and has no entry twice."""
        upper = self.columns >= self.rows
        offsets = (self.columns - self.rows)[upper]
        band = np.zeros((self.shape[0], int(offsets.max()) + 1))
        band[self.rows[upper], offsets] = self.values[upper]
        return band


class Factor:
    """The L D L' factors of a symmetric band, which is overwritten by them."""

    def __init__(self, band: Array) -> None:
        self._factors = band
        self.is_positive_definite = _factorise(band)

    def log_determinant(self) -> float:
        return float(np.log(self._factors[:, 0]).sum())

    def solve(self, right: Array) -> Array:
        """The inverse times a vector or a matrix."""
        solution = right.copy()
        (_solve_vector if right.ndim == 1 else _solve_matrix)(self._factors, solution)
        return solution

    def inverse_band(self) -> Array:
        """The inverse, within the band, by the recursion of Takahashi and others (1973)."""
        inverse = np.zeros_like(self._factors)
        _invert(self._factors, inverse)
        return inverse


@kernel
def _times_vector(rows: Places, columns: Places, values: Array, right: Array, out: Array) -> None:
    for entry in range(unsigned(len(values))):
        out[rows[entry]] += values[entry] * right[columns[entry]]


@kernel
def _times_matrix(rows: Places, columns: Places, values: Array, right: Array, out: Array) -> None:
    for entry in range(unsigned(len(values))):
        row, column, value = rows[entry], columns[entry], values[entry]
        for k in range(unsigned(right.shape[1])):
            out[row, k] += value * right[column, k]


@kernel
def _factorise(band: Array) -> bool:
    size, one = unsigned(len(band)), unsigned(1)
    for row in range(size):
        if not band[row, 0] > 0:
            return False
        reach, inverse = min(unsigned(band.shape[1]), size - row), 1 / band[row, 0]
        for i in range(one, reach):
            multiplier = band[row, i] * inverse
            for k in range(reach - i):
                band[row + i, k] -= multiplier * band[row, i + k]
            band[row, i] = multiplier
    return True


@kernel
def _solve_vector(factors: Array, x: Array) -> None:
    size, width, one = unsigned(len(factors)), unsigned(factors.shape[1]), unsigned(1)
    for row in range(size):
        known = x[row]
        for i in range(one, min(width, size - row)):
            x[row + i] -= factors[row, i] * known
    for after in range(size):
        row = size - one - after
        total = x[row] / factors[row, 0]
        reach = min(width, size - row)
        for i in range(one, reach):  # The nearest comes last, as it has only just been found.
            total -= factors[row, reach - i] * x[row + reach - i]
        x[row] = total


@kernel
def _solve_matrix(factors: Array, x: Array) -> None:
    size, width, one = unsigned(len(factors)), unsigned(factors.shape[1]), unsigned(1)
    columns = unsigned(x.shape[1])
    for row in range(size):
        for i in range(one, min(width, size - row)):
            factor = factors[row, i]
            for k in range(columns):
                x[row + i, k] -= factor * x[row, k]
    for after in range(size):
        row = size - one - after
        inverse = 1 / factors[row, 0]
        for k in range(columns):
            x[row, k] *= inverse
        for i in range(one, min(width, size - row)):
            factor = factors[row, i]
            for k in range(columns):
                x[row, k] -= factor * x[row + i, k]


@kernel
def _invert(factors: Array, inverse: Array) -> None:
    size, width, one = unsigned(len(factors)), unsigned(factors.shape[1]), unsigned(1)
    for after in range(size):
        row = size - one - after
        reach = min(width, size - row)
        for i in range(one, reach):
            factor = factors[row, i]
            total = factor * inverse[row + i, 0]
            for k in range(one, reach - i):
                below = inverse[row + i, k]
                total += factors[row, i + k] * below
                inverse[row, i + k] -= factor * below
            inverse[row, i] -= total
        diagonal = 1 / factors[row, 0]
        for i in range(one, reach):
            diagonal -= factors[row, i] * inverse[row, i]
        inverse[row, 0] = diagonal
