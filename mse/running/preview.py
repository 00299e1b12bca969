"""The text of `mse check`: a scenario's sizes, its first year, and the cost of running it."""

from collections.abc import Iterator, Sequence

from mse.results.wording import counted, format_number
from mse.running.checks import FirstYearRun as FirstYearRun
from mse.scenario.scenario import Scenario
from mse.store.plan import RunPlan

_BYTES_A_VALUE = 8
_MANAGEMENT_VALUES_A_STOCK = 6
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


def _rounded(amount: float, units: dict[str, float]) -> str:
    """In the largest unit of which there are at least two."""
    smallest, *larger = units
    unit = [smallest, *(unit for unit in larger if amount >= 2 * units[unit])][-1]
    return f"{max(1, round(float(f'{amount / units[unit]:.2g}'))):,} {unit}"


def cost(scenario: Scenario, trial: FirstYearRun) -> str:
    plan, dimensions = RunPlan.of(scenario), scenario.dimensions
    values = trial.values_a_year + _MANAGEMENT_VALUES_A_STOCK * len(dimensions.stocks)
    years = len(plan.sweep) * len(plan.regimes) * plan.replicates * len(dimensions.years)
    time = _rounded(plan.expected_seconds, {"s": 1, "minutes": 60, "hours": 3600, "days": 86400})
    disk = _rounded(_BYTES_A_VALUE * values * years, {"MB": 1e6, "GB": 1e9, "TB": 1e12})
    return (
        f"Simulating {counted(plan.replicates, 'replicate')} takes roughly {time} on one core, "
        f"and the results take {disk} before compression."
    )
