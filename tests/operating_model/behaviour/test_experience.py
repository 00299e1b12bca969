"""The compiled choice, against NumPy's exponential and SciPy's softmax."""

import numpy as np
import pytest
from scipy.special import softmax

from operating_model.behaviour.experience import Experience, UtilityCoefficients, choose
from operating_model.interface.numerics.arrays import full


def shares_at(utility, planned, anchored):
    """Arrays are (replicate, fleet, option, place). No utility comes from experience."""
    shape, nothing = utility.shape, np.zeros((1, *utility.shape[1:]))
    known = Experience(full(shape, 0.0), full(shape, 0.0), full((*shape, 1), 0.0))
    by_fleet = np.ones((1, shape[1]))
    coefficients = UtilityCoefficients(by_fleet, by_fleet, nothing[..., None], utility)
    return choose(planned, nothing, known, coefficients, anchored)


def odds_at(gaps):
    utility = np.stack([gaps, np.zeros_like(gaps)], axis=1)[:, None, :, None]
    shares = shares_at(utility, np.full((1, 1, 2, 1), 0.5), anchored=False)[:, 0, :, 0]
    return shares[:, 0] / shares[:, 1]


def test_odds_are_the_exponential_of_the_gap_in_utility_to_rounding():
    gaps = -np.concatenate([[0], np.geomspace(1e-20, 1, 1000), np.linspace(0, 708, 100_001)])
    np.testing.assert_allclose(odds_at(gaps), np.exp(gaps), rtol=1e-15, atol=0)


def test_an_option_far_worse_than_the_best_has_no_share():
    """Past a gap of 745, the odds are less than the smallest float."""
    assert not odds_at(-np.array([746, 1e4, 1e10, 1e300, np.inf])).any()


@pytest.mark.parametrize("anchored", [False, True])
def test_shares_are_the_softmax_of_the_options_on_offer(anchored):
    random = np.random.default_rng(1)
    utility = random.normal(1000, 5, (37, 3, 5, 2))
    planned = random.uniform(size=(1, 3, 5, 2))
    planned[:, :, 1], utility[:, :, 1] = 0, 1e6
    with np.errstate(divide="ignore"):
        expected = softmax(utility + np.log(planned if anchored else np.sign(planned)), axis=2)
    np.testing.assert_allclose(shares_at(utility, planned, anchored), expected, rtol=1e-12, atol=0)
