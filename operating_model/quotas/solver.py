"""Finds the effort at which every fleet takes its allowances, all on the same total mortality."""

import numpy as np

from operating_model.fishing.harvest import mortality_and_mean_numbers
from operating_model.interface.numerics.arrays import Array, full, replicate_last
from operating_model.interface.numerics.compiled import flat_lanes, kernel, lanes
from operating_model.quotas.allowances import Allowances, EffortSolution
from operating_model.quotas.choke import ChokeLimitedEffort
from operating_model.quotas.obligation import caught_by_cell
from operating_model.step import Step

_MOST_ROUNDS = 500
_SECANT_ROUNDS = 20


class _PlannedCatch:
    """The catch of the planned days, at the catch rates that a trial effort leaves."""

    def __init__(self, step: Step, limits: Allowances) -> None:
        gear, pattern, zones = step.gear, step.plan.pattern, limits.zones
        self._step, self._limits, self._pair_index = step, limits, zones.label(gear.pair_index)
        self._partial_f = gear.partial_f(limits.planned, pattern)
        formula = "fleet, fleet rigging area -> fleet zone"
        self.days = zones.label(gear.cells).sum(formula, limits.planned, pattern)

    def at(self, factor: Array) -> tuple[Array, Array]:
        """`landable` and `counted`, as in `EffortSolution`, if zones fish `factor` x their plan."""
        step, gear, limits = self._step, self._step.gear, self._limits
        by_curve = self._pair_index.sum("row, fleet zone -> curve area", self._partial_f, factor)
        mean = mortality_and_mean_numbers(step, by_curve)[1]
        rates = gear.landings_rates(mean, step.fish)
        landable = counted = self._by_zone(rates)
        legal = None
        if np.isfinite(limits.most_landed).any():
            legal = limits.within_trip_limits(landable, self.days, factor)
            counted = landable * legal
        if step.declarations is not None:
            landed = self._pair_index.sum("row, curve area -> pair area", self._partial_f, rates)
            if legal is not None:
                landed = landed * limits.zones.by_pair(legal, gear.pairs)
            routes = limits.zones.label(step.declarations.by_true_cell)
            formula = "pair area, row -> stock fleet zone"
            counted = routes.sum(formula, landed, step.declarations.shares)
        if limits.obligation is not None:
            kept = 1.0 if legal is None else limits.zones.by_cell(legal)
            caught = caught_by_cell(gear, step.fish, self._partial_f, mean)
            discards = limits.obligation.fates(*caught, kept).counted
            counted = counted + np.einsum("rsfga,fgaz->rsfz", discards, limits.zones.members)
        if len(limits.stocks) > counted.shape[1]:
            counted = np.einsum("qs,rsfz->rqfz", limits.stocks, counted) * limits.covers
        return landable, counted

    def _by_zone(self, rates: Array) -> Array:
        return self._pair_index.sum("row, curve area -> stock fleet zone", self._partial_f, rates)


@kernel
def _improve(
    guess: Array, answer: Array, days: Array, tolerance: Array, last: Array, secant: bool
) -> bool:
    """Move `guess` towards the fixed point in each replicate that misses its `answer` by more
    than the tolerance, and say if any did. Arrays are (zone of a fleet, replicate).

    Taking the answer as the next guess always converges, since more fishing only lowers catch
    rates. A secant step (Anderson 1965) gets there sooner. Zones count by their `days`, so that
    splitting a fleet in two changes nothing. `last` holds the answer and the miss of the round
    before.
    """
    places, replicates = guess.shape
    worst, along, size = np.zeros(replicates), np.zeros(replicates), np.zeros(replicates)
    for place in range(places):
        tried, found, weight, missed = guess[place], answer[place], days[place], last[1, place]
        for r in range(replicates):
            scale = 1 / max(found[r], tried[r], 1e-100)
            miss = (found[r] - tried[r]) * scale
            change = miss - missed[r] * scale
            worst[r] = max(worst[r], abs(miss))
            along[r] += weight[r] * change * miss
            size[r] += weight[r] * change * change
    if (worst <= tolerance).all():
        return False
    step = along / size
    for r in range(replicates):
        step[r] = step[r] if secant and -50 < step[r] < 1 else 0.0
    for place in range(places):
        tried, found, earlier, missed = guess[place], answer[place], last[0, place], last[1, place]
        for r in range(replicates):
            missed[r] = found[r] - tried[r]
            better = max(0.0, found[r] - step[r] * (found[r] - earlier[r]))
            tried[r] = better if worst[r] > tolerance[r] else tried[r]
            earlier[r] = found[r]
    return True


def solve(step: Step, limits: Allowances, start: Array, tolerance: Array) -> EffortSolution:
    """The factors on planned effort that use up the allowances.

    The search begins at `start`, and ends within a relative `tolerance` for each replicate. One
    that gets there keeps its guess, and so its result, while the others go on.
    """
    intentions, replicates = _PlannedCatch(step, limits), len(step.fish.numbers)
    shape = (replicates, *intentions.days.shape[1:])
    planned = intentions.days if intentions.days.shape == shape else full(shape, intentions.days)
    guess = full(shape, np.where(planned > 0, start, 1))
    guesses = replicate_last(guess).reshape(-1, replicates)
    days, last = flat_lanes(planned), np.zeros((2, *guesses.shape))
    tolerance = lanes(tolerance, (replicates,))

    landable, counted = intentions.at(guess)
    choke_limited = ChokeLimitedEffort(limits, planned, counted)
    factor, binding = choke_limited.at(counted)
    for done in range(_MOST_ROUNDS):
        secant = 0 < done < _SECANT_ROUNDS
        if not _improve(guesses, flat_lanes(factor), days, tolerance, last, secant):
            break
        landable, counted = intentions.at(guess)
        factor, binding = choke_limited.at(counted)
    return EffortSolution(factor, planned, binding, landable, counted)
