"""An assessment of your own. `own-components.yaml` shows how to run it."""

import numpy as np

import mse


class RaisedSurvey(mse.Assessment, name="raised_survey"):
    """Takes a survey by age for the stock on 1 January, and finds F by Pope's approximation."""

    survey: str
    catchability: mse.Fraction
    """The share of the fish that the survey is believed to count."""

    def verify(self, facts: mse.StockFacts) -> None:
        super().verify(facts)
        if not facts.surveys.get(self.survey):
            raise mse.SettingError(f"must name a survey of {facts.name} by age.", "survey")

    def estimate(self, data: mse.StockData, occasion: mse.Occasion) -> mse.AgeEstimate:
        counted = data.indices[self.survey].values  # (replicate, year, age)
        numbers = counted / occasion.value(self.catchability)[:, None, None]
        removed = data.catch_numbers[:, -1] * np.exp(data.natural_mortality[:, -1] / 2)
        escaped = np.maximum(1 - removed / np.maximum(numbers[:, -1], 1e-9), 0.05)
        recruits = numbers[:, :, 0].mean(axis=1)
        return mse.AgeEstimate.of(data, numbers[:, -1], -np.log(escaped), recruits)
