"""The random utility model of a trip's choices (Sparre 2008, Annex B and C.7.4)."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field

from operating_model.behaviour.base import Behaviour, BehaviourState, FleetGroup
from operating_model.behaviour.choices import (
    AreaChoice,
    AreaOrOutsideChoice,
    Choice,
    FishingChoice,
    Outside,
    RiggingChoice,
)
from operating_model.behaviour.discard_choice import PRACTICES, DiscardChoice, Practices
from operating_model.behaviour.experience import Experience, UtilityCoefficients, choose, remember
from operating_model.behaviour.port_choice import PortChoice
from operating_model.behaviour.settings import PART_CHOSEN, FleetFacts, Part
from operating_model.fleets.closures import closed_share
from operating_model.interface.numerics.arrays import Array, divide, expand
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.forms import BASES
from operating_model.interface.settings.parameters import Number, Over, Parameter, Positive
from operating_model.interface.settings.scope import Key, SettingError, unknown
from operating_model.step import Step

OUTSIDE = "outside"
DEFAULT = "default"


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

    choice: Literal["area", "rigging", "fishing", "discards", "port"]
    """What is chosen. The options are the areas and `outside`; the riggings, in each area; `fish`
    and `stay`; the `practices`; or the fleet's `ports`. One that has no stated share is never
    chosen."""
    value: Number = Parameter(1)
    """The utility of one `unit` of expected return per day."""
    unit: Positive | None = None
    """In money. By default it is the fleet's mean revenue per day: that expected in the period,
    or for the choice of fishing that of the same period in the first year."""
    returns: Literal["revenue", "cash_flow"] = "revenue"
    """Whether a day's return is its revenue, or that less its operating cost. In the choice of
    port it is always the revenue less the fleet's `costs.per_km`."""
    tradition: Annotated[list[ByOption], OneOrMore] = Field(default=1)  # type: ignore[arg-type]
    """The utility of an option's share of last year's use. A list goes further back in years."""
    closures: Number = Parameter(0)
    """For the choice of fishing: the utility lost with each unit of revenue on closed grounds."""
    attributes: dict[str, Attribute] = {}
    """Further things about the options that count, by name."""
    characteristics: dict[str, ByOption] = {}
    """For any of the fleet's `characteristics`, the utility of one unit of it in each option."""
    constants: ByOption | None = None
    """Each option's own utility. By default they are those that reproduce the stated effort, and
    zero for ports."""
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

    @property
    def sets_afresh(self) -> tuple[Part, ...]:
        return ("ports",) if self.choice == "port" else ()

    @property
    def is_anchored(self) -> bool:
        """Whether its constants are those that reproduce the stated shares."""
        return self.constants is None and self.choice != "port"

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
        if self.choice == "port":
            self.refuse_unused("on the choice of port, in which distance always counts", "returns")
        if self.is_anchored:
            reason = "without `constants`, since the stated effort already reflects it"
            self.refuse_unused(reason, "characteristics")
            for name, attribute in self.attributes.items():
                parts = [attribute.coefficient, *attribute.values.values()]
                if all(part.central().shape[1] == 1 and not part.is_random for part in parts):
                    message = f"never changes, so it has no effect {reason}."
                    raise SettingError(message, "attributes", name)

    def options(
        self, areas: list[str], riggings: Iterable[str], ports: Iterable[str] = ()
    ) -> list[str]:
        return {
            "area": [*areas, OUTSIDE] if self.outside else areas,
            "rigging": list(riggings),
            "fishing": ["fish", "stay"],
            "discards": list(PRACTICES),
            "port": list(dict.fromkeys(ports)),
        }[self.choice]

    def _by_option(self) -> Iterator[tuple[tuple[Key, ...], dict[str, Parameter]]]:
        yield ("constants",), self.constants or {}
        for year, coefficients in enumerate(self.tradition):
            yield ("tradition", year), coefficients
        for name, attribute in self.attributes.items():
            yield ("attributes", name, "values"), attribute.values
        for name, coefficients in self.characteristics.items():
            yield ("characteristics", name), coefficients

    def check_against(self, fleet: FleetFacts) -> None:
        if self.value.central().any():
            fleet.require_prices()
        if self.outside and OUTSIDE in fleet.areas:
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
        options = self.options(fleet.areas, fleet.riggings, fleet.ports)
        if self.choice == "port":
            self._check_ports(options, fleet)
        for keys, mapping in self._by_option():
            for option, parameter in mapping.items():
                if option not in (*options, DEFAULT):
                    raise SettingError(unknown("option", option, options), *keys, option)
                if self.choice != "rigging" and parameter.central().shape[3] > 1:
                    message = "can differ by area only in the choice of rigging."
                    raise SettingError(message, *keys, option)

    def _check_ports(self, ports: list[str], fleet: FleetFacts) -> None:
        if len(ports) < 2:
            raise SettingError("needs the fleet to have at least two `ports`.", "choice")
        markets = {fleet.geography.ports[port].market for port in ports}
        if self.value.central().any() and len(markets) < 2 and not fleet.pays_for_distance:
            raise SettingError(
                "has nothing to go by. Give the ports different `market`s, or the fleet "
                "`costs.per_km`.",
                "choice",
            )

    def variant(self) -> Hashable:
        return self.choice, self.is_anchored, self.outside is None, len(self.tradition)

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        choice: Choice
        if members[0].practices:
            choice = DiscardChoice(group, [m.practices for m in members if m.practices])
        elif members[0].outside:
            choice = AreaOrOutsideChoice(group, [m.outside for m in members if m.outside])
        else:
            kinds = {
                "area": AreaChoice,
                "rigging": RiggingChoice,
                "fishing": FishingChoice,
                "port": PortChoice,
            }
            choice = kinds[members[0].choice](group)
        return _RandomUtilityState(choice, UtilitySettings(list(members), group))


class OptionValues:
    """Each fleet's numbers by option, as (replicate, fleet, option, place)."""

    def __init__(
        self, group: FleetGroup, mappings: list[dict[str, Parameter]], options: list[list[str]]
    ) -> None:
        width = len(options[0])
        parameters = [
            mapping.get(option, mapping.get(DEFAULT))
            for mapping, names in zip(mappings, options, strict=True)
            for option in names
        ]
        self._shape = (len(group), width)
        self._values = group.stack(parameters) if any(parameters) else None

    def at(self, year: int, period: int, places: int) -> Array:
        if self._values is None:
            return np.zeros((1, *self._shape, places))
        values = self._values.at(year, period)
        return values[:, :, :places].reshape(len(values), *self._shape, places)


class UtilitySettings:
    """The settings of a group's utilities, as arrays."""

    def __init__(self, members: Sequence[RandomUtility], group: FleetGroup) -> None:
        fishery = group.context.fishery
        options = [
            m.options(fishery.areas, f.riggings, fishery.ports)
            for m, f in zip(members, group.fleets, strict=True)
        ]
        if members[0].choice == "rigging":
            options = [
                names + [""] * (fishery.dimensions.riggings - len(names)) for names in options
            ]
        self._first_year = fishery.years.first
        self.anchored = members[0].is_anchored
        counts_costs = [m.returns == "cash_flow" or m.choice == "port" for m in members]
        self.counts_costs = np.array(counts_costs)[:, None, None]
        self.value = group.stack([m.value for m in members])
        self.closures = group.stack([m.closures for m in members])
        units = [m.unit for m in members]
        self._unit = group.stack(units, absent=np.nan) if any(units) else None
        self._fleets = len(group)
        self._tradition = [
            OptionValues(group, list(year), options)
            for year in zip(*(m.tradition for m in members), strict=True)
        ]
        self._constants = OptionValues(group, [m.constants or {} for m in members], options)
        self._characteristics = [
            (
                np.array([fleet.characteristics.get(name, 0) for fleet in group.fleets]),
                OptionValues(group, [m.characteristics.get(name, {}) for m in members], options),
            )
            for name in dict.fromkeys(name for m in members for name in m.characteristics)
        ]
        self._attributes = []
        for name in dict.fromkeys(name for m in members for name in m.attributes):
            given = [m.attributes.get(name) for m in members]
            coefficient = group.stack([own.coefficient if own else None for own in given])
            values = OptionValues(group, [own.values if own else {} for own in given], options)
            self._attributes.append((coefficient, values))

    def unit(self, year: int) -> Array:
        """(replicate, fleet), and NaN where none is given."""
        return np.full((1, self._fleets), np.nan) if self._unit is None else self._unit.at(year)

    def tradition(self, step: Step, places: int) -> Array:
        """(replicate, fleet, option, place, year)"""
        years = [year.at(step.year, step.period, places) for year in self._tradition]
        return years[0][..., None] if len(years) == 1 else np.stack(np.broadcast_arrays(*years), 4)

    def others(self, step: Step, places: int) -> Array:
        """The constants, characteristics and attributes, or if anchored their change."""
        utility = self._others(step.year, step.period, places)
        if self.anchored and self._attributes:
            return utility - self._others(self._first_year, step.period, places)
        return utility

    def _others(self, year: int, period: int, places: int) -> Array:
        utility = self._constants.at(year, period, places)
        for amount, coefficients in self._characteristics:
            utility = utility + amount[:, None, None] * coefficients.at(year, period, places)
        for coefficient, values in self._attributes:
            weight = coefficient.at(year)[:, :, None, None]
            utility = utility + weight * values.at(year, period, places)
        return utility


class _RandomUtilityState(BehaviourState):
    """One choice in a group of fleets, with their memory of each period of the year."""

    def __init__(self, choice: Choice, settings: UtilitySettings) -> None:
        self._choice, self._settings = choice, settings
        context = choice.group.context
        self._replicates, self._first_year = context.replicates, context.dimensions.years.start
        self._experience: dict[int, Experience] = {}
        self._first_revenue: dict[int, Array] = {}

    def choose(self, step: Step) -> None:
        choice, settings = self._choice, self._settings
        self._planned = planned = choice.planned(step)
        shape = planned.shape[1:]
        self._costs = np.zeros((1, *shape))
        if settings.counts_costs.any():
            self._costs = choice.costs(step) * settings.counts_costs
        tradition = settings.tradition(step, shape[2])
        if step.year == self._first_year:
            if step.period == 0:
                self._opening = choice.opening_revenue(step)
            past_shares = planned[..., None] * np.full(tradition.shape[4], not settings.anchored)
            self._begin(step, self._opening, expand(past_shares, self._replicates))
        known, unit = self._experience[step.period], self._unit(step)
        others = settings.others(step, shape[2])
        if step.plan.closures and not settings.closures.is_zero:
            others = others - self._discouragement(step, known.revenue, unit)
        penalties = choice.penalties(step, known.revenue)
        costs = self._costs if penalties is None else self._costs + penalties
        coefficients = UtilityCoefficients(settings.value.at(step.year), unit, tradition, others)
        choice.apply(step, choose(planned, costs, known, coefficients, settings.anchored))

    def learn(self, step: Step) -> None:
        choice, known = self._choice, self._experience[step.period]
        first = step.year == self._first_year
        seen = choice.unregulated_revenue(step) if first else choice.revenue(step)
        remember(self._planned, choice.taken(step), seen, self._settings.anchored, known)
        if first:
            self._begin(step, seen, known.past_shares)

    def _begin(self, step: Step, revenue: Array, past_shares: Array) -> None:
        """Take `revenue` to be known for every option, and to be what the plan rests on."""
        mean = np.einsum("...op,...op->...p", self._planned, revenue)[:, :, None]
        if self._choice.compares_with_first_year:
            self._first_revenue[step.period] = revenue[:, :, 0, 0]
        unit = self._unit(step)[:, :, None, None]
        reference = divide(revenue - self._costs, np.where(np.isnan(unit), mean, unit))
        self._experience[step.period] = Experience(
            expand(revenue, self._replicates),
            expand(reference * self._settings.anchored, self._replicates),
            past_shares,
        )

    def _unit(self, step: Step) -> Array:
        unit = self._settings.unit(step.year)
        if self._choice.compares_with_first_year:
            return np.where(np.isnan(unit), self._first_revenue[step.period], unit)
        return unit

    def _discouragement(self, step: Step, revenue: Array, unit: Array) -> Array:
        """The utility lost with the revenue on closed grounds (Sparre 2008, C.7.4.2.1)."""
        closed = self._choice.group.of(closed_share(step.plan.closures))
        share = self._choice.per_option(step, closed)
        weight = divide(self._settings.closures.at(step.year), unit)
        return weight[:, :, None, None] * share * revenue
