"""What an assessment of a real record gives."""

from dataclasses import dataclass
from typing import Protocol

import pandas as pd
import xarray as xr

from mse.errors import UserError
from operating_model.interface.numerics.arrays import Array


class NoFitError(UserError):
    """The method gave no estimate for these data."""


@dataclass(frozen=True)
class Fitted:
    stock: xr.Dataset
    """The record, with `numbers` and `fishing_mortality`."""
    account: str
    """How it was fitted, in a sentence or two."""
    residuals: dict[str, xr.DataArray]
    """By survey: log ratios of observed to fitted, by year, and by age if the survey is."""
    catchability: pd.DataFrame | None = None


class Method(Protocol):
    """An assessment with its settings."""

    def fit(self, record: xr.Dataset) -> Fitted:
        """Assess the record, or some of its first years. Raises NoFitError."""


def with_estimates(record: xr.Dataset, numbers: Array, fishing: Array) -> xr.Dataset:
    axes = ("year", "age")
    return record.assign(numbers=(axes, numbers), fishing_mortality=(axes, fishing))
