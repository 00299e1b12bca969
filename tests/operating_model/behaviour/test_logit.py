import numpy as np
import pytest

from operating_model.interface.numerics.logistic import log_logit, logit


def test_figure_b_2_10_2():
    characteristics = np.array([0.2, 0.1, 2])
    betas = np.array([[0.2, 0.3, 1], [0.5, 0.45, 0.5], [0.8, 0.6, 0.2]])
    attributes = np.array([[0.8, 0.2], [0.5, 0.5], [0.2, 0.8]])
    utility = betas @ characteristics + attributes @ [1.5, 0.2]
    assert logit(utility) == pytest.approx([0.7267, 0.1951, 0.0781], abs=5e-5)


@pytest.mark.parametrize(
    ("tradition", "all_open", "two_closed"),
    [
        ([3, 3, 3, 2.5, 2.5], [0.2404, 0.3485, 0.1477, 0.1621, 0.1013], [0.3264, 0.4730, 0.2006]),
        ([5, 5, 2, 4, 4], [0.2628, 0.4268, 0.0836, 0.1418, 0.0850], [0.3399, 0.5520, 0.1082]),
    ],
)
def test_table_c_7_4_1_to_its_last_digit(tradition, all_open, two_closed):
    last_year = np.array([0.229, 0.286, 0.2, 0.157, 0.129])
    utility = tradition * last_year + [0.9, 1.1, 0.5, 0.8, 0.4]
    assert logit(utility) == pytest.approx(all_open, abs=5e-5)
    utility[3:] = -np.inf
    assert logit(utility) == pytest.approx([*two_closed, 0, 0], abs=5e-5)


@pytest.mark.parametrize(
    ("utility", "expected"),
    [
        ([1e308, -1e308, 0], [1, 0, 0]),
        ([-1e308, -1e308], [0.5, 0.5]),
        ([np.inf, np.inf, 3], [0.5, 0.5, 0]),
        ([-np.inf, 2, 2], [0, 0.5, 0.5]),
        ([-np.inf, -np.inf], [0, 0]),
    ],
)
def test_extreme_utilities_give_probabilities(utility, expected):
    assert logit(utility) == pytest.approx(expected)


def test_the_logarithm_stays_exact_where_the_probability_underflows():
    assert log_logit([0, -2000]) == pytest.approx([0, -2000])


def test_odds_depend_only_on_the_difference_of_two_utilities():
    utility = np.random.default_rng(1).normal(size=(4, 50)) * 5
    shares = logit(utility + 1e4, axis=0)
    assert shares.sum(axis=0) == pytest.approx(1)
    assert shares[0] / shares[1] == pytest.approx(np.exp(utility[0] - utility[1]))
