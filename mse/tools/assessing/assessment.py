"""All that `mse assess` works out, and the files that it makes of it."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from mse.files.lowestoft.dataset import spans
from mse.files.writing import csv_bytes
from mse.tools.assessing import figures
from mse.tools.assessing.fitted import Fitted
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.output import listed, printable, year_by_age
from mse.tools.assessing.record import (
    Selection,
    ages_of,
    oldest_always_caught,
    read_record,
    since_last_gap,
    with_plus_group,
    years_of,
)
from mse.tools.assessing.retrospective import Retrospective, look_back
from mse.tools.assessing.totals import choose_fbar_ages

_YEARS_SHOWN = 10


def _residual_table(residuals: dict[str, xr.DataArray]) -> pd.DataFrame:
    series = [
        table.to_series().dropna().rename("residual").reset_index().assign(survey=name)
        for name, table in residuals.items()
    ]
    columns = ["survey", "year", "age", "residual"]
    return pd.concat(series).reindex(columns=columns).astype({"age": "Int64"})


@dataclass(frozen=True)
class Assessment:
    fitted: Fitted
    fbar_ages: range
    retrospective: Retrospective
    notes: list[str]

    def _looking_back(self) -> list[str]:
        retrospective, lines = self.retrospective, []
        if retrospective.peels:
            rho = retrospective.mohns_rho()
            lines.append(
                f"Mohn's rho over {len(retrospective.peels)} peels: SSB {rho['ssb']:+.3f}, "
                f"mean F {rho['fbar']:+.3f}, recruits {rho['recruits']:+.3f}."
            )
        if retrospective.failed:
            lines.append(
                f"The peels to {spans(retrospective.failed)} gave no fit, and are left out."
            )
        return lines

    def summary(self) -> str:
        stock = self.fitted.stock
        recent = self.retrospective.full.tail(_YEARS_SHOWN).reset_index()
        styles = {"year": "{}", "fbar": "{:.3f}"}
        formats = [styles.get(name, "{:,.0f}").format for name in recent.columns]
        paragraphs = [
            f"{printable(stock.title)}\n"
            f"Years {spans(years_of(stock))}, ages {spans(ages_of(stock))}+. "
            f"Recruits are thousands, fbar is over ages {spans(self.fbar_ages)}, "
            "and the rest is tonnes.",
            recent.to_string(index=False, formatters=formats, col_space=11),
            listed([self.fitted.account, *self._looking_back(), *self.notes]),
        ]
        return "\n\n".join(paragraphs) + "\n"

    def files(self) -> dict[str, bytes]:
        fitted, retrospective = self.fitted, self.retrospective
        tables = {
            "numbers": year_by_age(fitted.stock.numbers),
            "fishing_mortality": year_by_age(fitted.stock.fishing_mortality),
            "summary": retrospective.full.reset_index(),
            "residuals": _residual_table(fitted.residuals),
        }
        plots = {
            "stock": figures.stock_figure(retrospective.full),
            "residuals": figures.residual_figure(fitted.residuals),
        }
        if fitted.catchability is not None:
            tables["catchability"] = fitted.catchability
        if retrospective.peels:
            tables["retrospective"] = retrospective.table()
            plots["retrospective"] = figures.retrospective_figure(retrospective)
        return {
            **{f"{name}.csv": csv_bytes(table) for name, table in tables.items()},
            **{f"{name}.png": figures.png_of(plot) for name, plot in plots.items()},
            "summary.txt": self.summary().encode(),
        }


def assess(
    selection: Selection, choice: MethodChoice, fbar_ages: range | None = None, peels: int = 5
) -> Assessment:
    notes: list[str] = []
    record = read_record(selection, notes).drop_vars(
        ["numbers", "fishing_mortality"], errors="ignore"
    )
    record = since_last_gap(record, notes)
    if selection.plus_group is not None:
        record = with_plus_group(record, selection.plus_group)
    if (advised := oldest_always_caught(record)) < ages_of(record)[-1]:
        notes.append(f"The old ages have no catch in some years. Consider --plus-group {advised}.")
    method = choice.method(record)
    fitted = method.fit(record)
    fbar_ages = choose_fbar_ages(fitted.stock, fbar_ages, notes)
    return Assessment(fitted, fbar_ages, look_back(method, fitted, fbar_ages, peels), notes)
