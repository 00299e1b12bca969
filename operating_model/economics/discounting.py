"""What money in later years is worth today."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError

Rate = Annotated[Parameter, Over("fleet", maximum=1, yearly=False)]


def net_present_value(cash_flow: ArrayLike, rate: ArrayLike, axis: int = -1) -> Array:
    """Yearly cash flows along `axis`, discounted to the first year (Sparre 2008, Table C.1.1).

    `rate` broadcasts against the result.
    """
    flows = np.moveaxis(np.asarray(cash_flow, dtype=float), axis, -1)
    factors = (1 + np.asarray(rate, dtype=float)[..., None]) ** -np.arange(flows.shape[-1])
    return np.asarray((flows * factors).sum(axis=-1))


class DiscountRates(Settings):
    """The yearly discount rate of each account: one number, or one for each country or fleet."""

    fleets: Rate = Parameter(0.05)
    """The owners' rate."""
    treasury: Rate = Parameter(0.05)
    """The government's rate."""
    society: Rate = Parameter(0.05)
    """The rate for the economy as a whole."""

    def check(self) -> None:
        for account, rate in self:
            if rate.is_random:
                raise SettingError("cannot be random. Give a number.", account)

    def by_fleet(self, account: Literal["fleets", "treasury", "society"]) -> Array:
        """(fleet,): the rate at which to discount each fleet's part of an account."""
        rate: Parameter = getattr(self, account)
        return np.broadcast_to(rate.central()[0, 0, 0], rate.axes.shape)
