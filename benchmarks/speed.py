"""The CPU time of each further replicate-year of a regime, with results written and no report.

It is the difference between a long run and a short one, so start-up does not count. Machines
drift, so each try is set against a yardstick timed just before and after it.
"""

import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import TRIES, show, spread
from sam import show_sam
from xsa import seconds_per_fit

import mse
from mse.running.batches import simulate_batch
from mse.store.plan import Batch, RunPlan


def cpu_seconds(scenario: mse.Scenario, regimes: Sequence[str], replicates: int) -> float:
    with TemporaryDirectory() as out:
        began = time.process_time()
        options = {"out": out, "report": False, "workers": 1, "progress": False}
        mse.run(scenario, regimes=regimes, replicates=replicates, **options)
        return time.process_time() - began


def microseconds(scenario: mse.Scenario, few: int, regimes: Sequence[str] | None = None) -> float:
    regimes = regimes or list(scenario.regimes)
    short, long = (cpu_seconds(scenario, regimes, replicates) for replicates in (few, 5 * few))
    return (long - short) / (4 * few * len(regimes) * len(scenario.dimensions.years)) * 1e6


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


def replicate_seconds(scenario: mse.Scenario, regime: str, batches: int = 1) -> float:
    """The CPU time for one replicate of a full batch, to simulate, tally and compress it."""
    plan = replace(RunPlan.of(scenario, regimes=[regime]), measured=True)
    began = time.process_time()
    for _ in range(batches):
        simulate_batch(plan, Batch(0, 0, range(plan.batch_size)))
    return (time.process_time() - began) / (batches * plan.batch_size)


def growth(scenario: mse.Scenario, regime: str) -> None:
    """The plain scenario is timed before and after the large one, as machines drift."""
    years = scenario.dimensions.years
    larger = {
        "fleets": with_more_fleets(scenario, 10),
        "years": scenario.with_settings({"years.last": years.start + 10 * len(years) - 1}),
    }
    for what, large in larger.items():
        ratios = []
        for _ in range(TRIES):
            before = replicate_seconds(scenario, regime, batches=3)
            seconds = replicate_seconds(large, regime)
            ratios.append(2 * seconds / (before + replicate_seconds(scenario, regime, batches=3)))
        print(f"{scenario.name} with ten times the {what}: {spread(ratios)} times as long")


def main(baseline: Path | None = None) -> None:
    baltic, quota = mse.load("baltic-mpa"), mse.load("quota")
    dimensions = baltic.dimensions
    fleets, riggings, areas = dimensions.cells
    sizes = {"fleets": fleets, "riggings": riggings, "areas": areas, "periods": dimensions.periods}
    sizes |= {"stocks": len(dimensions.stocks), "ages": max(map(len, dimensions.ages.values()))}
    for scenario in (baltic, quota):  # Compiles whatever has not been compiled.
        cpu_seconds(scenario, list(scenario.regimes), 2)
    show("baltic-mpa, a replicate-year", lambda: microseconds(baltic, 250), baseline, **sizes)
    show(
        "quota under msy, a replicate-year", lambda: microseconds(quota, 10_000, ["msy"]), baseline
    )
    limited = mse.load("data-limited")
    cpu_seconds(limited, ["rfb"], 2)
    show(
        "data-limited under rfb, a replicate-year",
        lambda: microseconds(limited, 500, ["rfb"]),
        baseline,
    )
    show("XSA from last year's fit, a fit", lambda: seconds_per_fit() * 1e6, baseline)
    show("XSA from nothing, a fit", lambda: seconds_per_fit(warm=False) * 1e6, baseline)
    show_sam(baseline=baseline)

    growth(baltic, "closed")
    growth(quota, "msy")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
