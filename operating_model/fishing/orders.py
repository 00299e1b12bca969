"""One demand for tonnes, from period to period: what it seeks, and what it still lacks."""

import numpy as np

from operating_model.context import Context
from operating_model.fishing.catchability import stated_days
from operating_model.fishing.discards import CoCatch
from operating_model.fishing.gear import Gear
from operating_model.fishing.imposed import Demand, ImposedCatch, StatedTonnes, instantaneous
from operating_model.fishing.takings import Quarry, after_regulation, total
from operating_model.fleets.stated import StatedEffort
from operating_model.interface.numerics.arrays import Array, Index, divide, normalise
from operating_model.step import Step

_ROUNDING = 1e-8


class Order:
    """A demand at work on its links. Its arrays are by group, as in `takings`.

    `level` is the highest F in each group if the fleet fishes the days that it planned before its
    quotas were applied, and `going` is the share of those days that they leave.
    """

    def __init__(self, context: Context, demand: Demand, links: Index, effort: StatedEffort):
        self._context, self._effort = context, effort
        self.demand, self.links = demand, links
        self.stock, self.fleet = context.links.stock[links[0]], context.links.fleet[links[0]]
        self._rigging = context.links.rigging[links[0]]
        self._cohorts = slice(context.cohorts.counts[self.stock])
        self.sources = demand.make_up if isinstance(demand, StatedTonnes) else []
        self._owed = self._missing = np.zeros((1, 1, 1))

    def open(self, step: Step, lethal: Array) -> None:
        """Describe the period's fish, and the tonnes that the plan leaves to be sought."""
        context, demand, plan = self._context, self.demand, step.plan
        if step.period == 0:
            self._owed = self._missing = np.zeros((1, 1, 1))
        days = plan.days[:, self.fleet, None] * plan.pattern[:, self.fleet, self._rigging]
        self._days = days[:, :, None]
        stated = stated_days(self._effort, context.links, self.links[:1], step).swapaxes(1, 2)
        # Stated tonnes come from the stated grounds, and co-catch from wherever the fleet is.
        self._spread = divide(self._days, self._days if isinstance(demand, CoCatch) else stated)
        self._selectivity = self._by_age(step)
        density = context.fleets[self.fleet].effort.density
        if density is not None:
            mapped = density.at(context.draws, step.year, step.period)
            self._selectivity = self._selectivity * mapped[:, :, None]
        pattern = self._spread * self._selectivity
        axes = (*([] if demand.by_area else [1]), *([] if demand.by_age else [2]))
        fish = step.fish.numbers[:, self.stock, :, self._cohorts] * self._counted_weight(step)
        self.quarry = Quarry(
            context.cohorts,
            self.stock,
            demand.by_area,
            demand.by_age,
            divide(pattern, pattern.max(axis=axes, keepdims=True)),
            lethal[:, None, self._cohorts],
            fish,
        )
        self.level = np.zeros_like(self.quarry.pooled(fish))
        self.going = np.ones((context.replicates, 1, 1))
        most = instantaneous(demand.max_harvest_rate.at(context.draws, step.year, step.period))
        self._most = self.ceiling = most[:, None, None] + self.level
        if isinstance(demand, StatedTonnes):
            self.stated = self._stated_tonnes(demand, step)
            self.wanted = self._regulated(self.stated + self._owed, stated)

    def _by_age(self, step: Step) -> Array:
        """(replicate, 1, cohort): selectivity, or else which ages have a share of the tonnes."""
        if isinstance(self.demand, StatedTonnes) and self.demand.ages is not None:
            shares = self.demand.ages.at(self._context.draws, step.year, step.period)
            return self._context.cohorts.spread(self.stock, np.sign(shares))[:, None]
        return step.gear.selectivity[:, step.gear.curve[self.links[0]], None, self._cohorts]

    def _counted_weight(self, step: Step) -> Array:
        """(replicate, area, cohort): the kg that one fish caught counts for."""
        gear, fish = step.gear, step.fish
        retention = gear.retention[:, gear.curve[self.links[0]], None, self._cohorts]
        landed = retention * fish.landings_weight[:, self.stock, None, self._cohorts]
        discarded = (1 - retention) * fish.discards_weight[:, self.stock, None, self._cohorts]
        if not isinstance(self.demand, ImposedCatch):
            return discarded
        recorded = landed * self._share_on_record(step)
        return recorded if self.demand.counts == "landings" else recorded + discarded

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

    def _stated_tonnes(self, demand: StatedTonnes, step: Step) -> Array:
        draws, year, period = self._context.draws, step.year, step.period
        tonnes = demand.amount.at(draws, year, period)
        tonnes = tonnes.reshape(len(tonnes), -1, 1)
        if demand.periods is not None:
            tonnes = tonnes * demand.periods.at(draws, year, period)[:, None, None]
        elif demand.per == "year":
            periods = range(self._context.dimensions.periods)
            days = [self._effort.days(year, each)[:, self.fleet] for each in periods]
            tonnes = tonnes * divide(days[period], sum(days), 1 / len(days))[:, None, None]
        if demand.ages is not None:
            tonnes = tonnes * demand.ages.at(draws, year, period)[:, None]
        return tonnes

    def _regulated(self, wanted: Array, stated_days: Array) -> Array:
        """What is sought once closures and limits on effort have acted."""
        if self.demand.by_area:
            by_area = wanted.sum(axis=2, keepdims=True)
        else:
            by_area = (self.quarry.tonnes * self._selectivity).sum(axis=2, keepdims=True)
            by_area = (stated_days > 0) * np.where(total(by_area) > 0, by_area, 1)
        sought = total(wanted) * after_regulation(by_area, stated_days, self._days)
        where = wanted * self._spread if self.demand.by_area else wanted
        return sought * normalise(np.where(total(where) > 0, where, wanted), axis=(1, 2))

    def hold_to(self, going: Array) -> None:
        """Follow the fleet's quotas, which leave it `going` of its days, as (replicate,)."""
        self.going = going[:, None, None]
        self.ceiling = divide(self._most, self.going)
        if isinstance(self.demand, ImposedCatch):
            self.ceiling = np.where(self.going < 1 - _ROUNDING, self.level, self.ceiling)

    @property
    def fishing(self) -> Array:
        """(replicate, area, cohort): the F at which its fish are caught."""
        return self.quarry.fishing(self.level * self.going)

    def rig(self, gear: Gear) -> None:
        """Write into `gear` the catchability and selectivity that give its F."""
        per_day = divide(self.quarry.fishing(self.level), self._days)
        highest = per_day.max(axis=2, keepdims=True)
        catchability = highest.swapaxes(1, 2)
        if len(self.links) > 1:
            catchability = catchability * np.eye(len(self.links))
        else:
            per_day, highest = (part.max(axis=1, keepdims=True) for part in (per_day, highest))
        gear.catchability[:, self.links] = catchability
        gear.selectivity[:, gear.curve[self.links], self._cohorts] = divide(per_day, highest)

    def close(self, taken: Array) -> Array:
        """Carry over what was not taken. Gives (replicate,) what the year's tonnes lack so far."""
        if "later" in self.sources:
            lacking = np.maximum(self.wanted - taken, 0)
            self._owed = normalise(lacking, axis=(1, 2)) * np.maximum(total(self.wanted - taken), 0)
        self._missing = self._missing + total(self.stated - taken)
        return np.where(self._missing > _ROUNDING * total(taken), self._missing, 0)[:, 0, 0]
