"""A real stock's record: read from its files, summed by year, and given to an assessment.

A record is a dataset by `year` and `age`, in thousands and kg, with the reader's names. Its surveys
are on those axes too, and its catch is always split into landings and discards. Once assessed, it
also has `numbers` and `fishing_mortality`.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import exprel

from mse.errors import UserError
from mse.files.lowestoft import read_stock
from mse.files.lowestoft.dataset import spans, sum_of_products_ratio
from mse.files.lowestoft.locating import StatedRoles
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.observations import (
    AbundanceIndex,
    IndexFacts,
    ReferencePoints,
    StockData,
    StockFacts,
    Truth,
)
from operating_model.stocks.totals import spawning_biomass

STOCK_NAME = "the stock"
FEWEST_AGES, FEWEST_YEARS = 3, 5
THOUSANDS_PER = {"ones": 1e-3, "thousands": 1.0, "millions": 1e3}
KG_PER = {"g": 1e-3, "kg": 1.0}

BIOLOGY = ("maturity", "natural_mortality", "f_before_spawning", "m_before_spawning")
_WEIGHTS = {
    "catch_weight": "catch_numbers",
    "landings_weight": "landings_numbers",
    "discards_weight": "discards_numbers",
    "stock_weight": "catch_numbers",
}
"""Each weight, and the numbers that it is averaged over in a plus group."""
NUMBERS = ("catch_numbers", "landings_numbers", "discards_numbers")
_HIGHEST_M = 20
_RECENT_YEARS = 10
_FEWEST_SURVEY_VALUES = 3


@dataclass(frozen=True)
class DataSource:
    """Which files to read, and which of their years and ages to use."""

    path: Path
    roles: StatedRoles = field(default_factory=dict)
    first_year: int | None = None
    last_year: int | None = None
    plus_group: int | None = None
    numbers_in: str | None = None
    weights_in: str | None = None


def years_of(record: xr.Dataset) -> range:
    return range(int(record.year[0]), int(record.year[-1]) + 1)


def ages_of(record: xr.Dataset) -> range:
    return range(int(record.age[0]), int(record.age[-1]) + 1)


def _in_thousands_and_kg(data: xr.Dataset, source: DataSource) -> xr.Dataset:
    numbers, weights = (
        THOUSANDS_PER[source.numbers_in or "thousands"],
        KG_PER[source.weights_in or "kg"],
    )
    factors = dict.fromkeys((*NUMBERS, "numbers"), numbers) | dict.fromkeys(_WEIGHTS, weights)
    data = data.assign({name: data[name] * by for name, by in factors.items() if name in data})
    ratio = sum_of_products_ratio(data)
    if ratio and not 0.1 < ratio < 10 and not (source.numbers_in and source.weights_in):
        raise UserError(
            f"{source.path}: the numbers x the weights of the catch are {ratio:.3g} times its "
            "tonnes. State both units, as in --numbers-in thousands --weights-in kg."
        )
    return data


def _on_the_catch_axes(data: xr.Dataset) -> xr.Dataset:
    surveys = data[["index", "biomass_index"]].rename(survey_year="year", survey_age="age")
    rest = data.drop_dims(["survey_year", "survey_age"])
    return rest.assign(surveys.reindex(year=data.year.values, age=data.age.values))


def _with_old_ages_joined(data: xr.Dataset, notes: list[str]) -> xr.Dataset:
    """Add any older ages of a survey to the plus group, and note the values that are left out."""
    index, (first, last) = data["index"].copy(), data.age.values[[0, -1]]
    is_covered = index.notnull().any("survey_year")
    for name in data.survey.values[
        is_covered.sel(survey_age=slice(last + 1, None)).any("survey_age")
    ]:
        if last in index.survey_age:
            old = index.sel(survey=name, survey_age=slice(last, None)).dropna(
                "survey_age", how="all"
            )
            index.loc[name, :, last] = old.sum("survey_age", skipna=False)
            notes.append(f"The ages of {name} from {last} up are joined, as the catch's are.")
    is_early = (data.survey_year < data.year[0]) | (data.survey_age < first)
    for name in data.survey.values[(index.notnull() & is_early).any(["survey_year", "survey_age"])]:
        notes.append(f"The first years or ages of {name} have no biology, and are left out.")
    return data.assign(index=index)


def _in_years(record: xr.Dataset, first: int | None, last: int | None) -> xr.Dataset:
    years = years_of(record)
    for option, year in (("--first-year", first), ("--last-year", last)):
        if year is not None and year not in years:
            raise UserError(f"{option} must be a year of the catch at age: {spans(years)}.")
    record = record.sel(year=slice(first, last))
    if record.sizes["year"] < FEWEST_YEARS:
        count = record.sizes["year"]
        raise UserError(f"At least {FEWEST_YEARS} years of data are needed, and there are {count}.")
    return record


def _split_catch(record: xr.Dataset, notes: list[str]) -> xr.Dataset:
    """Make the landings and the discards add to the catch."""
    catch = record.catch_numbers
    landed = record.get("landings_numbers", catch)
    discarded = record.get("discards_numbers", 0 * catch)
    from_parts = catch.isnull() & landed.notnull()
    if from_parts.any():
        years = spans(record.year.values[from_parts.any("age")])
        notes.append(f"The total catch at age is missing in {years}, so its parts are added up.")
        catch = catch.fillna(landed + discarded.fillna(0))
    landed = np.minimum(landed.fillna(catch - discarded.fillna(0)), catch).clip(min=0)
    weight = record.get("landings_weight", record.catch_weight)
    return record.assign(
        catch_numbers=catch,
        landings_numbers=landed,
        discards_numbers=catch - landed,
        landings_weight=weight,
        discards_weight=record.get("discards_weight", record.catch_weight),
    )


def _from_nearest(table: Array) -> Array:
    """Fill each gap from the nearest year of its age, or else from the age below."""
    table, rows = table.copy(), np.arange(len(table))
    for age, column in enumerate(table.T):
        if len(known := np.flatnonzero(~np.isnan(column))):
            column[:] = column[known[np.abs(rows[:, None] - known).argmin(axis=1)]]
        elif age:
            column[:] = table[:, age - 1]
    return table


def _without_gaps(record: xr.Dataset, notes: list[str]) -> xr.Dataset:
    """Fill gaps in the biology, and the weights of zero that are written where no fish was seen."""
    record = record.copy()
    for name in (*_WEIGHTS, *BIOLOGY):
        given = record[name].where(record[name] > 0) if name in _WEIGHTS else record[name]
        is_part = name in ("landings_weight", "discards_weight")
        filled = (
            given.fillna(record.catch_weight).values if is_part else _from_nearest(given.values)
        )
        if np.isnan(filled).all() or (name in BIOLOGY and np.isnan(filled).any()):
            raise UserError(
                f"The table of {name} has no value for age {ages_of(record)[0]}. Add it."
            )
        record[name] = given.copy(data=np.nan_to_num(filled))
        matters = record.catch_numbers > 0 if name == "catch_weight" else record[name] > 0
        if (gaps := int((given.isnull() & matters).sum())) and not is_part:
            notes.append(f"Gaps in {name} ({gaps}) are filled from the nearest year or age.")
    if record.natural_mortality.max() > _HIGHEST_M:
        raise UserError(
            f"Natural mortality reaches {record.natural_mortality.values.max():g} a year. "
            "Check its file."
        )
    return record


def with_plus_group(record: xr.Dataset, age: int) -> xr.Dataset:
    """Join the ages from one upwards.

    Weights and rates are means over the catch, or over the stock where its numbers are known.
    """
    ages = ages_of(record)
    if age not in ages[FEWEST_AGES - 1 :]:
        raise UserError(f"--plus-group must be one of the ages {spans(ages[FEWEST_AGES - 1 :])}.")
    if age == ages[-1]:
        return record
    old, joined = record.sel(age=slice(age, None)), record.sel(age=slice(age)).copy(deep=True)
    for name in set(record) & {*NUMBERS, "numbers"}:
        joined[name].values[:, -1] = old[name].values.sum(axis=1)
    for name in set(record) & {*_WEIGHTS, *BIOLOGY, "fishing_mortality"}:
        over = _WEIGHTS.get(str(name), "catch_numbers")
        if "numbers" in record and name in ("stock_weight", "fishing_mortality", *BIOLOGY):
            over = "numbers"
        values, fish = old[name].values, np.nan_to_num(old[over].values)
        mean = divide((values * fish).sum(axis=1), fish.sum(axis=1), otherwise=values[:, 0])
        joined[name].values[:, -1] = np.clip(mean, values.min(axis=1), values.max(axis=1))
    is_surveyed = old["index"].notnull().any("year")
    index = old["index"].where(is_surveyed, 0).sum("age", skipna=False)
    joined["index"].loc[{"age": age}] = index.where(is_surveyed.any("age"))
    return joined


def read_record(source: DataSource, notes: list[str], *, over_surveys: bool = False) -> xr.Dataset:
    """The chosen years, at all ages. Warnings and assumptions are added to `notes`.

    With `over_surveys`, it also has the years and ages that only surveys cover.
    """
    data, remarks = read_stock(source.path, source.roles, over_surveys=over_surveys)
    notes += map(str, remarks)
    if over_surveys:
        data = _with_old_ages_joined(data, notes)
    if data.sizes["age"] < FEWEST_AGES:
        raise UserError(f"{source.path}: the catch needs at least {FEWEST_AGES} ages.")
    record = _on_the_catch_axes(_in_thousands_and_kg(data, source))
    record = _split_catch(_in_years(record, source.first_year, source.last_year), notes)
    if not (record.catch_numbers > 0).any():
        raise UserError(f"{source.path}: the catch at age has no fish in it.")
    return _without_gaps(record, notes)


def since_last_gap(record: xr.Dataset, notes: list[str]) -> xr.Dataset:
    """The years after the last gap in the catch at age, through which cohorts can be followed."""
    gaps = record.year.values[record.catch_numbers.isnull().any("age")]
    if not len(gaps):
        return record
    if years_of(record)[-1] - gaps[-1] < FEWEST_YEARS:
        raise UserError(
            f"The catch at age has missing values in {spans(gaps)}, and an assessment needs the "
            f"last {FEWEST_YEARS} years whole. Fill them, or end before them with --last-year."
        )
    notes.append(f"The catch at age has gaps in {spans(gaps)}, so only later years are assessed.")
    return record.sel(year=slice(gaps[-1] + 1, None))


def oldest_always_caught(record: xr.Dataset) -> int:
    """The highest plus group at which it and the age below have a catch in every fished year."""
    catch, ages = record.catch_numbers.values, ages_of(record)
    catch = catch[catch.sum(axis=1) > 0]
    for place in reversed(range(FEWEST_AGES - 1, len(ages))):
        if (catch[:, place - 1] > 0).all() and (catch[:, place:].sum(axis=1) > 0).all():
            return ages[place]
    return ages[-1]


def _ssb(stock: xr.Dataset) -> Array:
    before = stock.f_before_spawning * stock.fishing_mortality
    before = before + stock.m_before_spawning * stock.natural_mortality
    tables = stock.numbers, stock.stock_weight, stock.maturity, before
    return spawning_biomass(*(table.values for table in tables))


def implied_catch(stock: xr.Dataset) -> xr.DataArray:
    """Tonnes at age, from the numbers and F by Baranov's equation."""
    alive = stock.numbers * exprel(-stock.fishing_mortality - stock.natural_mortality)
    return stock.fishing_mortality * alive * stock.catch_weight


def totals(stock: xr.Dataset, fbar_ages: range) -> pd.DataFrame:
    """By year: recruits in thousands, mean F, and the rest in tonnes."""
    columns = {
        "recruits": stock.numbers.values[:, 0],
        "ssb": _ssb(stock),
        "biomass": (stock.numbers * stock.stock_weight).values.sum(axis=1),
        "catch": (stock.catch_numbers * stock.catch_weight).dropna("age", how="all").values.sum(1),
        "fbar": stock.fishing_mortality.sel(age=list(fbar_ages)).values.mean(axis=1),
    }
    return pd.DataFrame(columns, index=pd.Index(stock.year.values, name="year"))


def choose_fbar_ages(stock: xr.Dataset, stated: range | None, notes: list[str]) -> range:
    """The ages of mean F: by default those that are well selected and give most of the catch."""
    ages = ages_of(stock)
    if stated is not None:
        if not set(stated) <= set(ages):
            raise UserError(f"--fbar-ages must lie within the stock's ages, {spans(ages)}.")
        return stated
    recent = stock.isel(year=slice(-_RECENT_YEARS, None))
    fishing = np.nanmean(recent.fishing_mortality.values, axis=0)[:-1]
    caught = (recent.catch_numbers * recent.catch_weight).fillna(implied_catch(recent))
    tonnes = np.nansum(caught, axis=0).cumsum()
    first = int(np.argmax(fishing >= fishing.max() / 2))
    last = min(int(np.argmax(tonnes >= 0.9 * tonnes[-1])), len(ages) - 2)
    chosen = ages[first : max(first, last) + 1]
    notes.append(
        f"Mean F is over ages {spans(chosen)}: from the first with half of the highest F, to the "
        "one that completes 90% of the catch (--fbar-ages)."
    )
    return chosen


def surveys_by_age(record: xr.Dataset) -> dict[str, bool]:
    """The name of each survey, and whether it is by age."""
    is_biomass = record.biomass_index.notnull().any("year").values
    return dict(zip(map(str, record.survey.values), (~is_biomass).tolist(), strict=True))


def holds_weights(name: str) -> bool:
    """Whether a survey by age is, by its name, of weight. A tuning file has no other way to say."""
    return "biomass" in name.lower()


@dataclass(frozen=True)
class SurveyCalibration:
    """A survey as a constant multiple of the stock. Tables are by year, and by age if it is."""

    name: str
    measures: str
    start: float
    end: float
    values: xr.DataArray
    """NaN where there is none. It has only the ages with enough values."""
    log_ratios: xr.DataArray
    """The log of each value over the estimated stock at the time of the survey."""

    @property
    def residuals(self) -> xr.DataArray:
        return self.log_ratios - self.log_ratios.mean("year")


def calibrate_survey(stock: xr.Dataset, name: str) -> SurveyCalibration | None:
    """Set a survey against the assessed stock, without its plus group. None if it is too short."""
    survey = stock.sel(survey=name)
    start, end = float(survey.survey_start), float(survey.survey_end)
    total = stock.fishing_mortality + stock.natural_mortality
    present = stock.numbers * np.exp(-total * start) * exprel(-total * (end - start))
    if surveys_by_age(stock)[name]:
        measures, values = "numbers", survey["index"].isel(age=slice(-1))
    else:
        is_ssb = any(word in name.lower() for word in ("ssb", "spawn", "egg", "larv"))
        measures, values = "ssb" if is_ssb else "biomass", survey.biomass_index
        present = (present * stock.stock_weight * (stock.maturity if is_ssb else 1)).sum("age")
    ratios = values.where(values > 0) / present.where(present > 0)
    enough = ratios.count("year") >= _FEWEST_SURVEY_VALUES
    if not enough.any():
        return None
    if measures == "numbers":
        values, ratios = values.sel(age=enough), ratios.sel(age=enough)
    return SurveyCalibration(name, measures, start, end, values, xr.apply_ufunc(np.log, ratios))


def stock_data(record: xr.Dataset, fbar_ages: range) -> StockData:
    """The record as a regime's assessment gets it, with one replicate and an unknown truth."""
    by_age, ages, indices, facts = surveys_by_age(record), ages_of(record), {}, {}
    for name, has_ages in by_age.items():
        survey = record.sel(survey=name)
        values = survey["index" if has_ages else "biomass_index"].values[None]
        is_taken = np.isfinite(np.atleast_3d(values)).any(axis=2)
        start, end = float(survey.survey_start), float(survey.survey_end)
        indices[name] = AbundanceIndex(values, start, end, is_taken)
        if is_taken.any():
            covered = np.array(ages)[np.isfinite(values[0]).any(axis=0)] if has_ages else ages
            span = range(covered[0], covered[-1] + 1)
            facts[name] = IndexFacts("numbers" if has_ages else "ssb", span)
    names = ("discards_numbers", "landings_weight", "discards_weight", "stock_weight", *BIOLOGY)
    tables: dict[str, Any] = {name: record[name].values[None] for name in names}
    # By subtraction, the two parts add up to the catch without rounding.
    landed = record.catch_numbers.values - tables["discards_numbers"]
    years, unknown = years_of(record), np.full_like(landed, np.nan)
    return StockData(
        StockFacts(
            STOCK_NAME,
            ages,
            fbar_ages,
            ReferencePoints(),
            surveys=by_age,
            indices=facts,
            first_year=years[0],
            last_year=years[-1],
        ),
        years,
        landings=(landed * tables["landings_weight"]).sum(axis=2),
        landings_numbers=landed,
        indices=indices,
        truth=Truth(unknown, unknown, unknown[..., 0]),
        **tables,
    )


def with_surveys_in_numbers(data: StockData) -> StockData:
    """Divide any survey of weight at age by the stock's weights."""
    indices = dict(data.indices)
    for name, index in data.indices.items():
        if index.by_age and holds_weights(name):
            indices[name] = replace(index, values=divide(index.values, data.stock_weight, np.nan))
    return replace(data, indices=indices)
