"""The future of an imported stock: its biology, its fleet, its surveys and its reference points."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mse.errors import UserError
from mse.files.lowestoft.dataset import spans
from mse.scenario.scenario import Scenario
from mse.tools.assessing.record import (
    BIOLOGY,
    SurveyCalibration,
    calibrate_survey,
    holds_weights,
    implied_catch,
    surveys_by_age,
    years_of,
)
from mse.tools.importing.recruitment import RecruitmentFit
from mse.tools.output import rounded
from mse.tools.refpoints.base_year import BaseYear
from mse.tools.refpoints.findings import reference_points
from operating_model.interface.numerics.arrays import Array, divide

DAYS_FOR_F_OF_ONE = 1000
DAYS_OF_A_VESSEL = 200
_LEAST_CAPACITY = 2  # As a mean F, and as a multiple of the planned one.
_NOTABLE_MISFIT = 0.1

AgeValues = float | list[float]
YearlyValues = AgeValues | dict[int, AgeValues]
"""A parameter as it is written: one value, or values from certain years on."""


def _value(values: Array | float, digits: int) -> AgeValues:
    listed = [rounded(value, digits) for value in np.ravel(values)]
    return listed[0] if len(set(listed)) == 1 else listed


def _steps(year: int, first: Array | float, later: Array | float) -> YearlyValues:
    """One value for the first year, with the digits to repeat the assessment, and one for later."""
    if np.allclose(first, later, rtol=1e-7, atol=0):
        return _value(first, 7)
    return {year: _value(first, 7), year + 1: _value(later, 4)}


def recent_biology(stock: xr.Dataset, count: int, notes: list[str]) -> dict[str, YearlyValues]:
    """Biology as in the last year and then as recent means, without keys at their defaults."""
    years = years_of(stock)

    def steps(name: str) -> YearlyValues:
        table = stock[name].values
        return _steps(years[-1], table[-1], table[-count:].mean(axis=0))

    biology = {"weight": steps("stock_weight"), "landings_weight": steps("landings_weight")}
    if (stock.discards_numbers[-count:] > 0).any():
        biology["discards_weight"] = steps("discards_weight")
    if biology["landings_weight"] == biology["weight"]:
        del biology["landings_weight"]
    biology |= {name: steps(name) for name in BIOLOGY}
    notes.append(
        f"From {years[-1] + 1} on, weights, maturity and natural mortality are the means of "
        f"{spans(years[-count:])}, and do not vary (--recent-years)."
    )
    return {key: value for key, value in biology.items() if value or "before" not in key}


@dataclass(frozen=True)
class ImportedFleet:
    """One fleet that stands for the whole fishery. Its days are a measure of mean F."""

    vessels: int
    days: YearlyValues
    catch: dict[str, YearlyValues]
    fbar: float
    """Its planned mean F from the second year on."""


def _discarded(stock: xr.Dataset, otherwise: Array | float) -> Array:
    """(age,): the share of the catch that was discarded in these years."""
    discards, catch = stock.discards_numbers.sum("year"), stock.catch_numbers.sum("year")
    return divide(discards.values, catch.values, otherwise)


def _note_misfit(stock: xr.Dataset, notes: list[str]) -> None:
    last = stock.isel(year=-1)
    implied = float(implied_catch(last).sum())
    reported = float((last.catch_numbers * last.catch_weight).sum(skipna=False))
    if abs(implied - reported) > _NOTABLE_MISFIT * reported:
        notes.append(
            f"The numbers and F of {int(last.year)} give a catch of {implied:,.0f} t, where the "
            f"files have {reported:,.0f} t. The run follows the numbers and F."
        )


def recent_fleet(
    stock: xr.Dataset, fbar_ages: range, count: int, notes: list[str]
) -> ImportedFleet:
    year, fbar = years_of(stock)[-1], stock.fishing_mortality.sel(age=list(fbar_ages)).mean("age")
    recent = stock.sel(year=fbar > 0).isel(year=slice(-count, None))
    if not recent.sizes["year"]:
        raise UserError(f"The ages {spans(fbar_ages)} are never fished. Choose other --fbar-ages.")
    mean_f, recent_fbar = (
        recent.fishing_mortality.values.mean(axis=0),
        float(fbar[fbar > 0][-count:].mean()),
    )
    patterns = [mean_f / recent_fbar] * 2
    if fbar[-1] > 0:
        patterns[0] = stock.fishing_mortality.values[-1] / float(fbar[-1])
    catch = {
        "catchability": _steps(year, *(p.max() / DAYS_FOR_F_OF_ONE for p in patterns)),
        "selectivity": _steps(year, *(p / p.max() for p in patterns)),
    }
    if (discarded := _discarded(recent, 0)).any():
        catch["discards"] = _steps(year, _discarded(stock.isel(year=[-1]), discarded), discarded)
    days = DAYS_FOR_F_OF_ONE * float(fbar[-1]), DAYS_FOR_F_OF_ONE * recent_fbar
    vessels = math.ceil(_LEAST_CAPACITY * max(DAYS_FOR_F_OF_ONE, *days) / DAYS_OF_A_VESSEL)
    notes.append(
        "One fleet takes the whole catch, with the selectivity and any discards of "
        f"{spans(recent.year.values)}. Without a quota it keeps those years' mean F, "
        f"{recent_fbar:.3f}. Under one it takes exactly its quota of landings, up to a mean F of "
        f"{vessels * DAYS_OF_A_VESSEL / DAYS_FOR_F_OF_ONE:g}. It has no prices or costs."
    )
    if mean_f[-1] == 0:
        notes.append("The plus group is not fished, so it is a refuge. Consider --plus-group.")
    _note_misfit(stock, notes)
    return ImportedFleet(vessels, _steps(year, *days), catch, recent_fbar)


_MEASURES = {"ssb": "SSB, going by its name", "biomass": "the biomass of all ages"}
_LEAST_SIGMA = 0.1
_LONGEST_PAUSE = 1  # A survey that is overdue by more years than this has ended.


@dataclass(frozen=True)
class ImportedSurvey:
    """A simulated survey that continues a real one, on its scale and with its noise."""

    settings: dict[str, Any]
    values: xr.DataArray

    @property
    def continues(self) -> bool:
        return "last_year" not in self.settings


def _shared_variance(residuals: xr.DataArray) -> float:
    """The mean covariance between ages, which is the variance of a year's effect on them all."""
    if "age" not in residuals.dims:
        return 0.0
    counts = residuals.count("age")
    products = float((residuals.sum("age") ** 2 - (residuals**2).sum("age")).sum())
    return max(0.0, products / max(1, int((counts * (counts - 1)).sum())))


def _written(values: xr.DataArray, digits: int, **others: float) -> Any:
    if "age" not in values.dims:
        return rounded(float(values), digits)
    by_age = zip(values.age.values.tolist(), values.values, strict=True)
    return {age: rounded(value, digits) for age, value in by_age} | others


def _schedule(taken: list[int], last_year: int) -> dict[str, int]:
    """A survey's future years: at its latest interval, unless it has lapsed."""
    every = int(np.diff(taken[-3:]).min())
    if last_year - taken[-1] > every + _LONGEST_PAUSE:
        return {"last_year": taken[-1]}
    return {"first_year": taken[-1], "every": every} if every > 1 else {}


def _continued(survey: SurveyCalibration, last_year: int) -> ImportedSurvey:
    shared = _shared_variance(survey.residuals)
    own = (survey.residuals.var("year", ddof=1) - shared).clip(min=_LEAST_SIGMA**2)
    mean = xr.apply_ufunc(np.exp, survey.log_ratios.mean("year") + (own + shared) / 2)
    settings = {
        "measures": survey.measures,
        "start": survey.start,
        "end": survey.end,
        "catchability": _written(mean, 4),
        "sigma": _written(own**0.5, 2, default=0),
    }
    if year_sigma := round(shared**0.5, 2):
        settings["year_sigma"] = year_sigma
    taken = survey.values.dropna("year", how="all").year.values.tolist()
    return ImportedSurvey(settings | _schedule(taken, last_year), survey.values)


def continue_surveys(stock: xr.Dataset, notes: list[str]) -> dict[str, ImportedSurvey]:
    surveys, unusable = {}, []
    for name, by_age in surveys_by_age(stock).items():
        if (by_age and holds_weights(name)) or (found := calibrate_survey(stock, name)) is None:
            unusable.append(name)
            continue
        surveys[name] = _continued(found, years_of(stock)[-1])
        if not by_age:
            notes.append(f"{name} is taken to be an index of {_MEASURES[found.measures]}.")
    if continuing := [name for name, survey in surveys.items() if survey.continues]:
        notes.append(
            "These surveys go on, in proportion to the stock, with the mean catchability and the "
            f"scatter of their past: {', '.join(continuing)}."
        )
    if ended := [name for name in surveys if name not in continuing]:
        notes.append(f"These have ended, and are only in the history: {', '.join(ended)}.")
    if unusable:
        notes.append(
            f"These are too short, or of weight at age, and are left out: {', '.join(unusable)}."
        )
    return surveys


BPA_OVER_BLIM = 1.4  # exp(1.645 x 0.2), for an error of 0.2 in log SSB.
_NOTABLE_GROWTH = 1.5
_BASES = {
    "Fmsy": "the F with the highest landings at equilibrium",
    "Fmsy simulated": "the constant F with the highest simulated landings",
    "Fp05": "the highest constant F with a simulated risk to Blim of at most 5%",
    "F40%": "F40%, since the yield per recruit has no peak before recruitment fails",
}


@dataclass(frozen=True)
class StatedPoints:
    blim: float | None = None
    btrigger: float | None = None
    fmsy: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not 0 < value < np.inf:
                raise UserError(f"--{name} must be a number above zero.")
        if self.blim and self.btrigger and self.btrigger < self.blim:
            raise UserError("--btrigger cannot be below --blim.")


def biomass_points(
    stated: StatedPoints, hockey_stick: RecruitmentFit, notes: list[str]
) -> dict[str, float]:
    blim, btrigger = stated.blim, stated.btrigger
    if blim is None:
        blim, basis = hockey_stick.scale, "the breakpoint of a hockey stick"
        if btrigger is not None:
            blim, basis = btrigger / BPA_OVER_BLIM, f"Btrigger / {BPA_OVER_BLIM}"
        blim = rounded(blim, 3)
        notes.append(f"Blim is {blim:,.10g} t: {basis}. It is not an official value (--blim).")
    if btrigger is None:
        btrigger = rounded(BPA_OVER_BLIM * blim, 3)
        notes.append(f"Btrigger is {btrigger:,.10g} t: {BPA_OVER_BLIM} x Blim (--btrigger).")
    return {"blim": blim, "btrigger": btrigger}


def simulated_fmsy(scenario: Scenario, notes: list[str]) -> float:
    """The lowest of Fmsy at equilibrium, simulated Fmsy and Fp05, and at times F40%.

    F40% counts if only the fall in recruitment makes the landings peak, at the edge of a collapse.
    """
    points = reference_points(
        scenario, replicates=100, years=60, f_sigma=0.2, f_autocorrelation=0.5
    ).points.fbar
    found = points[list(_BASES)].where(points > 0).dropna()
    if points["Fmax"] > 0 and not points["Fmax"] >= points["Fcrash"]:
        found = found.drop("F40%", errors="ignore")
    if found.empty:
        raise UserError("No Fmsy can be found for this stock. State one with --fmsy.")
    fmsy, basis = rounded(found.min(), 2), _BASES[str(found.idxmin())]
    notes.append(f"Fmsy is {fmsy:g}: {basis}. It is not an official value (--fmsy).")
    return fmsy


def note_long_run(scenario: Scenario, highest_ssb: float, notes: list[str]) -> None:
    """Warn if the stock dies out at its recent F, or at Fmsy grows far beyond its highest SSB."""
    (name,), years = scenario.dimensions.stocks, scenario.settings.years
    base_year = BaseYear.take(scenario, name, years.managed_from or years.first)
    states = base_year.steady_states()
    if states.at(base_year.fbar).ssb == 0:
        notes.append("With this recruitment and biology, the stock dies out at its recent F.")
    ssb = states.at(base_year.settings.reference_points.fmsy or 0).ssb
    if ssb > _NOTABLE_GROWTH * highest_ssb:
        notes.append(
            f"At Fmsy, SSB settles near {rounded(ssb, 2):,.10g} t, which is "
            f"{ssb / highest_ssb:.1f} times the highest on record. Growth and survival do not "
            "fall as the stock grows."
        )
