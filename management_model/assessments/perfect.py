"""The assessment that is never wrong."""

from management_model.assessments.base import Assessment, Occasion
from management_model.estimate import AgeEstimate, Estimate, mean_recruitment
from operating_model.interface.observations import StockData


class Perfect(Assessment, name="perfect"):
    """The true numbers and F of the last data year. The lag and the forecast still apply."""

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        numbers, mortality = data.truth.numbers, data.truth.fishing_mortality
        recruits = mean_recruitment(numbers[:, self.recruitment_span])
        return AgeEstimate.of(data, numbers[:, -1], mortality[:, -1], recruits)
