"""Rules that are made of other rules."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from management_model.conditions import Condition
from management_model.drafting import apply_rule
from management_model.knowledge import Knowledge, Remit, RuleEffects
from management_model.rules.base import Rule, effects_of, first_all_or_nothing, problems_of
from management_model.rules.landing_obligation import LandingObligationRule
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.scope import SettingError, under


class Package(Rule, name="package"):
    """Several rules that share one trigger. A list in place of a rule stands for this."""

    rules: Annotated[list[Rule], Field(min_length=1)]
    """Applied in order."""

    @property
    def all_or_nothing_part(self) -> Rule | None:
        return first_all_or_nothing(self.rules)

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        with under("rules"):
            for problem in problems_of(self.rules, remit):
                raise problem

    def may_set(self, remit: Remit) -> RuleEffects:
        return effects_of(self.rules, remit)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        for rule in self.rules:
            draft = apply_rule(rule, known, draft)
        return draft


class Ladder(Rule, name="ladder"):
    """Review a condition every few years, and while it holds move on to the next rung of rules.

    Only the rung that has been reached applies, and it stays once the condition has ceased.
    This is Sparre 2008, D.8.2.
    """

    rungs: Annotated[list[Rule], Field(min_length=1)]
    """In the order in which they are tried: each is a rule, or a list of rules."""
    climb_while: Condition
    """What makes a review move on, as in `{stock: cod, below: bpa}`."""
    every: Annotated[int, Field(ge=1)] = 3
    """The years that each rung is given to show its effect."""
    start: Annotated[int, Field(ge=0)] = 0
    """The rung until the first review, counted from 1. At 0 none applies."""

    @property
    def all_or_nothing_part(self) -> Rule | None:
        return first_all_or_nothing(self.rungs)

    def check(self) -> None:
        super().check()
        if self.start >= len(self.rungs):
            raise SettingError(f"must be below the top rung, which is {len(self.rungs)}.", "start")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        with under("climb_while"):
            self.climb_while.verify(remit)
        for place, rung in enumerate(self.rungs):
            for problem in problems_of([rung], remit):
                raise SettingError(str(problem), "rungs", place, *problem.keys[1:])

    def may_set(self, remit: Remit) -> RuleEffects:
        return effects_of(self.rungs, remit).when_conditional()

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        years = known.years_in_force
        climbs = self.climb_while.holds(known) & (years > 1) & ((years - 1) % self.every == 0)
        reached = np.minimum(known.recall(self, "rung", self.start) + climbs, len(self.rungs))
        known.remember(self, "rung", reached)
        for number, rung in enumerate(self.rungs, start=1):
            on_rung = replace(known, years_in_force=years * (reached == number))
            draft = apply_rule(rung, on_rung, draft)
        return draft


def obligations_in(rules: Sequence[Rule]) -> list[Rule]:
    """The landing obligations among some rules, inside copies of their packages and ladders."""
    kept: list[Rule] = []
    for rule in rules:
        if isinstance(rule, LandingObligationRule):
            kept.append(rule)
        elif isinstance(rule, Package) and (inner := obligations_in(rule.rules)):
            kept.append(rule.model_copy(update={"rules": inner}))
        elif isinstance(rule, Ladder) and obligations_in(rule.rungs):
            rungs = [Package.model_construct(rules=obligations_in([rung])) for rung in rule.rungs]
            kept.append(rule.model_copy(update={"rungs": rungs}))
    return kept
