"""How `mse run` scales: its memory, two workers against one, and all that is not simulation.

Each figure comes from whole commands, timed from outside. They need an idle machine.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import MIB, Cost, cost_of

CASE, REPLICATES = "baltic-mpa", 1000
FEW = {CASE: 500, "quota": 4000}
"""Replicates that fill a batch. Their memory is compared with that of ten times as many."""
A_MINUTE = 60
IMPORTS = "import xarray, distributed, matplotlib.pyplot"


def run(scenario: str, *options: str | int) -> Cost:
    with TemporaryDirectory() as out:
        return cost_of("-m", "mse", "run", scenario, "--out", out, *options)


def memory(scenario: str) -> float:
    """Print the peak memory, and give the seconds that each further replicate takes."""
    few = FEW[scenario]
    small, large = (run(scenario, "--workers", 1, "--replicates", n) for n in (few, 10 * few))
    print(
        f"Peak memory of {scenario}: {small.peak_memory / MIB:.0f} MiB at {few:,} replicates and "
        f"{large.peak_memory / MIB:.0f} MiB at {10 * few:,}, "
        f"which is {large.peak_memory / small.peak_memory:.2f} times"
    )
    return (large.cpu_seconds - small.cpu_seconds) / (9 * few)


def two_workers(seconds_a_replicate: float) -> None:
    replicates = 1000 * max(1, round(A_MINUTE / seconds_a_replicate / 1000))
    one, two = (run(CASE, "--no-report", "--replicates", replicates, "--workers", n) for n in "12")
    print(
        f"{replicates:,} replicates of {CASE}: {one.seconds:.1f} s with one worker and "
        f"{two.seconds:.1f} s with two, which is {one.seconds / two.seconds:.2f} times as fast"
    )


def start_up(seconds_a_replicate: float) -> None:
    """A finished run, given again, does all but start workers and simulate."""
    imports = min(cost_of("-c", IMPORTS).seconds for _ in range(3))
    with TemporaryDirectory() as name:
        command = ("-m", "mse", "run", CASE, "--replicates", REPLICATES, "--out", Path(name))
        whole, again = (cost_of(*command, "--workers", 2).seconds for _ in range(2))
    rest = whole - REPLICATES * seconds_a_replicate / 2
    print(f"Importing xarray, distributed and pyplot: {imports:.2f} s")
    print(f"mse run {CASE}, with two workers: {whole:.1f} s")
    print(f"  less the cost of its replicates: {rest:.1f} s, or {rest / imports:.1f} imports")
    print(f"  again, with no batch left to do: {again:.1f} s, or {again / imports:.1f} imports")


def main() -> None:
    for scenario in FEW:
        run(scenario, "--replicates", 2)  # Compiles whatever has not been compiled.
    memory("quota")
    seconds_a_replicate = memory(CASE)
    two_workers(seconds_a_replicate)
    start_up(seconds_a_replicate)


if __name__ == "__main__":
    main()
