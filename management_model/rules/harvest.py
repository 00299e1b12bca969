"""Harvest control rules: a target F from the state of a stock, and the TAC that it implies.

`broken_stick` and `escapement` follow the Atlantis user guide (part 2, 16.3), and may judge a group
of stocks by its summed biomass.
"""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal

import numpy as np

from management_model.catch import HIGHEST_F
from management_model.forecast import fbar_taking, tonnes_counted
from management_model.knowledge import (
    BiomassLevel,
    Knowledge,
    Level,
    MortalityLevel,
    Remit,
    RuleEffects,
    central_level,
    level_now,
)
from management_model.outcomes import ON_SLOPE, with_outcome
from management_model.rules.base import Rule
from management_model.rules.tac import OWN_POINTS, OwnPoint, TacRule
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter, Positive
from operating_model.interface.settings.scope import SettingError


def ramp(ssb: Array, lower: Array, upper: Array) -> Array:
    """0 at or below one SSB, 1 at or above another, and a straight line between."""
    return np.clip((ssb - lower) / np.maximum(upper - lower, 1e-9), 0, 1)


def tonnes_for(known: Knowledge, draft: Regulations, stock: str, fbar: Array) -> Array:
    """(replicate,): the TAC that a mean F implies, on the landings or the catch as drafted.

    So a landing obligation later in the list brings no top-up, unless the TAC only stands for days.
    """
    discards = draft.discards_counted(stock)
    if stock in known.remit.overall.lifted:
        discards = np.maximum(discards, known.discards_counted(stock))
    return tonnes_counted(fbar, known.forecast(stock), discards)


def fbar_for(known: Knowledge, draft: Regulations, stock: str, tonnes: Array) -> Array:
    """(replicate,): the mean F that a TAC implies, on the landings or the catch that it counts."""
    discards = np.maximum(draft.discards_counted(stock), known.discards_counted(stock))
    return fbar_taking(tonnes, known.forecast(stock), discards)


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

    def own_points(self) -> dict[str, Level]:
        """The levels of SSB that the rule states in place of the stock's."""
        names = [name for name in self.reference_points if name in OWN_POINTS]
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def may_set(self, remit: Remit) -> RuleEffects:
        points = frozenset((self.stock, name) for name in self.own_points())
        return RuleEffects(frozenset([self.stock]), own_points=points)

    def point(self, known: Knowledge, name: str) -> Array:
        """(replicate,): a reference point, from the rule's own setting or else the stock's."""
        return level_now(getattr(self, name) or name, known, [self.stock])

    def central_point(self, remit: Remit, name: str) -> Array:
        return central_level(getattr(self, name) or name, remit, [self.stock])

    def target_f(self, known: Knowledge) -> Array:
        """(replicate,): the mean F to fish at in the advice year."""
        raise NotImplementedError

    def is_on_slope(self, known: Knowledge) -> Mask:
        """(replicate,): whether the stock is seen below the level from which F is lowered."""
        return np.zeros(1, dtype=bool)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        if self.stock not in known.estimates:
            return draft
        usable = known.estimates[self.stock].is_usable
        for name in self.own_points():
            draft = draft.with_provision(OwnPoint(self.stock, name, self.point(known, name)))
        draft = with_outcome(draft, ON_SLOPE, self.stock, usable & self.is_on_slope(known))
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

    def is_on_slope(self, known: Knowledge) -> Mask:
        return known.estimates[self.stock].ssb < self.point(known, "bpa")


class IcesMsy(HarvestRule, name="ices_msy"):
    """Fmsy x min(1, SSB / Btrigger), by the forecast SSB at the start of the advice year."""

    reference_points = ("fmsy", "btrigger", "blim")

    fmsy: Amount | None = None
    """The F above Btrigger; by default the stock's."""
    btrigger: Positive | None = None
    """The SSB below which F is lowered; by default the stock's."""
    blim: Amount | None = None
    """The SSB below which `below_blim` applies; by default the stock's."""
    below_blim: Literal["rebuild", "slope", "close", "hold", "fixed", "floor"] = "rebuild"
    """Below Blim: `rebuild` lowers F until the forecast SSB regains Blim, `slope` follows the
    slope, `close` stops the fishery, and `hold` keeps the F that the slope has at Blim. `fixed`
    fishes at `low_share` of Fmsy, and `floor` at the greater of that and the slope."""
    low_share: Fraction = Parameter(0.25)
    """The share of Fmsy for `fixed` and `floor`."""

    def check(self) -> None:
        super().check()
        if self.below_blim == "slope":
            self.refuse_unused("when the rule follows its slope below Blim", "blim")
        if self.below_blim not in ("fixed", "floor"):
            self.refuse_unused("unless `below_blim` is `fixed` or `floor`", "low_share")

    def needed_points(self) -> tuple[str, ...]:
        return self.reference_points[:2] if self.below_blim == "slope" else self.reference_points

    def target_f(self, known: Knowledge) -> Array:
        forecast = known.forecast(self.stock)
        fmsy, btrigger = self.point(known, "fmsy"), self.point(known, "btrigger")
        fbar = fmsy * np.minimum(1, forecast.ssb / btrigger)
        if self.below_blim == "slope":
            return fbar
        blim = self.point(known, "blim")
        below = forecast.ssb < blim
        if self.below_blim == "close" or not below.any():
            return np.where(below, 0, fbar)
        if self.below_blim == "rebuild":
            low = np.minimum(fbar, forecast.fbar_for_next_ssb(np.where(below, blim, np.inf)))
        elif self.below_blim == "hold":
            low = fmsy * np.minimum(1, blim / btrigger)
        else:
            low = fmsy * known.value(self.low_share)
        return np.where(below, np.maximum(fbar, low) if self.below_blim == "floor" else low, fbar)

    def is_on_slope(self, known: Knowledge) -> Mask:
        return known.forecast(self.stock).ssb < self.point(known, "btrigger")


class GroupRule(Rule):
    """A rule that advises an F for each of some stocks, from their biomass added together.

    The biomass is the forecast for the year that is regulated. A reference point of biomass is
    added over the stocks too, and one of F is each stock's own.
    """

    stock: StockName | None = None
    """The stock whose TAC it sets."""
    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """In place of `stock`: a group that is judged by its summed biomass."""
    biomass: Literal["spawning", "total"] = "spawning"
    """Whether it looks at SSB, or at the biomass of all ages."""
    relative_to: Literal["b0", "bmsy"] | None = None
    """Makes the levels of biomass multiples of a reference point."""

    @property
    def group(self) -> list[str]:
        return [self.stock] if self.stock else list(dict.fromkeys(self.stocks or ()))

    def biomass_levels(self) -> dict[str, Level]:
        """The levels of biomass by their keys, lowest first."""
        raise NotImplementedError

    def mortality_levels(self) -> list[Level | None]:
        raise NotImplementedError

    def check(self) -> None:
        super().check()
        if (self.stock is None) == (self.stocks is None):
            raise SettingError("needs either `stock` or `stocks`.")
        if self.biomass == "total":
            self.refuse_unused("on total biomass, as reference points are of SSB", "relative_to")
        for key, level in self.biomass_levels().items():
            if isinstance(level, str) and self.relative_to:
                raise SettingError(f"needs `{key}` as a multiple of {self.relative_to}.")
            if isinstance(level, str) and self.biomass == "total":
                raise SettingError(f"needs `{key}` in tonnes, because {level} is a level of SSB.")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        for stock in self.group:
            remit.require_assessment(stock)
            for level in filter(None, (self.relative_to, *self.mortality_levels())):
                central_level(level, remit, [stock])
        levels = {k: central_level(v, remit, self.group) for k, v in self.biomass_levels().items()}
        for lower, upper in pairwise(levels):
            if (levels[upper] < levels[lower]).any():
                raise SettingError(f"has its `{upper}` below its `{lower}`. Raise `{upper}`.")

    def may_set(self, remit: Remit) -> RuleEffects:
        points = frozenset((self.group[0], name) for name in self.own_points())
        return RuleEffects(frozenset(self.group), own_points=points)

    def own_points(self) -> dict[str, Level]:
        """The levels of one stock's SSB that the rule states in place of its reference points."""
        if len(self.group) > 1 or self.biomass == "total":
            return {}
        levels, names = self.biomass_levels(), {"limit": "blim", "trigger": "btrigger"}
        return {name: levels[key] for key, name in names.items() if levels.get(key, name) != name}

    def tonnes(self, level: Level, known: Knowledge) -> Array:
        unit = level_now(self.relative_to, known, self.group) if self.relative_to else 1
        return level_now(level, known, self.group) * unit

    def target_f(self, known: Knowledge, stock: str, biomass: Array) -> Array:
        """(replicate,): one stock's F, given the biomass of the group."""
        raise NotImplementedError

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        if not known.estimates.keys() >= set(self.group):
            return draft
        usable = np.logical_and.reduce([known.estimates[stock].is_usable for stock in self.group])
        forecasts = map(known.forecast, self.group)
        biomass = np.sum([f.biomass if self.biomass == "total" else f.ssb for f in forecasts], 0)
        for name, level in self.own_points().items():
            draft = draft.with_provision(OwnPoint(self.group[0], name, self.tonnes(level, known)))
        trigger = self.biomass_levels().get("trigger")
        for stock in self.group:
            if trigger is not None:
                is_below = usable & (biomass < self.tonnes(trigger, known))
                draft = with_outcome(draft, ON_SLOPE, stock, is_below)
            draft = advise(known, draft, stock, self.target_f(known, stock, biomass), usable)
        return draft


class BrokenStick(GroupRule, name="broken_stick"):
    """F rises in a straight line from a limit of biomass to a trigger, and is level above it.

    As it stands this is the Australian rule. With `f_below_limit`, `upper` and `f_above_upper` it
    is the US and Norwegian one.
    """

    f: MortalityLevel = "fmsy"
    """The F from the trigger up: a number, or a reference point."""
    limit: BiomassLevel = "blim"
    """The biomass at which the line starts: tonnes, or a reference point."""
    trigger: BiomassLevel = "btrigger"
    """The biomass at which it ends."""
    f_below_limit: MortalityLevel = Parameter(0)
    """The F at and below the limit."""
    upper: BiomassLevel | None = None
    """A biomass above which F steps to `f_above_upper`."""
    f_above_upper: MortalityLevel | None = None
    """The F above `upper`."""

    def check(self) -> None:
        super().check()
        if (self.upper is None) != (self.f_above_upper is None):
            raise SettingError("needs both `upper` and `f_above_upper`, or neither.")

    def biomass_levels(self) -> dict[str, Level]:
        levels = {"limit": self.limit, "trigger": self.trigger}
        return levels if self.upper is None else levels | {"upper": self.upper}

    def mortality_levels(self) -> list[Level | None]:
        return [self.f, self.f_below_limit, self.f_above_upper]

    def target_f(self, known: Knowledge, stock: str, biomass: Array) -> Array:
        low, full = (level_now(f, known, [stock]) for f in (self.f_below_limit, self.f))
        limit, trigger = self.tonnes(self.limit, known), self.tonnes(self.trigger, known)
        fbar = low + (full - low) * ramp(biomass, limit, trigger)
        if self.upper is None or self.f_above_upper is None:
            return fbar
        high = level_now(self.f_above_upper, known, [stock])
        return np.where(biomass > self.tonnes(self.upper, known), high, fbar)


class EscapementRule(GroupRule, name="escapement"):
    """Take only the biomass that lies above a level: F = ln(biomass / level)."""

    leave: BiomassLevel = "blim"
    """The biomass that must escape: tonnes, or a reference point."""
    highest_f: MortalityLevel | None = None
    """A cap on F: a number, or a reference point."""
    by_forecast: bool = False
    """Whether to take instead the F that leaves that SSB a year later by the forecast."""

    def check(self) -> None:
        super().check()
        if self.by_forecast and (len(self.group) > 1 or self.biomass == "total"):
            raise SettingError("works on the SSB of a single stock. Remove it.", "by_forecast")
        if not isinstance(self.leave, str) and not self.leave.central().all():
            raise SettingError("must be above zero.", "leave")

    def biomass_levels(self) -> dict[str, Level]:
        return {"leave": self.leave}

    def mortality_levels(self) -> list[Level | None]:
        return [self.highest_f]

    def target_f(self, known: Knowledge, stock: str, biomass: Array) -> Array:
        level = self.tonnes(self.leave, known)
        if self.by_forecast:
            fbar = known.forecast(stock).fbar_for_next_ssb(level)
        else:
            fbar = np.log(np.maximum(divide(biomass, level, otherwise=np.inf), 1))
        cap = HIGHEST_F if self.highest_f is None else level_now(self.highest_f, known, [stock])
        return np.minimum(fbar, cap)
