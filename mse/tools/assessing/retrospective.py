"""How the assessment would have looked in earlier years, and Mohn's rho."""

from dataclasses import dataclass

import pandas as pd

from mse.tools.assessing.fitted import Fitted, Method, NoFitError
from mse.tools.assessing.record import FEWEST_YEARS, years_of
from mse.tools.assessing.totals import totals

QUANTITIES = ("ssb", "fbar", "recruits")


@dataclass(frozen=True)
class Retrospective:
    full: pd.DataFrame
    """The totals by year from all of the data."""
    peels: dict[int, pd.DataFrame]
    """The same from the data up to each earlier year."""
    failed: list[int]
    """The last years of the peels that gave no fit."""

    def mohns_rho(self) -> "pd.Series[float]":
        """The mean relative error of each peel's last year, against the full fit (Mohn 1999)."""
        last = pd.DataFrame({year: peel.loc[year] for year, peel in self.peels.items()}).T
        errors = last / self.full.where(self.full > 0) - 1
        return errors[list(QUANTITIES)].astype(float).mean()

    def table(self) -> pd.DataFrame:
        fits = {int(self.full.index[-1]): self.full, **self.peels}
        return pd.concat(fits, names=["last_year"])[list(QUANTITIES)].reset_index()


def look_back(method: Method, fitted: Fitted, fbar_ages: range, count: int) -> Retrospective:
    """Refit without the last year, the last two, and so on, while enough years remain."""
    peels, failed = {}, []
    for year in years_of(fitted.stock)[FEWEST_YEARS - 1 : -1][::-1][:count]:
        try:
            peels[year] = totals(method.fit(fitted.stock.sel(year=slice(year))).stock, fbar_ages)
        except NoFitError:
            failed.append(year)
    return Retrospective(totals(fitted.stock, fbar_ages), peels, failed)
