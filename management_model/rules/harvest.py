"""Harvest control rules: a target F from the state of a stock, and the TAC that it implies."""

from typing import ClassVar, Literal

import numpy as np

from management_model.knowledge import Knowledge, Remit
from management_model.rules.tac import TacRule
from operating_model.interface.arrays import Array
from operating_model.interface.parameters import Amount, Parameter, Positive
from operating_model.interface.regulations import Regulations


def ramp(ssb: Array, lower: Array, upper: Array) -> Array:
    """0 at or below one SSB, 1 at or above another, and a straight line between."""
    return np.clip((ssb - lower) / np.maximum(upper - lower, 1e-9), 0, 1)


class HarvestRule(TacRule):
    """A rule that advises an F. Where there is no estimate yet, it leaves the draft as it is."""

    reference_points: ClassVar[tuple[str, ...]] = ()
    """Settings of the rule that default to the stock's reference points of the same names."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        remit.require_assessment(self.stock)
        for name in self.needed_points():
            if getattr(self, name) is None:
                remit.reference_point(self.stock, name)

    def needed_points(self) -> tuple[str, ...]:
        return self.reference_points

    def point(self, known: Knowledge, name: str) -> Array:
        """(replicate,): a reference point, from the rule's own setting or else the stock's."""
        own: Parameter | None = getattr(self, name)
        if own is None:
            return np.full(1, known.reference_point(self.stock, name))
        return known.value(own)

    def target_f(self, known: Knowledge) -> Array:
        """(replicate,): the mean F to fish at in the advice year."""
        raise NotImplementedError

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        if self.stock not in known.estimates:
            return draft
        advised = known.estimates[self.stock].is_usable
        fbar = np.where(advised, self.target_f(known), 0)
        forecast = known.forecast(self.stock)
        on_catch = draft.counts_discards(self.stock)
        tonnes = forecast.landings(fbar)
        if on_catch.any():
            tonnes = np.where(on_catch, forecast.catch(fbar), tonnes)
        draft = draft.with_tac(self.stock, np.where(advised, tonnes, draft.tac_of(self.stock)))
        return draft.with_target_f(
            self.stock, np.where(advised, fbar, draft.target_f_of(self.stock))
        )


class PrecautionaryRamp(HarvestRule, name="precautionary_ramp"):
    """Fpa above Bpa, falling to zero at Blim, by the SSB of the last data year.

    This is the rule of Sparre 2008, D.4.3.2.
    """

    reference_points = ("fpa", "blim", "bpa")

    fpa: Amount | None = None
    """By default the stock's."""
    blim: Amount | None = None
    """By default the stock's."""
    bpa: Amount | None = None
    """By default the stock's."""

    def target_f(self, known: Knowledge) -> Array:
        fpa, blim, bpa = (self.point(known, name) for name in self.reference_points)
        return fpa * ramp(known.estimates[self.stock].ssb, blim, bpa)


class IcesMsy(HarvestRule, name="ices_msy"):
    """Fmsy x min(1, SSB / Btrigger), by the forecast SSB at the start of the advice year."""

    reference_points = ("fmsy", "btrigger", "blim")

    fmsy: Amount | None = None
    """By default the stock's."""
    btrigger: Positive | None = None
    """By default the stock's."""
    blim: Amount | None = None
    """By default the stock's."""
    below_blim: Literal["rebuild", "slope", "close"] = "rebuild"
    """Below Blim: lower F until the forecast SSB regains Blim, follow the slope, or close."""

    def check(self) -> None:
        super().check()
        if self.below_blim == "slope":
            self.refuse_unused("when the rule follows its slope below Blim", "blim")

    def needed_points(self) -> tuple[str, ...]:
        return self.reference_points[:2] if self.below_blim == "slope" else self.reference_points

    def target_f(self, known: Knowledge) -> Array:
        forecast = known.forecast(self.stock)
        fbar = self.point(known, "fmsy") * np.minimum(
            1, forecast.ssb / self.point(known, "btrigger")
        )
        if self.below_blim == "slope":
            return fbar
        blim = self.point(known, "blim")
        below = forecast.ssb < blim
        if self.below_blim == "close" or not below.any():
            return np.where(below, 0, fbar)
        rebuilding = forecast.fbar_for_next_ssb(np.where(below, blim, np.inf))
        return np.where(below, np.minimum(fbar, rebuilding), fbar)
