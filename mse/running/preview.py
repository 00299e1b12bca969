"""The text of `mse check`: a scenario's sizes, its first year, and the cost of running it."""

from collections.abc import Iterator, Sequence

from mse.results.wording import counted, format_number
from mse.running import costs
from mse.running.checks import FirstYearRun as FirstYearRun
from mse.scenario.scenario import Scenario
from mse.store.plan import RunPlan

_MOST_NAMES = 8


def _named(noun: str, names: Sequence[str]) -> str:
    more = ", ..." if len(names) > _MOST_NAMES else ""
    return f"{counted(len(names), noun)}: {', '.join(names[:_MOST_NAMES])}{more}"


def sizes(scenario: Scenario) -> Iterator[str]:
    dimensions = scenario.dimensions
    years, periods = dimensions.years, counted(dimensions.periods, "period")
    yield f"{counted(len(years), 'year')} of {periods}: {years[0]} to {years[-1]}"
    yield _named("area", dimensions.areas)
    yield _named("stock", dimensions.stocks)
    yield _named("fleet", dimensions.fleets)
    yield _named("regime", list(scenario.regimes))
    for name, axis in scenario.settings.sweep.items():
        yield f"a sweep over {name}, with " + _named("value", list(map(str, axis.labels)))
    if scenario.settings.worlds:
        yield _named("world", list(scenario.settings.worlds))


def first_year(scenario: Scenario, trial: FirstYearRun) -> Iterator[str]:
    """The lines of a table with a row for each stock."""
    rows = [["stock", "ages", "SSB (t)", "F", "landings (t)", "discards (t)"]]
    for name, year in trial.stocks.items():
        ages = scenario.dimensions.ages[name]
        tonnes = (year.ssb, year.landings, year.discards)
        ssb, *catch = (
            f"{value:,.0f}" if value >= 100 else format_number(value) for value in tonnes
        )
        rows.append([name, f"{ages[0]} to {ages[-1]}+", ssb, f"{year.fbar:.3f}", *catch])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        yield "  ".join([name.ljust(first), *map(str.rjust, cells, widths)])


def cost(scenario: Scenario) -> Iterator[str]:
    """The lines on time, memory and disk."""
    plan = RunPlan.of(scenario)
    time, disk = costs.cpu_seconds(plan), costs.result_bytes(plan)
    yield f"A run of {counted(plan.replicates, 'replicate')} takes roughly:"
    yield f"{costs.rounded(time, costs.SECONDS)} on one core"
    yield f"{costs.rounded(disk, costs.BYTES)} of disk, before compression"
    yield (
        f"{costs.rounded(costs.memory_bytes(plan), costs.BYTES)} of memory in each process, "
        f"for batches of up to {counted(plan.batch_size, 'replicate')}"
    )
