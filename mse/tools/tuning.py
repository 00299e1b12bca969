"""Words the outcome of tuning for the terminal."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, Self

from rich.console import Console
from rich.table import Table
from rich.text import Text

from mse.errors import ScenarioError, UserError
from mse.measures.measure import PROBABILITY
from mse.results.choice import Choice
from mse.running.cluster.workforce import Workforce
from mse.running.job import Job
from mse.scenario.merging import find_keys
from mse.scenario.scenario import Scenario
from mse.store.plan import Plan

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


def _number(reading: Reading) -> str:
    """To the second digit of its standard error."""
    value, error = reading
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:,.6g}"
    decimals = max(0, 1 - math.floor(math.log10(max(error, 1e-6 * abs(value)))))
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"


def _cells(trial: Trial) -> list[str]:
    return [_number(reading) for reading in (trial.objective, *trial.limited)]


def _table(title: str, question: Question, *first: str) -> Table:
    table = Table(title=title, title_justify="left", box=None)
    choices = (question.objective, *(choice for choice, _ in question.limits))
    for heading in (*first, *(choice.measure.name for choice in choices), ""):
        table.add_column(Text(heading), justify="right")
    return table


def _conclusion(question: Question, answer: Answer) -> str:
    values, setting = question.values, question.setting
    low, high = values.at(0), values.at(values.count - 1)
    if answer.value is not None:
        most = "highest" if question.maximise else "lowest"
        found = f"Best: {setting} = {answer.value}, with the {most} {question.objective}."
        if question.limits:
            found += " Fresh replicates confirm that it meets the limits."
        if answer.value in (low, high):
            found += " It is at the end of the range, so a better value may lie beyond."
        return found
    if answer.checks:
        return (
            f"No value of {setting} is confirmed: those that met the limits in the search failed "
            "on fresh replicates. Use more replicates, or a wider range."
        )
    return (
        f"No value of {setting} from {low} to {high} meets the limits. "
        f"The closest is {answer.closest}."
    )


def print_answer(question: Question, answer: Answer, console: Console) -> None:
    for choice, limit in question.limits:
        side = "at most" if limit.is_upper else "at least"
        console.print(Text(f"Limit: {choice} is {side} {limit.bound:g}."), soft_wrap=True)
    limits = [limit for _, limit in question.limits]
    search = _table("The search (± standard error)", question, "value")
    for value, trial in answer.trials.items():
        search.add_row(str(value), *_cells(trial), "fails" if trial.excess(limits) else "")
    console.print("", search, "")
    if answer.checks:
        fresh = _table("On fresh replicates", question, "value", "seed")
        for value, seed, trial, passed in answer.checks:
            fresh.add_row(str(value), str(seed), *_cells(trial), "" if passed else "fails")
        console.print(fresh, "")
    console.print(Text(_conclusion(question, answer)), soft_wrap=True)
