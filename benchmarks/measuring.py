"""The time and memory that a process takes, as Linux and macOS count them."""

import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

TRIES = 5
MIB = 2**20
_BYTES_IN_A_UNIT = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    """With those of its own workers."""
    peak_memory: int
    """The bytes of its largest process."""


def cost_of(*arguments: str | int | Path) -> Cost:
    """Run Python with these arguments. Call it from a small process: a child inherits its peak."""
    command = [sys.executable, *map(str, arguments)]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        errors = process.stderr.read().decode() if process.stderr else ""
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed:\n{errors}")
    seconds = time.perf_counter() - began
    return Cost(seconds, used.ru_utime + used.ru_stime, used.ru_maxrss * _BYTES_IN_A_UNIT)


def spread(tries: Sequence[float]) -> str:
    """The median, and then the range."""
    return f"{statistics.median(tries):.3g} ({min(tries):.3g} to {max(tries):.3g})"


def own_peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _BYTES_IN_A_UNIT


def yardstick(script: Path, **sizes: int) -> float:
    """The microseconds that a baseline script prints last, given sizes as options."""
    options = [f"--{name}={size}" for name, size in sizes.items()]
    printed = subprocess.check_output([sys.executable, script, *options], text=True)
    return float(printed.split()[-1])


def show(work: str, cost: Callable[[], float], baseline: Path | None, **sizes: int) -> None:
    costs, sticks = [], [yardstick(baseline, **sizes)] if baseline else []
    for _ in range(TRIES):
        costs.append(cost())
        sticks += [yardstick(baseline, **sizes)] if baseline else []
    print(f"{work}: {spread(costs)} microseconds")
    if baseline:
        ratios = [2 * own / sum(ends) for own, ends in zip(costs, pairwise(sticks), strict=True)]
        print(f"  {spread(ratios)} yardsticks of {spread(sticks)} microseconds")
