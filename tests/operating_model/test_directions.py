"""Each way of fishing moves a whole run the way that a fisheries scientist would expect."""

from functools import cache

import pytest

import mse
from operating_model.behaviour.base import Behaviour
from operating_model.fishing.discards import Discards
from operating_model.fishing.selectivity import Selectivity
from tests.support import outcome

FISH = {
    "ages": {"first": 1, "last": 5},
    "growth": {"linf": 100, "k": 0.2},  # In mid-year, the ages are 26, 39, 50, 59 and 67 cm.
    "length_weight": {"a": 1e-5},
    "maturity": [0, 0, 1, 1, 1],
    "natural_mortality": 0.2,
    "initial_numbers": {"rich": [800, 400, 200, 100, 100], "poor": [200, 100, 50, 25, 25]},
    "recruitment": {"model": "constant", "mean": 1000, "areas": {"rich": 0.8, "poor": 0.2}},
    "whereabouts": {
        "depths": {"bottom": 1},
        "night_depths": {"bottom": 0.5, "midwater": 0.5},
        "habitats": {"reef": 0.3, "sand": 0.7},
    },
    "price": [0.5, 1, 2, 2, 2],
}
WORLD = {
    "years": {"first": 2010, "last": 2015},
    "periods": 2,
    "areas": ["rich", "poor"],
    "surfaces": {"rich": 1000, "poor": 3000},
    "neighbours": {"rich": "poor"},
    "ports": {"home": {"population": 10, "distances": {"rich": 200, "poor": 20}}},
    "stocks": {"cod": FISH, "ling": FISH},
    "fleets": {
        "boats": {
            "vessels": 10,
            "ports": "home",
            "effort": {"days": 1000, "areas": {"rich": 0.5, "poor": 0.5}},
            "riggings": {"net": {"catches": {"cod": {"catchability": 1e-3}}}},
            "costs": {"per_day": 100},
        }
    },
    "regimes": {"only": {}},
}
"""F is 0.5 on the cod in both areas. The ling are not fished."""

BOATS, NET = "fleets.boats", "fleets.boats.riggings.net"
COD = f"{NET}.catches.cod"
MEASURES = {
    "ssb": lambda run: run["ssb"][0, -1, 0],
    "ling": lambda run: run["ssb"][0, -1, 1],
    "landings": lambda run: run["landings"][0, :, 0].sum(),
    "rich days": lambda run: run["effort"][..., 0].sum(),
}


def fleet(**keys):
    return {f"{BOATS}.{key}": value for key, value in keys.items()}


def cod(**keys):
    return {f"{COD}.{key}": value for key, value in keys.items()}


def behave(*behaviours):
    return fleet(behaviour=list(behaviours))


def model(name, **settings):
    return {"model": name, **settings}


def shape(name, **settings):
    return cod(selectivity={"shape": name, **settings})


def imposed(**settings):
    return {COD: {"imposed": settings}}


def reach(**settings):
    return {f"{NET}.reach": settings}


def swept(area):
    return {COD: {"efficiency": 0.5}, f"{NET}.swept_area": area}


def matrix(ling):
    rate = {"f": 0.5, "stocks": {"cod": 1, "ling": ling}}
    return {NET: {"imposed": rate, "catches": {"cod": {}, "ling": {}}}}


def anglers(**settings):
    return {f"{BOATS}.effort.recreational": settings}


def changing(**change):
    return cod(catchability={"value": 1e-3, **change})


def rule(name, **settings):
    return {"regimes.only.rules": [{"rule": name, **settings}]}


FOLLOW, TAC = model("follow_catch_rates"), rule("fixed_tac", stock="cod", tonnes=300)
DOME, YOUNG = {"peak": 60, "sd": 8}, cod(discards=[1, 1, 0, 0, 0])
SHORT = {"tonnes_by_area": {"poor": 300}, "max_harvest_rate": 0.3}
OLD = {"tonnes": 400, "ages": [0, 0, 0.05, 0.05, 0.9], "max_harvest_rate": 0.3}
LOGISTIC = model("logistic_effort", most_days=2000, offset=1000)
THRESHOLDS = model("catch_rate_thresholds", change_per_year=0.2)
SAND, PASSES = {"habitats": "sand"}, {"cover": 1, "depletion": 0.8}
PULSE, RAMP = {"from": 2014, "to": 2014, "factor": 2}, {"from": 2011, "to": 2014, "factor": 2}
DEARER = fleet(costs={"per_day": {"rich": {2010: 100, 2011: 900}, "poor": 100}})
BY_CASH = {"choice": "area", "returns": "cash_flow"}
BARREN = cod(availability={"rich": {2010: 0, 2011: 1}, "poor": 1})
CO_CATCH = {f"{NET}.catches.ling": {"discards": model("co_catch", per_tonne_of={"cod": 0.3})}}
LOSING = fleet(costs={"per_day": 5000})

# A name, a measure, a change that makes it higher, and one that makes it lower.
CASES = [
    ("imposed catch", "ssb", imposed(tonnes=200), imposed(tonnes=400)),
    ("by area", "ssb", imposed(**SHORT), imposed(tonnes_by_area={"rich": 300})),
    (
        "under-reporting",
        "ssb",
        imposed(tonnes=300),
        imposed(tonnes=300) | fleet(misreporting={"share": 0.2}),
    ),
    ("from other ages", "landings", imposed(**OLD), imposed(**OLD, make_up=[])),
    ("from other areas", "landings", imposed(**SHORT, make_up="other_areas"), imposed(**SHORT)),
    ("imposed F", "ssb", imposed(f=0.3), imposed(f=0.6)),
    ("harvest rate", "ssb", imposed(f=0.4), imposed(harvest_rate=0.4)),
    ("bycatch matrix", "ling", matrix(0), matrix(0.1)),
    ("by area size", "ssb", fleet(effort={"days": 1000, "density": 1}), {}),
    ("by a map", "rich days", fleet(effort={"days": 1000, "density": {"rich": 9, "poor": 1}}), {}),
    ("forced days", "ssb", fleet(effort={"days_by_area": {"rich": 200, "poor": 800}}), {}),
    ("recreation", "ssb", anglers(participation=0.05), anglers(participation=0.1)),
    ("recreation's reach", "ssb", anglers(participation=0.1, reach=50), anglers(participation=0.1)),
    ("catch rates", "rich days", behave(FOLLOW), {}),
    ("ports", "rich days", behave(FOLLOW), behave(FOLLOW | {"near_ports": True})),
    ("target biomass", "rich days", behave("follow_biomass"), {}),
    ("selectable biomass", "rich days", behave(model("follow_biomass", biomass="selectable")), {}),
    (
        "logistic response",
        "ssb",
        behave(LOGISTIC | {"steepness": 0.5}),
        behave(LOGISTIC | {"steepness": 2}),
    ),
    ("speed", "rich days", behave(FOLLOW), behave(FOLLOW, model("inertia", rate=0.1))),
    ("distance", "rich days", behave(FOLLOW), behave(FOLLOW, model("inertia", reach=5))),
    ("growth", "ssb", {}, behave(THRESHOLDS | {"grow_above": 0.1})),
    ("decline", "ssb", behave(THRESHOLDS | {"shrink_below": 9}), {}),
    ("neighbours", "rich days", behave(model("move_to_neighbours", below=0.5)), {}),
    ("cap by area", "rich days", behave(FOLLOW), behave(FOLLOW, model("effort_cap", per_area=520))),
    ("cap by year", "ssb", behave(model("effort_cap", per_year=700)), {}),
    ("losses", "ssb", LOSING | behave(model("cut_after_losses", factor=0.8)), LOSING),
    (
        "exploring",
        "rich days",
        BARREN | behave(FOLLOW, model("explore", days=5)),
        BARREN | behave(FOLLOW),
    ),
    ("utility", "rich days", {}, DEARER | behave(model("random_utility", **BY_CASH))),
    ("last year", "rich days", {}, DEARER | behave(model("last_years_returns", **BY_CASH))),
    ("yearly plan", "rich days", behave(model("yearly_plan", flexibility=0.5)), {}),
    ("depth", "ssb", reach(depths={"bottom": 0.6, "midwater": 0.4}), {}),
    ("night", "ssb", reach(depths={"bottom": 1}, night=1), reach(depths={"bottom": 1})),
    ("habitat", "ssb", reach(**SAND), {}),
    (
        "patchiness",
        "ssb",
        reach(**SAND, patchiness=PASSES | {"pattern": 3}),
        reach(**SAND, patchiness=PASSES),
    ),
    ("availability", "ssb", cod(availability=0.5), {}),
    ("swept area", "ssb", swept(1), swept(2)),
    ("escapement", "ssb", cod(escapement=0.3), {}),
    ("constant selection", "ssb", cod(selectivity=0.5), {}),
    ("by stage", "ssb", shape("by_stage", juvenile=0.2, adult=1), {}),
    ("knife edge", "ssb", shape("knife_edge", **{"from": 45}), shape("knife_edge", **{"from": 30})),
    (
        "mesh",
        "ssb",
        *(shape("mesh", factor=0.3, range=8) | {f"{NET}.mesh": mm} for mm in (140, 100)),
    ),
    ("logistic", "ssb", *(shape("logistic", by="age", l50=age, range=1) for age in (3, 2))),
    ("BOATS", "ssb", *(shape("log_logistic", by="weight", l50=kg, exponent=4) for kg in (1, 0.3))),
    ("normal", "ssb", shape("normal", **DOME), shape("normal", peak=60, sd=16)),
    ("lognormal", "ssb", *(shape("lognormal", peak=60, sigma=sigma) for sigma in (0.1, 0.4))),
    ("gamma's long tail", "ssb", *(shape(name, peak=26, sd=15) for name in ("normal", "gamma"))),
    ("bimodal", "ssb", shape("normal", **DOME), shape("bimodal", **DOME, second_peak=30)),
    (
        "binormal",
        "ssb",
        *(shape("binormal", **DOME, second_peak=30, second_sd=sd) for sd in (2, 9)),
    ),
    ("a new shape", "ssb", shape("changing", steps={2010: 1, 2013: {"l50": 45, "range": 8}}), {}),
    ("discards at age", "ssb", TAC, TAC | YOUNG),
    ("by length", "ssb", TAC, TAC | cod(discards={"l50": 35, "l25": 40})),
    (
        "illegal retention",
        "landings",
        *(cod(discards=model("undersized", length=45, retained=share)) for share in (0.5, 0)),
    ),
    ("waste", "ssb", TAC, TAC | cod(discards=[0, model("waste", share=0.2)])),
    ("forced discards", "ssb", {}, cod(discards=model("forced", tonnes=50))),
    ("co-catch", "ling", {}, CO_CATCH),
    (
        "high-grading",
        "ssb",
        TAC,
        TAC | cod(discards=model("high_grading", quota_used=0.3, catch_share=0.25)),
    ),
    ("low price", "ssb", TAC, TAC | cod(discards=model("low_price", below=1.5))),
    ("trip limit", "landings", {}, rule("trip_limit", stock="cod", tonnes=0.2)),
    ("survival", "ssb", YOUNG | cod(discard_survival=0.5), YOUNG),
    ("compound creep", "ssb", changing(change_per_year=2e-4), changing(growth_per_year=0.2)),
    ("linear trend", "ssb", {}, changing(change_per_year=1e-4)),
    ("ramp", "ssb", {}, changing(ramp=RAMP)),
    ("pulse", "ssb", {}, changing(pulse=PULSE)),
    ("regime shift", "ssb", imposed(f={2010: 0.5, "1 July 2012": 0.2}), imposed(f=0.5)),
    ("cycle", "ssb", imposed(f={"cycle": [0.5, 0.5, 0], "steps_per_year": 2}), imposed(f=0.5)),
]


@cache
def unchanged():
    return outcome(mse.load(WORLD))


@pytest.mark.parametrize(
    ("measure", "higher", "lower"), [pytest.param(*case, id=name) for name, *case in CASES]
)
def test_direction(measure, higher, lower):
    high, low = (
        MEASURES[measure](outcome(mse.load(WORLD, changes)) if changes else unchanged())
        for changes in (higher, lower)
    )
    assert high > 1.01 * low


def test_every_shape_practice_and_behaviour_has_a_case():
    names = {name for family in (Selectivity, Discards, Behaviour) for name in family.members}
    written_in_short = {"at_age", "by_length", "combined"}
    without_effect = {"gear_conflict"}
    missing = {name for name in names if f"'{name}'" not in repr(CASES)}
    assert missing == written_in_short | without_effect
