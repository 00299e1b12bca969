from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mse
from management_model.assessments.xsa import XsaSettings, fit_xsa
from tests.support import outcome, refusal, small
from tests.working_group import AGES, CATCHABILITY, NATURAL, SEASONS, simulated


def fit(truth, start=None, **settings):
    natural = np.broadcast_to(NATURAL, truth.catch.shape)[None]
    settings = XsaSettings(**{"tolerance": 1e-11} | settings)
    return fit_xsa(truth.catch[None], natural, truth.indices, AGES, settings, start)


@pytest.mark.parametrize("settings", [{}, {"q_power_to_age": 2, "taper": {"years": 30}}])
def test_exact_data_give_the_true_stock(settings):
    truth = simulated()
    found = fit(truth, shrinkage="none", q_plateau_age=3, **settings)
    assert found.converged.all()
    assert_allclose(found.numbers[0], truth.numbers, rtol=1e-6)
    assert_allclose(found.fishing_mortality[0], truth.fishing, rtol=1e-6)
    assert_allclose(found.catchability[0], [CATCHABILITY[:-1]] * 2, rtol=1e-5)


def test_the_power_model_finds_an_index_that_exaggerates():
    truth = simulated()
    for index in truth.surveys.values():
        index[:, 0] *= truth.numbers[:, 0] ** 0.5
    found = fit(truth, shrinkage="none", q_plateau_age=3, q_power_to_age=1)
    assert_allclose(found.power[0, :, :2], [[1.5, 1]] * 2, rtol=1e-6)
    assert_allclose(found.numbers[0], truth.numbers, rtol=1e-6)


def survey_estimates(log_index, log_numbers, taper, settings):
    """(year, age) each: log numbers by one survey, and their variances. Ages start at 1."""
    estimates, variances = np.full((2, *log_numbers.shape), np.nan)
    for age in range(log_numbers.shape[1]):
        seen = np.isfinite(log_index[:, age])
        x, y, w = log_index[seen, age], log_numbers[seen, age], taper[seen]
        if age < settings["q_power_to_age"]:
            power, log_q = np.polyfit(y, x, 1, w=w**0.5)
            estimate, distance = (x - log_q) / power, (x - np.average(x, weights=w)) ** 2
            factor = (1 + 1 / w.sum() + distance / (w @ distance)) / (w.sum() - 2)
        else:
            if age < settings["q_plateau_age"]:
                log_q = np.average(x - y, weights=w)
            estimate, factor = x - log_q, (1 + 1 / w.sum()) / (w.sum() - 1)
        estimates[seen, age], variances[seen, age] = estimate, w @ (estimate - y) ** 2 * factor
    return estimates, np.maximum(variances, settings["min_se"] ** 2)


def pulls(truth, numbers, fishing, settings):
    """For each cohort, the weighted mean of its estimates' log distances from its survivors."""
    (years, ages), total, shrinkage = numbers.shape, fishing + NATURAL[:-1], settings["shrinkage"]
    elapsed = np.minimum(np.arange(years)[::-1] / settings["taper"]["years"], 1)
    taper = (1 - elapsed ** settings["taper"]["power"]) ** settings["taper"]["power"]
    surveys = []
    for name, (start, end) in SEASONS.items():
        alive = (np.exp(-total * start) - np.exp(-total * end)) / (total * (end - start))
        log_index = np.log(truth.surveys[name][:, :-1] / alive)
        surveys.append(survey_estimates(log_index, np.log(numbers), taper, settings))
    for born in range(1 - ages, years):
        cells = [(born + age, age) for age in range(ages) if 0 <= born + age < years]
        year, age = last = cells[-1]
        survivors = numbers[last] * np.exp(-total[last])
        usual = fishing[max(0, year - shrinkage["years"]) : year, age]
        if age == ages - 1:
            usual = fishing[year, max(0, age - shrinkage["ages"]) : age]
        z = usual.mean() + NATURAL[age]
        at_usual = truth.catch[last] * z / usual.mean() / np.expm1(z)
        votes = [(np.log(at_usual / survivors), shrinkage["se"] ** -2)]
        if shrinkage["to_mean_n"] and age < settings["q_power_to_age"]:
            older = np.log(numbers[:, age + 1])
            mean = np.average(older, weights=taper)
            variance = taper @ (older - mean) ** 2 / (taper.sum() - 1)
            votes.append((mean - np.log(survivors), 1 / variance))
        for place, cell in enumerate(cells):
            weight = taper[cell[0]] * np.exp(-sum(fishing[later] for later in cells[place:]))
            votes += [
                (estimates[cell] - np.log(numbers[cell]), weight / variances[cell])
                for estimates, variances in surveys
                if np.isfinite(estimates[cell])
            ]
        yield np.average([vote for vote, _ in votes], weights=[weight for _, weight in votes])


@pytest.mark.parametrize("seed", range(12))
def test_any_settings_give_survivors_that_are_the_mean_of_their_estimates(seed):
    random, truth = np.random.default_rng(seed), simulated(noise=0.3, seed=seed)
    for index in truth.surveys.values():
        index[random.random(index.shape) < 0.05] = np.nan
    settings = {
        "q_power_to_age": seed % 3,
        "q_plateau_age": int(random.integers(3, 7)),
        "min_se": random.uniform(0.1, 0.5),
        "taper": {"years": int(random.integers(18, 40)), "power": int(random.integers(1, 4))},
        "shrinkage": {
            "se": random.uniform(0.3, 2),
            "years": int(random.integers(1, 7)),
            "ages": int(random.integers(1, 7)),
            "to_mean_n": seed % 2 == 0,
        },
    }
    found = fit(truth, **settings)
    assert found.converged.all()
    tables = found.numbers[0, :, :-1], found.fishing_mortality[0, :, :-1]
    assert_allclose(list(pulls(truth, *tables, settings)), 0, atol=1e-7)


def test_a_fit_is_the_same_alone_in_a_batch_and_from_an_earlier_one():
    truths = [simulated(noise=0.3, seed=seed) for seed in range(4)]
    truths[2].catch[5, 3] = np.nan
    indices = [
        replace(index, values=np.concatenate([truth.indices[place].values for truth in truths]))
        for place, index in enumerate(truths[0].indices)
    ]
    catch, natural = np.array([truth.catch for truth in truths]), np.tile(NATURAL, (1, 25, 1))
    batch = fit_xsa(catch, natural, indices, AGES, XsaSettings(tolerance=1e-11))
    assert list(batch.converged) == [True, True, False, True]
    assert_array_equal(batch.numbers[3], fit(truths[3]).numbers[0])
    assert_allclose(fit(truths[3], batch.cohorts[:1, :-1]).numbers[0], batch.numbers[3], rtol=1e-8)


def test_cohorts_that_vanish_from_the_catch_still_converge():
    truth = simulated(noise=0.3)
    truth.catch[::3, -2:] = 0
    for index in truth.surveys.values():
        index[:, 3:] = np.nan
        index[[7, 8, 9], [0, 1, 2]] /= 20
    found = fit(truth)
    assert found.converged.all()
    assert found.fishing_mortality.max() < 3


def test_a_zero_in_a_survey_is_a_missing_value():
    zeros, gaps = simulated(noise=0.3), simulated(noise=0.3)
    zeros.surveys["Spring"][-2:, :3], gaps.surveys["Spring"][-2:, :3] = 0, np.nan
    assert_array_equal(fit(zeros).numbers, fit(gaps).numbers)


def test_a_fit_that_runs_out_of_iterations_or_has_no_index_has_not_converged():
    truth = simulated(noise=0.3)
    assert not fit(truth, max_iterations=3).converged.any()
    for index in truth.surveys.values():
        index[1:] = np.nan
    assert not fit(truth).converged.any()


def surveyed(assessment, survey=None):
    cod = {
        "ages": {"first": 1, "last": 6},
        "weight": [0.5, 1, 2, 3, 4, 5],
        "maturity": [0, 1, 1, 1, 1, 1],
        "initial_numbers": [1000, 500, 250, 120, 60, 60],
        "recruitment": {"sigma": 0.4},
        "surveys": {"trawl": {"start": 0.5, **(survey or {})}},
    }
    regime = {
        "assessment": {"method": "xsa", **assessment},
        "rules": [{"rule": "ices_msy", "stock": "cod"}],
    }
    return {"years": {"last": 2030}, "stocks": {"cod": cod}, "regimes": {"msy": regime}}


def test_in_a_regime_it_waits_for_five_years_and_then_follows_the_stock():
    result = outcome(small(**surveyed({})), replicates=5)
    assert np.isnan(result["ssb_estimated"][:, :4]).all()
    assert_allclose(result["ssb_estimated"][:, 4:-2], result["ssb"][:, 4:-2], rtol=0.05)
    assert not result["assessment_failed"][:, 4:-2].any()
    assert np.median(result["fbar"][:, -5:]) == pytest.approx(0.3, rel=0.1)


def test_in_a_regime_a_fit_that_does_not_converge_is_counted_and_gives_no_advice():
    result = outcome(small(**surveyed({"max_iterations": 1}, {"sigma": 0.3})), replicates=3)
    assert result["assessment_failed"][:, 4:-2].all()
    assert np.isnan(result["tac"]).all()


@pytest.mark.parametrize(
    ("assessment", "survey", "message"),
    [
        ({"surveys": ["trwl"]}, {}, 'Did you mean "trawl"'),
        ({}, {"measures": "ssb"}, "needs a survey by age"),
        ({"surveys": "trawl"}, {"measures": "ssb"}, "is an index of biomass"),
        ({"q_plateau_age": 0}, {}, "cannot be below the first age"),
        ({"q_plateau_age": 3, "q_power_to_age": 3}, {}, "must be below the plateau age"),
    ],
)
def test_settings_that_do_not_fit_the_stock_are_refused(assessment, survey, message):
    assert message in refusal(**surveyed(assessment, survey))


def test_a_fit_that_runs_off_to_no_fishing_is_a_failure():
    # With little fishing the numbers can grow until F is rounding error, and the steps stop.
    light = {
        "years.last": 2021,
        "fleets.trawlers.effort.days": 600,
        "stocks.cod.surveys": {"spring": {"sigma": 0.3}},
        "regimes": {"watched": {"assessment": "xsa"}},
    }
    result = outcome(mse.load("quota", light), replicates=20)
    assert np.nansum(result["assessment_failed"]) > 0
    assert np.nanmax(result["ssb_estimated"] / result["ssb"]) < 1e5
