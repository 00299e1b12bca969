"""The case study against the figures that it was built from. docs/baltic.md gives the methods."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import curve_fit

import mse
from mse.scenario.bundled import FOLDER
from mse.tools.calibrating.calibration import calibrate
from tests.support import outcome

COD = ["eastern_cod", "western_cod"]
BOXES = ["bornholm", "gdansk", "gotland"]
RECORD = pd.read_csv(FOLDER / "baltic" / "stock-and-recruits.csv", comment="#", index_col="year")


@pytest.fixture(scope="module")
def baltic():
    return mse.load("baltic-mpa", {"detail": ["period"]})


@pytest.fixture(scope="module")
def runs(baltic):
    """Each regime without chance, as (year, ...) arrays."""
    return {
        regime: {name: values[0] for name, values in outcome(baltic, regime).items()}
        for regime in baltic.regimes
    }


def test_the_case_has_its_full_size(baltic):
    dimensions = baltic.dimensions
    assert dimensions.stocks == (*COD, "sprat")
    assert (dimensions.years, dimensions.periods) == (range(2005, 2025), 12)
    assert len(dimensions.areas) == 6
    assert len(dimensions.fleets) >= 20


@pytest.mark.parametrize("regime", ["open", "closed"])
def test_2005_is_like_the_assessments(runs, regime):
    run = runs[regime]
    assert run["ssb"][0, :2] == approx([65_444, 22_210], rel=0.2)
    assert ((run["fbar"][0, :2] > 0.8) & (run["fbar"][0, :2] < 1.25)).all()
    assert -0.2 < run["cash_flow"][0].sum() / run["revenue"][0].sum() < 0.4


@pytest.mark.parametrize("regime", ["open", "closed"])
def test_no_stock_grows_beyond_three_times_its_record(baltic, runs, regime):
    limits = [3 * RECORD[f"{stock}_ssb"].max() for stock in baltic.dimensions.stocks]
    assert (runs[regime]["ssb"] < limits).all()
    assert (np.median(outcome(baltic, regime, replicates=100)["ssb"], axis=0) < limits).all()


def test_sprat_give_as_much_ssb_for_each_recruit_as_in_the_record(runs):
    late = runs["open"]["ssb"][10:, 2].mean() / runs["open"]["recruits"][10:, 2].mean()
    assert late == approx(RECORD.sprat_ssb.mean() / RECORD.sprat_recruits.mean(), rel=0.2)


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
    assert growth[returns > 0.3].mean() > 0.02
    assert np.corrcoef(returns.ravel(), growth.ravel())[0, 1] > 0.7


def test_calibrating_again_changes_nothing():
    first_year = mse.load("baltic", {"years.last": 2005})
    again = calibrate(first_year, FOLDER / "baltic" / "calibration.yaml")
    assert not again.warnings
    for table in again.comparisons:
        assert table.before == approx(table.fitted, rel=0.01)
        assert table.before == approx(table.observed, rel=0.1)


def hockey_stick(stock, lag, first_spawning):
    """The breakpoint, mean plateau, sigma and autocorrelation, by least squares on logarithms."""
    pairs = pd.concat([RECORD[f"{stock}_ssb"], RECORD[f"{stock}_recruits"].shift(-lag)], axis=1)
    ssb, recruits = pairs.loc[first_spawning:].dropna().to_numpy().T
    breakpoints = np.linspace(ssb.min(), ssb.max(), 4000)
    logs = np.log(recruits / np.minimum(1, ssb / breakpoints[:, None]))
    best = logs.var(axis=1).argmin()
    errors, sigma = logs[best] - logs[best].mean(), logs[best].std(ddof=2)
    plateau = np.exp(logs[best].mean() + sigma**2 / 2)
    return breakpoints[best], plateau, sigma, errors[1:] @ errors[:-1] / (errors @ errors)


def curve(baltic, stock):
    own = baltic.settings.stocks[stock].recruitment
    return [p.written for p in (own.breakpoint, own.plateau, own.sigma, own.autocorrelation)]


def test_sprat_recruitment_is_fitted_to_the_record(baltic):
    assert curve(baltic, "sprat") == approx(hockey_stick("sprat", 1, 1974), rel=0.02)


def test_eastern_recruitment_is_fitted_to_the_record_and_scaled_to_the_spawning_grounds(baltic):
    first = outcome(mse.load("baltic", {"years.last": 2005}))
    share = first["ssb_reproductive"][0, 0, 0] / first["ssb"][0, 0, 0]
    breakpoint, plateau, sigma, autocorrelation = hockey_stick("eastern_cod", 2, 1987)
    expected = [share * breakpoint, plateau, sigma, autocorrelation]
    assert curve(baltic, "eastern_cod") == approx(expected, rel=0.005, abs=0.025)
    own, recruits = baltic.settings.stocks["eastern_cod"].recruitment, RECORD.eastern_cod_recruits
    assert own.ssb_before == approx([share * RECORD.eastern_cod_ssb[2004]], rel=0.005)
    factor = recruits[recruits > 500_000].mean() / recruits[recruits <= 500_000].mean()
    assert own.inflow.factor.written == approx(factor, abs=0.05)


def test_western_recruitment_keeps_the_mean_and_spread_of_the_record_with_its_inflows(baltic):
    breakpoint, plateau, sigma, autocorrelation = hockey_stick("western_cod", 1, 1987)
    recruits = RECORD.western_cod_recruits.loc[1988:]
    inflow = baltic.settings.stocks["western_cod"].recruitment.inflow
    factor, chance = inflow.factor.written, 1 / inflow.every.written
    strong = [1995, 1998]
    assert factor == approx(recruits[strong].mean() / recruits.drop(strong).mean(), abs=0.05)
    left = sigma**2 - chance * (1 - chance) * np.log(factor) ** 2
    mean = plateau / (1 + chance * (factor - 1))
    expected = [breakpoint, mean, np.sqrt(left), autocorrelation * sigma**2 / left]
    assert curve(baltic, "western_cod") == approx(expected, rel=0.01, abs=0.01)


def test_the_western_ogives_are_fitted_at_mid_year_lengths(baltic):
    def ogive(age, half, three_quarters):
        length = 148 * (1 - np.exp(-0.103 * (age + 0.5 + 0.384)))
        return 1 / (1 + 3 ** ((half - length) / (three_quarters - half)))

    landed = [0, 0.348, 0.637, 0.88, 0.991, 0.981, 1, 1, 1]  # Sparre 2008, Figure A.3.2
    caught = [0.1637, 0.6532, 1, 1, 1, 1]  # Figure A.3.2.3
    fleet = baltic.document.content["fleets"]["dk_trawl_medium"]
    catch = fleet["riggings"]["bacoma_110"]["catches"]["western_cod"]
    l50, l25 = curve_fit(ogive, np.arange(9), landed, [30, 40])[0]
    assert catch["discards"] == {"l50": round(l50), "l25": round(l25)}
    l50, l75 = curve_fit(ogive, np.arange(1, 7), caught, [30, 40])[0]
    assert catch["selectivity"] == {"factor": round(l50 / 110, 2), "range": round(2 * (l75 - l50))}
