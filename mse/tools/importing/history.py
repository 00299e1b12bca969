"""The tables that hold a stock's real record, up to the year before the run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import xarray as xr

from mse.files.lowestoft.roles import ESTIMATES
from mse.files.writing import csv_bytes
from mse.tools.assessing.output import year_by_age
from mse.tools.assessing.record import BIOLOGY
from mse.tools.importing.surveys import Survey

_FILLERS = ("and", "in", "of", "the")


def slug(text: str) -> str:
    """A name that is safe in a file's name and in a setting's path."""
    words = [word for word in re.findall(r"[a-z0-9]+", text.lower()) if word not in _FILLERS]
    return "_".join(words[:3])[:40]


@dataclass(frozen=True)
class History:
    tables: dict[str, str]
    """The file for each key of the stock's `history`."""
    surveys: dict[str, str]
    files: dict[str, bytes]


def history_of(stock: xr.Dataset, surveys: Mapping[str, Survey], notes: list[str]) -> History:
    files = {}

    def kept(name: str, table: xr.DataArray) -> str:
        files[path := f"history/{name}.csv"] = csv_bytes(year_by_age(table.isel(year=slice(-1))))
        return path

    names = []
    if stock.landings_numbers[:-1].notnull().any():
        names += ["landings_numbers", "landings_weight"]
        if (stock.discards_numbers[:-1] > 0).any():
            names += ["discards_numbers", "discards_weight"]
    else:
        notes.append("The landings at age are known only for the last year, so none are kept.")
    tables = {"weight": kept("weight", stock.stock_weight)}
    tables |= {name: kept(name, stock[name]) for name in (*names, *BIOLOGY, *ESTIMATES)}
    indices = {
        name: kept(f"survey_{number}_{slug(name)}".rstrip("_"), survey.values)
        for number, (name, survey) in enumerate(surveys.items(), 1)
    }
    return History(tables, indices, files)
