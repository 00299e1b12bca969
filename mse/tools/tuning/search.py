"""Finds the best cell of a grid without trying them all. It needs no smoothness, which risks lack.

A cell is known by its place on each axis. Its rank is its excess over the limits and then its aim,
with the lower rank the better.
"""

import math
from collections.abc import Callable, Iterable, Sequence

Cell = tuple[int, ...]
Rank = tuple[float, float]
Ranks = Callable[[Sequence[Cell]], Sequence[Rank]]
"""Simulates some cells, which differ on the first axis alone."""

_FIRST_TRIALS, _TRIALS_ON_EACH_SIDE = 9, 2
_ROWS_BESIDE_THE_BEST = 6
_RUNS_IN_HAND = 5
"""A row takes about three runs, the last look one, and the confirmation one."""


def search(shape: Sequence[int], ranks: Ranks) -> Cell:
    """The best cell that meets the limits, or else the one that comes closest."""
    return _close_in(shape[0], ranks) if len(shape) == 1 else EdgeSearch(shape, ranks).best()


def _evenly_spaced(first: int, last: int, count: int) -> set[int]:
    return {first + round((last - first) * step / (count - 1)) for step in range(count)}


def _close_in(length: int, ranks: Ranks) -> Cell:
    """Try values across the whole range, and then ever closer on both sides of the best so far."""
    tried: dict[int, Rank] = {}
    wanted = _evenly_spaced(0, length - 1, _FIRST_TRIALS)
    while new := sorted(wanted - tried.keys()):
        tried.update(zip(new, ranks([(place,) for place in new]), strict=True))
        best = min(sorted(tried), key=tried.__getitem__)
        before = max((place for place in tried if place < best), default=best)
        after = min((place for place in tried if place > best), default=best)
        count = _TRIALS_ON_EACH_SIDE + 2
        wanted = _evenly_spaced(before, best, count) | _evenly_spaced(best, after, count)
    return (best,)


class EdgeSearch:
    """Follows the edge of the limits from row to row, where a row runs along the longest axis.

    Each row starts where the rows beside it had their best cells. So it mostly takes two runs: the
    last cell within the limits, and the first beyond them. Rows are chosen in the same way, by
    their best cells, and so on through any further axes.
    """

    def __init__(self, shape: Sequence[int], ranks: Ranks) -> None:
        self._axes = sorted(range(len(shape)), key=lambda axis: (shape[axis], -axis))
        self._shape, self._ranks = [shape[axis] for axis in self._axes], ranks
        self._tried: dict[Cell, Rank] = {}
        self._solved: dict[Cell, Cell] = {}
        """The best cell for some places on the outer axes. Axes are in the order of `_axes`."""
        self._edge_side = 1
        """The direction along a row in which the limits were last found to be broken."""

    def best(self) -> Cell:
        self._solve(())
        self._try_rows_nearby()
        cell = None
        while cell != self._leader:
            cell = self._leader
            self._climb(cell[:-1], [cell[-1]])  # The aim may peak short of the edge.
        return self._in_own_order(self._leader)

    @property
    def _leader(self) -> Cell:
        return min(self._tried, key=self._tried.__getitem__)

    def _in_own_order(self, cell: Cell) -> Cell:
        return tuple(place for _, place in sorted(zip(self._axes, cell, strict=True)))

    def _rank(self, places: Cell) -> Rank:
        """That of a cell, or of the best cell with these places on the outer axes."""
        cell = places if len(places) == len(self._shape) else self._solve(places)
        if cell not in self._tried:
            (self._tried[cell],) = self._ranks([self._in_own_order(cell)])
        return self._tried[cell]

    def _solve(self, outer: Cell) -> Cell:
        if outer not in self._solved:
            is_row, last = len(outer) == len(self._shape) - 1, self._shape[len(outer)] - 1
            guess = self._guess(outer)
            if guess is not None:
                place = self._climb(outer, [min(max(guess, 0), last)], stops_at_edge=is_row)
            else:
                place = self._climb(outer, [last // 2]) if is_row else last // 2
                if not is_row or self._rank((*outer, place))[0] > 0:
                    place = self._climb(outer, [place, 0, last])
            self._solved[outer] = (*outer, place) if is_row else self._solved[*outer, place]
        return self._solved[outer]

    def _guess(self, outer: Cell) -> int | None:
        """The best place on the next axis, by the line through those of the two nearest solved."""
        depth = len(outer)
        solved = [other for other in self._solved if len(other) == depth]
        solved.sort(key=lambda other: (other[:-1] != outer[:-1], math.dist(other, outer)))
        if not solved:
            return None
        near, place = solved[0], self._solved[solved[0]][depth]
        in_line = [other for other in solved[1:] if other[:-1] == near[:-1] == outer[:-1]]
        across = [other for other in in_line if (other < outer) != (near < outer)]
        for other in (across or in_line)[:1]:
            slope = (self._solved[other][depth] - place) / (other[-1] - near[-1])
            return round(place + slope * (outer[-1] - near[-1]))
        return place

    def _climb(self, outer: Cell, first: Iterable[int], stops_at_edge: bool = False) -> int:
        """The best place along one axis: step out ever further, and then halve the gaps."""
        tried = {place: self._rank((*outer, place)) for place in first}
        last = self._shape[len(outer)] - 1
        while True:
            best = min(tried, key=tried.__getitem__)
            is_within, probes = tried[best][0] == 0, []
            outward = self._edge_side if is_within else -self._edge_side
            for side in (outward, -outward):
                beyond = [place for place in tried if (place - best) * side > 0]
                if not beyond:
                    stride = max(1, max(tried) - min(tried))
                    probes.append(min(max(best + side * stride, 0), last))
                    continue
                nearest = min(beyond, key=lambda place: abs(place - best))
                probes.append(best + side * (abs(nearest - best) // 2))
                if is_within and tried[nearest][0] > 0 and len(outer) == len(self._shape) - 1:
                    self._edge_side = side
                    if stops_at_edge:
                        probes = probes[-1:]
                        break
            if not (new := [place for place in probes if place not in tried]):
                return best
            tried[new[0]] = self._rank((*outer, new[0]))

    def _try_rows_nearby(self) -> None:
        """The edge is jagged on a grid, so a row that was passed over may have a better cell.

        Try those nearest the best, as long as that keeps the runs under a third of the grid.
        """
        *outer, row, _ = self._leader
        nearby = sorted(range(self._shape[-2]), key=lambda other: abs(other - row))
        for other in nearby[: 2 * _ROWS_BESIDE_THE_BEST + 1]:
            if len(self._tried) + _RUNS_IN_HAND < math.prod(self._shape) / 3:
                self._solve((*outer, other))
