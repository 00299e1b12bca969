"""Each fleet's days at sea: as planned, then within capacity, closures and limits on days."""

from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from operating_model.behaviour.deterrence import deterred_from_closures, fine
from operating_model.context import Context
from operating_model.fleets.closures import (
    ClosureResponse,
    close,
    fines_per_day,
    infringing_share,
    lost_share,
    spells,
)
from operating_model.fleets.day_limits import DayAccount
from operating_model.fleets.plan import EffortPlan, LimitedBy, joint, over_cells
from operating_model.fleets.stated import StatedEffort
from operating_model.fleets.zones import is_divided, separate_fisheries
from operating_model.interface.numerics.arrays import (
    Array,
    Index,
    divide,
    expand,
    full,
    normalise,
    stack_rows,
)
from operating_model.interface.numerics.compiled import kernel, lanes
from operating_model.interface.provisions import (
    ClosedGrounds,
    DayShares,
    MovableDays,
    day_limits,
    reweighting,
)
from operating_model.interface.recording import Variable
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.parameters import stack
from operating_model.step import Step

EFFORT = Variable("effort", ("fleet", "area"), "days", "days at sea")
EFFORT_SEASON = Variable("effort_season", ("period", "area"), "days", "days at sea of all fleets")
EFFORT_BY_PERIOD = Variable(
    "effort_by_period", ("period", "fleet", "area"), "days", "days at sea", "period"
)
EFFORT_BY_RIGGING = Variable(
    "effort_by_rigging", ("fleet", "rigging", "area"), "days", "days at sea", "rigging"
)
EFFORT_INFRINGING = Variable("effort_infringing", ("fleet",), "days", "days on closed grounds")


def limited_by(stocks: tuple[str, ...]) -> Variable:
    causes = ("plan", "capacity", "days", "closure", *(f"quota of {stock}" for stock in stocks))
    return Variable("limited_by", ("fleet",), "1", "what held effort back", flags=causes)


@kernel
def _add_by_cause(totals: Array, cause: Index, days: Array) -> None:
    """The totals are (fleet, replicate, cause), and the others (fleet, replicate)."""
    for fleet, r in np.ndindex(cause.shape):
        totals[fleet, r, cause[fleet, r]] += days[fleet, r]


class Outlook(NamedTuple):
    """The expected effort of the year: the stated plan, under this year's closures."""

    days: Array
    """(replicate, period, fleet)"""
    patterns: list[Array]
    forgone: Array
    """(replicate, fleet): the year's days that `lost` closures take."""


class YearOfEffort:
    """One year's restrictions on effort."""

    def __init__(
        self, stated: StatedEffort, response: ClosureResponse, year: int, regulations: Regulations
    ) -> None:
        self._stated, self._year, self.response = stated, year, response
        self._periods = regulations.dimensions.periods
        closures = regulations.provisions_of(ClosedGrounds)
        self.fined = [closure for closure in closures if closure.fine is not None]
        self.bans = [closure for closure in closures if closure.fine is None]
        self.spells = spells(self.bans, self._periods)
        self._reweighting: Array | None = None
        if regulations.provisions_of(DayShares):
            self._reweighting = reweighting(regulations, self._stated_by_cell())
        limits = day_limits(regulations)
        self.day_accounts = [
            DayAccount(limit, *self.outlook[:2], regulations.dimensions) for limit in limits
        ]
        self.is_restricted = bool(limits) or any(self.spells)
        """Whether any closure or cap on days is in force."""

    @cached_property
    def stated_days(self) -> Array:
        """(replicate, fleet): the whole year's."""
        return reduce(np.add, (self._stated.days(self._year, p) for p in range(self._periods)))

    @cached_property
    def stated_patterns(self) -> list[Array]:
        """Each period's, as (replicate, fleet, rigging, area)."""
        return [self._stated.pattern(self._year, period) for period in range(self._periods)]

    def _stated_by_cell(self) -> Array:
        return stack_rows(
            [
                self._stated.days(self._year, period)[:, :, None, None] * pattern
                for period, pattern in enumerate(self.stated_patterns)
            ]
        )

    def stated_and_lost_days(self) -> tuple[Array, Array]:
        """(replicate, period, fleet, rigging, area): all, and those that `lost` closures take."""
        stated = self._stated_by_cell()
        return stated, stated * stack_rows([lost_share(own, self.response) for own in self.spells])

    def in_allotted_shares(self, period: int, days: Array, pattern: Array) -> tuple[Array, Array]:
        """A period's days and their pattern, shifted as any shares of allotted days require."""
        if self._reweighting is None:
            return days, pattern
        shifted = pattern * self._reweighting[:, period]
        total = shifted.sum(axis=(2, 3), keepdims=True)
        return days * total[:, :, 0, 0], divide(shifted, total, otherwise=pattern)

    @cached_property
    def outlook(self) -> Outlook:
        days, patterns = [], []
        forgone: Array = np.zeros((1, 1))
        for period in range(self._periods):
            stated = self._stated.days(self._year, period)
            stated, pattern = self.in_allotted_shares(period, stated, self.stated_patterns[period])
            if self.spells[period]:
                closed = close(pattern, self.spells[period], self.response)
                forgone = forgone + stated * closed.forgone
                stated, pattern = stated * closed.remaining, closed.pattern
            days.append(stated)
            patterns.append(pattern)
        return Outlook(stack_rows(days), patterns, forgone)

    def expected(self, step: Step) -> tuple[Array, list[Array]]:
        """The outlook's days and patterns, less what each cell's tightest cap will take."""
        days, patterns, _ = self.outlook
        if self.day_accounts:
            cuts = (a.expected_cut(step)[..., None, None] * a.cells for a in self.day_accounts)
            left = 1 - reduce(np.maximum, cuts)
            capped = [pattern * left[:, period] for period, pattern in enumerate(patterns)]
            days = days * stack_rows([pattern.sum(axis=(2, 3)) for pattern in capped])
            patterns = [normalise(pattern, axis=(2, 3)) for pattern in capped]
        if step.plan.season is not None:
            days = days * step.plan.season
        return np.where(days > 1e-9, days, 0), patterns


class Effort:
    """The effort of every fleet."""

    def __init__(self, context: Context) -> None:
        self._context = context
        fleets, draws = context.fleets, context.draws
        self._stated = StatedEffort(context)
        self._max_days = stack([fleet.max_days for fleet in fleets], draws)
        self._infringement = stack([fleet.compliance.infringement for fleet in fleets], draws)
        self._any_infringes = any(fleet.offences["infringement"] for fleet in fleets)
        self._stays_near = np.array([f.effort.displaced_to == "neighbours" for f in fleets])
        self._near = context.fishery.near(context.dimensions.areas)
        self.fisheries = separate_fisheries(context)
        self._has_separate = is_divided(self.fisheries, context.dimensions)
        self._limited_by = limited_by(context.dimensions.stocks)

    def begin_year(self, year: int, regulations: Regulations) -> None:
        self._unchecked = ClosureResponse(self._infringement.at(year), self._stays_near, self._near)
        self.year = YearOfEffort(self._stated, self._unchecked, year, regulations)
        factor, allotted = regulations.effort_factor, np.isfinite(regulations.days)
        self._managed = np.isfinite(factor) | allotted
        self._allotted = regulations.days * np.where(allotted & np.isfinite(factor), factor, 1)
        self._movable = MovableDays.applies(regulations)
        fleets, causes = len(self._context.fleets), len(self._limited_by.flags)
        self._held_back = np.zeros((fleets, self._context.replicates, causes))

    def plan(self, step: Step) -> None:
        """Start from the stated effort, in step with the size of each fleet."""
        year, period, context = step.year, step.period, self._context
        if period == 0 and self._any_infringes:
            self._expect_control(step)
        capacity = step.vessels * self._max_days.at(year, period) / context.dimensions.periods
        days = expand(self._stated.days(year, period) * step.fleet_size, context.replicates)
        step.plan = EffortPlan(
            days=days,
            capacity=capacity,
            areas=self._stated.areas(year, period),
            riggings=self._stated.riggings(year, period),
            ceiling=capacity,
            ceiling_cause=np.full((1, 1), LimitedBy.CAPACITY),
            cause=full(days.shape, LimitedBy.PLAN, np.intp),
            closures=self.year.spells[period],
            fines=fines_per_day(self.year.fined, period, context.dimensions.periods),
        )

    def _expect_control(self, step: Step) -> None:
        """Plan the year on the infringement that would pay with the fish of 1 January."""
        days = (self._stated.days(step.year, period) for period in range(len(self.year.spells)))
        periods = list(zip(days, self.year.stated_patterns, self.year.spells, strict=True))
        response = deterred_from_closures(step, self._unchecked, periods)
        if response is not self._unchecked:
            self.year = YearOfEffort(self._stated, response, step.year, step.regulations)

    def restrict(self, step: Step) -> None:
        """Obey, in order, the fleet's own choice, managed effort, capacity, closures and limits
        on days."""
        plan = step.plan
        self._wanted, pattern = plan.days, joint(plan.areas, plan.riggings)
        plan.days, plan.pattern = self.year.in_allotted_shares(step.period, plan.days, pattern)
        if plan.firm is not None:
            plan.lower_ceiling(np.where(plan.firm, self._wanted, np.inf), LimitedBy.PLAN)
        if self._managed.any():
            self._manage(step)
        plan.cut(plan.ceiling, plan.ceiling_cause)
        if plan.closures:
            self._keep_out(step)
        if self._movable.any():
            plan.cap(np.where(self._movable, self._allotted, np.inf), LimitedBy.DAYS)
        for account in self.year.day_accounts:
            account.apply(step)

    def _manage(self, step: Step) -> None:
        """Scale the days to the effort that managers have set."""
        plan, managed = step.plan, self._managed
        planned, most = self.year.stated_days, self._allotted
        if self._movable.any():
            # The allotment is for the days that closed seasons leave, so it is checked after them.
            outlook = self.year.outlook
            planned = np.where(self._movable, outlook.days.sum(axis=1) + outlook.forgone, planned)
            most = np.where(self._movable, np.inf, most)
        factor = step.regulations.factor_on(planned * step.fleet_size)
        # A behaviour may have planned more than was stated, but gets no more days for that.
        plan.days = np.minimum(plan.days * np.where(managed, factor, 1), most)
        plan.cause = np.where(managed, LimitedBy.DAYS, plan.cause)
        plan.lower_ceiling(np.where(managed, plan.days, np.inf), LimitedBy.DAYS)

    def _keep_out(self, step: Step) -> None:
        plan = step.plan
        period = np.ones((1, 1)), plan.pattern, plan.closures
        self._response = deterred_from_closures(step, self._unchecked, [period])
        outside = None if plan.outside_days is None else divide(plan.outside_days, plan.days)
        closed = close(plan.pattern, plan.closures, self._response, outside)
        plan.closed, plan.pattern = closed, closed.pattern
        ceiling = plan.ceiling * closed.remaining
        if self._has_separate.any():
            # One fishery's closure takes only its own days from the capacity left for another.
            less_lost = plan.ceiling - plan.days * (1 - closed.remaining)
            ceiling = np.where(self._has_separate, np.maximum(less_lost, ceiling), ceiling)
        plan.cut(plan.days * closed.remaining, LimitedBy.CLOSURE)
        plan.cap(ceiling, LimitedBy.CLOSURE)
        if plan.outside_days is not None and plan.outside_revenue is not None:
            plan.capacity = plan.capacity - plan.outside_days
            plan.outside_days = plan.outside_days * (1 + closed.outside_gain)
            plan.outside_revenue = plan.outside_revenue * (1 + closed.outside_gain)

    def count(self, step: Step) -> None:
        """Record the days that were fished, charge any fines, and note what held fleets back."""
        for account in self.year.day_accounts:
            account.count(step)
        if self._managed.any():
            self._allotted = np.maximum(self._allotted - step.plan.days, 0)
        if step.plan.fines is not None:
            step.charges["fines"] = step.plan.days * over_cells(step.plan.pattern, step.plan.fines)
        if self._any_infringes:
            self._count_infringement(step)
        shape = step.catch.days.shape
        _add_by_cause(self._held_back, lanes(step.plan.cause, shape), lanes(self._wanted, shape))
        self._record(step)

    def _count_infringement(self, step: Step) -> None:
        plan, days = step.plan, np.zeros((1, 1))
        if plan.closed is not None:
            share = infringing_share(plan.closed, plan.closures, self._response)
            days = plan.days * over_cells(plan.pattern, share)
        self._context.recorder.add(EFFORT_INFRINGING, step.year, days)
        fine(step, "infringement", days)

    def _record(self, step: Step) -> None:
        recorder, dimensions = self._context.recorder, self._context.dimensions
        year, period, effort = step.year, step.period, step.catch.effort
        recorder.add(EFFORT, year, effort)
        if dimensions.periods > 1:
            recorder.year_of(EFFORT_SEASON, year)[:, period] = np.einsum("rfa->ra", effort)
        if recorder.wants(EFFORT_BY_PERIOD):
            recorder.year_of(EFFORT_BY_PERIOD, year)[:, period] = effort
        if recorder.wants(EFFORT_BY_RIGGING):
            names = dimensions.labels("rigging")
            named = np.zeros((*dimensions.cells[:2], len(names)))
            for row, fleet in zip(named, dimensions.fleet_labels, strict=True):
                row[range(len(fleet.riggings)), [names.index(name) for name in fleet.riggings]] = 1
            days = step.plan.days[:, :, None, None] * step.plan.pattern
            recorder.add(EFFORT_BY_RIGGING, year, np.einsum("rfga,fgn->rfna", days, named))
        if period == dimensions.periods - 1:
            # The plan is named only if nothing else held the fleet back in any period.
            # A tie goes to the last cause, and not to rounding.
            self._held_back[:, :, LimitedBy.PLAN] = 0
            weighed = self._held_back * (1 + 1e-9 * np.arange(self._held_back.shape[2]))
            recorder.record(self._limited_by, year, weighed.argmax(axis=2).T)
