"""Finds what is allowed, but looks like a slip: mostly figures in another unit."""

import warnings
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from management_model.knowledge import Remit
from management_model.rules.base import Rule, scheme_of
from management_model.rules.packages import Ladder, Package
from management_model.rules.technical import MinimumLandingSize, MinimumMeshSize
from mse.errors import Problem
from mse.files.documents import Keys
from mse.running.preview import StockYear, Trial
from mse.scenario.scenario import Scenario
from mse.scenario.settings import Regime
from mse.scenario.validation import problem_at
from operating_model.fishery import Fishery, Fleet, Stock
from operating_model.interface import features
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.settings import MaturityByLength

Doubt = tuple[Keys, str]
"""A place in the scenario, and what looks wrong there."""


def highest(parameter: Parameter | None) -> float:
    return 0.0 if parameter is None else float(np.nanmax(parameter.central()))


def longest(stock: Stock) -> float:
    """The length in cm that old fish reach, or infinity if the stock has no lengths."""
    if stock.growth is not None:
        return highest(stock.growth.linf)
    if stock.length_weight is None:
        return np.inf
    cubed = highest(stock.weight) / highest(stock.length_weight.a)
    return float(np.exp(min(np.log(max(cubed, 1)) / highest(stock.length_weight.b), 100)))


_FAR_IN_LENGTH = 3  # A slip between mm and cm is a factor of 10.


def _each(rules: Sequence[Rule], keys: Keys) -> Iterator[tuple[Keys, Rule]]:
    """Every rule with its place, and those inside it."""
    for place, rule in enumerate(rules):
        yield (*keys, place), rule
        if isinstance(rule, Package):
            yield from _each(rule.rules, (*keys, place, "rules"))
        elif isinstance(rule, Ladder):
            yield from _each(rule.rungs, (*keys, place, "rungs"))


def _legal_sizes(rule: Rule, fishery: Fishery) -> Iterator[Doubt]:
    if isinstance(rule, MinimumLandingSize):
        length, most = highest(rule.length), longest(fishery.stocks[rule.stock])
        if length > most * 1.5:
            remedy = "If that is in mm, divide it by 10."
            yield ("length",), f"is {length:g} cm, but {rule.stock} grow to {most:.0f}. {remedy}"
    elif isinstance(rule, MinimumMeshSize):
        register = fishery.fleet_register
        mm, least = highest(rule.mm), np.min(register.mesh[rule.meshed(register)])
        if 0 < mm < least / _FAR_IN_LENGTH:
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
        for keys, message in _legal_sizes(rule, fishery):
            yield (*place, *keys), message


_HEAVIEST = 700  # kg. Old bluefin tuna stay below it.
_LONGEST = 450  # cm
_CONDITION = (1e-7, 1e-3)  # kg for each cubic cm, from eels to lobsters by their carapace.
_HIGHEST_M = 8
_HIGHEST_F = 3
_LOWEST_F = 1e-3
_LARGEST_BIOMASS = 5e7  # tonnes. Peruvian anchoveta has peaked at about half of it.
_DEAREST = 500  # for a kg, in euros, dollars or pounds
_LEAP = 300  # Year classes of haddock can differ a hundredfold.
_FAR = 100  # A slip between neighbouring units is a factor of 1000.
_SHARES = {
    "growth_per_year": 1,
    "creep": 1,
    "sigma": 3,
    "year_sigma": 3,
    "catchability_sd": 3,
    "up": 5,
}
"""Keys that take a share with no upper limit, and from where it looks like a percentage."""
_FACTORS = {"bias": "1.2", "trend": "{value: 1, growth_per_year: 0.2}"}
"""Keys that take a factor where some would write a change, and how each says 20% more."""
_LEAST_FACTOR = 0.3


def _sizes(stock: Stock) -> Iterator[Doubt]:
    for key in ("weight", "landings_weight", "discards_weight"):
        weight, own = highest(getattr(stock, key)), highest(stock.weight)
        if weight > _HEAVIEST or 0 < own < weight / _FAR:
            yield (key,), f"reaches {weight:g} kg. If that is in grams, divide it by 1000."
    length = highest(stock.growth.linf) if stock.growth else 0
    if length > _LONGEST:
        yield ("growth", "linf"), f"is {length:g} cm. If that is in mm, divide it by 10."
    if stock.length_weight is not None:
        a, b, at = highest(stock.length_weight.a), highest(stock.length_weight.b), length or 30
        weight = a * float(np.exp(min(b * np.log(at), 100)))
        if not _CONDITION[0] < weight / at**3 < _CONDITION[1]:
            message = f"makes a fish of {at:g} cm weigh {weight:.3g} kg. It must give kg from cm."
            yield ("length_weight", "a"), message


def _first_year(stock: Stock, year: StockYear) -> Iterator[Doubt]:
    if year.biomass > _LARGEST_BIOMASS:
        message = f"weighs {year.biomass:,.0f} t. Numbers must be in thousands, and weights in kg."
        yield (), message
    if year.fbar > _HIGHEST_F or 0 < year.fbar < _LOWEST_F:
        remedy = "Catchability must be F for one day at sea, and `effort.days` a whole fleet's."
        yield (), f"has an F of {year.fbar:.3g} in the first year. {remedy}"
    if (
        year.recruits
        and year.next_recruits
        and not 1 / _LEAP < year.next_recruits / year.recruits < _LEAP
    ):
        message = (
            f"gives {year.next_recruits:,.0f} recruits in the second year, after "
            f"{year.recruits:,.0f} in the first. Both must be in thousands, and SSB in tonnes."
        )
        if stock.recruitment.name == "beverton_holt":
            message += " The curve is a S / (1 + b S). For a S / (b + S), give a / b and 1 / b."
        yield ("recruitment",), message
    if year.ssb < year.biomass / _LEAP and isinstance(stock.maturity, MaturityByLength):
        yield ("maturity",), "leaves almost no fish mature. Its lengths must be in cm."
    for key in ("blim", "bpa", "btrigger", "bmsy", "b0"):
        level = getattr(stock.reference_points, key)
        if level and year.ssb and not 1 / _FAR < level / year.ssb < _FAR:
            remedy = "Give it in tonnes, numbers in thousands and weights in kg."
            message = f"is {level:,g} t, but the first year's SSB is {year.ssb:,.0f} t. {remedy}"
            yield ("reference_points", key), message
            break


def _stock(stock: Stock, year: StockYear, currency: str) -> Iterator[Doubt]:
    yield from _sizes(stock)
    yield from _first_year(stock, year)
    if (mortality := highest(stock.natural_mortality)) > _HIGHEST_M:
        yield ("natural_mortality",), f"reaches {mortality:g}. It is a yearly rate, such as 0.2."
    if (price := highest(stock.price)) > _DEAREST and currency in ("EUR", "USD", "GBP"):
        yield ("price",), f"reaches {price:g} for a kg. If that is for a tonne, divide it by 1000."


def _fleet(fleet: Fleet) -> Iterator[Doubt]:
    stated = (fleet.effort.days, fleet.vessels, fleet.max_days)
    days, vessels, most = (float(parameter.central()[0, 0].mean()) for parameter in stated)
    if fleet.effort.recreational is None and days > 1.001 * vessels * most > 0:
        capacity = f"{vessels:g} vessels of {most:g} days can fish only {vessels * most:,.0f}"
        yield ("effort", "days"), f"is {days:,.0f}, but {capacity}. Effort will be held to that."


def _plain_numbers(written: object, keys: Keys = ()) -> Iterator[Doubt]:
    if isinstance(written, Mapping | list):
        for key, item in written.items() if isinstance(written, Mapping) else enumerate(written):
            yield from _plain_numbers(item, (*keys, key))
    elif isinstance(written, int | float):
        key = str(keys[-1])
        if written >= _SHARES.get(key, np.inf):
            yield keys, f"is {written:g}. If that is a percentage, write {written / 100:g}."
        if key in _FACTORS and written <= _LEAST_FACTOR:
            remedy = f"For 20% more, write {_FACTORS[key]}."
            yield keys, f"is a factor, so {written:g} takes off {1 - written:.0%}. {remedy}"


def warn_of_doubts(scenario: Scenario, trial: Trial | None = None) -> list[Problem]:
    """Warn of each likely slip, at its place in the scenario's files."""
    settings, trial = scenario.settings, trial or Trial.of(scenario)
    doubts = [
        problem_at(scenario.document, ("stocks", name, *keys), message)
        for name, stock in settings.stocks.items()
        for keys, message in _stock(stock, trial.stocks[name], settings.currency)
    ]
    doubts += [
        problem_at(scenario.document, ("fleets", name, *keys), message)
        for name, fleet in settings.fleets.items()
        for keys, message in _fleet(fleet)
    ]
    doubts += [
        problem_at(scenario.document, ("regimes", name, *keys), message)
        for name, regime in scenario.regimes.items()
        for keys, message in doubts_of_rules(regime, scenario.fisheries[name])
    ]
    doubts += [
        problem_at(scenario.document, keys, message)
        for keys, message in _plain_numbers(scenario.document.content)
    ]
    for doubt in doubts:
        warnings.warn(str(doubt), stacklevel=2)
    return doubts
