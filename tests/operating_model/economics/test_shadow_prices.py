"""Shadow prices change society's account, and no other."""

from pytest import approx

from tests.money import refused, run

BOATS = {
    "costs": {"per_day": 100, "fuel_litres_per_day": 400, "named": {"ice": {"per_day": 50}}},
    "vessel_price": 1e5,
    "dynamics": {"investment": {"model": "given", "share": 0.1}},
}
WORLD = {"fuel_price": 0.5, "management_cost": 1e4}


def test_society_counts_costs_and_capital_at_their_shadow_prices():
    prices = {"costs": {"fuel": 1.5}, "capital": 0.8, "management": 2}
    paid, priced = run(BOATS, **WORLD), run(BOATS, **WORLD, shadow_prices=prices)
    days, built = priced["effort"][:, 0, 0], priced["vessels_built"]
    assert built.any()
    assert priced["shadow_adjustment"] == approx(100 * days - 2e4 * built + 1e4)
    used_up = (100 + 300 + 50) * days + 8e4 * built + 2e4
    assert priced["society_cash_flow"] == approx(priced["revenue"] - used_up)
    for account in ("cash_flow", "treasury_cash_flow"):
        assert (priced[account] == paid[account]).all()


def test_a_shadow_price_of_what_nobody_buys_is_refused():
    assert 'Did you mean "fuel"' in refused(BOATS, **WORLD, shadow_prices={"costs": {"feul": 2}})
    assert "has no effect until" in refused(shadow_prices={"capital": 2})
