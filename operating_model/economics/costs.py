"""Each period's costs, wages, taxes and subsidies, as rates (Sparre 2008, C.4)."""

from collections.abc import Mapping, Sequence

import numpy as np

from operating_model.context import Context
from operating_model.economics.books import CostStructure, Rates, total
from operating_model.economics.cost_settings import FUEL, RATE_KEYS, Cost
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.provisions import INVESTMENT, OPERATING_COSTS, PROFIT, Levy
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.parameters import Parameter, Values, stack
from operating_model.step import Step

_UNNAMED = ""


def levy_rate(regulations: Regulations, base: str, subsidy: bool) -> Array:
    """(replicate, fleet): the taxes on one base added up, or the subsidies."""
    return total(
        levy.rate_in_force
        for levy in regulations.provisions_of(Levy)
        if (levy.base, levy.subsidy) == (base, subsidy)
    )


class CostModel:
    """Works out the `CostStructure`, once a year unless some rate has a season."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._seasonal = False
        costs = [fleet.costs for fleet in context.fleets]
        names = dict.fromkeys(name for own in costs for name in own.names)
        self._costs = {_UNNAMED: self._stack_costs(costs)}
        self._costs |= {n: self._stack_costs([own.named.get(n) for own in costs]) for n in names}
        self._litres = self._stack(days=[own.fuel_litres_per_day for own in costs])
        self._per_km = self._stack(km=[own.per_km for own in costs]).get("km")
        self._wages = self._stack(days=[own.wages_per_day for own in costs])
        self._other_revenue = self._stack(
            days=[fleet.other_revenue.per_day for fleet in context.fleets],
            vessels=[fleet.other_revenue.per_vessel for fleet in context.fleets],
        )
        self._crew_share = stack([own.crew_share for own in costs], context.draws)
        self._deducted = {
            (name, quantity): np.array([[own.deducts(name, quantity) for own in costs]], float)
            for name in self._costs
            for quantity in RATE_KEYS
        }
        self._deducts_as_usual = all(own.deductions == ["operating_costs"] for own in costs)
        if context.fishery.fuel_price is not None:
            self._fuel_price = context.fishery.fuel_price.values(context.draws)
            self._seasonal |= self._fuel_price.varies_by_period

    def _stack(self, **parameters: Sequence[Parameter | None]) -> dict[str, Values]:
        """The rates of all fleets by quantity, without those that are zero throughout."""
        stacked = {
            quantity: stack(by_fleet, self._context.draws)
            for quantity, by_fleet in parameters.items()
            if any(parameter is not None for parameter in by_fleet)
        }
        self._seasonal |= any(values.varies_by_period for values in stacked.values())
        return {quantity: values for quantity, values in stacked.items() if not values.is_zero}

    def _stack_costs(self, costs: Sequence[Cost | None]) -> dict[str, Values]:
        by_quantity = {
            quantity: [getattr(cost, key, None) for cost in costs]
            for quantity, key in RATE_KEYS.items()
        }
        return self._stack(**by_quantity)

    def at(self, step: Step, ports: Array) -> CostStructure:
        """`ports` is (replicate, fleet, port): the shares of the catch that are landed in each."""
        if step.period == 0 or self._seasonal or self._per_km is not None:
            self._current = self._work_out(step, ports)
        return self._current

    def steaming(self, step: Step) -> Array:
        """(replicate, fleet, port, area): what the way to each port adds to the cost of a day."""
        context = self._context
        if self._per_km is None:
            return np.zeros((1, len(context.fleets), 1, 1))
        distances = context.fishery.port_distances(context.draws, step.year)
        return self._per_km.at(step.year, step.period)[:, :, None, None] * distances[:, None]

    def _work_out(self, step: Step, ports: Array) -> CostStructure:
        def rates(stacked: Mapping[str, Values]) -> Rates:
            return Rates({key: v.at(step.year, step.period) for key, v in stacked.items()})

        items = {name: rates(stacked) for name, stacked in self._costs.items()}
        if self._litres:
            items[FUEL] += rates(self._litres).times(
                self._fuel_price.at(step.year, step.period)[:, None]
            )
        if self._per_km is not None:
            items[_UNNAMED] += Rates({"days": (ports[..., None] * self.steaming(step)).sum(axis=2)})
        costs, wages = sum(items.values(), Rates()), rates(self._wages)
        taxes = subsidies = Rates()
        for levy in step.regulations.provisions_of(Levy):
            charged = self._base(levy.base, costs, items).times(levy.rate_in_force)
            if levy.subsidy:
                subsidies += charged
            else:
                taxes += charged
        operating = costs.only(OPERATING_COSTS["operating_costs"])
        return CostStructure(
            operating=operating,
            fixed=costs.only(["vessels"]),
            named={name: item for name, item in items.items() if name != _UNNAMED},
            wages=wages,
            crew_share=self._crew_share.at(step.year),
            deductions=operating if self._deducts_as_usual else self._deductions(items),
            taxes=taxes,
            subsidies=subsidies,
            other_revenue=rates(self._other_revenue),
            outgoings=costs + wages + taxes + subsidies.times(-np.ones((1, 1))),
        )

    def _base(self, base: str, costs: Rates, items: Mapping[str, Rates]) -> Rates:
        """What a levy at a rate of one would come to."""
        if base in (INVESTMENT, PROFIT):
            return Rates()  # These follow no activity: the accounts levy them once a year.
        if base in OPERATING_COSTS:
            return costs.only(OPERATING_COSTS[base])
        if base in items:
            return items[base]
        areas = len(self._context.dimensions.areas)
        return Rates({base: np.ones((1, 1, areas) if base == "days" else (1, 1))})

    def _deductions(self, items: Mapping[str, Rates]) -> Rates:
        parts = [
            item.only([quantity]).times(self._deducted[name, quantity])
            for name, item in items.items()
            for quantity in item.per
        ]
        return sum(parts, Rates())
