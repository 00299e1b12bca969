"""Abundance indices and their trends, for rules and assessments.

A series is (replicate, year), oldest year first, with NaN for a year that is missing.
"""

import numpy as np

from management_model.knowledge import Remit
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.observations import AbundanceIndex, FleetData, StockData
from operating_model.interface.settings.scope import SettingError, unknown


def require_index(remit: Remit, stock: str, index: str) -> None:
    """Refuse a setting `index` that names none of a stock's surveys."""
    if index not in remit.stocks[stock].surveys:
        raise SettingError(
            unknown(f"index of {stock} called", index, remit.stocks[stock].surveys), "index"
        )


def over_years(biology: Array, count: int) -> Array:
    """(replicate, year, age) over a survey's years. The last known year serves for later ones."""
    known = biology.shape[1]
    if count <= known:
        return biology[:, :count]
    if not known:
        return np.full((len(biology), count, biology.shape[2]), np.nan)
    return biology[:, np.minimum(np.arange(count), known - 1)]


def biomass_index(data: StockData, name: str) -> Array:
    """An index as biomass, up to the latest value that has come in."""
    return as_biomass(data.index_to_date(name), data.stock_weight)


def as_biomass(index: AbundanceIndex, weight: Array) -> Array:
    """One by age is missing in a year that lacks an age it has ever had."""
    if not index.by_age:
        return index.values
    weight = over_years(weight, index.values.shape[1])
    covered = np.asarray(np.isfinite(index.values).any(axis=1, keepdims=True))
    biomass = np.einsum("rya,rya->ry", np.where(covered, index.values, 0), weight)
    return np.where(covered.any(axis=2), biomass, np.nan)


def catch_rate(data: FleetData, stock: int, fleets: Mask) -> Array:
    """The tonnes that some fleets together landed for each of their days at sea."""
    return divide(data.landings[:, :, stock] @ fleets, data.effort @ fleets, otherwise=np.nan)


def mean_of_known(series: Array) -> Array:
    """(replicate,): the mean of the years that are not missing, or NaN if all are."""
    present = np.isfinite(series)
    return divide(np.where(present, series, 0).sum(axis=1), present.sum(axis=1), otherwise=np.nan)


def latest_mean(series: Array, years: int) -> Array:
    """(replicate,): the mean of the last few years that have a value, or NaN if none has."""
    later = np.isfinite(series)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return mean_of_known(np.where(later <= years, series, np.nan))


def recent_over_earlier(series: Array, recent: int, earlier: int) -> Array:
    """(replicate,): the mean of the last years over that of those before them.

    It is 1 if either is missing, or both are zero.
    """
    now = mean_of_known(series[:, -recent:])
    before = mean_of_known(series[:, -recent - earlier : -recent])
    ratio = divide(now, before, otherwise=np.where(now > 0, np.inf, 1))
    return np.where(np.isnan(ratio), 1, ratio)


def log_slope(series: Array) -> Array:
    """(replicate,): the yearly trend in the logarithm, by least squares.

    Years that are zero or missing are left out. With fewer than two left, there is no trend.
    """
    usable = series > 0
    years = np.where(usable, np.arange(series.shape[1]), np.nan)
    centred = np.where(usable, years - mean_of_known(years)[:, None], 0)
    logs = np.log(np.where(usable, series, 1))
    return divide((centred * logs).sum(axis=1), (centred**2).sum(axis=1))
