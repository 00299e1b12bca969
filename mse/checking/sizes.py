"""The rough sizes against which a scenario's figures are doubted."""

import numpy as np

from mse.reading.documents import Keys
from operating_model.fishery import Stock
from operating_model.interface.parameters import Parameter

Doubt = tuple[Keys, str]
"""A place in the scenario, and what looks wrong there."""


def highest(parameter: Parameter | None) -> float:
    return 0.0 if parameter is None else float(np.nanmax(parameter.central()))


def longest(stock: Stock) -> float:
    """The length in cm that old fish reach, or infinity if the stock has no lengths."""
    if stock.growth is not None:
        return highest(stock.growth.linf)
    if stock.length_weight is None:
        return np.inf
    cubed = highest(stock.weight) / highest(stock.length_weight.a)
    return float(np.exp(min(np.log(max(cubed, 1)) / highest(stock.length_weight.b), 100)))
