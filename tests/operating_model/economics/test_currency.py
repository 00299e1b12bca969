"""A fishery with every kind of money in it, in other currencies and with uncertain sums."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from mse.simulation import simulate
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import MONEY
from tests.support import outcome, small


def fishery(money, per_money):
    """`money` writes each sum of money, and `per_money` each coefficient of one."""

    def utility(choice, **more):
        return {"model": "random_utility", "choice": choice, **more}

    def owners(constant, **more):
        return {"model": "random_utility", "constant": constant, **more}

    practices = {"nothing": 0.2, "undersized": 0.4, "high_grading": 0.4, "least_price": money(1.7)}
    outside = {"share": 0.1, "revenue_per_day": money(2500)}
    trawlers = {
        "crew": 4,
        "ports": "Northhaven",
        "opportunity_cost": money(30_000),
        "vessel_price": money(600_000),
        "other_revenue": {"per_day": money(50), "per_vessel": money(1000)},
        "costs": {
            "per_day": money(900),
            "per_vessel": money(40_000),
            "per_tonne": money(30),
            "wages_per_day": money(60),
            "fuel_litres_per_day": 300,
            "named": {"ice": {"per_tonne": money(8)}},
        },
        "behaviour": [
            utility("area", returns="cash_flow", outside=outside),
            utility("rigging", unit=money(3000)),
            utility("discards", practices=practices),
        ],
        "compliance": {"infringement": 0.1},
        "dynamics": {
            "investment": owners(-4, profitability=5, vessel_price=per_money(-1e-7)),
            "withdrawal": owners(-3, cash_flow=per_money(-1e-5), revenue=per_money(-1e-6)),
            "decommissioning": owners(-3, payment=per_money(1e-5)),
            "debt": {"limit": money(5000), "initial_reserves": money(2000), "interest": 0.05},
            "switching": {"to": "netters", "cost": money(20_000)},
        },
    }
    netters = {
        "vessel_price": money(90_000),
        "costs": {"per_day": money(150), "per_vessel": money(9000)},
        "behaviour": [
            {"model": "last_years_returns", "choice": "area"},
            {"model": "yearly_plan", "flexibility": 0.3},
        ],
        "riggings": {
            "gillnet": {"catches": {"cod": {"discards": {"model": "low_price", "below": money(1)}}}}
        },
        "dynamics": {
            "investment": {"model": "threshold"},
            "withdrawal": {"model": "threshold", "cash_flow": money(9000)},
            "decommissioning": {"model": "threshold"},
            "added_gear": {"to": "trawlers", "cost": money(5000)},
        },
    }
    tacs = [{"rule": "fixed_tac", "stock": stock, "tonnes": 3000} for stock in ("cod", "plaice")]
    levies = [
        {"rule": "tax", "per_tonne": money(20), "per_day": money(10), "rate": 0.2, "of": "profit"},
        {"rule": "subsidy", "rate": 0.3, "of": "investment", "per_vessel": money(500)},
        {"rule": "licence_fee", "per_vessel": money(800)},
        {"rule": "intervention_price", "stock": "cod", "price": money(2)},
        {"rule": "intervention_price", "stock": "plaice", "price": money(2.5)},
        {
            "rule": "decommissioning",
            "voluntary": True,
            "payment": money(1e5),
            "crew_payment": money(900),
        },
        {
            "rule": "closure",
            "areas": "deep",
            "from": "1 April",
            "to": "30 June",
            "fine": money(700),
        },
        {"rule": "deemed_value", "stock": "cod", "per_kg": money(0.5)},
    ]
    regimes = {
        "open": {"rules": [*tacs, *levies]},
        "closure_lost": {"rules": [*tacs, {"rule": "quota_trading"}]},
        "landing_size": {"rules": [*tacs, {"rule": "quota_trading", "packages": True}]},
    }
    flexibility = {"exponent": -0.2, "landings": 9000}
    return mse.load(
        {
            "extends": "shelf-and-deep",
            "years": {"last": 2013},
            "fuel_price": money(0.6),
            "management_cost": money(2e5),
            "markets": {"export": {"price_factor": 1.1}},
            "ports": {"Northhaven": {"market": "export"}},
            "stocks": {
                "cod": {"price": money(1.6), "price_flexibility": flexibility},
                "plaice": {"price": money(1.9)},
            },
            "fleets": {"trawlers": trawlers, "netters": netters},
            "regimes": regimes,
        }
    )


def in_currency(scale):
    return fishery(lambda amount: amount * scale, lambda coefficient: coefficient / scale)


@pytest.mark.parametrize("regime", ["open", "closure_lost", "landing_size"])
def test_the_scale_of_money_changes_nothing_else(regime):
    usual = simulate(in_currency(1), regime, Draws(1, range(2)))
    for scale in (1e-6, 1e6):
        for variable, values in simulate(in_currency(scale), regime, Draws(1, range(2))).items():
            expected = usual[variable] * (scale if MONEY in variable.units else 1)
            rounding = 1e-7 * np.nan_to_num(np.abs(expected)).max()
            assert_allclose(values, expected, rtol=1e-6, atol=rounding, err_msg=variable.name)


@pytest.mark.parametrize("part", range(5))
def test_sums_of_money_may_differ_between_replicates_while_others_do_not(part):
    turns = itertools.count()

    def sometimes_random(amount):
        random = {"distribution": "lognormal", "mean": amount, "sigma": 0.1}
        return random if next(turns) % 5 == part else amount

    scenario = fishery(sometimes_random, float)
    together, alone = outcome(scenario, replicates=3), outcome(scenario, replicates=[2])
    for name in ("revenue", "cash_flow", "price_support", "vessels"):
        assert_allclose(together[name][2], alone[name][0], err_msg=name)


def test_owners_invest_by_profitability_when_a_vessel_costs_less_than_one():
    investment = {"model": "random_utility", "constant": -4, "profitability": 0.5}
    changes = {"fleets.boats.vessel_price": 0.2, "fleets.boats.dynamics.investment": investment}
    found = outcome(small(changes | {"stocks.cod.price": 1e-6}))
    utility = -4 + 0.5 * found["revenue"][0, 0, 0] / 10 / 0.2
    assert found["vessels"][0, 1, 0] == pytest.approx(10 + 10 / (1 + np.exp(-utility)))


@pytest.mark.parametrize(("stock", "price"), [("cod", 1.6), ("plaice", 1.9)])
def test_a_price_floor_on_one_of_two_stocks_with_different_ages(stock, price):
    floor = {"rule": "intervention_price", "stock": stock, "price": 2.5}
    scenario = mse.load("shelf-and-deep", {"regimes.open.rules": [floor], "years.last": 2011})
    found = outcome(scenario)
    landed = found["landings"][:, :, scenario.dimensions.stocks.index(stock)]
    assert_allclose(found["price_support"], 1000 * (2.5 - price) * landed)
