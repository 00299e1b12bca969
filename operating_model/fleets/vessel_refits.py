"""Vessels that switch gear or add some, and so move between fleets (Atlantis guide, 17.4.1)."""

import numpy as np

from operating_model.context import Context
from operating_model.economics.discounting import net_present_value
from operating_model.fleets.vessel_ages import AgedVessels
from operating_model.fleets.vessel_decisions import Columns
from operating_model.fleets.vessel_history import History
from operating_model.fleets.vessel_limits import CapacityLimits
from operating_model.fleets.vessel_settings import GearSwitch
from operating_model.interface.numerics.arrays import Array, divide


class Refits:
    """Every route from one fleet to another, and the vessels that are away for the year."""

    def __init__(self, context: Context) -> None:
        routes = [
            (origin, refit)
            for origin, fleet in enumerate(context.fleets)
            for refit in fleet.dynamics.refits
        ]
        names, refits = context.dimensions.fleets, [refit for _, refit in routes]
        self._settings = Columns(refits, context.draws)
        self._origin = np.array([origin for origin, _ in routes])
        self._to = np.array([names.index(refit.to) for refit in refits])
        self._leaves, self._joins = np.eye(len(names))[self._origin], np.eye(len(names))[self._to]

        switches = [refit if isinstance(refit, GearSwitch) else None for refit in refits]
        rates = context.fishery.discount_rates.by_fleet("fleets")[self._origin]
        years = np.array([switch.years if switch else 1 for switch in switches])
        self._annuity = net_present_value(np.arange(years.max()) < years[:, None], rates)
        self._needs_loss = np.array([bool(s and s.only_after_loss) for s in switches])
        self._temporary = np.array([switch is None for switch in switches])
        self._visiting: Array | None = None
        """(replicate, route): the vessels that are away for this year only."""

    def move(
        self, year: int, vessels: AgedVessels, history: History, limits: CapacityLimits
    ) -> tuple[AgedVessels, Array]:
        """The vessels after this year's moves, and what each fleet spends on them."""
        earned, cost = history.recent("cash_flow", 1)[0], self._settings.at("cost", year)
        here, there = earned[:, self._origin], earned[:, self._to]
        pays = ((there - here) * self._annuity > cost) & ((here < 0) | ~self._needs_loss)
        shares = self._settings.at("share", year) * pays
        # Shares that were drawn at random may add to more than the fleet.
        shares = shares / np.maximum(shares @ self._leaves, 1)[:, self._origin]
        present, changes = vessels.total[:, self._origin], self._joins - self._leaves
        moving = limits.admit(shares * present, changes, vessels.total)
        limits.count_moves(moving, changes, self._temporary)
        vessels = _transfer(vessels, divide(moving, present), self._leaves, self._joins)
        if self._temporary.any():
            self._visiting = moving * self._temporary
        return vessels, (moving * cost) @ self._leaves

    def bring_home(self, vessels: AgedVessels) -> AgedVessels:
        """Send back as many vessels as came with added gear, or as many as there are left."""
        if self._visiting is None:
            return vessels
        hosts = np.maximum(vessels.total, self._visiting @ self._joins)[:, self._to]
        return _transfer(vessels, divide(self._visiting, hosts), self._joins, self._leaves)


def _transfer(vessels: AgedVessels, shares: Array, leaves: Array, joins: Array) -> AgedVessels:
    """Move a (replicate, route) share of every age. `leaves` and `joins` are (route, fleet)."""
    arriving = vessels.of(leaves.argmax(axis=1)).times(shares).moved(joins.T)
    return vessels.times(np.maximum(1 - shares @ leaves, 0)) + arriving
