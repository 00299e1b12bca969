"""`mse assess`: a method's fit to a real stock, its retrospective analysis, and their files."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from management_model.assessments.base import Assessment, AssessmentFit, NoFitError
from management_model.assessments.sam import Sam
from management_model.assessments.xsa import Xsa
from mse.errors import UserError
from mse.files.lowestoft.dataset import spans
from mse.files.lowestoft.roles import ESTIMATES
from mse.files.writing import csv_bytes
from mse.files.yaml_writing import yaml_text
from mse.tools.assessing import figures
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.record import (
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
from mse.tools.assessing.retrospective import Retrospective, peeled_by_fleet, peeled_by_year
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

    def intervals(self) -> pd.DataFrame:
        """By year, for each total that has a standard error: that, and limits at two of them."""
        totals, columns = self.totals(), {}
        for name in totals.columns.intersection(list(self.fit.log_errors)):
            errors = self.fit.log_errors[name]
            columns[f"{name}_low"] = totals[name] * np.exp(-2 * errors)
            columns[f"{name}_high"] = totals[name] * np.exp(2 * errors)
            columns[f"{name}_log_se"] = pd.Series(errors, totals.index)
        return pd.DataFrame(columns, totals.index)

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


def _fitted(
    method: Assessment, record: xr.Dataset, fbar_ages: range, whole: xr.Dataset | None = None
) -> FittedStock:
    """`whole` is the record that this one was peeled from, which the settings were written for."""
    data = stock_data(record, fbar_ages)
    if whole is not None:
        data = replace(data, facts=stock_data(whole, fbar_ages).facts)
    if not isinstance(method, Xsa | Sam):  # These take a survey as it stands, as the originals do.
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
    if "fbar" in {*fitted.fit.series, *fitted.fit.log_errors}:  # These were over the wrong ages.
        return _fitted(method, record, fbar_ages)
    return FittedStock(record, fitted.fit, fbar_ages)


def _retrospective(method: Assessment, fitted: FittedStock, count: int) -> Retrospective:
    peels, failed = {}, []
    peeled = peeled_by_fleet if isinstance(method, Sam) else peeled_by_year
    for record in peeled(fitted.record, count):
        year = years_of(record)[-1]
        try:
            peels[year] = _fitted(method, record, fitted.fbar_ages, fitted.record).totals()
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


def _in_words(rho: Mapping[str, float]) -> str:
    return ", ".join(f"{figures.label_of(name).phrase} {value:+.3f}" for name, value in rho.items())


@dataclass(frozen=True)
class AssessedStock:
    """The result of `mse assess`."""

    fitted: FittedStock
    retrospective: Retrospective
    notes: list[str]
    settings: Mapping[str, Any] | None = None
    """Those of a `model.cfg`, in our own words."""

    def _mohns_rho(self, years_back: int = 0) -> dict[str, float]:
        """Empty for a sequential fit, whose rho is zero however wrong the method is."""
        if self.fitted.fit.is_sequential or not self.retrospective.peels:
            return {}
        return {str(name): rho for name, rho in self.retrospective.mohns_rho(years_back).items()}

    def _retrospective_notes(self) -> list[str]:
        peels, failed, lines = self.retrospective.peels, self.retrospective.failed, []
        without_catch = int(
            self.fitted.record.catch_numbers.notnull().any("age")[::-1].argmax("year")
        )
        if rho := self._mohns_rho():
            lines.append(f"Mohn's rho over {len(peels)} peels: {_in_words(rho)}.")
            if without_catch:
                earlier = _in_words(self._mohns_rho(without_catch))
                lines[-1] += f" In each peel's last year with a catch, it is: {earlier}."
        elif peels:
            lines.append("Later data never revise such a year, so there is no Mohn's rho.")
        if failed:
            lines.append(f"The peels to {spans(failed)} gave no fit, and are left out.")
        return lines

    def _interval_notes(self) -> list[str]:
        last, parts = self.fitted.intervals().iloc[-1], []
        for name in self.retrospective.quantities:
            if f"{name}_low" in last:
                label = figures.label_of(name)
                low, high = (label.style.format(last[f"{name}_{end}"]) for end in ("low", "high"))
                parts.append(f"{label.phrase} {low} to {high}")
        return [f"The 95% limits in {last.name} are: {', '.join(parts)}."] if parts else []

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
        record, fit = self.fitted.record, self.fitted.fit
        remarks = [*fit.warnings, fit.description, *self._interval_notes()]
        recent = self.retrospective.full.tail(_YEARS_SHOWN).reset_index()
        formats = ["{}".format, *(figures.label_of(n).style.format for n in recent.columns[1:])]
        paragraphs = [
            f"{printable(record.title)}\nYears {spans(years_of(record))}{self._units()}",
            recent.to_string(index=False, formatters=formats, col_space=11, na_rep=""),
            listed([*remarks, *self._retrospective_notes(), *self.notes]),
        ]
        return "\n\n".join(paragraphs) + "\n"

    def files(self) -> dict[str, bytes]:
        """The tables and figures that the method can fill, by file name."""
        fitted, retrospective, stock = self.fitted, self.retrospective, self.fitted.stock
        tables = {n: year_by_age(stock[n]) for n in ("numbers", "fishing_mortality") if n in stock}
        for name in [name for name in tables if name in fitted.fit.log_errors]:
            tables[f"{name}_log_se"] = year_by_age(
                stock[name].copy(data=fitted.fit.log_errors[name])
            )
        intervals = fitted.intervals()
        tables["summary"] = retrospective.full.join(intervals).reset_index()
        shown = [n for n in ("ssb", "fbar", "recruits", "catch") if fitted.is_by_age]
        totals = retrospective.full[shown or list(fitted.fit.series)]
        plots = {"stock": figures.stock_figure(totals, intervals)}
        if residuals := fitted.residuals():
            tables["residuals"] = _residual_table(residuals)
            plots["residuals"] = figures.residual_figure(residuals)
        for name, columns in fitted.fit.tables.items():
            tables[name] = pd.DataFrame(dict(columns))
        if retrospective.peels:
            tables["retrospective"] = retrospective.table()
            plots["retrospective"] = figures.retrospective_figure(
                retrospective.full[retrospective.quantities], retrospective.peels, self._mohns_rho()
            )
        return {
            **{f"{name}.csv": csv_bytes(table) for name, table in tables.items()},
            **{f"{name}.png": png_of(plot) for name, plot in plots.items()},
            **({"settings.yaml": yaml_text(self.settings).encode()} if self.settings else {}),
            "summary.txt": self.summary().encode(),
        }


def assess(
    source: DataSource, choice: MethodChoice, fbar_ages: range | None = None, peels: int = 5
) -> AssessedStock:
    notes: list[str] = []
    choice = choice.beside(source.path, notes)
    record = read_record(source, notes, over_surveys=choice.is_sam).drop_vars(
        ESTIMATES, errors="ignore"
    )
    if not choice.is_sam:
        record = since_last_gap(record, notes)
    if source.plus_group is not None:
        record = with_plus_group(record, source.plus_group)
    method, fit_notes = choice.method(record), list[str]()
    try:
        fitted = fit_stock(method, record, fbar_ages or choice.fbar_ages(record), fit_notes)
    except NoFitError as error:
        raise UserError(str(error)) from None
    retrospective = _retrospective(method, fitted, peels)
    if fbar_ages is not None and "fbar" not in retrospective.full:
        raise UserError(
            f"--fbar-ages has no effect on {method.name}, which has no ages. Remove it."
        )
    follows_cohorts = fitted.is_by_age and not choice.is_sam
    if follows_cohorts and (advised := oldest_always_caught(record)) < ages_of(record)[-1]:
        notes.append(f"The old ages have no catch in some years. Consider --plus-group {advised}.")
    estimated = retrospective.full[retrospective.quantities].dropna().index
    if missing := set(years_of(record)) - set(estimated):
        notes.append(f"There is no estimate for {spans(missing)}.")
    return AssessedStock(fitted, retrospective, notes + fit_notes, choice.translated(record))
