"""The CPU time of each further replicate-year of a regime, with results written and no report.

It is the difference between a long run and a short one, so start-up does not count.
"""

import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from xsa import seconds_per_fit

import mse

TRIES = 3


def cpu_seconds(scenario: mse.Scenario, regimes: Sequence[str], replicates: int) -> float:
    with TemporaryDirectory() as out:
        began = time.process_time()
        options = {"out": out, "report": False, "workers": 1, "progress": False}
        mse.run(scenario, regimes=regimes, replicates=replicates, **options)
        return time.process_time() - began


def microseconds(scenario: mse.Scenario, few: int, regimes: Sequence[str] | None = None) -> float:
    regimes = regimes or list(scenario.regimes)
    cpu_seconds(scenario, regimes, 1)  # Compiles whatever has not been compiled.
    short, long = (
        min(cpu_seconds(scenario, regimes, replicates) for _ in range(TRIES))
        for replicates in (few, 3 * few)
    )
    return (long - short) / (2 * few * len(regimes) * len(scenario.dimensions.years)) * 1e6


def yardstick(script: Path | None, **sizes: int) -> float | None:
    """The microseconds that a baseline script prints last, given sizes as options."""
    if script is None:
        return None
    options = [f"--{name}={size}" for name, size in sizes.items()]
    printed = subprocess.check_output([sys.executable, script, *options], text=True)
    return float(printed.split()[-1])


def show(work: str, cost: float, baseline: float | None) -> None:
    ratio = f", or {cost / baseline:.3g} yardsticks of {baseline:.0f}" if baseline else ""
    print(f"{work}: {cost:.4g} microseconds{ratio}")


def with_more_fleets(scenario: mse.Scenario, times: int) -> mse.Scenario:
    """Each fleet split into equal parts, which together fish as it did."""
    fleets = {
        f"{name}_{part}": fleet
        | {
            "vessels": fleet["vessels"] / times,
            "effort": fleet["effort"] | {"days": fleet["effort"]["days"] / times},
        }
        for name, fleet in scenario.document.content["fleets"].items()
        for part in range(times)
    }
    return scenario.with_settings({"fleets": fleets})


def growth(scenario: mse.Scenario) -> None:
    """Whole runs of one regime. The plain one is timed before and after, as machines drift."""
    years, regimes = scenario.dimensions.years, list(scenario.regimes)[:1]
    larger = {
        "fleets": with_more_fleets(scenario, 10),
        "years": scenario.with_settings({"years.last": years.start + 10 * len(years) - 1}),
    }
    for what, large in larger.items():
        before, seconds, after = (cpu_seconds(s, regimes, 500) for s in (scenario, large, scenario))
        print(f"Ten times the {what}: {2 * seconds / (before + after):.1f} times as long")


def main(baseline: Path | None = None) -> None:
    baltic, quota = mse.load("baltic-mpa"), mse.load("quota")
    dimensions = baltic.dimensions
    fleets, riggings, areas = dimensions.cells
    sizes = {"fleets": fleets, "riggings": riggings, "areas": areas, "periods": dimensions.periods}
    sizes |= {"stocks": len(dimensions.stocks), "ages": max(map(len, dimensions.ages.values()))}
    show("baltic-mpa, a replicate-year", microseconds(baltic, 500), yardstick(baseline, **sizes))
    default = yardstick(baseline)
    show("quota under msy, a replicate-year", microseconds(quota, 20_000, ["msy"]), default)
    show("XSA from last year's fit, a fit", seconds_per_fit() * 1e6, default)
    show("XSA from nothing, a fit", seconds_per_fit(warm=False) * 1e6, default)

    growth(baltic)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
