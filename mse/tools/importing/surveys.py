"""Simulated surveys that continue the real ones, on the same scale and with the same noise."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mse.tools.assessing.indices import Calibration, calibrate, holds_weights, surveys_by_age
from mse.tools.assessing.record import years_of
from mse.tools.importing.writing import rounded

_MEASURES = {"ssb": "SSB, going by its name", "biomass": "the biomass of all ages"}
_LEAST_SIGMA = 0.1
_LONGEST_PAUSE = 1  # A survey that is overdue by more years than this has ended.


@dataclass(frozen=True)
class Survey:
    settings: dict[str, Any]
    values: xr.DataArray

    @property
    def goes_on(self) -> bool:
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
    """A survey goes on at the interval that it has kept lately, unless it has lapsed."""
    every = int(np.diff(taken[-3:]).min())
    if last_year - taken[-1] > every + _LONGEST_PAUSE:
        return {"last_year": taken[-1]}
    return {"first_year": taken[-1], "every": every} if every > 1 else {}


def _continued(survey: Calibration, last_year: int) -> Survey:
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
    return Survey(settings | _schedule(taken, last_year), survey.values)


def continue_surveys(stock: xr.Dataset, notes: list[str]) -> dict[str, Survey]:
    surveys, unusable = {}, []
    for name, by_age in surveys_by_age(stock).items():
        if (by_age and holds_weights(name)) or (found := calibrate(stock, name)) is None:
            unusable.append(name)
            continue
        surveys[name] = _continued(found, years_of(stock)[-1])
        if not by_age:
            notes.append(f"{name} is taken to be an index of {_MEASURES[found.measures]}.")
    if going := [name for name, survey in surveys.items() if survey.goes_on]:
        notes.append(
            "These surveys go on, in proportion to the stock, with the mean catchability and the "
            f"scatter of their past: {', '.join(going)}."
        )
    if ended := [name for name in surveys if name not in going]:
        notes.append(f"These have ended, and are only in the history: {', '.join(ended)}.")
    if unusable:
        notes.append(
            f"These are too short, or of weight at age, and are left out: {', '.join(unusable)}."
        )
    return surveys
