import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.mse.tools.calibrating.cases import calibrated, estimates, refused, sea
from tests.support import outcome

STEP = {"method": "choices", "fleets": "boats", "choice": "area", "trips": "trips.csv"}
RISK = {"risk": {"coefficient": 0, "values": {"south": {2010: 1, 2012: 2}}}}


def two_by_two(column, value):
    """30 of 100 trips go south when the options are alike, and 60 when south has more of this."""
    rows = [("a", "north", 70, 1), ("a", "south", 30, 1), ("b", "north", 40, 1)]
    table = pd.DataFrame(
        [*rows, ("b", "south", 60, 2)], columns=["trip", "option", "chosen", column]
    )
    return table.assign(**{column: table[column] * value})


def with_behaviour(**settings):
    behaviour = {"model": "random_utility", "choice": "area", **settings}
    return sea(fleets={"boats": {"behaviour": behaviour, "characteristics": {"length": 12}}})


def simulated_trips(count, seed):
    """Each trip takes the option whose utility, with a Gumbel error, is highest."""
    random = np.random.default_rng(seed)
    revenue, cost = random.uniform(500, 3000, (count, 2)), random.uniform(0, 600, (count, 2))
    share, risk = random.dirichlet([1, 1], count), random.uniform(0, 2, (count, 2))
    length, south = random.uniform(8, 30, (count, 1)), np.array([0, 1])
    utility = 1.5 * (revenue - cost) / 1000 + 2 * share - 0.8 * risk + (0.05 * length - 1) * south
    best = (utility + random.gumbel(size=(count, 2))).argmax(axis=1)
    columns = {
        "trip": np.arange(count)[:, None],
        "option": np.array(["north", "south"]),
        "chosen": (best[:, None] == south).astype(int),
        "revenue": revenue,
        "cost": cost,
        "share_1": share,
        "risk": risk,
        "length": length,
    }
    return pd.DataFrame({k: np.broadcast_to(v, (count, 2)).ravel() for k, v in columns.items()})


def test_known_coefficients_are_recovered_from_simulated_trips(tmp_path):
    trips = simulated_trips(10_000, seed=1).sample(frac=1, random_state=1)
    result = calibrated(tmp_path, with_behaviour(unit=1000, attributes=RISK), STEP, trips=trips)
    known = {
        "value": 1.5,
        "tradition.0": 2,
        "attributes.risk.coefficient": -0.8,
        "characteristics.length.south": 0.05,
        "constants.south": -1,
    }
    assert estimates(result).keys() == known.keys()
    for name, row in estimates(result).items():
        assert row.value == approx(known[name], abs=3 * row.standard_error)
        assert row.standard_error < 0.1 * abs(known[name])
    (behaviour,) = result.scenario.settings.fleets["boats"].behaviour
    assert behaviour.returns == "cash_flow"
    assert behaviour.attributes["risk"].coefficient.written == approx(-0.8, abs=0.1)


def test_a_two_by_two_table_gives_the_log_odds_ratio_and_woolfs_error(tmp_path):
    found = estimates(
        calibrated(tmp_path, with_behaviour(unit=500), STEP, trips=two_by_two("revenue", 500))
    )
    assert found["constants.south"][2:] == approx((np.log(3 / 7), np.sqrt(1 / 30 + 1 / 70)))
    woolf = np.sqrt(1 / 30 + 1 / 70 + 1 / 60 + 1 / 40)
    assert found["value"][2:] == approx((np.log(60 / 40 * 70 / 30), woolf))


def share_in_south(scenario):
    effort = outcome(scenario)["effort"][0, :, 0]
    return effort[:, 1] / effort.sum(axis=1)


def test_the_fleet_then_chooses_as_the_trips_did(tmp_path):
    risk = {"risk": {"coefficient": 0, "values": {"south": {2010: 0, 2012: 1}}}}
    result = calibrated(
        tmp_path, with_behaviour(attributes=risk), STEP, trips=two_by_two("risk", 1)
    )
    assert share_in_south(result.scenario) == approx([0.3] * 2 + [0.6] * 4, rel=1e-5)


def test_the_value_of_revenue_means_the_same_in_the_fleet_as_in_the_fit(tmp_path):
    # A day fetches 2 a kg x catchability x 1000 t, and next to nothing dies.
    stock = {"weight": 1, "natural_mortality": 0, "migration": []}
    stock["initial_numbers"] = {"north": [1000, 0, 0], "south": [1000, 0, 0]}
    gear = {"net": {"catches": {"cod": {"catchability": {"north": 1e-9, "south": 2e-9}}}}}
    parts = {"stocks": {"cod": stock}, "fleets": {"boats": {"riggings": gear}}}
    scenario = sea({"fleets.trawlers": None}, **parts)
    result = calibrated(tmp_path, scenario, STEP, trips=two_by_two("revenue", 2e-3))
    assert share_in_south(result.scenario)[0] == approx(0.6, rel=1e-4)


def test_the_choice_of_fishing_is_fitted_too(tmp_path):
    trips = "trip,option,chosen\na,fish,20\na,stay,80"
    result = calibrated(tmp_path, sea(), STEP | {"choice": "fishing"}, trips=trips)
    assert outcome(result.scenario)["effort"][0, :, 0].sum(axis=1) == approx(0.2 * 2000, rel=1e-5)


def test_the_choice_of_rigging_is_fitted_too(tmp_path):
    gear = {"riggings": {"line": {"catches": {"cod": {"catchability": 1e-4}}}}}
    scenario = sea(fleets={"boats": gear}, detail=["rigging"])
    trips = "trip,option,chosen\na,net,90\na,line,10"
    result = calibrated(tmp_path, scenario, STEP | {"choice": "rigging"}, trips=trips)
    days = outcome(result.scenario)["effort_by_rigging"][0, -1, 0, :2].sum(axis=1)
    assert days == approx([900, 100], rel=1e-5)


def test_the_stated_effort_can_take_the_place_of_the_constants(tmp_path):
    step = STEP | {"keep_stated_effort": True}
    trips = two_by_two("risk", 1).assign(chosen=[50, 50, 20, 80])
    result = calibrated(tmp_path, with_behaviour(attributes=RISK), step, trips=trips)
    odds = 0.3 / 0.7 * 4
    assert share_in_south(result.scenario)[[0, -1]] == approx([0.3, odds / (1 + odds)], rel=1e-5)


def test_a_trip_with_one_option_on_offer_tells_nothing(tmp_path):
    trips = "trip,option,chosen\na,north,30\na,south,10\nb,south,500"
    found = estimates(calibrated(tmp_path, sea(), STEP, trips=trips))
    assert found["constants.south"].value == approx(np.log(1 / 3))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"chosen": [1, 0, 1, 0]}, "constants.south would be infinite"),
        ({"chosen": [5, 5, 0, 9]}, "value would be infinite"),
        ({"revenue": [1, 2, 1, 2]}, "value and constants.south cannot be told apart"),
        ({"revenue": [3, 3, 7, 7]}, "value never differs between a trip's options"),
        ({"chosen": [0, 0, 1, 0]}, ":2: belongs to a trip that chose none"),
        ({"trip": "a"}, ":4: repeats an option of its trip"),
        ({"share_1": 40}, ":2: needs a `share_1` from 0 to 1"),
        ({"trip": list("abcd"), "option": "north"}, "has no rows for south"),
    ],
)
def test_trips_that_cannot_settle_the_coefficients_are_refused(tmp_path, columns, message):
    trips = two_by_two("revenue", 1).assign(**columns)
    assert message in refused(tmp_path, sea(), STEP, trips=trips)
