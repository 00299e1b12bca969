"""What becomes of a catch changes neither its weight nor, if it must be landed, its death."""

import numpy as np
import pytest

from mse.simulation import simulate
from operating_model.interface.numerics.draws import Draws
from operating_model.world import Observer
from tests.operating_model.fishing.helpers import NUMBERS, WITH_LENGTHS, baranov, boats, load, run

approx = pytest.approx
LANDED, SMALL_FISH, SORTED = np.array([[0.4, 0.9, 1.6], [0.2, 0.5, 0.6], [1, 0.5, 0]])
WEIGHTS = {"stocks": {"cod": {"discards_weight": SMALL_FISH.tolist(), "price": [1, 1, 4]}}}
KG_PER_FISH = SORTED * SMALL_FISH + (1 - SORTED) * LANDED
CAUGHT = NUMBERS * baranov(0.5)
OBLIGATION = {"rule": "landing_obligation", "stock": "cod"}
TAC = {"rule": "fixed_tac", "stock": "cod", "tonnes": 50}
TRIP_LIMIT = {"rule": "trip_limit", "stock": "cod", "tonnes": 0.05}
DUMPS = {"compliance": {"response": "discard"}}


def choosing(**practices):
    return {"behaviour": {"model": "random_utility", "choice": "discards", "practices": practices}}


FATES = {
    "sorted": ({}, [], []),
    "over quota": (DUMPS, [], [TAC]),
    "trip limit": ({}, [], [TRIP_LIMIT]),
    "landing size": ({}, [], [{"rule": "minimum_landing_size", "stock": "cod", "length": 35}]),
    "waste": ({}, [{"model": "waste", "share": 0.2}], []),
    "cheap": ({}, [{"model": "low_price", "below": 2}], []),
    "high-graded": (DUMPS, [{"model": "high_grading", "quota_used": 0, "catch_share": 0.4}], [TAC]),
    "all landed": (choosing(nothing=1), [], []),
    "all kept, then dumped": (choosing(nothing=1) | DUMPS, [], [TAC]),
    "mixed": (choosing(nothing=0.3, undersized=0.3, high_grading=0.4, least_price=2), [], []),
    "mixed and cheap": (
        choosing(nothing=0.5, undersized=0.5),
        [{"model": "low_price", "below": 2}],
        [],
    ),
}


def fishery(fate, rules=(), **cod):
    fleet, practices, own_rules = FATES[fate]
    discards = [{"model": "at_age", "values": SORTED.tolist()}, *practices]
    fleet = boats(fleet=fleet, discards=discards, **cod)
    return load(fleet, WITH_LENGTHS, WEIGHTS, rules=[*rules, *own_rules])


class Samples(Observer):
    def after_year(self, world, year):
        self.cod = world.sampler.observations.stocks["cod"]


def first_year(scenario):
    samples = Samples()
    results = simulate(scenario, "only", Draws.central(), observer=samples)
    return {variable.name: values[0, 0] for variable, values in results.items()}, samples.cod


@pytest.mark.parametrize("fate", FATES)
def test_the_catch_weighs_the_same_in_results_and_samples_whatever_its_fate(fate):
    found, seen = first_year(fishery(fate))
    assert found["landings"].sum() + found["discards"].sum() == approx(CAUGHT @ KG_PER_FISH)
    landed = seen.landings_numbers[0, 0] * seen.landings_weight[0, 0]
    discarded = seen.discards_numbers[0, 0] * seen.discards_weight[0, 0]
    assert landed + discarded == approx(CAUGHT * KG_PER_FISH)
    assert landed.sum() == approx(found["landings"].sum())
    assert found["revenue"].sum() == approx(1000 * landed @ [1, 1, 4])


@pytest.mark.parametrize("fate", FATES)
def test_fish_that_survive_keep_their_weight(fate):
    found, _ = first_year(fishery(fate, discard_survival=0.4))
    numbers = found["landings_numbers"][0] + found["discards_numbers"][0]
    assert found["landings"].sum() + found["discards"].sum() == approx(numbers @ KG_PER_FISH)
    if fate != "waste":
        assert found["discards_surviving"].sum() == approx(0.4 * found["discards"].sum())


@pytest.mark.parametrize("fate", FATES)
def test_fish_that_must_be_landed_all_die_and_all_count(fate):
    roomy = [] if TAC in FATES[fate][2] else [TAC | {"tonnes": 1e5}]
    found, _ = first_year(fishery(fate, [OBLIGATION, *roomy], discard_survival=0.4))
    assert found["discards_surviving"].sum() == 0
    fishing = 5e-4 * found["effort"].sum()
    assert found["fishing_mortality"][0] == approx(fishing)
    assert found["quota_taken"].sum() == approx(NUMBERS * baranov(fishing) @ KG_PER_FISH)


def test_a_catch_quota_is_met_at_the_true_weights():
    found, _ = first_year(fishery("landing size", [OBLIGATION, TAC], discard_survival=0.4))
    assert NUMBERS * baranov(5e-4 * found["effort"].sum()) @ KG_PER_FISH == approx(50)


def test_an_obligation_ends_survival_only_in_its_own_years():
    fleet = boats(discards=0.5, discard_survival=0.4)
    found = run(fleet, rules=[OBLIGATION | {"during": {"first": 2012}}])
    assert found["fbar"][:, 0] == approx([0.4, 0.4, 0.5, 0.5, 0.5, 0.5])


def test_an_imposed_catch_is_counted_at_the_true_weights():
    cod = {"imposed": {"tonnes": 200, "counts": "catch"}, "discards": SORTED.tolist()}
    rules = FATES["landing size"][2]
    found = run(
        {"riggings": {"net": {"catches": {"cod": cod}}}}, WITH_LENGTHS, WEIGHTS, rules=rules
    )
    numbers = found["landings_numbers"][0, 0] + found["discards_numbers"][0, 0]
    assert numbers @ KG_PER_FISH == approx(200)
