import numpy as np
import pytest

from operating_model.behaviour.logit import log_logit, logit


def test_figure_b_2_10_2():
    characteristics = np.array([0.2, 0.1, 2])
    betas = np.array([[0.2, 0.3, 1], [0.5, 0.45, 0.5], [0.8, 0.6, 0.2]])
    attributes = np.array([[0.8, 0.2], [0.5, 0.5], [0.2, 0.8]])
    utility = betas @ characteristics + attributes @ [1.5, 0.2]
    assert logit(utility) == pytest.approx([0.7267, 0.1951, 0.0781], abs=5e-5)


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
