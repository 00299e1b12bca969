"""What a run will cost in time, memory and disk, from short trials."""

import math
import shutil
import time
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
from numba.core import event

from mse.errors import UserError
from mse.running.batches import simulate_batch
from mse.scenario.scenario import Scenario
from mse.simulation import simulate
from mse.store.footprint import LIBRARY_BYTES, footprint
from mse.store.layout import STORE
from mse.store.plan import Batch, RunPlan
from operating_model.interface.numerics.draws import Draws
from operating_model.world import Observer, World

BYTES = {"MB": 1e6, "GB": 1e9, "TB": 1e12}
SECONDS = {"s": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}

_SECONDS_OF_TRIALS = 3.0
_FEWEST_MANAGED_YEARS = 7
"""An assessment waits for its first years of data, and costs nothing until then."""
# The rest of a command, in CPU seconds on the machine of the performance page.
_SECONDS_TO_START_AND_REPORT = 5.0
_SECONDS_TO_TALLY_A_REGIME = 0.015
_SECONDS_A_BYTE = 2e-9
_DOUBT = 0.1
"""How far the size of the whole store may be from that of the batches tried, in proportion."""


def rounded(amount: float, units: dict[str, float]) -> str:
    """To two digits, in the largest unit of which there are at least two."""
    smallest, *larger = units
    unit = [smallest, *(unit for unit in larger if amount >= 2 * units[unit])][-1]
    return f"{max(1, round(float(f'{amount / units[unit]:.2g}'))):,} {unit}"


class _TimeUpError(Exception):
    """Ends a trial."""


class _YearTimer(Observer, event.Listener):
    """Times each year, less any compiling, and stops the simulation once it has seen enough."""

    def __init__(self, earliest_stop: int, allowed: float) -> None:
        self._earliest_stop, self._allowed = earliest_stop, allowed
        self._began, self._compiling = time.thread_time(), list[float]()
        self.seconds: list[float] = []

    def on_start(self, started: event.Event) -> None:
        self._compiling.append(time.thread_time())

    def on_end(self, ended: event.Event) -> None:
        started = self._compiling.pop()
        if not self._compiling:
            self._began += time.thread_time() - started

    def after_year(self, world: World, year: int) -> None:
        now = time.thread_time()
        self.seconds.append(now - self._began)
        self._began = now
        if year >= self._earliest_stop and sum(self.seconds) > self._allowed:
            raise _TimeUpError


def _seconds_for_a_batch(scenario: Scenario, regime: str, draws: Draws, allowed: float) -> float:
    """The CPU time of one regime. Years that are not reached cost what the latest did."""
    years = scenario.dimensions.years
    managed_from = scenario.settings.years.managed_from or years.start
    timer = _YearTimer(managed_from + _FEWEST_MANAGED_YEARS - 1, allowed)
    with suppress(_TimeUpError), event.install_listener("numba:compiler_lock", timer):
        simulate(scenario, regime, draws, observer=timer)
    latest = timer.seconds[-max(3, len(timer.seconds) // 4) :]
    return sum(timer.seconds) + float(np.mean(latest)) * (len(years) - len(timer.seconds))


def _end_points(plan: RunPlan) -> list[int]:
    return sorted({0, len(plan.sweep) - 1})


def cpu_seconds(plan: RunPlan) -> float:
    """The CPU time of a whole command, from the first years of a batch under each regime."""
    batches, points = plan.counts.shape[1], _end_points(plan)
    allowed = _SECONDS_OF_TRIALS / (len(points) * len(plan.regimes))
    a_batch = _SECONDS_TO_TALLY_A_REGIME * len(plan.regimes)
    for point in points:
        scenario = plan.sweep.scenario_at(point)
        draws = Draws(plan.seed, range(math.ceil(plan.replicates / batches)), plan.deterministic)
        for regime in plan.regimes:
            a_batch += _seconds_for_a_batch(scenario, regime, draws, allowed) / len(points)
    storing = _SECONDS_A_BYTE * result_bytes(plan)
    return _SECONDS_TO_START_AND_REPORT + a_batch * plan.counts.size + storing


def memory_bytes(plan: RunPlan) -> int:
    """About the most that one process takes."""
    replicates = min(plan.batch_size, plan.replicates)
    return LIBRARY_BYTES + replicates * footprint(plan.scenario).in_memory(len(plan.regimes))


def result_bytes(plan: RunPlan) -> int:
    """The size of all the results, before compression."""
    runs = len(plan.sweep) * len(plan.regimes) * plan.replicates
    return runs * footprint(plan.scenario).results


def _room(folder: Path) -> float:
    """The free bytes, with those of a store that a run would resume or replace."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        usage = shutil.disk_usage(existing)
        stored = sum(path.stat().st_size for path in (folder / STORE).rglob("*") if path.is_file())
    except OSError:
        return math.inf
    return usage.free + stored if usage.total else math.inf  # Some network disks give no size.


def check_disk(plan: RunPlan, folder: Path) -> None:
    """Refuse a run that will not fit. If that depends on compression, a batch is tried first."""
    room = _room(folder)
    if result_bytes(plan) < room:
        return
    replicates = range(min(plan.batch_size, plan.replicates))
    tried = [
        sum(c.content.nbytes for c in simulate_batch(plan, Batch(p, 0, replicates)).chunks.values())
        for p in _end_points(plan)
    ]
    needed = float(np.mean(tried)) * len(plan.sweep) * plan.replicates / len(replicates)
    sizes = f"about {rounded(needed, BYTES)}, and {folder} has room for {rounded(room, BYTES)}"
    if needed > (1 + _DOUBT) * room:
        raise UserError(
            f"the results will take {sizes}. Make room, choose another disk with --out (`out` "
            "in Python), or ask for fewer replicates or less `detail`."
        )
    if needed > (1 - _DOUBT) * room:
        warnings.warn(f"the disk may fill up: the results will take {sizes}.", stacklevel=2)
