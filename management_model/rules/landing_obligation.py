"""The landing obligation with its exemptions, and the discards that it is expected to count."""

from dataclasses import replace

import numpy as np

from management_model.knowledge import Knowledge, Remit, RuleEffects
from management_model.rules.base import AllOrNothingRule
from operating_model.interface.logbook_parts import LogbookParts
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.regulations import LandingObligation, Regulations
from operating_model.interface.selection import RiggingSelection
from operating_model.interface.settings.base import StockName
from operating_model.interface.settings.parameters import Fraction

_BY_RIGGING = LogbookParts(frozenset(["rigging"]), latest_only=True)


def _latest_catch(known: Knowledge, stock: int) -> tuple[Array, Array]:
    """(replicate, fleet, rigging): the catch and the discards that are known, or else planned."""
    record, usual = known.observations.parts[_BY_RIGGING], known.usual_fishing()
    shares = normalise((usual.harvest_rate[stock] * usual.pattern).sum(axis=(0, 3)))[None]
    landings, discards = (shares * t[stock, :, None] for t in (usual.landings, usual.discards))
    if record.years:
        latest = [
            t[:, -1, stock].reshape(-1, *shares.shape[1:])
            for t in (record.landings, record.discards)
        ]
        fished = np.add(*latest).any(axis=(1, 2), keepdims=True)
        landings, discards = (
            np.where(fished, latest[0], landings),
            np.where(fished, latest[1], discards),
        )
    return landings + discards, discards


class LandingObligationRule(AllOrNothingRule, RiggingSelection, name="landing_obligation"):
    """A stock's quotas count all of its catch. Put it before the rule that sets the TAC.

    Fish that would have been discarded use up quota, earn nothing, and stay in `discards`.
    Fleets also stop discarding it by choice, whether or not it has a TAC. Riggings that are
    `exempt`, as for high survival, discard as before.
    """

    stock: StockName
    """The stock whose discards count."""
    de_minimis: Fraction | None = None
    """The share of a rigging's catch of it that may still be discarded, and not count."""

    @property
    def _is_whole(self) -> bool:
        return not self.model_fields_set & {"de_minimis", *RiggingSelection.model_fields}

    def verify(self, remit: Remit) -> None:
        if not self._is_whole:
            remit.require_catchers([self.stock], self.fleet_mask(remit.register))

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects(logbooks=frozenset(() if self._is_whole else [_BY_RIGGING]))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        riggings = self.rigging_mask(known.remit.register)
        allowance = np.zeros(1) if self.de_minimis is None else known.value(self.de_minimis)
        all_of_them = np.ones((1, len(riggings))), np.ones(1)
        obligation = LandingObligation(self.stock, riggings, allowance, *all_of_them)
        if not self._is_whole:
            by_fleet, overall = self._expected(known, draft.with_provision(obligation))
            obligation = replace(obligation, counted_by_fleet=by_fleet, counted=overall)
        return draft.with_provision(obligation)

    def _expected(self, known: Knowledge, draft: Regulations) -> tuple[Array, Array]:
        """The share of the latest discards that would have counted, by fleet and in all.

        Where there were none, it is the share of the catch that comes under an obligation.
        """
        stock = known.dimensions.stocks.index(self.stock)
        (catch, discards), allowance = _latest_catch(known, stock), draft.de_minimis()[:, stock]
        holds = np.isfinite(allowance)
        counted = holds * np.maximum(discards - np.where(holds, allowance, 0) * catch, 0)

        def share(*axes: int) -> Array:
            covered = divide((holds * catch).sum(axes), catch.sum(axes))
            has_discards = discards.sum(axes) > 1e-9 * catch.sum(axes)
            return np.where(has_discards, divide(counted.sum(axes), discards.sum(axes)), covered)

        return share(2), share(1, 2)
