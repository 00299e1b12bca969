from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from management_model.catch import HIGHEST_F
from management_model.forecast import AgeForecast
from tests.support import PUBLIC_DATA, needs_public_data, outcome

PROJECTION = PUBLIC_DATA / "plaice" / "projection"


def forecast(**changes):
    values = {
        "numbers": [1000, 500, 250],
        "recruits": 800,
        "latest_fbar": 0.5,
        "pattern": [0.2, 1, 1],
        "natural_mortality": [0.3, 0.2, 0.2],
        "weight": [1, 2, 4],
        "maturity": [0, 0.5, 1],
        "f_before_spawning": [0, 0, 0],
        "m_before_spawning": [0, 0, 0],
        "landed_weight": [0, 2, 4],
        "caught_weight": [1, 2, 4],
    }
    return AgeForecast(**{k: np.array([v], dtype=float) for k, v in (values | changes).items()})


def test_a_year_by_hand():
    stock, landed = forecast(), 2000 * 0.5 / 0.7 * (1 - np.exp(-0.7))
    assert_allclose([stock.ssb, stock.biomass], [[1500], [3000]])
    assert_allclose(stock.landings(0.5), landed)
    assert_allclose(stock.catch(0.5), landed + 1000 * 0.1 / 0.4 * (1 - np.exp(-0.4)))
    assert_allclose(stock.after(0.5).numbers, [[800, 1000 * np.exp(-0.4), 750 * np.exp(-0.7)]])


def test_mortality_before_spawning_lowers_the_ssb():
    stock = forecast(f_before_spawning=[0.4] * 3, m_before_spawning=[0.5] * 3)
    assert_allclose(stock.ssb, 1500 * np.exp(-0.3))


@pytest.mark.parametrize("fbar", [0, 1e-6, 0.3, 4])
def test_each_inverse_gives_back_the_f(fbar):
    stock = forecast(m_before_spawning=[0.5] * 3)
    assert_allclose(stock.fbar_for_landings(stock.landings(fbar)), fbar, rtol=1e-8)
    assert_allclose(stock.fbar_for_catch(stock.catch(fbar)), fbar, rtol=1e-8)
    early = forecast(f_before_spawning=[0.4] * 3, maturity=[0.1, 0.5, 1])
    for state in (stock, early):
        assert_allclose(state.fbar_for_next_ssb(state.after(fbar).ssb), fbar, atol=1e-8)


def test_targets_out_of_reach_give_the_nearest_f():
    assert forecast().fbar_for_landings(1e6) == HIGHEST_F
    assert forecast().fbar_for_next_ssb(1e6) == 0
    assert forecast(numbers=[0, 0, 0]).fbar_for_landings(100) == 0


@pytest.fixture
def plaice():
    inputs = pd.read_csv(PROJECTION / "inputs.csv", index_col="age")
    return inputs.assign(pattern=inputs["selectivity"] / inputs.loc[2:6, "selectivity"].mean())


def flr(name):
    return pd.read_csv(PROJECTION / f"{name}.csv", index_col="year")


@needs_public_data
@pytest.mark.parametrize("name", ["constant_f", "constant_catch"])
def test_the_forecast_agrees_with_flr(plaice, name):
    landed = plaice["landed_fraction"] * plaice["landings_weight"]
    stock = forecast(
        numbers=plaice["numbers_2018"],
        pattern=plaice["pattern"],
        natural_mortality=plaice["natural_mortality"],
        weight=plaice["stock_weight"],
        maturity=plaice["maturity"],
        f_before_spawning=[0] * 10,
        m_before_spawning=[0] * 10,
        landed_weight=landed,
        caught_weight=landed + (1 - plaice["landed_fraction"]) * plaice["discards_weight"],
    )
    rows = []
    for _ in flr(name).index:
        fbar = np.full(1, 0.25) if name == "constant_f" else stock.fbar_for_catch(120_000)
        rows.append([stock.numbers[:, 0], stock.ssb, fbar, stock.catch(fbar), stock.landings(fbar)])
        stock = replace(stock, recruits=1.2e6 * stock.ssb / (80_000 + stock.ssb)).after(fbar)
    expected = flr(name)[["rec", "ssb", "fbar", "catch", "landings"]]
    assert_allclose(np.squeeze(rows), expected, rtol=1e-5)


@needs_public_data
@pytest.mark.parametrize(
    ("name", "rules"),
    [
        ("constant_f", []),
        (
            "constant_catch",
            [
                {"rule": "landing_obligation", "stock": "plaice"},
                {"rule": "fixed_tac", "stock": "plaice", "tonnes": 120_000},
            ],
        ),
    ],
)
def test_the_operating_model_agrees_with_flr(plaice, name, rules):
    kept = ("natural_mortality", "maturity", "landings_weight", "discards_weight")
    stock = {key: list(plaice[key]) for key in kept} | {
        "ages": {"first": 1, "last": 10},
        "weight": list(plaice["stock_weight"]),
        "initial_numbers": list(plaice["numbers_2018"]),
        "recruitment": {"model": "beverton_holt", "a": 1.2e6 / 80_000, "b": 1 / 80_000},
        "fbar_ages": {"first": 2, "last": 6},
    }
    catch = {
        "catchability": 0.25e-3 * plaice["pattern"].max(),
        "selectivity": list(plaice["selectivity"]),
        "discards": list(1 - plaice["landed_fraction"]),
    }
    fleet = {"vessels": 10, "max_days": 300, "effort": {"days": 1000}}
    scenario = {
        "years": {"first": 2018, "last": 2037},
        "stocks": {"plaice": stock},
        "fleets": {"all": fleet | {"riggings": {"beam": {"catches": {"plaice": catch}}}}},
        "regimes": {name: {"rules": rules}},
    }
    result = outcome(mse.load(scenario))
    found = [result[key].ravel() for key in ("recruits", "ssb", "fbar", "landings", "discards")]
    expected = flr(name)[["rec", "ssb", "fbar", "landings", "discards"]]
    assert_allclose(np.transpose(found), expected, rtol=1e-5)
