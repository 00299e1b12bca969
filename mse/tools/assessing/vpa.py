"""The VPA of one real record, from a terminal F that is stated, tuned or assumed."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import xarray as xr

from management_model.assessments.back_calculation import back_calculate, numbers_from_catch
from mse.tools.assessing.fitted import Fitted, NoFitError, with_estimates
from mse.tools.assessing.indices import calibrate, surveys_by_age
from mse.tools.assessing.record import ages_of
from mse.tools.assessing.xsa import XsaMethod
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import AgeSpan, Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, current_scope

_YEARS_IN_MEAN = _AGES_IN_MEAN = 3
_FIRST_F, _TOLERANCE, _MOST_ITERATIONS = 0.5, 1e-10, 20_000
_LOWEST_F = 1e-3  # An iteration that ends below this at every age has found only the root F = 0.


class VpaSettings(Settings):
    """The settings file of `mse assess --method vpa`."""

    terminal_f: Annotated[Parameter, Over("age", blank=np.nan, maximum=20)] | None = None
    """F at age in the last year. A table by year may also give the last age's F in earlier ones."""
    oldest_f_ages: AgeSpan | None = None
    """The ages whose mean F the last two ages take in earlier years."""

    def check(self) -> None:
        scope = current_scope()
        ages = scope.dimensions.ages[scope.stock or ""]
        if self.oldest_f_ages is not None and self.oldest_f_ages.last >= ages[-2]:
            raise SettingError(
                f"must be below the last two ages, from {ages[-2]}.", "oldest_f_ages"
            )
        if self.terminal_f is None:
            return
        if self.terminal_f.is_random:
            raise SettingError("cannot be a distribution.", "terminal_f")
        last_year, oldest = self.stated_f()
        if np.isnan(last_year).any():
            age, year = ages[np.argmax(np.isnan(last_year))], scope.dimensions.years[-1]
            raise SettingError(f"has no value for age {age} in {year}. Add it.", "terminal_f")
        if oldest is not None:
            self.refuse_unused("where `terminal_f` gives the oldest F", "oldest_f_ages")

    def stated_f(self) -> tuple[Array, Array | None]:
        """F in the last year, and the last age's in every year if any earlier one is given."""
        assert self.terminal_f is not None
        table = self.terminal_f.central()[0, :, 0]
        by_year = len(table) > 1 and not np.isnan(table[:-1, -1]).all()
        ages = len(self.terminal_f.axes.allowed["age"])
        return np.broadcast_to(table[-1], ages), table[:, -1] if by_year else None


def _back_calculated(
    catch: Array, natural: Array, terminal_f: Array | None, oldest_f: Array | slice
) -> tuple[Array, Array]:
    """Iterate until the last year agrees with those before it, wherever it depends on them.

    Without a terminal F it has their mean F. An age with no catch has their mean numbers.
    """
    numbers, fishing = np.ones_like(catch), np.full_like(catch, _FIRST_F)
    recent = np.s_[:, -1 - _YEARS_IN_MEAN : -1]
    for _ in range(_MOST_ITERATIONS):
        last_f = fishing[recent].mean(axis=1) if terminal_f is None else terminal_f[None]
        last = numbers_from_catch(catch[:, -1], last_f, natural[:, -1])
        last_f = np.where(last > 0, last_f, 0)
        last = np.where(last > 0, last, numbers[recent].mean(axis=1))
        before = numbers
        numbers, fishing = back_calculate(catch, natural, last_f, oldest_f, last)
        if not np.isfinite(numbers).all() or (terminal_f is None and last_f.max() < _LOWEST_F):
            break
        if np.allclose(numbers, before, rtol=_TOLERANCE, atol=1e-12):
            return numbers[0], fishing[0]
    raise NoFitError(
        "The VPA did not converge. State the last year's F with --terminal-f, "
        "or join the old ages with --plus-group."
    )


def _separable_residuals(fishing: xr.DataArray) -> xr.DataArray:
    """What is left of log F after an effect of each year and of each age."""
    left = xr.apply_ufunc(np.log, fishing.where(fishing > 0))
    for _ in range(50):
        left = left - left.mean("year")
        left = left - left.mean("age")
    return left


@dataclass(frozen=True)
class VpaMethod:
    settings: VpaSettings
    tuning: XsaMethod | None
    """What gives the terminal F, if none is stated and there are surveys."""

    def _terminal_f(self, record: xr.Dataset) -> tuple[Array | None, Array | None, str]:
        if self.settings.terminal_f is not None:
            return *self.settings.stated_f(), "The VPA starts from the stated F in the last year."
        if self.tuning is not None:
            tuned = self.tuning.fit(record)
            account = f"The VPA takes the last year's F from XSA. {tuned.account}"
            return tuned.stock.fishing_mortality.values[-1], None, account
        account = (
            f"The VPA takes the last year's F to be the mean of the {_YEARS_IN_MEAN} before. No "
            "survey checks that, so its recent years may be far from the truth."
        )
        return None, None, account

    def fit(self, record: xr.Dataset) -> Fitted:
        ages, chosen = ages_of(record), self.settings.oldest_f_ages
        terminal_f, stated, account = self._terminal_f(record)
        oldest_f: Array | slice
        if stated is None:
            younger = chosen.range if chosen else ages[:-2][-_AGES_IN_MEAN:]
            oldest_f = slice(younger.start - ages.start, younger.stop - ages.start)
            account += f" The last two ages have the mean F of ages {younger[0]} to {younger[-1]}."
        else:
            oldest_f = stated[None, : record.sizes["year"]]
        tables = record.catch_numbers.values[None], record.natural_mortality.values[None]
        stock = with_estimates(record, *_back_calculated(*tables, terminal_f, oldest_f))
        surveys = filter(None, (calibrate(stock, name) for name in surveys_by_age(stock)))
        residuals = {survey.name: survey.residuals for survey in surveys}
        separable = {"F against a separable model": _separable_residuals(stock.fishing_mortality)}
        return Fitted(stock, account, residuals or separable)
