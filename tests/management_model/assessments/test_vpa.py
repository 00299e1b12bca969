import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import spearmanr

import mse
from tests.support import outcome, refusal, small

CATCH = "fleets.boats.riggings.net.catches.cod"
RULES = [{"rule": "ices_msy", "stock": "cod"}]


def assessed(changes=None, replicates=None, rules=(), **settings):
    regime = {"assessment": {"method": "vpa", **settings}, "rules": list(rules)}
    return outcome(small({**(changes or {}), "regimes": {"it": regime}}), replicates=replicates)


def ratio(result, name="ssb"):
    """(replicate, year): estimated over true, in the years that have been assessed."""
    return result[f"{name}_estimated"][:, :-2, 0] / result[name][:, :-2, 0]


def test_with_perfect_data_it_recovers_the_stock_and_advises_as_the_truth_would():
    regimes = {name: {"assessment": name, "rules": RULES} for name in ("vpa", "perfect")}
    scenario = mse.load("quota", {"regimes": regimes})
    vpa, perfect = (outcome(scenario, name, replicates=20) for name in regimes)
    assert_allclose([ratio(vpa), ratio(vpa, "fbar")], 1, rtol=1e-6)
    assert_allclose(vpa["tac"], perfect["tac"], rtol=1e-6)


def test_with_landings_unreported_it_underestimates_the_stock():
    assert_allclose(ratio(assessed({"fleets.boats.misreporting": {"share": 0.3}})), 0.7)


def test_without_the_discards_it_sees_only_the_mortality_of_landings():
    result = assessed({f"{CATCH}.discards": 0.4, "fleets.boats.discards_known": False})
    assert_allclose(ratio(result, "fbar"), 0.6)
    assert_allclose(ratio(result), (-np.expm1(-0.7) / 0.7) / (-np.expm1(-0.5) / 0.5))


@pytest.mark.parametrize(
    ("error", "sd"),
    [
        ({"year_sd": 0.2}, 0.1),
        ({"year_sd": 0.2, "year_weight": 3}, 0.15),
        ({"age_sd": 0.3, "year_weight": 0}, 0.3 / np.sqrt(3)),
    ],
)
def test_the_terminal_error_is_a_weighted_mean_of_two_factors(error, sd):
    result = assessed(replicates=1000, terminal_error=error)
    factors = ratio(result, "fbar")
    assert (factors.mean(), factors.std()) == pytest.approx((1, sd), rel=0.04)
    assert spearmanr(factors.ravel(), ratio(result).ravel()).statistic < -0.6


def test_a_lognormal_terminal_error_never_comes_near_zero():
    error = {"distribution": "lognormal", "year_sd": 0.5, "year_weight": 1e9}
    logs = np.log(ratio(assessed(replicates=1000, terminal_error=error), "fbar"))
    assert (logs.mean(), logs.std()) == pytest.approx((-0.125, 0.5), abs=0.02)
    assert_allclose(ratio(assessed(terminal_error=error)), 1)


def test_the_forecasts_f_is_right_until_something_unforeseen_happens():
    assert_allclose(ratio(assessed(terminal_f="forecast")), 1)
    jump = {"stocks.cod.recruitment.mean": {2010: 1000, 2012: 3000}}
    assert_allclose(ratio(assessed(jump)), 1)
    assert (ratio(assessed(jump, terminal_f="forecast"), "fbar")[0, 2:] > 1.2).all()


def test_mean_f_may_be_weighted_by_numbers():
    result = assessed({f"{CATCH}.selectivity": [0.2, 1, 1]}, mean_f="weighted")
    assert_allclose(result["fbar_estimated"][0, 0], (0.1 * 1000 + 0.5 * 750) / 1750)


def test_the_f_of_the_oldest_ages_changes_the_recruitment_that_is_forecast():
    changes, span = {f"{CATCH}.selectivity": [0.2, 1, 1]}, {"first": 1, "last": 1}
    exact = assessed(changes, rules=RULES)["tac"][0, -1, 0]
    assert assessed(changes, rules=RULES, oldest_f_ages=span)["tac"][0, -1, 0] > 1.2 * exact


def test_after_a_year_without_catch_the_last_estimate_is_projected():
    result = assessed({"fleets.boats.effort.days": {2010: 1000, 2011: 0, 2013: 1000}})
    assert_allclose(ratio(result), 1)
    assert_allclose(result["fbar_estimated"][0, :4, 0], [0.5, 0, 0, 0.5])
    assert not result["assessment_failed"][0, :4].any()


def test_an_age_that_is_not_caught_is_taken_to_be_of_average_strength():
    steady = {"stocks.cod.initial_numbers": [1000, 1000 * np.exp(-0.2), 250]}
    changes = {**steady, f"{CATCH}.selectivity": [0, 1, 1], "stocks.cod.maturity": 1}
    assert_allclose(ratio(assessed(changes)), 1)


def test_with_no_catch_to_start_from_it_fails_and_later_recovers():
    result = assessed({"fleets.boats.effort.days": {2010: 0, 2011: 1000}}, rules=RULES)
    assert_allclose(result["assessment_failed"][0, :3, 0], [1, 0, 0])
    assert list(np.isfinite(result["tac"][0, 2:4, 0])) == [False, True]


def test_with_published_figures_it_advises_from_the_first_year():
    biology = {"weight": [1, 2, 4], "maturity": [0, 1, 1], "natural_mortality": 0.2}
    history = {"first_year": 2005, "landings_numbers": [360, 180, 90], **biology}
    waiting = assessed({"stocks.cod.history": history}, rules=RULES)
    assert list(np.isfinite(waiting["tac"][0, :3, 0])) == [False, False, True]
    history |= {"numbers": [1000, 500, 250], "fishing_mortality": 0.5}
    assert np.isfinite(assessed({"stocks.cod.history": history}, rules=RULES)["tac"]).all()


def test_years_without_catch_figures_add_no_recruits_to_the_forecast():
    biology = {"weight": [1, 2, 4], "maturity": [0, 1, 1], "natural_mortality": 0.2}
    history = {"first_year": 1970, "numbers": [1000, 500, 250], "fishing_mortality": 0.5, **biology}
    fbar = assessed({"stocks.cod.history": history}, rules=RULES)["fbar"]
    assert_allclose(fbar[0, 2:], 0.3, rtol=1e-6)


def test_oldest_f_ages_must_be_below_the_last_two():
    method = {"method": "vpa", "oldest_f_ages": {"first": 1, "last": 2}}
    assert "below its last two" in refusal({"regimes": {"it": {"assessment": method}}})
