"""`mse tune`: the value of a regime's setting that is best by one measure, within limits on others.

A grid search simulates each value on the same replicates. The best is then confirmed on new ones.
"""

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
from mse.results.choice import MeasureChoice
from mse.running.cluster.executor import Executor
from mse.running.job import Job
from mse.running.progress import Progress
from mse.scenario.merging import find_keys
from mse.scenario.scenario import Scenario
from mse.store.plan import RunPlan

_FIRST_TRIALS = 9
_TRIALS_ON_EACH_SIDE = 2
_AXIS = "tuned_value"
_MARGINS = (0, 1, 2, 3)
"""Standard errors by which the search keeps clear of the limits, in each attempt."""


class MeasureValue(NamedTuple):
    value: float
    standard_error: float


@dataclass(frozen=True)
class MeasureLimit:
    """A bound on one measure."""

    bound: float
    is_upper: bool

    def excess(self, measured: MeasureValue, margin: float = 0) -> float:
        """A measure's relative excess over the bound, with a margin of some standard errors."""
        beyond = measured.value - self.bound if self.is_upper else self.bound - measured.value
        if margin and not math.isnan(measured.standard_error):
            beyond += margin * measured.standard_error
        return math.inf if math.isnan(beyond) else max(beyond, 0) / (abs(self.bound) or 1)


@dataclass(frozen=True)
class ValueGrid:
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
class TuningProblem:
    """Which value of a setting is best by one measure, among those that keep others in bounds."""

    setting: str
    values: ValueGrid
    objective: MeasureChoice
    maximise: bool
    limits: Sequence[tuple[MeasureChoice, MeasureLimit]]

    def __post_init__(self) -> None:
        for choice, limit in self.limits:
            if choice.measure.unit == PROBABILITY and not 0 <= limit.bound <= 1:
                raise UserError(
                    f"{choice.measure.name} is a probability, so its limit cannot be "
                    f"{limit.bound:g}. Write 5% as 0.05."
                )


class Performance(NamedTuple):
    """The objective and the limited measures, as simulated at one value of the setting."""

    objective: MeasureValue
    limited: tuple[MeasureValue, ...]

    def excess(self, limits: Sequence[MeasureLimit], margin: float = 0) -> float:
        """The total relative excess over the limits, which is zero if it meets them all."""
        if math.isnan(self.objective.value):
            return math.inf
        pairs = zip(limits, self.limited, strict=True)
        return sum(limit.excess(measured, margin) for limit, measured in pairs)


class Confirmation(NamedTuple):
    """The best value of a search, simulated again on new replicates."""

    value: float
    seed: int
    performance: Performance
    passed: bool


@dataclass
class TuningResult:
    trials: dict[float, Performance] = field(default_factory=dict)
    """Every value that the search tried, on the same futures."""
    confirmations: list[Confirmation] = field(default_factory=list)
    closest: float | None = None
    """The value that came closest to the limits, if none met them."""

    @property
    def value(self) -> float | None:
        """The confirmed value, if there is one."""
        return next((check.value for check in self.confirmations if check.passed), None)


def _evenly_spaced(first: int, last: int, count: int) -> set[int]:
    return {first + round((last - first) * step / (count - 1)) for step in range(count)}


class GridSearch:
    """Tries values across the whole grid, and then ever closer on both sides of the best so far.

    It needs no smoothness, which a risk lacks. It can miss a peak that lies wholly between two of
    the first trials. Values are known by their places in the grid.
    """

    def __init__(
        self,
        length: int,
        try_places: Callable[[list[int]], list[Performance]],
        limits: Sequence[MeasureLimit],
        maximise: bool,
    ) -> None:
        self._length, self._try_places, self._limits = length, try_places, limits
        self._sign = -1 if maximise else 1
        self.trials: dict[int, Performance] = {}

    def best(self, margin: float = 0, rejected: Collection[int] = ()) -> int | None:
        """The best place that meets the limits with a margin, or else the one that is closest."""

        def rank(place: int) -> tuple[float, float]:
            performance = self.trials[place]
            return performance.excess(
                self._limits, margin
            ), self._sign * performance.objective.value

        wanted = _evenly_spaced(0, self._length - 1, _FIRST_TRIALS)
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
            wanted = _evenly_spaced(before, best, count) | _evenly_spaced(best, after, count)
            if wanted <= self.trials.keys():
                return best


def _regime_of(scenario: Scenario, setting: str) -> str:
    keys = find_keys(scenario.document.content, setting)
    if len(keys) < 3 or keys[0] != "regimes" or str(keys[1]) not in scenario.regimes:
        raise UserError(
            f'--vary needs a setting of a regime, not "{setting}". Write it as in '
            f"regimes.NAME.rules.0.fmsy, where NAME is one of: {', '.join(scenario.regimes)}."
        )
    return str(keys[1])


def tune(
    scenario: Scenario,
    problem: TuningProblem,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> TuningResult:
    plan = RunPlan.of(scenario, replicates, seed, regimes=[_regime_of(scenario, problem.setting)])
    with Executor(workers, scheduler, Progress(shown=True)) as executor:
        return _search_and_confirm(plan, problem, executor)


def _search_and_confirm(plan: RunPlan, problem: TuningProblem, executor: Executor) -> TuningResult:
    """Find the best value, and simulate it again with a new seed.

    It usually lies on a limit, so it may fail there by chance alone. The search is then repeated
    with a wider margin from the limits.
    """
    for name, axis in plan.scenario.settings.sweep.items():
        if axis.weights is None:
            raise UserError(
                f"the sweep over {name} has no single best value. Give it `weights` to tune across "
                f"its worlds, or remove it with --set sweep.{name}=null."
            )
    values, limits = problem.values, [limit for _, limit in problem.limits]

    def try_places(places: list[int], seed: int = plan.seed) -> list[Performance]:
        return _simulate(plan, problem, [values.at(place) for place in places], seed, executor)

    search, result = GridSearch(values.count, try_places, limits, problem.maximise), TuningResult()
    rejected: list[int] = []
    for margin in _MARGINS:
        best = search.best(margin, rejected)
        if best is None or search.trials[best].excess(limits):
            result.closest = None if best is None or rejected else values.at(best)
            break
        seed = plan.seed + 1 + len(rejected)
        [fresh] = try_places([best], seed)
        result.confirmations.append(
            Confirmation(values.at(best), seed, fresh, not fresh.excess(limits))
        )
        if result.value is not None:
            break
        rejected.append(best)
    result.trials = {values.at(place): search.trials[place] for place in sorted(search.trials)}
    return result


def _simulate(
    plan: RunPlan, problem: TuningProblem, values: list[float], seed: int, executor: Executor
) -> list[Performance]:
    """Run the values as one sweep. Weighted worlds are pooled."""
    for value in values:
        try:
            plan.scenario.with_settings({problem.setting: value})
        except ScenarioError as error:
            whole = " For a whole number, give --step 1." if value != int(value) else ""
            raise UserError(f"cannot try {value:g}: {error}{whole}") from None
    axis = {"set": problem.setting, "values": values}
    scenario = plan.scenario.with_settings({f"sweep.{_AXIS}": axis})
    grid = RunPlan.of(scenario, plan.replicates, seed, regimes=plan.regimes)
    results = Job(grid, executor).without_folder()

    def measure_values(choice: MeasureChoice) -> list[MeasureValue]:
        rows = choice.table(results, pooled=bool(results.weights)).set_index(_AXIS).reindex(values)
        return list(map(MeasureValue, rows["value"], rows["standard_error"]))

    columns = [
        measure_values(problem.objective),
        *(measure_values(choice) for choice, _ in problem.limits),
    ]
    return [Performance(first, tuple(rest)) for first, *rest in zip(*columns, strict=True)]


def _number(measured: MeasureValue) -> str:
    """To the second digit of its standard error."""
    value, error = measured
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:,.6g}"
    decimals = max(0, 1 - math.floor(math.log10(max(error, 1e-6 * abs(value)))))
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"


def _cells(performance: Performance) -> list[str]:
    return [_number(measured) for measured in (performance.objective, *performance.limited)]


def _table(title: str, problem: TuningProblem, *first: str) -> Table:
    table = Table(title=title, title_justify="left", box=None)
    choices = (problem.objective, *(choice for choice, _ in problem.limits))
    for heading in (*first, *(choice.measure.name for choice in choices), ""):
        table.add_column(Text(heading), justify="right")
    return table


def _conclusion(problem: TuningProblem, result: TuningResult) -> str:
    values, setting = problem.values, problem.setting
    low, high = values.at(0), values.at(values.count - 1)
    if result.value is not None:
        most = "highest" if problem.maximise else "lowest"
        found = f"Best: {setting} = {result.value}, with the {most} {problem.objective}."
        if problem.limits:
            found += " Fresh replicates confirm that it meets the limits."
        if result.value in (low, high):
            found += " It is at the end of the range, so a better value may lie beyond."
        return found
    if result.confirmations:
        return (
            f"No value of {setting} is confirmed: those that met the limits in the search failed "
            "on fresh replicates. Use more replicates, or a wider range."
        )
    return (
        f"No value of {setting} from {low} to {high} meets the limits. "
        f"The closest is {result.closest}."
    )


def print_tuning(problem: TuningProblem, result: TuningResult, console: Console) -> None:
    for choice, limit in problem.limits:
        side = "at most" if limit.is_upper else "at least"
        console.print(Text(f"Limit: {choice} is {side} {limit.bound:g}."), soft_wrap=True)
    limits = [limit for _, limit in problem.limits]
    search = _table("The search (± standard error)", problem, "value")
    for value, performance in result.trials.items():
        search.add_row(
            str(value), *_cells(performance), "fails" if performance.excess(limits) else ""
        )
    console.print("", search, "")
    if result.confirmations:
        fresh = _table("On fresh replicates", problem, "value", "seed")
        for value, seed, performance, passed in result.confirmations:
            fresh.add_row(str(value), str(seed), *_cells(performance), "" if passed else "fails")
        console.print(fresh, "")
    console.print(Text(_conclusion(problem, result)), soft_wrap=True)
