import numpy as np
import pytest
from pytest import approx

from operating_model.context import Context
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.numerics.logistic import logistic
from operating_model.interface.recording import Recorder
from operating_model.stocks.growth import BiologyModel, von_bertalanffy
from tests.support import outcome, refusal, small

GROWING = {
    "weight": None,
    "growth": {"linf": 100, "k": 0.2},
    "length_weight": {"a": 1e-5, "b": 3},
}


def biology(scenario, draws=None):
    draws = draws or Draws.central()
    biology = BiologyModel(
        Context(scenario.settings, draws, Recorder(scenario.dimensions, len(draws)))
    )
    return [biology.biology(year, {}) for year in scenario.dimensions.years]


def length(age):
    return 100 * (1 - np.exp(-0.2 * np.array(age)))


@pytest.mark.parametrize(
    ("age", "growth", "maturity", "centimetres", "mature"),
    [
        (4, (131, 0.110, 0), (38.0, 44.9), 46.6, 0.798),
        (3, (148, 0.103, -0.384), (40.2, 46.2), 43.6, 0.649),
    ],
)
def test_length_and_maturity_of_baltic_cod_in_sparre_table_a23(
    age, growth, maturity, centimetres, mature
):
    size = von_bertalanffy(np.array(age), *growth)
    assert size == approx(centimetres, abs=0.05)
    assert logistic(size, *maturity) == approx(mature, abs=5e-4)


def test_ssb_uses_whole_ages_and_the_catch_uses_the_middle_of_each_period():
    scenario = small(periods=2, stocks={"cod": GROWING})
    assert biology(scenario)[0].length[0, :, 0, 0] == approx(length([1.25, 1.75]))
    ssb = 1e-5 * (500 * length(2) ** 3 + 250 * length(3) ** 3)
    assert outcome(scenario)["ssb"][0, 0, 0] == approx(ssb)


def test_condition_follows_the_season():
    scenario = small(periods=2, stocks={"cod": GROWING | {"length_weight": {"a": [1e-5, 2e-5]}}})
    assert biology(scenario)[0].weight[0, :, 0, 1] == approx(
        [1e-5, 2e-5] * length([2.25, 2.75]) ** 3
    )


def test_ages_0_and_1_are_split_by_birth_period_and_older_fish_take_the_mean_birth_time():
    cod = GROWING | {
        "ages": {"first": 0, "last": 2},
        "recruitment": {"periods": [0, 0.75, 0.25, 0]},
    }
    scenario = small(periods=4, stocks={"cod": cod})
    last_quarter = 0.875
    ages = np.array([0 - 0.25, 0 - 0.5, 1 - 0.25, 1 - 0.5, 2 - 0.3125]) + last_quarter
    assert biology(scenario)[0].length[0, 3, 0] == approx(length(ages))


def test_lengths_can_come_from_weights():
    scenario = small(stocks={"cod": {"length_weight": {"a": 1e-3}}})
    assert biology(scenario)[0].length[0, 0, 0] == approx(
        [10, 10 * 2 ** (1 / 3), 10 * 4 ** (1 / 3)]
    )


def test_noisy_growth_never_shrinks_a_fish():
    cod = GROWING | {"growth": {"linf": 100, "k": 0.2, "sd": 0.5}}
    years = biology(small(periods=4, stocks={"cod": cod}), Draws(1, range(200)))
    lengths = np.array([year.length[:, :, 0] for year in years])
    assert (np.diff(lengths, axis=2) >= 0).all()
    assert (lengths[1:, :, 0, 1:] >= lengths[:-1, :, -1, :-1]).all()
    assert (lengths[1:, :, 0, 1:] == lengths[:-1, :, -1, :-1]).any()


def test_condition_noise_is_the_mean_of_its_own_factor_and_that_of_growth():
    cod = GROWING | {"length_weight": {"a": 1e-5, "sd": 0.2}}
    year = biology(small(stocks={"cod": cod}), Draws(1, range(4000)))[0]
    factor = year.weight[:, 0, 0, 0] / (1e-5 * length(1.5) ** 3)
    assert (factor.mean(), factor.std()) == approx((1, 0.1), rel=0.04)


def test_landings_and_discards_have_their_own_weights():
    scenario = small(
        {"fleets.boats.riggings.net.catches.cod.discards": 0.5},
        stocks={"cod": {"landings_weight": 3, "discards_weight": 0.5}},
    )
    numbers = 1750 * 0.5 / 0.7 * (1 - np.exp(-0.7)) / 2
    results = outcome(scenario)
    assert results["landings"][0, 0, 0, 0] == approx(3 * numbers)
    assert results["discards"][0, 0, 0, 0] == approx(0.5 * numbers)


def test_sizes_that_are_missing_or_unused_are_refused():
    assert "needs `weight` at age" in refusal({"stocks.cod.weight": None})
    assert "needs `growth`" in refusal({"stocks.cod.maturity": {"l50": 30, "l75": 35}})
    both = GROWING | {"weight": [1, 2, 4]}
    assert "length_weight has no effect" in refusal(stocks={"cod": both})
