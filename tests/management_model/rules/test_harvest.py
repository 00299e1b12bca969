import math

import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose

from tests.management_model.rules.regimes import Council, refused, run


def advised(rule, ssb, **settings):
    """The F for cod at each SSB. Its Blim is 3000 t, and its Bpa and Btrigger are 8000 t."""
    council = Council({"rule": rule, "stock": "cod", **settings}, replicates=len(ssb))
    regulations = council.decide(ssb=np.array(ssb, dtype=float))
    assert_allclose(regulations.tac_of("cod"), 1000 * regulations.target_f_of("cod"))
    return regulations.target_f_of("cod")


def test_the_precautionary_ramp_runs_from_blim_to_bpa():
    fbar = advised("precautionary_ramp", [0, 3000, 5500, 8000, 20000])
    assert_allclose(fbar, [0, 0, 0.25, 0.5, 0.5])


def test_a_ramp_with_blim_at_bpa_is_a_step():
    assert_allclose(advised("precautionary_ramp", [2999, 3000, 3001], bpa=3000), [0, 0, 0.5])


def test_the_precautionary_ramp_looks_at_the_last_data_year():
    results = run({"rule": "precautionary_ramp", "stock": "cod", "blim": 0, "bpa": 4000})
    assert_allclose(results["fbar"][2:, 0], 0.4 * results["ssb"][:-2, 0] / 4000, rtol=1e-6)


@pytest.mark.parametrize(("below_blim", "lowest"), [("slope", 0.075), ("close", 0)])
def test_the_msy_rule_slopes_to_the_origin_or_closes(below_blim, lowest):
    fbar = advised("ices_msy", [2000, 3000, 4000, 8000, 9000], below_blim=below_blim)
    assert_allclose(fbar, [lowest, 0.1125, 0.15, 0.3, 0.3])


@pytest.mark.parametrize(
    ("settings", "below"),
    [
        ({"below_blim": "hold"}, [0.1125, 0.1125]),
        ({"below_blim": "fixed"}, [0.075, 0.075]),
        ({"below_blim": "floor"}, [0.075, 0.105]),
        ({"below_blim": "fixed", "low_share": 0.1}, [0.03, 0.03]),
    ],
)
def test_the_msy_rule_may_keep_some_f_below_blim(settings, below):
    assert_allclose(advised("ices_msy", [800, 2800, 4000], **settings), [*below, 0.15])


def test_the_msy_rule_looks_at_the_start_of_the_advice_year():
    results = run({"rule": "ices_msy", "stock": "cod", "btrigger": 10000})
    assert_allclose(results["fbar"][2:, 0], 0.3 * results["ssb"][2:, 0] / 10000, rtol=1e-6)


def test_below_blim_the_msy_rule_regains_it_in_a_year_or_else_closes():
    def rebuilt(blim):
        results = run({"rule": "ices_msy", "stock": "cod", "blim": blim})
        return results["ssb"][2, 0], results["fbar"][2, 0], results["ssb"][3, 0]

    # By hand, SSB is 2719.35 t in 2012, and would be 4677.0 t in 2013 with no fishing.
    before, fbar, after = rebuilt(4000)
    assert before == pytest.approx(2719.35, abs=0.01)
    assert fbar == pytest.approx(math.log(4677.0 / 4000), abs=1e-4)
    assert after == pytest.approx(4000)
    assert rebuilt(9000)[1] == 0
    assert rebuilt(before + 1)[1] == pytest.approx(0.3)


def test_constant_f_ignores_the_state_of_the_stock():
    assert_allclose(advised("constant_f", [1, 1e6]), 0.3)
    assert_allclose(advised("constant_f", [1, 1e6], f="fpa"), 0.5)


@pytest.mark.parametrize(
    "rule", ["constant_f", "precautionary_ramp", "ices_msy", "broken_stick", "escapement"]
)
def test_a_replicate_with_no_estimate_gets_no_advice(rule):
    fbar = advised(rule, [nan, 9000])
    assert fbar[0] == inf
    assert 0 < fbar[1] < inf


def test_the_australian_stick_halves_f_half_way_from_the_limit_to_the_target():
    levels = {"limit": 0.2, "trigger": 0.4, "relative_to": "b0", "f": 0.2}
    fbar = advised("broken_stick", [5000, 6000, 9000, 12000, 30000], **levels)
    assert_allclose(fbar, [0, 0, 0.1, 0.2, 0.2], atol=1e-12)


def test_the_us_stick_has_a_floor_and_a_higher_step():
    levels = {"f_below_limit": 0.1, "upper": 12000, "f_above_upper": "fpa"}
    fbar = advised("broken_stick", [1000, 3000, 5500, 8000, 12000, 12001], **levels)
    assert_allclose(fbar, [0.1, 0.1, 0.2, 0.3, 0.3, 0.5])


def test_a_stick_may_look_at_total_biomass():
    assert_allclose(advised("broken_stick", [250], biomass="total", limit=0, trigger=1000), 0.15)


def test_a_group_is_judged_by_its_summed_biomass_and_keeps_each_stocks_f():
    # Together Blim is 4000 t and Btrigger 12,000 t, so 8000 t is half way.
    council = Council({"rule": "broken_stick", "stocks": ["cod", "plaice"]})
    assert_allclose(council.decide(ssb={"cod": 500, "plaice": 7500}).target_f, [[0.15, 0.125]])
    council = Council({"rule": "escapement", "stocks": ["cod", "plaice"]})
    assert_allclose(council.decide(ssb={"cod": 500, "plaice": 7500}).target_f, math.log(2))


def test_escapement_takes_the_fraction_above_the_level():
    ssb = np.array([0, 3000, 4000, 12000])
    assert_allclose(-np.expm1(-advised("escapement", ssb)), [0, 0, 0.25, 0.75])
    assert_allclose(advised("escapement", ssb, highest_f="fpa"), [0, 0, math.log(4 / 3), 0.5])


def test_escapement_by_the_forecast_leaves_the_level_a_year_later():
    ssb = run({"rule": "escapement", "stock": "cod", "leave": 2500, "by_forecast": True})["ssb"]
    assert_allclose(ssb[3:, 0], 2500, rtol=1e-5)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "precautionary_ramp", "blim": 9000}, "bpa below its blim"),
        ({"rule": "ices_msy", "below_blim": "slope", "blim": 1}, "blim has no effect"),
        ({"rule": "constant_f", "f": "flim"}, "needs flim for cod"),
        ({"rule": "broken_stick", "stocks": "plaice"}, "either `stock` or `stocks`"),
        ({"rule": "broken_stick", "limit": 9000}, "`trigger` below its `limit`"),
        ({"rule": "broken_stick", "upper": "b0"}, "both `upper` and `f_above_upper`"),
        ({"rule": "broken_stick", "relative_to": "b0"}, "`limit` as a multiple of b0"),
        ({"rule": "escapement", "biomass": "total"}, "needs `leave` in tonnes"),
        ({"rule": "escapement", "leave": 0}, "must be above zero"),
        ({"rule": "escapement", "leave": 1, "biomass": "total", "by_forecast": True}, "single"),
    ],
)
def test_settings_that_do_not_fit_are_refused(rule, message):
    assert message in refused({"stock": "cod", **rule})


def test_advice_needs_an_assessment():
    assert "needs an assessment" in refused({"rule": "ices_msy", "stock": "cod"}, assessment=[])
