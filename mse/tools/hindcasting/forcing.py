"""Makes each year's effort, F or catch equal the record, in the scenario's own pattern."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mse.tools.calibrating.quantities import mean_f
from operating_model.fishing.catch import PeriodCatch
from operating_model.fishing.harvest import harvest
from operating_model.interface.numerics.arrays import Array, Mask, divide, full, zeros
from operating_model.step import Step
from operating_model.world import Observer, World

_TOLERANCE = 1e-6
_MOST_ROUNDS = 40
_HIGHEST_F = 5.0  # In one period, on the most exposed fish of any area.

Reading = Callable[[World, Step, PeriodCatch], Array]

READINGS: dict[str, Reading] = {
    "fbar": lambda world, step, catch: mean_f(world, step, catch.fishing_mortality),
    "catch": lambda world, step, catch: (catch.landings + catch.discards).sum(axis=2),
    "landings": lambda world, step, catch: catch.landings.sum(axis=2),
    "effort": lambda world, step, catch: catch.days,
}
"""What a period adds to each quantity that can be forced: by stock, or by fleet for effort."""


@dataclass(frozen=True)
class Target:
    """A recorded total for one year."""

    quantity: str
    year: int
    members: Mask
    """The stock, or the fleets, that it is the total of."""
    value: float


class Seasons(Observer):
    """Notes how a run with no forcing spreads each quantity over the periods of each year."""

    def __init__(self) -> None:
        self._readings: dict[tuple[str, int], list[Array]] = {}

    def after_period(self, world: World, step: Step) -> None:
        for name, reading in READINGS.items():
            values = reading(world, step, step.catch)[0]
            self._readings.setdefault((name, step.year), []).append(values)

    def share_of_the_rest(self, target: Target, period: int) -> float:
        """How much of what is left of a target falls to a period."""
        rest = np.array(self._readings[target.quantity, target.year][period:]) @ target.members
        return float(divide(rest[0], rest.sum(), otherwise=1 / len(rest)))


class Forcing(Observer):
    """Scales days to recorded effort, and then each stock's catchability to its F or catch.

    What one period cannot take is spread over the rest of its year.
    """

    def __init__(self, targets: Sequence[Target], seasons: Seasons) -> None:
        self._targets, self._seasons = targets, seasons
        self._taken: dict[int, Array] = {}
        """(replicate,) by the place of a target: its total so far."""

    def _due(self, step: Step) -> list[tuple[Target, Array]]:
        """The year's targets, each with the (replicate,) part of it that falls to this period."""
        return [
            (target, left * self._seasons.share_of_the_rest(target, step.period))
            for place, target in enumerate(self._targets)
            if target.year == step.year
            for left in [np.maximum(target.value - self._taken.get(place, np.zeros(1)), 0)]
        ]

    def before_catch(self, world: World, step: Step) -> None:
        due, plan = self._due(step), step.plan
        for target, days in due:
            if target.quantity == "effort":
                factor = divide(days, plan.days @ target.members)
                plan.days = plan.days * np.where(target.members, factor[:, None], 1)
        if by_stock := [(target, part) for target, part in due if target.quantity != "effort"]:
            _scale_catchability(world, step, by_stock)

    def after_period(self, world: World, step: Step) -> None:
        due = {n: target for n, target in enumerate(self._targets) if target.year == step.year}
        found = _read(world, step, step.catch, list(due.values()))
        for place, values in zip(due, found, strict=True):
            self._taken[place] = self._taken.get(place, 0) + values


def _read(world: World, step: Step, catch: PeriodCatch, targets: Sequence[Target]) -> list[Array]:
    """(replicate,) for each target: what a period's catch adds to it."""
    readings = {name: READINGS[name](world, step, catch) for name in {t.quantity for t in targets}}
    return [readings[target.quantity] @ target.members for target in targets]


def _scale_catchability(world: World, step: Step, due: Sequence[tuple[Target, Array]]) -> None:
    """By the secant method in logarithms, in which catch and F are nearly straight lines."""
    context, gear, targets = world.context, step.gear, [target for target, _ in due]
    stocks = [int(target.members.argmax()) for target in targets]
    wanted = zeros((context.replicates, len(due)))
    for place, (_, part) in enumerate(due):
        wanted[:, place] = part

    def catch_with(factors: Array) -> PeriodCatch:
        by_stock = full((context.replicates, len(context.stocks)), 1)
        by_stock[:, stocks] = factors
        step.gear = replace(
            gear, catchability=gear.catchability * by_stock[:, gear.pairs.stock, None]
        )
        return harvest(step, step.quota.kept)

    factors, elasticity = full(wanted.shape, 1), full(wanted.shape, 1)
    catch = catch_with(factors)
    most = divide(_HIGHEST_F, catch.fishing_mortality[:, stocks].max(axis=(2, 3)), otherwise=1)
    found = np.stack(_read(world, step, catch, targets), axis=1)
    for _ in range(_MOST_ROUNDS):
        better = np.minimum(factors * divide(wanted, found, otherwise=1) ** (1 / elasticity), most)
        moving = np.abs(better - factors) > _TOLERANCE * factors
        if not moving.any():
            return
        before, factors = (factors, found), np.where(moving, better, factors)
        found = np.stack(_read(world, step, catch_with(factors), targets), axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = np.log(found / before[1]) / np.log(factors / before[0])
        elasticity = np.where(np.isfinite(slope), slope.clip(0.1, 1), elasticity)
