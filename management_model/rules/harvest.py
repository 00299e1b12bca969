"""Harvest control rules: a target F from the state of a stock, and the TAC that it implies."""

from typing import ClassVar, Literal

import numpy as np

from management_model.knowledge import Knowledge, Remit
from management_model.levels import MortalityLevel, central_level, level_now
from management_model.rules.tac import TacRule
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.parameters import Amount, Positive
from operating_model.interface.settings.scope import SettingError


def ramp(ssb: Array, lower: Array, upper: Array) -> Array:
    """0 at or below one SSB, 1 at or above another, and a straight line between."""
    return np.clip((ssb - lower) / np.maximum(upper - lower, 1e-9), 0, 1)


def tonnes_for(known: Knowledge, draft: Regulations, stock: str, fbar: Array) -> Array:
    """(replicate,): the TAC that a mean F implies, on the landings or the catch as drafted."""
    forecast, on_catch = known.forecast(stock), draft.counts_discards(stock)
    tonnes = forecast.landings(fbar)
    return np.where(on_catch, forecast.catch(fbar), tonnes) if on_catch.any() else tonnes


def fbar_for(known: Knowledge, draft: Regulations, stock: str, tonnes: Array) -> Array:
    """(replicate,): the mean F that a TAC implies. The inverse of `tonnes_for`."""
    forecast, on_catch = known.forecast(stock), draft.counts_discards(stock)
    fbar = forecast.fbar_for_landings(tonnes)
    return np.where(on_catch, forecast.fbar_for_catch(tonnes), fbar) if on_catch.any() else fbar


def advise(
    known: Knowledge, draft: Regulations, stock: str, fbar: Array, where: Mask
) -> Regulations:
    """Draft a target F and its TAC, in some replicates."""
    fbar = np.where(where, fbar, 0)
    tonnes = tonnes_for(known, draft, stock, fbar)
    draft = draft.with_tac(stock, np.where(where, tonnes, draft.tac_of(stock)))
    return draft.with_target_f(stock, np.where(where, fbar, draft.target_f_of(stock)))


class HarvestRule(TacRule):
    """A rule that advises an F. Where there is no estimate yet, it leaves the draft as it is."""

    reference_points: ClassVar[tuple[str, ...]] = ()
    """Settings of the rule that default to the stock's reference points of the same names."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        remit.require_assessment(self.stock)
        for name in self.needed_points():
            self.central_point(remit, name)

    def needed_points(self) -> tuple[str, ...]:
        return self.reference_points

    def point(self, known: Knowledge, name: str) -> Array:
        """(replicate,): a reference point, from the rule's own setting or else the stock's."""
        return level_now(getattr(self, name) or name, known, [self.stock])

    def central_point(self, remit: Remit, name: str) -> Array:
        return central_level(getattr(self, name) or name, remit, [self.stock])

    def target_f(self, known: Knowledge) -> Array:
        """(replicate,): the mean F to fish at in the advice year."""
        raise NotImplementedError

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        if self.stock not in known.estimates:
            return draft
        usable = known.estimates[self.stock].is_usable
        return advise(known, draft, self.stock, self.target_f(known), usable)


class ConstantF(HarvestRule, name="constant_f"):
    """The same F, whatever the state of the stock."""

    f: MortalityLevel = "fmsy"
    """The mean F: a number, or a reference point."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        central_level(self.f, remit, [self.stock])

    def target_f(self, known: Knowledge) -> Array:
        return level_now(self.f, known, [self.stock])


class PrecautionaryRamp(HarvestRule, name="precautionary_ramp"):
    """Fpa above Bpa, falling to zero at Blim, by the SSB of the last data year.

    This is the rule of Sparre 2008, D.4.3.2.
    """

    reference_points = ("fpa", "blim", "bpa")

    fpa: Amount | None = None
    """The F above Bpa; by default the stock's."""
    blim: Amount | None = None
    """The SSB at which F is zero; by default the stock's."""
    bpa: Amount | None = None
    """The SSB from which F is Fpa; by default the stock's."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if (self.central_point(remit, "bpa") < self.central_point(remit, "blim")).any():
            raise SettingError("has its bpa below its blim. Raise `bpa`, or lower `blim`.")

    def target_f(self, known: Knowledge) -> Array:
        fpa, blim, bpa = (self.point(known, name) for name in self.reference_points)
        return fpa * ramp(known.estimates[self.stock].ssb, blim, bpa)


class IcesMsy(HarvestRule, name="ices_msy"):
    """Fmsy x min(1, SSB / Btrigger), by the forecast SSB at the start of the advice year."""

    reference_points = ("fmsy", "btrigger", "blim")

    fmsy: Amount | None = None
    """The F above Btrigger; by default the stock's."""
    btrigger: Positive | None = None
    """The SSB below which F is lowered; by default the stock's."""
    blim: Amount | None = None
    """The SSB below which `below_blim` applies; by default the stock's."""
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
