"""Discard practices and their survival, against hand values."""

from math import exp

import numpy as np
import pytest

from operating_model.fishing.discarding import youngest_minor_ages
from tests.operating_model.fishing.helpers import (
    NUMBERS,
    TWO_AREAS,
    WEIGHT,
    WITH_LENGTHS,
    WITH_PLAICE,
    baranov,
    boats,
    imposed,
    refused,
    run,
)

approx = pytest.approx
LANDING_SIZE = {"rule": "minimum_landing_size", "stock": "cod", "length": 35}
OBLIGATION = {"rule": "landing_obligation", "stock": "cod"}
HIGH_GRADING = {"model": "high_grading", "quota_used": 0.4, "catch_share": 0.3}


def tac(tonnes):
    return {"rule": "fixed_tac", "stock": "cod", "tonnes": tonnes}


def discarded(found, year=0):
    """The share of the numbers caught at each age that is discarded."""
    discards = found["discards_numbers"][year, 0]
    return discards / (discards + found["landings_numbers"][year, 0])


@pytest.mark.parametrize(
    ("discards", "rules", "expected"),
    [
        (0.2, [], [0.2, 0.2, 0.2]),
        ([1, 0.4, 0], [], [1, 0.4, 0]),
        ({"l50": 20, "l25": 30}, [], [0.5, 0.25, 0.1]),
        ({"l50": 20, "l25": 30}, [LANDING_SIZE], [1, 1, 0.1]),
        ({"model": "undersized", "length": 25, "retained": 0.1}, [], [0.9, 0, 0]),
        ({"model": "undersized", "length": 25, "retained": 0.1}, [LANDING_SIZE], [0.9, 0.9, 0]),
        ({"model": "undersized", "retained": 0.3}, [LANDING_SIZE], [0.7, 0.7, 0]),
        ({"model": "waste", "share": 0.15}, [], [0.15, 0.15, 0.15]),
        (
            [{"model": "undersized", "length": 25}, {"model": "waste", "share": 0.1}],
            [],
            [1, 0.1, 0.1],
        ),
        ([[0.5, 0, 0], {"model": "waste", "share": 0.1}], [], [0.55, 0.1, 0.1]),
    ],
)
def test_practices_split_the_catch_but_leave_the_stock_alone(discards, rules, expected):
    found = run(boats(discards=discards), WITH_LENGTHS, rules=rules)
    assert discarded(found) == approx(expected)
    assert found["fbar"][:, 0] == approx(0.5)
    caught = baranov(0.5) * NUMBERS * [0.4, 0.9, 1.6]
    assert found["discards"][0, 0, 0] == approx(caught @ expected)


def test_fish_of_exactly_the_landing_size_are_discarded():
    lengths = {"stocks": {"cod": {"length_weight": {"a": 0.125, "b": 1}}}}  # 8, 16 and 32 cm
    found = run(boats(), lengths, rules=[LANDING_SIZE | {"length": 16}])
    assert discarded(found) == approx([1, 1, 0])


@pytest.mark.parametrize("periods", [1, 12])
def test_survivors_lower_f_by_the_same_at_any_step_length(periods):
    found = run(boats(discards=[1, 0.5, 0], discard_survival=0.6), periods=periods)
    dying = np.array([0.2, 0.35, 0.5])
    assert found["fishing_mortality"][0, 0] == approx(dying)
    caught = 0.5 * baranov(dying) / dying * NUMBERS * WEIGHT
    assert found["landings"][0, 0, 0] == approx(caught @ [0, 0.5, 1])
    assert found["discards"][0, 0, 0] == approx(caught @ [1, 0.5, 0])
    assert found["discards_surviving"][0, 0, 0] == approx(0.6 * caught @ [1, 0.5, 0])
    assert discarded(found) == approx([1, 0.5, 0])


def test_a_fleet_whose_discards_all_live_leaves_the_stock_unfished():
    unfished = run(boats(catchability=0))["ssb"]
    assert run(boats(discards=1, discard_survival=1))["ssb"] == approx(unfished)
    dumping = boats(fleet={"compliance": {"response": "discard"}}, discard_survival=1)
    found = run(dumping, rules=[tac(0)])
    assert found["discards"].min() > 1000
    assert found["ssb"] == approx(unfished)


def test_fish_dumped_over_quota_return_and_no_fish_is_lost():
    fleet = boats(fleet={"compliance": {"response": "discard"}}, discards=0.2, discard_survival=0.5)
    immortal = {"cod": {"natural_mortality": 0, "weight": 1, "recruitment": {"mean": 0}}}
    found = run(fleet, stocks=immortal, rules=[tac(100)], periods=2)
    assert found["landings"][0, 0, 0] == approx(100)
    assert found["discards_surviving"][0] == approx(found["discards"][0] / 2)
    dead = found["landings"] + found["discards"] - found["discards_surviving"]
    assert found["biomass"][1, 0] == approx(1750 - dead[0, 0, 0])


def test_waste_does_not_survive():
    found = run(boats(discards=[[1, 0, 0], {"model": "waste", "share": 0.5}], discard_survival=1))
    assert found["fishing_mortality"][0, 0] == approx([0, 0.5, 0.5])


def test_the_atlantis_example_of_high_grading():
    shares = np.array([0.05, 0.1, 0.15, 0.55, 0.15])
    assert list(youngest_minor_ages(shares, np.array(0.2))) == [True, True, True, False, False]
    assert list(youngest_minor_ages(shares, np.array(0.9))) == [True, True, True, False, False]


def test_high_grading_starts_once_enough_of_the_quota_is_gone():
    # Age 1 makes up a fifth of the catch by weight, and the others two fifths each.
    fleet = boats(
        fleet={"compliance": {"response": "stop_when_taken"}},
        selectivity=[0.5, 1, 1],
        discards=HIGH_GRADING,
    )
    second_half = 1000 * exp(-0.225) * baranov(0.125, natural=0.1)
    assert run(fleet, periods=2, rules=[tac(1200)])["discards_numbers"][0, 0] == approx(
        [second_half, 0, 0]
    )
    for rules in ([], [tac(1400)], [OBLIGATION, tac(1200)]):
        assert run(fleet, periods=2, rules=rules)["discards"][0, 0, 0] == 0


def test_high_grading_kills_more_fish_for_the_same_landings():
    plain, grading = (
        run(boats(selectivity=[0.5, 1, 1], discards=discards), periods=4, rules=[tac(700)])
        for discards in (0, HIGH_GRADING)
    )
    assert grading["landings"][0] == approx(plain["landings"][0])
    assert grading["fbar"][0, 0] > 1.02 * plain["fbar"][0, 0]


def test_fish_are_discarded_while_their_price_is_too_low():
    prices = {"cod": {"price": {2010: [0.5, 1, 4], 2011: [0.5, 0.9, 1.5]}}}
    found = run(boats(discards={"model": "low_price", "below": 1}), stocks=prices)
    assert [*discarded(found), *discarded(found, 1)] == approx([1, 0, 0, 1, 1, 0])
    found = run(boats(discards={"model": "low_price", "share_of_best": 0.25}), stocks=prices)
    assert [*discarded(found), *discarded(found, 1)] == approx([1, 0, 0, 1, 1, 0])
    found = run(
        boats(discards={"model": "low_price", "below": 1}), stocks=prices, rules=[OBLIGATION]
    )
    assert not found["discards"].any()


def test_forced_discards_are_caught_on_top_of_the_rest():
    forced = {"model": "forced", "tonnes": 120, "ages": [0.75, 0.25, 0]}
    found = run(boats(discards=forced), periods=4)
    assert found["discards_numbers"][0, 0] * WEIGHT == approx([90, 30, 0])
    assert found["fishing_mortality"][0, 0, 2] == approx(0.5)
    assert found["ssb"][-1, 0] < 0.95 * run(boats())["ssb"][-1, 0]


def test_landings_and_discards_can_both_be_imposed():
    cod = {"imposed": {"tonnes": 500}, "discards": {"model": "forced", "tonnes": 80}}
    found = run(imposed(cod=cod | {"discard_survival": 0.25}))
    assert found["landings"][:, 0, 0] == approx(500)
    assert found["discards"][:, 0, 0] == approx(80)
    assert found["discards_surviving"][:, 0, 0] == approx(20)


@pytest.mark.parametrize("rules", [[], [tac(300)], [tac(1500)]])
def test_co_catch_keeps_its_ratio_to_the_target(rules):
    plaice = {"discards": {"model": "co_catch", "per_tonne_of": {"cod": 0.2}}}
    found = run(boats({"catches": {"cod": {}, "plaice": plaice}}), WITH_PLAICE, rules=rules)
    assert found["discards"][0, 1, 0] == approx(0.2 * found["landings"][0, 0, 0])
    assert found["landings"][0, 1, 0] == 0
    assert found["fbar"][0, 1] > 0


def test_co_catch_of_an_imposed_catch_comes_from_the_same_area():
    in_the_south = {"initial_numbers": {"south": [1000, 500, 250]}}
    in_the_south["recruitment"] = {"areas": {"south": 1}}
    fleet = imposed(
        cod={"imposed": {"tonnes": 400}},
        plaice={"discards": {"model": "co_catch", "per_tonne_of": {"cod": 0.5}}},
    )
    found = run(fleet, WITH_PLAICE, TWO_AREAS, stocks={"plaice": in_the_south})
    assert found["discards"][0, 1, 0] == approx(50)
    assert found["catch_not_taken"][0, 1, 0] == approx(150)


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        (boats(discards={"l50": 30, "l25": 20}), "must be above `l50`"),
        (boats(discards=[0.1, {"model": "undersized", "length": 20}]), "cod needs `growth`"),
        (boats(discards=[{"model": "waste", "share": 0.1}] * 2), "`waste` twice"),
        (boats(discards=HIGH_GRADING), "never reached in an annual model"),
        (boats(discards={"model": "low_price"}), "either `below` or `share_of_best`"),
        (boats(discards={"model": "co_catch", "per_tonne_of": {"cod": 1}}), "cod itself"),
        (boats(discards={"model": "co_catch", "per_tonne_of": {"plaice": 1}}), "names plaice"),
        (boats(discard_survival=30), "Write 15% as 0.15"),
        (
            imposed(cod={"imposed": {"tonnes": 1}, "discards": {"model": "low_price", "below": 1}}),
            "on an imposed catch",
        ),
        (imposed(cod={"discards": [0.1, {"model": "forced", "tonnes": 1}]}), "never landed"),
    ],
)
def test_faulty_practices_are_refused(fleet, message):
    assert message in refused(fleet, WITH_PLAICE)
