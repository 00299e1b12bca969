"""A record's surveys: as an assessment takes them, and set against the numbers that it gives."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.special import exprel

from operating_model.interface.observations import AbundanceIndex

FEWEST_VALUES = 3


def surveys_by_age(record: xr.Dataset) -> dict[str, bool]:
    """The name of each survey, and whether it is by age."""
    is_biomass = record.biomass_index.notnull().any("year").values
    return dict(zip(map(str, record.survey.values), (~is_biomass).tolist(), strict=True))


def abundance_index(record: xr.Dataset, name: str) -> AbundanceIndex:
    survey = record.sel(survey=name)
    start, end = float(survey.survey_start), float(survey.survey_end)
    return AbundanceIndex(survey["index"].values[None], start, end)


def holds_weights(name: str) -> bool:
    """Whether a survey by age is, by its name, of weight. A tuning file has no other way to say."""
    return "biomass" in name.lower()


@dataclass(frozen=True)
class Calibration:
    """A survey as a constant multiple of the stock. Tables are by year, and by age if it is."""

    name: str
    measures: str
    start: float
    end: float
    values: xr.DataArray
    """NaN where there is none. It has only the ages with enough values."""
    log_ratios: xr.DataArray
    """Of the values to the fish that were there."""

    @property
    def residuals(self) -> xr.DataArray:
        return self.log_ratios - self.log_ratios.mean("year")


def calibrate(stock: xr.Dataset, name: str) -> Calibration | None:
    """None if the survey has too few values. The plus group is left out of a survey by age."""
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
    enough = ratios.count("year") >= FEWEST_VALUES
    if not enough.any():
        return None
    if measures == "numbers":
        values, ratios = values.sel(age=enough), ratios.sel(age=enough)
    return Calibration(name, measures, start, end, values, xr.apply_ufunc(np.log, ratios))
