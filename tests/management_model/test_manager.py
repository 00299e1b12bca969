import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from tests.management_model.rules.regimes import TWO_FLEETS, fixed_tac, refused, run, yearly

CONSTANT_F = {"rule": "constant_f", "stock": "cod", "f": 0.3}


@pytest.mark.parametrize("lag", [1, 2, 3])
def test_fleets_fish_as_planned_until_the_first_data_are_a_lag_old(lag):
    results = run(CONSTANT_F, lag=lag)
    assert_allclose(results["fbar"][:, 0], [0.5] * lag + [0.3] * (6 - lag), rtol=1e-6)
    assert_allclose(results["fbar_advised"][:, 0], [nan] * lag + [0.3] * (6 - lag))
    assert_array_equal(np.isnan(results["tac"][:, 0]), np.arange(6) < lag)


def test_estimates_are_recorded_under_the_year_of_their_data():
    results = run()
    assert_allclose(results["ssb_estimated"][:4], results["ssb"][:4])
    assert_allclose(results["fbar_estimated"][:4], results["fbar"][:4])
    assert np.isnan(results["ssb_estimated"][4:]).all()


def test_no_rule_applies_before_management_starts():
    tac = run(fixed_tac(300), changes={"years.managed_from": 2013})["tac"][:, 0]
    assert_array_equal(tac, [nan, nan, nan, 300, 300, 300])


def test_what_happens_after_the_last_data_year_cannot_change_that_years_advice():
    usual = run(CONSTANT_F)["tac"][:, 0]
    changed = run(CONSTANT_F, changes={"stocks.cod.natural_mortality": yearly(0.2, 0.2, 0.2, 0.9)})
    assert_array_equal(changed["tac"][:5, 0], usual[:5])
    assert changed["tac"][5, 0] < 0.8 * usual[5]


def test_shares_follow_the_first_years_plans_and_then_past_landings():
    def cod_shares(*rules, **changes):
        landings = run(*rules, world=TWO_FLEETS, changes={"years.last": 2013, **changes})[
            "landings"
        ]
        return landings[:, 0], landings[:, 0, 0] / landings[:, 0].sum(axis=1)

    fewer = {"fleets.netters.effort.days": yearly(2000, 500)}
    landings, planned = cod_shares(**fewer)
    assert cod_shares(fixed_tac(1000), **fewer)[1][0] == pytest.approx(planned[0])
    later = cod_shares(fixed_tac(1000, during={"first": 2013}), **fewer)[1][3]
    assert later == pytest.approx(landings[:2, 0].sum() / landings[:2].sum())


LIMIT = {"rule": "tac_change_limit", "stock": "cod"}
F_CUBED = {"rule": "f_cubed"}


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([LIMIT], "rules.0 has no effect, because no earlier rule sets a TAC for cod. Put one"),
        ([LIMIT, fixed_tac(1)], "Move it below the rule that does"),
        ([fixed_tac(1, "plaice"), {"rule": "closure"}, LIMIT], "rules.2 has no effect"),
        ([[{"rule": "closure"}, LIMIT]], "rules.0.1 has no effect"),
        ([{"rule": "tac_bounds", "stock": "cod", "at_most": 1}], "no earlier rule sets a TAC"),
        ([{"rule": "multi_year_tac", "stock": "cod", "years": 2}], "no earlier rule sets a TAC"),
        ([{"rule": "closure_for_tac", "stock": "cod"}], "no earlier rule sets a TAC"),
        (
            [fixed_tac(1), {"rule": "companion_tac", "stock": "cod", "companions": "plaice"}],
            "TAC for plaice",
        ),
        ([{"rule": "relative_stability"}], "no rule sets a TAC"),
        ([{"rule": "fixed_shares", "stock": "cod", "by_fleet": {"netters": 1}}], "no rule sets"),
        ([{"rule": "f_cubed"}], "no earlier rule sets a TAC"),
        ([fixed_tac(1), {"rule": "effort_change_limit"}], "no earlier rule allots days"),
        ([CONSTANT_F, F_CUBED, LIMIT], "rules.2 has no effect once days at sea have replaced"),
        ([[CONSTANT_F, F_CUBED], F_CUBED], "rules.1 has no effect once days at sea"),
        ([CONSTANT_F, F_CUBED, {"rule": "relative_stability"}], "Move it above the rule that"),
        ([CONSTANT_F, {"rule": "common_pool", "stock": "cod"}, F_CUBED], "Give that rule `keep"),
        ([CONSTANT_F, F_CUBED, {"rule": "quota_trading"}], "has no quota to trade"),
        ([CONSTANT_F, F_CUBED, {"rule": "close_after_quotas", "count": 1}], "no quotas to count"),
    ],
)
def test_a_rule_that_can_have_no_effect_is_refused(rules, message):
    assert message in refused(*rules)


@pytest.mark.parametrize(
    "rules",
    [
        [CONSTANT_F, F_CUBED | {"keep_tacs": True}],
        [CONSTANT_F, F_CUBED | {"during": {"first": 2014}}],
        [{"rule": "relative_stability"}, CONSTANT_F, F_CUBED, fixed_tac(500)],
    ],
)
def test_a_tac_that_outlasts_the_allotment_of_days_can_be_amended(rules):
    assert run(*rules, {"rule": "tac_bounds", "stock": "cod", "at_most": 50})["tac"][2, 0] == 50


@pytest.mark.parametrize(
    "rule",
    [fixed_tac(100), {"rule": "regional_tac", "stock": "cod", "areas": "north", "tonnes": 100}],
    ids=["tac", "regional"],
)
def test_fleets_share_alike_if_the_fishery_starts_closed(rule):
    late = {"days": {"steps": {2010: 0, 2011: 1000}}, "areas": {"north": 1}}
    changes = {"years.last": 2011, "fleets.trawlers.effort": late, "fleets.netters.effort": late}
    landings = run(rule, world=TWO_FLEETS, changes=changes)["landings"]
    assert landings[1, 0] == pytest.approx([50, 50])
