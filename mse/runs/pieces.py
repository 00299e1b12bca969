"""Cuts a run's last batch into its regimes, so that no process waits long for the end."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mse.runs.batches import Outcome, Recorded, outcome_of, simulate_batch, simulate_regimes
from mse.runs.plan import Batch, Plan
from operating_model.interface.memory import replicate_first, replicate_last


class Piece(NamedTuple):
    """What one process simulates at a time: a batch under one regime, or by default under all."""

    batch: Batch
    regime: str | None = None

    @property
    def is_whole(self) -> bool:
        return self.regime is None


def cut(plan: Plan, batches: Sequence[Batch]) -> list[Piece]:
    """Only the last is cut, since a regime's results travel uncompressed."""
    *others, last = batches
    regimes = plan.regimes if len(plan.regimes) > 1 else [None]
    return [*map(Piece, others), *(Piece(last, regime) for regime in regimes)]


def simulate_piece(plan: Plan, piece: Piece) -> Outcome | Recorded:
    """A regime's arrays have the replicate last, as in memory, and so are sent without a copy."""
    if piece.regime is None:
        return simulate_batch(plan, piece.batch)
    [recorded] = simulate_regimes(plan, piece.batch, [piece.regime])
    return {variable: replicate_last(values) for variable, values in recorded.items()}


class Assembly:
    """Puts a batch together again, from pieces that arrive in any order."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._arrived: dict[Batch, dict[str | None, Recorded]] = defaultdict(dict)

    def add(self, piece: Piece, result: Outcome | Recorded) -> Outcome | None:
        """The outcome of the piece's batch, if that is now complete. Arrays are moved out."""
        if isinstance(result, Outcome):
            return result
        arrived, regimes = self._arrived[piece.batch], self._plan.regimes
        arrived[piece.regime] = {v: replicate_first(result.pop(v)) for v in list(result)}
        if len(arrived) < len(regimes):
            return None
        return outcome_of(self._plan, piece.batch, [arrived.pop(regime) for regime in regimes])
