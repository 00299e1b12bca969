"""How `mse run` scales: its memory, two workers against one, and all that is not simulation.

Each figure comes from whole commands, timed from outside. They need an idle machine.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import MIB, Cost, cost_of, spread

CASE, REPLICATES = "baltic-mpa", 1000
FEW = {CASE: (100, 500), "quota": (1000, 4000)}
"""Replicates that do not fill a batch, and that do. Each is set against ten times as many."""
PAIRS = 9
A_MINUTE = 60
IMPORTS = "import xarray, distributed, matplotlib.pyplot"


def run(scenario: str, *options: str | int) -> Cost:
    with TemporaryDirectory() as out:
        return cost_of("-m", "mse", "run", scenario, "--out", out, *options)


def memory(scenario: str, few: int) -> float:
    """Print the peak memory, and give the seconds that each further replicate takes."""
    small, large = (run(scenario, "--workers", 1, "--replicates", n) for n in (few, 10 * few))
    print(
        f"Peak memory of {scenario}: {small.peak_memory / MIB:.0f} MiB at {few:,} replicates and "
        f"{large.peak_memory / MIB:.0f} MiB at {10 * few:,}, "
        f"which is {large.peak_memory / small.peak_memory:.2f} times"
    )
    return (large.cpu_seconds - small.cpu_seconds) / (9 * few)


def two_workers(seconds_a_replicate: float) -> None:
    """Pairs of runs, since a machine's speed may drift between the two of a pair."""
    replicates = 1000 * max(1, round(A_MINUTE / seconds_a_replicate / 1000))
    options = ("--no-report", "--replicates", replicates, "--workers")
    pairs = [(run(CASE, *options, 1), run(CASE, *options, 2)) for _ in range(PAIRS)]
    print(f"{replicates:,} replicates of {CASE}")
    print(f"  one worker: {spread([one.seconds for one, _ in pairs])} s")
    print(f"  two: {spread([one.seconds / two.seconds for one, two in pairs])} times as fast")
    print(f"  they keep {spread([two.cpu_seconds / two.seconds for _, two in pairs])} cores busy")


def start_up() -> None:
    """A run of two replicates does all but simulate, and a finished one given again measures."""
    imports, whole, least, again = [], [], [], []
    for _ in range(PAIRS):
        imports.append(cost_of("-c", IMPORTS).seconds)
        least.append(run(CASE, "--replicates", 2).seconds)
        with TemporaryDirectory() as name:
            command = ("-m", "mse", "run", CASE, "--replicates", REPLICATES, "--out", Path(name))
            whole.append(cost_of(*command).seconds)
            again.append(cost_of(*command).seconds)
    print(f"Importing xarray, distributed and pyplot: {spread(imports)} s")
    for name, seconds in (("", whole), (" with two replicates", least), (" again", again)):
        ratios = [own / unit for own, unit in zip(seconds, imports, strict=True)]
        print(f"mse run {CASE}{name}: {spread(seconds)} s, or {spread(ratios)} imports")


def main() -> None:
    for scenario in FEW:
        run(scenario, "--replicates", 2)  # Compiles whatever has not been compiled.
    seconds = {name: [memory(name, few) for few in sizes] for name, sizes in FEW.items()}
    two_workers(seconds[CASE][-1])
    start_up()


if __name__ == "__main__":
    main()
