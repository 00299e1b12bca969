"""The settings of fishing that is stated as an outcome, not as effort (Atlantis 15.2, 15.3)."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import Component, Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, current_scope

_HIGHEST_RATE = 1 - 1e-9  # Taking every fish would need an infinite F.

Source = Literal["later", "other_ages", "other_areas"]


def _refuse_all(rate: Parameter | None, key: str) -> None:
    if rate is not None and (rate.central() >= 1).any():
        raise SettingError("must be below 1: no finite F takes every fish.", key)


def instantaneous(harvest_rate: Array) -> Array:
    """The F that would take a share of the fish if nothing else killed them (Atlantis 15.3.1)."""
    return -np.log1p(-np.minimum(harvest_rate, _HIGHEST_RATE))


class Rate(Settings):
    """The yearly mortality of fully selected fish, in every area that the fleet fishes.

    If the fleet has an `effort.density`, it is the mean over the sea and follows that map.
    """

    f: Annotated[Parameter, Over("period", "area", none_in=("area",))] | None = None
    """Per year, also where it differs by period. One that does not is spread over the year as the
    fleet's days are."""
    harvest_rate: (
        Annotated[Parameter, Over("period", "area", maximum=1, none_in=("area",))] | None
    ) = None
    """The share that a year's fishing would take if nothing else killed them."""

    def check(self) -> None:
        super().check()
        if (self.f is None) == (self.harvest_rate is None):
            raise SettingError("needs either `f` or `harvest_rate`.")
        _refuse_all(self.harvest_rate, "harvest_rate")

    def check_against(self, fished: Array) -> None:
        """Refuse a rate for a period or an area in which the rigging never has any days.

        `fished` is (1, year, period, area), and above zero where it has.
        """
        key = "harvest_rate" if self.f is None else "f"
        rate, areas = getattr(self, key).central(), current_scope().dimensions.areas
        for kind, others in (("period", (0, 1, 3)), ("area", (0, 1, 2))):
            given = rate.any(axis=others)
            idle = given & ~fished.any(axis=others)
            if len(given) > 1 and idle.any():
                label = idle.argmax() + 1 if kind == "period" else areas[idle.argmax()]
                message = (
                    f"is above zero in {kind} {label}, where the fleet's `effort` has no days."
                )
                raise SettingError(f"{message} Give it some, or make this zero there.", key)

    def per_year(self, draws: Draws, stock: int) -> Array:
        """(replicate, year, period, area): the F on the stock at this place among the stocks."""
        if self.harvest_rate is not None:
            return instantaneous(self.harvest_rate.evaluate(draws))
        assert self.f is not None
        return self.f.evaluate(draws)


class FisheryRate(Rate):
    """One rate for all that a rigging catches: a row of the matrix of OSMOSE 7.2.1."""

    stocks: Annotated[Parameter, Over("stock", "period", none_in=("stock",))] = Parameter(1)
    """The multiple of that F that each stock suffers, such as 1 for a target and 0.1 for a
    bycatch. A stock that is left out has none."""

    def per_year(self, draws: Draws, stock: int) -> Array:
        multiples = self.stocks.evaluate(draws)
        return super().per_year(draws, stock) * multiples[..., [stock % multiples.shape[-1]]]


class CatchTarget(Settings):
    """A catch in tonnes, for which F is solved."""

    max_harvest_rate: Annotated[Parameter, Over("period", maximum=1)] = Parameter(0.95)
    """The largest share of any age that it may take from an area in one period."""

    def check(self) -> None:
        super().check()
        _refuse_all(self.max_harvest_rate, "max_harvest_rate")

    @property
    def by_area(self) -> bool:
        """Whether each area has its own tonnes, rather than the same F as the others."""
        return True

    @property
    def by_age(self) -> bool:
        """Whether each age has its own tonnes, rather than the F that selectivity gives it."""
        return False


class StatedTonnes(CatchTarget):
    """A catch target whose tonnes are written in the scenario."""

    tonnes: Annotated[Parameter, Over("period")] | None = None
    """For the whole stock. They are taken with the same F in every area that the fleet fishes, or
    with an F that follows its `effort.density`."""
    tonnes_by_area: Annotated[Parameter, Over("period", "area", amounts="area")] | None = None
    """For each area, in place of `tonnes`."""
    per: Literal["year", "period"] = "year"
    """The time that the tonnes are for."""
    periods: Annotated[Parameter, Over("period", shares="period")] | None = None
    """The share of a year's tonnes in each period; by default that of the fleet's days."""
    ages: Annotated[Parameter, Over("age", "period", shares="age")] | None = None
    """The share of the tonnes from each age, in place of a selectivity."""
    make_up: Annotated[
        list[Source], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
    ] = ["other_ages", "later"]
    """Where to look for what is not there to be taken: among `other_ages` from the oldest down,
    then in `other_areas`, and then `later` in the year."""

    def check(self) -> None:
        super().check()
        if (self.tonnes is None) == (self.tonnes_by_area is None):
            raise SettingError("needs either `tonnes` or `tonnes_by_area`.")
        if self.per == "period":
            self.refuse_unused("on tonnes that are given `per: period`", "periods")
        elif self.amount.central().shape[2] > 1:
            raise SettingError(
                "has tonnes that change within the year. Add `per: period` if each figure is one "
                "period's, or give the year's tonnes with their shares in `periods`."
            )
        if "make_up" in self.model_fields_set:
            for source, key in (("other_ages", "ages"), ("other_areas", "tonnes_by_area")):
                if source in self.make_up and getattr(self, key) is None:
                    raise SettingError(f"cannot use `{source}` without `{key}`.", "make_up")

    @property
    def amount(self) -> Parameter:
        amount = self.tonnes_by_area if self.tonnes is None else self.tonnes
        assert amount is not None
        return amount

    @property
    def by_area(self) -> bool:
        return self.tonnes is None

    @property
    def by_age(self) -> bool:
        return self.ages is not None


class Imposed(Component, family="imposed fishing"):
    """What is taken, whatever the effort. `tonnes` stands for `catch`, and `f` for `rate`."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        keys = written.keys() if isinstance(written, Mapping) else set()
        if keys & {"tonnes", "tonnes_by_area"}:
            return {"model": "catch", **written}
        if keys & {"f", "harvest_rate", "model"}:
            return {"model": "rate", **written}
        raise SettingError("needs one of `tonnes`, `tonnes_by_area`, `f` and `harvest_rate`.")


class ImposedRate(Imposed, Rate, name="rate"):
    """A fishing mortality or a harvest rate (Atlantis 15.3)."""


class ImposedCatch(Imposed, StatedTonnes, name="catch"):
    """A catch as it stands on record (Atlantis 15.2).

    Landings that the fleet's `misreporting` keeps off the stock's record are taken on top of it.
    """

    counts: Literal["catch", "landings"] = "catch"
    """Whether the tonnes include the discards."""
