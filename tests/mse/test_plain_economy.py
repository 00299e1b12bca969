"""A whole run against Sparre (2008), Annex C, written again in plain Python."""

import math
from collections import defaultdict

from numpy.testing import assert_allclose

import mse
from tests.support import small

YEARS, MANAGED_FROM, BUY_BACK = range(2010, 2022), 2013, 2016
SEASON, PRICE, WEIGHT = [0.5, 0.3, 0.02, 0.18], [1, 2, 3], [1, 2, 4]
FUEL = {2010: 0.4, 2015: 2.5, 2019: 0.4}
RATES = {"fleets": 0.08, "treasury": 0.02, "society": 0.04}
ACCOUNTS = {"npv": "cash_flow", "treasury_npv": "treasury_cash_flow"}
ACCOUNTS |= {"society_npv": "society_cash_flow"}

BOATS = {
    "crew": 3,
    "opportunity_cost": 15000,
    "vessel_price": 5e5,
    "effort": {"periods": SEASON},
    "max_days": 250,
    "other_revenue": {"per_day": 50},
    "costs": {
        "per_day": 200,
        "per_tonne": 30,
        "of_value": 0.04,
        "per_vessel": 40000,
        "fuel_litres_per_day": 900,
        "wages_per_day": 60,
        "crew_share": 0.3,
        "deductions": ["fuel", "value_costs"],
    },
    "dynamics": {
        "withdrawal": {"model": "threshold", "share": 0.1},
        "attrition": {"model": "given", "share": 0.03},
        "investment": {"model": "random_utility", "constant": -3, "cash_flow": 2e-5, "years": 2},
    },
}
RULES = [
    {"rule": "tax", "rate": 0.05},
    {"rule": "tax", "rate": 0.2, "of": "profit"},
    {"rule": "licence_fee", "per_vessel": 2000},
    {"rule": "subsidy", "rate": 0.1, "of": "fuel"},
    {"rule": "subsidy", "rate": 0.25, "of": "investment"},
    {"rule": "intervention_price", "stock": "cod", "price": 1.5},
    {"rule": "decommissioning", "share": 0.2, "period": 3, "payment": 2e5, "crew_payment": 5000}
    | {"during": {"first": BUY_BACK, "last": BUY_BACK}},
]


def entry_and_exit(vessels, earned):
    """The vessels that stay at New Year and those that are built, from past cash flow."""
    if len(earned) > 1 and max(earned[-2:]) < 0:
        vessels *= 0.9
    vessels *= 0.97
    if not earned:
        return vessels, 0
    mean = (earned[-1] + 0.7 * earned[-2]) / 1.7 if len(earned) > 1 else earned[-1]
    return vessels, vessels / (1 + math.exp(3 - 2e-5 * mean))


def quarter(days, vessels, caught, prices, fuel_price, managed):
    """One period's lines of the accounts, from the tonnes caught at each age."""
    sales = 1000 * sum(c * p for c, p in zip(caught, prices, strict=True)) + 50 * days
    support = 1000 * sum(c * max(1.5 - p, 0) for c, p in zip(caught, prices, strict=True)) * managed
    fuel = 900 * fuel_price * days
    costs = 200 * days + fuel + 30 * sum(caught) + 0.04 * sales + 40000 * vessels / 4
    pay = 60 * days + 0.3 * max(sales + support - fuel - 0.04 * sales, 0)
    levies = (0.05 * sales + 2000 * vessels / 4 - 0.1 * fuel) * managed
    return {
        "landings": sum(caught),
        "vessels": vessels / 4,
        "employment": 3 * days / 250,
        "revenue": sales + support,
        "cash_flow": sales + support - costs - pay - levies,
        "treasury_cash_flow": levies - support - 1e5 / 4,
        "society_cash_flow": sales - costs - 15000 * 3 * vessels / 4 - 1e5 / 4,
    }


def plain_run():
    numbers, vessels, earned, years = [1000, 500, 250], 10, [], []
    for year in YEARS:
        books, managed, bought = defaultdict(float), year >= MANAGED_FROM, 0
        supply = (years[-1]["landings"] / 1200) ** -0.3 if years else 1
        prices = [price * supply for price in PRICE]
        fuel_price = FUEL[max(since for since in FUEL if since <= year)]
        vessels, built = entry_and_exit(vessels, earned)
        vessels += built
        for period, share in enumerate(SEASON, start=1):
            if (year, period) == (BUY_BACK, 3):
                bought, vessels = 0.2 * vessels, 0.8 * vessels
            days = 100 * vessels * share
            fishing, total = 5e-4 * days, 5e-4 * days + 0.2 / 4
            dying = [n * (1 - math.exp(-total)) for n in numbers]
            caught = [d * w * fishing / total for d, w in zip(dying, WEIGHT, strict=True)]
            numbers = [n * math.exp(-total) for n in numbers]
            for line, amount in quarter(days, vessels, caught, prices, fuel_price, managed).items():
                books[line] += amount
        numbers = [1000, numbers[0], numbers[1] + numbers[2]]
        tax = 0.2 * max(books["cash_flow"], 0) * managed
        earned.append((books["cash_flow"] - tax) / books["vessels"])
        transfers = 0.25 * 5e5 * built * managed + 2e5 * bought - tax
        books["cash_flow"] += transfers - 5e5 * built
        books["treasury_cash_flow"] -= transfers + 5000 * 3 * bought
        books["society_cash_flow"] -= 5e5 * built
        years.append(books)
    return {line: [books[line] for books in years] for line in years[0]}


def test_accounts_vessels_and_present_values_are_those_of_the_plain_loop():
    scenario = small(
        years={"last": YEARS[-1], "managed_from": MANAGED_FROM},
        periods=4,
        fuel_price=FUEL,
        management_cost=1e5,
        discount_rates=RATES,
        stocks={"cod": {"price": PRICE, "price_flexibility": {"exponent": -0.3, "landings": 1200}}},
        fleets={"boats": BOATS},
        regimes={"it": {"rules": RULES}},
    )
    results, plain = mse.run(scenario, deterministic=True, progress=False), plain_run()
    assert results.data["vessels_withdrawn"].values.any()
    for line, values in plain.items():
        assert_allclose(results.data[line].values.ravel(), values, rtol=1e-6, err_msg=line)
    for (name, line), rate in zip(ACCOUNTS.items(), RATES.values(), strict=True):
        table = results.measures([name])
        assert set(table["first_year"]) == {2010, 2013, 2016, 2019}
        for row in table.itertuples():
            flows = plain[line][YEARS.index(row.first_year) : YEARS.index(row.last_year) + 1]
            expected = sum(flow / (1 + rate) ** years for years, flow in enumerate(flows))
            assert_allclose(row.value, expected, rtol=1e-5)
