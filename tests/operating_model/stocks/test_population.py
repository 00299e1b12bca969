import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from tests.support import outcome, refusal, small

AREAS = ["a", "b", "c"]


def in_three_areas(changes):
    sea = {
        "areas": AREAS,
        "stocks.cod.initial_numbers": {"a": 1000},
        "stocks.cod.recruitment.areas": {"a": 1},
        "fleets.boats.effort.areas": {"a": 1},
    }
    return sea | changes


def test_the_plus_group_keeps_its_survivors():
    numbers = outcome(small(detail="age"))["numbers"][0, 1, 0]
    assert numbers == approx(np.array([np.exp(0.7), 1, 0.75]) * 1000 * np.exp(-0.7))


def test_natural_mortality_can_differ_by_age_and_year():
    mortality = {2010: [0.1, 0.2, 0.3], 2011: 1}
    numbers = outcome(small({"stocks.cod.natural_mortality": mortality}, detail="age"))["numbers"]
    assert numbers[0, 1, 0, 2] == approx(500 * np.exp(-0.7) + 250 * np.exp(-0.8))
    assert numbers[0, 2, 0, 1] == approx(1000 * np.exp(-1.5))


@pytest.mark.parametrize("periods", [1, 2, 3, 4, 6, 12])
def test_the_same_effort_gives_the_same_f_and_catch_at_any_step_length(periods):
    results = outcome(small(periods=periods))
    assert results["fbar"].ravel() == approx(0.5)
    assert results["landings"][0, 0, 0, 0] == approx(3000 * 0.5 / 0.7 * (1 - np.exp(-0.7)))


def test_ssb_is_counted_after_the_mortality_before_spawning():
    results = outcome(small(stocks={"cod": {"f_before_spawning": 0.2, "m_before_spawning": 0.5}}))
    assert results["ssb"][0, 0, 0] == approx(2000 * np.exp(-0.2))


def test_the_migration_of_sparre_tables_141_and_142():
    changes = {
        "years.last": 2020,
        "stocks.cod.ages": {"first": 0, "last": 10},
        "stocks.cod.weight": 1,
        "stocks.cod.maturity": 1,
        "stocks.cod.natural_mortality": 0,
        "stocks.cod.initial_numbers": {"a": {0: 1000, "default": 0}},
        "stocks.cod.recruitment.mean": 0,
        "stocks.cod.migration": [
            {"from": "a", "to": "b", "fraction": [0, 0, 0.2, 0.5, 0.8, 1, 1, 1, 1, 1, 1]},
            {"from": "b", "to": "c", "fraction": [0, 0, 0, 0, 0, 0, 0.2, 0.5, 0.8, 1, 1]},
        ],
        "fleets.boats.effort.days": 0,
        "detail": "area",
    }
    after_age = outcome(small(in_three_areas(changes)))["biomass_by_area"][0, 1:, 0]
    assert after_age[4] == approx([80, 920, 0])
    assert after_age[8] == approx([0, 80, 920])


def test_flows_happen_at_once_so_fish_move_one_step_a_period():
    flows = [{"from": "a", "to": "b", "fraction": 1}, {"from": "b", "to": "c", "fraction": 1}]
    changes = {"stocks.cod.migration": flows, "stocks.cod.recruitment.mean": 0, "detail": "area"}
    biomass = outcome(small(in_three_areas(changes)))["biomass_by_area"][0, 1, 0]
    assert (biomass > 0).tolist() == [False, True, False]


def test_moving_more_than_all_the_fish_is_refused():
    flows = [{"from": "a", "to": to, "fraction": 0.6, "ages": 2} for to in "bc"]
    message = refusal(in_three_areas({"stocks.cod.migration": flows}))
    assert 'moves 120% of the fish of age 2 out of "a"' in message


@pytest.mark.parametrize(
    ("area_f", "by_survival", "by_mean_numbers", "by_catch", "catch"),
    [
        ((0.5, 1, 0.2), 0.435547, 0.439862, 0.437223, 743.675),
        ((0.5, 2, 0.1), 0.456029, 0.474143, 0.462796, 778.240),
    ],
)
def test_the_stock_f_of_sparre_table_a81(area_f, by_survival, by_mean_numbers, by_catch, catch):
    """`fbar` is method F. Methods I and J follow from the mean numbers and the catch."""
    changes = {
        "stocks.cod.initial_numbers": {"a": [0, 800, 0], "b": [0, 500, 0], "c": [0, 1000, 0]},
        "stocks.cod.weight": 1,
        "stocks.cod.fbar_ages": {"first": 2, "last": 2},
        "fleets.boats.effort.days": 300,
        "fleets.boats.effort.areas": dict.fromkeys(AREAS, 1 / 3),
        "fleets.boats.riggings.net.catches.cod.catchability": {"area": [f / 100 for f in area_f]},
        "detail": "period",
    }
    results = outcome(small(in_three_areas(changes)))
    landed = results["landings"][0, 0, 0, 0]
    assert results["fbar"][0, 0, 0] == approx(by_survival, abs=5e-7)
    assert landed == approx(catch, abs=5e-4)
    assert landed / results["biomass_by_period"][0, 0].sum() == approx(by_mean_numbers, abs=5e-7)
    solved = brentq(lambda f: 2300 * f / (f + 0.2) * (1 - np.exp(-f - 0.2)) - landed, 0, 2)
    assert solved == approx(by_catch, abs=1e-6)
