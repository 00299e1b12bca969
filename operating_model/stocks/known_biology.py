"""What management is told of a stock's life history."""

import math

import numpy as np

from operating_model.interface.observations import LifeHistory
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.curves import Ricker
from operating_model.stocks.settings import StockBiology

_HIGHEST_STEEPNESS = 0.95  # At 1, Beverton and Holt's curve has no finite slope.
L95_OVER_L75 = math.log(19) / math.log(3)
"""How much further above l50 a logistic curve reaches 95% than it reaches 75%."""


def first_value(parameter: Parameter) -> float:
    """In the first year of a deterministic run. Of values by age, it is the oldest's."""
    values = parameter.central()[0, 0]
    if "age" in parameter.axes.names:
        values = np.take(values, -1, axis=parameter.axes.names.index("age") - 2)
    return float(values.mean())


def _known(part: object, key: str) -> float | None:
    """None if a stock has no such part, or writes it in a form without that key."""
    parameter = getattr(part, key, None)
    return first_value(parameter) if isinstance(parameter, Parameter) else None


def _compensation_ratio(curve: object) -> float | None:
    if (steepness := _known(curve, "steepness")) is None:
        return None
    if isinstance(curve, Ricker):
        return float((5 * steepness) ** 1.25)
    steepness = min(steepness, _HIGHEST_STEEPNESS)
    return 4 * steepness / (1 - steepness)


def known_life_history(stock: StockBiology) -> LifeHistory:
    """The central values, so management does not know those of any one replicate."""
    l50, l75 = _known(stock.maturity, "l50"), _known(stock.maturity, "l75")
    return LifeHistory(
        linf=_known(stock.growth, "linf"),
        k=_known(stock.growth, "k"),
        natural_mortality=_known(stock, "assumed_natural_mortality")
        or _known(stock, "natural_mortality"),
        maturity_l50=l50,
        maturity_l95=l50 + (l75 - l50) * L95_OVER_L75 if l50 and l75 else None,
        length_cv=_known(stock.length_spread, "cv"),
        weight_exponent=_known(stock.length_weight, "b"),
        compensation_ratio=_compensation_ratio(stock.recruitment),
    )
