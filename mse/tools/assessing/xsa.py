"""XSA of one real record."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from management_model.assessments.xsa import XsaFit, XsaSettings, fit_xsa
from mse.tools.assessing.fitted import Fitted, NoFitError, with_estimates
from mse.tools.assessing.indices import abundance_index, holds_weights, surveys_by_age
from mse.tools.assessing.record import ages_of


def tunable_surveys(record: xr.Dataset) -> list[str]:
    """The surveys of numbers at age that have values below the plus group."""
    counts = (record["index"].isel(age=slice(-1)) > 0).sum("year").max("age").values
    names = map(str, record.survey.values)
    return [n for n, count in zip(names, counts, strict=True) if count > 1 and not holds_weights(n)]


def _why_not(fit: XsaFit, settings: XsaSettings) -> str:
    if np.isnan(fit.power).all():
        return "XSA has no survey with enough values in the years and ages that it uses."
    remedy = "Strengthen the shrinkage with a lower `se`, or lower `q_plateau_age`"
    if fit.iterations[0] < settings.max_iterations:
        return f"XSA did not converge: the numbers grew without bound. {remedy}."
    return (
        f"XSA did not converge in {settings.max_iterations} iterations. "
        f"{remedy}, or raise `max_iterations`."
    )


@dataclass(frozen=True)
class XsaMethod:
    settings: XsaSettings

    def fit(self, record: xr.Dataset) -> Fitted:
        names, ages = self.settings.tuning_surveys(surveys_by_age(record)), ages_of(record)
        fit = fit_xsa(
            record.catch_numbers.values[None],
            record.natural_mortality.values[None],
            [abundance_index(record, name) for name in names],
            ages,
            self.settings,
        )
        if not fit.converged[0]:
            raise NoFitError(_why_not(fit, self.settings))
        axes = {"year": record.year.values, "age": list(ages[:-1])}
        residuals = {
            name: xr.DataArray(values, axes).dropna("age", how="all")
            for name, values in zip(names, fit.residuals[0], strict=True)
            if not np.isnan(values).all()
        }
        columns = ("catchability", "power", "standard_error")
        table = pd.DataFrame(
            {column: getattr(fit, column).ravel() for column in columns},
            pd.MultiIndex.from_product([names, ages[:-1]], names=["survey", "age"]),
        )
        account = (
            f"XSA converged in {fit.iterations[0]} iterations, tuned to {', '.join(residuals)}."
        )
        if idle := [name for name in names if name not in residuals]:
            account += f" These have too few values with any weight: {', '.join(idle)}."
        stock = with_estimates(record, fit.numbers[0], fit.fishing_mortality[0])
        return Fitted(stock, account, residuals, table.dropna().reset_index())
