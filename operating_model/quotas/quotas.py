"""Shares each TAC among the fleets, and holds their fishing to it."""

from collections.abc import Callable

import numpy as np

from operating_model.context import Context
from operating_model.fishing.catch_equation import Exposure
from operating_model.fleets.effort import Effort
from operating_model.fleets.plan import Limit
from operating_model.interface.arrays import Array, divide, normalise, stack_rows
from operating_model.interface.parameters import stack
from operating_model.interface.recording import Variable
from operating_model.quotas.solver import NO_QUOTA, Allowances, Solution, solve
from operating_model.quotas.standing import QuotaStanding
from operating_model.step import Step

QUOTA_TAKEN = Variable("quota_taken", ("stock",), "t", "catch counted against the TAC")

# A miss early in the year is made good later, so only a fleet's last period needs to be exact.
_EXACT, _ROUGH = 1e-7, 1e-3


class Quotas:
    """Every fleet's quotas, and its response to them."""

    def __init__(
        self, context: Context, effort: Effort, planned_landings: Callable[[], Array]
    ) -> None:
        self._context, self._effort, self._planned_landings = context, effort, planned_landings
        dimensions, draws = context.dimensions, context.draws
        rules = [fleet.compliance for fleet in context.fleets]
        self._unlimited = QuotaStanding.unlimited(len(dimensions.stocks), len(rules))
        self._paces = np.array([rule.response == "adjust_effort" for rule in rules])
        self._fishes_on = np.array([rule.fishes_on for rule in rules])
        ranks = {"first": 1, "last": np.iinfo(np.int32).max}
        self._rank = np.array([ranks.get(str(rule.stop_at), rule.stop_at) for rule in rules])
        fate = np.array([rule.response if rule.fishes_on else rule.over_quota for rule in rules])
        overruns = self._fishes_on | (self._rank > 1)
        self._discards, self._hides = overruns & (fate == "discard"), overruns & (fate == "hide")
        self._bias = stack([rule.bias for rule in rules], draws)
        self._errors = [
            [
                draws.lognormal_factor(
                    f"fleets.{fleet}.compliance.{stock}",
                    dimensions.years,
                    rule.sigma.values(draws).by_year(),
                )
                for fleet, rule in zip(dimensions.fleets, rules, strict=True)
            ]
            for stock in dimensions.stocks
        ]
        self._error = stack_rows([stack_rows(by_fleet) for by_fleet in self._errors])
        self._scale = np.ones((context.replicates, len(rules)))

    def _allot(self, step: Step) -> None:
        """Give out the year's quotas."""
        regulations = step.regulations
        limited = np.isfinite(regulations.tac)[:, :, None]
        self._in_force = bool(limited.any())
        if not self._in_force:
            return
        shares = regulations.shares
        unset = ~shares.any(axis=2, keepdims=True)
        if (unset & limited).any():
            shares = np.where(unset, normalise(self._planned_landings()), shares)
        year = self._context.dimensions.years.index(step.year)
        believed = self._error[..., year] * self._bias.at(step.year)[:, None]
        tonnes = np.where(limited, regulations.tac[:, :, None], 0) * shares * believed
        self._held = np.where(limited, tonnes, np.inf)
        self._left = self._held.copy()
        self._forgone = tonnes * self._effort.year.outlook.forgone[:, None]
        self._pace = self._effort.year.pace(step)

    def limit(self, step: Step) -> None:
        """Set each fleet's days, and what becomes of any catch over its quota."""
        if step.period == 0:
            self._allot(step)
        step.quota = self._unlimited
        if not self._in_force:
            return
        plan, pace = step.plan, np.where(self._paces, self._pace[:, step.period], 1)
        usable = np.maximum(self._left - self._forgone * self._paces, 0)
        with np.errstate(invalid="ignore"):
            tonnes = usable * pace[:, None]
        tonnes = np.where(np.isinf(usable) | self._fishes_on, np.inf, tonnes)
        ceiling = np.where(self._paces & (plan.days > 0), plan.ceiling, plan.days)
        limits = Allowances(
            tonnes=tonnes,
            counts=np.eye(tonnes.shape[1]),
            discards_count=self._unlimited.hidden,
            planned=plan.days,
            ceiling=ceiling,
            rank=self._rank,
            guess=np.minimum(plan.days * self._scale, ceiling),
        )
        ending = ((pace > 1 - 1e-9) & (plan.days > 0)).any(axis=1)
        solution = solve(Exposure.of(step), limits, np.where(ending, _EXACT, _ROUGH))
        self._scale = divide(solution.days, plan.days, otherwise=self._scale)
        at_ceiling = solution.binding == tonnes.shape[1]
        cause = np.where(
            at_ceiling & self._paces, plan.ceiling_cause, Limit.QUOTA + solution.binding
        )
        unmoved = (solution.binding == NO_QUOTA) | (plan.days == 0) | (at_ceiling & ~self._paces)
        plan.cause, plan.days = np.where(unmoved, plan.cause, cause), solution.days
        step.quota = self._standing(solution)

    def _standing(self, solution: Solution) -> QuotaStanding:
        kept, hidden = self._unlimited.kept, self._unlimited.hidden
        if self._discards.any() or self._hides.any():
            landable = solution.landed * solution.days[:, None]
            over = 1 - np.minimum(1, divide(self._left, landable, otherwise=1))
            kept, hidden = 1 - over * self._discards, over * self._hides
        return QuotaStanding(self._held, self._left, kept, hidden)

    def count(self, step: Step) -> None:
        """Take the period's reported landings off the quotas."""
        if self._in_force:
            taken = step.haul.landings * (1 - step.quota.hidden)
            self._left = np.maximum(self._left - taken, 0)
            self._context.recorder.add(QUOTA_TAKEN, step.year, np.einsum("rsf->rs", taken))
