"""What a rule reports of its own working, such as whether a limit bound, for the results."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.recording import Recorder, Variable
from operating_model.interface.regulations import Provision, Regulations, axes

ON_SLOPE = Variable("rule_on_slope", ("stock",), "1", "1 if the harvest rule was on its slope")
CHANGE_LIMITED = Variable("tac_change_limited", ("stock",), "1", "1 if a limit on change bound")


@dataclass(frozen=True)
class RuleOutcome(Provision):
    """Whether something happened in a rule. Fleets ignore it, and the manager records it."""

    variable: Variable
    stock: str
    happened: Array = field(metadata=axes("replicate"))


def with_outcome(
    draft: Regulations, variable: Variable, stock: str, happened: ArrayLike
) -> Regulations:
    """Report an outcome. Where the rule is in force, it replaces that of any earlier rule."""
    return draft.with_provision(RuleOutcome(variable, stock, np.atleast_1d(happened).astype(float)))


def outcome_of(draft: Regulations, variable: Variable, stock: str) -> Array:
    """(replicate,): 1 where the last rule in force that reports on it says that it happened."""
    happened = np.zeros(1)
    for outcome in draft.provisions_of(RuleOutcome):
        if (outcome.variable, outcome.stock) == (variable, stock):
            happened = np.where(outcome.strength > 0, outcome.happened, happened)
    return happened


def record_outcomes(regulations: Regulations, recorder: Recorder, year: int) -> None:
    """Record even those in force nowhere, so that no replicate depends on the rest of its batch."""
    outcomes = (each for each in regulations.provisions if isinstance(each, RuleOutcome))
    for variable, stock in dict.fromkeys((each.variable, each.stock) for each in outcomes):
        column = regulations.dimensions.stocks.index(stock)
        recorder.year_of(variable, year)[:, column] = outcome_of(regulations, variable, stock)
