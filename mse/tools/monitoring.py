"""`mse monitor`: whether the indices and catches seen since a run lie within what it simulated.

Tuna commissions call it an exceptional circumstance when they do not. A run does not store its
observations, so its first years are simulated again, on the same random numbers.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mse.errors import UserError
from mse.figures.layout import PanelGrid, value_axis, year_axis
from mse.figures.style import INK, styled
from mse.results.advice import advice_of, rows_at
from mse.results.ensembles import Ensemble, ensembles_of
from mse.results.percentiles import weighted_quantiles
from mse.results.results import Results
from mse.results.summary import At, sweep_labels
from mse.results.tables import reference_regime
from mse.results.wording import counted, format_number, percent, printable
from mse.scenario.plugins import components_in, refuse_stand_ins
from mse.simulation import simulate
from mse.tools.calibrating.observed import TableRows
from mse.tools.calibrating.quantities import BLANK
from mse.tools.output import BLUE, RED
from operating_model.fishery import Fishery
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import StockData
from operating_model.interface.settings.scope import unknown
from operating_model.stocks.population import SSB
from operating_model.world import Observer, World

_CATCHES = ("landings", "discards", "catch")
_COLUMNS = ("year", "stock", "series", "age", "value", "source")
_BAND = ["low", "median", "high"]
_MOST_FUTURES = 5000
_ROUNDING = 1e-5  # Of a value. A TAC is taken no more exactly.
_YEARS_AHEAD = 2


class Series(NamedTuple):
    """One stock's index or catch, at one age or over all."""

    stock: str
    name: str
    age: int | None

    def __str__(self) -> str:
        return printable(
            f"{self.stock}: {self.name}{'' if self.age is None else f', age {self.age}'}"
        )

    def simulated(self, data: StockData) -> Array:
        """(replicate, year): as management would have seen it, with its errors."""
        if self.name in data.indices:
            values = data.indices[self.name].values
            return values if self.age is None else values[..., data.facts.ages.index(self.age)]
        discards = (data.discards_numbers * data.discards_weight).sum(axis=2)
        return {"landings": data.landings, "discards": discards}.get(
            self.name, data.landings + discards
        )


@dataclass(frozen=True)
class Monitoring:
    regime: str
    interval: float
    table: pd.DataFrame
    """A row for each observation, with the simulated interval and whether it lies within."""
    bands: dict[Series, pd.DataFrame]
    """By year: the interval's ends and the median, and any observation."""
    notes: list[str]

    def summary(self) -> str:
        table, outside = self.table, self.table[~self.table["within"]]
        within = (
            f"within the {percent(self.interval)} interval simulated under {printable(self.regime)}"
        )
        lines = [f"{len(table) - len(outside)} of {len(table)} observations lie {within}."]
        for row in outside.to_dict("records"):
            series = Series(
                row["stock"], row["series"], None if pd.isna(row["age"]) else row["age"]
            )
            side = "above" if row["observed"] > row["high"] else "below"
            seen, low, high = (format_number(row[key]) for key in ("observed", "low", "high"))
            lines.append(f"- {series} in {row['year']} is {seen}, {side} {low} to {high}.")
        if len(outside):
            expected = format_number(len(table) * (1 - self.interval), 2)
            lines.append(f"By chance alone, about {expected} would lie outside.")
        return "\n".join([*lines, *self.notes])

    def plot(self) -> Figure:
        return _figure(self)


def monitor(
    results: Results,
    observed: Path,
    *,
    regime: str | None = None,
    interval: float = 0.95,
    at: At = None,
) -> Monitoring:
    """Set a table of observations against the futures of the regime that has been in force."""
    if not 0 < interval < 1:
        raise UserError(
            f"the interval must be between 0 and 1, not {interval:g}. Write 95% as 0.95."
        )
    if not results.finished or results.replicates < 2:
        raise UserError("this needs a finished run with many futures.")
    if regime is None and len(results.regimes) > 1:
        raise UserError(f"say which --regime has been in force: {', '.join(results.regimes)}.")
    regime = reference_regime(results, regime)
    ensemble = _ensemble(results, regime, at)
    run, rows = ensemble.first.scenario.dimensions.years, TableRows(observed)
    notes = list(_keep_usable(rows, run))
    series = _series_of(rows, ensemble.first.scenario.fisheries[regime])
    years, values = rows.numbers("year").astype(int), rows.numbers("value")
    rows.refuse(values < 0, "cannot be negative. Leave a missing value blank.")
    repeats = pd.Series(list(zip(series, years, strict=True))).duplicated().to_numpy()
    rows.refuse(repeats, "repeats an earlier row's labels.")

    shown = range(run.start, min(years.max() + _YEARS_AHEAD + 1, run.stop))
    simulated = _simulate_again(ensemble, regime, list(dict.fromkeys(series)), shown)
    futures = [
        simulated[own][..., year - run.start] for own, year in zip(series, years, strict=True)
    ]
    rows.refuse(
        np.array([np.isnan(own).all() for own in futures]), "was not simulated in that year."
    )
    weights = np.array([weight for weight, _ in ensemble.worlds])
    bands = {own: _band(simulated[own], weights, interval, shown) for own in simulated}
    found = []
    for own, year, value, each in zip(series, years, values, futures, strict=True):
        low, median, high = bands[own].loc[year, _BAND]
        within = low * (1 - _ROUNDING) <= value <= high * (1 + _ROUNDING)
        share_below = (weights @ (each < value)).sum() / (weights @ ~np.isnan(each)).sum()
        bands[own].loc[year, ["observed", "within"]] = value, float(within)
        found.append((*own, year, value, low, median, high, share_below, within))
    columns = [*Series._fields, "year", "observed", *_BAND, "share_below", "within"]
    table = (
        pd.DataFrame(found, columns=columns)
        .astype({"age": "Int64"})
        .rename(columns={"name": "series"})
    )
    return Monitoring(regime, interval, table, bands, notes)


def _ensemble(results: Results, regime: str, at: At) -> Ensemble:
    """The reference set at one point of the sweep, which by default is the advised one."""
    place = sweep_labels(results, at)
    if advice := advice_of(results):
        cell = rows_at(advice.leading, {"regime": regime}).to_dict("records")[0]
        place = {axis: cell[axis] for axis in advice.axes if axis not in advice.conditions} | place
    for axis in results.axes.keys() - results.weights.keys() - place.keys():
        raise UserError(f"the run is a sweep. Say which {axis} has held, with --at {axis}=VALUE.")
    point = results.at(**place)
    return next(ensembles_of(point, pooled=bool(point.weights)))


def _keep_usable(rows: TableRows, run: range) -> Iterator[str]:
    for column in rows.columns:
        if column not in _COLUMNS:
            raise rows.fault(unknown("column", column, _COLUMNS))
    rows.keep((rows.texts("value") != BLANK).to_numpy())
    years = rows.numbers("year")
    rows.refuse(years % 1 != 0, "needs a whole year.")
    inside = np.isin(years, run)
    if not inside.any():
        raise rows.fault(f"has no value in the years of the run, {run[0]} to {run[-1]}.")
    rows.keep(inside)
    if not inside.all():
        yield f"Left out, as outside the years of the run: {counted(int((~inside).sum()), 'row')}."


def _series_of(rows: TableRows, fishery: Fishery) -> list[Series]:
    names = list(fishery.stocks)
    is_named = "stock" in rows.columns or len(names) > 1
    stocks = rows.labels("stock", names) if is_named else pd.Series(names * len(rows))
    rows.refuse((stocks == BLANK).to_numpy(), "needs its stock.")
    indices = [name for stock in fishery.stocks.values() for name in stock.indices]
    kinds = rows.labels("series", [*_CATCHES, *indices])
    ages = rows.texts("age") if "age" in rows.columns else [BLANK] * len(rows)
    found = []
    for row, (stock, name, age) in enumerate(zip(stocks, kinds, ages, strict=True)):
        facts = fishery.facts[stock]
        if name not in (known := [*_CATCHES, *facts.surveys]):
            raise rows.fault(unknown(f"series of {stock} called", name, known), row)
        if not facts.surveys.get(name):
            if age != BLANK:
                raise rows.fault(f"has an age, but {name} is one figure a year.", row)
        elif age not in map(str, facts.ages):
            raise rows.fault(f"needs an `age` from {facts.ages[0]} to {facts.ages[-1]}.", row)
        found.append(Series(stock, name, None if age == BLANK else int(age)))
    return found


class _Sampled(Observer):
    def after_year(self, world: World, year: int) -> None:
        self.observations = world.sampler.observations


def _simulate_again(
    ensemble: Ensemble, regime: str, series: list[Series], years: range
) -> dict[Series, Array]:
    """(world, replicate, year): each series in the first futures of the run."""
    count, size = min(len(ensemble.replicates), _MOST_FUTURES), ensemble.first.batch_size
    found = {own: np.empty((len(ensemble.worlds), count, len(years))) for own in series}
    for number, (_, world) in enumerate(ensemble.worlds):
        refuse_stand_ins(components_in([world.scenario.regimes[regime]]))
        for start in range(0, count, size):
            batch, sampled = range(start, min(start + size, count)), _Sampled()
            draws, rows = Draws(world.seed, batch), slice(batch.start, batch.stop)
            again = simulate(world.scenario, regime, draws, last_year=years[-1], observer=sampled)
            stored = world.data["ssb"].sel(regime=regime)[rows, : len(years)].values
            if not np.allclose(again[SSB][:, : len(years)], stored, _ROUNDING, equal_nan=True):
                message = (
                    "this version does not give the run's own futures again, and uses its own."
                )
                warnings.warn(message, stacklevel=1)
            for own in series:
                data = sampled.observations.stocks[own.stock]
                found[own][number, rows] = own.simulated(data)[:, -len(years) :]
    return found


def _band(simulated: Array, weights: Array, interval: float, years: range) -> pd.DataFrame:
    shares = np.array([(1 - interval) / 2, 0.5, (1 + interval) / 2])
    rows = [
        np.full(3, np.nan) if np.isnan(own).all() else weighted_quantiles(own, weights, shares)
        for own in np.moveaxis(simulated, 2, 0)
    ]
    band = pd.DataFrame(rows, years, _BAND)
    return band.assign(observed=np.nan, within=np.nan)


@styled
def _figure(found: Monitoring) -> Figure:
    inside: dict[str, Any] = {"color": INK, "marker": "o", "markersize": 4, "linestyle": "none"}
    outside: dict[str, Any] = {"color": RED, "marker": "X", "markersize": 8, "linestyle": "none"}
    key = [
        (f"{percent(found.interval)} of the futures", Patch(color=BLUE, alpha=0.2)),
        ("Their median", Line2D([], [], color=BLUE)),
        ("Observed, within", Line2D([], [], **inside)),
        ("Observed, outside", Line2D([], [], **outside)),
    ]
    grid = PanelGrid(len(found.bands), key=key, left=0.8, gap=0.8)
    for series, band in found.bands.items():
        is_catch = series.name in _CATCHES
        axes, taken = (
            grid.panel(str(series), "Tonnes" if is_catch else "Index"),
            band.dropna(subset="median"),
        )
        axes.fill_between(taken.index, taken["low"], taken["high"], color=BLUE, alpha=0.2)
        axes.plot(taken["median"], color=BLUE)
        for verdict, style in ((1, inside), (0, outside)):
            axes.plot(band.loc[band["within"] == verdict, "observed"], clip_on=False, **style)
        year_axis(axes, list(band.index))
        value_axis(axes)
    return grid.figure
