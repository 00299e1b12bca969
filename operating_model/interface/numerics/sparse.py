"""Sums of products over arrays that are mostly empty, such as a fleet's catch of each stock."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array, Index, replicate_first
from operating_model.interface.numerics.compiled import flat_lanes, frozen, kernel, of

_ONE = frozen(np.ones(1))


@kernel
def _sum(
    out: Array, starts: Index, places: Index, first: Array, second: Array, third: Array
) -> None:
    """Arrays are (place, replicate), but the last two have no replicate if they are shared."""
    for place in range(len(out)):
        total, start, stop = out[place], starts[place], starts[place + 1]
        if start == stop:
            total[:] = 0
        for row in range(start, stop):
            a, b, c = first[places[0, row]], second[places[1, row]], third[places[2, row]]
            for r in range(len(total)):
                total[r] = a[r] * of(b, r) * of(c, r) + (total[r] if row > start else 0.0)


class _Recipe(NamedTuple):
    """The arguments of `_sum` that depend only on the shapes."""

    order: list[int]
    shape: tuple[int, ...]
    starts: Index
    places: Index


class Sparse:
    """The combinations of labels that exist, as a table with a column for each axis.

    `sum` is NumPy's `einsum`, kept to those combinations. The axis `row` is the table's own.
    """

    def __init__(self, sizes: Mapping[str, int], **columns: Index) -> None:
        count = len(next(iter(columns.values())))
        self.columns = {**columns, "row": np.arange(count)}
        self._sizes = {**sizes, "row": count}
        self._recipes: dict[tuple[object, ...], _Recipe] = {}

    def with_axis(self, name: str, size: int, column: Index) -> "Sparse":
        return Sparse({**self._sizes, name: size}, **self.columns, **{name: column})

    def sum(self, formula: str, *factors: Array) -> Array:
        """Multiply up to three factors in each row, and add up the rows of each result.

        The formula names the axes that follow the replicate: `"fleet, pair area -> stock area"`.
        Any axis of a factor may have length one.
        """
        key = (formula, *[factor.shape for factor in factors])
        if (recipe := self._recipes.get(key)) is None:
            recipe = self._recipes[key] = self._recipe(formula, [f.shape for f in factors])
        flat = [_ONE, _ONE, _ONE]
        for slot, place in enumerate(recipe.order):
            factor = factors[place]
            flat[slot] = (
                flat_lanes(factor) if len(factor) > 1 or not slot else frozen(factor.ravel())
            )
        out = np.empty(recipe.shape)
        _sum(out.reshape(-1, recipe.shape[-1]), recipe.starts, recipe.places, *flat)
        return replicate_first(out)

    def _recipe(self, formula: str, shapes: list[tuple[int, ...]]) -> _Recipe:
        given, wanted = formula.split("->")
        order = sorted(range(len(shapes)), key=lambda place: -shapes[place][0])
        replicates = np.broadcast_shapes(*(shape[:1] for shape in shapes))
        sizes = tuple(self._sizes[axis] for axis in wanted.split())
        targets = self._places(wanted, sizes)
        by_target = np.argsort(targets, kind="stable")
        starts = np.searchsorted(targets[by_target], np.arange(math.prod(sizes) + 1))
        places = np.zeros((3, len(targets)), dtype=np.intp)
        factors = list(zip(given.split(","), shapes, strict=True))
        for row, (axes, shape) in enumerate(factors[place] for place in order):
            places[row] = self._places(axes, shape[1:])[by_target]
        return _Recipe(order, sizes + replicates, starts, places)

    def _places(self, axes: str, sizes: tuple[int, ...]) -> Index:
        """Each row's place in a flattened array."""
        places = np.zeros(self._sizes["row"], dtype=np.intp)
        for axis, size in zip(axes.split(), sizes, strict=True):
            if size not in (1, self._sizes[axis]):
                raise ValueError(f"{axis} has length {size}, not {self._sizes[axis]}")
            places = places * size + self.columns[axis] % size
        return places


@lru_cache(maxsize=256)
def _every_combination(formula: str, *shapes: tuple[int, ...]) -> Sparse:
    sizes: dict[str, int] = {}
    for axes, shape in zip(formula.split("->")[0].split(","), shapes, strict=True):
        for axis, size in zip(axes.split(), shape, strict=True):
            sizes[axis] = max(size, sizes.get(axis, 1))
    columns = np.indices(tuple(sizes.values())).reshape(len(sizes), -1)
    return Sparse(sizes, **dict(zip(sizes, columns, strict=True)))


def dense_sum(formula: str, *factors: Array) -> Array:
    """`Sparse.sum` over every combination of labels. On large arrays it is faster than `einsum`."""
    table = _every_combination(formula, *[factor.shape[1:] for factor in factors])
    return table.sum(formula, *factors)
