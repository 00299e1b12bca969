"""The plain catch equation against a hand calculation, and the engine against it."""

import numpy as np
import pytest
from scipy.special import exprel

from operating_model.fishing import catch_equation as plain
from operating_model.fishing.harvest import compiled_mean_numbers, compiled_survivors
from tests.support import outcome, small


def test_a_case_worked_by_hand():
    fishing = plain.fishing_mortality(days=1000, catchability=6e-4, selectivity=0.5)
    total = plain.total_mortality(fishing, natural=0.2)

    assert (fishing, total) == pytest.approx((0.3, 0.5))
    assert plain.survivors(1000, total) == pytest.approx(606.531, abs=1e-3)
    assert plain.mean_numbers(1000, total) == pytest.approx(786.939, abs=1e-3)
    assert plain.catch_numbers(1000, fishing, total) == pytest.approx(236.082, abs=1e-3)


def test_a_run_follows_the_plain_equations():
    selectivity, numbers = np.array([0.2, 0.7, 1]), np.array([1000, 500, 250])
    changes = {"fleets.boats.riggings.net.catches.cod.selectivity": selectivity.tolist()}
    run = outcome(small(changes, detail="age"))

    fishing = plain.fishing_mortality(1000, 5e-4, selectivity)
    total = plain.total_mortality(fishing, 0.2)
    left = plain.survivors(numbers, total)
    assert run["fishing_mortality"][0, 0, 0] == pytest.approx(fishing)
    assert run["landings_numbers"][0, 0, 0] == pytest.approx(
        plain.catch_numbers(numbers, fishing, total)
    )
    assert run["numbers"][0, 1, 0, 1:] == pytest.approx([left[0], left[1] + left[2]])


@pytest.mark.parametrize("natural_rows", [1, 501])
@pytest.mark.parametrize("fishing_rows", [1, 501])
def test_light_and_heavy_mortality_are_exact_to_rounding(natural_rows, fishing_rows):
    random = np.random.default_rng(1)
    numbers = random.lognormal(10, 3, (501, 2, 3, 8))
    natural = random.uniform(0, 0.3, (natural_rows, 2, 3, 8))
    fishing = 10 ** random.uniform(-12, 2.5, (fishing_rows, 2, 3, 8))
    numbers[..., 0], natural[..., 1:3], fishing[..., 1], fishing[..., 2] = 0, 0, 0, 1

    mean = compiled_mean_numbers(numbers, natural, fishing)
    left = compiled_survivors(numbers, natural, fishing, mean)

    total = natural + fishing
    np.testing.assert_allclose(mean, numbers * exprel(-total), rtol=2e-15, atol=0)
    np.testing.assert_allclose(left, numbers * np.exp(-total), rtol=2e-15, atol=0)
    np.testing.assert_array_equal(left[..., 1], numbers[..., 1])
