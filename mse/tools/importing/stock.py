"""`mse import`: writes a real stock as a scenario, with its history and its assumptions."""

import os
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import xarray as xr

from mse.errors import ScenarioError, UserError
from mse.files.lowestoft.roles import ESTIMATES
from mse.files.writing import csv_bytes, write_files
from mse.files.yaml_writing import inline_yaml
from mse.scenario.loading import load
from mse.scenario.scenario import Scenario
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.record import (
    BIOLOGY,
    DataSource,
    ages_of,
    choose_fbar_ages,
    totals,
    years_of,
)
from mse.tools.importing.assumptions import (
    DAYS_FOR_F_OF_ONE,
    DAYS_OF_A_VESSEL,
    ImportedSurvey,
    StatedPoints,
    biomass_points,
    continue_surveys,
    note_long_run,
    recent_biology,
    recent_fleet,
    simulated_fmsy,
)
from mse.tools.importing.past import PastEstimates, PublishedFiles, find_past
from mse.tools.importing.recruitment import (
    RecruitmentFit,
    fit_recruitment,
    recruit_pairs,
    recruitment_figure,
)
from mse.tools.output import listed, png_of, printable, rounded, year_by_age

SCENARIO = "scenario.yaml"
_FILLERS = ("and", "in", "of", "the")
_LAG = 2
_CATCH_SIGMA = 0.1
_SHORTCUT = {"method": "shortcut", "sigma": 0.2, "autocorrelation": 0.5}


def slug(text: str) -> str:
    """A name that is safe in a file's name and in a setting's path."""
    words = [word for word in re.findall(r"[a-z0-9]+", text.lower()) if word not in _FILLERS]
    return "_".join(words[:3])[:40]


@dataclass(frozen=True)
class HistoryFiles:
    """The tables of a stock's real record, up to the year before the run."""

    tables: dict[str, str]
    """The file for each key of the stock's `history`."""
    surveys: dict[str, str]
    files: dict[str, bytes]


def _history_files(
    stock: xr.Dataset, surveys: Mapping[str, ImportedSurvey], notes: list[str]
) -> HistoryFiles:
    files = {}

    def kept(name: str, table: xr.DataArray) -> str:
        files[path := f"history/{name}.csv"] = csv_bytes(year_by_age(table.isel(year=slice(-1))))
        return path

    names = []
    if stock.landings_numbers[:-1].notnull().any():
        names += ["landings_numbers", "landings_weight"]
        if (stock.discards_numbers[:-1] > 0).any():
            names += ["discards_numbers", "discards_weight"]
    else:
        notes.append("The landings at age are known only for the last year, so none are kept.")
    tables = {"weight": kept("weight", stock.stock_weight)}
    tables |= {name: kept(name, stock[name]) for name in (*names, *BIOLOGY, *ESTIMATES)}
    indices = {
        name: kept(f"survey_{number}_{slug(name)}".rstrip("_"), survey.values)
        for number, (name, survey) in enumerate(surveys.items(), 1)
    }
    return HistoryFiles(tables, indices, files)


def _scenario_text(**parts: Any) -> str:
    environment = jinja2.Environment(
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["yaml"] = inline_yaml
    template = (
        files("mse.tools.importing").joinpath("scenario.yaml.jinja").read_text(encoding="utf-8")
    )
    return environment.from_string(template).render(parts)


@dataclass(frozen=True)
class ImportOptions:
    """The options of `mse import` that shape the scenario."""

    name: str | None = None
    years: int = 20
    fbar_ages: range | None = None
    recent_years: int = 5
    recruitment: str = "hockey_stick"
    recruitment_from: int | None = None
    recruitment_lag: int | None = None
    points: StatedPoints = field(default_factory=StatedPoints)


@dataclass(frozen=True)
class ImportedStock:
    summary: str
    files: dict[str, bytes]


def _recruitment(fit: RecruitmentFit, lag: int, by_year: pd.DataFrame) -> dict[str, object]:
    settings = fit.settings() | {"lag": lag}
    if lag > 1:
        settings["ssb_before"] = [rounded(ssb, 7) for ssb in by_year.ssb.iloc[-lag:-1]]
    return settings


def _assessment(
    past: PastEstimates, surveys: Mapping[str, ImportedSurvey], notes: list[str]
) -> dict[str, Any]:
    """The regimes' assessment: XSA if it fits and one of its surveys continues, else a shortcut."""
    names = [name for name in (past.xsa and past.xsa.surveys) or () if name in surveys]
    if past.xsa is None or not any(surveys[name].continues for name in names):
        lack = "no survey by age that goes on and gives XSA a fit" if surveys else "no survey"
        notes.append(
            f"There is {lack}, so the regimes see the true stock with an assumed error: a sigma "
            f"of {_SHORTCUT['sigma']} and an autocorrelation of {_SHORTCUT['autocorrelation']}."
        )
        return _SHORTCUT
    notes.append(
        "The regimes assess the stock by XSA every year, from the real record and the simulated "
        f"one. The numbers landed at age have an assumed error, with a sigma of {_CATCH_SIGMA}."
    )
    settings = past.xsa.model_dump(exclude_unset=True, exclude={"surveys"})
    by_age = [name for name, survey in surveys.items() if "age" in survey.values.dims]
    return {"method": "xsa", **({} if names == by_age else {"surveys": names}), **settings}


def _loaded(text: str, tables: Mapping[str, bytes]) -> Scenario:
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), {SCENARIO: text.encode(), **tables}, (), overwrite=False)
        try:
            return load(Path(folder, SCENARIO))
        except ScenarioError as error:
            faults = [p.message.replace(f"{folder}{os.sep}", "") for p in error.problems]
            raise UserError(
                f"These files give a scenario that cannot run:\n{listed(faults)}\n"
                "Mend them, or leave out the years at fault with --first-year or --last-year."
            ) from None


def _summary(title: str, by_year: pd.DataFrame, notes: list[str]) -> str:
    last = by_year.iloc[-1]
    return (
        f"{title}\nIn {last.name}, SSB was {last.ssb:,.0f} t and mean F was {last.fbar:.3f}."
        f"\n\nWhat was assumed, with the options that change it:\n{listed(notes)}\n"
    )


def import_stock(
    source: DataSource, published: PublishedFiles, method: MethodChoice, options: ImportOptions
) -> ImportedStock:
    notes: list[str] = []
    past = find_past(source, published, method, options.fbar_ages, notes)
    stock, years, ages = past.stock, years_of(past.stock), ages_of(past.stock)
    fbar_ages = choose_fbar_ages(stock, options.fbar_ages or past.fbar_ages, notes)
    by_year, managed_from = totals(stock, fbar_ages), years[-1] + _LAG
    notes.append(
        f"Age {ages[-1]} is a plus group. The run starts by repeating {years[-1]}, with its "
        "numbers and F taken as exact, and its catch and surveys simulated. The rules apply from "
        f"{managed_from}."
    )
    biology = recent_biology(stock, options.recent_years, notes)
    fleet = recent_fleet(stock, fbar_ages, options.recent_years, notes)

    lag = options.recruitment_lag
    if lag is None:
        lag = ages[0]
        notes.append(f"The lag from SSB to recruits is their age, {lag} (--recruitment-lag).")
    pairs = recruit_pairs(by_year, lag, options.recruitment_from)
    recruitment = fit_recruitment(options.recruitment, pairs)
    notes += recruitment.remarks()

    surveys = continue_surveys(stock, notes)
    history, title = _history_files(stock, surveys, notes), printable(stock.title).strip()
    text_with = partial(
        _scenario_text,
        title=title,
        name=options.name or slug(title.partition("(")[0]) or "stock",
        years={
            "first": years[-1],
            "last": managed_from + options.years - 1,
            "managed_from": managed_from,
        },
        ages=ages,
        fbar_ages=fbar_ages,
        initial_numbers=[rounded(number, 7) for number in stock.numbers.values[-1]],
        biology=biology,
        recruitment=_recruitment(recruitment, lag, by_year),
        catch_sigma=_CATCH_SIGMA,
        surveys=surveys,
        first_year=years[0],
        history=history,
        fleet=fleet,
        days_for_f_of_one=DAYS_FOR_F_OF_ONE,
        days_of_a_vessel=DAYS_OF_A_VESSEL,
        assessment=_assessment(past, surveys, notes),
    )
    points = biomass_points(options.points, fit_recruitment("hockey_stick", pairs), notes)
    points["fmsy"] = options.points.fmsy or simulated_fmsy(
        _loaded(text_with(points=points), history.files), notes
    )
    text = text_with(points=points)
    note_long_run(_loaded(text, history.files), by_year.ssb.max(), notes)
    summary = _summary(title, by_year, notes)
    files = {
        SCENARIO: text.encode(),
        "assumptions.txt": summary.encode(),
        "recruitment.png": png_of(recruitment_figure(recruitment)),
    }
    return ImportedStock(summary, files | history.files)
