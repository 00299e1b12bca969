"""Runs a scenario under the recorded fishing, and sets it against its observations."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mse.errors import UserError
from mse.scenario.loading import load
from mse.scenario.scenario import Scenario
from mse.simulation import batch_size, simulate
from mse.tools.calibrating.quantities import BLANK
from mse.tools.hindcasting.forcing import Forcing, Seasons, Target
from mse.tools.hindcasting.record import (
    FORCED_BY,
    Series,
    observed_series,
    recorded_targets,
    stated_recruits,
    with_recorded_recruits,
)
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.scope import unknown
from operating_model.step import Step
from operating_model.world import World

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTABLE_MISS = 0.01
_ROUNDING = 1e-5  # A value this near the edge of a band is in it.


@dataclass(frozen=True)
class Hindcast:
    """A scenario's past beside the observed one."""

    table: pd.DataFrame
    """A row for each observation, with the model's median and its 90% band."""
    errors: pd.DataFrame
    """A row for each stock and quantity. Errors are those of the median, in per cent of what was
    observed, and `given` counts the years in which the model was given the value."""
    notes: tuple[str, ...]

    def plot(self) -> "Figure":
        """Each series through the years."""
        from mse.tools.hindcasting.output import draw

        return draw(self)


class _Comparison(Forcing):
    """Forces one batch, and collects its (row, replicate) values for each table."""

    def __init__(self, targets: list[Target], seasons: Seasons, observed: list[Series]) -> None:
        super().__init__(targets, seasons)
        self._tables = [series.table for series in observed]
        self._periods: list[list[Array]] = [[] for _ in observed]
        self.values = [np.zeros(1) for _ in observed]

    def after_period(self, world: World, step: Step) -> None:
        super().after_period(world, step)
        for table, periods in zip(self._tables, self._periods, strict=True):
            periods.append(table.quantity.of_period(world, step))

    def after_year(self, world: World, year: int) -> None:
        for place, (table, periods) in enumerate(zip(self._tables, self._periods, strict=True)):
            if year <= table.last_year:
                stacked = np.stack(np.broadcast_arrays(*periods), axis=1)
                rows = table.rows_in(year, table.quantity.of_year(world, year, stacked))
                shape = len(rows), world.context.replicates
                self.values[place] = self.values[place] + np.broadcast_to(rows, shape)
            periods.clear()


def hindcast(
    scenario: Scenario | str | Path,
    *,
    under: str | None = None,
    replay_recruits: bool = False,
    regime: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
) -> Hindcast:
    """Run a scenario to the last year of its `observations`, and compare. Nothing is fitted.

    It runs `under` the recorded `f`, `catch` or `effort`. By default each stock has its F in the
    years that have one, and otherwise its catch, and fleets have any recorded effort. No rules
    apply, unless a `regime` is named.
    """
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    replicates = scenario.settings.replicates if replicates is None else replicates
    seed = scenario.settings.seed if seed is None else seed
    _check(scenario, under, regime, replicates, seed)
    observed = observed_series(scenario)
    targets = recorded_targets(scenario, observed, under)
    if replay_recruits:
        scenario = with_recorded_recruits(scenario, observed)
    last_year, seasons = max(series.table.last_year for series in observed), Seasons()
    simulate(scenario, regime, Draws.central(), last_year=last_year, observer=seasons)
    batches, size = [], batch_size(scenario)
    for start in range(0, replicates, size):
        draws = Draws(seed, range(start, min(start + size, replicates)))
        comparison = _Comparison(targets, seasons, observed)
        simulate(scenario, regime, draws, last_year=last_year, observer=comparison)
        batches.append(comparison.values)
    parts = zip(observed, zip(*batches, strict=True), strict=True)
    table = pd.concat([_rows(series, np.hstack(values)) for series, values in parts])
    first_seen = {name: table[name].factorize()[0] for name in ("quantity", "stock")}
    table = table.iloc[np.lexsort((table.year, first_seen["stock"], first_seen["quantity"]))]
    table = table.reset_index(drop=True)
    notes = [note for series in observed for note in series.table.quantity.caveats()]
    notes += _unforced(scenario, targets, last_year)
    if replay_recruits:
        notes += _not_replayed(scenario, last_year)
    if scenario.settings.sweep:
        notes.append("The scenario is run as it is written, without its `sweep`.")
    given = _is_given(table, scenario, targets)
    notes += _missed(table[given])
    return Hindcast(table, _errors(table, given), tuple(dict.fromkeys(notes)))


def _check(
    scenario: Scenario, under: str | None, regime: str | None, replicates: int, seed: int
) -> None:
    if under is not None and under not in FORCED_BY:
        raise UserError(f'A hindcast runs under f, catch or effort, not "{under}".')
    if regime is not None and regime not in scenario.regimes:
        raise UserError(f"In {scenario.name}, {unknown('regime', regime, scenario.regimes)}")
    if replicates < 1:
        raise UserError("There must be at least one replicate.")
    if seed < 0:
        raise UserError("The seed cannot be negative.")


def _rows(series: Series, values: Array) -> pd.DataFrame:
    table = series.table
    scaled = np.stack([table.rescaled(replicate) for replicate in values.T], axis=1)
    low, median, high = np.percentile(scaled, [5, 50, 95], axis=1)
    return pd.DataFrame(
        {
            "stock": series.stocks,
            "quantity": series.names(),
            "year": table.labels["year"].astype(int),
            "observed": table.values,
            "low": low,
            "median": median,
            "high": high,
        }
    )


def _is_given(table: pd.DataFrame, scenario: Scenario, targets: list[Target]) -> Mask:
    """(row,): whether the model was given the value, and so did not predict it."""
    stocks = scenario.dimensions.stocks
    given = {(s, "recruits", year) for s in stocks for year in stated_recruits(scenario, s)}
    for target in targets:
        stock = BLANK if target.quantity == "effort" else stocks[target.members.argmax()]
        given.add((stock, target.quantity, target.year))
    names = table.quantity.str.replace(r"^effort,.*", "effort", regex=True)
    return np.array([key in given for key in zip(table.stock, names, table.year, strict=True)])


def _missed(given: pd.DataFrame) -> Iterator[str]:
    missed = given[~np.isclose(given["median"], given.observed, rtol=_NOTABLE_MISS)]
    for (stock, quantity), rows in missed.groupby(["stock", "quantity"], sort=False):
        yield (
            f"The model does not meet the recorded {quantity}{f' of {stock}' if stock else ''} in "
            f"{', '.join(map(str, rows.year))}. Fish or days at sea may have run out."
        )


def _unforced(scenario: Scenario, targets: list[Target], last_year: int) -> Iterator[str]:
    for place, stock in enumerate(scenario.dimensions.stocks):
        forced = {t.year for t in targets if t.quantity != "effort" and t.members[place]}
        if years := _years_besides(forced, scenario, last_year):
            yield f"In {years}, the F on {stock} follows from effort and catchability."


def _not_replayed(scenario: Scenario, last_year: int) -> Iterator[str]:
    for stock in scenario.dimensions.stocks:
        known = {scenario.dimensions.years.start, *stated_recruits(scenario, stock)}
        if years := _years_besides(known, scenario, last_year):
            yield f"In {years}, {stock} has no recruits on record, so they are drawn."


def _years_besides(some: set[int], scenario: Scenario, last_year: int) -> str:
    """The hindcast's other years, in words. Empty if there are none."""
    others = sorted(set(range(scenario.dimensions.years.start, last_year + 1)) - some)
    is_run = len(others) > 2 and others[-1] - others[0] == len(others) - 1
    return f"{others[0]} to {others[-1]}" if is_run else ", ".join(map(str, others))


def _errors(table: pd.DataFrame, given: Mask) -> pd.DataFrame:
    observed, miss = table.observed, table["median"] - table.observed
    percent = 100 * divide(miss, observed, otherwise=np.nan)
    rows = table.assign(
        given=given,
        percent=percent,
        size=np.abs(percent),
        distance=miss.abs(),
        inside=observed.between(table.low * (1 - _ROUNDING), table.high * (1 + _ROUNDING)),
    )
    errors = rows.groupby(["stock", "quantity"], sort=False).agg(
        first_year=("year", "min"),
        last_year=("year", "max"),
        years=("year", "size"),
        given=("given", "sum"),
        mean_error_percent=("size", "mean"),
        bias_percent=("percent", "mean"),
        mean_absolute_error=("distance", "mean"),
        in_band=("inside", "sum"),
    )
    return errors.reset_index()
