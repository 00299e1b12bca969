"""`mse assess`: a method's fit to a real stock, its retrospective analysis, and their files."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from management_model.assessments.base import Assessment, AssessmentFit, NoFitError
from management_model.assessments.xsa import Xsa
from mse.errors import UserError
from mse.files.lowestoft.dataset import spans
from mse.files.lowestoft.roles import ESTIMATES
from mse.files.writing import csv_bytes
from mse.tools.assessing import figures
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.record import (
    FEWEST_YEARS,
    DataSource,
    ages_of,
    calibrate_survey,
    choose_fbar_ages,
    oldest_always_caught,
    read_record,
    since_last_gap,
    stock_data,
    surveys_by_age,
    totals,
    with_plus_group,
    with_surveys_in_numbers,
    years_of,
)
from mse.tools.output import listed, png_of, printable, year_by_age

_YEARS_SHOWN = 10


@dataclass(frozen=True)
class FittedStock:
    """A method's fit, labelled by the years and ages of its record."""

    record: xr.Dataset
    fit: AssessmentFit
    fbar_ages: range

    @property
    def is_by_age(self) -> bool:
        return self.fit.numbers is not None

    @property
    def stock(self) -> xr.Dataset:
        """The record, with `numbers` and `fishing_mortality` if the method has ages."""
        names = ESTIMATES if self.is_by_age else ()
        return self.record.assign({n: (("year", "age"), getattr(self.fit, n)) for n in names})

    def totals(self) -> pd.DataFrame:
        """The stock's quantities by year."""
        table = pd.DataFrame(index=pd.Index(self.record.year.values, name="year"))
        if self.is_by_age:
            table = totals(self.stock, self.fbar_ages)
        return table.assign(**self.fit.series)

    def residuals(self) -> dict[str, xr.DataArray]:
        """The method's own, or else those of each survey as a multiple of the numbers at age."""
        stock, residuals = self.stock, {}
        for name, values in self.fit.residuals.items():
            table = xr.DataArray(values, [stock.year, stock.age][: values.ndim])
            residuals[name] = table.dropna("age", how="all") if values.ndim > 1 else table
        if residuals or not self.is_by_age:
            return residuals
        surveys = filter(None, (calibrate_survey(stock, name) for name in surveys_by_age(stock)))
        return {survey.name: survey.residuals for survey in surveys} or {
            "F against a separable model": _separable_residuals(stock.fishing_mortality)
        }


def _separable_residuals(fishing: xr.DataArray) -> xr.DataArray:
    """The residuals of log F from a year effect and an age effect."""
    left = xr.apply_ufunc(np.log, fishing.where(fishing > 0))
    for _ in range(50):
        left = left - left.mean("year")
        left = left - left.mean("age")
    return left


def _fitted(method: Assessment, record: xr.Dataset, fbar_ages: range) -> FittedStock:
    data = stock_data(record, fbar_ages)
    if not isinstance(method, Xsa):  # XSA is tuned to weights only if told to, and as they stand.
        data = with_surveys_in_numbers(data)
    return FittedStock(record, method._fit_all_years(data), fbar_ages)


def fit_stock(
    method: Assessment, record: xr.Dataset, fbar_ages: range | None, notes: list[str]
) -> FittedStock:
    """Fit a method, and choose the ages of mean F from that fit unless they are stated."""
    if fbar_ages is not None:
        return _fitted(method, record, choose_fbar_ages(record, fbar_ages, notes))
    fitted = _fitted(method, record, ages_of(record)[:-1])
    if not fitted.is_by_age:
        return fitted
    fbar_ages = choose_fbar_ages(fitted.stock, None, notes)
    if "fbar" in fitted.fit.series:  # The method's own mean F was over the wrong ages.
        return _fitted(method, record, fbar_ages)
    return FittedStock(record, fitted.fit, fbar_ages)


@dataclass(frozen=True)
class Retrospective:
    full: pd.DataFrame
    """The totals by year from all of the data."""
    peels: dict[int, pd.DataFrame]
    """The same from the data up to each earlier year."""
    failed: list[int]
    """The last years of the peels that gave no fit."""

    @property
    def quantities(self) -> list[str]:
        """The size of the stock, its fishing and any recruits, as the method measures them."""
        by_age = [name for name in ("ssb", "fbar", "recruits") if name in self.full]
        return by_age or [name for name in self.full.columns if name != "catch"]

    def mohns_rho(self) -> "pd.Series[float]":
        """The mean relative error of each peel's last year, against the full fit (Mohn 1999)."""
        last = pd.DataFrame({year: peel.loc[year] for year, peel in self.peels.items()}).T
        errors = last / self.full.where(self.full > 0) - 1
        return errors[self.quantities].astype(float).mean()

    def table(self) -> pd.DataFrame:
        fits = {int(self.full.index[-1]): self.full, **self.peels}
        return pd.concat(fits, names=["last_year"])[self.quantities].reset_index()


def _retrospective(method: Assessment, fitted: FittedStock, count: int) -> Retrospective:
    """Refit without the last year, the last two, and so on, while enough years remain."""
    peels, failed = {}, []
    for year in years_of(fitted.record)[FEWEST_YEARS - 1 : -1][::-1][:count]:
        peeled = fitted.record.sel(year=slice(year))
        try:
            peels[year] = _fitted(method, peeled, fitted.fbar_ages).totals()
        except NoFitError:
            failed.append(year)
    return Retrospective(fitted.totals(), peels, failed)


def _residual_table(residuals: dict[str, xr.DataArray]) -> pd.DataFrame:
    series = [
        table.to_series().dropna().rename("residual").reset_index().assign(survey=name)
        for name, table in residuals.items()
    ]
    columns = ["survey", "year", "age", "residual"]
    return pd.concat(series).reindex(columns=columns).astype({"age": "Int64"})


@dataclass(frozen=True)
class AssessedStock:
    """The result of `mse assess`."""

    fitted: FittedStock
    retrospective: Retrospective
    notes: list[str]

    def _mohns_rho(self) -> dict[str, float]:
        """Empty for a sequential fit, whose rho is zero however wrong the method is."""
        if self.fitted.fit.is_sequential or not self.retrospective.peels:
            return {}
        return {str(name): rho for name, rho in self.retrospective.mohns_rho().items()}

    def _retrospective_notes(self) -> list[str]:
        peels, failed, lines = self.retrospective.peels, self.retrospective.failed, []
        if rho := self._mohns_rho():
            values = (f"{figures.label_of(name).phrase} {rho[name]:+.3f}" for name in rho)
            lines.append(f"Mohn's rho over {len(peels)} peels: {', '.join(values)}.")
        elif peels:
            lines.append("Later data never revise such a year, so there is no Mohn's rho.")
        if failed:
            lines.append(f"The peels to {spans(failed)} gave no fit, and are left out.")
        return lines

    def _units(self) -> str:
        fitted = self.fitted
        if fitted.is_by_age:
            return (
                f", ages {spans(ages_of(fitted.record))}+. Recruits are thousands, fbar is over "
                f"ages {spans(fitted.fbar_ages)}, and the rest is tonnes."
            )
        names = [name for name in fitted.fit.series if figures.label_of(name).units == "tonnes"]
        return f". In tonnes: {', '.join(names)}." if names else "."

    def summary(self) -> str:
        record = self.fitted.record
        recent = self.retrospective.full.tail(_YEARS_SHOWN).reset_index()
        formats = ["{}".format, *(figures.label_of(n).style.format for n in recent.columns[1:])]
        paragraphs = [
            f"{printable(record.title)}\nYears {spans(years_of(record))}{self._units()}",
            recent.to_string(index=False, formatters=formats, col_space=11),
            listed([self.fitted.fit.description, *self._retrospective_notes(), *self.notes]),
        ]
        return "\n\n".join(paragraphs) + "\n"

    def files(self) -> dict[str, bytes]:
        """The tables and figures that the method can fill, by file name."""
        fitted, retrospective, stock = self.fitted, self.retrospective, self.fitted.stock
        tables = {n: year_by_age(stock[n]) for n in ("numbers", "fishing_mortality") if n in stock}
        tables["summary"] = retrospective.full.reset_index()
        shown = [n for n in ("ssb", "fbar", "recruits", "catch") if fitted.is_by_age]
        plots = {
            "stock": figures.stock_figure(retrospective.full[shown or list(fitted.fit.series)])
        }
        if residuals := fitted.residuals():
            tables["residuals"] = _residual_table(residuals)
            plots["residuals"] = figures.residual_figure(residuals)
        for name, columns in fitted.fit.tables.items():
            tables[name] = pd.DataFrame(dict(columns)).dropna()
        if retrospective.peels:
            tables["retrospective"] = retrospective.table()
            plots["retrospective"] = figures.retrospective_figure(
                retrospective.full[retrospective.quantities], retrospective.peels, self._mohns_rho()
            )
        return {
            **{f"{name}.csv": csv_bytes(table) for name, table in tables.items()},
            **{f"{name}.png": png_of(plot) for name, plot in plots.items()},
            "summary.txt": self.summary().encode(),
        }


def assess(
    source: DataSource, choice: MethodChoice, fbar_ages: range | None = None, peels: int = 5
) -> AssessedStock:
    notes: list[str] = []
    record = since_last_gap(read_record(source, notes).drop_vars(ESTIMATES, errors="ignore"), notes)
    if source.plus_group is not None:
        record = with_plus_group(record, source.plus_group)
    method, fit_notes = choice.method(record), list[str]()
    try:
        fitted = fit_stock(method, record, fbar_ages, fit_notes)
    except NoFitError as error:
        raise UserError(str(error)) from None
    retrospective = _retrospective(method, fitted, peels)
    if fbar_ages is not None and "fbar" not in retrospective.full:
        raise UserError(
            f"--fbar-ages has no effect on {method.name}, which has no ages. Remove it."
        )
    if fitted.is_by_age and (advised := oldest_always_caught(record)) < ages_of(record)[-1]:
        notes.append(f"The old ages have no catch in some years. Consider --plus-group {advised}.")
    estimated = retrospective.full[retrospective.quantities].dropna().index
    if missing := set(years_of(record)) - set(estimated):
        notes.append(f"There is no estimate for {spans(missing)}.")
    return AssessedStock(fitted, retrospective, notes + fit_notes)
