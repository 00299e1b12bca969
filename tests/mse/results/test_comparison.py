"""Paired differences, and how far their intervals can be trusted."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import mse
from mse.measures.moments import Moments, RatioEstimate, half_width, proportion_interval
from tests.mse.commands import noisy
from tests.mse.outcomes import FOUR_YEARS, blank, fleet, rewritten, row


def by_future(*regimes):
    return np.array(regimes, float)[..., None]


@pytest.fixture(scope="module")
def run():
    return blank()


def test_a_difference_and_its_interval_are_those_of_a_paired_t_test(run):
    a, b = [1000, 2000, 3000, 4000], [1300, 2000, 2900, 4600]
    found = row(rewritten(run, ssb=by_future(a, b)).compare("b", "a"), "ssb")
    assert (found.first_value, found.second_value, found.difference) == (2700, 2500, 200)
    assert (found.lower, found.upper) == approx(stats.ttest_rel(b, a).confidence_interval())
    assert (found.probability_higher, found.probability_tied) == (0.5, 0.25)
    assert found.probability_lower == 0.25
    assert not found.separated


def test_pairing_separates_regimes_whose_own_intervals_overlap(run):
    results = rewritten(run, ssb=by_future([1000, 2000, 3000, 4000], [1010, 2011, 3012, 4013]))
    assert row(results.measures(), "ssb", regime="a").standard_error > 600
    assert row(results.compare("b", "a"), "ssb").separated


def test_a_difference_of_rounding_is_a_tie(run):
    results = rewritten(run, ssb=by_future([1000] * 4, [1000 + 1e-9] * 4))
    found = row(results.compare("b", "a"), "ssb")
    assert found.probability_tied == 1
    assert not found.separated


def test_two_identical_regimes_differ_by_exactly_zero():
    regime = {
        "assessment": {"method": "vpa", "terminal_error": {"year_sd": 0.2, "age_sd": 0.2}},
        "rules": [{"rule": "ices_msy", "stock": "cod"}],
    }
    scenario = mse.load(noisy(years={"last": 2021}, regimes={"a": regime, "b": regime}))
    results = mse.run(scenario, replicates=30)
    table = results.compare("b", "a")
    assert row(results.measures(), "assessment_bias", years=(2010, 2021), regime="a").standard_error
    assert (table[["difference", "standard_error", "lower", "upper"]] == 0).all(axis=None)
    assert (table.probability_tied == 1).all()
    assert not table.separated.any()


def test_an_unknown_regime_is_refused_with_the_nearest_name():
    with pytest.raises(mse.UserError, match='Did you mean "closed"'):
        blank(regimes={"open": {}, "closed": {}}).compare("closd", "open")


def test_intervals_cover_the_truth_at_their_stated_rate():
    """Each of 400 fleets is one trial, of 40 futures, in which the true values are known."""
    trials, futures = 400, 40
    fleets = {f"fleet{n}": fleet() for n in range(trials - 1)}
    run = blank(futures, fleets=fleets, years={"first": 2010, "last": 2010 + 1})
    random, shape = np.random.default_rng(7), (futures, 1, trials)
    luck = random.gamma(25, 1 / 25, shape)
    effort = luck * random.normal([[[[100]]], [[[80]]]], 10, (2, *shape))
    revenue = effort * random.normal([[[[5]]], [[[7]]]], 1, (2, *shape))
    results = rewritten(run, effort=effort, revenue=revenue)
    names = ["revenue", "revenue_per_day"]
    own, paired = (
        table.query("subject_kind == 'fleet' and first_year == 2010 and last_year == 2011")
        for table in (
            results.measures(names).query("regime == 'a'"),
            results.compare("b", "a", names),
        )
    )
    for name, level, gap in (("revenue", 500, 60), ("revenue_per_day", 5, 2)):
        alone, gaps = own[own.measure == name], paired[paired.measure == name]
        assert len(alone) == len(gaps) == trials
        covered = (alone.value - level).abs() <= half_width(alone.standard_error, futures)
        # Three standard errors of a share of 400 trials.
        assert covered.mean() == approx(0.95, abs=0.033)
        assert ((gaps.lower <= gap) & (gap <= gaps.upper)).mean() == approx(0.95, abs=0.033)


def test_the_interval_of_a_risk_is_wilsons():
    for count, futures in ((0, 40), (3, 100), (50, 1000)):
        expected = stats.binomtest(count, futures).proportion_ci(method="wilson")
        assert proportion_interval(count / futures, futures) == approx(expected, abs=1e-12)


@given(st.lists(st.integers(1, 6), min_size=2, max_size=5), st.integers(0, 99))
def test_an_estimate_does_not_depend_on_the_batches(sizes, seed):
    values = 1e9 + np.random.default_rng(seed).normal(size=(sum(sizes), 3))
    first, *rest = (
        Moments.of([p, np.ones_like(p)]) for p in np.split(values, np.cumsum(sizes)[:-1])
    )
    estimate = RatioEstimate(sum(rest, first))
    assert estimate.value == approx(values.mean(axis=0), abs=1e-5)
    assert estimate.standard_error == approx(stats.sem(values), rel=1e-4)


def test_the_worst_year_is_found_over_all_the_batches():
    results = mse.run(
        mse.load(noisy(stocks={"cod": {"reference_points": {"blim": 2200, "bpa": 3000}}})),
        replicates=60,
    )
    record = results._record.model_copy(update={"batch_size": 7})
    in_batches = mse.Results(results.data, record, results._sweep).measures()
    worst = (results.data.ssb.sel(year=[2014, 2015]) < 2200).mean("replicate").max().item()
    assert 0 < worst < 1
    assert row(in_batches, "risk3", years=(2014, 2015)).value == approx(worst)


def test_weighted_worlds_are_pooled_before_the_worst_year_is_found():
    axis = {"set": "stocks.cod.natural_mortality", "values": [0.1, 0.3], "weights": [3, 1]}
    run = blank(2, years=FOUR_YEARS, sweep={"m": axis})
    worlds = np.array([[100, 900, 900, 900], [900, 100, 100, 900]])[:, None, None]
    table = rewritten(run, ssb=worlds).measures(pooled=True)
    assert row(table, "ssb", regime="a").value == approx(0.75 * 700 + 0.25 * 500)
    assert row(table, "risk3", regime="a").value == approx(0.75)
    assert row(table, "risk2", regime="a").value == approx(1)
    assert math.isclose(row(table, "ssb", regime="a").standard_error, 0, abs_tol=1e-9)
