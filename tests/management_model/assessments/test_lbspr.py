import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from scipy.stats import beta

import mse
from management_model.spr import SprFit, SprModel, SprParameters
from tests.observing import observed
from tests.support import PUBLIC_DATA, needs_public_data, outcome

WORKED = PUBLIC_DATA / "data-limited" / "lbspr"
MODEL = SprModel(100, 0.1, 1.5, 66, 70, 3, np.arange(0, 151, 5.0))


def fishing(*values):
    return SprParameters(*np.array(values, dtype=float)[:, None])


def samples(count, fish=300):
    shares = MODEL.composition(fishing(50, 65, 1))[0]
    return np.random.default_rng(1).multinomial(fish, shares, count).astype(float)


@needs_public_data
@pytest.mark.parametrize("row", range(6))
def test_compositions_and_fits_are_those_of_the_r_package(row):
    case = pd.read_csv(WORKED / "cases.csv").iloc[row]
    shares, refits = (
        pd.read_csv(WORKED / f"expected-{name}.csv").query(
            "case == @name", local_dict={"name": case.case}
        )
        for name in ("compositions", "refits")
    )
    edges = np.arange(0, case.BinMax + 1.0, case.BinWidth)
    model = SprModel(case.Linf, case.CVLinf, case.MK, case.L50, case.L95, case.FecB, edges)
    stated = fishing(case.SL50, case.SL95, case.FM)
    assert_allclose(model.composition(stated)[0], shares.catch_share, rtol=0, atol=1e-12)
    assert_allclose(model.spr(stated), case.SPR, rtol=1e-12)
    fit = SprFit(model, 1000 * shares.catch_share.to_numpy()[None])
    assert_allclose(fit.spr, case.SPR, atol=1e-3)
    assert (abs(refits.SPR - fit.spr[0]) < 0.01).all()


def test_with_every_fish_selected_and_mature_the_spr_is_beverton_and_holts():
    """The cubes of the lengths sum to 6 / (z (z + 1) (z + 2) (z + 3)), where z is Z/k."""
    model = SprModel(100, 0.1, 1.5, -2, -1, 3, np.arange(0, 121, 0.25))
    assert model.spr(fishing(-9, -8, 1))[0] == pytest.approx(1.5 * 2.5 * 3.5 * 4.5 / 360, rel=1e-3)


def test_the_fit_is_the_one_that_a_general_solver_finds():
    def objective(logs, counts):
        sl50, spread, f_over_m = np.exp(logs)
        shares = MODEL.composition(fishing(100 * sl50, 100 * (sl50 + spread), f_over_m))[0]
        misfit = -counts @ np.log((shares + 1e-6) / (counts / counts.sum() + 1e-6))
        return misfit * (1 + beta.pdf(sl50, 5, 0.01))

    counts = samples(2)
    for own, found in zip(counts, np.transpose(SprFit(MODEL, counts).fishing), strict=True):
        sl50, spread, f_over_m = np.exp(minimize(objective, np.log([0.5, 0.1, 1]), (own,)).x)
        assert_allclose(found, [100 * sl50, 100 * (sl50 + spread), f_over_m], rtol=3e-3)


def test_each_sample_is_fitted_alone_and_its_standard_error_is_the_spread_of_the_fits():
    counts = samples(200)
    counts[0] = 0
    fit = SprFit(MODEL, counts)
    assert_array_equal(np.flatnonzero(np.isnan(fit.spr)), [0])
    assert_array_equal(SprFit(MODEL, counts[7:8]).spr, fit.spr[7])
    assert np.nanmedian(fit.spr_standard_error()) == pytest.approx(np.nanstd(fit.spr), rel=0.2)


def ray(changes=(), rules=({"rule": "spr_target", "stock": "ray"},), **settings):
    stock = {"defaults": "life_history", "growth": {"linf": 60, "k": 0.3}, "catch_lengths": 200}
    catch = {"catchability": 5e-4, "selectivity": {"l50": 30, "range": 5}}
    fleet = {
        "vessels": 30,
        "effort": {"days": 1000},
        "riggings": {"net": {"catches": {"ray": catch}}},
    }
    content = {
        "years": {"first": 2001, "last": 2008},
        "stocks": {"ray": stock | {"initial_depletion": 0.15, "hold_depletion": True}},
        "fleets": {"boats": fleet},
        "regimes": {"it": {"assessment": {"method": "lbspr", **settings}, "rules": list(rules)}},
    }
    return mse.load(content, dict(changes))


def test_the_rule_steers_a_depleted_stock_to_the_target():
    result = outcome(ray({"years.last": 2050}))
    # At a steepness of 0.75, an SPR of s holds the SSB at (12 s - 1) / 11 of the unfished.
    true = (11 * result["ssb"][0, :, 0] / 1000 + 1) / 12
    assert_allclose(result["spr_estimated"][0, [0, -3], 0], true[[0, -3]], atol=0.08)
    assert result["spr_estimated"][0, -3, 0] == pytest.approx(0.4, abs=0.01)
    step = 1 + 0.2 * (result["spr_estimated"][0, 0, 0] / 0.4 - 1)
    assert result["tac"][0, 2, 0] == pytest.approx(result["landings"][0, 0].sum() * step)


def test_a_year_without_a_catch_keeps_the_last_estimate_and_is_counted():
    days = {2001: 1000, 2003: 0, 2004: 1000}
    result = outcome(ray({"fleets.boats.effort.days": days}, rules=[]), replicates=2)
    assert_array_equal(result["assessment_failed"][:, :5, 0], [[0, 0, 1, 0, 0]] * 2)
    assert_array_equal(*result["fbar_estimated"][:, 1:3, 0].T)
    assert np.isnan(result["spr_estimated"][:, 2]).all()
    assert np.isnan(result["ssb_estimated"]).all()


def test_each_setting_changes_the_estimate():
    scenario = ray({"years.last": 2002}, rules=[])
    data, (method,) = observed(scenario, 1).stocks["ray"], scenario.regimes["it"].assessment
    changes = {"linf": 65, "m_over_k": 1, "maturity_l50": 20, "maturity_l95": 55, "linf_cv": 0.05}
    for key, value in (changes | {"fecundity_exponent": 4, "pooled_years": 2}).items():
        changed = method.model_copy(update={key: value}).estimate(data, None)
        assert abs(changed.spr - method.estimate(data, None).spr) > 1e-4, key


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"changes": {"stocks.ray.catch_lengths": None}}, "Give the stock `catch_lengths`"),
        ({"changes": {"stocks.ray.maturity": 1}}, "needs `maturity_l50`, `maturity_l95`"),
        ({"changes": {"regimes.it.assessment": "perfect"}}, "needs the SPR of ray"),
        ({"rules": [{"rule": "constant_f", "stock": "ray", "f": 0.1}]}, "needs the biomass of ray"),
        ({"linf": 20}, "to be below `linf`"),
        ({"intermediate_year": "tac"}, "has no effect without a forecast"),
    ],
)
def test_what_it_cannot_do_is_refused(arguments, words):
    with pytest.raises(mse.ScenarioError, match=words):
        ray(**arguments)
