"""Turns a stock's files into a record that can be assessed: whole, and in the usual units.

A record is a dataset by `year` and `age`, with the reader's names. Its surveys are on those axes
too, and its catch is always split into landings and discards.
"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import xarray as xr

from mse.errors import UserError
from mse.files.lowestoft import read_stock
from mse.files.lowestoft.dataset import spans, sum_of_products_ratio
from mse.files.lowestoft.locating import Stated
from operating_model.interface.numerics.arrays import Array, divide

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
_NUMBERS = ("catch_numbers", "landings_numbers", "discards_numbers")
_HIGHEST_M = 20


@dataclass(frozen=True)
class Selection:
    """Which files to read, and which of their years and ages to use."""

    path: Path
    roles: Stated = field(default_factory=dict)
    first_year: int | None = None
    last_year: int | None = None
    plus_group: int | None = None
    numbers_in: str | None = None
    weights_in: str | None = None


def years_of(record: xr.Dataset) -> range:
    return range(int(record.year[0]), int(record.year[-1]) + 1)


def ages_of(record: xr.Dataset) -> range:
    return range(int(record.age[0]), int(record.age[-1]) + 1)


def _in_usual_units(data: xr.Dataset, chosen: Selection) -> xr.Dataset:
    numbers, weights = (
        THOUSANDS_PER[chosen.numbers_in or "thousands"],
        KG_PER[chosen.weights_in or "kg"],
    )
    factors = dict.fromkeys((*_NUMBERS, "numbers"), numbers) | dict.fromkeys(_WEIGHTS, weights)
    data = data.assign({name: data[name] * by for name, by in factors.items() if name in data})
    ratio = sum_of_products_ratio(data)
    if ratio and not 0.1 < ratio < 10 and not (chosen.numbers_in and chosen.weights_in):
        raise UserError(
            f"{chosen.path}: the numbers x the weights of the catch are {ratio:.3g} times its "
            "tonnes. State both units, as in --numbers-in thousands --weights-in kg."
        )
    return data


def _on_the_catch_axes(data: xr.Dataset) -> xr.Dataset:
    surveys = data[["index", "biomass_index"]].rename(survey_year="year", survey_age="age")
    rest = data.drop_dims(["survey_year", "survey_age"])
    return rest.assign(surveys.reindex(year=data.year.values, age=data.age.values))


def in_years(record: xr.Dataset, first: int | None, last: int | None) -> xr.Dataset:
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
    """A weight of zero is a gap too: working groups write it where they saw no fish."""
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
    for name in set(record) & {*_NUMBERS, "numbers"}:
        joined[name].values[:, -1] = old[name].values.sum(axis=1)
    for name in set(record) & {*_WEIGHTS, *BIOLOGY, "fishing_mortality"}:
        over = _WEIGHTS.get(str(name), "catch_numbers")
        if "numbers" in record and name in ("stock_weight", "fishing_mortality", *BIOLOGY):
            over = "numbers"
        values, fish = old[name].values, np.nan_to_num(old[over].values)
        mean = divide((values * fish).sum(axis=1), fish.sum(axis=1), otherwise=values[:, 0])
        joined[name].values[:, -1] = np.clip(mean, values.min(axis=1), values.max(axis=1))
    return joined


def read_record(chosen: Selection, notes: list[str]) -> xr.Dataset:
    """The chosen years, at all ages. Whatever was doubtful or assumed is added to `notes`."""
    data, remarks = read_stock(chosen.path, chosen.roles)
    notes += map(str, remarks)
    if data.sizes["age"] < FEWEST_AGES:
        raise UserError(f"{chosen.path}: the catch needs at least {FEWEST_AGES} ages.")
    record = _on_the_catch_axes(_in_usual_units(data, chosen))
    record = _split_catch(in_years(record, chosen.first_year, chosen.last_year), notes)
    if not (record.catch_numbers > 0).any():
        raise UserError(f"{chosen.path}: the catch at age has no fish in it.")
    return _without_gaps(record, notes)


def since_last_gap(record: xr.Dataset, notes: list[str]) -> xr.Dataset:
    """The years over which cohorts can be followed through their catches."""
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
