"""What management is told of a stock's life history."""

import math

import numpy as np

from operating_model.interface.observations import LifeHistory
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.curves import BevertonHolt, Ricker
from operating_model.stocks.settings import MaturityByLength, StockBiology

_HIGHEST_STEEPNESS = 0.95  # At 1, Beverton and Holt's curve has no finite slope.
L95_OVER_L75 = math.log(19) / math.log(3)
"""How much further above l50 a logistic curve reaches 95% than it reaches 75%."""


def first_value(parameter: Parameter) -> float:
    """In the first year of a deterministic run. Of values by age, it is the oldest's."""
    values = parameter.central()[0, 0]
    if "age" in parameter.axes.names:
        values = np.take(values, -1, axis=parameter.axes.names.index("age") - 2)
    return float(values.mean())


def _compensation_ratio(stock: StockBiology) -> float | None:
    curve = stock.recruitment
    if not isinstance(curve, BevertonHolt | Ricker) or curve.steepness is None:
        return None
    steepness = first_value(curve.steepness)
    if isinstance(curve, Ricker):
        return float((5 * steepness) ** 1.25)
    steepness = min(steepness, _HIGHEST_STEEPNESS)
    return 4 * steepness / (1 - steepness)


def known_life_history(stock: StockBiology, assumed: Parameter | str | None) -> LifeHistory:
    """The central values, so management does not know those of any one replicate.

    `assumed` is the stock's `assumed_natural_mortality`.
    """
    growth, maturity, spread = stock.growth, stock.maturity, stock.length_spread
    natural_mortality = assumed if isinstance(assumed, Parameter) else stock.natural_mortality
    l50 = l95 = None
    if isinstance(maturity, MaturityByLength):
        l50 = first_value(maturity.l50)
        l95 = l50 + (first_value(maturity.l75) - l50) * L95_OVER_L75
    return LifeHistory(
        linf=growth and first_value(growth.linf),
        k=growth and first_value(growth.k),
        natural_mortality=first_value(natural_mortality),
        maturity_l50=l50,
        maturity_l95=l95,
        length_cv=spread and first_value(spread.cv),
        weight_exponent=stock.length_weight and first_value(stock.length_weight.b),
        compensation_ratio=_compensation_ratio(stock),
    )
