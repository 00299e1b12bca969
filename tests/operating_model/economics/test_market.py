import numpy as np
import pytest

from tests.money import CAUGHT, SALES, TONNES, fleet, refused, run
from tests.support import outcome, small


def mean_price(results):
    return results["revenue"] / results["landings"].reshape(results["revenue"].shape) / 1000


def test_each_age_fetches_its_own_price():
    assert run(stocks={"cod": {"price": [1, 2, 5]}})["revenue"][0] == pytest.approx(8e6 * CAUGHT)


def test_the_price_follows_last_years_landings():
    results = run(stocks={"cod": {"price_flexibility": {"exponent": -0.5, "landings": 1000}}})
    landings = results["landings"].ravel()
    assert mean_price(results) == pytest.approx([2, *2 * np.sqrt(1000 / landings[:-1])])


def test_the_price_stays_finite_after_a_year_without_landings():
    flexible = {"cod": {"price_flexibility": {"exponent": -0.2, "landings": 1000}}}
    results = run({"effort": {"days": {2010: 0, 2011: 1000}}}, stocks=flexible)
    assert results["revenue"][1] == pytest.approx(3 * 2000 * results["landings"][1].item())


def test_fuel_has_a_trend_and_a_season():
    price = {"value": [0.4, 0.6], "change_per_year": 0.1}
    boats = {"effort": {"periods": [0.25, 0.75]}, "costs": {"fuel_litres_per_day": 10}}
    assert run(boats, periods=2, fuel_price=price)["fuel_cost"][:3] == pytest.approx(
        [5500, 6500, 7500]
    )


def test_price_residuals_have_the_stated_spread_and_memory():
    residuals = {"distribution": "lognormal", "mean": 1, "sigma": 0.2, "draw": "yearly"}
    price = {"value": 2, "times": residuals | {"autocorrelation": 0.6}}
    prices = mean_price(outcome(small(stocks={"cod": {"price": price}}), replicates=2000))
    logs = np.log(prices[:, :, 0])
    assert prices.mean() == pytest.approx(2, rel=0.02)
    assert logs.std() == pytest.approx(0.2, rel=0.05)
    assert np.corrcoef(logs[:, 2], logs[:, 3])[0, 1] == pytest.approx(0.6, abs=0.05)


HARBOURS = {
    "ports": {"Hel": {"market": "export"}, "Nexo": {}},
    "markets": {"export": {"price_factor": {2010: 1.5, 2011: 2}}},
    "others": {
        "both": fleet(ports=["Hel", "Nexo"], vessels=20, crew=2),
        "careful": fleet(ports="Nexo", price_factor=1.1),
    },
}


def test_fleets_get_the_prices_of_their_ports_markets():
    prices = mean_price(run({"ports": "Hel"}, **HARBOURS))
    assert prices[:2] == pytest.approx(np.array([[3, 2.5, 2.2], [4, 3, 2.2]]))


def test_port_activity_follows_the_fleets_based_there():
    year = {name: values[0] for name, values in run({"ports": "Hel"}, **HARBOURS).items()}
    tonnes = year["landings"][0, 0]
    assert year["port_vessels"] == pytest.approx([20, 20])
    assert year["port_landings"] == pytest.approx([1.5 * tonnes, 1.5 * tonnes])
    assert year["port_revenue"] == pytest.approx([4250 * tonnes, 3450 * tonnes])
    assert year["port_employment"] == pytest.approx([5, 5])


def floor(price, **settings):
    return {"rule": "intervention_price", "stock": "cod", "price": price, **settings}


def test_the_floor_lifts_only_the_ages_that_fetch_less():
    results = run({}, floor([2.5, 2.1, 1]), periods=3)
    support = (0.5 + 0.1) * 1e6 * CAUGHT
    assert results["price_support"][0] == pytest.approx(support)
    assert results["revenue"][0] == pytest.approx(SALES + support)
    assert results["treasury_cash_flow"][0] == pytest.approx(-support)
    assert results["society_cash_flow"][0] == pytest.approx(SALES)


def test_the_highest_floor_holds_for_the_price_that_each_fleet_gets():
    others = {"poor": fleet(price_factor=0.5), "rich": fleet(price_factor=2)}
    results = run({}, floor(1.5), floor(3, fleets=["boats", "rich"]), others=others)
    assert mean_price(results)[0] == pytest.approx([3, 1.5, 4])


def test_discards_get_no_support():
    boats = {"riggings": {"net": {"catches": {"cod": {"discards": [1, 0, 0]}}}}}
    assert run(boats, floor(3))["price_support"][0] == pytest.approx(1000 * TONNES * 2 / 3)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"ports": {"Hel": {"market": "export"}}}, 'no market "export"'),
        ({"markets": {"export": {"price_factor": 2}}}, "has no sellers"),
        ({"stocks": {"cod": {"price_flexibility": {"exponent": 0.2, "landings": 9}}}}, "above 0"),
    ],
)
def test_a_market_that_cannot_work_is_refused(parts, message):
    assert message in refused(**parts)


def test_a_rigging_may_get_its_own_price():
    line = {"price_factor": 1.5, "catches": {"cod": {"catchability": 5e-4}}}
    revenue = run({"price_factor": 2, "riggings": {"line": line}})["revenue"][0]
    assert revenue == pytest.approx(2 * 1.25 * SALES)
