"""Tunes one setting of a regime, and confirms the answer on futures that the search never met."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, Self

from mse.cluster.workforce import Workforce
from mse.errors import ScenarioError, UserError
from mse.measures.choice import Choice
from mse.measures.measure import PROBABILITY
from mse.running import Job
from mse.runs.plan import Plan
from mse.scenario.merging import find_keys
from mse.scenario.scenario import Scenario
from mse.sweeps.search import Limit, Reading, Search, Trial

_AXIS = "tuned_value"
_MARGINS = (0, 1, 2, 3)
"""Standard errors by which the search keeps clear of the limits, in each attempt at an answer."""


@dataclass(frozen=True)
class Values:
    """Evenly spaced values. They are decimals, so that the answer is a number one would write."""

    low: Decimal
    step: Decimal
    count: int

    @classmethod
    def between(cls, low: float, high: float, step: float | None) -> Self:
        if not -math.inf < low < high < math.inf:
            raise UserError(f"--between needs a lower and a higher value, not {low:g} {high:g}.")
        first, last = Decimal(str(low)), Decimal(str(high))
        if step is None:
            size = Decimal(10) ** ((last - first) / 40).adjusted()
        elif 0 < step < math.inf and Decimal(str(step)) <= last - first:
            size = Decimal(str(step))
        else:
            raise UserError(f"--step must be above 0 and at most {last - first}, not {step:g}.")
        return cls(first, size, int((last - first) / size) + 1)

    def at(self, place: int) -> float:
        value = self.low + place * self.step
        return int(value) if value == int(value) else float(value)


@dataclass(frozen=True)
class Question:
    """Which value of a setting is best by one measure, among those that keep others in bounds."""

    setting: str
    values: Values
    objective: Choice
    maximise: bool
    limits: Sequence[tuple[Choice, Limit]]

    def __post_init__(self) -> None:
        for choice, limit in self.limits:
            if choice.measure.unit == PROBABILITY and not 0 <= limit.bound <= 1:
                raise UserError(
                    f"{choice.measure.name} is a probability, so its limit cannot be "
                    f"{limit.bound:g}. Write 5% as 0.05."
                )


class Check(NamedTuple):
    """A value tried on fresh futures."""

    value: float
    seed: int
    trial: Trial
    passed: bool


@dataclass
class Answer:
    trials: dict[float, Trial] = field(default_factory=dict)
    """Every value that the search tried, on the same futures."""
    checks: list[Check] = field(default_factory=list)
    closest: float | None = None
    """The value that came closest to the limits, if none met them."""

    @property
    def value(self) -> float | None:
        """The confirmed value, if there is one."""
        return next((check.value for check in self.checks if check.passed), None)


def regime_of(scenario: Scenario, setting: str) -> str:
    keys = find_keys(scenario.document.content, setting)
    if len(keys) < 3 or keys[0] != "regimes" or keys[1] not in scenario.regimes:
        raise UserError(
            f'--vary needs a setting of a regime, not "{setting}". Write it as in '
            f"regimes.NAME.rules.0.fmsy, where NAME is one of: {', '.join(scenario.regimes)}."
        )
    return str(keys[1])


def tune(plan: Plan, question: Question, workforce: Workforce) -> Answer:
    """The best value usually lies on a limit, so by chance alone it may fail on other futures.

    The search then keeps further from the limits, and its new answer meets new futures again.
    """
    for name, axis in plan.scenario.settings.sweep.items():
        if axis.weights is None:
            raise UserError(
                f"the sweep over {name} has no single best value. Give it `weights` to tune across "
                f"its worlds, or remove it with --set sweep.{name}=null."
            )
    values, limits = question.values, [limit for _, limit in question.limits]

    def try_places(places: list[int], seed: int = plan.seed) -> list[Trial]:
        return _trials(plan, question, [values.at(place) for place in places], seed, workforce)

    search, answer = Search(values.count, try_places, limits, question.maximise), Answer()
    rejected: list[int] = []
    for margin in _MARGINS:
        best = search.best(margin, rejected)
        if best is None or search.trials[best].excess(limits):
            answer.closest = None if best is None or rejected else values.at(best)
            break
        seed = plan.seed + 1 + len(rejected)
        [fresh] = try_places([best], seed)
        answer.checks.append(Check(values.at(best), seed, fresh, not fresh.excess(limits)))
        if answer.value is not None:
            break
        rejected.append(best)
    answer.trials = {values.at(place): search.trials[place] for place in sorted(search.trials)}
    return answer


def _trials(
    plan: Plan, question: Question, values: list[float], seed: int, workforce: Workforce
) -> list[Trial]:
    """Run the values as one sweep. Weighted worlds are pooled."""
    for value in values:
        try:
            plan.scenario.with_settings({question.setting: value})
        except ScenarioError as error:
            whole = " For a whole number, give --step 1." if value != int(value) else ""
            raise UserError(f"cannot try {value:g}: {error}{whole}") from None
    axis = {"set": question.setting, "values": values}
    scenario = plan.scenario.with_settings({f"sweep.{_AXIS}": axis})
    grid = Plan.of(scenario, plan.replicates, seed, regimes=plan.regimes)
    results = Job(grid, workforce).without_folder()

    def readings(choice: Choice) -> list[Reading]:
        rows = choice.table(results, pooled=bool(results.weights)).set_index(_AXIS).reindex(values)
        return list(map(Reading, rows["value"], rows["standard_error"]))

    columns = [readings(question.objective), *(readings(choice) for choice, _ in question.limits)]
    return [Trial(first, tuple(rest)) for first, *rest in zip(*columns, strict=True)]
