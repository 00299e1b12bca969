import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares

from management_model.assessments.production_fit import ProductionControls, fit_production
from management_model.production import ProductionForecast, intrinsic_rate, production, share_at_msy
from tests.support import outcome, refusal, small

RATE, CAPACITY = 0.4, 1000
HARVEST = np.interp(range(30), [0, 12, 16, 29], [0.02, 0.35, 0.05, 0.15])
GROWTH = {
    2: lambda b: RATE * b * (1 - b / CAPACITY),
    1: lambda b: RATE * b * np.log(CAPACITY / b),
    3: lambda b: RATE / 2 * b * (1 - (b / CAPACITY) ** 2),
}
WRONG_PRIORS, START = np.array([[0.6, 3000, 0.5]]), np.zeros(1)
SURVEY = {"years.last": 2022, "stocks.cod.surveys.eggs.measures": "ssb"}
STATED_RATE = {"growth_rate": {"median": 0.5}}
RULES = [{"rule": "ices_msy", "stock": "cod"}]


def history(shape=2, shocks=None):
    """(replicate, year) biomass and catch of a stock that follows the model."""
    shocks = np.ones((1, 30)) if shocks is None else shocks
    biomass = [np.full(len(shocks), 900.0)]
    for rate, shock in zip(HARVEST, shocks.T, strict=True):
        biomass.append((biomass[-1] + GROWTH[shape](biomass[-1])) * shock - rate * biomass[-1])
    return np.transpose(biomass), np.transpose(biomass[:-1]) * HARVEST


def regime(rules=(), **settings):
    method = {"method": "surplus_production", **settings}
    return {"regimes": {"it": {"assessment": method, "rules": list(rules)}}}


@pytest.mark.parametrize("shape", [2.0, 1.0, 3.0])
def test_exact_data_give_back_the_parameters(shape):
    biomass, catch = history(shape)
    indices = np.stack([0.01 * biomass[:, :-1], 5 * biomass[:, 1:]], axis=1)
    indices[0, 0, 3], indices[0, 1, :10] = 0, np.nan
    given = ProductionControls(shape, 1e-3, 1e-3, (1.0, 1.0, 1.0))
    fit = fit_production(catch, indices, np.array([0.0, 1.0]), WRONG_PRIORS, given)
    assert_allclose([*fit.growth_rate, *fit.capacity], [RATE, CAPACITY], rtol=2e-3)
    assert_allclose(fit.biomass, biomass, rtol=2e-3)


def test_the_fit_is_the_one_that_a_general_solver_finds():
    biomass, catch = history()
    index = biomass[0, :-1] * np.random.default_rng(1).lognormal(0, 0.2, 30)

    def residuals(logs):
        path, (rate, capacity, q) = np.exp(logs[:31]), np.exp(logs[31:])
        grown = path[:-1] * (1 + rate * (1 - path[:-1] / capacity))
        seen = q * path[:-1] ** 0.75 * path[1:] ** 0.25
        priors = np.log([rate, capacity, path[0] / capacity] / WRONG_PRIORS[0]) / [0.5, 1, 0.4]
        return [*np.log((path[1:] + catch[0]) / grown) / 0.1, *np.log(index / seen) / 0.2, *priors]

    best = np.exp(least_squares(residuals, np.log([*biomass[0], RATE, CAPACITY, 1])).x)
    given = ProductionControls(2.0, 0.2, 0.1, (0.5, 1.0, 0.4))
    fit = fit_production(catch, index[None, None], np.array([0.25]), WRONG_PRIORS, given)
    assert_allclose([*fit.biomass[0], *fit.growth_rate, *fit.capacity], best[:33], rtol=2e-3)


def test_noisy_data_give_a_catch_at_fmsy_with_little_bias():
    random = np.random.default_rng(2)
    biomass, catch = history(shocks=random.lognormal(0, 0.08, (300, 30)))
    index = biomass[:, None, :-1] * random.lognormal(0, 0.2, (300, 1, 30))
    medians = np.tile([RATE, CAPACITY, 0.9], (300, 1))
    fit = fit_production(
        catch, index, START, medians, ProductionControls(2.0, 0.2, 0.08, (0.5, 1.0, 0.5))
    )
    advised = fit.growth_rate * fit.biomass[:, -2] / (RATE * biomass[:, -2])
    assert np.median(advised) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("shape", [0.5, 1, 2, 4])
def test_growth_peaks_where_msy_is_said_to_be(shape):
    biomass = np.linspace(1, CAPACITY, 9991)
    growth = production(biomass, RATE, CAPACITY, shape)
    assert biomass[growth.argmax()] == pytest.approx(CAPACITY * share_at_msy(shape), abs=0.1)
    assert growth.max() / biomass[growth.argmax()] == pytest.approx(RATE / shape, rel=1e-3)


def test_the_forecast_by_hand():
    stock = ProductionForecast(*np.array([[400, RATE, CAPACITY, 2, 0.5, 0.5, 0.8, 0]]).T)
    assert_allclose([stock.ssb, stock.catch(0.3), stock.landings(0.3)], [[200], [60], [48]])
    assert_allclose(stock.after(0.3).biomass, 400 + 96 - 60)
    inverses = stock.fbar_for_catch(60), stock.fbar_for_landings(48), stock.fbar_for_next_ssb(218)
    assert_allclose(inverses, 0.3)
    assert stock.fbar_for_next_ssb(np.inf) == 0
    assert stock.after(stock.fbar_for_catch(1e9)).biomass > 0


def test_it_waits_for_enough_years_of_the_index_without_failing():
    changes = SURVEY | {"stocks.cod.surveys.eggs.every": 2} | regime(RULES, minimum_years=3)
    result = outcome(small(changes))
    assert_array_equal(np.flatnonzero(np.isfinite(result["tac"][0, :, 0])), range(6, 13))
    assert np.nansum(result["assessment_failed"]) == 0


def test_either_scale_describes_the_same_fit():
    fixed = {"growth_rate": {"median": 0.8, "sigma": 1e-4}}
    fixed["capacity"] = {"median": 9000, "sigma": 1e-4}
    relative, absolute = (
        outcome(small(SURVEY | regime(scale=scale, **fixed))) for scale in ("relative", "absolute")
    )
    year = 0, 8, 0
    assert_allclose(
        absolute["ssb_estimated"][year] * absolute["fbar_estimated"][year],
        absolute["landings"][year],
    )
    assert_allclose(
        relative["ssb_estimated"][year] / 1600, absolute["ssb_estimated"][year] / 4500, 1e-4
    )
    assert_allclose(
        relative["fbar_estimated"][year] / 0.3, absolute["fbar_estimated"][year] / 0.4, 1e-4
    )


def test_an_index_by_age_is_fitted_as_its_biomass():
    surveys = {"years.last": 2022, "stocks.cod.surveys": {"a": {}, "b": {"measures": "biomass"}}}
    by_age, summed = (outcome(small(surveys | regime(index=name))) for name in "ab")
    assert_allclose(by_age["ssb_estimated"], summed["ssb_estimated"])


def test_a_history_of_tonnes_with_gaps_gives_advice_from_the_first_year():
    past = {"first_year": 2000, "landings": {2000: None, 2001: 1100, 2004: None, 2005: 1200}}
    past["surveys"] = {"eggs": {2000: 2500, 2003: 0, 2004: 2000}}
    result = outcome(small(SURVEY | {"stocks.cod.history": past} | regime(RULES, every=2)))
    assert (result["tac"] > 0).all()


def test_a_stock_that_was_never_fished_cannot_be_scaled():
    result = outcome(small(SURVEY | {"fleets.boats.effort.days": 0} | regime(RULES)))
    assert_array_equal(result["assessment_failed"][0, 4:11], 1)
    assert np.isnan(result["tac"]).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (regime(), "needs an index of cod"),
        (SURVEY | regime(index="egg"), 'Did you mean "eggs"'),
        (SURVEY | regime() | {"stocks.cod.reference_points": {}}, "set `scale: absolute`"),
        (
            SURVEY | regime(beliefs={"maturity": 1}, **STATED_RATE),
            "has no effect in a model without ages",
        ),
        (
            SURVEY | regime(beliefs={"weight": 1}, **STATED_RATE),
            "has no effect without an index by age",
        ),
    ],
)
def test_what_it_cannot_do_is_refused(changes, words):
    assert words in refusal(changes)


def test_the_intrinsic_rate_is_that_of_the_leslie_matrix():
    natural, fecundity = np.array([0.5, 0.3, 0.2]), np.array([0, 1, 4.0])
    s = np.exp(-natural)
    per_recruit = s[0] * fecundity[1] + s[0] * s[1] / (1 - s[2]) * fecundity[2]
    leslie = np.array([6 * fecundity / per_recruit, [s[0], 0, 0], [0, s[1], s[2]]])
    rate = intrinsic_rate(range(1, 4), natural[None], fecundity[None], compensation=6)
    assert_allclose(np.exp(rate), np.linalg.eigvals(leslie).real.max(), rtol=1e-9)


def test_a_fit_is_uninformed_without_contrast_unless_the_priors_state_the_answer():
    biomass, catch = history()
    catch, index = np.vstack([catch, np.full(30, 100)]), np.vstack([biomass[0, :-1], np.ones(30)])
    medians = np.tile([RATE, CAPACITY, 0.5], (2, 1))
    for sigma, expected in ((0.5, [False, True]), (0.01, [False, False])):
        given = ProductionControls(2.0, 0.1, 0.05, (0.3, sigma, sigma))
        fit = fit_production(catch, index[:, None], START, medians, given)
        assert fit.is_uninformed(given).tolist() == expected


def test_default_priors_temper_the_advice_for_a_recovering_stock_and_own_to_deciding_it():
    """It triples in five years. Priors that knew nothing of it led to an F above 5."""
    cod = {
        "ages": {"last": 6},
        "weight": [0.2, 0.7, 1.5, 2.6, 3.9, 5.8],
        "maturity": [0, 0.2, 0.7, 1, 1, 1],
        "initial_numbers": [1000, 550, 238, 92, 33, 16],
        "fbar_ages": {"first": 3, "last": 5},
    }
    changes = (
        SURVEY
        | regime(RULES)
        | {"fleets.boats.vessels": 99, "stocks.cod.surveys.eggs.measures": "biomass"}
    )
    changes["fleets.boats.riggings.net.catches.cod"] = {
        "catchability": 4.5e-4,
        "selectivity": [0.05, 0.5, 0.95, 1, 1, 1],
    }
    result = outcome(small(changes, stocks={"cod": cod}))
    assert result["fbar"].max() < 2
    assert result["assessment_uninformed"][0, 4, 0] == 1
