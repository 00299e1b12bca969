"""Assessments that take the true stock, with or without an error, and fit nothing."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import ndtr

from management_model.assessments.base import Assessment, Occasion
from management_model.catch import HIGHEST_F
from management_model.estimate import AgeEstimate, mean_recruitment
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import lognormal_factor
from operating_model.interface.observations import StockData
from operating_model.interface.settings.parameters import Amount, Correlation, Parameter, Positive


class Perfect(Assessment, name="perfect"):
    """The true numbers and F of the last data year. The lag and the forecast still apply."""

    def is_ready(self, data: StockData) -> bool:
        return super().is_ready(data) and data.truth.is_known

    def estimate(self, data: StockData, occasion: Occasion) -> AgeEstimate:
        truth = data.truth
        return AgeEstimate.of(
            data,
            truth.numbers[:, -1],
            truth.fishing_mortality[:, -1],
            mean_recruitment(_recruits(data)[:, self.recruitment_span]),
            ssb=truth.ssb[:, -1] if self.beliefs is None else None,
            landed_share=None if truth.landed_share is None else truth.landed_share[:, -1],
        )


def _recruits(data: StockData) -> Array:
    """The true numbers, less the survivors that join the recruits in a stock of one age."""
    numbers = data.truth.numbers
    if numbers.shape[2] > 1 or numbers.shape[1] == 1:
        return numbers
    survivors = numbers * np.exp(-data.truth.fishing_mortality - data.natural_mortality)
    return np.maximum(numbers[:, 1:] - survivors[:, :-1], 0)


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
