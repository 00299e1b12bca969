"""Adds up the tallies of a run's batches as they arrive."""

from collections import defaultdict

from mse.measures.tally import Tallies, added
from mse.runs.plan import Batch, Counts


class Gathering:
    """Tallies are added in the order of their batches, so that they always round alike."""

    def __init__(self, done: Counts) -> None:
        """A point with batches that are `done` already is left to be measured from the store."""
        self._begun = done.sum(axis=1) > 0
        self._early: dict[tuple[int, int], Tallies] = {}
        self._next: dict[int, int] = defaultdict(int)
        self.by_point: dict[int, Tallies] = {}

    def add(self, batch: Batch, tallies: Tallies) -> None:
        point = batch.point
        if self._begun[point]:
            return
        self._early[point, batch.number] = tallies
        while (more := self._early.pop((point, self._next[point]), None)) is not None:
            self.by_point[point] = added(self.by_point[point], more) if self._next[point] else more
            self._next[point] += 1
