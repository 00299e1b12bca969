"""Works out how many replicates make a measure's Monte Carlo error small enough."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

from mse.errors import UserError
from mse.scenario.settings import MOST_REPLICATES
from mse.store.plan import RunPlan, whole_number

if TYPE_CHECKING:
    from mse.results.choice import MeasureChoice
    from mse.results.results import Results

_USUAL_LIMIT = 100_000
_FEWEST = 30
"""Fewer replicates than this say too little about their own error to be stopped on."""
_MARGIN = 1.1
_LARGEST_STEP = 10


@dataclass(frozen=True)
class Precision:
    """The largest standard error to accept for some measures, under every regime and point."""

    targets: list[tuple["MeasureChoice", float]]
    limit: int

    @classmethod
    def of(
        cls, plan: RunPlan, errors: Mapping[str, float] | None, limit: int | None
    ) -> "Precision | None":
        if not errors:
            if limit is not None:
                raise UserError("`max_replicates` has no effect without `precision`. Remove it.")
            return None
        from mse.results.choice import MeasureChoice

        if plan.deterministic:
            raise UserError("a deterministic run has no Monte Carlo error. Leave out `precision`.")
        if not isinstance(errors, Mapping):
            raise UserError('`precision` maps measures to standard errors, as in {"risk3": 0.005}.')
        for name, error in errors.items():
            if not isinstance(error, Real) or not 0 < float(error) < math.inf:
                raise UserError(f"the precision of {name} must be above zero, not {error!r}.")
        limit = max(_USUAL_LIMIT, plan.replicates) if limit is None else limit
        return cls(
            [(MeasureChoice.parse(name, plan.scenario), error) for name, error in errors.items()],
            whole_number("max_replicates", limit, plan.replicates, MOST_REPLICATES),
        )

    def replicates_needed(self, results: "Results", say: Callable[[str], None]) -> int | None:
        """The next number of replicates, in whole batches. None at the target, or at the limit."""
        from mse.results.wording import format_number

        have = results.replicates
        if have < min(_FEWEST, self.limit):
            return min(_FEWEST, self.limit)
        errors = [(_largest_error(c, results), target, c) for c, target in self.targets]
        error, target, choice = max(errors, key=lambda item: item[0] / item[1])
        state = f"With {have:,} replicates the standard error of {choice} is at most "
        state += format_number(error)
        if error <= target:
            say(f"{state}.")
            return None
        if have >= self.limit:
            message = f"{state}, which misses {target:,.10g}. Raise `max_replicates` to go on."
            warnings.warn(message, stacklevel=5)
            return None
        wanted = have * min(_MARGIN * (error / target) ** 2, _LARGEST_STEP)
        needed = min(math.ceil(wanted / results.batch_size) * results.batch_size, self.limit)
        say(f"{state}. Going on to {needed:,}.")
        return needed

    def to_resume(self, asked: int, reached: int) -> int:
        """The number of replicates at which to resume a run that had already been extended."""
        return max(asked, min(reached, self.limit))


def _largest_error(choice: "MeasureChoice", results: "Results") -> float:
    """The largest standard error. A probability's is at least 1/n, as a risk may be unseen yet."""
    error = float(choice.table(results)["standard_error"].max())
    if math.isnan(error):
        raise UserError(f"{choice} has no standard error in this run. Choose another measure.")
    return max(error, 1 / results.replicates) if choice.is_probability else error
