"""What a run is to simulate, cut into batches."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mse.errors import UserError
from mse.scenario.scenario import Scenario
from mse.scenario.settings import MOST_REPLICATES
from mse.scenario.sweep import Sweep
from mse.simulation import batch_size, seconds_of_assessment
from mse.store.footprint import most_in_a_batch
from operating_model.interface.recording import coordinates
from operating_model.interface.settings.scope import unknown

Counts = NDArray[np.int32]
"""(point, batch): how many replicates each batch holds."""

_SMALLER_BATCHES = (1000, 500, 250, 200, 125, 100, 75, 50, 40, 25, 20, 10, 5, 2, 1)

# Rough costs on one core. They choose where a run is made, and never change its results.
_SECONDS_A_STEP = 2e-3
_SECONDS_A_REPLICATE_YEAR = 3e-6
_SECONDS_A_CELL = 1.2e-8


class Batch(NamedTuple):
    """Replicates that are simulated together, under every regime, at one point of the sweep."""

    point: int
    number: int
    replicates: range


@dataclass(frozen=True)
class RunPlan:
    """Everything that decides a run's results."""

    sweep: Sweep
    regimes: tuple[str, ...]
    replicates: int
    seed: int
    deterministic: bool
    measured: bool = False
    """Whether each batch is tallied for the measures where it is simulated."""
    fixed_batch_size: int | None = None
    """Takes the place of the scenario's own, as when a stored run is resumed."""

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        replicates: int | None = None,
        seed: int | None = None,
        deterministic: bool = False,
        regimes: Sequence[str] | None = None,
    ) -> "RunPlan":
        """Check what a user asked for. What they left out comes from the scenario."""
        if deterministic and replicates not in (None, 1):
            raise UserError("a deterministic run has one replicate. Leave out `replicates`.")
        if replicates is None:
            replicates = 1 if deterministic else scenario.settings.replicates
        chosen = _chosen_regimes(scenario, regimes)
        _refuse_unused_axes(scenario, chosen)
        return cls(
            Sweep(scenario),
            chosen,
            whole_number("replicates", replicates, 1, MOST_REPLICATES),
            whole_number("seed", scenario.settings.seed if seed is None else seed, 0),
            bool(deterministic),
        )

    @property
    def scenario(self) -> Scenario:
        return self.sweep.base

    @property
    def batch_size(self) -> int:
        """The size that is quickest for the scenario, or the largest that fits in memory."""
        if self.deterministic:
            return 1
        if self.fixed_batch_size is not None:
            return self.fixed_batch_size
        quickest, most = batch_size(self.scenario), most_in_a_batch(self.scenario)
        return quickest if quickest <= most else next(n for n in _SMALLER_BATCHES if n <= most)

    @property
    def labels(self) -> dict[str, Sequence[int | float | str]]:
        """The labels along every dimension but the replicate."""
        dimensions = self.scenario.dimensions
        own = coordinates(dimensions)
        return {**self.sweep.labels, "regime": self.regimes, "year": dimensions.years, **own}

    @property
    def counts(self) -> Counts:
        sizes = batch_sizes(self.replicates, self.batch_size)
        return np.broadcast_to(sizes, (len(self.sweep), len(sizes)))

    def batches(self, done: Counts) -> list[Batch]:
        """The batches still to do. A last batch that has since grown is done again, whole."""
        wanted, size = self.counts, self.batch_size
        return [
            Batch(point, number, range(number * size, number * size + wanted[point, number]))
            for point, number in np.argwhere(done[:, : wanted.shape[1]] < wanted).tolist()
        ]

    @property
    def expected_seconds(self) -> float:
        """A rough guess at the CPU time of the whole run."""
        dimensions = self.scenario.dimensions
        fleets, riggings, areas = dimensions.cells
        cells = 4 * areas * (sum(map(len, dimensions.ages.values())) + fleets * riggings)
        step = self.counts.shape[1] * _SECONDS_A_STEP + self.replicates * (
            _SECONDS_A_REPLICATE_YEAR / dimensions.periods + cells * _SECONDS_A_CELL
        )
        steps = len(dimensions.years) * dimensions.periods
        assessing = self.replicates * seconds_of_assessment(self.scenario, self.regimes)
        return (step * steps * len(self.regimes) + assessing) * len(self.sweep)


def batch_sizes(replicates: int, size: int) -> Counts:
    return np.minimum(size, replicates - np.arange(0, replicates, size)).astype(np.int32)


def stored_batches(done: Counts, size: int) -> list[Batch]:
    """The batches that are done, each with the replicates that it holds."""
    return [
        Batch(point, number, range(number * size, number * size + done[point, number]))
        for point, number in np.argwhere(done).tolist()
    ]


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """An argument as an int, or a refusal that gives its range."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if least <= number and (most is None or number <= most):
            return number
    span = f"of at least {least}" if most is None else f"from {least} to {most:,}"
    raise UserError(f"`{name}` must be a whole number {span}, not {value!r}.")


def _chosen_regimes(scenario: Scenario, names: Sequence[str] | None) -> tuple[str, ...]:
    if names is None:
        return tuple(scenario.regimes)
    chosen = (names,) if isinstance(names, str) else tuple(names)
    if not chosen:
        raise UserError(f"`regimes` is empty. Choose from: {', '.join(scenario.regimes)}.")
    for place, name in enumerate(chosen):
        if name not in scenario.regimes:
            raise UserError(unknown("regime", name, scenario.regimes))
        if name in chosen[:place]:
            raise UserError(f'`regimes` names "{name}" twice. Remove one.')
    return chosen


def _refuse_unused_axes(scenario: Scenario, regimes: Sequence[str]) -> None:
    left_out = tuple(f"regimes.{name}." for name in scenario.regimes if name not in regimes)
    for name, axis in scenario.settings.sweep.items():
        if all(f"{dotted}.".startswith(left_out) for dotted in axis.set):
            raise UserError(
                f"the sweep over {name} has no effect on the regimes chosen. "
                f"Remove it with --set sweep.{name}=null."
            )
