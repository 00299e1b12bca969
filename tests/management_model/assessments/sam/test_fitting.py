from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from management_model.assessments.sam import Sam
from management_model.assessments.sam.fitting import fit_sam
from management_model.assessments.sam.search import IN_THE_LOOP
from management_model.assessments.sam.uncertainty import Uncertainty
from tests.management_model.assessments.sam.stocks import simulated

FBAR = slice(1, 4)


def fitted(stock, start=None, *tolerance, **settings):
    return fit_sam(
        Sam(**settings).equations(stock.facts, stock.data), stock.data, start, *tolerance
    )


def ssb_of(fit):
    return fit.data.spawners(fit.numbers, fit.fishing_mortality).sum(axis=1)


def coverage(seeds):
    """(stock, quantity, year): whether the limits of SSB and of mean F hold the truth."""
    covered = []
    for stock in map(simulated, seeds):
        fit = fitted(stock)
        errors = Uncertainty.exact(fit).of_log_totals(FBAR, range(30))
        fbar = fit.fishing_mortality[:, FBAR].mean(axis=1) / stock.fishing[:, FBAR].mean(axis=1)
        covered.append(np.abs(np.log([ssb_of(fit) / stock.ssb, fbar])) < 2 * errors)
    return np.array(covered)


def test_the_limits_cover_the_truth_at_about_their_stated_rate():
    # Two standard errors stand for 95.4%. The years of one stock are far from independent.
    assert_allclose(coverage(range(30)).mean(axis=(0, 2)), 0.954, atol=0.04)


@pytest.mark.parametrize("settings", [{}, {"recruitment": "beverton_holt"}])
@pytest.mark.parametrize("seed", range(3))
def test_a_fit_from_last_years_is_within_a_thousandth_of_the_full_one(seed, settings):
    stock = simulated(seed)
    data = stock.data
    tables = {n: v[:-1] for n, v in vars(data).items() if n not in ("observed", "times")}
    earlier = replace(data, observed=data.observed[:, :-1], **tables)
    start = fit_sam(Sam(**settings).equations(stock.facts, earlier), earlier).as_start()
    warm, full = fitted(stock, start, IN_THE_LOOP, **settings), fitted(stock, **settings)
    assert_allclose(ssb_of(warm), ssb_of(full), rtol=1e-3)
    last = range(29, 30)
    exact = Uncertainty.exact(full).of_log_totals(FBAR, last)
    assert_allclose(Uncertainty.approximate(warm).of_log_totals(FBAR, last), exact, rtol=0.1)


@pytest.mark.parametrize(
    "trap",
    [
        {"n_sd_2": 1e-4},
        {"catch_sd_1": 1e-4, "n_sd_2": 1e-4},
        {"f_correlation": 1 - 1e-6},
        {"f_sd_1": 1e-3, "f_correlation": -1 + 1e-6},
    ],
)
def test_a_fit_leaves_last_years_boundary_when_the_data_call_for_it(trap):
    stock = simulated(1)
    best, start = fitted(stock), fitted(stock, fixed=trap).as_start()
    assert not best.at_boundary.any()
    assert_allclose(ssb_of(fitted(stock, start, IN_THE_LOOP)), ssb_of(best), rtol=1e-3)


def test_exact_catches_give_a_usable_fit_at_the_boundary():
    stock = simulated(1, years=15)
    fishing = np.outer(stock.fishing[:, 2], [0.3, 0.7, 1, 1, 1])
    total, numbers = fishing + stock.data.natural_mortality, stock.numbers
    stock.data.observed[0] = np.log(numbers * fishing / total * (1 - np.exp(-total)))
    fit = fitted(stock)
    flagged = {p.name for p, on in zip(fit.model.parameters, fit.at_boundary, strict=True) if on}
    assert flagged
    assert flagged <= {"catch_sd_1", "f_correlation"}
    assert_allclose(ssb_of(fit), stock.ssb, rtol=0.4)
