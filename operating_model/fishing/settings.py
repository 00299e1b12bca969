"""The settings of a fleet's riggings and of what they catch, with defaults for imposed fishing."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from operating_model.economics.settings import PriceFactor, StockPrices
from operating_model.fishing.availability import (
    Escapement,
    LocalAmount,
    LocalShare,
    Reach,
    Whereabouts,
)
from operating_model.fishing.discards import CoCatch, Discards, Grading
from operating_model.fishing.encounter import ShareAtAge
from operating_model.fishing.imposed import CatchTarget, FisheryRate, Imposed, ImposedCatch, Rate
from operating_model.fishing.selectivity import Selectivity
from operating_model.fleets.settings import PlannedEffort
from operating_model.interface.settings.base import Settings, StockName
from operating_model.interface.settings.parameters import Amount, Number, Over, Parameter
from operating_model.interface.settings.scope import SettingError, current_scope, under
from operating_model.stocks.settings import StockBiology

_NEED_REAL_DAYS = ("behaviour", "costs", "crew", "dynamics", "max_days", "other_revenue")
_ADD_DAYS = "needs the fleet's `effort.days`. Add them, or remove it."


def with_defaults(fleet: Mapping[str, Any]) -> Mapping[str, Any]:
    """Fill in the defaults for a fleet with imposed F or catch.

    It gets one nominal vessel and one nominal day a year, so that closures, quotas and limits on
    effort act on it as on any other. Anything malformed is left for the checks to name.
    """
    catches = list(_catches(fleet))
    effort = fleet.get("effort", {})
    imposed = bool(catches) and not any(c.keys() & {"catchability", "efficiency"} for c in catches)
    nominal = (
        imposed and isinstance(effort, Mapping) and not effort.keys() & {"days", "days_by_area"}
    )
    if nominal:
        for key in _NEED_REAL_DAYS:
            if fleet.get(key):
                raise SettingError(_ADD_DAYS, key)
        if effort.get("recreational"):
            raise SettingError(_ADD_DAYS, "effort", "recreational")
        everywhere = {"areas": 1 / len(current_scope().dimensions.areas)}
        grounds = {} if effort.keys() & {"areas", "density"} else everywhere
        fleet = {"vessels": 1, **fleet, "effort": {"days": 1, **grounds, **effort}}

    compliance = fleet.get("compliance", {})
    if not (nominal or any(map(_imposes_tonnes, catches))) or not isinstance(compliance, Mapping):
        return fleet
    if compliance.get("response") == "adjust_effort":
        raise SettingError(
            "cannot be `adjust_effort`, since the fleet's fishing is imposed. "
            "Use `stop_when_taken`, `discard` or `hide`.",
            "compliance",
            "response",
        )
    return {**fleet, "compliance": {"response": "stop_when_taken", **compliance}}


def _mapping(written: object) -> Mapping[Any, Any]:
    return written if isinstance(written, Mapping) else {}


def _catches(fleet: Mapping[str, Any]) -> Iterator[dict[Any, Any]]:
    for rigging in _mapping(fleet.get("riggings")).values():
        for catch in _mapping(_mapping(rigging).get("catches")).values():
            yield {key: value for key, value in _mapping(catch).items() if value is not None}


def _imposes_tonnes(catch: Mapping[Any, Any]) -> bool:
    return bool(_mapping(catch.get("imposed")).keys() & {"tonnes", "tonnes_by_area"})


_MULTIPLIERS = ("availability", "biomass_exponent", "creep", "rigging_effect", "catchability_sd")


class StockAvailability(Settings):
    """A stock's availability to gear."""

    whereabouts: Whereabouts = Field(default_factory=dict)  # type: ignore[assignment]
    """Its depths and habitats, which are set against the `reach` of each rigging."""


class CatchableStock(StockPrices, StockAvailability, StockBiology):
    """The settings of a stock that gear is checked against."""


class Catch(Settings):
    """How one rigging catches one stock (Sparre 2008, A.5.1.6)."""

    catchability: Annotated[Parameter, Over("period", "area", none_in=("area",))] | None = None
    """The fishing mortality of one day at sea, on fully selected fish in the area fished."""
    efficiency: LocalShare | None = None
    """In place of `catchability`: the share of the fish in the rigging's `swept_area` that it
    catches."""
    imposed: Imposed | None = None
    """In place of `catchability`: the tonnes, the F or the harvest rate that is taken."""
    selectivity: Selectivity = Field(default=1)  # type: ignore[assignment]
    """By default every age is fully selected."""
    escapement: Escapement | None = None
    """Multiplies selectivity by the share that does not escape."""
    discards: Discards | None = None
    """By default all legal fish are landed while quota lasts."""
    discard_survival: ShareAtAge | None = None
    """The share of the discards that lives, and returns to the stock; by default none."""
    availability: LocalAmount = Parameter(1)
    """Multiplies catchability, as for a pelagic stock and a demersal gear."""
    biomass_exponent: Number = Parameter(0)
    """Catchability follows this power of the area's biomass, relative to the first year's."""
    creep: Number = Parameter(0)
    """Catchability grows by the factor exp(creep) each year."""
    rigging_effect: Number = Parameter(0)
    """Catchability is multiplied by exp(rigging_effect)."""
    catchability_sd: Amount = Parameter(0)
    """The standard deviation of a yearly normal factor, which a fleet's riggings share."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        return {} if written is None else written

    @property
    def practices(self) -> list[Discards]:
        return [] if self.discards is None else self.discards.parts

    @property
    def targets(self) -> list[CatchTarget]:
        """The tonnes that it must take: an imposed catch, forced discards and co-catch."""
        parts: list[object] = [self.imposed, *self.practices]
        return [part for part in parts if isinstance(part, CatchTarget)]

    @property
    def needs_effort(self) -> bool:
        return self.catchability is not None or self.efficiency is not None

    def check(self) -> None:
        given = [key for key in ("catchability", "efficiency", "imposed") if getattr(self, key)]
        if len(given) > 1:
            raise SettingError(f"has both `{given[0]}` and `{given[1]}`. Keep one.")
        for practice in self.practices:
            if isinstance(practice, Grading) and isinstance(self.imposed, ImposedCatch):
                message = f"cannot be `{practice.name}` on an imposed catch. Impose an `f` instead."
                raise SettingError(message, "discards")


class Rigging(Settings):
    """One way of setting up a fleet's gear."""

    share: Annotated[Parameter, Over("period", "area", maximum=1, none_in=("area",))] | None = None
    """Its share of the fleet's days in an area. Riggings without one divide the rest evenly."""
    mesh: Annotated[Parameter, Over("period", positive=True)] | None = None
    """In mm."""
    swept_area: LocalAmount | None = None
    """The square km that it sweeps in a day at sea (Atlantis 15.8.12)."""
    fishable: Annotated[Parameter, Over("period", "area", maximum=1, positive=True)] = Parameter(1)
    """The share of an area's surface over which that sweeping is spread."""
    reach: Reach | None = None
    """The depths, habitats and hours that it fishes; by default it reaches every fish."""
    imposed: FisheryRate | None = None
    """One F or harvest rate for all of its catches, in place of their catchabilities."""
    price_factor: PriceFactor | None = None
    """Multiplies the prices of its landings, on top of the fleet's own factor."""
    catches: Annotated[dict[StockName, Catch], Field(min_length=1)]
    """How it catches each stock."""

    @property
    def follows_mesh(self) -> bool:
        """Whether a change of mesh changes what it catches."""
        return any(catch.selectivity.needs_mesh for catch in self.catches.values())

    def has_rate(self, catch: Catch) -> bool:
        """Whether a catch comes from effort or an imposed rate, rather than from tonnes alone."""
        rate = catch.imposed or self.imposed
        return catch.needs_effort or not (rate is None or isinstance(rate, CatchTarget))

    def check(self) -> None:
        if all(catch.efficiency is None for catch in self.catches.values()):
            self.refuse_unused("without a catch that has an `efficiency`", "swept_area", "fishable")
        if not any(map(self.has_rate, self.catches.values())):
            self.refuse_unused("on imposed tonnes", "reach")
        if self.imposed is not None:
            with under("imposed"):
                self._check_stocks(self.imposed.stocks, "stocks")
        for stock, catch in self.catches.items():
            with under("catches", stock):
                self._check_catch(stock, catch)

    def _check_catch(self, stock: str, catch: Catch) -> None:
        if catch.selectivity.needs_mesh and self.mesh is None:
            raise SettingError("needs the rigging's `mesh`.", "selectivity")
        if catch.efficiency is not None and self.swept_area is None:
            raise SettingError("needs the rigging's `swept_area`.", "efficiency")
        if self.imposed is not None:
            catch.refuse_unused(
                "in a rigging with `imposed`", "catchability", "efficiency", "imposed"
            )
        if not self.has_rate(catch):
            if not catch.targets:
                raise SettingError("needs `catchability`, or else `efficiency` or `imposed`.")
            catch.refuse_unused("on imposed tonnes", *_MULTIPLIERS)
            if all(target.by_age for target in catch.targets):
                catch.refuse_unused("on tonnes that have `ages`", "selectivity", "escapement")
            if catch.imposed is None and len(catch.targets) < len(catch.practices):
                raise SettingError("sorts a catch that is never landed. Remove that.", "discards")
        for target in catch.targets:
            if isinstance(target, CoCatch):
                with under("discards"):
                    self._check_stocks(target.per_tonne_of, "per_tonne_of", but=stock)

    def _check_stocks(self, by_stock: Parameter, key: str, but: str | None = None) -> None:
        """Refuse a figure for a stock that has no catch here for the figure to act on."""
        figures = by_stock.central().max(axis=(0, 1, 2))
        if but is None and len(figures) == 1:
            return
        for stock, given in zip(current_scope().dimensions.stocks, figures, strict=False):
            catch = self.catches.get(stock)
            if given and stock == but:
                raise SettingError(f"names {stock} itself. Name the stock that it comes with.", key)
            if given and (catch is None or not (catch.imposed or self.has_rate(catch))):
                message = (
                    f"names {stock}, which this rigging does not fish for. Add it to `catches`."
                )
                raise SettingError(message, key)

    def check_rates(self, effort: PlannedEffort) -> None:
        """Refuse an imposed rate that the fleet's days give nothing to act through."""
        rates = {("catches", stock): catch.imposed for stock, catch in self.catches.items()}
        for keys, rate in [*rates.items(), ((), self.imposed)]:
            if isinstance(rate, Rate):
                share = 1 if self.share is None else self.share.central()
                with under(*keys, "imposed"):
                    rate.check_against(effort.central_pattern() * share)

    def check_against(self, stocks: Mapping[str, CatchableStock], has_surfaces: bool) -> None:
        """Refuse gear that needs something which the stocks or the areas do not have."""
        if self.swept_area is not None and not has_surfaces:
            raise SettingError("needs the `surfaces` of the areas.", "swept_area")
        if self.reach is not None:
            whereabouts = {name: stock.whereabouts for name, stock in stocks.items()}
            caught = [stock for stock, catch in self.catches.items() if self.has_rate(catch)]
            with under("reach"):
                self.reach.check_against(whereabouts, caught)
        for name, catch in self.catches.items():
            stock = stocks[name]
            if stock.hold_depletion and catch.targets:
                message = f"takes stated tonnes, which the `hold_depletion` of {name} cannot scale."
                raise SettingError(message, "catches", name)
            for key in ("selectivity", "escapement", "discards"):
                curve = getattr(catch, key)
                if curve is not None and curve.needs_lengths and not stock.has_lengths:
                    message = f"is by length, so {name} needs `growth` or `length_weight`."
                    raise SettingError(message, "catches", name, key)
            if "price" not in stock.model_fields_set and any(
                isinstance(p, Grading) and p.needs_price for p in catch.practices
            ):
                message = f"is by price, so {name} needs a `price`."
                raise SettingError(message, "catches", name, "discards")


class FleetGear(Settings):
    riggings: Annotated[dict[str, Rigging], Field(min_length=1)]
    """The ways in which it sets up its gear, by name."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        written = super().expand(written)
        return with_defaults(written) if isinstance(written, Mapping) else written

    @property
    def has_imposed_tonnes(self) -> bool:
        catches = (catch for r in self.riggings.values() for catch in r.catches.values())
        return any(isinstance(catch.imposed, ImposedCatch) for catch in catches)

    def takes(self, stock: str) -> bool:
        return any(stock in rigging.catches for rigging in self.riggings.values())

    def check(self) -> None:
        super().check()
        shares = [r.share.central() for r in self.riggings.values() if r.share is not None]
        total = np.asarray(sum(shares))
        worst = total.flat[np.abs(total - 1).argmax()] if len(shares) == len(self.riggings) else 1
        if abs(worst - 1) > 0.005 or total.max() > 1.005:
            added = worst if worst != 1 else total.max()
            raise SettingError(f"have shares that add to {added:g}. Make that 1.", "riggings")
