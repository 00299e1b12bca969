"""The truth with an error, in place of a fitted assessment."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import ndtr

from management_model.assessments.base import Occasion
from management_model.assessments.perfect import Perfect
from management_model.catch import HIGHEST_F
from management_model.estimate import AgeEstimate
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import lognormal_factor
from operating_model.interface.observations import StockData
from operating_model.interface.settings.parameters import Amount, Correlation, Parameter, Positive


class Shortcut(Perfect, name="shortcut"):
    """The true stock times a bias and a yearly error with mean 1, the same at every age."""

    bias: Positive = Parameter(1)
    """A factor: 1.2 makes the stock seem 20% larger than it is."""
    sigma: Amount = Parameter(0)
    """The standard deviation of the error, or of its logarithm if it is lognormal."""
    distribution: Literal["lognormal", "normal", "uniform"] = "lognormal"
    """The shape of the error. The last two are cut off at zero."""
    autocorrelation: Correlation = Parameter(0)
    """The correlation of the error from one year to the next."""
    error_in_f: bool = True
    """Whether F is divided by the same factor, as a larger stock needs less F for its catch."""

    def check(self) -> None:
        super().check()
        if "sigma" not in self.model_fields_set:
            self.refuse_unused("without `sigma`", "distribution", "autocorrelation")
        if not self.model_fields_set & {"sigma", "bias"}:
            self.refuse_unused("without `bias` or `sigma`", "error_in_f")

    def estimate(self, data: StockData, occasion: Occasion) -> AgeEstimate:
        true = super().estimate(data, occasion)
        factor = occasion.value(self.bias) * self._error(data.facts.name, occasion)
        fbar = true.fbar
        if self.error_in_f:
            fbar = np.minimum(divide(fbar, factor, otherwise=fbar), np.maximum(fbar, HIGHEST_F))
        return replace(
            true,
            ssb=true.ssb * factor,
            fbar=fbar,
            numbers=true.numbers * factor[:, None],
            recruits=true.recruits * factor,
        )

    def _error(self, stock: str, occasion: Occasion) -> Array:
        """(replicate,). An assessment of a year before the run has an error of its own."""
        draws, years, source = occasion.draws, occasion.years, f"assessment.{stock}"
        if draws.deterministic:
            return np.ones(1)
        if occasion.year in years:
            memory = self.autocorrelation.values(draws).by_year()
            series = draws.keep(
                (source, self.autocorrelation), lambda: draws.normal(source, years, (), memory)
            )
            normal = series[:, years.index(occasion.year)]
        else:
            normal = occasion.normal(source)
        sigma = occasion.value(self.sigma)
        if self.distribution == "lognormal":
            return lognormal_factor(normal, sigma)
        standard = normal if self.distribution == "normal" else np.sqrt(12) * (ndtr(normal) - 0.5)
        return np.maximum(0, 1 + sigma * standard)
