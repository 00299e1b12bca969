"""Finds the F that takes every imposed catch, forced discard and co-catch, all on one mortality."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np

from operating_model.context import Context
from operating_model.fishing.discards import CoCatch, Discards
from operating_model.fishing.gear import Gear
from operating_model.fishing.orders import Order
from operating_model.fishing.survival import Survival
from operating_model.fishing.takings import make_up, mean_survival
from operating_model.fleets.stated import StatedEffort
from operating_model.interface.numerics.arrays import Array, Mask, divide, expand
from operating_model.interface.recording import Variable
from operating_model.step import Step

CATCH_NOT_TAKEN = Variable(
    "catch_not_taken", ("stock", "fleet"), "t", "imposed tonnes that were not taken"
)

_TOLERANCE = 1e-10
_MOST_SWEEPS = 200
_QUOTA_ROUNDS = 6  # The same for every replicate, so that none depends on the rest of its batch.


class Demands:
    """Every demand for tonnes."""

    def __init__(self, context: Context) -> None:
        self._context = context
        demands = context.links.demands
        distinct = {id(demand): demand for demand in demands if demand is not None}
        self.in_use = bool(distinct)
        if not self.in_use:
            return
        effort = StatedEffort(context)
        self._orders = [
            Order(context, demand, np.flatnonzero([other is demand for other in demands]), effort)
            for demand in distinct.values()
        ]
        self._targets = {order: self._targets_of(order) for order in self._orders}
        targets = [link for links in self._targets.values() for link in links]
        self._stocks = {order.stock for order in self._orders} | set(context.links.stock[targets])

    def _targets_of(self, order: Order) -> list[int]:
        """The links whose catch brings an order's co-catch with it."""
        if not isinstance(order.demand, CoCatch):
            return []
        links = self._context.links
        named = order.demand.per_tonne_of.central().max(axis=(0, 1, 2))
        return [
            link
            for link, demand in enumerate(links.demands)
            if links.riggings[link] is links.riggings[order.links[0]]
            and named[links.stock[link]]
            and not isinstance(demand, Discards)
        ]

    def meet(self, step: Step, survival: Survival, limit: Callable[[Step], None]) -> None:
        """Set the gear to take the tonnes, and let `limit` hold the plan to the quotas.

        Each changes the mortality that the other was solved on, so the two take turns.
        """
        gear, planned = step.gear, step.plan
        for order in self._orders:
            order.open(step, survival.lethal(gear.curve[order.links[0]]))
        held_back = np.zeros((self._context.replicates, 1, 1), dtype=bool)
        self._solve(step, gear, survival, ~held_back)
        for _ in range(_QUOTA_ROUNDS):
            step.plan = copy(planned)
            limit(step)
            held_back |= (step.plan.days != planned.days).any(axis=1)[:, None, None]
            if not held_back.any():
                return
            going = divide(step.plan.days, planned.days, otherwise=1)
            for order in self._orders:
                order.hold_to(going[:, order.fleet])
            self._solve(step, gear, survival, held_back)

    def _solve(self, step: Step, gear: Gear, survival: Survival, moving: Mask) -> None:
        """Improve each order in turn, in each `moving` replicate until none changes there."""
        links, plan, replicates = gear.links, step.plan, self._context.replicates
        self._gear = gear
        days = plan.days[:, links.fleet, None] * plan.pattern[:, links.fleet, links.rigging]
        self._pressure = days * gear.catchability
        lethal = survival.lethal_part(gear).selectivity
        self._background = {}
        for stock in self._stocks:
            own = links.stock == stock
            fishing = self._pressure[:, own].swapaxes(1, 2) @ lethal[:, gear.curve[own]]
            self._background[stock] = step.fish.natural_mortality[:, stock] + fishing

        for _ in range(_MOST_SWEEPS):
            moved = [self._improve(order, step, moving) for order in self._orders]
            moving = np.logical_or.reduce(moved)
            if not moving.any():
                break
        gear = replace(
            gear,
            catchability=expand(gear.catchability, replicates),
            selectivity=expand(gear.selectivity, replicates),
        )
        for order in self._orders:
            order.rig(gear)
        step.gear = survival.lethal_part(gear)

    def _improve(self, order: Order, step: Step, moving: Mask) -> Mask:
        """Take one step towards an order's F, and say in which replicates that changed it."""
        if isinstance(order.demand, CoCatch):
            order.stated = order.wanted = self._co_catch(order, order.demand, step)
        quarry, going, others = order.quarry, order.going, self._deaths(order.stock, but=order)
        target = make_up(order.wanted, quarry.catch(order.ceiling * going, others), order.sources)
        level = divide(quarry.closer(order.level * going, others, target), going)
        moving = moving & (going > 0)
        level = np.where(moving, np.clip(level, 0, order.ceiling), order.level)
        change, order.level = np.abs(level - order.level), level
        return np.asarray((change > _TOLERANCE * level).any(axis=(1, 2), keepdims=True))

    def _deaths(self, stock: int, but: Order | None = None) -> Array:
        """(replicate, area, cohort): the total mortality of a stock, leaving out one order's."""
        deaths: Array = self._background[stock][:, :, : self._context.cohorts.counts[stock]]
        for order in self._orders:
            if order.stock == stock and order is not but:
                deaths = deaths + order.fishing * order.quarry.lethal
        return deaths

    def _co_catch(self, order: Order, demand: CoCatch, step: Step) -> Array:
        """(replicate, area, 1): the tonnes that come with the rigging's catch of other stocks."""
        ratios = demand.per_tonne_of.at(self._context.draws, step.year, step.period)
        tonnes = np.zeros_like(order.level)
        for link in self._targets[order]:
            stock = self._context.links.stock[link]
            tonnes = tonnes + ratios[:, stock, None, None] * self._caught(link, step)
        return tonnes

    def _caught(self, link: int, step: Step) -> Array:
        """(replicate, area, 1): the tonnes that a link lands and discards."""
        gear, fish, stock = self._gear, step.fish, self._context.links.stock[link]
        cohorts, curve = slice(self._context.cohorts.counts[stock]), gear.curve[link]
        fishing = self._pressure[:, link, :, None] * gear.selectivity[:, curve, None, cohorts]
        for order in self._orders:
            fishing = order.fishing if order.links[0] == link else fishing
        retention = gear.retention[:, curve]
        weight = retention * fish.landings_weight[:, stock]
        weight = weight + (1 - retention) * fish.discards_weight[:, stock]
        mean = fish.numbers[:, stock, :, cohorts] * mean_survival(self._deaths(stock))
        return np.asarray((fishing * mean) @ weight[:, cohorts, None])

    def count(self, step: Step) -> None:
        """Carry shortfalls over, and record those that remain at the end of the year."""
        lacking = np.zeros_like(step.haul.landings)
        for order in self._orders:
            taken = order.quarry.catch(order.level * order.going, self._deaths(order.stock, order))
            lacking[:, order.stock, order.fleet] += order.close(taken)
        self._context.recorder.record(CATCH_NOT_TAKEN, step.year, lacking)
