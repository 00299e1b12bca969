"""Warns of settings that are valid but probably mistaken.

Most are figures in the wrong unit, which a trial of the first two years helps to show. The others
are rules that cannot do what they seem meant to.
"""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from management_model.fleet_groups import vessel_capacity
from management_model.idle_rules import flattened
from management_model.knowledge import Remit
from management_model.rule_warnings import rule_warnings
from management_model.rules.base import Rule, effects_of
from management_model.rules.effort import DaysAtSea
from management_model.rules.technical import MinimumLandingSize, MinimumMeshSize
from mse.errors import Problem, ScenarioError
from mse.files.documents import Keys
from mse.running.plus_group import plus_group_warnings
from mse.scenario.scenario import Scenario
from mse.scenario.settings import Regime
from mse.scenario.validation import problem_at
from mse.simulation import SSB_NO_FISHING, simulate
from mse.usual_fishing import usual_fishing
from operating_model.fishery import Fishery, Fleet, Stock
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.settings import MaturityByLength

_HEAVIEST = 700  # kg. Old bluefin tuna stay below it.
_LONGEST = 450  # cm
_CONDITION = (1e-7, 1e-3)  # kg for each cubic cm, from eels to lobsters by their carapace.
_HIGHEST_M = 8
_HIGHEST_F = 3
_LOWEST_F = 1e-3
_LARGEST_BIOMASS = 5e7  # tonnes. Peruvian anchoveta has peaked at about half of it.
_HIGHEST_PRICE = 500  # for a kg, in euros, dollars or pounds
_LARGEST_RATIO = 300  # Year classes of haddock can differ a hundredfold.
_UNIT_RATIO = 100  # A slip between neighbouring units is a factor of 1000.
_MESH_RATIO = 3  # A slip between mm and cm is a factor of 10.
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

SettingWarning = tuple[Keys, str]
"""The keys of a setting, and what looks wrong with it."""


@dataclass(frozen=True)
class StockFirstYear:
    """One stock's first year. Biomass and catches are in tonnes."""

    ssb: float
    biomass: float
    fbar: float
    landings: float
    discards: float
    recruits: float
    next_recruits: float
    """Those of the second year, which are the first that the recruitment model gives."""


@dataclass(frozen=True)
class FirstYearRun:
    """The first year, with no regulation and no chance."""

    stocks: dict[str, StockFirstYear]

    @classmethod
    def of(cls, scenario: Scenario) -> "FirstYearRun":
        dimensions = scenario.dimensions
        years = dimensions.years[:2]
        recorded = simulate(scenario, None, Draws.central(), last_year=years[-1])
        results = {variable.name: values[0] for variable, values in recorded.items()}
        names = ("ssb", "biomass", "fbar", "landings", "discards", "recruits")
        stocks = {
            stock: StockFirstYear(
                **{name: float(results[name][0, place].sum()) for name in names},
                next_recruits=float(results["recruits"][len(years) - 1, place]),
            )
            for place, stock in enumerate(dimensions.stocks)
        }
        return cls(stocks)


def _highest(parameter: Parameter | None) -> float:
    return 0.0 if parameter is None else float(np.nanmax(parameter.central()))


def _longest(stock: Stock) -> float:
    """The length in cm that old fish reach, or infinity if the stock has no lengths."""
    if stock.growth is not None:
        return _highest(stock.growth.linf)
    if stock.length_weight is None:
        return np.inf
    cubed = _highest(stock.weight) / _highest(stock.length_weight.a)
    return float(np.exp(min(np.log(max(cubed, 1)) / _highest(stock.length_weight.b), 100)))


def _size_warnings(stock: Stock) -> Iterator[SettingWarning]:
    for key in ("weight", "landings_weight", "discards_weight"):
        weight, own = _highest(getattr(stock, key)), _highest(stock.weight)
        if weight > _HEAVIEST or 0 < own < weight / _UNIT_RATIO:
            yield (key,), f"reaches {weight:g} kg. If that is in grams, divide it by 1000."
    length = _highest(stock.growth.linf) if stock.growth else 0
    if length > _LONGEST:
        yield ("growth", "linf"), f"is {length:g} cm. If that is in mm, divide it by 10."
    if stock.length_weight is not None:
        a, b, at = _highest(stock.length_weight.a), _highest(stock.length_weight.b), length or 30
        weight = a * float(np.exp(min(b * np.log(at), 100)))
        if not _CONDITION[0] < weight / at**3 < _CONDITION[1]:
            message = f"makes a fish of {at:g} cm weigh {weight:.3g} kg. It must give kg from cm."
            yield ("length_weight", "a"), message


def _first_year_warnings(stock: Stock, year: StockFirstYear) -> Iterator[SettingWarning]:
    if year.biomass > _LARGEST_BIOMASS:
        message = f"weighs {year.biomass:,.0f} t. Numbers must be in thousands, and weights in kg."
        yield (), message
    if stock.initial_depletion is not None and year.biomass == 0:
        message = "leaves no fish, since the stock cannot replace itself even unfished."
        yield ("initial_depletion",), f"{message} Check the units of its `recruitment`."
    if year.fbar > _HIGHEST_F or 0 < year.fbar < _LOWEST_F:
        remedy = "Catchability must be F for one day at sea, and `effort.days` a whole fleet's."
        yield (), f"has an F of {year.fbar:.3g} in the first year. {remedy}"
    if stock.hold_depletion and not year.fbar:
        message = "needs fishing in the first year to scale. As it is, the stock is never fished."
        yield ("hold_depletion",), message
    if (
        year.recruits
        and year.next_recruits
        and not 1 / _LARGEST_RATIO < year.next_recruits / year.recruits < _LARGEST_RATIO
    ):
        message = (
            f"gives {year.next_recruits:,.0f} recruits in the second year, after "
            f"{year.recruits:,.0f} in the first. Both must be in thousands, and SSB in tonnes."
        )
        if stock.recruitment.name == "beverton_holt":
            message += " The curve is a S / (1 + b S). For a S / (b + S), give a / b and 1 / b."
        yield ("recruitment",), message
    if year.ssb < year.biomass / _LARGEST_RATIO and isinstance(stock.maturity, MaturityByLength):
        yield ("maturity",), "leaves almost no fish mature. Its lengths must be in cm."
    for key in ("blim", "bpa", "btrigger", "bmsy", "b0"):
        level = getattr(stock.reference_points, key)
        if level and year.ssb and not 1 / _UNIT_RATIO < level / year.ssb < _UNIT_RATIO:
            remedy = "Give it in tonnes, numbers in thousands and weights in kg."
            message = f"is {level:,g} t, but the first year's SSB is {year.ssb:,.0f} t. {remedy}"
            yield ("reference_points", key), message
            break


def _stock_warnings(stock: Stock, year: StockFirstYear, currency: str) -> Iterator[SettingWarning]:
    yield from _size_warnings(stock)
    yield from _first_year_warnings(stock, year)
    if (mortality := _highest(stock.natural_mortality)) > _HIGHEST_M:
        yield ("natural_mortality",), f"reaches {mortality:g}. It is a yearly rate, such as 0.2."
    if (price := _highest(stock.price)) > _HIGHEST_PRICE and currency in ("EUR", "USD", "GBP"):
        yield ("price",), f"reaches {price:g} for a kg. If that is for a tonne, divide it by 1000."


def _idle_weight_warnings(name: str, fisheries: Iterable[Fishery]) -> Iterator[SettingWarning]:
    stating = [each for each in fisheries if each.stocks[name].discards_weight is not None]
    riggings = (r for each in stating for f in each.fleets.values() for r in f.riggings.values())
    catches = (rigging.catches[name] for rigging in riggings if name in rigging.catches)
    if stating and not any(part.takes_small_fish for catch in catches for part in catch.practices):
        message = (
            "has no effect, because no rigging sorts out small fish. Fish that go back for a rule "
            "or a price keep the `landings_weight`. Give a rigging `discards` by age or length."
        )
        yield ("discards_weight",), message


def _fleet_warnings(fleet: Fleet) -> Iterator[SettingWarning]:
    stated = (fleet.effort.days, fleet.vessels, fleet.max_days)
    days, vessels, most = (float(parameter.central()[0, 0].mean()) for parameter in stated)
    if fleet.effort.recreational is None and days > 1.001 * vessels * most > 0:
        capacity = f"{vessels:g} vessels of {most:g} days can fish only {vessels * most:,.0f}"
        yield ("effort", "days"), f"is {days:,.0f}, but {capacity}. Effort will be held to that."


def _percentage_warnings(written: object, keys: Keys = ()) -> Iterator[SettingWarning]:
    if isinstance(written, Mapping | list):
        for key, item in written.items() if isinstance(written, Mapping) else enumerate(written):
            yield from _percentage_warnings(item, (*keys, key))
    elif isinstance(written, int | float):
        key = str(keys[-1])
        if written >= _SHARES.get(key, np.inf):
            yield keys, f"is {written:g}. If that is a percentage, write {written / 100:g}."
        if key in _FACTORS and written <= _LEAST_FACTOR:
            remedy = f"For 20% more, write {_FACTORS[key]}."
            yield keys, f"is a factor, so {written:g} takes off {1 - written:.0%}. {remedy}"


def _legal_size_warnings(rule: Rule, fishery: Fishery) -> Iterator[SettingWarning]:
    if isinstance(rule, MinimumLandingSize):
        length, most = _highest(rule.length), _longest(fishery.stocks[rule.stock])
        if length > most * 1.5:
            remedy = "If that is in mm, divide it by 10."
            yield ("length",), f"is {length:g} cm, but {rule.stock} grow to {most:.0f}. {remedy}"
    elif isinstance(rule, MinimumMeshSize):
        register = fishery.fleet_register
        mm, least = _highest(rule.mm), _smallest_mesh(fishery, rule.meshed(register))
        if 0 < mm < least:
            is_slip = mm < least / _MESH_RATIO
            remedy = "If that is in cm, multiply it by 10." if is_slip else "It has no effect."
            yield ("mm",), f"is {mm:g}, but the smallest mesh is {least:g} mm already. {remedy}"


def _smallest_mesh(fishery: Fishery, riggings: Mask) -> float:
    """In mm, over some riggings and all years."""
    return min(
        float(rigging.mesh.central().min())
        for fleet, chosen in zip(fishery.fleets.values(), riggings, strict=True)
        for rigging, is_chosen in zip(fleet.riggings.values(), chosen, strict=False)
        if is_chosen and rigging.mesh is not None
    )


def _cap_warnings(rule: Rule, fishery: Fishery) -> Iterator[SettingWarning]:
    """Find a cap on days that none of its fleets has the capacity to reach."""
    if not isinstance(rule, DaysAtSea):
        return
    register, periods = fishery.fleet_register, fishery.dimensions.periods
    key = "days_per_period" if rule.days is None else "days"
    cap = getattr(rule, key)
    counted = len(set(rule.periods or range(periods))) if key == "days" else 1
    lowest = cap.central().min(axis=(0, 1, 2)) * np.ones(len(fishery.fleets))
    most = np.array([_highest(fleet.max_days) for fleet in fishery.fleets.values()])
    chosen = rule.fleet_mask(register)
    most = most * vessel_capacity(chosen, register, rule.characteristic)
    if rule.per != "vessel":
        vessels = [_highest(fleet.vessels) for fleet in fishery.fleets.values()]
        most = np.where(register.features[features.ENTRY], np.inf, most * vessels)
        most = np.where(rule.sharing(register), most, 0).sum(axis=1)
    most = most * counted / periods
    if not cap.is_random and (lowest >= most)[chosen].all():
        unit = "days" if rule.characteristic is None else f"days x {rule.characteristic}"
        capacity = f"no {rule.per} can fish more than {most[chosen].max():,.0f} {unit} in that time"
        remedy = " For a cap on whole fleets, add `per: fleet`." if rule.per == "vessel" else ""
        yield (key,), f"has no effect, because {capacity}.{remedy}"


def _tac_warnings(regime: Regime, remit: Remit) -> Iterator[SettingWarning]:
    """Find TACs for stocks whose fishing is all imposed, which a TAC can never raise."""
    effects, by_effort = effects_of(regime.rules, remit), remit.register.features[features.DAYS]
    for stock in sorted(remit.assessed & effects.tacs - effects.lifted):
        if not (remit.catchers([stock]) & by_effort).any():
            message = (
                f"advises a TAC for {stock}, whose fishing is all imposed. A TAC can lower that, "
                "but never raise it. To have the TAC taken, give a fleet `vessels`, `effort.days` "
                "and a `catchability`."
            )
            yield (), message


def _regime_warnings(regime: Regime, fishery: Fishery) -> Iterator[SettingWarning]:
    """The warnings about a regime's rules, with keys that start within the regime."""
    remit = regime.remit(fishery.facts, fishery.fleet_register, fishery.years.managed_from)
    yield from _tac_warnings(regime, remit)
    yield from rule_warnings(regime, remit, lambda: usual_fishing(fishery))
    for placed in flattened(regime, remit):
        for find in (_legal_size_warnings, _cap_warnings):
            for keys, message in find(placed.rule, fishery):
                yield (*placed.keys, *keys), message


def check_request(scenario: Scenario) -> None:
    """Refuse a scenario's `advice` now, if a run could not answer it."""
    if scenario.settings.advice is None:
        return
    from mse.results.advice import Request  # It needs pandas.

    request, detail = Request.stated_in(scenario), scenario.settings.detail or ()
    for choice in request.measures.values() if request else ():
        if SSB_NO_FISHING.name in choice.measure.needs and SSB_NO_FISHING.detail not in detail:
            message = f"needs `detail: {SSB_NO_FISHING.detail}` in the scenario, for {choice.name}."
            raise ScenarioError([problem_at(scenario.document, ("advice",), message)])
    for name, axis in scenario.settings.sweep.items():
        is_condition = axis.weights is None and not axis.is_managed
        if is_condition and any(".reference_points." in path for path in axis.set):
            message = (
                "varies the stock's own reference points, so the advice does not choose among its "
                "values. Set the rule's instead, as in regimes.NAME.rules.ices_msy.fmsy."
            )
            warnings.warn(
                str(problem_at(scenario.document, ("sweep", name), message)), stacklevel=2
            )


def warn_of_likely_mistakes(scenario: Scenario, trial: FirstYearRun | None = None) -> list[Problem]:
    """Warn of each likely mistake, at its place in the scenario's files."""
    settings, trial = scenario.settings, trial or FirstYearRun.of(scenario)
    found: dict[Keys, Iterator[SettingWarning]] = {}
    for name, stock in settings.stocks.items():
        found["stocks", name] = chain(
            _stock_warnings(stock, trial.stocks[name], settings.currency),
            _idle_weight_warnings(name, scenario.fisheries.values()),
        )
    for name, fleet in settings.fleets.items():
        found["fleets", name] = _fleet_warnings(fleet)
    for name, regime in scenario.regimes.items():
        found["regimes", name] = _regime_warnings(regime, scenario.fisheries[name])
    found["stocks",] = plus_group_warnings(scenario)
    found[()] = _percentage_warnings(scenario.document.content)
    problems = [
        problem_at(scenario.document, (*part, *keys), message)
        for part in found
        for keys, message in found[part]
    ]
    for problem in problems:
        warnings.warn(str(problem), stacklevel=2)
    return problems
