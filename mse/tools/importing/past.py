"""A stock's past numbers and F: the published ones, or else those of an assessment made here."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from management_model.assessments.base import NoFitError
from management_model.assessments.xsa import Xsa
from mse.errors import Problem, ScenarioError, UserError
from mse.files.lowestoft.data_files import LAST_AGE, LAST_YEAR
from mse.files.lowestoft.dataset import spans
from mse.files.lowestoft.roles import ESTIMATES
from mse.files.tables import read_records
from mse.tools.assessing.assessment import fit_stock
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.record import (
    FEWEST_AGES,
    FEWEST_YEARS,
    THOUSANDS_PER,
    DataSource,
    ages_of,
    implied_catch,
    oldest_always_caught,
    read_record,
    since_last_gap,
    with_plus_group,
    years_of,
)
from operating_model.interface.settings.forms import TABLE_SUFFIXES

_LABEL = re.compile(r"(?:age|a|x)?[ _.]?([0-9]{1,4})(?:\.0|[+.])?", re.IGNORECASE)
_SHAPE = (
    "It needs a row for each year and a column for each age, under a header such as year,1,2,3."
)
_HIGHEST_F = 20
_WORST_MISFIT = 3  # The catch that they imply is within this factor of the real one.


def _label(cell: object) -> int | None:
    match = _LABEL.fullmatch(str(cell).strip())
    return int(match[1]) if match else None


def read_year_by_age(path: Path) -> xr.DataArray:
    """A table of years by ages, of ages by years, or with the columns year, age and a value."""
    table = read_records(path)

    def fault(line: int | None, message: str) -> ScenarioError:
        return ScenarioError([Problem(str(path), line, message)])

    header, cells = [heading.lower() for heading in table.header], {}
    is_long = len(header) == 3 and set(header[:2]) == {"year", "age"}
    for line, row in zip(table.lines, table.rows, strict=True):
        for heading, value in [row[1:]] if is_long else zip(header[1:], row[1:], strict=True):
            labels = [_label(row[0]), _label(heading)]
            age, year = sorted(-1 if label is None else label for label in labels)
            if not 0 <= age <= LAST_AGE < year <= LAST_YEAR:
                place = " and ".join(f'"{cell}"'.replace('.0"', '"') for cell in (row[0], heading))
                raise fault(line, f"has a value for {place}. {_SHAPE}")
            if isinstance(value, str) or not 0 <= (value or 0) < np.inf:
                raise fault(line, f'has "{value}" at age {age}. Write a number from 0 up, or NA.')
            if (year, age) in cells:
                raise fault(line, f"has a second value for age {age} in {year}. Remove one.")
            cells[year, age] = value
    if not cells:
        raise fault(None, f"has no values. {_SHAPE}")
    return pd.Series(cells, dtype=float).rename_axis(["year", "age"]).to_xarray()


@dataclass(frozen=True)
class PublishedFiles:
    """The files of published numbers and F: tables, or data files in the Lowestoft layout."""

    numbers: Path | None = None
    fishing_mortality: Path | None = None

    @classmethod
    def beside(cls, path: Path) -> "PublishedFiles":
        """The tables in a stock's folder, if both are there under the names of `mse assess`."""
        paths = [(path if path.is_dir() else path.parent) / f"{name}.csv" for name in ESTIMATES]
        return cls(*paths) if all(path.is_file() for path in paths) else cls()

    @property
    def files(self) -> dict[str, Path]:
        return {name: path for name in ESTIMATES if (path := getattr(self, name)) is not None}

    @property
    def roles(self) -> dict[str, Path]:
        """The files that are for the Lowestoft reader."""
        files = self.files.items()
        return {name: path for name, path in files if path.suffix.lower() not in TABLE_SUFFIXES}

    def estimates(self, record: xr.Dataset, numbers_in: str | None) -> xr.Dataset | None:
        """Numbers and F on their own years and ages, from these files or else the record's."""
        found = {name: record[name] for name in ESTIMATES if name in record}
        found = {name: table for name, table in found.items() if (table > 0).any()}
        for name in self.files.keys() - self.roles.keys():
            scale = THOUSANDS_PER[numbers_in or "thousands"] if name == "numbers" else 1
            table = read_year_by_age(self.files[name]) * scale
            found[name] = table.assign_attrs(file=self.files[name].name)
        if len(found) == len(ESTIMATES):
            numbers, fishing = xr.align(*(found[name] for name in ESTIMATES), join="outer")
            return xr.Dataset({"numbers": numbers, "fishing_mortality": fishing})
        if self.files:
            raise UserError("A published assessment needs both --numbers and --fishing-mortality.")
        return None


def _on_their_ages(record: xr.Dataset, estimates: xr.Dataset, notes: list[str]) -> xr.Dataset:
    own, ages = ages_of(record), estimates.numbers.dropna("age", how="all").age.values.tolist()
    if len(ages) < FEWEST_AGES or not set(ages) <= set(own):
        raise UserError(
            f"The published numbers have the ages {spans(ages) if ages else 'of none'}, but need "
            f"at least {FEWEST_AGES}, all among those of the catch at age: {spans(own)}."
        )
    if ages != list(own):
        notes.append(f"The catch is put on the ages of the published numbers, {spans(ages)}+.")
    return with_plus_group(record, ages[-1]).sel(age=slice(ages[0], None))


def _in_whole_years(stock: xr.Dataset, origin: str, notes: list[str]) -> xr.Dataset:
    """The latest unbroken run of years in which every age has both estimates."""
    whole = stock.year.values[(stock.numbers + stock.fishing_mortality).notnull().all("age")]
    run = np.split(whole, np.flatnonzero(np.diff(whole) > 1) + 1)[-1]
    if len(run) < FEWEST_YEARS:
        raise UserError(
            f"The {origin} numbers and F need a value at each of the ages {spans(ages_of(stock))} "
            f"in {FEWEST_YEARS} years running, within {spans(years_of(stock))}. Complete them."
        )
    if left := set(years_of(stock)) - set(run):
        notes.append(f"These years are left out, for want of {origin} values: {spans(left)}.")
    return stock.sel(year=run)


def _check_against_catch(stock: xr.Dataset) -> None:
    if (highest := float(stock.fishing_mortality.max())) > _HIGHEST_F:
        raise UserError(f"The published F reaches {highest:g}. Check that it is not the numbers.")
    caught = stock.catch_numbers * stock.catch_weight
    ratio = float(implied_catch(stock).where(caught.notnull()).sum() / caught.sum())
    if not 1 / _WORST_MISFIT < ratio < _WORST_MISFIT:
        raise UserError(
            f"The published numbers and F imply {ratio:.3g} times the catch in the files. "
            "Check that they are of this stock, and in the same unit as the catch at age."
        )


def with_published(record: xr.Dataset, estimates: xr.Dataset, notes: list[str]) -> xr.Dataset:
    """The record with those estimates, in the years and ages that the two share."""
    sources = " and ".join(estimates[name].attrs["file"] for name in ESTIMATES)
    notes.append(f"The stock's past numbers and F are the published ones, in {sources}.")
    record = _on_their_ages(record.drop_vars(ESTIMATES, errors="ignore"), estimates, notes)
    stock = _in_whole_years(record.assign(estimates.reindex_like(record)), "published", notes)
    _check_against_catch(stock)
    return stock


@dataclass(frozen=True)
class PastEstimates:
    stock: xr.Dataset
    """The record, with `numbers` and `fishing_mortality`."""
    xsa: Xsa | None
    """An XSA that fits this record, if one is known."""
    fbar_ages: range | None = None
    """Those that the assessment's settings state."""


def _default_xsa(stock: xr.Dataset) -> Xsa | None:
    try:
        method = MethodChoice("xsa").method(stock)
        fit_stock(method, since_last_gap(stock, []), ages_of(stock), [])
    except (UserError, NoFitError):
        return None
    assert isinstance(method, Xsa)
    return method


def _assessed(
    record: xr.Dataset,
    plus_group: int | None,
    choice: MethodChoice,
    fbar_ages: range | None,
    notes: list[str],
) -> PastEstimates:
    """Assess the record, by default with a plus group that is caught in every year.

    An old age with no catch would get an F of zero, and become a refuge in the simulation.
    """
    record = since_last_gap(record.drop_vars(ESTIMATES, errors="ignore"), notes)
    oldest = ages_of(record)[-1] if choice.is_sam else oldest_always_caught(record)
    oldest = oldest if plus_group is None else plus_group
    if plus_group is None and oldest < ages_of(record)[-1]:
        notes.append(
            f"The ages from {oldest} up are joined, as older ones have no catch in some "
            "years (--plus-group)."
        )
    record = with_plus_group(record, oldest)
    method = choice.method(record)
    published = "Or give published values, with --numbers and --fishing-mortality."
    try:
        fitted = fit_stock(method, record, fbar_ages, [])
    except NoFitError as error:
        raise UserError(f"{error} {published}") from None
    if not fitted.is_by_age:
        raise UserError(
            f"A scenario starts from numbers and F at age, which {method.name} does not give. "
            f"Choose another --method. {published}"
        )
    notes.append(
        f"The stock's past numbers and F are assessed here (--settings). {fitted.fit.description}"
    )
    notes += fitted.fit.warnings
    stock = _in_whole_years(fitted.stock, "assessed", notes)
    return PastEstimates(
        stock, method if isinstance(method, Xsa) else _default_xsa(stock), choice.fbar_ages(record)
    )


def find_past(
    source: DataSource,
    published: PublishedFiles,
    choice: MethodChoice,
    fbar_ages: range | None,
    notes: list[str],
) -> PastEstimates:
    """Published values are used if they are named or lie with the files, unless a method is."""
    if published.files and choice.is_stated:
        raise UserError(
            "--method, --settings and --terminal-f have no effect beside published numbers and F. "
            "Remove one or the other."
        )
    record = read_record(replace(source, roles={**source.roles, **published.roles}), notes)
    estimates = None if choice.is_stated else published.estimates(record, source.numbers_in)
    if estimates is None and not choice.is_stated:
        estimates = PublishedFiles.beside(source.path).estimates(record, source.numbers_in)
    if estimates is None:
        choice = choice.beside(source.path, notes) if choice.is_sam else choice
        return _assessed(record, source.plus_group, choice, fbar_ages, notes)
    stock = with_published(record, estimates, notes)
    if source.plus_group is not None:
        stock = with_plus_group(stock, source.plus_group)
    return PastEstimates(stock, _default_xsa(stock))
