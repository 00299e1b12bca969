"""How hard the quotas press on the fleets, which is what their misreporting answers to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from operating_model.fishing.haul import Haul
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.quotas.ledger import Ledger
from operating_model.sampling.claims import Routes

_LEAST_PACE = 1e-12


@dataclass(frozen=True)
class Squeeze:
    """The quotas as they stand before a period is fished."""

    ledger: Ledger
    pace: Array
    """(replicate, quota, fleet): the period's share of the plan that is left for the year."""
    planned: Callable[[], Haul]
    """Gives what the planned days would catch."""

    def shortfall(self, routes: Routes) -> Array:
        """(replicate, route): the share of the plan that its tightest quota does not cover."""
        ledger, haul = self.ledger, self.planned()
        only_tacs = len(ledger.pooled) == ledger.stocks.shape[1]
        wanted = haul.landings if only_tacs else self._by_quota(haul)
        wanted = wanted / np.maximum(self.pace, _LEAST_PACE)
        if ledger.pooled.any():
            by_all = (wanted * np.isfinite(ledger.held)).sum(axis=2, keepdims=True)
            wanted = np.where(ledger.pooled[:, None], by_all, wanted)
        short = 1 - np.minimum(1, divide(np.maximum(ledger.left, 0), wanted, otherwise=1))
        if only_tacs:
            return short[:, routes.stock, routes.fleet]
        applies = ledger.stocks[:, routes.stock] & ledger.areas[:, routes.true_area]
        return (short[:, :, routes.fleet] * applies).max(axis=1)

    def bars(self, routes: Routes) -> Mask:
        """(replicate, route): whether a quota that the landings would count against is gone."""
        ledger = self.ledger
        applies = ledger.stocks[:, routes.stock] & ledger.areas[:, routes.true_area]
        return np.asarray(((ledger.left <= 0)[:, :, routes.fleet] & applies).any(axis=1))

    def _by_quota(self, haul: Haul) -> Array:
        """(replicate, quota, fleet): the landings of each quota's stocks in its areas."""
        ledger, links = self.ledger, haul.gear.links
        counts = ledger.stocks[:, links.stock, None] & ledger.areas[:, None]
        of_fleet = np.equal.outer(links.fleet, np.arange(ledger.held.shape[2])).astype(float)
        return np.einsum("rla,qla->rql", haul.landed(), counts.astype(float)) @ of_fleet
