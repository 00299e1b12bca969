"""The F that a forecast assumes between the last data year and the advice year.

It is what that year's regulations lead to if fleets obey them. A quota is taken unless days at sea
run out first, and without a quota F follows the days.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from management_model.catch import HIGHEST_F
from management_model.estimate import Estimate
from management_model.forecast import Forecast, fbar_taking, tonnes_counted
from management_model.knowledge import Remit
from management_model.usual_fishing import EffortLimits, ExpectedEffort, UsualFishing
from operating_model.interface.numerics.arrays import Array, Mask, divide, normalise
from operating_model.interface.observations import FleetData
from operating_model.interface.provisions import CatchLimit, CommonPool, MovableDays, QuotaMarket
from operating_model.interface.regulations import Provision, Regulations

_ENDLESS_DAYS = 1e15  # Set against the caps, to find what they allow a fleet that has quota left.
_UNCAPPED_DAYS = 1e9
_STEPS = 40  # The same for every replicate, so that none depends on the rest of its batch.
_ROUNDING = 1e-9
_AMPLE = 2  # A pool of this many times the latest catch is not expected to run out.


class StockQuotas(NamedTuple):
    """The limits on one stock's catch."""

    tonnes: Array
    """(replicate, fleet). Infinite where a fleet has none."""
    pooled: Mask
    """(replicate,): whether fleets fish as planned until the total is gone."""
    from_basket: Mask
    """(replicate, fleet): whether the limit is the stock's part of a basket."""


def _in_force(provisions: Sequence[Provision]) -> Mask:
    return np.asarray(sum((provision.strength for provision in provisions), np.zeros(1)) > 0)


class IntermediateYears:
    """Follows the fleets' logbooks, to say what F a year's regulations will bring."""

    def __init__(self, remit: Remit, usual: UsualFishing) -> None:
        self._remit, self._usual = remit, usual
        self._vessels, self._landings = usual.vessels[None], usual.landings[None]
        self._catch = self._landings + usual.discards
        self._free_days = self._latest_days = usual.days.sum(axis=0)[None]
        """(replicate, fleet): the days that fleets set out to fish, before any cut, closure or
        cap: as last seen without a quota, and as last seen."""
        self._catchability: dict[str, Array] = {}
        """By stock, (replicate, fleet): F for each effective day, when the fleet last fished."""
        self._unexplained: dict[str, Array] = {}
        """By stock, (replicate, fleet): the latest F of fleets that had no effective days."""
        self._limits: list[tuple[Regulations, EffortLimits]] = []

    def _limits_of(self, regulations: Regulations) -> EffortLimits:
        for kept, limits in self._limits:
            if kept is regulations:
                return limits
        self._limits.append((regulations, EffortLimits(self._usual, regulations)))
        return self._limits[-1][1]

    def _within_capacity(self, days: Array | float) -> Array:
        """(replicate, fleet): as many of some days as the latest known vessels can fish.

        Days are spread over the usual seasons, and each period has its own capacity.
        """
        usual = self._usual
        most = usual.capacity * divide(self._vessels, usual.vessels, otherwise=_ENDLESS_DAYS)
        most = np.where(usual.capacity > 0, most, _ENDLESS_DAYS) / len(usual.days)
        seasons = usual.pattern.sum(axis=(2, 3))[:, None]
        return np.asarray(np.minimum(seasons * days, most).sum(axis=0))

    def _catch_limits(self, regulations: Regulations) -> list[CatchLimit]:
        """The baskets and regional quotas, with any ample pool lifted."""
        limits = []
        for limit in regulations.provisions_of(CatchLimit):
            latest = (self._catch[:, limit.stocks] * limit.fleets).sum(axis=(1, 2))
            is_ample = limit.pooled & (limit.tonnes > _AMPLE * latest)
            limits.append(replace(limit, tonnes=np.where(is_ample, np.inf, limit.tonnes)))
        return limits

    def _sea_wide_limits(self, regulations: Regulations) -> list[CatchLimit]:
        return [limit for limit in self._catch_limits(regulations) if limit.areas.all()]

    def _has_quota(self, regulations: Regulations) -> Mask:
        """(replicate, fleet): whether any of the stocks that a fleet catches is limited."""
        catches = self._remit.register.catches
        limited: Mask = np.isfinite(regulations.tac) @ catches
        for limit in self._catch_limits(regulations):
            holds = np.isfinite(limit.tonnes) & (limit.strength > 0)
            limited = limited | holds[:, None] & limit.fleets & (limit.stocks @ catches)
        return limited

    def _effort(self, regulations: Regulations, days: Array) -> ExpectedEffort:
        """The effort of fleets that set out to fish some days, unless they are allotted others."""
        allotted, factor = np.isfinite(regulations.days), regulations.effort_factor
        days = np.where(allotted, regulations.days, days) * np.where(np.isinf(factor), 1, factor)
        if allotted.any():
            open_season = self._limits_of(regulations).open_season
            days = np.where(MovableDays.applies(regulations), divide(days, open_season), days)
            days = np.where(allotted, self._within_capacity(days), days)
        return self._limits_of(regulations).left_of(days, self._vessels)

    def observe(
        self, logbooks: FleetData, regulations: Regulations, estimates: Mapping[str, Estimate]
    ) -> None:
        """Take in the last data year, with the regulations that were in force in it."""
        days, catch = self._latest_days, self._catch
        if logbooks.years:
            days, vessels = logbooks.effort[:, -1], logbooks.vessels[:, -1]
            growth = divide(vessels, self._vessels, otherwise=1)
            self._free_days, self._vessels = self._free_days * growth, vessels
            landings = logbooks.landings[:, -1]
            catch = landings + logbooks.discards[:, -1]
            fished = catch.any(axis=1, keepdims=True)
            self._landings = np.where(fished, landings, self._landings)
            self._catch = np.where(fished, catch, self._catch)
        planned = np.where(self._free_days > 0, self._free_days, days)
        expected = self._effort(regulations, planned)
        ratio = divide(days, expected.days)
        is_telling = np.isinf(regulations.days) & ((expected.days > 0) | (planned == 0))
        self._latest_days = np.where(is_telling, planned * ratio, self._free_days)
        self._free_days = np.where(self._has_quota(regulations), self._free_days, self._latest_days)
        self._learn_catchability(expected.effective * ratio[:, None], catch, estimates)
        self._limits = [entry for entry in self._limits if entry[0] is not regulations]

    def _learn_catchability(
        self, effective: Array, catch: Array, estimates: Mapping[str, Estimate]
    ) -> None:
        effective = np.broadcast_to(effective, np.broadcast_shapes(effective.shape, catch.shape))
        for stock, estimate in estimates.items():
            column = self._remit.dimensions.stocks.index(stock)
            days, tonnes = effective[:, column], catch[:, column]
            unreported = self._remit.register.catches[column] * days
            shares = normalise(np.where(tonnes.any(axis=1, keepdims=True), tonnes, unreported))
            partial_f = np.where(estimate.is_usable, estimate.fbar, 0)[:, None] * shares
            earlier = self._catchability.get(stock, 0.0)
            self._catchability[stock] = divide(partial_f, days, otherwise=earlier)
            self._unexplained[stock] = np.where(days > 0, 0, partial_f)

    def _quotas(self, stock: str, regulations: Regulations) -> StockQuotas:
        """A stock's part of a basket is in proportion to each fleet's latest catches."""
        column, tac = self._remit.dimensions.stocks.index(stock), regulations.tac_of(stock)

        def shared(tonnes: Array, shares: Array, planned: Array) -> Array:
            shares = np.where(shares.any(axis=1, keepdims=True), shares, normalise(planned))
            limited = np.isfinite(tonnes)[:, None]
            return np.where(limited, np.where(limited, tonnes[:, None], 0) * shares, np.inf)

        usual = self._usual.landings[column]
        usual = usual if usual.any() else self._remit.register.catches[column].astype(float)
        tonnes = own = shared(tac, regulations.shares_of(stock), usual)
        pools = [pool for pool in regulations.provisions_of(CommonPool) if pool.stock == stock]
        pooled = _in_force(pools) & np.isfinite(tac)
        for limit in self._sea_wide_limits(regulations):
            if limit.stocks[column]:
                counted = regulations.counted(self._landings, self._catch) * limit.stocks[:, None]
                mix = normalise(counted, axis=1)[:, column]
                total = divide(limit.tonnes, limit.strength, otherwise=np.inf)
                planned = limit.stocks @ self._usual.landings * limit.fleets
                held = shared(total, limit.shares, planned)
                holds = np.isfinite(held) & limit.fleets
                tonnes = np.where(holds, np.minimum(tonnes, np.where(holds, held, 0) * mix), tonnes)
                pooled = pooled | limit.pooled & np.isfinite(total) & np.isinf(tac)
        return StockQuotas(tonnes, pooled, tonnes < own)

    def _partial_f(self, stock: str, regulations: Regulations, days: Array) -> Array:
        """(replicate, fleet): the F of fleets that set out to fish some days.

        A fleet that fishes for its quota is not held back while its catchability is unknown.
        """
        effective = self._effort(regulations, days).effective
        column = self._remit.dimensions.stocks.index(stock) % effective.shape[1]
        unknown = (days == _ENDLESS_DAYS) & (self._catchability[stock] == 0)
        endless = effective[:, column] > np.where(unknown, 0, _UNCAPPED_DAYS)
        partial_f = self._catchability[stock] * effective[:, column] + self._unexplained[stock]
        return np.where(endless, np.inf, partial_f)

    def fbar(self, stock: str, regulations: Regulations, forecast: Forecast) -> Array:
        """(replicate,): a stock's mean F under a year's regulations, given its state that year."""
        tac, discards = regulations.tac_of(stock), regulations.discards_counted(stock)
        column = self._remit.dimensions.stocks.index(stock)
        is_fished = self._remit.register.catches[column].any()
        managed = np.isfinite(regulations.days) | np.isfinite(regulations.effort_factor)
        limits, has_tac = self._limits_of(regulations), np.isfinite(tac)
        for_tac = fbar_taking(np.where(has_tac & is_fished, tac, 0), forecast, discards)
        shares_matter = regulations.provisions_of(CommonPool) or self._sea_wide_limits(regulations)
        if has_tac.all() and not (managed.any() or limits.any or shares_matter):
            return for_tac

        quotas = self._quotas(stock, regulations)
        limited, pooled = np.isfinite(quotas.tonnes), quotas.pooled[:, None]
        days = np.where(self._has_quota(regulations) & ~limited, self._latest_days, self._free_days)
        most = np.where(quotas.from_basket, self._within_capacity(_ENDLESS_DAYS), _ENDLESS_DAYS)
        ceilings = self._partial_f(
            stock, regulations, np.where(limited & ~managed & ~pooled, most, days)
        )
        forgone = limits.forgone[:, column % limits.forgone.shape[1]] * ~pooled
        tonnes = np.where(limited, quotas.tonnes, 0) * (1 - forgone)
        markets = [m for m in regulations.provisions_of(QuotaMarket) if m.stocks[column]]
        movable = pooled | _in_force(markets)[:, None] & ~quotas.from_basket
        able = normalise(np.minimum(ceilings, HIGHEST_F) * limited)
        tonnes = np.where(movable, tonnes.sum(axis=1, keepdims=True) * able, tonnes)
        fbar = _fbar_within(np.where(limited, tonnes, np.inf), ceilings, forecast, discards)
        unhindered = np.where(has_tac, for_tac, forecast.latest_fbar)
        return np.where(np.abs(fbar - unhindered) > _ROUNDING * unhindered, fbar, unhindered)


def _fbar_within(quotas: Array, ceilings: Array, forecast: Forecast, discards: Array) -> Array:
    """(replicate,): the F at which each fleet has either taken its quota or reached its ceiling.

    Both are (replicate, fleet). The F that a tonne takes rises with the total, so that is iterated.
    """
    limited = np.isfinite(quotas)
    tonnes, others = np.where(limited, quotas, 0), np.where(limited, 0, ceilings).sum(axis=1)
    if not limited.any():
        return np.asarray(others)
    ceilings, total = np.where(limited, ceilings, 0), tonnes.sum(axis=1, keepdims=True)
    fbar = fbar_taking(total[:, 0], forecast, discards)
    binds = (others > 0) | (fbar[:, None] * divide(tonnes, total) > ceilings).any(axis=1)
    solved = np.minimum(fbar + others, HIGHEST_F)
    for _ in range(_STEPS if binds.any() else 0):
        taken = tonnes_counted(solved, forecast, discards)
        partial_f = np.minimum(tonnes * divide(solved, taken)[:, None], ceilings)
        solved = np.minimum(others + partial_f.sum(axis=1), HIGHEST_F)
    return np.where(binds, solved, np.where(limited.any(axis=1), fbar, others))
