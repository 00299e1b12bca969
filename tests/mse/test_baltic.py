"""The case study against the record that it was built from. docs/baltic.md gives the methods."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import curve_fit

import mse
from mse.results.past import past_of
from mse.scenario.bundled import FOLDER
from mse.tools.calibrating.calibration import calibrate
from mse.tools.hindcasting.hindcast import hindcast
from operating_model.interface.numerics.draws import Draws
from tests.support import PUBLIC_DATA, needs_public_data, outcome

STOCKS = ["eastern_cod", "western_cod", "sprat"]
BOXES = ["bornholm", "gdansk", "gotland"]
YEARS = range(2005, 2021)


@pytest.fixture(scope="module")
def baltic():
    return mse.load("baltic-mpa", {"detail": ["period"]})


@pytest.fixture(scope="module")
def record(baltic):
    """By quantity: (year, stock) from 2005 to 2020."""
    past = pd.DataFrame(past_of(baltic))
    return {name: past[name][STOCKS].to_numpy() for name in ("ssb", "fbar", "recruits")}


@pytest.fixture(scope="module")
def runs(baltic):
    """Each regime without chance, as (year, ...) arrays."""
    return {
        regime: {name: values[0] for name, values in outcome(baltic, regime).items()}
        for regime in baltic.regimes
    }


def test_the_case_has_its_full_size(baltic):
    dimensions = baltic.dimensions
    assert dimensions.stocks == tuple(STOCKS)
    assert (dimensions.years, dimensions.periods) == (range(2005, 2025), 12)
    assert (len(dimensions.areas), len(dimensions.fleets)) == (6, 28)


def test_the_fleets_days_give_the_f_of_2005(record):
    first = outcome(mse.load("baltic", {"years.last": 2005}))
    assert first["fbar"][0, 0] == approx(record["fbar"][0], rel=0.01)
    assert first["ssb"][0, 0] == approx(record["ssb"][0], rel=0.2)
    assert -0.2 < first["cash_flow"].sum() / first["revenue"].sum() < 0.4


def test_calibrating_again_changes_nothing():
    first_year = mse.load("baltic", {"years.last": 2005})
    again = calibrate(first_year, FOLDER / "baltic" / "calibration.yaml")
    assert not again.warnings
    assert again.comparisons[0].before == approx(again.comparisons[0].fitted, rel=0.01)


def test_with_its_recruits_replayed_the_past_is_like_the_assessments(baltic):
    errors = hindcast(baltic, replay_recruits=True, replicates=9).errors.set_index("quantity")
    assert (errors.mean_error_percent["ssb"] < [15, 25, 15]).all()
    assert errors.mean_absolute_error["m2"] < 0.07


def test_with_random_recruits_the_assessments_lie_in_the_band(baltic):
    errors = hindcast(baltic, replicates=40).errors.set_index("quantity")
    assert (errors.in_band["ssb"] >= 13).all()


def test_no_median_ssb_passes_twice_the_record(baltic, record):
    medians = np.median(outcome(baltic, "open", replicates=100)["ssb"], axis=0)
    assert (medians < 2 * record["ssb"].max(axis=0)).all()


def test_the_pelagic_fleets_take_the_real_catch_of_sprat():
    catch = past_of(mse.load("baltic", {"years.last": 2005}))["catch", "sprat"]
    recruits = {"table": str(FOLDER / "baltic" / "recruits.csv"), "where": {"stock": "sprat"}}
    tac = {"rule": "fixed_tac", "stock": "sprat", "tonnes": catch}
    changes = {"years.last": 2020, "regimes": {"real": {"rules": [tac]}}}
    found = outcome(mse.load("baltic", changes | {"stocks.sprat.recruitment.stated": recruits}))
    assert found["landings"][0, :, 2].sum(axis=1) == approx(list(catch.values()), rel=0.02)


def test_effort_moves_out_of_the_closed_boxes(baltic, runs):
    in_boxes = np.isin(baltic.dimensions.areas, BOXES)
    open_, closed = (runs[regime]["effort_by_period"].sum(axis=2) for regime in ("open", "closed"))
    may_to_october, october = slice(4, 10), 9
    assert (open_[:, may_to_october][..., in_boxes] > 0).all()
    assert (closed[:, may_to_october][..., in_boxes] == 0).all()
    # In October only the boxes are shut, and the first year's fleets are alike in both regimes.
    assert (closed[0, october, ~in_boxes] > open_[0, october, ~in_boxes]).all()


def test_vessels_leave_after_losses_and_enter_after_profits(baltic, runs):
    run = runs["open"]
    prices = np.array([f.vessel_price.central().item() for f in baltic.settings.fleets.values()])
    returns = (run["cash_flow"] / run["vessels"] / prices)[:-1]
    growth = np.diff(np.log(run["vessels"]), axis=0)
    assert growth[returns < 0].mean() < -0.02
    assert growth[returns > 0.15].mean() > 0.02
    assert np.corrcoef(returns.ravel(), growth.ravel())[0, 1] > 0.7


def test_a_scenario_that_extends_it_may_give_values_by_year_in_place_of_a_trend():
    stocks = {"eastern_cod": {"natural_mortality": {2005: 0.2, 2006: 0.3}}}
    scenario = mse.load({"extends": "baltic", "years": {"last": 2006}, "stocks": stocks})
    natural = scenario.settings.stocks["eastern_cod"].natural_mortality
    assert list(natural.central().ravel()) == [0.2, 0.3]


def test_the_western_discards_are_fitted_at_mid_year_lengths(baltic):
    def ogive(age, half, three_quarters):
        length = 148 * (1 - np.exp(-0.103 * (age + 0.5 + 0.384)))  # Sparre 2008, Table A.2.2
        return 1 / (1 + 3 ** ((half - length) / (three_quarters - half)))

    landed = [0, 0.348, 0.637, 0.88, 0.991, 0.981, 1, 1, 1]  # Figure A.3.2
    fleet = baltic.document.content["fleets"]["dk_trawl_medium"]
    catch = fleet["riggings"]["bacoma_110"]["catches"]["western_cod"]
    l50, l25 = curve_fit(ogive, np.arange(9), landed, [30, 40])[0]
    assert catch["discards"] == {"l50": round(l50), "l25": round(l25)}


@pytest.fixture(scope="module")
def at_age():
    return pd.read_csv(PUBLIC_DATA / "baltic" / "at_age_2021.csv").set_index(["stock", "year"])


@needs_public_data
@pytest.mark.parametrize("name", STOCKS)
def test_the_fitted_weights_are_those_of_the_assessments(baltic, at_age, name):
    stock, draws = baltic.settings.stocks[name], Draws.central()
    ages, growth = np.array(stock.ages.range[:-1]), stock.growth
    linf, k, t0, a = (
        part.values(draws).by_year()[0, : len(YEARS), None]
        for part in (growth.linf, growth.k, growth.t0, stock.length_weight.a)
    )
    real = at_age.loc[name].pivot(columns="age", values="stock_weight").loc[YEARS, ages]
    errors = np.log(a * (linf * (1 - np.exp(-k * (ages - t0)))) ** 3 / real.to_numpy())
    assert abs(errors.mean()) < 0.02
    assert errors.std() < 0.2


@needs_public_data
@pytest.mark.parametrize("name", STOCKS)
def test_the_curve_gives_the_mean_recruits_of_ordinary_years(baltic, record, runs, name):
    summary = pd.read_csv(PUBLIC_DATA / "baltic" / "stock_summary.csv")
    ssb = summary[(summary.stock == name) & (summary.assessment == 2021)].set_index("year").ssb
    stock, place = baltic.settings.stocks[name], STOCKS.index(name)
    curve, spawned = stock.recruitment, np.array(YEARS) - stock.lag
    ssb *= (runs["open"]["ssb_reproductive"] / runs["open"]["ssb"])[:10, place].mean()
    ordinary = ~np.isin(spawned, curve.inflow.years if curve.inflow else [])
    fitted = curve.recruits(ssb[spawned].to_numpy(), Draws.central(), 2005)
    real = record["recruits"][:, place]
    assert fitted[ordinary].mean() == approx(real[ordinary].mean(), rel=0.03)
