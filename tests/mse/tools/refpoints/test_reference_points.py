import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from rich.console import Console
from scipy.optimize import brentq
from scipy.stats import norm
from typer.testing import CliRunner

import mse
from mse.cli import application
from mse.errors import UserError
from mse.tools.refpoints.base_year import BaseYear
from mse.tools.refpoints.findings import reference_points
from mse.tools.refpoints.output import print_points
from tests.support import SMALL, outcome, small

FLAT = {"stocks.cod.weight": 1, "stocks.cod.maturity": 1}
"""Every fish alike: a recruit yields F / (F + M) kg, and adds 1 / (1 - exp(-F - M)) kg to SSB."""
BEVERTON_HOLT = {"stocks.cod.recruitment": {"model": "beverton_holt", "a": 0.5, "b": 1e-4}}


def steady(changes, **settings):
    return reference_points(small(changes), simulate=False, **settings).points


def test_values_per_recruit_by_hand():
    survival = np.exp(-0.7)
    numbers = np.array([1, survival, survival**2 / (1 - survival)])
    changes = {"fleets.boats.riggings.net.catches.cod.discards": [1, 0.5, 0]}
    changes |= {"stocks.cod.f_before_spawning": 0.2, "stocks.cod.m_before_spawning": 0.5}
    now = steady(changes).loc["Status quo"]
    assert_allclose(now["yield_per_recruit"], numbers @ [0, 1, 4] * 0.5 / 0.7 * (1 - survival))
    assert_allclose(now["ssb_per_recruit"], numbers @ [0, 2, 4] * np.exp(-0.2))
    assert_allclose([now["fbar"], now["ssb"]], [0.5, 1000 * now["ssb_per_recruit"]])


def test_points_per_recruit_by_hand():
    points = steady(FLAT, spr=[0.35])
    assert_allclose(points.loc["F0.1", "fbar"], 0.2 * (np.sqrt(10) - 1), rtol=1e-6)
    assert_allclose(points.loc["F35%", "fbar"], -np.log(1 + np.expm1(-0.2) / 0.35) - 0.2)
    assert points.loc[["Fmax", "Fmsy", "Fcrash"], "fbar"].isna().all()
    assert points.loc["Fmax", "note"] == "the yield has no peak"


def test_fmax_of_a_fish_that_has_weight_only_at_its_second_age():
    def slope_of_log_yield(f):
        return -1 + 1 / f - 1 / (f + 0.2) + 1 / np.expm1(f + 0.2)

    points = steady({"stocks.cod.landings_weight": [0, 1, 0]})
    assert_allclose(points.loc[["Fmax", "Fmsy"], "fbar"], brentq(slope_of_log_yield, 0.1, 3), 1e-6)


def test_equilibrium_by_hand():
    points, f = steady(FLAT | BEVERTON_HOLT), np.linspace(0, 0.49, 49001)
    ssb = (0.5 / -np.expm1(-f - 0.2) - 1) / 1e-4
    landings = ssb * f / (f + 0.2) * -np.expm1(-f - 0.2)
    assert_allclose(points.loc["Unfished", "ssb"], ssb[0])
    assert_allclose(points.loc["Fmsy", "fbar"], f[landings.argmax()], atol=1e-5)
    assert_allclose(points.loc["Fmsy", "landings"], landings.max())
    assert_allclose(points.loc["Fcrash", "fbar"], np.log(2) - 0.2, rtol=1e-6)


@pytest.mark.parametrize("multiplies", ["recruitment", "ssb"])
def test_the_operating_model_settles_at_the_equilibrium(multiplies):
    inflow = {"every": 4, "autocorrelation": 0.5, "factor": 2, "multiplies": multiplies}
    changes = BEVERTON_HOLT | {"stocks.cod.recruitment.inflow": inflow, "years.last": 2110}
    changes |= {"stocks.cod.recruitment.trend": 1.5}
    now, result = steady(changes).loc["Status quo"], outcome(small(changes))
    assert_allclose(
        [now["ssb"], now["landings"]], [result["ssb"][0, -1, 0], result["landings"][0, -1, 0, 0]]
    )


FOUR_AGES = {
    "stocks.cod.ages.last": 4,
    "stocks.cod.weight": [0.5, 1, 2, 3],
    "stocks.cod.maturity": [0, 1, 1, 1],
    "stocks.cod.initial_numbers": [10000, 3679, 1353, 788],
    "fleets.boats.effort.days": 1600,
}


KNIFE_EDGE = {
    "stocks.cod.growth": {"linf": 100, "k": 0.2, "plus_group": "mean_age"},
    "fleets.boats.riggings.net.catches.cod.selectivity": {"shape": "knife_edge", "from": 60},
    "stocks.cod.initial_numbers": [1000, 500, 2000],
}


def test_late_recruits_meet_natural_mortality_only_after_they_arrive():
    changes = {"periods": 4, "stocks.cod.natural_mortality": {1: 1.2, "default": 0.2}}
    changes["stocks.cod.recruitment"] = {"model": "constant", "mean": 1e4, "periods": [0, 0, 1, 0]}
    assert steady(FOUR_AGES | changes).loc["Unfished", "ssb"] == pytest.approx(75359, abs=1)


def test_spawning_success_in_inflow_years_acts_before_the_curve():
    inflow = {"every": 5, "factor": 3, "success": 1}
    changes = {"stocks.cod.spawning": {"success": 0.2}}
    changes["stocks.cod.recruitment"] = {
        "model": "beverton_holt",
        "a": 3,
        "b": 1e-4,
        "inflow": inflow,
    }
    assert steady(FOUR_AGES | changes).loc["Status quo", "ssb"] == pytest.approx(5154, abs=1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, None),
        ({"stocks.cod.natural_mortality": {2010: 0.2, 2013: 0.3}}, "held here as in 2010"),
        ({"fleets.boats.riggings.net.catches.cod.creep": 0.02}, "held here as in 2010"),
        ({"fleets.boats.riggings.net.catches.cod.biomass_exponent": 0.2}, "boats answers"),
        ({"stocks.cod.recruitment.inflow": {"every": 4, "factor": 2}}, "inflow years"),
        ({"stocks.cod.recruitment": {"model": "ricker", "a": 9, "b": 1e-3}}, "cycles"),
        (KNIFE_EDGE, "crossing a knife edge"),
    ],
)
def test_what_is_not_exact_is_said(changes, words):
    console = Console(record=True, width=200)
    print_points(reference_points(small(changes), simulate=False), console)
    said = [line for line in console.export_text().splitlines() if line.startswith("Not exact")]
    assert [words in line for line in said] == ([] if words is None else [True])


@pytest.mark.parametrize("stock", ["cod", "plaice"])
def test_the_lasting_stock_keeps_its_areas_seasons_and_fishing(stock):
    scenario = mse.load("shelf-and-deep")
    whole, place = outcome(scenario, replicates=2), scenario.dimensions.stocks.index(stock)
    alone = outcome(BaseYear.take(scenario, stock, 2010).held_constant(15), replicates=2)
    assert_allclose(alone["ssb"][..., 0], whole["ssb"][..., place])
    assert_allclose(alone["landings"][..., 0, 0], whole["landings"][:, :, place].sum(2))


def test_what_changes_through_time_is_held_at_the_chosen_year(tmp_path):
    table = tmp_path / "m.csv"
    table.write_text("year,1,2,3\n" + "".join(f"{2010 + n},0.{n + 1},0.2,0.3\n" for n in range(6)))
    changes = {
        "stocks.cod.natural_mortality": str(table),
        "stocks.cod.recruitment.mean": {"value": 1000, "growth_per_year": 0.1},
        "fleets.boats.effort.days": {2010: 1000, 2012: 600},
    }
    snapshot = BaseYear.take(small(changes), "cod", 2012)
    result, survival = outcome(snapshot.held_constant(60)), np.exp([-0.6, -0.5, -0.6])
    ssb = 1210 * survival[0] * (2 + 4 * survival[1] / (1 - survival[2]))
    assert_allclose([result["ssb"][0, -1, 0], snapshot.steady_states().at(0.3).ssb], ssb)


def test_without_chance_the_simulation_finds_the_equilibrium():
    scenario = small(BEVERTON_HOLT | {"stocks.cod.recruitment.a": 2})
    points = reference_points(scenario, replicates=1, years=50).points
    assert points.loc["Fmsy simulated", "fbar"] == pytest.approx(points.loc["Fmsy", "fbar"], 0.01)
    assert_allclose(points.loc["Fp05", "ssb"], 500, rtol=0.3)
    near = points.loc[["Fmsy lower", "Fmsy upper"]]
    assert_allclose(near["landings"], 0.95 * points.loc["Fmsy", "landings"], rtol=3e-3)
    assert near["fbar"].iloc[0] < points.loc["Fmsy", "fbar"] < near["fbar"].iloc[1]


def test_the_f_of_five_percent_risk_by_hand():
    """Only age 2 spawns, so SSB is 2000 exp(-F - 0.2) times one lognormal factor."""
    changes = {"stocks.cod.maturity": [0, 1, 0], "stocks.cod.recruitment.sigma": 0.4}
    found = reference_points(small(changes), replicates=1000, years=12).points.loc["Fp05"]
    expected = np.log(2000 / 500) - 0.2 - 0.08 + 0.4 * norm.ppf(0.05)
    assert found["fbar"] == pytest.approx(expected, abs=0.025)
    assert 0.049 <= found["risk"] <= 0.05


def test_error_in_f_brings_risk_of_its_own():
    changes = {"stocks.cod.maturity": [0, 1, 0]}
    found = reference_points(small(changes), replicates=500, years=12, f_sigma=0.3).points
    expected = (np.log(4) - 0.2) / np.exp(0.3 * norm.ppf(0.95) - 0.045)
    assert found.loc["Fp05", "fbar"] == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(
    ("changes", "settings", "words"),
    [
        ({}, {"stock": "cob"}, 'Did you mean "cod"'),
        ({"stocks.ling": SMALL["stocks"]["cod"]}, {}, "Name the stock"),
        ({}, {"year": 1990}, "must be from 2010 to 2015"),
        ({}, {"spr": [30]}, "write 30% as 0.3"),
        ({}, {"f_autocorrelation": 0.4}, "needs a sigma"),
        ({"fleets.boats.effort.days": 0}, {}, "Nothing fishes"),
        ({"stocks.cod.natural_mortality": 0}, {}, "no natural mortality"),
    ],
)
def test_what_cannot_be_worked_out_is_refused(changes, settings, words):
    with pytest.raises(UserError, match=words):
        steady(changes, **settings)


def test_the_command_prints_the_points_and_writes_tables_and_a_figure(tmp_path):
    arguments = ["refpoints", "quota", "--replicates", "5", "--years", "10", "--out", str(tmp_path)]
    result = CliRunner().invoke(application(), arguments, catch_exceptions=False)
    points = pd.read_csv(tmp_path / "reference_points.csv", index_col="point")
    assert set(points["stock"]) == {"cod"}
    for name in ("F0.1", "Fmax", "F30%", "Fmsy", "Fmsy simulated", "Fp05"):
        assert f"{points.loc[name, 'fbar']:.3f}" in result.output
    assert (tmp_path / "cod.png").read_bytes().startswith(b"\x89PNG")


def test_a_scenario_may_be_named_as_for_a_run():
    found = mse.reference_points("quota", simulate=False, progress=False)
    assert found.points.loc["Status quo", "fbar"] == pytest.approx(16000 * 5e-5)
