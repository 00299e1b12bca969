"""One stock's record: its real history, and then a row for each year of the run."""

from typing import Any, NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide, empty
from operating_model.interface.observations import (
    AbundanceIndex,
    LengthFrequencies,
    StockData,
    Truth,
)
from operating_model.interface.settings.parameters import Parameter
from operating_model.sampling.history import History
from operating_model.sampling.indices import index_sampler
from operating_model.sampling.lengths import CatchLengthSampler, LengthSampler
from operating_model.stocks.state import StockYear
from operating_model.stocks.totals import spawning_biomass


class Series:
    """Values as (replicate, year, *shape). It keeps one row until the replicates differ."""

    def __init__(self, years: int, *shape: int, rows: int = 1) -> None:
        self._values = empty((rows, years, *shape))
        self._count = 0

    def append(self, values: Array) -> None:
        """Add one year, as (replicate, *shape)."""
        self.extend(values[:, None], 1)

    def extend(self, values: Array, years: int) -> None:
        """Add some years, from values that broadcast to (replicate, year, *shape)."""
        start, kept = self._count, self._values
        if len(values) > len(kept):
            self._values = empty((len(values), *kept.shape[1:]))
            self._values[:, :start] = kept[:, :start]
        self._count += years
        self._values[:, start : self._count] = values

    @property
    def values(self) -> Array:
        """The years so far. They cannot be written to."""
        values = self._values[:, : self._count]
        values.flags.writeable = False
        return values


class LengthRecord:
    """One series of length samples. The years before the run have none."""

    def __init__(self, sampler: LengthSampler, years: range, run: range, rows: int) -> None:
        self._sampler = sampler
        self._counts = Series(len(years), sampler.classes, rows=rows)
        self._counts.extend(np.full((1, 1, 1), np.nan), run.start - years.start)
        self._due = np.isin(years, sampler.years)[None]

    def end_year(self, year: int) -> None:
        self._counts.append(self._sampler.end_year(year))

    def data(self) -> LengthFrequencies:
        counts = self._counts.values
        return LengthFrequencies(counts, self._sampler.class_width, self._due[:, : counts.shape[1]])


_NUMBERS = ("landings_numbers", "discards_numbers")
_BIOLOGY = (
    "landings_weight",
    "discards_weight",
    "stock_weight",
    "maturity",
    "natural_mortality",
    "f_before_spawning",
    "m_before_spawning",
)


class YearsCatch(NamedTuple):
    """A stock's catch in one year, as (replicate, age) unless stated."""

    landings: Array
    """(replicate,): the tonnes reported."""
    landings_numbers: Array
    """The fish that are reported as their true stock."""
    landings_weight: Array
    discards_numbers: Array
    """Those that are known."""
    discards_weight: Array
    true_landings: Array
    true_discards: Array


class StockRecord:
    """What has been observed of a stock so far."""

    def __init__(self, context: Context, index: int, relabelled: bool, incomplete: bool) -> None:
        """`relabelled` says that landings may be misreported, and `incomplete` that any part of
        the catch may be missing from the returns."""
        name, rows = context.dimensions.stocks[index], context.replicates
        self._context, self._relabelled = context, relabelled
        self._stock = stock = context.stocks[index]
        self._facts = context.fishery.facts[name]
        run = context.dimensions.years
        self._years = range(stock.history.first_year if stock.history else run.start, run.stop)
        years, ages = len(self._years), len(self._facts.ages)

        self._data = {"landings": Series(years, rows=rows)}
        self._data |= {key: Series(years, ages, rows=rows) for key in _NUMBERS}
        self._data |= {key: Series(years, ages) for key in _BIOLOGY}
        shares = ("landed_share", "known_share") if incomplete or stock.sampling else ()
        self._truth = {"ssb": Series(years, rows=rows)}
        for key in ("numbers", "fishing_mortality", *shares):
            self._truth[key] = Series(years, ages, rows=rows)
        self._indices = {
            key: Series(years, *[ages] * settings.by_age, rows=rows)
            for key, settings in stock.indices.items()
        }
        self._due = {
            key: np.isin(self._years, settings.years_taken(run))[None]
            for key, settings in stock.indices.items()
        }
        self.index_samplers = {
            key: index_sampler(context, index, key, settings)
            for key, settings in stock.indices.items()
        }
        self.catch_length_sampler = None
        if stock.catch_lengths is not None:
            self.catch_length_sampler = CatchLengthSampler(context, index, stock.catch_lengths)
        samplers: dict[str | None, LengthSampler | None] = {None: self.catch_length_sampler}
        samplers |= {key: sampler.length_sampler for key, sampler in self.index_samplers.items()}
        self._lengths = {
            key: LengthRecord(sampler, self._years, run, rows)
            for key, sampler in samplers.items()
            if sampler is not None
        }
        """By the name of the survey, or None for the catch."""
        self._errors = {
            kind: error.factors(context.draws, f"stocks.{name}.sampling.{kind}")
            for kind, error in stock.sampling or ()
            if error is not None
        }
        if stock.history is not None:
            self._begin_with(stock.history)

    def _begin_with(self, history: History) -> None:
        draws, run = self._context.draws, self._context.dimensions.years
        missing = np.full((1, 1, 1), np.nan)

        def past(parameter: Parameter | None, otherwise: Array = missing) -> Array:
            return otherwise if parameter is None else parameter.values(draws).by_year()

        weight, maturity = past(history.weight), past(history.maturity)
        landed, landings_weight = (
            past(history.landings_numbers),
            past(history.landings_weight, weight),
        )
        discarded = past(history.discards_numbers, np.zeros((1, 1, 1)))
        natural, fishing = past(history.natural_mortality), past(history.fishing_mortality)
        f_before, m_before = (
            past(getattr(history, key), getattr(self._stock, key).at(draws, run.start)[:, None])
            for key in ("f_before_spawning", "m_before_spawning")
        )
        numbers, before = past(history.numbers), f_before * fishing + m_before * natural
        tables = {
            "landings": past(history.landings, (landed * landings_weight).sum(axis=2)),
            "landings_numbers": landed,
            "discards_numbers": discarded,
            "landings_weight": landings_weight,
            "discards_weight": past(history.discards_weight, landings_weight),
            "stock_weight": weight,
            "maturity": maturity,
            "natural_mortality": natural,
            "f_before_spawning": f_before,
            "m_before_spawning": m_before,
            "numbers": numbers,
            "fishing_mortality": fishing,
            "ssb": spawning_biomass(numbers, weight, maturity, before),
            "landed_share": divide(landed, landed + discarded, otherwise=np.nan),
            "known_share": np.ones((1, 1, 1)),
        }
        years = run.start - history.first_year
        for key, series in (self._data | self._truth).items():
            series.extend(tables[key], years)
        for key, settings in self._stock.indices.items():
            values = past(history.surveys.get(key))
            if settings.by_age:
                values = np.where(settings.covered_ages(), values, np.nan)
            self._due[key][:, :years] = ~np.isnan(values).all(axis=(0, 2))
            self._indices[key].extend(values if settings.by_age else values[..., 0], years)

    def end_year(self, year: int, stock: StockYear, catch: YearsCatch) -> None:
        tables = self._sampled(year, catch) | {
            "landings_weight": catch.landings_weight,
            "discards_weight": catch.discards_weight,
            "stock_weight": stock.weight,
            "maturity": stock.maturity,
            "natural_mortality": stock.natural_mortality,
            "f_before_spawning": stock.f_before_spawning,
            "m_before_spawning": stock.m_before_spawning,
            "numbers": stock.numbers,
            "fishing_mortality": stock.fishing_mortality,
            "ssb": stock.ssb,
        }
        if "landed_share" in self._truth:
            caught = catch.true_landings + catch.true_discards
            known = catch.true_landings + catch.discards_numbers
            tables["landed_share"] = divide(catch.true_landings, caught, otherwise=np.nan)
            tables["known_share"] = divide(known, caught, otherwise=1)
        for key, series in (self._data | self._truth).items():
            series.append(tables[key])
        for key, series in self._indices.items():
            series.append(self.index_samplers[key].end_year(year))
        for record in self._lengths.values():
            record.end_year(year)

    def _sampled(self, year: int, catch: YearsCatch) -> dict[str, Array]:
        """The catch in the statistics. Fish that are passed off as this stock take its ages."""
        tonnes, landed, discarded = catch.landings, catch.landings_numbers, catch.discards_numbers
        row = self._context.dimensions.years.index(year)
        if self._relabelled:
            own = (landed * catch.landings_weight).sum(axis=1)
            landed = landed * divide(tonnes, own, np.where(tonnes > 0, np.nan, 1))[:, None]
        if "landings" in self._errors:
            landed = landed * self._errors["landings"][:, row]
            sampled = (landed * catch.landings_weight).sum(axis=1)
            tonnes = np.where(np.isnan(sampled), tonnes, sampled)
        if "discards" in self._errors:
            discarded = discarded * self._errors["discards"][:, row]
        return {"landings": tonnes, "landings_numbers": landed, "discards_numbers": discarded}

    def data(self) -> StockData:
        values: dict[str, Any] = {key: series.values for key, series in self._data.items()}
        truth = Truth(**{key: series.values for key, series in self._truth.items()})
        count = truth.ssb.shape[1]
        lengths = {key: record.data() for key, record in self._lengths.items()}
        indices = {
            key: AbundanceIndex(
                self._indices[key].values,
                *settings.timing,
                self._due[key][:, :count],
                lengths.get(key),
            )
            for key, settings in self._stock.indices.items()
        }
        return StockData(
            self._facts,
            self._years[:count],
            **values,
            indices=indices,
            truth=truth,
            catch_lengths=lengths.get(None),
        )
