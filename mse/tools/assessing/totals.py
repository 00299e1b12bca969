"""What an assessed record adds up to, year by year."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import exprel

from mse.errors import UserError
from mse.files.lowestoft.dataset import spans
from mse.tools.assessing.record import ages_of
from operating_model.interface.numerics.arrays import Array
from operating_model.stocks.population import spawning_biomass

_RECENT_YEARS = 10


def ssb_of(stock: xr.Dataset) -> Array:
    before = stock.f_before_spawning * stock.fishing_mortality
    before = before + stock.m_before_spawning * stock.natural_mortality
    tables = stock.numbers, stock.stock_weight, stock.maturity, before
    return spawning_biomass(*(table.values for table in tables))


def implied_catch(stock: xr.Dataset) -> xr.DataArray:
    """Tonnes at age, from the numbers and F by Baranov's equation."""
    alive = stock.numbers * exprel(-stock.fishing_mortality - stock.natural_mortality)
    return stock.fishing_mortality * alive * stock.catch_weight


def totals(stock: xr.Dataset, fbar_ages: range) -> pd.DataFrame:
    """By year: recruits in thousands, mean F, and the rest in tonnes."""
    columns = {
        "recruits": stock.numbers.values[:, 0],
        "ssb": ssb_of(stock),
        "biomass": (stock.numbers * stock.stock_weight).values.sum(axis=1),
        "catch": (stock.catch_numbers * stock.catch_weight).values.sum(axis=1),
        "fbar": stock.fishing_mortality.sel(age=list(fbar_ages)).values.mean(axis=1),
    }
    return pd.DataFrame(columns, index=pd.Index(stock.year.values, name="year"))


def choose_fbar_ages(stock: xr.Dataset, stated: range | None, notes: list[str]) -> range:
    """Unless they are stated: the ages that are well selected and make up the bulk of the catch."""
    ages = ages_of(stock)
    if stated is not None:
        if not set(stated) <= set(ages):
            raise UserError(f"--fbar-ages must lie within the stock's ages, {spans(ages)}.")
        return stated
    recent = stock.isel(year=slice(-_RECENT_YEARS, None))
    fishing = recent.fishing_mortality.values.mean(axis=0)[:-1]
    caught = (recent.catch_numbers * recent.catch_weight).fillna(implied_catch(recent))
    tonnes = np.nansum(caught, axis=0).cumsum()
    first = int(np.argmax(fishing >= fishing.max() / 2))
    last = min(int(np.argmax(tonnes >= 0.9 * tonnes[-1])), len(ages) - 2)
    chosen = ages[first : max(first, last) + 1]
    notes.append(
        f"Mean F is over ages {spans(chosen)}: from the first with half of the highest F, to the "
        "one that completes 90% of the catch (--fbar-ages)."
    )
    return chosen
