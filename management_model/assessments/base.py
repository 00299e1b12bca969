"""What an assessment is, and what stands in for one that fails."""

from dataclasses import dataclass, fields
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from management_model.assessments.beliefs import Beliefs
from management_model.estimate import Estimate
from management_model.forecast import Forecast
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import StockData, StockFacts
from operating_model.interface.settings.base import Component, OneOrMore, StockName
from operating_model.interface.settings.parameters import Parameter
from operating_model.interface.settings.scope import under


@dataclass(frozen=True)
class Occasion:
    """What an assessment may use besides the data."""

    year: int
    """The last year of the data."""
    years: range
    """The years of the whole run."""
    draws: Draws
    previous: Estimate | None
    """The estimate for the year before, if there is one."""

    def value(self, parameter: Parameter) -> Array:
        """(replicate, *dimensions): a setting in this year. Before the run it is as at first."""
        return parameter.at(self.draws, max(self.year, self.years.start))

    def normal(self, source: str, shape: tuple[int, ...] = ()) -> Array:
        """(replicate, *shape): this year's standard normal numbers, the same in every regime."""
        years = self.years if self.year in self.years else range(self.year, self.year + 1)
        return self.draws.normal(source, years, shape)[:, years.index(self.year)]


class Assessment(Component, family="assessment method", key="method"):
    """How management estimates a stock."""

    if_unknown = "Load one of your own with --plugin FILE."
    years_needed: ClassVar[int] = 1
    """Until it has this many years of data there is no estimate, and fleets fish as planned."""

    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """The stocks that it assesses; by default all that no other assessment names."""
    every: Annotated[int, Field(ge=1)] = 1
    """Years between assessments. Between them, the last estimate is projected forward."""
    intermediate_year: Literal["tac", "status_quo"] = "tac"
    """What the forecast assumes until the advice year: that any TAC is taken, or the latest F."""
    recruitment_years: Annotated[int, Field(ge=1)] = 40
    """The forecast assumes the mean recruitment of up to this many years before the last data
    year."""
    beliefs: Beliefs | None = None
    """Natural mortality, weights and maturity that it uses in place of the true ones."""

    @property
    def recruitment_span(self) -> slice:
        """The years of the data to give to `mean_recruitment`."""
        return slice(-self.recruitment_years - 1, None)

    def verify(self, facts: StockFacts) -> None:
        """Raise SettingError if the stock lacks something that the method needs."""
        if self.beliefs is not None:
            with under("beliefs"):
                self.beliefs.verify(facts)

    def is_ready(self, data: StockData) -> bool:
        """Whether there are the data for a first estimate. It must not depend on chance."""
        return len(data.years) >= self.years_needed

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        """The stock in the last year of the data, with NaN where the method fails."""
        raise NotImplementedError


class StockAssessor:
    """Assesses one stock year after year. Where that fails, it projects its last estimate."""

    def __init__(self, method: Assessment, draws: Draws, years: range) -> None:
        self.method = method
        self._draws, self._years = draws, years
        self._since_assessed = 0
        self.estimate: Estimate | None = None
        self.failed: Mask | None = None
        """(replicate,): where this year's assessment failed. None if none was made."""

    def update(self, data: StockData) -> None:
        """Take in one more year of data."""
        previous, self.failed = self.estimate, None
        if previous is None and not self.method.is_ready(data):
            return
        if self.method.beliefs is not None:
            data = self.method.beliefs.applied_to(data, self._draws, self._years)
        self._data = data
        self._since_assessed += 1
        if previous is not None and self._since_assessed < self.method.every:
            self.estimate = previous.advanced(data)
            return
        self._since_assessed = 0
        occasion = Occasion(data.years[-1], self._years, self._draws, previous)
        estimate = self.method.estimate(data, occasion)
        _check_shape(estimate, len(self._draws))
        self.failed = ~estimate.is_usable
        if previous is not None:
            estimate = estimate.following(previous)
            if self.failed.any():
                estimate = estimate.replaced(self.failed, previous.advanced(data))
        self.estimate = estimate

    def forecast(self, tacs: list[Array], on_catch: list[Mask]) -> Forecast:
        """The stock at the start of the advice year, given the TACs of the years between."""
        assert self.estimate is not None
        fbar = self.estimate.fbar
        forecast = self.estimate.state(self._data).after(fbar)
        for tac, counts_discards in zip(tacs, on_catch, strict=True):
            limited = np.isfinite(tac)
            if self.method.intermediate_year == "tac" and limited.any():
                tonnes = np.where(limited, tac, 0)
                implied = forecast.fbar_for_landings(tonnes)
                if counts_discards.any():
                    implied = np.where(counts_discards, forecast.fbar_for_catch(tonnes), implied)
                fbar = np.where(limited, implied, fbar)
            forecast = forecast.after(fbar)
        return forecast


def _check_shape(estimate: object, replicates: int) -> None:
    """Say plainly what is wrong with what a user's own method gives."""
    if not isinstance(estimate, Estimate):
        raise TypeError(
            f"`estimate` gave {type(estimate).__name__}, but must give an Estimate, "
            "such as AgeEstimate.of(...)."
        )
    for field in fields(estimate):
        shape = np.shape(getattr(estimate, field.name))
        if shape[:1] != (replicates,) or (field.name in ("ssb", "fbar") and len(shape) > 1):
            raise ValueError(
                f"the estimate's `{field.name}` has the shape {shape}, "
                f"but needs one row for each of the {replicates} replicates."
            )
