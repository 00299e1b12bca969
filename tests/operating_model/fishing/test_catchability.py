"""Catchability (Sparre 2008, A.5.1.6) and rules on mesh size, against hand values."""

from math import exp

import numpy as np
import pytest

from tests.operating_model.fishing.helpers import WITH_LENGTHS, baranov, boats, load, run
from tests.support import outcome

approx = pytest.approx
MESH_RULE = {"rule": "minimum_mesh_size", "mm": 150}


def test_creep_compounds_from_the_first_year():
    assert run(boats(creep=0.1))["fbar"][:, 0] == approx(0.5 * np.exp(0.1 * np.arange(6)))


def test_creep_that_stops_keeps_what_it_has_gained():
    found = run(boats(creep={2010: 0.1, 2012: 0}))
    assert found["fbar"][:, 0] == approx([0.5] + [0.5 * exp(0.1)] * 5)


def test_the_rigging_effect_is_a_factor():
    assert run(boats(rigging_effect=-0.3))["fbar"][:, 0] == approx(0.5 * exp(-0.3))


def test_catchability_follows_last_periods_biomass_relative_to_the_first_years():
    found = run(boats(biomass_exponent=-0.5))
    mean_alive = baranov(0.5) / 0.5
    first = 3000 * mean_alive
    second = (1000 + (2 * 1000 + 4 * 750) * exp(-0.7)) * mean_alive
    assert found["fbar"][:3, 0] == approx([0.5, 0.5, 0.5 * (second / first) ** -0.5])


@pytest.mark.parametrize("periods", [1, 4])
def test_a_steady_stock_keeps_its_catchability_through_the_seasons(periods):
    steady = [1000, 1000 * exp(-0.7), 1000 * exp(-1.4) / (1 - exp(-0.7))]
    found = run(
        boats(biomass_exponent=1), periods=periods, stocks={"cod": {"initial_numbers": steady}}
    )
    assert found["fbar"][:, 0] == approx(0.5)


def test_noise_is_a_yearly_normal_factor_with_a_mean_of_one():
    factors = outcome(load(boats(catchability_sd=0.2)), replicates=1000)["fbar"][:, :, 0] / 0.5
    assert factors.mean() == approx(1, abs=0.01)
    assert factors.std() == approx(0.2, abs=0.01)
    assert abs(np.corrcoef(factors[:, 0], factors[:, 1])[0, 1]) < 0.1


def test_noise_is_cut_off_at_zero_and_shared_by_a_fleets_riggings():
    rigging = {"catches": {"cod": {"catchability": 5e-4, "catchability_sd": 1}}}
    one, two = (
        outcome(load(boats() | {"riggings": dict.fromkeys(names, rigging)}), replicates=50)["fbar"]
        for names in ("a", "ab")
    )
    assert one.min() == 0
    assert two == approx(one)


@pytest.mark.parametrize(
    ("mesh", "selectivity", "expected"),
    [
        (100, {"factor": 0.2, "range": 20}, [0.25, 0.5, 0.75]),
        (200, {"factor": 0.2, "range": 20}, [0.1, 0.25, 0.5]),
        (
            100,
            {"shape": "normal", "peak": 20, "sd": 4, "for_mesh": 100},
            np.exp([-25 / 18, 0, -25 / 18]),
        ),
    ],
)
def test_a_mesh_rule_moves_the_curves_of_smaller_meshes_only(mesh, selectivity, expected):
    found = run(boats({"mesh": mesh}, selectivity=selectivity), WITH_LENGTHS, rules=[MESH_RULE])
    assert found["fishing_mortality"][0, 0] / 0.5 == approx(expected)


def test_rules_part_fleets_that_share_a_curve():
    fleet = boats({"mesh": 100}, selectivity={"factor": 0.2, "range": 20})
    size = {"rule": "minimum_landing_size", "stock": "cod", "length": 45, "fleets": "c"}
    rules = [MESH_RULE | {"fleets": "b"}, size]
    found = run(dict.fromkeys("abc", fleet), WITH_LENGTHS, rules=rules)
    small_mesh, large_mesh = np.array([0.5, 0.75, 0.9]), np.array([0.25, 0.5, 0.75])
    assert found["fishing_mortality"][0, 0] == approx(small_mesh + large_mesh / 2)
    landings, discards = found["landings"][0, 0], found["discards"][0, 0]
    assert [*discards, landings[2]] == approx([0, 0, landings[0], 0])
    assert landings[1] < landings[0]
