"""The number of vessels in each fleet."""

import numpy as np

from operating_model.context import Context
from operating_model.interface.parameters import stack
from operating_model.interface.recording import Variable
from operating_model.step import Step

VESSELS = Variable("vessels", ("fleet",), "vessels", "vessels, as the mean over the year")


class Vessels:
    """Every fleet's vessels."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._stated = stack([fleet.vessels for fleet in context.fleets], context.draws)

    def enter_and_leave(self, step: Step) -> None:
        step.vessels = self._stated.at(step.year)
        step.fleet_size = np.ones((1, step.vessels.shape[1]))

    def learn(self, step: Step) -> None:
        context = self._context
        context.recorder.add(VESSELS, step.year, step.vessels / context.dimensions.periods)
