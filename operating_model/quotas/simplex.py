"""Small linear programmes, one for each replicate.

SciPy solves one at a time, at a millisecond or more each, which is several times the cost of a
whole simulated year.

Where two answers are equally good, the simplex method picks one by their order or by rounding. So
its answer can be refined to that of a programme with slight quadratic costs (Mangasarian and Meyer
1979), which has one answer that moves continuously with its inputs.
"""

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.numerics.compiled import frozen, kernel

_ZERO = 1e-11
_TIE = 1e-6  # Gains within about this share of each other are treated as tied.
_GIVE = 1e-9  # How far a limit yields for each unit of its price, which makes the prices unique.


@kernel
def _pivot(table: Array, row: int, column: int) -> None:
    table[row] /= table[row, column]
    for other in range(len(table)):
        multiple = table[other, column]
        if other != row and multiple != 0:
            for place in range(table.shape[1]):
                table[other, place] -= multiple * table[row, place]


@kernel
def _maximise(gains: Array, uses: Array, limits: Array) -> tuple[Array, Array, Mask]:
    """Dantzig's simplex method, with Bland's rule against cycling.

    It also tells which of the amounts, and then which of the prices, its last basis solved for.
    """
    replicates, rows, columns = uses.shape
    solved_for = np.zeros((replicates, columns + rows), np.bool_)
    solved_for[:, columns:] = True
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
            solved_for[replicate, basis[row]] = basis[row] < columns
            if basis[row] < columns:
                amounts[replicate, basis[row]] = max(table[row, -1], 0.0)
    return amounts, prices, solved_for


@kernel
def _solve_for(chosen: Mask, matrix: Array, constants: Array, unknowns: Array) -> None:
    """Make `matrix @ unknowns + constants` zero in the chosen places, with the other unknowns zero.

    This is Gauss-Jordan elimination with partial pivoting.
    """
    places = np.flatnonzero(chosen)
    size = len(places)
    table, row_of, is_taken = np.empty((size, size + 1)), np.arange(size), np.zeros(size, np.bool_)
    for row in range(size):
        table[row, size] = -constants[places[row]]
        for column in range(size):
            table[row, column] = matrix[places[row], places[column]]
    for column in range(size):
        largest = -1.0
        for row in range(size):
            if not is_taken[row] and abs(table[row, column]) > largest:
                row_of[column], largest = row, abs(table[row, column])
        _pivot(table, row_of[column], column)
        is_taken[row_of[column]] = True
    unknowns[:] = 0
    for column in range(size):
        unknowns[places[column]] = table[row_of[column], size]


@kernel
def _refine(gains: Array, uses: Array, limits: Array, nearest: Array, solved_for: Mask) -> Array:
    """The amounts and then the prices, from the optimality conditions of the quadratic programme.

    Those are a linear complementarity problem with a positive definite matrix, which Murty's (1974)
    least-index method solves. From the simplex's basis it takes one step unless there is a tie.
    """
    replicates, rows, columns = uses.shape
    size = columns + rows
    answers, matrix, constants = (
        np.zeros((replicates, size)),
        np.zeros((size, size)),
        np.zeros(size),
    )
    for replicate in range(replicates):
        for column in range(columns):
            matrix[column, column] = cost = _TIE * max(abs(gains[replicate, column]), 1e-4)
            constants[column] = -gains[replicate, column] - cost * nearest[replicate, column]
        for row in range(rows):
            matrix[columns + row, columns + row] = _GIVE
            constants[columns + row] = limits[replicate, row]
            for column in range(columns):
                matrix[column, columns + row] = uses[replicate, row, column]
                matrix[columns + row, column] = -uses[replicate, row, column]
        chosen, unknowns = solved_for[replicate], answers[replicate]
        for _ in range(10 * size):
            _solve_for(chosen, matrix, constants, unknowns)
            wrong = -1
            for place in range(size - 1, -1, -1):
                slack = constants[place]
                for other in range(size):
                    slack += matrix[place, other] * unknowns[other]
                if (unknowns[place] if chosen[place] else slack) < -1e-14:
                    wrong = place
            if wrong < 0:
                break
            chosen[wrong] = not chosen[wrong]
    return answers


def maximise(
    gains: Array, uses: Array, limits: Array, nearest: Array | None = None
) -> tuple[Array, Array]:
    """The amounts x >= 0 with the highest gains . x such that uses @ x <= limits, and the worth
    of one more unit of each limit.

    `uses` is (replicate, limit, amount), with elements near one. No limit is negative. With
    `nearest`, ties go to the amounts nearest those.
    """
    scale = np.maximum(np.abs(gains).max(axis=1, keepdims=True), 1e-300)
    programme = frozen(gains / scale), frozen(uses), frozen(limits)
    amounts, prices, solved_for = _maximise(*programme)
    if nearest is not None:
        answers = np.maximum(_refine(*programme, frozen(nearest), solved_for), 0)
        amounts, prices = np.split(answers, [gains.shape[1]], axis=1)
    return amounts, prices * scale
