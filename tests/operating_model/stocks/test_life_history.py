import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from mse.running.checks import warn_of_likely_mistakes
from mse.tools.refpoints.base_year import BaseYear
from operating_model.interface.numerics.draws import Draws
from operating_model.stocks.life_history import assumed_values
from tests.support import outcome

CATCH = "fleets.boats.riggings.net.catches.ray"
UNCERTAIN = {"distribution": "lognormal", "mean": 50, "sigma": 0.2}
HELD = {
    "initial_depletion": {"distribution": "uniform", "low": 0.2, "high": 0.6},
    "hold_depletion": True,
}


def load(changes=(), **ray):
    catch = {"catchability": 2e-4, "selectivity": {"l50": 25, "range": 5}}
    fleet = {
        "vessels": 10,
        "effort": {"days": 1000},
        "riggings": {"net": {"catches": {"ray": catch}}},
    }
    stocks = {"ray": {"defaults": "life_history", "growth": {"linf": 50}, **ray}}
    content = {"years": {"first": 2001, "last": 2004}, "stocks": stocks, "fleets": {"boats": fleet}}
    return mse.load(content | {"regimes": {"open": {}}}, dict(changes))


def assumptions(scenario):
    return {each.key: each.value for each in scenario.settings.stocks["ray"].assumptions}


def test_linf_alone_gives_a_stock_whose_assumed_values_are_listed():
    scenario = load(growth={"linf": 100})
    # By hand: 3.15 / 100^0.64, 4.118 k^0.73 / 100^0.33, 0.72 x 100^0.93, and ln 20 / k - 0.1.
    by_hand = {"growth.k": "0.1653", "natural_mortality": "0.2421", "maturity.l50": "52.16"}
    by_hand |= {"ages": "1 to 19", "reference_points.blim": "162.8"}
    assert assumptions(scenario).items() >= by_hand.items()
    assert "ray: growth.k = 0.1653 (Gislason and others 2008)" in assumed_values(
        scenario.settings.stocks
    )
    assert outcome(scenario)["ssb"][0, 0, 0] == pytest.approx(1000)


def test_what_is_stated_is_kept_and_is_not_listed():
    stated = {
        "ages": {"first": 0, "last": 2},
        "natural_mortality": [1, 0.5, 0.2],
        "maturity": {1: 0.5, 0: 0, 2: 1},
    }
    stated |= {"recruitment": {"model": "constant", "mean": 9}, "length_spread": 0.05}
    left = {"growth.k", "growth.t0", "length_weight.a", "recruitment.sigma", "initial_depletion"}
    scenario = load(**stated)
    assert assumptions(scenario).keys() == left
    assert outcome(scenario)["recruits"][0, 0, 0] == pytest.approx(9)


def test_a_default_follows_each_draw_of_what_it_comes_from():
    stock, draws = load(growth={"linf": UNCERTAIN}).settings.stocks["ray"], Draws(1, range(5))
    parts = stock.growth.linf, stock.growth.k, stock.natural_mortality, stock.maturity.l50
    linf, k, mortality, l50 = (part.evaluate(draws).ravel() for part in parts)
    assert np.ptp(linf) > 5
    assert_allclose([k, l50], [3.15 * linf**-0.64, 0.72 * linf**0.93])
    assert_allclose(mortality, 4.118 * k**0.73 * linf**-0.33)


@pytest.mark.parametrize(
    "changes",
    [{}, {"periods": 4}, {f"{CATCH}.catchability": None, f"{CATCH}.imposed": {"f": 3}}],
    ids=["days", "quarters", "imposed"],
)
def test_a_held_depletion_lasts_in_every_replicate_of_an_uncertain_life_history(changes):
    steepness = {"distribution": "uniform", "low": 0.5, "high": 0.9}
    recruitment = {"sigma": 0, "steepness": steepness}
    scenario = load(changes, growth={"linf": UNCERTAIN}, recruitment=recruitment, **HELD)
    depletion = scenario.settings.stocks["ray"].initial_depletion.evaluate(Draws(1, range(4)))
    ssb = outcome(scenario, replicates=4)["ssb"]
    assert_allclose(ssb, np.broadcast_to(1000 * depletion, ssb.shape), rtol=1e-8)


def test_a_past_pattern_of_f_starts_from_the_unfished_stock():
    pattern = {"imposed": {"f": {2001: 0, 2003: 0.3}}}
    result = outcome(load({CATCH: pattern}))
    assert_allclose(result["fbar"][0, :, 0], [0, 0, 0.3, 0.3], atol=1e-12)
    assert_allclose(result["ssb"][0, :3, 0], 1000)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"growth": {"k": 0.2}}, "needs at least `growth: {linf"),
        ({"growth": {"linf": -1}}, "linf must be above zero"),
        ({"growth": {"linf": "long"}}, "must be a number"),
        ({"growth": {"linf": {2001: 50, 2003: 40}}}, "so `growth.k` must be stated"),
        ({"defaults": "fishbase"}, "can only be `life_history`"),
        ({"natural_mortality": [0.3, 0.2]}, "needs `ages`"),
        ({"hold_depletion": True}, "needs an `initial_depletion` below 1"),
        ({"changes": {CATCH: {"imposed": {"tonnes": 5}}}, **HELD}, "cannot scale"),
    ],
)
def test_a_life_history_that_cannot_be_filled_in_is_refused(arguments, words):
    with pytest.raises(mse.ScenarioError, match=words):
        load(**arguments)


def test_the_long_run_of_reference_points_lands_the_weight_that_the_real_gear_does():
    scenario = load({f"{CATCH}.discards": {"l50": 28, "l25": 30}}, **HELD)
    base_year, real = BaseYear.take(scenario, "ray", 2001), outcome(scenario)
    alone = outcome(base_year.held_constant(4))
    assert_allclose(alone["ssb"], real["ssb"])
    assert_allclose(alone["landings"] * base_year.landings_scale, real["landings"])


def test_a_depletion_with_no_fishing_to_hold_it_gets_a_warning():
    with pytest.warns(UserWarning, match="hold_depletion needs fishing in the first year"):
        warn_of_likely_mistakes(load({"fleets.boats.effort.days": {2001: 0, 2002: 9}}, **HELD))
