import numpy as np
import pytest
from scipy.special import expit

from tests.money import earning, refused, run

AGES = {5: 5, 20: 3, 29: 2}


def given(**settings):
    return {"model": "given", **settings}


def test_given_flows_come_in_the_order_of_the_report():
    dynamics = {
        "withdrawal": given(share=0.5),
        "attrition": given(vessels=1),
        "investment": given(share=1),
    }
    scheme = {"rule": "decommissioning", "vessels": 2}
    results = run({"dynamics": dynamics}, scheme)
    flows = ("decommissioned", "withdrawn", "scrapped", "built")
    assert [results[f"vessels_{flow}"][0] for flow in flows] == pytest.approx([2, 4, 1, 3])
    assert results["vessels"][0] == pytest.approx(6)


def test_no_more_vessels_leave_than_there_are():
    results = run(
        {
            "dynamics": {"withdrawal": given(vessels=4), "investment": "threshold"},
            "vessel_price": 1e9,
        }
    )
    assert results["vessels"] == pytest.approx([6, 2, 0, 0, 0, 0])
    assert results["vessels_withdrawn"] == pytest.approx([4, 4, 2, 0, 0, 0])
    assert results["cash_flow"][2:] == pytest.approx(0)


def test_effort_and_investment_follow_vessels_that_enter_in_mid_year():
    entry = given(vessels={2010: 0, 2011: 5, 2012: 0}, period=2)
    boats = {
        "dynamics": {"investment": entry},
        "vessel_price": 3e5,
        "characteristics": {"tonnage": 8},
    }
    results = run(boats, periods=2)
    assert results["vessels"][:3] == pytest.approx([10, 12.5, 15])
    assert results["effort"].ravel()[:3] == pytest.approx([1000, 1250, 1500])
    assert results["investment"][:3] == pytest.approx([0, 1.5e6, 0])
    assert (results["profit"] - results["cash_flow"])[:3] == pytest.approx([0, 1.5e6, 0])
    assert (results["capital"][2], results["tonnage"][2]) == pytest.approx((4.5e6, 120))


def test_a_stated_path_of_vessels_leaves_the_stated_days_and_carries_the_dynamics():
    path = {2010: 10, 2012: 20, 2013: 0, 2014: 8}
    assert run({"vessels": path})["effort"].ravel() == pytest.approx(
        [1000, 1000, 1000, 0, 1000, 1000]
    )
    halved = run({"vessels": path, "dynamics": {"withdrawal": given(share={2010: 0.5, 2011: 0})}})
    assert halved["vessels"] == pytest.approx([5, 5, 10, 0, 8, 8])


def test_vessels_age_at_new_year_and_are_scrapped_when_old():
    boats = {"vessel_ages": AGES, "dynamics": {"attrition": given(share=0.5, from_age=30)}}
    results = run(boats, periods=2)
    assert results["vessels"][:4] == pytest.approx([10, 9, 8.5, 8.25])
    assert results["vessel_age"][:2] == pytest.approx([14.3, (5 * 6 + 3 * 21 + 30) / 9])


def test_the_oldest_leave_first_and_new_vessels_start_at_zero():
    dynamics = {"withdrawal": given(vessels=3), "investment": given(vessels=3)}
    assert run({"vessel_ages": AGES, "dynamics": dynamics})["vessel_age"][0] == pytest.approx(6.5)


def test_the_last_age_is_a_plus_group():
    results = run({"vessel_ages": {98: 1}})
    assert results["vessel_age"] == pytest.approx([98, 99, 100, 100, 100, 100])
    assert results["vessels"] == pytest.approx(10)


def test_vessels_leave_only_while_a_run_of_losses_lasts():
    cash_flow = {2010: -1, 2011: 1, 2012: -1, 2015: 1}
    dynamics = {"withdrawal": {"model": "threshold", "share": 0.1}}
    results = run(earning(cash_flow, dynamics=dynamics), years={"last": 2017})
    assert results["vessels"] == pytest.approx([10, 10, 10, 10, 9, 8.1, 8.1, 8.1])


def test_under_sustained_loss_vessels_leave_by_default():
    results = run({"costs": {"per_vessel": 1e6}, "dynamics": {"withdrawal": "threshold"}})
    assert results["vessels"] == pytest.approx(10 * 0.95 ** np.array([0, 0, 1, 2, 3, 4]))


def test_a_subsidy_brings_in_vessels_that_would_not_pay():
    boats = earning(8000, vessel_price=1e5, dynamics={"investment": "threshold"})
    assert run(boats)["vessels"] == pytest.approx(10)
    helped = run(boats, {"rule": "subsidy", "rate": 0.3, "of": "investment"})
    assert helped["vessels"][:4] == pytest.approx([10, 10, 10.5, 11.025])
    assert helped["subsidies"][2] == pytest.approx(0.3 * 0.5 * 1e5)


@pytest.mark.parametrize("vessels", [3, 40])
def test_under_open_access_entry_drives_profit_to_the_investment_threshold(vessels):
    boats = {
        "vessels": vessels,
        "effort": {"days": 100 * vessels},
        "costs": {"per_day": 500, "per_vessel": 50000},
        "vessel_price": 5e5,
        "dynamics": {
            "investment": "threshold",
            "withdrawal": "threshold",
            "attrition": given(share=0.02),
        },
    }
    results = run(boats, years={"last": 2119})
    per_vessel = results["profit"] / results["vessels"]
    assert abs(per_vessel[3] - 50000) > 50000
    # The rule is all or nothing, and the stock answers with a lag, so profit swings about it.
    assert per_vessel[-24:].mean() == pytest.approx(50000, rel=0.05)
    assert per_vessel[-24:] == pytest.approx(50000, rel=0.2)


def test_random_utility_goes_by_a_mean_in_which_older_years_weigh_less():
    choice = {
        "model": "random_utility",
        "constant": -2,
        "cash_flow": -1e-3,
        "years": 2,
        "memory": 0.5,
    }
    results = run(earning({2010: 900, 2011: -600, 2012: 300}, dynamics={"withdrawal": choice}))
    shares = results["vessels_withdrawn"][1:4] / results["vessels"][:3]
    assert results["vessels_withdrawn"][0] == 0
    assert shares == pytest.approx(expit(-2 - 1e-3 * np.array([900, -100, 0])))


def test_random_utility_weighs_revenue_profitability_and_price():
    terms = {"constant": -1, "revenue": 1e-7, "profitability": 4, "vessel_price": -1e-5}
    dynamics = {"investment": {"model": "random_utility", **terms}}
    results = run(earning(5e4, vessel_price=2e5, dynamics=dynamics))
    assert results["vessels_built"][1] == pytest.approx(10 * expit(-1 + 0.105 + 1 - 2))


def test_random_utility_weighs_age():
    choice = {"model": "random_utility", "constant": -6, "age": 0.2, "from_age": 10}
    results = run({"vessel_ages": AGES, "dynamics": {"attrition": choice}})
    assert results["vessels_scrapped"][1] == pytest.approx(3 * expit(-1.8) + 2 * expit(0))


def test_huge_utilities_give_no_nan():
    choice = {"model": "random_utility", "constant": 0, "cash_flow": -1e90}
    results = run(earning({2010: 1e5, 2012: -1e5}, dynamics={"withdrawal": choice | {"years": 1}}))
    assert results["vessels"] == pytest.approx([10, 10, 10, 0, 0, 0])


def test_fleets_that_share_a_model_keep_their_own_settings():
    def leaving(**settings):
        return earning(-5, dynamics={"withdrawal": {"model": "threshold", **settings}})

    others = {"still": earning(-5), "patient": leaving(years=3), "tough": leaving(cash_flow=-9)}
    results = run(leaving(years=1, share=0.5), others=others)
    assert results["vessels"][3] == pytest.approx([1.25, 10, 9.5, 10])


def test_lasting_debt_forces_vessels_out():
    debt = {"limit": 2500, "years": 2, "share": 0.2, "interest": 0.1, "initial_reserves": -1000}
    results = run(earning({2010: -1000, 2013: 5000}, dynamics={"debt": debt}))
    per_vessel = results["reserves"] / results["vessels"]
    assert per_vessel[:5] == pytest.approx([-2100, -3310, -4641, -105.1, 4884.39])
    assert results["vessels"] == pytest.approx([10, 10, 10, 8, 8, 8])


def test_a_fleet_that_cannot_borrow_builds_what_its_reserves_pay_for():
    dynamics = {"investment": given(vessels=5), "debt": {"limit": 0, "borrows_to_invest": False}}
    results = run(earning(1e4, vessel_price=1e5, dynamics=dynamics))
    assert results["vessels_built"][:3] == pytest.approx([0, 1, 1.1])
    assert results["reserves"] == pytest.approx(results["cash_flow"].cumsum())


@pytest.mark.parametrize(
    ("boats", "message"),
    [
        ({"dynamics": {"investment": "threshold"}}, "or the fleet's `vessel_price`"),
        ({"dynamics": {"attrition": given(share=0.1, from_age=9)}}, "`vessel_ages`"),
        ({"dynamics": {"investment": given(share=0.1, from_age=0)}}, "no effect on new vessels"),
        ({"dynamics": {"attrition": given()}}, "either `vessels` or `share`"),
        ({"dynamics": {"investment": given(vessels=1)}, "vessels": 0}, "must be above zero"),
        ({"dynamics": {"debt": {"limit": 1, "borrows_to_invest": False}}}, "has no effect"),
        ({"dynamics": {"switching": {"to": "boats", "cost": 1}}}, "is the fleet itself"),
        ({"vessel_ages": {3: 0}}, "needs vessels of some age"),
        (
            {"dynamics": {"withdrawal": {"model": "random_utility", "constant": 0, "payment": 1}}},
            "except on decommissioning",
        ),
    ],
)
def test_dynamics_that_cannot_be_obeyed_are_refused(boats, message):
    assert message in refused(boats)


def test_a_decision_by_cash_flow_needs_money():
    boats = {"dynamics": {"withdrawal": "threshold"}}
    assert "needs prices or costs" in refused(boats, stocks={"cod": {"price": 0}})
