"""Where each fleet stands against its quotas in one period."""

from dataclasses import dataclass

import numpy as np

from operating_model.interface.numerics.arrays import Array


@dataclass(frozen=True)
class QuotaStanding:
    """As (replicate, stock, fleet), in tonnes or as shares."""

    held: Array
    """The fleet's quota for the year. Infinite where there is none."""
    left: Array
    """What was left of it at the start of the period."""
    kept: Array
    """The share of the landable catch that is landed. The rest is discarded as over quota."""
    hidden: Array
    """The share of the landings that goes unreported, as over quota."""

    @classmethod
    def unlimited(cls, stocks: int, fleets: int) -> "QuotaStanding":
        shape = (1, stocks, fleets)
        return cls(np.full(shape, np.inf), np.full(shape, np.inf), np.ones(shape), np.zeros(shape))
