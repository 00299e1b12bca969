import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from management_model.assessments.vpa import F_OF_LAST_FISH, back_calculate
from tests.support import PUBLIC_DATA, needs_public_data


def stock(fishing, natural):
    """The numbers and catches that follow from (replicate, year, age) mortalities."""
    total, numbers = fishing + natural, np.empty(fishing.shape)
    numbers[:, 0] = 1000 * 0.6 ** np.arange(fishing.shape[2])
    for year in range(1, fishing.shape[1]):
        survivors = numbers[:, year - 1] * np.exp(-total[:, year - 1])
        numbers[:, year, 0], numbers[:, year, 1:] = 900 + 50 * year, survivors[:, :-1]
        numbers[:, year, -1] += survivors[:, -1]
    return numbers, numbers * fishing / total * -np.expm1(-total)


@needs_public_data
def test_north_sea_plaice_agrees_with_flr():
    folder = PUBLIC_DATA / "plaice"
    catch, natural = (np.loadtxt(folder / f"inputs/{n}.dat", skiprows=5) for n in ("cn", "nm"))
    terminal, numbers, fishing = (
        pd.read_csv(folder / f"vpa/{name}.csv", index_col="year").to_numpy()[None]
        for name in ("terminal_f", "numbers", "fishing_mortality")
    )
    found = back_calculate(catch[None], natural[None], terminal[:, -1], terminal[:, :, -1])
    assert_allclose(found, [numbers, fishing], rtol=1e-5)


@pytest.mark.parametrize("ages", [2, 3, 7])
@pytest.mark.parametrize("highest_m", [0, 0.001, 1.5])
def test_any_stock_is_recovered_from_its_true_terminal_f(ages, highest_m):
    random = np.random.default_rng(ages)
    fishing = np.exp(random.uniform(np.log(1e-6), np.log(4), (200, 6, ages)))
    fishing[..., -1] = fishing[..., -2]
    natural = random.uniform(0, highest_m, fishing.shape)
    numbers, catch = stock(fishing, natural)
    assert_allclose(back_calculate(catch, natural, fishing[:, -1]), [numbers, fishing], rtol=1e-8)


def test_the_last_two_ages_may_take_the_mean_f_of_younger_ones():
    fishing, natural = np.tile([0.1, 0.3, 0.5, 0.4, 0.4], (1, 5, 1)), np.full((1, 5, 5), 0.2)
    numbers, catch = stock(fishing, natural)
    assert_allclose(back_calculate(catch, natural, fishing[:, -1], slice(1, 3))[0], numbers)
    found = back_calculate(catch, natural, fishing[:, -1], slice(2, 3))[1]
    assert_allclose(found[0, -2], [0.1, 0.3, 0.5, 0.5, 0.5])


def test_a_cohort_passes_through_a_year_without_catch():
    fishing, natural = np.full((1, 4, 4), 0.5), np.full((1, 4, 4), 0.2)
    fishing[:, 2] = 0
    numbers, catch = stock(fishing, natural)
    found, found_f = back_calculate(catch, natural, fishing[:, -1])
    assert_allclose(found_f[0, 2], 0)
    assert_allclose(found[0, 2, :2], numbers[0, 2, :2])
    assert_allclose(found[0, 2, 2:].sum(), numbers[0, 2, 2:].sum())


def test_a_missing_catch_takes_the_f_of_the_year_after():
    fishing, natural = np.tile([0.1, 0.3, 0.5, 0.5], (1, 5, 1)), np.full((1, 5, 4), 0.2)
    numbers, catch = stock(fishing, natural)
    catch[0, 2, 1] = catch[0, 0] = np.nan
    found, found_f = back_calculate(catch, natural, fishing[:, -1])
    assert_allclose(found_f, fishing)
    assert_allclose(found[0, :, :2], numbers[0, :, :2])
    assert np.isfinite(found).all()


def test_a_cohort_that_leaves_no_survivors_is_little_more_than_its_catch():
    catch = np.array([[[100.0, 50, 20], [90, 0, 30]]])
    numbers, fishing = back_calculate(catch, np.full((1, 2, 3), 0.2), np.full((1, 3), 0.5))
    assert fishing[0, 0, 0] == F_OF_LAST_FISH
    assert numbers[0, 0, 0] == pytest.approx(102, rel=1e-4)
