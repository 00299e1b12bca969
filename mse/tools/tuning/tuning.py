"""Searches each regime's settings on shared futures, and confirms the best on new ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from mse.errors import UserError
from mse.measures.moments import half_width
from mse.results.advice import MEETS, error_column
from mse.results.wording import listed
from mse.running.cluster.executor import Executor
from mse.running.progress import Progress
from mse.scenario.scenario import Scenario
from mse.store.plan import RunPlan
from mse.tools.tuning.problem import Goal, Setting
from mse.tools.tuning.search import Cell, Rank, search
from mse.tools.tuning.trials import Performance, Trials, Values, changes_for, without_tuned_axes

_MARGINS = (0, 1, 2, 3)
"""Standard errors by which the search keeps clear of the limits, in each attempt."""


def excess(goal: Goal, performance: Performance, margin: float = 0, slack: float = 0) -> float:
    """The total relative excess over the limits and the target, which is zero if all are met.

    `margin` tightens the limits by so many standard errors, and `slack` widens the target.
    """
    if math.isnan(performance[goal.request.aim]):
        return math.inf
    limits = [(limit, margin) for limit in goal.request.limits]
    limits += [(limit, -slack) for limit in (goal.target.limits if goal.target else ())]
    total = 0.0
    for limit, errors in limits:
        error = performance[error_column(limit.name)]
        total += float(
            limit.excess(performance[limit.name], 0 if math.isnan(error) else errors * error)
        )
    return total


def _rank(goal: Goal, performance: Performance, margin: float) -> Rank:
    aim = performance[goal.request.aim]
    if goal.target is not None and not goal.has_aim:
        aim = abs(aim - goal.target.value)
    elif goal.request.maximise:
        aim = -aim
    return excess(goal, performance, margin), math.inf if math.isnan(aim) else aim


def in_words(settings: Sequence[Setting], values: Values) -> str:
    return listed(f"{own.name} = {value}" for own, value in zip(settings, values, strict=True))


class Confirmation(NamedTuple):
    """The best values of a search, simulated again on new replicates."""

    values: Values
    seed: int
    performance: Performance
    passed: bool


@dataclass
class TunedRegime:
    settings: Sequence[Setting]
    trials: dict[Values, Performance] = field(default_factory=dict)
    """Everything that the search tried, on the same futures."""
    confirmations: list[Confirmation] = field(default_factory=list)
    closest: Values | None = None
    """The values that came closest to the limits, if none met them."""

    @property
    def answer(self) -> Values | None:
        """The confirmed values, if there are any."""
        return next((check.values for check in self.confirmations if check.passed), None)


@dataclass(frozen=True)
class Tuning:
    """What a search tried and found, for each regime that was tuned."""

    scenario: Scenario
    """Without the axes that the search took the place of."""
    goal: Goal
    replicates: int
    seed: int
    regimes: Mapping[str, TunedRegime]

    @property
    def is_answered(self) -> bool:
        return all(own.answer is not None for own in self.regimes.values())

    def tuned_scenario(self) -> Scenario | None:
        """The scenario with the answers. A regime that has none is left out."""
        changes: dict[str, object] = {"replicates": self.replicates, "seed": self.seed}
        for name, own in self.regimes.items():
            if own.answer is None:
                changes[f"regimes.{name}"] = None
            else:
                changes |= changes_for(own.settings, own.answer)
                said = self.scenario.regimes[name].description
                tuned = f"Tuned to {in_words(own.settings, own.answer)}."
                changes[f"regimes.{name}.description"] = f"{said} {tuned}".lstrip()
        has_any = any(own.answer is not None for own in self.regimes.values())
        return self.scenario.with_settings(changes) if has_any else None

    def table(self) -> pd.DataFrame:
        """A row for each run: those of the search, and then those on fresh replicates."""
        rows = []
        for regime, own in self.regimes.items():
            searched = [
                Confirmation(values, self.seed, found, not excess(self.goal, found))
                for values, found in sorted(own.trials.items())
            ]
            for values, seed, found, passed in (*searched, *own.confirmations):
                settings = {s.name: value for s, value in zip(own.settings, values, strict=True)}
                verdict = {MEETS: passed, "answer": values == own.answer}
                rows.append({"regime": regime, "seed": seed, **settings, **found, **verdict})
        names = dict.fromkeys(s.name for own in self.regimes.values() for s in own.settings)
        table, first = pd.DataFrame(rows), ["regime", "seed", *names]
        return table[[*first, *table.columns.drop(first)]]


def tune(
    scenario: Scenario,
    settings: Mapping[str, list[Setting]],
    goal: Goal,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    journal_in: Path | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Tuning:
    """Tune each regime by itself, to the same goal. A search with a journal can be resumed."""
    if not goal.has_aim and any(len(own) > 1 for own in settings.values()):
        raise UserError(
            "many values of several settings reach one target. Say which is best, with "
            "--maximise or --minimise."
        )
    plan = RunPlan.of(without_tuned_axes(scenario, settings), replicates, seed)
    with Executor(workers, scheduler, Progress(shown=True)) as executor:
        trials = Trials(plan, goal.request.measures, executor)
        if journal_in is not None and (done := trials.keep_journal(journal_in, overwrite)):
            executor.progress.say(f"{done} runs of this search are already done.")
        tuned = {r: _search_and_confirm(plan, r, own, goal, trials) for r, own in settings.items()}
    return Tuning(plan.scenario, goal, plan.replicates, plan.seed, tuned)


def _search_and_confirm(
    plan: RunPlan, regime: str, settings: Sequence[Setting], goal: Goal, trials: Trials
) -> TunedRegime:
    """Find the best values, and simulate them again with a new seed.

    They usually lie on a limit, so they may fail there by chance alone. The search is then repeated
    with a wider margin from the limits. A target is missed only beyond the error of the two runs.
    """
    result, rejected = TunedRegime(settings), set[Values]()
    slack = float(half_width(math.sqrt(2), plan.replicates))

    def values_at(cell: Cell) -> Values:
        return tuple(own.values[place] for own, place in zip(settings, cell, strict=True))

    def ranks(margin: float, cells: Sequence[Cell]) -> list[Rank]:
        values = list(map(values_at, cells))
        result.trials.update(
            zip(values, trials.of(regime, settings, values, plan.seed), strict=True)
        )
        _refuse_unmeasured(goal, regime, result.trials)
        return [
            (math.inf, math.inf) if own in rejected else _rank(goal, result.trials[own], margin)
            for own in values
        ]

    for margin in _MARGINS:
        best = values_at(search([len(own.values) for own in settings], partial(ranks, margin)))
        if best in rejected or excess(goal, result.trials[best]):
            result.closest = None if rejected else best
            break
        seed = plan.seed + 1 + len(rejected)
        [fresh] = trials.of(regime, settings, [best], seed)
        passed = not excess(goal, fresh, slack=slack)
        result.confirmations.append(Confirmation(best, seed, fresh, passed))
        if passed:
            break
        rejected.add(best)
    return result


def _refuse_unmeasured(goal: Goal, regime: str, trials: Mapping[Values, Performance]) -> None:
    for name in goal.judged:
        if all(math.isnan(found[name]) for found in trials.values()):
            choice = goal.request.measures[name]
            raise UserError(f"{choice} has no value under {regime}. {choice.measure.definition}")
