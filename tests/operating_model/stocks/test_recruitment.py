import numpy as np
import pytest
from pytest import approx

from operating_model.context import Context
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.stocks.recruitment import Recruitment
from operating_model.stocks.spawning import reproductive_ssb
from tests.support import outcome, refusal, small

FIRST_SSB = 500 * 2 + 250 * 4
PROPORTIONAL = {"model": "beverton_holt", "a": 1, "b": 0}


def recruits(recruitment, replicates=None, **changes):
    scenario = small({"stocks.cod.recruitment": recruitment, **changes})
    return outcome(scenario, replicates=replicates)["recruits"][:, :, 0]


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ({"model": "constant", "mean": 700}, 700),
        ({"model": "beverton_holt", "a": 2, "b": 1e-3}, 4000 / 3),
        ({"model": "hockey_stick", "breakpoint": 4000, "plateau": 900}, 450),
        ({"model": "hockey_stick", "breakpoint": 1000, "plateau": 900}, 900),
        ({"model": "ricker", "a": 2, "b": 5e-4}, 4000 / np.e),
        ({"model": "deriso_schnute", "a": 2, "b": 2.5e-4, "c": 2}, 1000),
        ({"model": "deriso_schnute", "a": 2, "b": -1e-3, "c": -1}, 4000 / 3),
        ({"model": "deriso_schnute", "a": 2, "b": 1e-3, "c": 2}, 0),
    ],
)
def test_each_curve_at_an_ssb_of_2000(curve, expected):
    assert recruits(curve)[0, :2] == approx([1000, expected])


def test_recruits_come_from_the_ssb_of_lag_years_before():
    scenario = small({"stocks.cod.recruitment": PROPORTIONAL | {"lag": 3, "ssb_before": [11, 22]}})
    results = outcome(scenario)
    assert results["recruits"][0, 1:, 0] == approx([11, 22, *results["ssb"][0, :3, 0]])
    assert recruits(PROPORTIONAL | {"lag": 3})[0, 1:4] == approx(FIRST_SSB)


def test_a_lag_of_zero_uses_the_same_years_ssb():
    results = outcome(small({"stocks.cod.recruitment": PROPORTIONAL | {"lag": 0}}))
    assert results["recruits"][0, 1:] == approx(results["ssb"][0, 1:])


def test_a_trend_multiplies_recruitment():
    trend = {"model": "constant", "mean": 100, "trend": {"value": 1, "growth_per_year": -0.1}}
    assert recruits(trend)[0, 1:4] == approx([90, 81, 72.9])


def test_noise_has_mean_one_and_its_stated_spread_and_autocorrelation():
    noisy = {"model": "constant", "mean": 1, "sigma": 0.5, "autocorrelation": 0.6}
    factors = recruits(noisy, replicates=8000)[:, 1:]
    assert factors.mean(axis=0) == approx(1, rel=0.02)
    assert np.log(factors).std(axis=0) == approx(0.5, rel=0.03)
    assert np.corrcoef(np.log(factors[:, :2]).T)[0, 1] == approx(0.6, abs=0.03)


def test_recruits_that_arrive_later_miss_the_mortality_before():
    results = outcome(
        small(periods=2, detail="age", stocks={"cod": {"recruitment": {"periods": [0.4, 0.6]}}})
    )
    assert results["numbers"][0, 1, 0, 1] == approx(400 * np.exp(-0.7) + 600 * np.exp(-0.35))


def test_inflow_years_come_as_often_as_stated_and_a_deterministic_run_has_their_mean():
    inflow = {"every": 5, "autocorrelation": 1, "factor": 3}
    recruitment = {"model": "constant", "mean": 1, "inflow": inflow}
    strong = recruits(recruitment, replicates=8000)[:, 1:] == 3
    assert strong[:, 1:][strong[:, :-1]].mean() == approx(0.4, abs=0.02)
    assert strong[:, 1:][~strong[:, :-1]].mean() == approx(0.2, abs=0.01)
    assert strong.mean(axis=0) == approx(0.25, abs=0.02)
    assert recruits(recruitment)[0, 1:] == approx(1 + 0.25 * 2)


def test_reproductive_ssb_of_sparre_table_a661b():
    numbers = np.array([[146, 95, 60], [22, 15, 9], [7, 3, 2]], float).T  # (age, area)
    first = np.array(
        [
            [[0.2, 0.6, 0.2], [0, 1, 0], [0, 0, 1]],
            [[0.15, 0.65, 0.2], [0, 1, 0], [0, 0, 1]],
            [[0.1, 0.65, 0.25], [0, 1, 0], [0, 0, 1]],
        ]
    )
    second = np.array(
        [
            [[0.3, 0.55, 0.15], [0.1, 0.9, 0], [0.1, 0, 0.9]],
            [[0.2, 0.6, 0.2], [0.1, 0.9, 0], [0.1, 0, 0.9]],
            [[0.15, 0.65, 0.2], [0.1, 0.9, 0], [0.1, 0, 0.9]],
        ]
    )
    mature_weight = np.array([[1], [1.5], [2]]) * [[0.2, 0.5, 0.5], [0.65, 0.9, 0.9], [1, 1, 1]]
    found = []
    for flows, season in ((first, 0.4), (second, 0.6)):
        numbers = np.einsum("af,aft->at", numbers, flows)
        spawners = (numbers * mature_weight).sum(axis=0)
        found.append(reproductive_ssb(spawners, np.array([0.1, 0.5, 0.1]), np.array(season)))
    assert found == approx([55.424, 83.739], abs=5e-4)


@pytest.mark.parametrize(("multiplies", "expected"), [("ssb", 2128.99), ("recruitment", 2234.22)])
def test_the_inflow_year_of_sparre_table_a1142(multiplies, expected):
    areas = ["west", "east", "bornholm", "gotland"]

    def by_area(*values):
        return dict(zip(areas, values, strict=True))

    inflow = {
        "every": 1,
        "factor": 2,
        "multiplies": multiplies,
        "success": by_area(0.8, 0.8, 1, 1),
        "areas": by_area(0.05, 0.06, 0.43, 0.46),
    }
    recruitment = {"model": "beverton_holt", "a": 2, "b": 1e-4, "trend": 1.13, "inflow": inflow}
    changes = {
        "areas": areas,
        "stocks.cod.initial_numbers": {"west": 1},
        "stocks.cod.recruitment": recruitment | {"areas": by_area(0.05, 0.05, 0.65, 0.25)},
        "stocks.cod.spawning": {"success": by_area(0.2, 0.2, 0.8, 0.1)},
        "fleets.boats.effort.areas": {"west": 1},
    }
    scenario = small(changes)
    stock = Recruitment(
        Context(scenario.settings, Draws.central(), Recorder(scenario.dimensions, 1)), 0
    )
    stock.count_spawners(2010, 0, np.array([[100.0, 300, 100, 100]]))
    assert stock.settle_ssb(2010, np.array([600.0])) == approx(520)
    assert stock.recruits(2011)[0] == approx(
        expected * np.array([0.05, 0.06, 0.43, 0.46]), rel=3e-6
    )


def test_recruitment_that_cannot_be_worked_out_is_refused():
    assert "a lag of 1 uses 0" in refusal({"stocks.cod.recruitment.ssb_before": 5})
    inflow = "stocks.cod.recruitment.inflow"
    assert "changes nothing" in refusal({inflow: {"every": 5}})
    assert "same at any SSB" in refusal({inflow: {"every": 5, "factor": 2, "multiplies": "ssb"}})
    same_year = {"stocks.cod.recruitment.lag": 0, "stocks.cod.spawning": {"success": 1}}
    assert "spawning ends before" in refusal(same_year)


def test_a_depensatory_curve_fails_faster_than_in_proportion():
    curve = {"model": "depensatory", "plateau": 1000, "midpoint": 4000, "exponent": 2}
    assert recruits(curve)[0, 1] == approx(1000 / (1 + 2**2))
    assert recruits(curve, **{"stocks.cod.maturity": 0})[0, 1] == 0


def test_recruits_follow_an_outside_series():
    warmth = {"series": {2010: 8, 2012: 10}, "effect": -0.5, "reference": 8}
    found = recruits({"model": "constant", "mean": 100, "covariates": {"warmth": warmth}})
    assert found[0, 1:4] == approx([100, 100 / np.e, 100 / np.e])


def test_stated_recruits_hold_in_their_years_alone_and_have_no_noise():
    noisy = {"model": "constant", "mean": 100, "sigma": 0.5}
    found = recruits(noisy | {"stated": {2010: 5, 2012: 7}}, replicates=3)
    assert found[:, [0, 2]] == approx(np.array([[5, 7]] * 3))
    assert found[:, [1, 3, 4]] == approx(recruits(noisy, replicates=3)[:, [1, 3, 4]])
    assert "no value in any year" in refusal({"stocks.cod.recruitment.stated": {1990: 5}})


@pytest.mark.parametrize(
    ("chance", "expected"),
    [
        ({}, [100, 300, 100, 100, 100]),
        ({"every": 4}, [100, 300, 150, 150, 150]),
        ({"every": 4, "dated_to": 2013}, [100, 300, 100, 100, 150]),
    ],
)
def test_dated_inflows_come_in_their_years_and_others_by_chance_afterwards(chance, expected):
    inflow = {"years": [2011], "factor": 3} | chance
    assert recruits({"model": "constant", "mean": 100, "inflow": inflow})[0, 1:] == approx(expected)
