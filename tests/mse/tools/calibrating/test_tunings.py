import numpy as np
import pytest
from pytest import approx

from tests.mse.tools.calibrating.cases import NET, TRAWL, calibrated, estimates, long, refused, sea
from tests.support import outcome, small

SURVIVAL = np.exp(-0.7)
PER_RECRUIT = np.array([1, SURVIVAL, SURVIVAL**2 / (1 - SURVIVAL)])
YIELD_PER_RECRUIT = 0.5 / 0.7 * (1 - SURVIVAL) * PER_RECRUIT @ [1, 2, 4]
SSB_PER_RECRUIT = PER_RECRUIT @ [0, 2, 4]


def tuning(method, **more):
    return {"method": method, "observed": "seen.csv", **more}


def catchability(scenario, fleet):
    (rigging,) = scenario.settings.fleets[fleet].riggings.values()
    return rigging.catches["cod"].catchability.central()[0, 0]


def test_equilibrium_gives_the_numbers_worked_out_by_hand(tmp_path):
    curve = {"model": "beverton_holt", "a": 2, "b": 1e-3, "lag": 2, "ssb_before": 50}
    result = calibrated(tmp_path, small({"stocks.cod.recruitment": curve}), ["equilibrium"])
    recruits = (2 - 1 / SSB_PER_RECRUIT) / 1e-3
    numbers = result.scenario.settings.stocks["cod"].initial_numbers.central().ravel()
    assert numbers == approx(recruits * PER_RECRUIT, rel=1e-5)
    assert not result.warnings


def test_equilibrium_holds_in_each_area_with_migration_and_late_recruits(tmp_path):
    scenario = sea({"stocks.cod.recruitment.periods": [0, 1]}, detail=["area"])
    landings = outcome(calibrated(tmp_path, scenario, ["equilibrium"]).scenario)["landings_by_area"]
    assert landings[0] == approx(np.broadcast_to(landings[0, 0], landings[0].shape), rel=1e-5)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"fleets.boats.effort.days": {2010: 500, 2013: 1500}}, "cod is not in equilibrium"),
        ({"stocks.cod.recruitment": {"model": "ricker", "a": 0.1, "b": 0}}, "cod dies out"),
    ],
)
def test_a_stock_without_an_equilibrium_is_reported(tmp_path, change, warning):
    assert warning in calibrated(tmp_path, small(change), ["equilibrium"]).warnings[0]


def test_recruitment_is_tuned_to_the_landings_of_an_equilibrium(tmp_path):
    step = tuning("recruitment_to_landings", in_equilibrium=True)
    result = calibrated(tmp_path, small(), step, seen="year,t\n2010,5000")
    mean = result.scenario.settings.stocks["cod"].recruitment.mean.written
    assert mean == approx(5000 / YIELD_PER_RECRUIT, rel=1e-5)
    assert outcome(result.scenario)["landings"].ravel() == approx([5000] * 6, rel=1e-5)


@pytest.mark.parametrize(
    ("curve", "height"),
    [
        ({"model": "beverton_holt", "a": 0.6, "b": 1e-4}, "a"),
        ({"model": "hockey_stick", "breakpoint": 900, "plateau": 700}, "plateau"),
    ],
)
def test_the_height_of_a_curve_is_recovered_from_later_landings(tmp_path, curve, height):
    landings = outcome(small({"stocks.cod.recruitment": curve}))["landings"][0, -1].sum()
    start = small({"stocks.cod.recruitment": curve | {height: 3 * curve[height]}})
    step = tuning("recruitment_to_landings")
    result = calibrated(tmp_path, start, step, seen=f"year,t\n2015,{landings}")
    found = getattr(result.scenario.settings.stocks["cod"].recruitment, height).written
    assert found == approx(curve[height], rel=1e-5)


def test_catchability_is_recovered_for_each_fleet_and_area(tmp_path):
    truth = sea({NET: {"north": 2e-4, "south": 3e-3}, TRAWL: 4e-3}, detail=["area"])
    landings = outcome(truth)["landings_by_area"][0, :2]
    seen = long(landings, year=[2010, 2011], fleet=["boats", "trawlers"], area=["north", "south"])
    result = calibrated(tmp_path, sea(), tuning("catchability_to_landings"), seen=seen)
    assert catchability(result.scenario, "boats").ravel() == approx([2e-4, 3e-3], rel=1e-5)
    assert catchability(result.scenario, "trawlers") == approx(4e-3, rel=1e-5)
    assert not result.warnings


def test_a_fleet_that_landed_nothing_gets_no_catchability_and_others_keep_theirs(tmp_path):
    step = tuning("catchability_to_landings")
    result = calibrated(tmp_path, sea(), step, seen="year,country,t\n2010,SE,0")
    assert catchability(result.scenario, "trawlers") == 0
    assert catchability(result.scenario, "boats") == 5e-4


def test_catchability_is_tuned_to_the_f_of_each_period(tmp_path):
    seen = "year,period,f\n2010,1,0.6\n2010,2,0.1"
    result = calibrated(tmp_path, small(periods=2), tuning("catchability_to_f"), seen=seen)
    assert catchability(result.scenario, "boats").ravel() == approx([0.6 / 500, 0.1 / 500])


def test_an_imposed_f_is_tuned_too(tmp_path):
    scenario = small({"fleets.boats.riggings.net.catches.cod": {"imposed": {"f": 0.2}}})
    result = calibrated(tmp_path, scenario, tuning("catchability_to_f"), seen="year,f\n2010,0.7")
    assert outcome(result.scenario)["fbar"] == approx(0.7)


def test_catchability_is_f_over_effort(tmp_path):
    seen = "year,fleet,area,f\n2010,boats,north,0.35\n2010,boats,south,0.6"
    result = calibrated(tmp_path, sea(), tuning("catchability_from_effort"), seen=seen)
    assert catchability(result.scenario, "boats").ravel() == approx([0.35 / 700, 0.6 / 300])
    assert estimates(result)["catchability, fleet boats, area south"].value == approx(4)


def test_landings_beyond_the_stock_do_not_converge(tmp_path):
    step = tuning("catchability_to_landings")
    result = calibrated(tmp_path, small(), step, seen="year,t\n2010,4000")
    assert "did not converge" in result.warnings[0]


@pytest.mark.parametrize(
    ("method", "seen", "message"),
    [
        ("recruitment_to_landings", "year,t\n2010,1", "observed has only the first year"),
        ("recruitment_to_landings", "year,fleet,t\n2012,boats,1", "is by fleet"),
        ("catchability_to_landings", "year,fleet,t\n2010,boats,1\n2010,,2", ":3: overlaps"),
        ("catchability_to_landings", "year,fleet,area,t\n2010,boats,south,1", ":2: is above zero"),
        ("catchability_from_effort", "year,fleet,f\n2010,boats,1", "needs a column `area`"),
        ("catchability_to_landing", "", 'Did you mean "catchability_to_landings"'),
    ],
)
def test_what_a_tuning_cannot_meet_is_refused(tmp_path, method, seen, message):
    scenario = sea({NET: {"north": 5e-4}})
    assert message in refused(tmp_path, scenario, [tuning(method)], seen=seen)
