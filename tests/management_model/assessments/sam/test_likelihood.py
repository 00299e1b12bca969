"""The compiled likelihood against the plain one, and its derivatives against differences."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from management_model.assessments.sam import Sam
from management_model.assessments.sam.banded import Factor
from management_model.assessments.sam.fitting import _first_parameters, _first_states
from management_model.assessments.sam.laplace import Laplace
from management_model.assessments.sam.likelihood import joint_likelihood
from tests.management_model.assessments.sam.stocks import TIMES, simulated

EVERYTHING = {
    "f_sd": [1, 2, 2, 2],
    "catch": {
        "sd": [1, "shared", "shared", 2],
        "correlation": [1, 2, 2],
        "multipliers": {2002: 1, 2003: [None, 1, 2, 2]},
    },
    "survey_settings": {
        "spring": {"power": [1, None, 2], "correlation": True, "plus_group": True},
        "autumn": {"sd": "shared", "catchability": [None, 1, 1]},
        "eggs": {"power": 1},
    },
}
CASES = {
    "defaults": (1, {}),
    "ricker, from the same year": (0, {**EVERYTHING, "recruitment": "ricker"}),
    "beverton_holt, two years back": (
        2,
        {"recruitment": "beverton_holt", "f_correlation": "compound_symmetry"},
    ),
    "an unfished age and no plus group": (
        1,
        {"f_states": [None, 1, 0, 0], "f_correlation": "independent", "plus_group": False},
    ),
}


class Case:
    """A small stock with gaps and a closed year, at parameters that are far from the best."""

    def __init__(self, first_age, settings):
        random = np.random.default_rng(first_age)
        stock = simulated(1, years=6, ages=range(first_age, first_age + 4), surveys=TIMES)
        observed, closed = stock.data.observed.copy(), np.arange(6) == 4
        observed[:, 1:][random.random(observed[:, 1:].shape) < 0.15] = np.nan
        observed[0, closed] = observed[1, 2, 1] = np.nan
        if first_age == 2:  # The first year then has no data for its two oldest ages.
            observed[:, 0, 2:] = np.nan
        if "f_states" in settings:
            observed[0, :, 0] = np.nan
        self.data = replace(stock.data, observed=observed, closed=closed)
        equations = Sam(**settings).equations(stock.facts, self.data)
        self.model, self.laplace = equations.model, Laplace(equations, self.data)
        states = _first_states(self.model, self.data)
        start = self.model.scales.as_in_sam(_first_parameters(self.model, self.data, states))
        self.parameters = start + random.normal(0, 0.03, len(start))
        self.mode = self.laplace.mode(self.parameters, states.ravel(), 1e-11)

    def plain(self, states):
        return joint_likelihood(self.model, self.data, self.parameters, states.reshape(6, -1))

    def by_parameter(self, quantity):
        def at(parameters):
            return getattr(self.laplace.mode(parameters, self.mode.states, 1e-11), quantity)

        steps = 1e-5 * np.eye(len(self.parameters))
        return np.array([at(self.parameters + s) - at(self.parameters - s) for s in steps]) / 2e-5


@pytest.fixture(scope="module", params=CASES.values(), ids=CASES)
def case(request):
    return Case(*request.param)


def test_the_mode_has_the_plain_likelihoods_value_slope_and_curvature(case):
    states, joint = case.mode.states, case.mode.joint
    assert joint == pytest.approx(case.plain(states), abs=1e-8)
    for push in np.random.default_rng(1).normal(size=(5, len(states))):
        step = case.mode.hessian.solve(push)  # So that H times the step is the push.
        up, down = (case.plain(states + size * step) for size in (1e-3, -1e-3))
        assert (up - down) / 2e-3 == pytest.approx(0, abs=1e-4)
        assert (up + down - 2 * joint) / 1e-6 == pytest.approx(step @ push, rel=1e-4)


def test_the_gradient_is_that_of_the_objective(case):
    assert_allclose(case.mode.gradient(), case.by_parameter("objective"), rtol=1e-5, atol=1e-6)


def test_the_mode_follows_the_parameters_as_its_sensitivity_says(case):
    assert_allclose(case.mode.sensitivity().states.T, case.by_parameter("states"), atol=1e-6)


@pytest.mark.parametrize(("size", "width"), [(1, 1), (9, 1), (9, 4), (5, 8)])
def test_a_band_is_solved_and_inverted_as_its_dense_matrix_is(size, width):
    random = np.random.default_rng(size + width)
    rows, columns = np.nonzero(np.triu(np.tril(np.ones((size, size)), width - 1)))
    upper = np.zeros((size, size))
    upper[rows, columns] = random.normal(size=len(rows))
    dense, band = upper + upper.T + 12 * np.eye(size), np.zeros((size, width))
    band[rows, columns - rows] = dense[rows, columns]
    assert not Factor(-band).is_positive_definite
    factor, right = Factor(band), random.normal(size=(size, 3))
    assert factor.log_determinant() == pytest.approx(np.linalg.slogdet(dense)[1])
    assert_allclose(factor.solve(right), np.linalg.solve(dense, right))
    assert_allclose(factor.solve(right[:, 0]), np.linalg.solve(dense, right[:, 0]))
    inverse = np.linalg.inv(dense)[rows, columns]
    assert_allclose(factor.inverse_band()[rows, columns - rows], inverse)
