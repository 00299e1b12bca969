"""The harvest rules of the Atlantis user guide (part 2, 16.3), for one stock or a group."""

from itertools import pairwise
from typing import Annotated, Literal

import numpy as np

from management_model.catch import HIGHEST_F
from management_model.knowledge import Knowledge, Remit, Scheme
from management_model.levels import BiomassLevel, Level, MortalityLevel, central_level, level_now
from management_model.rules.base import Rule
from management_model.rules.harvest import advise, ramp
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.interface.settings.parameters import Parameter
from operating_model.interface.settings.scope import SettingError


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

    def may_set(self, remit: Remit) -> Scheme:
        return Scheme(frozenset(self.group))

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
        for stock in self.group:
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


class Escapement(GroupRule, name="escapement"):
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
