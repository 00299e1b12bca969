"""A plus group that grows with its mean age, against the same stock with many more ages."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from mse.running.checks import warn_of_likely_mistakes
from tests.support import outcome

MEAN_AGE = {"stocks.cod.growth.plus_group": "mean_age"}


def stock(last, changes=None, days=9000):
    """It starts steady at a Z of 0.4, whatever its last age."""
    numbers = 1e4 * np.exp(-0.4 * np.arange(last))
    numbers[-1] /= -np.expm1(-0.4)
    cod = {
        "ages": {"first": 1, "last": last},
        "growth": {"linf": 110, "k": 0.15},
        "length_weight": {"a": 1e-5},
        "maturity": {"l50": 45, "l75": 50},
        "natural_mortality": 0.15,
        "initial_numbers": numbers.tolist(),
        "recruitment": {"model": "constant", "mean": 1e4},
    }
    catch = {"catchability": 1e-5, "selectivity": {"shape": "logistic", "l50": 38, "range": 8}}
    fleet = {
        "vessels": 300,
        "effort": {"days": days},
        "riggings": {"net": {"catches": {"cod": catch}}},
    }
    content = {"years": {"first": 2010, "last": 2090}, "stocks": {"cod": cod}}
    return mse.load(content | {"fleets": {"boats": fleet}}, changes)


def test_by_default_it_keeps_the_size_of_its_first_age():
    assert outcome(stock(8))["ssb"][0, -1, 0] == pytest.approx(81563, abs=1)


@pytest.mark.parametrize("exponent", [3, 3.2])
@pytest.mark.parametrize("days", [0, 9000, 40000])
def test_few_ages_give_the_totals_of_many(days, exponent):
    changes = {"stocks.cod.length_weight.b": exponent}
    few, many = outcome(stock(8, changes | MEAN_AGE, days)), outcome(stock(60, changes, days))
    for name in ("ssb", "biomass", "landings"):
        assert_allclose(few[name][0, [0, -1]], many[name][0, [0, -1]], rtol=1e-3)
        assert_allclose(few[name], many[name], rtol=0.02)


def test_selectivity_follows_its_mean_length():
    key = "fleets.boats.riggings.net.catches.cod.selectivity"
    changes = MEAN_AGE | {key: {"shape": "logistic", "l50": 85, "range": 20}, "detail": ["age"]}
    years = 1 / np.expm1(0.4)
    length = 110 - 110 * np.exp(-0.15 * 8.5) / (1 + years * (1 - np.exp(-0.15)))
    found = outcome(stock(8, changes))["fishing_mortality"][0, 0, 0, -1]
    assert found == pytest.approx(0.09 / (1 + 3 ** ((85 - length) / 10)))


def test_each_replicate_has_its_own_mean_age():
    scenario = stock(8, MEAN_AGE | {"stocks.cod.recruitment.sigma": 0.8, "years.last": 2030})
    together, alone = outcome(scenario, replicates=3), outcome(scenario, replicates=[2])
    assert_allclose(together["ssb"][2], alone["ssb"][0], rtol=1e-12)


def test_a_choice_that_matters_is_warned_of_until_it_is_made():
    with pytest.warns(UserWarning, match=r"stocks.cod.growth .* SSB would differ by \+3\d%"):
        warn_of_likely_mistakes(stock(8))
    for scenario in (stock(25), stock(8, {"stocks.cod.growth.plus_group": "first_age"})):
        assert not warn_of_likely_mistakes(scenario)


def test_it_is_refused_without_growth_or_younger_ages():
    with pytest.raises(mse.ScenarioError, match="growth needs `linf`"):
        mse.load("quota", MEAN_AGE)
    with pytest.raises(mse.ScenarioError, match="where recruits join the plus group"):
        stock(1, MEAN_AGE)
