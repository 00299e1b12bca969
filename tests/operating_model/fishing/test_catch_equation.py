"""The compiled parts of the catch equation, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy.special import exprel

from operating_model.fishing.catch_equation import mean_numbers, survivors


@pytest.mark.parametrize("natural_rows", [1, 501])
@pytest.mark.parametrize("fishing_rows", [1, 501])
def test_light_and_heavy_mortality_are_exact_to_rounding(natural_rows, fishing_rows):
    random = np.random.default_rng(1)
    numbers = random.lognormal(10, 3, (501, 2, 3, 8))
    natural = random.uniform(0, 0.3, (natural_rows, 2, 3, 8))
    fishing = 10 ** random.uniform(-12, 2.5, (fishing_rows, 2, 3, 8))
    numbers[..., 0], natural[..., 1:3], fishing[..., 1], fishing[..., 2] = 0, 0, 0, 1

    mean = mean_numbers(numbers, natural, fishing)
    left = survivors(numbers, natural, fishing, mean)

    total = natural + fishing
    np.testing.assert_allclose(mean, numbers * exprel(-total), rtol=2e-15, atol=0)
    np.testing.assert_allclose(left, numbers * np.exp(-total), rtol=2e-15, atol=0)
    np.testing.assert_array_equal(left[..., 1], numbers[..., 1])
