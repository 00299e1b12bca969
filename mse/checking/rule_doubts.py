"""Finds rules that are allowed, but cannot do what they seem meant to."""

from collections.abc import Iterator, Sequence

import numpy as np

from management_model.knowledge import Remit
from management_model.rules.base import Rule, scheme_of
from management_model.rules.packages import Ladder, Package
from management_model.rules.technical import MinimumLandingSize, MinimumMeshSize
from mse.checking.sizes import Doubt, highest, longest
from mse.reading.documents import Keys
from mse.scenario.settings import Regime
from operating_model.fishery import Fishery
from operating_model.interface import features

_FAR = 3  # A slip between mm and cm is a factor of 10.


def _each(rules: Sequence[Rule], keys: Keys) -> Iterator[tuple[Keys, Rule]]:
    """Every rule with its place, and those inside it."""
    for place, rule in enumerate(rules):
        yield (*keys, place), rule
        if isinstance(rule, Package):
            yield from _each(rule.rules, (*keys, place, "rules"))
        elif isinstance(rule, Ladder):
            yield from _each(rule.rungs, (*keys, place, "rungs"))


def _sizes(rule: Rule, fishery: Fishery) -> Iterator[Doubt]:
    if isinstance(rule, MinimumLandingSize):
        length, most = highest(rule.length), longest(fishery.stocks[rule.stock])
        if length > most * 1.5:
            remedy = "If that is in mm, divide it by 10."
            yield ("length",), f"is {length:g} cm, but {rule.stock} grow to {most:.0f}. {remedy}"
    elif isinstance(rule, MinimumMeshSize):
        register = fishery.fleet_register
        mm, least = highest(rule.mm), np.min(register.mesh[rule.meshed(register)])
        if 0 < mm < least / _FAR:
            remedy = "If that is in cm, multiply it by 10."
            yield ("mm",), f"is {mm:g}, but the smallest mesh is {least:g} mm already. {remedy}"


def _idle_advice(regime: Regime, remit: Remit) -> Iterator[Doubt]:
    """A TAC never raises imposed fishing, so a rule that aims higher silently misses its aim."""
    scheme, by_effort = scheme_of(regime.rules, remit), remit.register.features[features.DAYS]
    for stock in sorted(remit.assessed & scheme.tacs - scheme.lifted):
        if not (remit.catchers([stock]) & by_effort).any():
            message = (
                f"advises a TAC for {stock}, whose fishing is all imposed. A TAC can lower that, "
                "but never raise it. To have the TAC taken, give a fleet `vessels`, `effort.days` "
                "and a `catchability`."
            )
            yield (), message


def doubts_of_rules(regime: Regime, fishery: Fishery) -> Iterator[Doubt]:
    """Each is placed within the regime."""
    remit = regime.remit(fishery.facts, fishery.fleet_register, fishery.years.managed_from)
    yield from _idle_advice(regime, remit)
    for place, rule in _each(regime.rules, ("rules",)):
        for keys, message in _sizes(rule, fishery):
            yield (*place, *keys), message
