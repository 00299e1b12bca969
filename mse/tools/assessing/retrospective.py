"""A retrospective analysis: the same assessment without its last years, and Mohn's rho."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from mse.tools.assessing.record import FEWEST_YEARS, NUMBERS, years_of


def peeled_by_year(record: xr.Dataset, count: int) -> Iterator[xr.Dataset]:
    """The record without its last year, its last two, and so on, while enough years remain."""
    for year in years_of(record)[FEWEST_YEARS - 1 : -1][::-1][:count]:
        yield record.sel(year=slice(year))


def peeled_by_fleet(record: xr.Dataset, count: int) -> Iterator[xr.Dataset]:
    """The same, but the catch and each survey lose their own last years, as they do in SAM."""
    is_surveyed = record["index"].notnull().any("age") | record.biomass_index.notnull()
    last_survey = record.year.where(is_surveyed).max("year")
    last_catch = record.year.where(record.catch_numbers.notnull().any("age")).max("year")
    for peel, shorter in enumerate(peeled_by_year(record, count), 1):
        lasts = dict.fromkeys(NUMBERS, last_catch) | {
            "index": last_survey,
            "biomass_index": last_survey,
        }
        yield shorter.assign(
            {name: shorter[name].where(shorter.year <= last - peel) for name, last in lasts.items()}
        )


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

    def mohns_rho(self, years_back: int = 0) -> "pd.Series[float]":
        """The mean relative error of each peel's last year, against the full fit (Mohn 1999)."""
        rows = {year - years_back: peel.loc[year - years_back] for year, peel in self.peels.items()}
        errors = pd.DataFrame(rows).T / self.full.where(self.full > 0) - 1
        return errors[self.quantities].astype(float).mean()

    def table(self) -> pd.DataFrame:
        fits = {int(self.full.index[-1]): self.full, **self.peels}
        return pd.concat(fits, names=["last_year"])[self.quantities].reset_index()
