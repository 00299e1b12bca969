import numpy as np
import pytest

from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.interface.regulations import Regulations
from operating_model.world import World
from tests.money import SALES, TONNES, earning, fleet, refused, run
from tests.support import outcome, small

COSTS = {
    "per_day": 300,
    "per_tonne": 40,
    "per_vessel": 20000,
    "fuel_litres_per_day": 1000,
    "named": {
        "maintenance": {"per_day": 100, "per_vessel": 5000},
        "auction": {"of_value": 0.03},
    },
    "wages_per_day": 200,
    "crew_share": 0.3,
}
BOATS = {"costs": COSTS, "crew": 4, "other_revenue": {"per_day": 50, "per_vessel": 1000}}
REVENUE = SALES + 50_000 + 10_000
DAY_COSTS = (300 + 500 + 100) * 1000
OPERATING = DAY_COSTS + 40 * TONNES + 0.03 * REVENUE
CREW_PAY = 200_000 + 0.3 * (REVENUE - OPERATING)
PROFIT = REVENUE - OPERATING - 250_000 - CREW_PAY


def first_year(boats=BOATS, *rules, **parts):
    return {k: v[0] for k, v in run(boats, *rules, fuel_price=0.5, **parts).items()}


def test_the_accounts_match_a_hand_calculation():
    year = first_year(BOATS | {"opportunity_cost": 15000}, management_cost=70_000)
    expected = {
        "revenue": REVENUE,
        "operating_costs": OPERATING,
        "fixed_costs": 250_000,
        "fuel_cost": 500_000,
        "maintenance_cost": 150_000,
        "auction_cost": 0.03 * REVENUE,
        "crew_pay": CREW_PAY,
        "profit": PROFIT,
        "cash_flow": PROFIT,
        "treasury_cash_flow": -70_000,
        "society_cash_flow": REVENUE - OPERATING - 250_000 - 40 * 15000 - 70_000,
        "employment": 4 * 1000 / 200,
    }
    assert {name: year[name] for name in expected} == pytest.approx(expected)


def test_the_accounts_do_not_depend_on_the_length_of_a_period():
    annual, monthly = first_year(), first_year(periods=12)
    for name in ("revenue", "operating_costs", "fixed_costs", "cash_flow", "employment"):
        assert monthly[name] == pytest.approx(annual[name])


@pytest.mark.parametrize(
    ("deductions", "deducted"),
    [
        ([], 0),
        (["fuel"], 500_000),
        (["day_costs", "fuel"], DAY_COSTS),
        (["tonne_costs", "auction"], 40 * TONNES + 0.03 * REVENUE),
        (["operating_costs", "maintenance"], OPERATING + 50_000),
    ],
)
def test_the_crew_shares_what_is_left_after_the_chosen_deductions(deductions, deducted):
    year = first_year(BOATS | {"costs": COSTS | {"deductions": deductions}})
    assert year["crew_pay"] == pytest.approx(200_000 + 0.3 * (REVENUE - deducted))


def test_the_crew_takes_no_share_of_a_loss():
    assert run({"costs": {"per_day": 1e5, "crew_share": 0.5}})["crew_pay"] == pytest.approx(0)


def test_days_cost_what_their_area_and_season_cost():
    boats = {
        "effort": {"periods": [0.75, 0.25], "areas": {"near": 0.6, "far": 0.4}},
        "costs": {"per_day": {"near": 100, "far": [200, 400]}},
    }
    cod = {"initial_numbers": {"near": [1000, 500, 250]}, "recruitment": {"areas": {"near": 1}}}
    results = run(boats, periods=2, areas=["near", "far"], stocks={"cod": cod})
    assert results["operating_costs"] == pytest.approx(600 * 100 + 300 * 200 + 100 * 400)


@pytest.mark.parametrize(
    ("settings", "amount"),
    [
        ({"rate": 0.1}, 0.1 * REVENUE),
        ({"rate": 0.1, "of": "operating_costs"}, 0.1 * OPERATING),
        ({"rate": 0.1, "of": "day_costs"}, 0.1 * DAY_COSTS),
        ({"rate": 0.2, "of": "fuel"}, 100_000),
        ({"per_tonne": 5, "per_day": 7, "per_vessel": 900}, 5 * TONNES + 7000 + 9000),
    ],
)
@pytest.mark.parametrize(("rule", "sign"), [("tax", -1), ("subsidy", 1)])
def test_a_transfer_goes_between_fleet_and_treasury(rule, sign, settings, amount):
    year = first_year(BOATS, {"rule": rule, **settings})
    assert year["profit"] == pytest.approx(PROFIT)
    assert year["cash_flow"] == pytest.approx(PROFIT + sign * amount)
    assert year["treasury_cash_flow"] == pytest.approx(-sign * amount)
    assert year["society_cash_flow"] == pytest.approx(PROFIT)


def test_profit_is_taxed_after_fees_and_only_in_good_years():
    rules = (
        {"rule": "tax", "rate": 0.25, "of": "profit"},
        {"rule": "licence_fee", "per_vessel": 200},
    )
    results = run(earning({2010: 1000, 2011: -1000}), *rules, periods=4)
    assert results["taxes"][:2] == pytest.approx([2000 + 0.25 * 8000, 2000])


def test_management_cost_is_divided_within_each_country():
    others = {"more": fleet(country="DK", vessels=30), "swedes": fleet(country="SE")}
    by_country = run({"country": "DK"}, others=others, management_cost={"DK": 400, "SE": 70})
    assert by_country["treasury_cash_flow"][0] == pytest.approx([-100, -300, -70])
    in_all = run({"country": "DK"}, others=others, management_cost=500)
    assert in_all["management_cost"][0] == pytest.approx([100, 300, 100])


def test_the_books_balance_and_no_transfer_changes_the_account_of_society():
    """Prices and recruits are random, and vessels come and go in the same way in both regimes."""
    dynamics = {"investment": {"model": "given", "vessels": 1}}
    boats = BOATS | {"vessel_price": 5e5, "dynamics": dynamics, "price_factor": 0.9}
    buy_back = {"rule": "decommissioning", "share": 0.1}
    transfers = [
        buy_back | {"payment": 1e5, "crew_payment": 8000},
        {"rule": "intervention_price", "stock": "cod", "price": 2.1},
        {"rule": "licence_fee", "per_vessel": 3000},
        {"rule": "tax", "rate": 0.2, "of": "profit", "per_tonne": 10},
        {"rule": "tax", "rate": 0.05, "of": "investment"},
        {"rule": "subsidy", "rate": 0.3, "of": "investment"},
        {"rule": "subsidy", "rate": 0.2, "of": "fuel", "phase_in": 3},
    ]
    price = {"distribution": "lognormal", "mean": 2, "sigma": 0.3, "draw": "each_period"}
    scenario = small(
        periods=4,
        fuel_price=0.5,
        management_cost=1e5,
        stocks={"cod": {"price": price, "recruitment": {"sigma": 0.5}}},
        fleets={"boats": boats, "others": fleet(**BOATS, opportunity_cost=20000)},
        regimes={"without": {"rules": [buy_back]}, "with": {"rules": transfers}},
    )
    before, after = (outcome(scenario, regime, replicates=6) for regime in ("without", "with"))

    def gain(name):
        return after[name] - before[name]

    received = gain("cash_flow") + gain("crew_pay") + gain("crew_compensation")
    assert np.abs(received).min() > 0
    assert received == pytest.approx(-gain("treasury_cash_flow"))
    assert after["society_cash_flow"] == pytest.approx(before["society_cash_flow"])
    private = after["cash_flow"] + after["crew_pay"] + after["crew_compensation"]
    everyone = private + after["treasury_cash_flow"] - after["opportunity_cost"]
    assert everyone == pytest.approx(after["society_cash_flow"])


def kept_after(scenario, change):
    """The first year's accounts, with its only step changed just before they are kept."""
    recorder = Recorder(scenario.dimensions, 1)
    world = World(scenario.settings, Draws.central(), recorder)
    keep = world.accounts.keep
    world.accounts.keep = lambda step: (change(step), keep(step))
    world.run_year(2010, Regulations.unregulated(scenario.dimensions, 1))
    return {variable.name: values[0, 0] for variable, values in recorder.results().items()}


def test_fines_go_to_the_treasury_and_trades_to_other_fleets():
    def pay(step):
        step.charges["fines"] = np.array([[70.0, 0]])
        step.trades["quota"] = np.array([[500.0, -500]])

    year = kept_after(small(fleets={"boats": earning(0), "others": earning(0)}), pay)
    assert year["cash_flow"] == pytest.approx([-570, 500])
    assert year["treasury_cash_flow"] == pytest.approx([70, 0])
    assert year["society_cash_flow"] == pytest.approx([0, 0])


def test_fishing_outside_the_modelled_sea_brings_revenue_costs_and_jobs():
    def sail(step):
        step.plan.outside_days = np.array([[400.0]])
        step.plan.outside_revenue = np.array([[3e5]])

    year = kept_after(small(fleets={"boats": {"crew": 4, "costs": {"per_day": 100}}}), sail)
    assert year["revenue"] == pytest.approx(SALES + 3e5)
    assert year["operating_costs"] == pytest.approx(140_000)
    assert year["employment"] == pytest.approx(4 * 1400 / 200)


def test_the_margin_of_a_day_is_what_the_owner_keeps_of_it():
    margins = []

    def look(step):
        margins.append(step.prices.margin(step.catch.value_per_day, step.catch.landings_per_day))
        assert step.prices.day_cost == pytest.approx(900 + 200)

    boats = BOATS | {"other_revenue": {"per_day": 50}}
    year = kept_after(small(fleets={"boats": boats}, fuel_price=0.5), look)
    assert 1000 * margins[0].item() == pytest.approx(year["cash_flow"] + year["fixed_costs"])


def test_a_scenario_without_money_keeps_no_accounts_of_it():
    results = run(stocks={"cod": {"price": 0}})
    assert results["cash_flow"] == pytest.approx(0)
    assert not {"profit", "taxes", "society_cash_flow"} & results.keys()


@pytest.mark.parametrize(
    ("boats", "rule", "parts", "message"),
    [
        ({"costs": {"fuel_litres_per_day": 9}}, None, {}, "needs a `fuel_price`"),
        ({}, None, {"fuel_price": 1}, "has no effect until"),
        ({"costs": {"named": {"Ice water": {}}}}, None, {}, "Use only a to z"),
        ({"costs": {"named": {"management": {}}}}, None, {}, "Choose another name"),
        ({"costs": {"crew_share": 0.3, "deductions": ["ice"]}}, None, {}, 'no cost "ice"'),
        ({"costs": {"deductions": []}}, None, {}, "without a `crew_share`"),
        ({"opportunity_cost": 1}, None, {}, "needs the fleet's `crew`"),
        ({"country": "DK"}, None, {"management_cost": {"DE": 1}}, 'no country "DE"'),
        ({}, {"rule": "tax"}, {}, "needs `rate`"),
        ({}, {"rule": "tax", "rate": 15}, {}, "Write 15% as 0.15"),
        ({}, {"rule": "tax", "per_day": 1, "of": "profit"}, {}, "without a `rate`"),
        ({}, {"rule": "subsidy", "rate": 0.1, "of": "fuel"}, {}, '"fuel"'),
        ({}, {"rule": "subsidy", "rate": 0.1, "of": "profit"}, {}, '"profit"'),
        ({}, {"rule": "subsidy", "rate": 0.1, "of": "investment"}, {}, "`dynamics.investment`"),
        ({}, {"rule": "tax", "rate": 0.1}, {"stocks": {"cod": {"price": 0}}}, "prices or costs"),
    ],
)
def test_a_setting_that_cannot_be_obeyed_is_refused(boats, rule, parts, message):
    assert message in refused(boats, *([rule] if rule else []), **parts)
