"""What all assessments share, and the two that start from the truth."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mse
from management_model.assessments.base import StockAssessor
from management_model.assessments.shortcut import Perfect
from management_model.estimate import Estimate
from operating_model.interface.numerics.draws import Draws
from tests.observing import observed
from tests.support import SMALL, outcome, refusal, small

RULES = [{"rule": "ices_msy", "stock": "cod"}]
NOISY = {"stocks.cod.recruitment.sigma": 0.5}
METHODS = ["perfect", "shortcut", "vpa", "surplus_production"]


def regime(method, rules=(), **settings):
    return {"regimes": {"it": {"assessment": {"method": method, **settings}, "rules": list(rules)}}}


def assessed(method, changes=None, replicates=None, rules=(), **settings):
    scenario = small({**(changes or {}), **regime(method, rules, **settings)})
    return outcome(scenario, replicates=replicates)


def ratio(result, name="ssb"):
    return result[f"{name}_estimated"][:, :-2] / result[name][:, :-2]


def test_perfect_is_right_in_a_seasonal_world_with_bad_data():
    changes = {"fleets.trawlers.discards_known": False, "stocks.cod.sampling.landings.sigma": 0.3}
    result = outcome(mse.load("shelf-and-deep", changes | regime("perfect")), replicates=3)
    assert_allclose([ratio(result), ratio(result, "fbar")], 1)


@pytest.mark.parametrize(
    "changes",
    [
        {"fleets.boats.riggings.net.catches.cod.discards": 0.4},
        {"fleets.boats.riggings.net.catches.cod.discards": 0.4, "fleets.boats.discards_known": 0},
        {"stocks.cod.f_before_spawning": 0.3, "stocks.cod.m_before_spawning": 0.4},
    ],
)
def test_perfect_advice_for_a_foreseeable_stock_brings_about_its_f(changes):
    assert_allclose(assessed("perfect", changes, rules=RULES)["fbar"][0, 2:], 0.3, rtol=1e-6)


@pytest.mark.parametrize("method", ["perfect", "vpa"])
@pytest.mark.parametrize("periods", [[0, 0, 1, 0], [0, 0, 0, 1]])
def test_advice_allows_for_recruits_that_arrive_during_the_year(method, periods):
    stock = {"natural_mortality": [1, 0.2, 0.2], "maturity": [0.5, 1, 1]}
    changes = {f"stocks.cod.{key}": value for key, value in stock.items()}
    changes |= {"periods": 4, "stocks.cod.recruitment.periods": periods, "years.last": 2012}
    changes["stocks.cod.fbar_ages"] = {"first": 2, "last": 3}
    result = assessed(method, changes, rules=[{"rule": "constant_f", "stock": "cod", "f": 0.5}])
    unmanaged = assessed(method, changes)  # Its F is 0.5 too.
    assert_allclose(result["tac"][0, 2], unmanaged["landings"][0, 2, :, 0], rtol=1e-6)
    assert_allclose(ratio(result), 1, rtol=1e-6)


def test_recruits_that_arrive_in_several_periods_have_the_mortality_that_they_meet():
    changes = {"periods": 2, "stocks.cod.recruitment.periods": [0.25, 0.75]}
    changes |= {"stocks.cod.natural_mortality": {"period": [0.4, 1]}, "stocks.cod.maturity": 0.8}
    seen = observed(small(changes)).stocks["cod"]
    first_age = -np.log(0.25 * np.exp(-0.7) + 0.75 * np.exp(-0.5))
    assert_allclose(seen.natural_mortality[0, 3], [first_age, 0.7, 0.7])
    assert_allclose(seen.maturity[0, 3], [0.2, 0.8, 0.8])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {"lag": 1, "assessment": {"method": "vpa", "intermediate_year": "tac"}},
            "intermediate_year has no effect with a `lag` of 1",
        ),
        ({"assessment": [{"method": "vpa", "stocks": "cod"}, "perfect"]}, "has no stock to assess"),
        ({"assessment": {"method": "shortcut", "error_in_f": False}}, "without `bias` or `sigma`"),
        ({"assessment": {"method": "vpa", "terminal_error": {"year_weight": 2}}}, "`year_sd`"),
    ],
)
def test_a_setting_that_would_change_nothing_is_refused(settings, words):
    assert words in refusal({"regimes": {"it": settings}})


def test_the_recruits_of_a_stock_of_one_age_are_told_from_its_survivors():
    one = {"ages": {"first": 1, "last": 1}, "weight": 2, "maturity": 1, "initial_numbers": 1000}
    result = assessed("perfect", {"stocks.cod": SMALL["stocks"]["cod"] | one}, rules=RULES)
    assert_allclose(result["fbar"][0, 2:], 0.3, rtol=1e-6)


@pytest.mark.parametrize(("years", "mean"), [(40, 1400), (2, 2000)])
def test_forecast_recruitment_is_the_mean_before_the_last_year(years, mean):
    recruits = {"stocks.cod.recruitment.mean": {2010: 1000, 2013: 2000, 2015: 9000}}
    scenario = small(recruits | regime("perfect", recruitment_years=years))
    assessor = StockAssessor(
        scenario.regimes["it"].assessment[0], Draws.central(), range(2010, 2016)
    )
    assessor.update(observed(scenario).stocks["cod"])
    assert_allclose(assessor.estimate.recruits, mean)


def test_by_default_forecast_recruitment_goes_back_forty_years():
    # The last data year is 2060, so the mean is of 2020 to 2059: one year of 5000 and 39 of 1000.
    recruits = {2010: 9000, 2020: 5000, 2021: 1000}
    changes = {"years.last": 2060, "stocks.cod.recruitment.mean": recruits}
    scenario = small(changes | regime("perfect"))
    assessor = StockAssessor(
        scenario.regimes["it"].assessment[0], Draws.central(), range(2010, 2061)
    )
    assessor.update(observed(scenario).stocks["cod"])
    assert_allclose(assessor.estimate.recruits, 1100)


def test_the_intermediate_year_may_keep_the_latest_f_in_place_of_the_tac():
    fbar = assessed("perfect", rules=RULES, intermediate_year="status_quo")["fbar"][0, :, 0]
    assert fbar[2] == pytest.approx(0.3)
    assert fbar[3] < 0.28


@pytest.mark.parametrize("method", METHODS)
def test_changing_data_after_the_cut_off_leaves_the_advice_unchanged(method):
    def tacs(later):
        step = {2010: 1, 2016: later}
        changes = {
            "years.last": 2019,
            "stocks.cod.sampling.landings": {"sigma": 0.1, "bias": step},
            "stocks.cod.surveys.eggs": {"measures": "ssb", "sigma": 0.1, "catchability": step},
            "stocks.cod.natural_mortality": {"value": 0.2, "times": step},
        }
        return assessed(method, NOISY | changes, replicates=3, rules=RULES)["tac"][:, :, 0]

    same, changed = tacs(1), tacs(1.5)
    assert np.isfinite(same[:, 7]).all()
    assert_array_equal(same[:, :8], changed[:, :8])
    assert (same[:, 8] != changed[:, 8]).all()


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("shortcut", {"sigma": 0.3, "autocorrelation": 0.5}),
        ("vpa", {"terminal_error": {"year_sd": 0.3, "age_sd": 0.8}}),
        ("surplus_production", {}),
    ],
)
def test_a_replicate_is_assessed_alike_in_any_batch(method, settings):
    changes = NOISY | {"years.last": 2020, "stocks.cod.surveys.trawl.sigma": 0.3}
    alone, among = (assessed(method, changes, r, RULES, **settings)["tac"] for r in ([4], 6))
    assert_allclose(alone[0], among[4], rtol=1e-9)


def test_between_assessments_the_estimate_is_projected_through_the_catch():
    changing = {"stocks.cod.natural_mortality": {2010: 0.2, 2011: 0.4}, "years.last": 2018}
    changing["fleets.boats.effort.days"] = {2010: 1000, 2012: 400}
    result = assessed("perfect", changing, every=3)
    assert_allclose([ratio(result), ratio(result, "fbar")], 1)
    assert list(result["assessment_failed"][0, :7, 0] == 0) == [True, False, False] * 2 + [True]
    surprised = ratio(assessed("perfect", changing | NOISY, replicates=1, every=3))[0, :, 0]
    assert_allclose(surprised[[0, 3, 6]], 1)
    assert abs(surprised[2] - 1) > 0.01


def test_a_failed_assessment_is_counted_and_its_replicate_goes_on(monkeypatch):
    sound, estimate = assessed("perfect", replicates=2, rules=RULES), Perfect.estimate

    def failing(self, data, occasion):
        found = estimate(self, data, occasion)
        lost = np.array([np.nan if occasion.year == 2012 else 1, 1])
        return replace(found, numbers=found.numbers * lost[:, None])

    monkeypatch.setattr(Perfect, "estimate", failing)
    result = assessed("perfect", replicates=2, rules=RULES)
    assert_array_equal(result["assessment_failed"][:, :4, 0], [[0, 0, 1, 0], [0, 0, 0, 0]])
    assert_allclose(result["tac"], sound["tac"], rtol=1e-6)


@pytest.mark.parametrize(
    ("beliefs", "ssb"),
    [
        ({"weight": [1, 3, 5]}, 2750),
        ({"weight": {"bias": 1.1}}, 2200),
        ({"maturity": 0.5}, 1500),
        ({"maturity": {"bias": [1, 0.5, 3]}}, 1500),
        ({"natural_mortality": 0.4}, 2000 * (np.expm1(-0.7) / 0.7) / (np.expm1(-0.9) / 0.9)),
    ],
)
def test_wrong_beliefs_give_a_wrong_ssb(beliefs, ssb):
    assert_allclose(assessed("vpa", beliefs=beliefs)["ssb_estimated"][0, 0], ssb)


def test_wrong_beliefs_reach_the_forecast():
    beliefs = {"landings_weight": {"bias": 1.2}}
    right, wrong = (assessed("perfect", rules=RULES, beliefs=b)["tac"] for b in (None, beliefs))
    assert_allclose(wrong[0, 2] / right[0, 2], 1.2)


def test_one_belief_serves_stocks_of_any_ages_unless_it_is_by_age():
    two = {"ages": {"first": 1, "last": 2}, "weight": 1, "maturity": 1, "initial_numbers": 10}
    ling = {"stocks.ling": SMALL["stocks"]["cod"] | two}
    result = assessed("perfect", ling, beliefs={"weight": 3})
    assert_allclose(result["ssb_estimated"][0, 0], [2250, 60])
    assert "ages" in refusal(ling | regime("perfect", beliefs={"weight": [3, 4]}))
    named = assessed("perfect", ling, stocks="ling", beliefs={"weight": [3, 4]})
    assert_allclose(named["ssb_estimated"][0, 0], [np.nan, 70])


def test_a_shortcuts_bias_raises_the_stock_and_lowers_its_f():
    result = assessed("shortcut", bias=1.25)
    assert_allclose(ratio(result), 1.25)
    assert_allclose(ratio(result, "fbar"), 0.8)


def test_without_error_in_f_a_shortcuts_first_tac_is_wrong_by_its_factor():
    right, wrong = (
        assessed("shortcut", rules=RULES, bias=bias, error_in_f=False)["tac"] for bias in (1, 1.25)
    )
    assert_allclose(wrong[0, 2] / right[0, 2], 1.25)


@pytest.mark.parametrize(
    ("distribution", "sd", "top"),
    [
        ("lognormal", np.sqrt(np.expm1(0.09)), np.exp(0.3 * 2.326 - 0.045)),
        ("normal", 0.3, 1 + 0.3 * 2.326),
        ("uniform", 0.3, 1 + 0.98 * 0.3 * np.sqrt(3)),
    ],
)
def test_a_shortcuts_error_has_its_distribution_and_memory(distribution, sd, top):
    settings = {"sigma": 0.3, "autocorrelation": 0.6, "distribution": distribution}
    errors = ratio(assessed("shortcut", replicates=3000, **settings))[..., 0]
    found = errors.mean(), errors.std(), np.percentile(errors, 99)
    assert found == pytest.approx((1, sd, top), rel=0.03)
    assert np.corrcoef(errors[:, 1], errors[:, 2])[0, 1] == pytest.approx(0.6, abs=0.05)


def test_a_shortcut_that_sees_no_fish_closes_the_fishery():
    result = assessed("shortcut", replicates=50, rules=RULES, sigma=2, distribution="normal")
    empty = result["ssb_estimated"][:, :-2] == 0
    assert empty.any()
    assert_array_equal(result["tac"][:, 2:][empty], 0)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (None, "must give an Estimate"),
        (Estimate(np.ones(1), np.ones(1)), "each of the 2 replicates"),
    ],
)
def test_an_estimate_of_the_wrong_kind_is_named(monkeypatch, given, words):
    monkeypatch.setattr(Perfect, "estimate", lambda *_: given)
    with pytest.raises(Exception, match=words):
        assessed("perfect", replicates=2)
