"""The assessment that is never wrong."""

import numpy as np

from management_model.assessments.base import Assessment, Occasion
from management_model.estimate import AgeEstimate, mean_recruitment
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.observations import StockData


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
