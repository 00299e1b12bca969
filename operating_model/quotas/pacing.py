"""How a fleet spreads a quota over the year, and the part of it that `lost` closures cost."""

from functools import cached_property

import numpy as np

from operating_model.context import Context
from operating_model.fishing.composition import open_to_retention
from operating_model.fleets.day_limits import share_of_rest
from operating_model.fleets.effort import YearOfEffort
from operating_model.fleets.zones import Zones
from operating_model.interface.numerics.arrays import Array, Mask, divide, stack_rows
from operating_model.interface.provisions import BycatchLimit
from operating_model.quotas.ledger import Ledger
from operating_model.sampling.declarations import Routes
from operating_model.step import Step

_NO_DAYS = 1e-9


class EvenPace:
    """Each period's share of the days that are left in the year's plan, for each quota."""

    def __init__(
        self, context: Context, ledger: Ledger, zones: Zones, effort: YearOfEffort, routes: Routes
    ) -> None:
        self._context, self._ledger, self._zones, self._effort = context, ledger, zones, effort
        self._routes = routes
        self._shares: Array | None = None

    def at(self, step: Step) -> Array:
        """(replicate, quota, fleet). It is worked out for the whole year in its first period."""
        if self._shares is None:
            # Above zero, so that an unlimited quota stays so in a period with no share.
            self._shares = np.maximum(share_of_rest(self._days(step)), 1e-300)
        return self._shares[:, step.period]

    def _days(self, step: Step) -> Array:
        """(replicate, period, quota, fleet): the days of the fisheries in which a quota is spent.

        A period has none if closures and caps shut all of the grounds where its fish are caught,
        and fewer as far as the fish may not be kept.
        """
        effort = self._effort
        days, patterns = effort.expected(step)
        has_bans = any(p.share is None for p in step.regulations.provisions_of(BycatchLimit))
        if self._zones.count == 1 and not (effort.is_restricted or has_bans):
            return days[:, :, None]
        grounds = self._grounds(step.fish.habitat)
        days = days[:, :, None] * _shares_in(patterns, self._fisheries(grounds))
        if effort.is_restricted:
            is_shut = _shares_in(patterns, grounds) == 0
            days = days * ~(is_shut & (_shares_in(effort.stated_patterns, grounds) > 0))
        if has_bans:
            days = days * divide(self._counting(step, patterns), _shares_in(patterns, grounds), 1)
        return np.where(days > _NO_DAYS, days, 0)

    def _counting(self, step: Step, patterns: list[Array]) -> Array:
        """(replicate, period, quota, fleet): the share of the days whose catch may count against a
        quota, despite bans on keeping it."""
        habitat, must_land = step.fish.habitat, step.regulations.must_land()[..., None]
        by_stock = [
            self._grounds(habitat & own[:, None]) for own in np.eye(len(habitat), dtype=bool)
        ]
        grounds, shares = np.stack(by_stock, axis=1), []
        for period, pattern in enumerate(patterns):
            counts = np.maximum(open_to_retention(step.regulations, period), must_land)
            shares.append(
                ((grounds * counts[:, None]).max(axis=2) * pattern[:, None]).sum(axis=(3, 4))
            )
        return stack_rows(shares)

    def _grounds(self, habitat: Mask) -> Mask:
        """(quota, fleet, rigging, area): the cells whose catch may count against each quota."""
        pairs, ledger, routes = self._context.pairs, self._ledger, self._routes
        declared = np.zeros((len(habitat), *self._zones.of_cell.shape), dtype=bool)
        cells = routes.stock, routes.fleet, pairs.rigging[routes.pair], routes.true_area
        np.logical_or.at(declared, cells, habitat[pairs.stock[routes.pair], routes.true_area])
        counted = (ledger.stocks[:, :, None, None, None] & declared).any(axis=1)
        return np.asarray(counted & ledger.areas[:, None, None])

    def _fisheries(self, grounds: Mask) -> Mask:
        """The whole of the fisheries that some grounds lie in, within each quota's region."""
        zones = self._zones
        members = zones.members @ zones.fisheries[:, None]
        involved = (grounds[..., None] & members).any(axis=(2, 3), keepdims=True)
        return np.asarray((involved & members).any(axis=4) & self._ledger.areas[:, None, None])


def _shares_in(patterns: list[Array], cells: Mask) -> Array:
    """(replicate, period, quota, fleet): the share of the days in each quota's cells."""
    weights = cells.astype(float)
    return stack_rows([np.einsum("rfga,qfga->rqf", pattern, weights) for pattern in patterns])


class ForgoneQuota:
    """The share of each quota that the days lost to closures would have caught.

    A fleet does not make those days up. It weighs the grounds by the catch rates of the present
    period, so the share is settled only as each closed period comes.
    """

    def __init__(self, ledger: Ledger, effort: YearOfEffort) -> None:
        self._ledger, self._effort = ledger, effort
        self._forgone: Array = np.zeros((1, 1, 1))
        self._to_come: Array = np.ones((1, 1, 1))
        """The share of each quota that belongs to the periods not yet fished."""

    @cached_property
    def _days(self) -> tuple[Array, Array]:
        """(replicate, period, fleet, rigging, area): the stated days, and those that are lost."""
        return self._effort.stated_and_lost_days()

    def share(self, step: Step) -> Array:
        """(replicate, quota, fleet): what has been forgone, and what is expected to be."""
        planned, lost = (self._catch(step, d[:, step.period :].sum(axis=1)) for d in self._days)
        return self._forgone + self._to_come * divide(lost, planned)

    def count(self, step: Step) -> None:
        """Settle a period's part."""
        rest = self._catch(step, self._days[0][:, step.period :].sum(axis=1))
        planned, lost = (divide(self._catch(step, d[:, step.period]), rest) for d in self._days)
        self._forgone = self._forgone + self._to_come * lost
        self._to_come = self._to_come * (1 - planned)

    def _catch(self, step: Step, days: Array) -> Array:
        """(replicate, quota, fleet): the catch of some days by cell, at the opening numbers."""
        gear, fish = step.gear, step.fish
        rates = gear.rates(fish.numbers, gear.selectivity, fish.weight)
        formula = "fleet rigging area, pair area, curve area -> stock fleet area"
        return self._ledger.by_quota(gear.pair_index.sum(formula, days, gear.catchability, rates))
