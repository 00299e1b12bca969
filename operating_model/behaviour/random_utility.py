"""The random utility model of a trip's choices (Sparre 2008, Annex B and C.7.4)."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field

from operating_model.behaviour.base import PART_CHOSEN, Behaviour, Habit, Part, require_prices
from operating_model.behaviour.choices import (
    AreaChoice,
    AreaOrOutsideChoice,
    Choice,
    FishingChoice,
    Outside,
    RiggingChoice,
)
from operating_model.behaviour.chooser import DEFAULT, Chooser, Coefficients
from operating_model.behaviour.discard_choice import PRACTICES, DiscardChoice, Practices
from operating_model.behaviour.group import Group
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.forms import BASES
from operating_model.interface.settings.parameters import Number, Over, Parameter, Positive
from operating_model.interface.settings.scope import Key, SettingError, unknown

if TYPE_CHECKING:
    from operating_model.fishery import Fishery, Fleet

OUTSIDE = "outside"


def _for_every_option(written: object) -> object:
    is_one_value = not isinstance(written, Mapping) or any(key in BASES for key in written)
    return {DEFAULT: written} if is_one_value else written


ByOption = Annotated[
    dict[str, Annotated[Parameter, Over("period", "area", minimum=-np.inf)]],
    BeforeValidator(_for_every_option),
]
"""One number for all the options, or a mapping in which those left out have `default` or zero."""


class Attribute(Settings):
    """Something about the options that fishers weigh, such as the risk of bad weather."""

    coefficient: Number
    """The utility of one unit of it."""
    values: ByOption
    """How much of it each option has."""


class RandomUtility(Behaviour, name="random_utility"):
    """Choose by the logit of utilities, which rise with the return that an option gave in the
    same period of last year, and with how much it was used. Unless `constants` are given, the
    first year follows the stated effort, and later years respond to what has changed since."""

    choice: Literal["area", "rigging", "fishing", "discards"]
    """What is chosen. The options are the areas and `outside`; the riggings, in each area; `fish`
    and `stay`; or the `practices`. One that has no stated share is never chosen."""
    value: Number = Parameter(1)
    """The utility of one `unit` of expected return per day."""
    unit: Positive | None = None
    """In money. By default it is the fleet's mean revenue per day: that expected in the period,
    or for the choice of fishing that of the same period in the first year."""
    returns: Literal["revenue", "cash_flow"] = "revenue"
    """Whether a day's return is its revenue, or that less its operating cost."""
    tradition: Annotated[list[ByOption], OneOrMore] = Field(default=1)  # type: ignore[arg-type]
    """The utility of an option's share of last year's use. A list goes further back in years."""
    closures: Number = Parameter(0)
    """For the choice of fishing: the utility lost with each unit of revenue on closed grounds."""
    attributes: dict[str, Attribute] = {}
    """Further things about the options that count, by name."""
    characteristics: dict[str, ByOption] = {}
    """For any of the fleet's `characteristics`, the utility of one unit of it in each option."""
    constants: ByOption | None = None
    """Each option's own utility. By default they are those that reproduce the stated effort."""
    outside: Outside | None = None
    """For the choice of area: grounds beyond the modelled sea."""
    practices: Practices | None = None
    """For the choice of discards: the ways of discarding."""

    @property
    def alters_curves(self) -> bool:
        return self.choice == "discards"

    @property
    def acts_on(self) -> Part | None:
        return None if self.outside else PART_CHOSEN.get(self.choice)

    def check(self) -> None:
        for choice, key in (
            ("area", "outside"),
            ("fishing", "closures"),
            ("discards", "practices"),
        ):
            if self.choice != choice:
                self.refuse_unused(f"on the choice of {self.choice}", key)
        if self.choice == "discards":
            self.refuse_unused("where all the options cost the same", "returns")
            if self.practices is None:
                raise SettingError("needs `practices`: the share of the fleet that follows each.")
        if self.constants is None:
            reason = "without `constants`, since the stated effort already reflects it"
            self.refuse_unused(reason, "characteristics")
            for name, attribute in self.attributes.items():
                parts = [attribute.coefficient, *attribute.values.values()]
                if all(part.central().shape[1] == 1 and not part.is_random for part in parts):
                    message = f"never changes, so it has no effect {reason}."
                    raise SettingError(message, "attributes", name)

    def options(self, areas: list[str], fleet: "Fleet") -> list[str]:
        return {
            "area": [*areas, OUTSIDE] if self.outside else areas,
            "rigging": list(fleet.riggings),
            "fishing": ["fish", "stay"],
            "discards": list(PRACTICES),
        }[self.choice]

    def _by_option(self) -> Iterator[tuple[tuple[Key, ...], dict[str, Parameter]]]:
        yield ("constants",), self.constants or {}
        for year, coefficients in enumerate(self.tradition):
            yield ("tradition", year), coefficients
        for name, attribute in self.attributes.items():
            yield ("attributes", name, "values"), attribute.values
        for name, coefficients in self.characteristics.items():
            yield ("characteristics", name), coefficients

    def check_against(self, fishery: "Fishery", fleet: "Fleet") -> None:
        if self.value.central().any():
            require_prices(fishery, fleet)
        if self.outside and OUTSIDE in fishery.areas:
            raise SettingError("is also the name of an area. Rename the area.", "outside")
        if self.choice == "discards" and fleet.compliance.fishes_on:
            assert self.practices is not None
            if self.practices.over_quota.central().any():
                message = "has no effect on a fleet that never stops. Change its `compliance`."
                raise SettingError(message, "practices", "over_quota")
        for name in self.characteristics:
            if name not in fleet.characteristics:
                message = unknown("vessel characteristic", name, fleet.characteristics)
                raise SettingError(message, "characteristics", name)
        options = self.options(fishery.areas, fleet)
        for keys, mapping in self._by_option():
            for option, parameter in mapping.items():
                if option not in (*options, DEFAULT):
                    raise SettingError(unknown("option", option, options), *keys, option)
                if self.choice != "rigging" and parameter.central().shape[3] > 1:
                    message = "can differ by area only in the choice of rigging."
                    raise SettingError(message, *keys, option)

    def variant(self) -> Hashable:
        return self.choice, self.constants is None, self.outside is None, len(self.tradition)

    @classmethod
    def start(cls, members: Sequence[Self], group: Group) -> Habit:
        choice: Choice
        if members[0].practices:
            choice = DiscardChoice(group, [m.practices for m in members if m.practices])
        elif members[0].outside:
            choice = AreaOrOutsideChoice(group, [m.outside for m in members if m.outside])
        else:
            kinds = {"area": AreaChoice, "rigging": RiggingChoice, "fishing": FishingChoice}
            choice = kinds[members[0].choice](group)
        return Chooser(choice, Coefficients(list(members), group))
