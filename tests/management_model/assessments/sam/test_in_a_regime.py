import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mse
from management_model.assessments.sam import method
from mse.store.plan import RunPlan
from tests.support import outcome, refusal, small

ADVICE = {"rule": "ices_msy", "stock": "cod"}
FITTED = np.s_[:, 4:-2]
"""The years that are assessed: from the fifth, and up to the lag."""


def parts(assessment=None, rules=(), survey=None, last=2021, noise=0.1):
    cod = {
        "ages": {"first": 1, "last": 5},
        "weight": [0.5, 1, 2, 3, 4],
        "maturity": [0, 1, 1, 1, 1],
        "initial_numbers": [1000, 500, 250, 120, 120],
        "recruitment": {"sigma": 0.5},
        "sampling": {"landings": {"sigma": noise}},
        "surveys": {"trawl": {"start": 0.2, "sigma": 2 * noise, **(survey or {})}},
    }
    regime = {"assessment": {"method": "sam", **(assessment or {})}, "rules": [ADVICE, *rules]}
    return {"years": {"last": last}, "stocks": {"cod": cod}, "regimes": {"sam": regime}}


def run(*settings, replicates=2, changes=None, **more):
    return outcome(small(changes, **parts(*settings, **more)), replicates=replicates)


@pytest.fixture(scope="module")
def usual():
    return run(replicates=3)


def test_it_waits_for_five_years_and_then_follows_the_stock_within_its_own_limits(usual):
    assert np.isnan(usual["ssb_estimated"][:, :4]).all()
    assert not usual["assessment_failed"][FITTED].any()
    for name in ("ssb", "fbar"):
        errors = np.log(usual[f"{name}_estimated"] / usual[name])[FITTED]
        assert np.abs(errors).max() < 0.4
        assert 0.5 < np.std(errors / usual[f"{name}_estimated_log_se"][FITTED]) < 2


def test_a_replicate_does_not_depend_on_its_batch(usual):
    assert_array_equal(run(replicates=[2, 7])["ssb_estimated"][0], usual["ssb_estimated"][2])


@pytest.mark.parametrize(
    "rule",
    [
        {"rule": "fixed_tac", "stock": "cod", "tonnes": 0},
        {"rule": "closure"},
        {"rule": "days_at_sea", "days": 20},
    ],
)
def test_exact_data_give_the_truth_at_a_boundary_through_a_closure_or_a_cap(rule):
    result = run({}, [{**rule, "during": {"first": 2016, "last": 2017}}], noise=0, replicates=1)
    assert result["fbar"][0, 6:8].max() < 0.11
    assert result["assessment_at_boundary"][FITTED].all()
    assert not result["assessment_failed"][FITTED].any()
    for name in ("ssb", "fbar"):
        assert_allclose(result[f"{name}_estimated"][FITTED], result[name][FITTED], rtol=2e-3)


def test_an_age_that_is_never_caught_has_no_f():
    selectivity = {"fleets.boats.riggings.net.catches.cod.selectivity": [0, 0.5, 1, 1, 1]}
    result = run(noise=0, replicates=1, changes=selectivity, last=2018)
    assert_allclose(result["ssb_estimated"][FITTED], result["ssb"][FITTED], rtol=2e-3)


def test_this_springs_survey_tells_the_forecast_of_this_years_recruits():
    # Recruits are unfished and immature, so next year's SSB is known exactly once they are seen.
    class Watching(mse.Rule):
        name = "watching"

        def apply(self, known, draft):
            if "cod" in known.estimates:
                forecasts[known.year - 2010] = known.forecast("cod").ssb[0]
            return draft

    errors = []
    for lag in (1, None):
        forecasts, settings = {}, parts(survey={"lag": lag}, noise=0, last=2018)
        scenario = small(**settings)
        scenario.regimes["sam"].rules[:] = [Watching()]
        ssb = outcome(scenario, replicates=1)["ssb"][0, :, 0]
        errors.append(max(abs(forecast / ssb[year] - 1) for year, forecast in forecasts.items()))
    assert errors[0] < 2e-3
    assert errors[1] > 0.02


def test_parameters_can_be_estimated_only_every_third_year(monkeypatch):
    def watched(*arguments, **named):
        fits.append(fit_sam(*arguments, **named))
        return fits[-1]

    fits, fit_sam = [], method.fit_sam
    monkeypatch.setattr(method, "fit_sam", watched)
    run({"parameters_every": 3}, replicates=1)
    changed = np.abs(np.diff([fit.parameters for fit in fits], axis=0)).max(axis=1) > 1e-9
    assert changed.tolist() == [False, False, True, False, False]


def test_a_failed_fit_is_counted_and_the_last_estimate_is_projected(monkeypatch):
    def failing(equations, data, *others, **named):
        return None if data.years[-1] == 2015 else fit_sam(equations, data, *others, **named)

    fit_sam = method.fit_sam
    monkeypatch.setattr(method, "fit_sam", failing)
    result = run(replicates=1)
    assert result["assessment_failed"][0, 4:-2, 0].tolist() == [0, 1, 0, 0, 0, 0]
    assert np.isnan(result["assessment_at_boundary"][0, 5, 0])
    skipped = run({"every": 2}, replicates=1, last=2018)
    assert_allclose(result["ssb_estimated"][0, :7], skipped["ssb_estimated"][0, :7])


def test_the_buffer_is_a_quantile_of_the_assessments_own_error(usual):
    buffer = {"rule": "uncertainty_buffer", "stock": "cod", "probability": 0.25}
    first = np.s_[:1, 6]  # The first advice, from the data of 2014.
    for least, sigma in ((0, usual["ssb_estimated_log_se"][:1, 4]), (0.5, 0.5)):
        tac = run({}, [buffer | {"least_sigma": least}], replicates=1, last=2016)["tac"]
        assert_allclose(tac[first], usual["tac"][first] * np.exp(-0.6744898 * sigma), rtol=1e-6)
    assert "gives standard errors" in refusal(**parts({"method": "xsa"}, [buffer]))


def test_a_slow_assessment_makes_batches_small_enough_for_many_cores():
    plans = [RunPlan.of(small(**parts({"method": name})), 1000) for name in ("sam", "xsa")]
    assert_array_equal([plan.counts.size for plan in plans], [10, 1])


@pytest.mark.parametrize(
    ("assessment", "message"),
    [
        ({"surveys": "trwl"}, 'Did you mean "trawl"'),
        ({"survey_settings": {"trwl": {}}}, 'Did you mean "trawl"'),
        ({"f_states": [1, 2, 3]}, "has 3 values, but the ages 1 to 5 need 5"),
        ({"f_sd": [1, 1, 1, 1, 2]}, "differs between ages that have the same F"),
        ({"catch": {"sd": 0.1}}, "To state a value, use `fixed`"),
        ({"survey_settings": {"trawl": {"catchability": [[1, 2], 3, 4, 5, 5]}}}, "within a list"),
        ({"catch": {"sd": None}}, "has no parameter for age 1"),
        ({"catch": {"correlation": [1, None, 1, 1]}}, "has no parameter for age 2"),
        ({"catch": {"multipliers": {2009: 1}}}, "outside the years of the record, 2010 to 2021"),
        ({"fixed": {"f_correlation": 1.5}}, "must be from"),
        ({"fixed": {"n_sd_2": 0.1, "logSdLogN_1": -2}}, "is fixed twice"),
        ({"every": 3, "parameters_every": 2}, "has no effect"),
    ],
)
def test_settings_that_do_not_fit_the_stock_are_refused(assessment, message):
    assert message in refusal(**parts(assessment))


def test_a_fit_that_runs_off_to_no_fishing_is_a_failure():
    result = run(changes={"fleets.boats.effort.days": 10, "regimes.sam.rules": []}, last=2018)
    assert np.nansum(result["assessment_failed"]) > 0
    assert not (result["ssb_estimated"] > 20 * result["ssb"]).any()
