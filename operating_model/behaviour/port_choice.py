"""The landing rule: the choice of a port by its prices and its distance (Sparre 2008, 2.6.2)."""

import numpy as np

from operating_model.behaviour.base import FleetGroup
from operating_model.behaviour.choices import Choice, side_by_side
from operating_model.economics.market import Market
from operating_model.fleets.plan import joint
from operating_model.interface.numerics.arrays import KG_PER_TONNE, Array
from operating_model.step import Step


class PortChoice(Choice):
    """Which port to land in. The options are all the ports, of which a fleet uses only its own."""

    def __init__(self, group: FleetGroup) -> None:
        super().__init__(group)
        self._market = Market(group.context)

    def planned(self, step: Step) -> Array:
        return self.group.of(self._market.home_ports)[..., None]

    def apply(self, step: Step, shares: Array) -> None:
        self._market.quote_for_ports(step, self.group.into(step.prices.ports, shares[..., 0]))

    def taken(self, step: Step) -> Array:
        at_sea = self.group.of(step.catch.days) > 0
        return (self.group.of(step.prices.ports) * at_sea[:, :, None])[..., None]

    def _in_each_port(self, step: Step, numbers: Array, pattern: Array) -> Array:
        """What a day's landings would fetch."""
        gear, formula = step.gear, "pair area, curve area, fleet rigging area -> pair"
        worth = gear.landings_rates(numbers, step.fish, step.prices.per_kg * KG_PER_TONNE)
        by_pair = gear.pair_index.sum(formula, gear.catchability, worth, pattern)
        ports = np.eye(step.prices.ports.shape[2])[:, None, None]
        of_fleet = np.equal.outer(gear.pairs.fleet, self.group.places).astype(float)
        return side_by_side([by_pair * self._market.pair_factor(step, p) @ of_fleet for p in ports])

    def revenue(self, step: Step) -> Array:
        return self._in_each_port(step, step.catch.mean_numbers, step.catch.pattern)

    def unregulated_revenue(self, step: Step) -> Array:
        return self.revenue(step)

    def opening_revenue(self, step: Step) -> Array:
        pattern = joint(step.plan.areas, step.plan.riggings)
        return self._in_each_port(step, step.fish.numbers, pattern)

    def costs(self, step: Step) -> Array:
        """The cost of the way from the planned areas. Other costs are the same in every port."""
        steaming = self._market.costs.steaming(step) * np.ones((step.prices.ports.shape[2], 1))
        return self.group.of((steaming * step.plan.areas[:, :, None]).sum(axis=3, keepdims=True))

    def penalties(self, step: Step, revenue: Array) -> Array | None:
        return None
