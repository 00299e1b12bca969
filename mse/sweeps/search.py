"""Finds the best of a row of values that meets some limits, from noisy trials of a few of them."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

_FIRST_TRIALS = 9
_TRIALS_ON_EACH_SIDE = 2


class Reading(NamedTuple):
    value: float
    standard_error: float


@dataclass(frozen=True)
class Limit:
    """A bound on one measure."""

    bound: float
    is_upper: bool

    def excess(self, reading: Reading, margin: float = 0) -> float:
        """How far a reading is beyond the bound, once moved `margin` standard errors towards it."""
        beyond = reading.value - self.bound if self.is_upper else self.bound - reading.value
        if margin and not math.isnan(reading.standard_error):
            beyond += margin * reading.standard_error
        return math.inf if math.isnan(beyond) else max(beyond, 0) / (abs(self.bound) or 1)


class Trial(NamedTuple):
    """What one value gave."""

    objective: Reading
    limited: tuple[Reading, ...]

    def excess(self, limits: Sequence[Limit], margin: float = 0) -> float:
        """Zero if it meets every limit."""
        if math.isnan(self.objective.value):
            return math.inf
        pairs = zip(limits, self.limited, strict=True)
        return sum(limit.excess(reading, margin) for limit, reading in pairs)


def _spread(first: int, last: int, count: int) -> set[int]:
    return {first + round((last - first) * step / (count - 1)) for step in range(count)}


class Search:
    """Tries values across the whole row, and then ever closer on both sides of the best so far.

    It needs no smoothness, which a risk lacks. It can miss a peak that lies wholly between two of
    the first trials. Values are known by their places in the row.
    """

    def __init__(
        self,
        length: int,
        try_places: Callable[[list[int]], list[Trial]],
        limits: Sequence[Limit],
        maximise: bool,
    ) -> None:
        self._length, self._try_places, self._limits = length, try_places, limits
        self._sign = -1 if maximise else 1
        self.trials: dict[int, Trial] = {}

    def best(self, margin: float = 0, rejected: Collection[int] = ()) -> int | None:
        """The best place that meets the limits with a margin, or else the one that is closest."""

        def rank(place: int) -> tuple[float, float]:
            trial = self.trials[place]
            return trial.excess(self._limits, margin), self._sign * trial.objective.value

        wanted = _spread(0, self._length - 1, _FIRST_TRIALS)
        while True:
            if new := sorted(wanted - self.trials.keys()):
                self.trials.update(zip(new, self._try_places(new), strict=True))
            tried = sorted(self.trials)
            best = min((place for place in tried if place not in rejected), key=rank, default=None)
            if best is None:
                return None
            before = max((place for place in tried if place < best), default=best)
            after = min((place for place in tried if place > best), default=best)
            count = _TRIALS_ON_EACH_SIDE + 2
            wanted = _spread(before, best, count) | _spread(best, after, count)
            if wanted <= self.trials.keys():
                return best
