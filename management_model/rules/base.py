"""The base classes of rules, and the checks of a regime's rules that are made before the run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from management_model.conditions import Condition
from management_model.errors import describe_error
from management_model.knowledge import Knowledge, Remit, RuleEffects
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection, Register
from operating_model.interface.settings.base import Component, Settings
from operating_model.interface.settings.scope import SettingError, under


class YearRange(Settings):
    """A run of years, with both ends included. Either end may be left open."""

    first: int | None = None
    """The first year."""
    last: int | None = None
    """The last year."""

    def check(self) -> None:
        if self.first is None and self.last is None:
            raise SettingError("needs `first`, `last` or both.")
        if self.first is not None and self.last is not None and self.last < self.first:
            raise SettingError(f"cannot be before `first`, which is {self.first}.", "last")

    def covers(self, year: int) -> bool:
        return (self.first is None or self.first <= year) and (
            self.last is None or year <= self.last
        )

    def among(self, years: range) -> Mask:
        """(year,): which of some years it covers."""
        return np.array([self.covers(year) for year in years], dtype=bool)


_RESERVED = """
banking_and_borrowing basket_tac broken_stick capacity_limit catch_rate_trend close_after_quotas
closure closure_for_tac common_effort_factor common_pool companion_tac constant_f days_at_sea
decommissioning deemed_value effort_change_limit effort_cut entry_exit escapement eu_cod_plan
eu_cod_plan_days f_cubed fishing_season fixed_shares fixed_tac fleet_effort_factors ices_msy
intervention_price ladder landing_obligation licence_fee licences minimum_landing_size
minimum_mesh_size multi_year_tac package precautionary_ramp quota_trading regional_tac
relative_stability rotating_closure stepwise_effort_cuts subsidy tac_bounds tac_change_limit tax
trip_limit two_over_three
"""


class Rule(Component, family="rule", key="rule"):
    """One step in drafting a year's regulations."""

    if_unknown = "Load one of your own with --plugin FILE."
    reserved = frozenset(_RESERVED.split())

    during: YearRange | None = None
    """The years in which the rule applies, as in `{first: 2012, last: 2016}`; by default all."""
    when: Condition | None = None
    """It applies only while this holds, as in `{stock: cod, below: blim, until: bpa}`."""
    phase_in: Annotated[int, Field(ge=1)] = 1
    """The years that it takes to reach full strength, in equal steps, each time that it starts."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        return {"rule": "package", "rules": written} if isinstance(written, list) else written

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        super().__pydantic_init_subclass__(**keywords)
        for name, shared in Rule.model_fields.items():
            if cls.model_fields[name].annotation != shared.annotation:
                raise SettingError(
                    f"every rule has a setting `{name}` already. "
                    f"Give the one of {cls.__name__} another name."
                )

    @property
    def all_or_nothing_part(self) -> "Rule | None":
        """This rule, or one inside it, if that can only be in force wholly or not at all."""
        return None

    def verify(self, remit: Remit) -> None:
        """Raise SettingError if the scenario lacks something that the rule needs."""

    def may_set(self, remit: Remit) -> RuleEffects:
        """The kinds of regulation that this rule may set; by default any TAC, and days."""
        return RuleEffects(frozenset(remit.stocks), days=True)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        """The regulations drafted so far, as this rule amends them, for every replicate at once."""
        raise NotImplementedError("a rule needs a method `apply(self, known, draft)`")


class SupportingRule(Rule):
    """A rule that gives no stock a TAC where it had none, and allots no days."""

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects()


class AllOrNothingRule(SupportingRule):
    """A rule that is in force wholly or not at all, and so cannot be phased in."""

    @property
    def all_or_nothing_part(self) -> Rule:
        return self


def first_all_or_nothing(rules: Sequence[Rule]) -> Rule | None:
    return next((part for rule in rules if (part := rule.all_or_nothing_part)), None)


def effects_of(rules: Sequence[Rule], remit: Remit) -> RuleEffects:
    """The combined effects of a list of rules."""
    effects = RuleEffects()
    for rule in rules:
        own = rule.may_set(remit)
        always = not (rule.during or rule.when) and rule.phase_in == 1
        effects = effects.then(own if always else own.when_conditional())
    return effects


def problems_of(rules: Sequence[Rule], remit: Remit) -> Iterator[SettingError]:
    """Verify a list of rules, and give each one's error under its place in the list."""
    for place, rule in enumerate(rules):
        try:
            with under(place):
                _verify(rule, remit)
        except SettingError as problem:
            yield problem
        except Exception as error:
            yield SettingError(f"could not be verified: {describe_error(error, rule)}", place)
        remit = replace(remit, earlier=remit.earlier.then(effects_of([rule], remit)))


def _verify(rule: Rule, remit: Remit) -> None:
    if rule.during is not None and not any(map(rule.during.covers, remit.years)):
        first, last = remit.years[0], remit.years[-1]
        raise SettingError(f"covers none of the managed years, {first} to {last}.", "during")
    if rule.phase_in > 1 and (part := rule.all_or_nothing_part):
        remedy = "Remove it" if part is rule else "Move that rule out of this one"
        message = f"cannot act on `{part.name}`, which applies wholly or not at all. {remedy}."
        raise SettingError(message, "phase_in")
    if rule.when is not None:
        with under("when"):
            rule.when.verify(remit)
    if isinstance(rule, FleetSelection):
        rule.check_selection(remit.register)
    rule.verify(remit)


def require_of_any(rule: FleetSelection, register: Register, feature: str, *keys: str) -> None:
    """Refuse a rule unless at least one of its fleets has a feature."""
    if not (rule.fleet_mask(register) & register.features.get(feature, False)).any():
        raise SettingError(f"has no effect unless one of its fleets has {feature}.", *keys)


def require_of_all(rule: FleetSelection, register: Register, feature: str, *keys: str) -> None:
    """Refuse a rule unless each of its fleets has a feature."""
    if fleet := first_without(feature, rule.fleet_mask(register), register):
        raise SettingError(f"needs {feature} for {fleet}. Add that, or leave the fleet out.", *keys)


def first_without(feature: str, fleets: Mask, register: Register) -> str | None:
    """The name of the first of some fleets that lacks a feature."""
    lacking = fleets & np.logical_not(register.features.get(feature, False))
    return register.dimensions.fleets[lacking.argmax()] if lacking.any() else None
