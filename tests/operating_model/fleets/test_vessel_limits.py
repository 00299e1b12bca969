import numpy as np
import pytest
from scipy.special import expit

from tests.money import earning, fleet, refused, run
from tests.support import outcome, small

GROWING = {"investment": {"model": "given", "vessels": 2}}
ONCE = {"during": {"first": 2011, "last": 2011}}


def growing(tonnage=10, **settings):
    return fleet(dynamics=GROWING, characteristics={"tonnage": tonnage}, **settings)


def test_entry_stops_at_the_last_licence():
    results = run(growing(), {"rule": "licences", "number": 15})
    assert results["vessels"] == pytest.approx([12, 14, 15, 15, 15, 15])


def test_room_is_shared_by_demand_and_measured_by_the_characteristic():
    limit = {"rule": "capacity_limit", "characteristic": "tonnage", "at_most": 440}
    assert run(growing(10), limit, others={"big": growing(30)})["vessels"][-1] == pytest.approx(
        [11, 11]
    )


def test_each_country_has_its_own_limit():
    others = {"idle": fleet(country="DK"), "swedes": growing(country="SE")}
    limit = {"rule": "capacity_limit", "per": "country", "of_initial": 1.2}
    assert run(growing(country="DK"), limit, others=others)["vessels"][-1] == pytest.approx(
        [14, 10, 12]
    )


def test_vessels_above_a_limit_leave_as_it_is_phased_in_unless_they_may_stay():
    limit = {"rule": "capacity_limit", "at_most": 6}
    assert run({}, limit | {"phase_in": 2})["vessels"][:3] == pytest.approx([8, 6, 6])
    assert run(growing(), limit | {"excess": "stays"})["vessels"] == pytest.approx(10)


@pytest.mark.parametrize(("replaced", "vessels"), [(False, 7), (True, 10)])
def test_decommissioned_capacity_is_not_replaced_unless_allowed(replaced, vessels):
    limit = {"rule": "capacity_limit", "replace_decommissioned": replaced}
    results = run(growing(), limit, {"rule": "decommissioning", "vessels": 3, **ONCE})
    assert results["vessels"][-1] == pytest.approx(vessels)


def test_a_later_limit_forgets_earlier_decommissioning():
    limit = {"rule": "licences", "number": 14, "during": {"first": 2012}}
    results = run(growing(), limit, {"rule": "decommissioning", "vessels": 3, **ONCE})
    assert results["vessels"] == pytest.approx([12, 11, 13, 14, 14, 14])


@pytest.mark.parametrize(
    ("settings", "built"), [({}, 1), ({"ratio": 0.5}, 0.5), ({"replace_decommissioned": True}, 2)]
)
def test_one_big_vessel_enters_against_three_small_ones(settings, built):
    scrapping = {"attrition": {"model": "given", "vessels": 3}}
    small_ones = fleet(characteristics={"tonnage": 10}, dynamics=scrapping)
    rules = (
        {"rule": "entry_exit", "characteristic": "tonnage", **settings},
        {"rule": "decommissioning", "vessels": 3, "fleets": "small"},
    )
    results = run(growing(30), *rules, others={"small": small_ones})
    assert results["vessels_built"][0] == pytest.approx([built, 0])


def test_a_buy_back_takes_the_oldest_and_pays_owners_by_age_and_crew_by_head():
    boats = {"vessel_ages": {5: 5, 20: 3, 30: 2}, "crew": 4}
    scheme = {"rule": "decommissioning", "share": 0.6, "from_age": 10, "period": 2}
    scheme |= {"payment": 1e5, "depreciation": 0.02, "crew_payment": 5000}
    year = {name: values[0] for name, values in run(boats, scheme, periods=2).items()}
    to_owners = 1e5 * (2 * 0.98**30 + 0.98**20)
    assert year["vessels"] == pytest.approx(8.5)
    assert year["cash_flow"] - year["profit"] == pytest.approx(to_owners)
    assert year["crew_compensation"] == pytest.approx(3 * 4 * 5000)
    assert year["treasury_cash_flow"] == pytest.approx(-to_owners - 60000)


def test_a_number_of_vessels_is_taken_from_fleets_by_their_sizes():
    scheme = {"rule": "decommissioning", "vessels": 8, **ONCE}
    assert run({}, scheme, others={"many": fleet(vessels=30)})["vessels"][-1] == pytest.approx(
        [8, 24]
    )


def test_owners_weigh_the_payment_against_their_cash_flow():
    choice = {"model": "random_utility", "constant": -2, "cash_flow": -1e-4, "payment": 1e-5}
    boats = earning(1e4, dynamics={"decommissioning": choice})
    scheme = {"rule": "decommissioning", "voluntary": True, "payment": 2e5, **ONCE}
    assert run(boats)["vessels"] == pytest.approx(10)
    assert run(boats, scheme)["vessels_decommissioned"][:3] == pytest.approx([0, 10 * expit(-1), 0])
    assert run(boats, scheme | {"vessels": 2})["vessels"][-1] == pytest.approx(8)


@pytest.mark.parametrize(("payment", "taken"), [(0.9e5, 0), (1.1e5, 0.5)])
def test_by_the_simple_rule_owners_accept_ten_years_cash_flow(payment, taken):
    boats = earning(1e4, dynamics={"decommissioning": "threshold"})
    scheme = {"rule": "decommissioning", "voluntary": True, "payment": payment}
    assert run(boats, scheme)["vessels_decommissioned"][2] == pytest.approx(taken)


@pytest.mark.parametrize(
    ("choice", "taken"),
    [
        ({"model": "random_utility", "constant": -1}, 2 * expit(-1)),
        ({"model": "given", "share": 0.25}, 0.5),
        ({"model": "threshold", "years": 1}, 0),  # Only a young vessel's payment would be enough.
    ],
)
def test_only_owners_whose_vessels_qualify_decide(choice, taken):
    boats = earning(1e4, vessel_ages={0: 8, 30: 2}, dynamics={"decommissioning": choice})
    scheme = {"rule": "decommissioning", "voluntary": True, "from_age": 20, **ONCE}
    scheme |= {"payment": 2e5, "depreciation": 0.05}
    assert run(boats, scheme)["vessels_decommissioned"][1] == pytest.approx(taken)


def test_flows_add_up_and_limits_hold_in_every_future():
    luck = {"distribution": "lognormal", "mean": 1, "sigma": 0.6, "draw": "yearly"}
    eager = {"model": "threshold", "years": 1, "share": 0.4}

    def lively(to, tonnage):
        route = {"to": to, "cost": 1e4, "share": 0.2}
        dynamics = {"investment": eager, "withdrawal": eager, "debt": {"limit": 5e4}}
        return fleet(
            price_factor=luck,
            costs={"per_vessel": 1.2e5},
            vessel_price=2e5,
            characteristics={"tonnage": tonnage},
            dynamics=dynamics | {"switching": route, "added_gear": route},
        )

    rules = [
        {"rule": "capacity_limit", "characteristic": "tonnage", "excess": "stays"},
        {"rule": "licences", "number": {2010: 12, 2015: 9}, "per": "fleet"},
        {"rule": "decommissioning", "share": 0.02},
    ]
    scenario = small(
        years={"last": 2021},
        fleets={"boats": lively("big", 10), "big": lively("boats", 30)},
        regimes={"limited": {"rules": rules}},
    )
    results = outcome(scenario, replicates=60)
    vessels = results["vessels"]
    gained = results["vessels_built"] + results["vessels_switched"]
    lost = results["vessels_withdrawn"] + results["vessels_decommissioned"]
    assert results["vessels_built"].max() > 1
    assert np.diff(vessels, axis=1, prepend=10) == pytest.approx(gained - lost, abs=1e-9)
    assert results["tonnage"].sum(axis=2).max() <= 400 + 1e-9
    # The first entry is in the second year, when 2% of 10 and of 9.8 licences are gone for good.
    assert (vessels[:, :5].max(), vessels[:, 5:].max()) == pytest.approx((12 - 0.2 - 0.196, 9))
    assert outcome(scenario, replicates=[31])["cash_flow"][0] == pytest.approx(
        results["cash_flow"][31]
    )


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "capacity_limit", "characteristic": "tonage"}, 'Did you mean "tonnage"'),
        ({"rule": "capacity_limit", "characteristic": "tonnage"}, "needs the tonnage of plain"),
        ({"rule": "capacity_limit", "per": "gear"}, "needs the gear of boats"),
        ({"rule": "capacity_limit", "at_most": 5, "of_initial": 2}, "beside `at_most`"),
        ({"rule": "licences", "number": 5, "excess": "stays"}, "bring vessels in"),
        ({"rule": "entry_exit"}, "bring vessels in"),
        ({"rule": "decommissioning", "payment": 5}, "needs `vessels`, `share` or"),
        ({"rule": "decommissioning", "voluntary": True}, "`dynamics.decommissioning` for boats"),
        ({"rule": "decommissioning", "share": 1, "from_age": 9}, "`vessel_ages` for boats"),
        ({"rule": "decommissioning", "share": 1, "crew_payment": 9}, "has a `crew`"),
    ],
)
def test_a_rule_that_cannot_be_obeyed_is_refused(rule, message):
    assert message in refused({"characteristics": {"tonnage": 9}}, rule, others={"plain": fleet()})
