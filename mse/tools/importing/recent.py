"""The biology and the fishery of the run: as they were in its first year, and then as of late."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from mse.errors import UserError
from mse.files.lowestoft.dataset import spans
from mse.tools.assessing.record import BIOLOGY, years_of
from mse.tools.assessing.totals import implied_catch
from mse.tools.importing.writing import rounded
from operating_model.interface.numerics.arrays import Array, divide

DAYS_FOR_F_OF_ONE = 1000
DAYS_OF_A_VESSEL = 200
_LEAST_CAPACITY = 2  # As a mean F, and as a multiple of the planned one.
_NOTABLE_MISFIT = 0.1

Value = float | list[float]
Steps = Value | dict[int, Value]
"""A parameter as it is written: one value, or values from certain years on."""


def _value(values: Array | float, digits: int) -> Value:
    listed = [rounded(value, digits) for value in np.ravel(values)]
    return listed[0] if len(set(listed)) == 1 else listed


def _steps(year: int, first: Array | float, later: Array | float) -> Steps:
    """The first year keeps more digits, since it is to repeat the assessment."""
    if np.allclose(first, later, rtol=1e-7, atol=0):
        return _value(first, 7)
    return {year: _value(first, 7), year + 1: _value(later, 4)}


def recent_biology(stock: xr.Dataset, count: int, notes: list[str]) -> dict[str, Steps]:
    """The stock's settings, without those that would only repeat a default."""
    years = years_of(stock)

    def steps(name: str) -> Steps:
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
class Fleet:
    """One fleet that stands for the whole fishery. Its days are a measure of mean F."""

    vessels: int
    days: Steps
    catch: dict[str, Steps]
    fbar: float
    """What it plans from the second year on."""


def _discarded(stock: xr.Dataset, otherwise: Array | float) -> Array:
    """(age,): the share of the catch in some years."""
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


def recent_fleet(stock: xr.Dataset, fbar_ages: range, count: int, notes: list[str]) -> Fleet:
    year, fbar = years_of(stock)[-1], stock.fishing_mortality.sel(age=list(fbar_ages)).mean("age")
    recent = stock.sel(year=fbar > 0).isel(year=slice(-count, None))
    if not recent.sizes["year"]:
        raise UserError(f"The ages {spans(fbar_ages)} are never fished. Choose other --fbar-ages.")
    usual, usual_fbar = (
        recent.fishing_mortality.values.mean(axis=0),
        float(fbar[fbar > 0][-count:].mean()),
    )
    patterns = [usual / usual_fbar] * 2
    if fbar[-1] > 0:
        patterns[0] = stock.fishing_mortality.values[-1] / float(fbar[-1])
    catch = {
        "catchability": _steps(year, *(p.max() / DAYS_FOR_F_OF_ONE for p in patterns)),
        "selectivity": _steps(year, *(p / p.max() for p in patterns)),
    }
    if (discarded := _discarded(recent, 0)).any():
        catch["discards"] = _steps(year, _discarded(stock.isel(year=[-1]), discarded), discarded)
    days = DAYS_FOR_F_OF_ONE * float(fbar[-1]), DAYS_FOR_F_OF_ONE * usual_fbar
    vessels = math.ceil(_LEAST_CAPACITY * max(DAYS_FOR_F_OF_ONE, *days) / DAYS_OF_A_VESSEL)
    notes.append(
        "One fleet takes the whole catch, with the selectivity and any discards of "
        f"{spans(recent.year.values)}. Without a quota it keeps those years' mean F, "
        f"{usual_fbar:.3f}. Under one it takes exactly its quota of landings, up to a mean F of "
        f"{vessels * DAYS_OF_A_VESSEL / DAYS_FOR_F_OF_ONE:g}. It has no prices or costs."
    )
    if usual[-1] == 0:
        notes.append("The plus group is not fished, so it is a refuge. Consider --plus-group.")
    _note_misfit(stock, notes)
    return Fleet(vessels, _steps(year, *days), catch, usual_fbar)
