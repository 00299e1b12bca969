"""All that `mse import` works out, and the files that it makes of it."""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from mse.errors import ScenarioError, UserError
from mse.files.writing import write_files
from mse.scenario.loading import load
from mse.scenario.scenario import Scenario
from mse.tools.assessing.figures import png_of
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.output import listed, printable
from mse.tools.assessing.record import Selection, ages_of, years_of
from mse.tools.assessing.totals import choose_fbar_ages, totals
from mse.tools.importing.figure import recruitment_figure
from mse.tools.importing.history import history_of, slug
from mse.tools.importing.past import Past, find_past
from mse.tools.importing.points import StatedPoints, biomass_points, note_long_run, simulated_fmsy
from mse.tools.importing.published import Published
from mse.tools.importing.recent import (
    DAYS_FOR_F_OF_ONE,
    DAYS_OF_A_VESSEL,
    recent_biology,
    recent_fleet,
)
from mse.tools.importing.recruitment import RecruitmentFit, fit_recruitment, recruit_pairs
from mse.tools.importing.surveys import Survey, continue_surveys
from mse.tools.importing.writing import rounded, scenario_text

SCENARIO = "scenario.yaml"
_LAG = 2
_CATCH_SIGMA = 0.1
_SHORTCUT = {"method": "shortcut", "sigma": 0.2, "autocorrelation": 0.5}


@dataclass(frozen=True)
class Choices:
    """What the user has said about the scenario."""

    name: str | None = None
    years: int = 20
    fbar_ages: range | None = None
    recent_years: int = 5
    recruitment: str = "hockey_stick"
    recruitment_from: int | None = None
    recruitment_lag: int | None = None
    points: StatedPoints = field(default_factory=StatedPoints)


@dataclass(frozen=True)
class Imported:
    summary: str
    files: dict[str, bytes]


def _recruitment(fit: RecruitmentFit, lag: int, by_year: pd.DataFrame) -> dict[str, object]:
    settings = fit.settings() | {"lag": lag}
    if lag > 1:
        settings["ssb_before"] = [rounded(ssb, 7) for ssb in by_year.ssb.iloc[-lag:-1]]
    return settings


def _assessment(past: Past, surveys: Mapping[str, Survey], notes: list[str]) -> dict[str, Any]:
    """XSA, if it fits the real record and one of its surveys goes on."""
    names = [name for name in (past.xsa and past.xsa.surveys) or () if name in surveys]
    if past.xsa is None or not any(surveys[name].goes_on for name in names):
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
    selection: Selection, published: Published, method: MethodChoice, choices: Choices
) -> Imported:
    notes: list[str] = []
    past = find_past(selection, published, method, notes)
    stock, years, ages = past.stock, years_of(past.stock), ages_of(past.stock)
    fbar_ages = choose_fbar_ages(stock, choices.fbar_ages, notes)
    by_year, managed_from = totals(stock, fbar_ages), years[-1] + _LAG
    notes.append(
        f"Age {ages[-1]} is a plus group. The run starts by repeating {years[-1]}, with its "
        "numbers and F taken as exact, and its catch and surveys simulated. The rules apply from "
        f"{managed_from}."
    )
    biology = recent_biology(stock, choices.recent_years, notes)
    fleet = recent_fleet(stock, fbar_ages, choices.recent_years, notes)

    lag = choices.recruitment_lag
    if lag is None:
        lag = ages[0]
        notes.append(f"The lag from SSB to recruits is their age, {lag} (--recruitment-lag).")
    pairs = recruit_pairs(by_year, lag, choices.recruitment_from)
    recruitment = fit_recruitment(choices.recruitment, pairs)
    notes += recruitment.remarks()

    surveys = continue_surveys(stock, notes)
    history, title = history_of(stock, surveys, notes), printable(stock.title).strip()
    text_with = partial(
        scenario_text,
        title=title,
        name=choices.name or slug(title.partition("(")[0]) or "stock",
        years={
            "first": years[-1],
            "last": managed_from + choices.years - 1,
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
    points = biomass_points(choices.points, fit_recruitment("hockey_stick", pairs), notes)
    points["fmsy"] = choices.points.fmsy or simulated_fmsy(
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
    return Imported(summary, files | history.files)
