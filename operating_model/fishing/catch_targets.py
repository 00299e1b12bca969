"""Solves the catch equation for F where tonnes are stated: imposed catches and forced discards.

Tonnes are sought from groups of fish: the whole stock, each area, each age, or each age in each
area. An array by group is (replicate, area, age), with length one where groups are not told apart.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from operating_model.context import Context
from operating_model.fishing.catch_equation import catch_numbers, mean_numbers, total_mortality
from operating_model.fishing.catchability import stated_days
from operating_model.fishing.discarding import Survival
from operating_model.fishing.discards import CoCatch, Discards
from operating_model.fishing.gear import Gear, add_parts
from operating_model.fishing.imposed import CatchTarget, ImposedCatch, StatedTonnes, instantaneous
from operating_model.fleets.plan import EffortPlan, LimitedBy
from operating_model.fleets.stated import StatedEffort
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide, expand, normalise
from operating_model.interface.provisions import CatchLimit
from operating_model.interface.recording import Variable
from operating_model.step import Step
from operating_model.stocks.age_classes import AgeClasses

CATCH_NOT_TAKEN = Variable(
    "catch_not_taken", ("stock", "fleet"), "t", "imposed tonnes that were not taken"
)
_GROUPS = (1, 2)
_ROUNDING = 1e-8
_TOLERANCE = 1e-10
_MOST_SWEEPS = 200


def total(by_group: Array) -> Array:
    """(replicate, 1, 1)"""
    return by_group.sum(axis=_GROUPS, keepdims=True)


def after_regulation(wanted: Array, stated: Array, allowed: Array) -> Array:
    """The share of some tonnes that is still sought once effort has been cut or moved.

    All are (replicate, area, 1): the tonnes, the stated days and the days that are allowed.
    Tonnes go with the days that are lost, stay with those that move, and grow with any added.
    """
    wanted = normalise(wanted, axis=1)
    removed = total(np.maximum(stated - allowed, 0))
    added = total(np.maximum(allowed - stated, 0))
    moved = np.minimum(removed, added)
    staying = total(wanted * np.minimum(divide(allowed, stated), 1))
    return staying + (1 - staying) * divide(moved, removed) + divide(added - moved, total(stated))


def make_up(wanted: Array, most: Array, sources: Collection[str]) -> Array:
    """The tonnes to take from each group, given the `most` that each can yield (Atlantis 15.2).

    What an age lacks comes from the others in its area, oldest first. What an area then lacks
    comes from the others, in proportion to what they have to spare.
    """
    taken = np.minimum(wanted, most)
    if "other_ages" in sources:
        spare = most - taken
        lacking = (wanted - taken).sum(axis=2, keepdims=True)
        in_older = np.cumsum(spare[:, :, ::-1], axis=2)[:, :, ::-1] - spare
        taken = taken + np.clip(lacking - in_older, 0, spare)
    if "other_areas" in sources:
        axes = _GROUPS if "other_ages" in sources else 1
        spare = np.maximum(most - taken, 0)
        lacking = np.maximum((wanted - taken).sum(axis=axes, keepdims=True), 0)
        taken = taken + spare * np.minimum(divide(lacking, spare.sum(axes, keepdims=True)), 1)
    return taken


@dataclass(frozen=True)
class TargetFish:
    """The fish that one catch target applies to in a period, as (replicate, area, age class)."""

    age_classes: AgeClasses
    stock: int
    by_area: bool
    by_age: bool
    pattern: Array
    """The F of each age class in each area, relative to the highest in its group."""
    lethal: Array
    """The share of the fish caught that dies."""
    tonnes: Array
    """What the fish at the start of the period would count for, if all were caught."""

    def pooled(self, values: Array) -> Array:
        """Sum over each group."""
        values = values if self.by_area else values.sum(axis=1, keepdims=True)
        if self.by_age:
            return self.age_classes.total(self.stock, values)
        return values.sum(axis=2, keepdims=True)

    def fishing(self, level: Array) -> Array:
        """The F at which fish are caught, given its highest `level` in each group."""
        return self.pattern * (self.age_classes.spread(self.stock, level) if self.by_age else level)

    def catch(self, level: Array, other_deaths: Array) -> Array:
        """The tonnes from each group."""
        fishing = self.fishing(level)
        mortality = total_mortality(fishing * self.lethal, other_deaths)
        return self.pooled(catch_numbers(self.tonnes, fishing, mortality))

    def newton_step(self, level: Array, other_deaths: Array, sought: Array) -> Array:
        """One step of Newton's method. Catch is concave in F, so it never goes too far."""
        fishing = self.fishing(level)
        own = fishing * self.lethal
        mortality = other_deaths + own
        mean = mean_numbers(1.0, mortality)
        marginal = mean + divide(own, mortality) * (np.exp(-mortality) - mean)
        miss = sought - self.pooled(self.tonnes * fishing * mean)
        slope = self.pooled(self.tonnes * self.pattern * marginal)
        return np.where(sought > 0, level + divide(miss, slope), 0)


class TargetSolver:
    """The solver for the F of one catch target, with its shortfall so far. Arrays are by group.

    `level` is the highest F in each group if the fleet fishes the days that it planned before its
    quotas were applied, and `days_share` is the share of those days that they leave.
    """

    def __init__(self, context: Context, target: CatchTarget, pairs: Index, effort: StatedEffort):
        self._context, self._effort = context, effort
        self.target, self.pairs = target, pairs
        self.stock, self.fleet = context.pairs.stock[pairs[0]], context.pairs.fleet[pairs[0]]
        self._rigging = context.pairs.rigging[pairs[0]]
        self._age_classes = slice(context.age_classes.counts[self.stock])
        self.sources = target.make_up if isinstance(target, StatedTonnes) else []
        self._owed = self._missing = np.zeros((1, 1, 1))

    def open(self, step: Step, lethal: Array) -> None:
        """Describe the period's fish, and the tonnes that the plan leaves to be sought."""
        context, target, plan = self._context, self.target, step.plan
        if step.period == 0:
            self._owed = self._missing = np.zeros((1, 1, 1))
        days = plan.days[:, self.fleet, None] * plan.pattern[:, self.fleet, self._rigging]
        self._days = days[:, :, None]
        stated = stated_days(self._effort, context.pairs, self.pairs[:1], step).swapaxes(1, 2)
        # Stated tonnes come from the stated grounds, and co-catch from wherever the fleet is.
        self._spread = divide(self._days, self._days if isinstance(target, CoCatch) else stated)
        self._selectivity = self._by_age(step)
        density = context.fleets[self.fleet].effort.density
        if density is not None:
            mapped = density.at(context.draws, step.year, step.period)
            self._selectivity = self._selectivity * mapped[:, :, None]
        pattern = self._spread * self._selectivity
        axes = (*([] if target.by_area else [1]), *([] if target.by_age else [2]))
        fish = step.fish.numbers[:, self.stock, :, self._age_classes] * self._counted_weight(step)
        self.fish = TargetFish(
            context.age_classes,
            self.stock,
            target.by_area,
            target.by_age,
            divide(pattern, pattern.max(axis=axes, keepdims=True)),
            lethal[:, :, self._age_classes],
            fish,
        )
        self.level = np.zeros_like(self.fish.pooled(fish))
        self.days_share = np.ones((context.replicates, 1, 1))
        most = instantaneous(target.max_harvest_rate.at(context.draws, step.year, step.period))
        self._most = self.ceiling = most[:, None, None] + self.level
        if isinstance(target, StatedTonnes):
            self.stated = self._stated_tonnes(target, step)
            self.wanted = self._regulated(self.stated + self._owed, stated)

    def _by_age(self, step: Step) -> Array:
        """(replicate, area, age class): selectivity, or which ages have a share of the tonnes."""
        if isinstance(self.target, StatedTonnes) and self.target.ages is not None:
            shares = self.target.ages.at(self._context.draws, step.year, step.period)
            return self._context.age_classes.spread(self.stock, np.sign(shares))[:, None]
        return step.gear.selectivity[:, step.gear.curve[self.pairs[0]], self._age_classes]

    def _counted_weight(self, step: Step) -> Array:
        """(replicate, area, age class): the kg that one fish caught counts for."""
        weights = step.gear.kg_per_fish(step.fish, self.pairs[0])
        landed, discarded = (kg[:, :, self._age_classes] for kg in weights)
        if not isinstance(self.target, ImposedCatch):
            return discarded
        recorded = landed * self._share_on_record(step)
        return recorded if self.target.counts == "landings" else recorded + discarded

    def _share_on_record(self, step: Step) -> Array:
        """(replicate, area, 1): the share of the landings that is reported as this stock."""
        dimensions, share = self._context.dimensions, np.ones((1, 1, 1))
        stock = dimensions.stocks[self.stock]
        rigging = dimensions.fleet_labels[self.fleet].riggings[self._rigging]
        for misreport in self._context.fleets[self.fleet].misreporting:
            labels = misreport.reported_as
            hides = labels is None or labels.stock not in (None, stock)
            if hides and misreport.applies_in(step.period):
                areas = np.array([[misreport.covers(stock, rigging, a)] for a in dimensions.areas])
                hidden = misreport.share.at(self._context.draws, step.year)
                share = share - hidden[:, None, None] * areas
        return np.maximum(share, 0)

    def _stated_tonnes(self, target: StatedTonnes, step: Step) -> Array:
        draws, year, period = self._context.draws, step.year, step.period
        tonnes = target.amount.at(draws, year, period)
        tonnes = tonnes.reshape(len(tonnes), -1, 1)
        if target.periods is not None:
            tonnes = tonnes * target.periods.at(draws, year, period)[:, None, None]
        elif target.per == "year":
            periods = range(self._context.dimensions.periods)
            days = [self._effort.days(year, each)[:, self.fleet] for each in periods]
            tonnes = tonnes * divide(days[period], sum(days), 1 / len(days))[:, None, None]
        if target.ages is not None:
            tonnes = tonnes * target.ages.at(draws, year, period)[:, None]
        return tonnes

    def _regulated(self, wanted: Array, stated_days: Array) -> Array:
        """What is sought once closures and limits on effort have acted."""
        if self.target.by_area:
            by_area = wanted.sum(axis=2, keepdims=True)
        else:
            by_area = (self.fish.tonnes * self._selectivity).sum(axis=2, keepdims=True)
            by_area = (stated_days > 0) * np.where(total(by_area) > 0, by_area, 1)
        sought = total(wanted) * after_regulation(by_area, stated_days, self._days)
        where = wanted * self._spread if self.target.by_area else wanted
        return sought * normalise(np.where(total(where) > 0, where, wanted), axis=(1, 2))

    def hold_to(self, days_share: Array, step: Step) -> None:
        """Follow the fleet's quotas, which leave it `days_share` of its days, as (replicate,).

        Tonnes that count against those quotas fall with the days. Others are still taken in full.
        """
        self.days_share = days_share[:, None, None]
        self.ceiling = divide(self._most, self.days_share)
        if isinstance(self.target, StatedTonnes):
            falls = days_share < 1 - _ROUNDING
            if not isinstance(self.target, ImposedCatch):
                falls = falls & self._discards_use_up_quota(step)
            self.ceiling = np.where(falls[:, None, None], self.level, self.ceiling)

    def _discards_use_up_quota(self, step: Step) -> Mask:
        """(replicate,): whether they count against the quota that holds the fleet back."""
        regulations = step.regulations
        limits = regulations.provisions_of(CatchLimit)
        baskets = [limit.stocks.argmax() for limit in limits if limit.stocks[self.stock]]
        binds = np.isin(step.plan.cause[:, self.fleet] - LimitedBy.QUOTA, [self.stock, *baskets])
        return np.asarray(binds & regulations.must_land()[:, self.stock, self.fleet, self._rigging])

    @property
    def fishing(self) -> Array:
        """(replicate, area, age class): the F at which its fish are caught."""
        return self.fish.fishing(self.level * self.days_share)

    def rig(self, gear: Gear) -> None:
        """Write into `gear` the catchability and selectivity that give its F."""
        per_day = divide(self.fish.fishing(self.level), self._days)
        highest = per_day.max(axis=2, keepdims=True)
        catchability, curves = highest.swapaxes(1, 2), gear.curve[self.pairs]
        if len(self.pairs) > 1:
            catchability = catchability * np.eye(len(self.pairs))
            selectivity = divide(per_day, highest)[:, :, None]
        else:
            # Areas that share a curve take it from any of them that is fished.
            alike = np.equal.outer(curves[0], curves[0])[:, :, None]
            per_day, highest = ((part[:, None] * alike).max(axis=2) for part in (per_day, highest))
            selectivity = divide(per_day, highest)[:, None]
        gear.catchability[:, self.pairs] = catchability
        gear.selectivity[:, curves, self._age_classes] = selectivity

    def close(self, taken: Array) -> Array:
        """Carry over what was not taken. Gives (replicate,) what the year's tonnes lack so far."""
        if "later" in self.sources:
            lacking = np.maximum(self.wanted - taken, 0)
            self._owed = normalise(lacking, axis=(1, 2)) * np.maximum(total(self.wanted - taken), 0)
        self._missing = self._missing + total(self.stated - taken)
        return np.where(self._missing > _ROUNDING * total(taken), self._missing, 0)[:, 0, 0]


class CatchTargets:
    """Every catch target, solved together on one total mortality."""

    def __init__(self, context: Context) -> None:
        self._context = context
        targets = context.pairs.targets
        distinct = {id(target): target for target in targets if target is not None}
        self.in_use = bool(distinct)
        if not self.in_use:
            return
        effort = StatedEffort(context)
        self._solvers = [
            TargetSolver(
                context, target, np.flatnonzero([other is target for other in targets]), effort
            )
            for target in distinct.values()
        ]
        self._leading_pairs = {solver: self._leading_pairs_of(solver) for solver in self._solvers}
        leading = [pair for pairs in self._leading_pairs.values() for pair in pairs]
        self._stocks = {solver.stock for solver in self._solvers} | set(
            context.pairs.stock[leading]
        )

    def _leading_pairs_of(self, solver: TargetSolver) -> list[int]:
        """The pairs whose catch brings a co-catch with it."""
        if not isinstance(solver.target, CoCatch):
            return []
        pairs = self._context.pairs
        named = solver.target.per_tonne_of.central().max(axis=(0, 1, 2))
        return [
            pair
            for pair, target in enumerate(pairs.targets)
            if pairs.riggings[pair] is pairs.riggings[solver.pairs[0]]
            and named[pairs.stock[pair]]
            and not isinstance(target, Discards)
        ]

    def solve(self, step: Step, survival: Survival) -> None:
        """Set `step.gear` so that the planned days take the tonnes."""
        self._gear, self._survival = step.gear, survival
        for solver in self._solvers:
            solver.open(step, survival.lethal(step.gear.curve[solver.pairs[0]]))
        self._held_back = np.zeros((self._context.replicates, 1, 1), dtype=bool)
        self._solve(step, ~self._held_back)

    def follow_quotas(self, step: Step, planned: EffortPlan, solve: bool) -> bool:
        """Take up the days that the quotas leave. False if they have never cut or moved any.

        Unless the targets `solve` again, each keeps its F for a day at sea.
        """
        moved = (step.plan.pattern != planned.pattern).any(axis=(2, 3))
        self._held_back |= (moved | (step.plan.days != planned.days)).any(axis=1)[:, None, None]
        if not self._held_back.any():
            return False
        days_share = divide(step.plan.days, planned.days, otherwise=1)
        for solver in self._solvers:
            solver.hold_to(days_share[:, solver.fleet], step)
        self._solve(step, self._held_back & solve)
        return True

    def _solve(self, step: Step, moving: Mask) -> None:
        """Step each solver in turn, in each `moving` replicate until none changes there."""
        gear, survival = self._gear, self._survival
        pairs, plan, replicates = gear.pairs, step.plan, self._context.replicates
        days = plan.days[:, pairs.fleet, None] * plan.pattern[:, pairs.fleet, pairs.rigging]
        self._partial_f = days * gear.catchability
        lethal = survival.lethal_part(gear).selectivity
        self._background = {}
        for stock in self._stocks:
            own = pairs.stock == stock
            selectivity = lethal[:, gear.curve[own]]
            fishing = np.einsum("...pa,...pac->...ac", self._partial_f[:, own], selectivity)
            self._background[stock] = step.fish.natural_mortality[:, stock] + fishing

        for _ in range(_MOST_SWEEPS):
            moved = [self._improve(solver, step, moving) for solver in self._solvers]
            moving = np.logical_or.reduce(moved)
            if not moving.any():
                break
        gear = replace(
            gear,
            catchability=expand(gear.catchability, replicates),
            selectivity=expand(gear.selectivity, replicates),
        )
        for solver in self._solvers:
            solver.rig(gear)
        step.gear = survival.lethal_part(gear)

    def _improve(self, solver: TargetSolver, step: Step, moving: Mask) -> Mask:
        """Take one step towards a target's F, and say in which replicates that changed it."""
        if isinstance(solver.target, CoCatch):
            solver.stated = solver.wanted = self._co_catch(solver, solver.target, step)
        fish, days_share, others = (
            solver.fish,
            solver.days_share,
            self._deaths(solver.stock, but=solver),
        )
        sought = make_up(
            solver.wanted, fish.catch(solver.ceiling * days_share, others), solver.sources
        )
        level = divide(fish.newton_step(solver.level * days_share, others, sought), days_share)
        moving = moving & (days_share > 0)
        level = np.where(moving, np.clip(level, 0, solver.ceiling), solver.level)
        change, solver.level = np.abs(level - solver.level), level
        return np.asarray((change > _TOLERANCE * level).any(axis=(1, 2), keepdims=True))

    def _deaths(self, stock: int, but: TargetSolver | None = None) -> Array:
        """(replicate, area, age class): a stock's total mortality, leaving out one target's."""
        deaths: Array = self._background[stock][:, :, : self._context.age_classes.counts[stock]]
        for solver in self._solvers:
            if solver.stock == stock and solver is not but:
                deaths = deaths + solver.fishing * solver.fish.lethal
        return deaths

    def _co_catch(self, solver: TargetSolver, target: CoCatch, step: Step) -> Array:
        """(replicate, area, 1): the tonnes that come with the rigging's catch of other stocks."""
        ratios = target.per_tonne_of.at(self._context.draws, step.year, step.period)
        tonnes = np.zeros_like(solver.level)
        for pair in self._leading_pairs[solver]:
            stock = self._context.pairs.stock[pair]
            tonnes = tonnes + ratios[:, stock, None, None] * self._caught(pair, step)
        return tonnes

    def _caught(self, pair: int, step: Step) -> Array:
        """(replicate, area, 1): the tonnes that a pair lands and discards."""
        gear, fish, stock = self._gear, step.fish, self._context.pairs.stock[pair]
        age_classes, curve = slice(self._context.age_classes.counts[stock]), gear.curve[pair]
        fishing = self._partial_f[:, pair, :, None] * gear.selectivity[:, curve, age_classes]
        for solver in self._solvers:
            fishing = solver.fishing if solver.pairs[0] == pair else fishing
        weight = add_parts(gear.kg_per_fish(fish, pair))
        mean = mean_numbers(fish.numbers[:, stock, :, age_classes], self._deaths(stock))
        return np.asarray((fishing * mean * weight[:, :, age_classes]).sum(axis=2, keepdims=True))

    def count(self, step: Step) -> None:
        """Carry shortfalls over, and record those that remain at the end of the year."""
        lacking = np.zeros_like(step.catch.landings)
        for solver in self._solvers:
            taken = solver.fish.catch(
                solver.level * solver.days_share, self._deaths(solver.stock, solver)
            )
            lacking[:, solver.stock, solver.fleet] += solver.close(taken)
        self._context.recorder.record(CATCH_NOT_TAKEN, step.year, lacking)
