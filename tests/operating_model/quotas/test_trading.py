import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from operating_model.quotas.simplex import maximise
from tests.operating_model.quotas.fisheries import caught, f_for, fishery, fleet, stock, tac
from tests.support import outcome

TRADING = {"rule": "quota_trading"}


def run(*arguments, **settings):
    return {name: values[0] for name, values in outcome(fishery(*arguments, **settings)).items()}


def cheap_and_dear(**catchability):
    return {
        "cheap": fleet(costs={"per_day": 200}, **catchability),
        "dear": fleet(costs={"per_day": 1000}, **catchability),
    }


@given(st.integers(0, 10_000))
def test_the_simplex_agrees_with_scipy(seed):
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, 7, 2)
    uses = np.vstack(
        [random.random((rows, columns)) * (random.random((rows, columns)) < 0.7), np.ones(columns)]
    )
    gains, limits = random.normal(size=columns), random.random(rows + 1) + 0.01
    amounts, prices = maximise(gains[None], uses[None], limits[None])
    reference = linprog(-gains, uses, limits)
    assert amounts[0] == approx(reference.x, abs=1e-8)
    assert prices[0] == approx(-reference.ineqlin.marginals, abs=1e-8)


def test_quota_goes_to_the_more_profitable_fleet_at_the_margin_of_the_last_one():
    year = run(cheap_and_dear(cod=1e-4), [tac("cod", 2500), TRADING])
    days = f_for(2500) / 1e-4
    assert year["effort"][0, :, 0] == approx([2000, days - 2000], rel=1e-4)
    tonnes_a_day = 2500 / days
    assert year["quota_price"][0, 0] == approx(2 - 1000 / (1000 * tonnes_a_day), rel=1e-4)
    bought = 2000 * tonnes_a_day - 1250
    assert year["quota_bought"][0, 0] == approx([bought, -bought], rel=1e-4)
    paid = bought * 1000 * year["quota_price"][0, 0]
    assert year["quota_payments"][0] == approx([paid, -paid], rel=1e-4)


def test_quota_that_does_not_bind_has_no_price():
    year = run(cheap_and_dear(cod=1e-4), [tac("cod", 9000), TRADING], periods=4)
    assert not year["quota_price"].any()
    assert not year["quota_payments"].any()


@pytest.mark.parametrize(("packages", "periods"), [(False, 1), (False, 4), (True, 1)])
@given(st.integers(0, 10_000))
def test_trading_creates_no_quota_and_no_money_and_lowers_no_total_profit(packages, periods, seed):
    random = np.random.default_rng(seed)
    fleets = {
        f"f{number}": fleet(
            cod=random.uniform(2e-5, 2e-4),
            plaice=random.uniform(2e-5, 2e-4),
            costs={"per_day": random.uniform(0, 1500), "crew_share": random.uniform(0, 0.4)},
        )
        for number in range(3)
    }
    tacs = random.uniform(300, 4000, 2)
    rules = [tac("cod", tacs[0]), tac("plaice", tacs[1])]
    fixed = run(fleets, rules, periods=periods)
    traded = run(fleets, [*rules, TRADING | {"packages": packages}], periods=periods)
    assert traded["quota_bought"][0].sum(axis=1) == approx(0, abs=1e-6)
    assert traded["quota_payments"].sum() == approx(0, abs=1e-3)
    assert (traded["landings"][0].sum(axis=1) <= tacs * (1 + 1e-5)).all()
    assert traded["cash_flow"].sum() >= fixed["cash_flow"].sum() - 1e-5 * fixed["revenue"].sum()


def test_packages_hold_the_stocks_in_the_proportions_of_their_tacs():
    fleets = cheap_and_dear(cod=1e-4, plaice=2e-4)
    rules = [tac("cod", 1000), tac("plaice", 3000), TRADING | {"packages": True}]
    bought = run(fleets, rules)["quota_bought"][0]
    assert bought[:, 0] == approx([500, 1500], rel=1e-4)


def test_a_lease_is_paid_every_year_and_a_sale_once():
    def payments(**settings):
        rules = [tac("cod", 500), TRADING | settings]
        return run(cheap_and_dear(cod=1e-4), rules, years=3)["quota_payments"][:, 0]

    lease, sale = payments(), payments(transfer="sale", interest=0.25)
    assert (lease > 0).all()
    assert sale == approx([5 * lease[0], 0, 0], abs=1)


def deemed(per_kg):
    return {"rule": "deemed_value", "stock": "cod", "per_kg": per_kg}


@pytest.mark.parametrize("packages", [False, True])
def test_nobody_pays_more_for_quota_than_the_deemed_value(packages):
    rules = [tac("cod", 500), deemed(0.2), TRADING | {"packages": packages}]
    year = run(cheap_and_dear(cod=1e-4), rules)
    assert year["quota_price"][0, 0] == approx(0.2, rel=1e-5)
    assert year["effort"][0, :, 0] == approx([1000, 1000])


def test_a_fleet_that_cannot_pay_the_deemed_value_sells_its_quota_at_it():
    year = run(cheap_and_dear(cod=1e-4), [tac("cod", 500), deemed(1.5), TRADING])
    assert year["quota_price"][0, 0] == approx(1.5)
    assert year["landings"][0, 0] == approx([caught(0.1), 0], abs=1e-3)
    assert year["quota_bought"][0, 0] == approx([250, -250])


@pytest.mark.parametrize(
    ("compliance", "rules"),
    [
        ({}, [{"rule": "banking_and_borrowing", "stock": "cod"}]),
        ({"stop_at": "last", "over_quota": "land"}, [tac("plaice", 9000)]),
        ({"response": "stop_when_taken"}, []),
    ],
)
def test_a_fleet_that_leases_out_all_its_quota_stops(compliance, rules):
    fleets = cheap_and_dear(cod=1e-4, plaice=1e-9)
    fleets["dear"]["compliance"] = compliance
    year = run(fleets, [tac("cod", 500), *rules, TRADING | {"stocks": "cod"}], periods=2)
    assert year["quota_bought"][0, 0] == approx([250, -250], rel=1e-6)
    assert year["effort"][0, 1, 0] == approx(0, abs=1e-4)


def test_a_fleet_that_fishes_until_its_quota_is_gone_keeps_what_it_needs_later():
    fleets = cheap_and_dear(cod=1e-4)
    fleets["cheap"]["compliance"] = {"response": "stop_when_taken"}
    year = run(fleets, [tac("cod", 2000), TRADING], periods=4)
    assert year["effort"][0, 0, 0] == approx(1000)


@pytest.mark.parametrize("packages", [False, True])
@pytest.mark.parametrize("difference", [0, 1e-10, -1e-10])
def test_fleets_that_earn_alike_do_not_trade(packages, difference):
    fleets = {
        "a": fleet(cod=1e-4, plaice=1e-4, costs={"per_day": 500}),
        "b": fleet(days=3000, cod=1e-4, plaice=1e-4, costs={"per_day": 500 * (1 + difference)}),
    }
    rules = [tac("cod", 2000), tac("plaice", 2000), TRADING | {"packages": packages}]
    year = run(fleets, rules, periods=2)
    assert year["quota_bought"][0] == approx(np.zeros((2, 2)), abs=0.5)
    assert year["quota_price"][0, 0] == approx(year["quota_price"][0, 1], rel=1e-4)


def test_buyers_that_earn_alike_share_what_is_sold():
    fleets = cheap_and_dear(cod=1e-4)
    fleets["twin"] = fleets["cheap"]
    bought = run(fleets, [tac("cod", 900), TRADING])["quota_bought"][0, 0]
    assert bought == approx([150, -300, 150], rel=1e-6)


@given(st.integers(0, 10_000))
def test_ties_are_broken_without_leaving_the_optimum_or_heeding_the_order(seed):
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, 6, 2)
    uses = np.vstack([random.integers(0, 3, (rows, columns)) / 2, np.ones(columns)])
    gains, limits = random.integers(-1, 3, columns) * 1.0, random.integers(0, 3, rows + 1) / 2
    nearest = random.random(columns)
    (amounts,), (prices,) = maximise(gains[None], uses[None], limits[None], nearest[None])
    best = -linprog(-gains, uses, limits).fun
    assert (uses @ amounts <= limits + 1e-7).all()
    assert (gains @ amounts, limits @ prices) == approx((best, best), abs=1e-4)
    turned = maximise(*(np.flip(part)[None] for part in (gains, uses, limits, nearest)))
    assert turned[0][0, ::-1] == approx(amounts, abs=1e-5)
    assert turned[1][0, ::-1] == approx(prices, abs=1e-5)


def test_a_fleet_buys_only_what_its_cap_on_days_lets_it_catch():
    halves = {"west": 0.5, "east": 0.5}
    fleets = cheap_and_dear(cod=1e-4, areas=halves)
    cap = {"rule": "days_at_sea", "days": 60, "areas": "west", "fleets": "cheap"}
    stocks = {"cod": stock(areas={"west": 1})}
    year = run(fleets, [tac("cod", 900), cap, TRADING], stocks, areas=list(halves))
    assert year["effort"][0, :, 0] == approx([600, f_for(900) / 1e-4 - 600], rel=1e-4)
