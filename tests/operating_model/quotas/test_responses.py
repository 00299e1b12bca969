import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import mse
from tests.operating_model.quotas.fisheries import caught, f_for, fishery, fleet, stock, tac
from tests.support import outcome, refusal

PLAN, CAPACITY, COD_QUOTA, PLAICE_QUOTA = 0, 1, 4, 5


def first_year(*arguments, **settings):
    results = outcome(fishery(*arguments, **settings))
    return {name: values[0, 0] for name, values in results.items()}


@pytest.mark.parametrize("periods", [1, 2, 3, 4, 6, 12])
@pytest.mark.parametrize("tonnes", [500, 1500])
def test_a_fleet_takes_its_quota_with_less_or_more_effort_than_planned(periods, tonnes):
    year = first_year({"a": fleet(cod=1e-4)}, [tac("cod", tonnes)], periods=periods)
    assert year["landings"][0, 0] == approx(tonnes, rel=1e-6)
    assert year["effort"].sum() == approx(f_for(tonnes) / 1e-4, rel=1e-6)
    assert year["limited_by"] == [COD_QUOTA]


def test_a_quota_is_spread_over_the_plan():
    boats = fleet(cod=1e-4)
    boats["effort"]["periods"] = [0.1, 0.2, 0.3, 0.4]
    year = first_year({"a": boats}, [tac("cod", 500)], periods=4, detail="period")
    assert year["landings_by_period"][:, 0, 0] == approx([50, 100, 150, 200], rel=1e-3)


def test_capacity_holds_a_fleet_below_a_large_quota():
    year = first_year({"a": fleet(cod=1e-4)}, [tac("cod", 100_000)])
    assert year["effort"].sum() == approx(2000)
    assert year["limited_by"] == [CAPACITY]


def test_fleets_share_by_their_planned_landings_and_are_solved_together():
    year = first_year({"a": fleet(cod=3e-4), "b": fleet(cod=1e-4)}, [tac("cod", 2000)])
    assert year["landings"][0] == approx([1500, 500], rel=1e-6)
    assert year["fbar"][0] == approx(f_for(2000), rel=1e-6)


def test_a_fleet_that_stops_when_its_quota_is_taken_fishes_as_planned_until_then():
    boats = fleet(cod=1e-4, compliance={"response": "stop_when_taken"})
    year = first_year({"a": boats}, [tac("cod", 600)], periods=4, detail="period")
    last = f_for(600) / 1e-4 - 500
    assert year["effort_by_period"].ravel() == approx([250, 250, last, 0], abs=1e-3)
    slack = first_year({"a": boats}, [tac("cod", 5000)])
    assert slack["effort"].sum() == approx(1000)
    assert slack["limited_by"] == [PLAN]


@pytest.mark.parametrize("periods", [1, 4])
def test_a_fleet_that_goes_on_discards_what_is_over_its_quota(periods):
    boats = fleet(cod=1e-4, compliance={"response": "discard"})
    year = first_year({"a": boats}, [tac("cod", 600)], periods=periods)
    assert year["effort"].sum() == approx(1000)
    assert year["landings"][0, 0] == approx(600)
    assert year["discards"][0, 0] == approx(caught(0.1) - 600)
    assert year["revenue"] == approx([600 * 1000 * 2])


def test_a_fleet_that_hides_its_overrun_lands_it_all_and_reports_its_quota():
    boats = fleet(cod=1e-4, compliance={"response": "hide"})
    year = first_year({"a": boats}, [tac("cod", 600)], periods=4)
    assert year["landings"][0, 0] == approx(caught(0.1))
    assert year["landings_reported"][0, 0] == approx(600)
    assert year["quota_taken"][0] == approx(600)


def test_a_mixed_fishery_stops_at_its_first_quota_or_its_last():
    rules = [tac("cod", 500), tac("plaice", 1500)]
    first = first_year({"a": fleet(cod=1e-4, plaice=1e-4)}, rules)
    assert first["landings"][:, 0] == approx([500, 500], rel=1e-6)
    assert not first["discards"].any()
    assert first["limited_by"] == [COD_QUOTA]

    boats = fleet(cod=1e-4, plaice=1e-4, compliance={"stop_at": "last"})
    last = first_year({"a": boats}, rules)
    assert last["landings"][:, 0] == approx([500, 1500], rel=1e-6)
    assert last["discards"][:, 0] == approx([1000, 0], abs=1e-3)
    assert last["limited_by"] == [PLAICE_QUOTA]

    boats["compliance"]["over_quota"] = "land"
    assert first_year({"a": boats}, rules)["landings"][:, 0] == approx([1500, 1500], rel=1e-6)


def test_separate_fisheries_each_take_their_own_quota():
    stocks = {"cod": stock(areas={"west": 1}), "plaice": stock(areas={"east": 1})}
    boats = fleet(cod=2e-4, plaice=2e-4, areas={"west": 0.5, "east": 0.5})
    rules, sea = [tac("cod", 200), tac("plaice", 1500)], {"areas": ["west", "east"], "periods": 4}
    choked = first_year({"a": boats}, rules, stocks, **sea)
    assert choked["landings"][:, 0] == approx([200, 200], rel=1e-6)
    boats["compliance"] = {"separate": {"areas": "west"}}
    free = first_year({"a": boats}, rules, stocks, **sea)
    assert free["landings"][:, 0] == approx([200, 1500], rel=1e-6)
    assert free["effort"][0] == approx([f_for(200) / 2e-4, f_for(1500) / 2e-4], rel=1e-6)


def test_implementation_error_has_its_stated_bias_and_spread():
    boats = fleet(cod=1e-4, compliance={"bias": 1.2, "sigma": 0.1})
    scenario = fishery({"a": boats}, [tac("cod", 500)])
    assert outcome(scenario)["landings"][0, 0, 0, 0] == approx(600, rel=1e-6)
    landings = outcome(scenario, replicates=2000)["landings"][:, 0, 0, 0]
    assert landings.mean() == approx(600, rel=0.01)
    assert np.log(landings).std() == approx(0.1, rel=0.05)


def test_effort_lost_to_a_closure_is_not_made_up_but_a_closed_season_is_fished_around():
    def landings(effort):
        closure = {"rule": "closure", "from": "1 April", "to": "30 June", "effort": effort}
        year = first_year({"a": fleet(cod=1e-4)}, [tac("cod", 800), closure], periods=4)
        return year["landings"][0, 0]

    assert landings("displaced") == approx(800, rel=1e-6)
    assert landings("lost") == approx(600, rel=1e-6)


def test_unreported_landings_do_not_count_against_a_quota():
    boats = fleet(cod=1e-4, misreporting=[{"share": 0.25}])
    year = first_year({"a": boats}, [tac("cod", 600)], periods=2)
    assert year["landings"][0, 0] == approx(800, rel=1e-6)
    assert year["quota_taken"][0] == approx(600, rel=1e-6)


def test_the_bundled_fixed_tac_is_landed():
    landings = outcome(mse.load("quota"), "fixed")["landings"]
    assert landings.ravel() == approx(25000, rel=1e-3)


def test_a_deterministic_msy_run_settles_at_fmsy():
    assert outcome(mse.load("quota"), "msy")["fbar"][0, -5:, 0] == approx(0.3, rel=1e-4)


@given(
    st.lists(st.tuples(st.floats(1e-5, 5e-3), st.floats(0, 5e-3)), min_size=1, max_size=4),
    st.floats(0, 20_000),
    st.floats(0, 20_000),
)
def test_no_quota_is_overrun_and_every_fleet_ends_at_a_quota_or_its_capacity(
    catchability, cod, plaice
):
    fleets = {f"f{n}": fleet(cod=a, plaice=b) for n, (a, b) in enumerate(catchability)}
    year = first_year(fleets, [tac("cod", cod), tac("plaice", plaice)])
    partial_f = np.array(catchability).T
    shares = partial_f / np.maximum(partial_f.sum(axis=1, keepdims=True), 1e-300)
    quotas = np.array([[cod], [plaice]]) * shares
    assert (year["landings"] <= quotas * (1 + 1e-5) + 1e-6).all()
    exhausted = ((year["landings"] >= quotas * (1 - 1e-5) - 1e-6) & (partial_f > 0)).any(axis=0)
    assert (exhausted | np.isclose(year["effort"].sum(axis=1), 2000)).all()


def test_settings_that_could_have_no_effect_are_refused():
    compliance = {"response": "discard", "stop_at": "last"}
    assert "stop_at has no effect" in refusal({"fleets.boats.compliance": compliance})
    assert "over_quota has no effect" in refusal({"fleets.boats.compliance.over_quota": "hide"})
