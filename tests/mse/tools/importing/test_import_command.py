import tempfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from tests.mse.commands import mse_command
from tests.support import PUBLIC_DATA, needs_public_data, outcome
from tests.working_group import (
    CATCHABILITY,
    MATURITY,
    SELECTIVITY,
    WEIGHT,
    read_by_year,
    simulated,
    write_estimates,
    write_stock,
)


@pytest.fixture(autouse=True)
def no_figure(request, monkeypatch):
    """Drawing takes most of an import's time, so only one test does it."""
    if "figure" not in request.node.name:
        monkeypatch.setattr("mse.tools.importing.stock.recruitment_figure", lambda fit: None)
        monkeypatch.setattr("mse.tools.importing.stock.png_of", lambda figure: b"")


def imported(folder, out, *options):
    """The scenario, its stock's settings, and the assumptions as one line."""
    done = mse_command("import", folder, "--out", out, *options)
    assert (done.status, done.errors) == (0, "")
    assert done.printed.startswith((out / "assumptions.txt").read_text(encoding="utf-8"))
    scenario = mse.load(out / "scenario.yaml")
    (stock,) = scenario.settings.stocks.values()
    return scenario, stock, " ".join(done.printed.split())


def published(tmp_path, truth, *options, **tables):
    folder = write_stock(tmp_path / "cod", truth, **tables)
    estimates = write_estimates(folder, truth)
    return imported(folder, tmp_path / "out", "--fmsy", 0.3, *estimates, *options)


def test_the_first_year_repeats_the_assessment_and_later_ones_take_recent_means(tmp_path):
    truth = simulated()
    weight = np.outer(np.linspace(1.5, 1, 25), WEIGHT)
    truth.fishing[-1, 0] *= 2
    options = "--fbar-ages", "3-5", "--recent-years", 3, "--years", 4
    early = np.full(7, 0.25)
    scenario, _, _ = published(tmp_path, truth, *options, sw=weight, pf=early)
    result = outcome(scenario.with_settings({"detail": "age"}), "status_quo")
    assert scenario.dimensions.years == range(2020, 2026)
    assert_allclose(result["numbers"][0, 0, 0], truth.numbers[-1], rtol=1e-6)
    fishing, later = result["fishing_mortality"][0, :, 0], truth.fishing[-3:].mean(axis=0)
    assert_allclose(fishing[0], truth.fishing[-1], rtol=1e-6)
    assert_allclose(fishing[1:], [later] * 5, rtol=1e-3)
    spawners = result["numbers"][0, :, 0] * np.exp(-early * fishing) * MATURITY
    expected = [spawners[0] @ weight[-1], spawners[3] @ weight[-3:].mean(axis=0)]
    assert_allclose(result["ssb"][0, [0, 3], 0], expected, rtol=1e-3)


def test_the_real_record_is_kept_and_xsa_goes_on_from_it(tmp_path):
    truth = simulated(noise=0.25)
    folder = write_stock(tmp_path / "cod", truth)
    (tmp_path / "xsa.yaml").write_text("q_plateau_age: 3\nshrinkage: {se: 2}\n")
    options = "--settings", tmp_path / "xsa.yaml", "--fmsy", 0.3, "--blim", 1000, "--years", 8
    scenario, stock, said = imported(folder, tmp_path / "out", *options)
    assert "assessed here" in said
    assert_allclose(stock.history.landings_numbers.central()[0, :, 0], truth.catch[:-1])
    kept = stock.history.surveys["Autumn"].central()[0, :, 0]
    assert_allclose(kept[:, :-1], truth.surveys["Autumn"][:-1, :-1])
    (method,) = scenario.regimes["msy"].assessment
    assert (method.name, method.q_plateau_age, method.shrinkage.se) == ("xsa", 3, 2)

    result = outcome(scenario, "msy", replicates=20)
    assert result["ssb"][0, 0, 0] == pytest.approx(truth.ssb[-1], rel=0.2)
    assert_allclose(np.median(result["ssb_estimated"] / result["ssb"], axis=0)[:-2], 1, atol=0.15)
    assert np.isfinite(result["tac"][:, 2:]).all()
    assert np.median(result["fbar"][:, 2:]) == pytest.approx(0.3, rel=0.15)


def test_surveys_go_on_with_their_own_scale_noise_and_schedule(tmp_path):
    truth = simulated(years=150, noise=0.3)
    truth.surveys["Autumn"] *= np.random.default_rng(1).lognormal(0, 0.4, (150, 1))
    eggs = np.where(np.arange(150) % 3 == 1, 2 * truth.ssb, -1)
    truth.surveys |= {"SSB: eggs #1": eggs, "Old": np.where(np.arange(150) < 99, eggs, -1)}
    _, stock, said = published(tmp_path, truth)
    spring, autumn, eggs, old = stock.surveys.values()
    mean = CATCHABILITY[:-1] * np.exp(0.3**2 / 2)
    assert_allclose(spring.catchability.central().ravel(), [*mean, 0], rtol=0.08)
    assert_allclose(autumn.sigma.central().ravel()[:-1], 0.3, atol=0.08)
    assert_allclose([s.year_sigma.central().item() for s in (spring, autumn)], [0, 0.4], atol=0.08)
    assert (autumn.timing, eggs.measures, old.measures) == ((0.7, 0.9), "ssb", "biomass")
    assert list(eggs.years_taken(range(2020, 2027))) == [2019, 2022, 2025]
    assert eggs.catchability.central().item() == pytest.approx(2, rel=0.01)
    assert (old.last_year, "only in the history: Old" in said) == (1968, True)


def test_discards_keep_their_share_and_their_weight(tmp_path):
    truth, landed = simulated(), np.array([0.2, 0.7, 1, 1, 1, 1, 1])
    scenario, stock, _ = published(tmp_path, truth, lf=landed, lw=WEIGHT, dw=WEIGHT / 2)
    result, catch = outcome(scenario, "status_quo"), truth.catch[-1]
    assert result["landings"][0, 0].item() == pytest.approx(catch * landed @ WEIGHT, rel=0.02)
    discarded = catch * (1 - landed) @ WEIGHT / 2
    assert result["discards"][0, 0].item() == pytest.approx(discarded, rel=0.02)
    assert_allclose(
        stock.history.discards_numbers.central()[0, :, 0], truth.catch[:-1] * (1 - landed)
    )


def test_recruits_that_were_spawned_before_the_run_come_from_the_real_ssb(tmp_path):
    truth = simulated()
    _, stock, _ = published(tmp_path, truth, "--recruitment-lag", 3)
    assert_allclose(stock.recruitment.ssb_before, truth.ssb[-3:-1], rtol=1e-6)


def test_a_closed_fishery_reopens_with_its_last_selectivity(tmp_path):
    truth = simulated()
    truth.fishing[-2:] = truth.catch[-2:] = 0
    scenario, _, _ = published(tmp_path, truth, "--blim", 100, surveys=False)
    result = outcome(scenario.with_settings({"detail": "age"}), "status_quo")
    fishing = result["fishing_mortality"][0, :2, 0]
    assert_allclose(fishing, [[0] * 7, truth.fishing[-7:-2, 3].mean() * SELECTIVITY], rtol=1e-3)
    assert outcome(scenario, "msy")["landings"][0, 2:].all()


def test_ages_that_are_often_not_caught_join_the_plus_group(tmp_path):
    truth = simulated()
    truth.catch[::4, -2:] = 0
    _, stock, said = imported(write_stock(tmp_path, truth), tmp_path / "out", "--fmsy", 0.3)
    assert (stock.ages.last, "ages from 5 up are joined" in said) == (5, True)


@pytest.mark.parametrize("name", ["no", "1e3", "Torsk: øst #1", "{{ years }}"])
def test_any_name_stays_text(tmp_path, name):
    scenario, _, _ = published(tmp_path, simulated(years=8), "--name", name)
    assert list(scenario.dimensions.stocks) == [name]


@pytest.mark.parametrize(
    "layout",
    [
        lambda table: table.add_prefix("age ").rename(columns={"age 7": "7+"}).rename_axis(""),
        lambda table: table.T.rename_axis("age"),
        lambda table: table.rename_axis(columns="age").stack().rename("data"),
        lambda table: table.reindex(range(1990, 2023)).iloc[::-1],
    ],
)
def test_published_tables_are_aligned_by_year_and_age(tmp_path, layout):
    truth = simulated()
    folder = write_stock(tmp_path, truth, surveys=False)
    options = write_estimates(folder, truth)
    layout(read_by_year(options[1])).to_csv(options[1])
    _, stock, _ = imported(folder, tmp_path / "out", "--fmsy", 0.3, *options)
    assert_allclose(stock.history.numbers.central()[0, :, 0], truth.numbers[:-1])


def test_estimates_that_lie_with_the_files_are_used_unless_a_method_is_named(tmp_path):
    truth = simulated()
    folder = write_stock(tmp_path, truth, n=1.5 * truth.numbers, f=truth.fishing)
    _, stock, said = imported(folder, tmp_path / "a", "--fmsy", 0.3)
    assert_allclose(stock.initial_numbers.central().ravel(), 1.5 * truth.numbers[-1], rtol=1e-6)
    assert "published ones, in n.dat and f.dat" in said
    assert "The run follows the numbers and F" in said
    _, stock, _ = imported(folder, tmp_path / "b", "--fmsy", 0.3, "--method", "xsa")
    assert_allclose(stock.initial_numbers.central().ravel(), truth.numbers[-1], rtol=0.03)


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda table: table * 1000, [], "in the same unit"),
        (lambda table: table.iloc[:3], [], "5 years running"),
        (lambda table: table.rename(columns={"7": "8"}), [], "among those of the catch"),
        (lambda table: table.rename(columns={"7": "total"}), [], "numbers.csv:2"),
        (lambda table: -table, [], "a number from 0 up"),
        (lambda table: pd.concat([table, table]), [], "a second value"),
        (None, ["--method", "xsa"], "no effect beside published"),
        (None, ["--recruitment-from", 2019], "Lower --recruitment-from"),
        (None, ["--blim", "nan"], "--blim must be"),
        (None, ["--blim", 9, "--btrigger", 8], "cannot be below --blim"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, spoil, options, message):
    truth = simulated()
    estimates = write_estimates(write_stock(tmp_path, truth), truth)
    if spoil:
        spoil(read_by_year(estimates[1])).to_csv(estimates[1])
    done = mse_command("import", tmp_path, "--out", tmp_path / "out", *estimates, *options)
    assert (done.status, (tmp_path / "out").exists()) == (2, False)
    assert message in done.errors


def test_numbers_need_their_f(tmp_path):
    truth = simulated()
    estimates = write_estimates(write_stock(tmp_path, truth), truth)
    assert "needs both" in mse_command("import", tmp_path, "--out", tmp_path, *estimates[:2]).errors


def test_by_default_it_finds_reference_points_draws_a_figure_and_overwrites_nothing(tmp_path):
    folder, out = write_stock(tmp_path / "cod", simulated(noise=0.2)), tmp_path / "out"
    scenario, stock, said = imported(folder, out)
    points = stock.reference_points
    assert points.blim == pytest.approx(stock.recruitment.breakpoint.central().item(), rel=0.01)
    assert points.btrigger == pytest.approx(1.4 * points.blim, rel=0.01)
    fmax = mse.reference_points(scenario, simulate=False).points.fbar["Fmax"]
    assert points.fmsy == pytest.approx(fmax, rel=0.15)
    assert said.count("not an official value") == 2
    assert (out / "recruitment.png").read_bytes().startswith(b"\x89PNG")

    (out / "scenario.yaml").write_text("mine")
    assert "--overwrite" in mse_command("import", folder, "--out", out, "--fmsy", 0.3).errors
    assert (out / "scenario.yaml").read_text() == "mine"


@needs_public_data
def test_western_baltic_cod_starts_as_published_and_runs_under_the_msy_rule(tmp_path):
    folder = PUBLIC_DATA / "assessed" / "cod_wb_2021"
    paths = folder / "numbers.csv", folder / "fishing_mortality.csv"
    options = "--numbers", paths[0], "--fishing-mortality", paths[1], "--fmsy", 0.26
    scenario, _, _ = imported(folder / "index.txt", tmp_path, *options)
    result = outcome(scenario, "msy", replicates=1000)
    numbers, fishing = (read_by_year(path).loc[2020].to_numpy() for path in paths)
    weight, maturity = (np.loadtxt(folder / f"{n}.dat", skiprows=5)[-1] for n in ("sw", "mo"))
    assert_allclose(result["ssb"][:, 0], numbers @ (weight * maturity), rtol=1e-6)
    assert_allclose(result["fbar"][:, 0], fishing[2:5].mean(), rtol=1e-6)
    assert_allclose(result["recruits"][:, 0], numbers[0])
    assert np.median(result["fbar"][:, -10:]) == pytest.approx(0.26, rel=0.1)


@needs_public_data
@pytest.mark.parametrize(
    "path",
    [
        *(f"assessed/{name}" for name in ("cod_eb_2012", "spr_baltic_2021")),
        *(f"lowestoft/{name}" for name in ("cod_ns_2012", "cod_ns_sam", "had_ns_2012", "tur_ns")),
        *(f"lowestoft/her_{name}" for name in ("celtic", "ns_2012_badcodes", "wbss_2026")),
        *(f"lowestoft/{name}" for name in ("mac_nea_sam", "ple_7e/PLE7EIND_C.DAT")),
    ],
)
def test_every_public_stock_imports_and_is_managed(tmp_path, path):
    scenario, _, said = imported(PUBLIC_DATA / path, tmp_path, "--fmsy", 0.2, "--years", 2)
    result = outcome(scenario, "msy_stable")
    ssb = float(said.partition("SSB was ")[2].partition(" ")[0].replace(",", ""))
    assert result["ssb"][0, 0, 0] == pytest.approx(ssb, rel=1e-5, abs=0.5)
    assert result["ssb_estimated"][0, 0, 0] == pytest.approx(ssb, rel=0.3)
    assert np.isfinite(result["tac"][0, 2:]).all()


def test_published_values_need_no_earlier_catch_at_age(tmp_path):
    truth = simulated()
    catch = np.vstack([-np.ones_like(truth.catch[:-1]), truth.catch[-1]])
    scenario, stock, said = published(tmp_path, truth, "--years", 2, cn=catch)
    assert "known only for the last year" in said
    assert stock.history.landings_numbers is None
    assert (outcome(scenario, "msy_stable")["tac"][0, 2:] > 0).all()


def test_the_ages_of_mean_f_do_not_turn_on_gaps_in_the_catch(tmp_path):
    truth = simulated()
    catch = np.vstack([truth.catch[:10], -np.ones_like(truth.catch[10:])])
    _, whole, _ = published(tmp_path / "whole", truth)
    _, gapped, _ = published(tmp_path / "gapped", truth, cn=catch)
    assert gapped.fbar_ages.range == whole.fbar_ages.range


def test_a_scenario_that_would_not_load_is_refused_without_a_temporary_name(tmp_path, monkeypatch):
    monkeypatch.setattr("mse.tools.importing.stock.csv_bytes", lambda table: b"")
    folder = write_stock(tmp_path / "cod", simulated())
    status, _, errors = mse_command("import", folder, "--out", tmp_path / "out", "--fmsy", 0.3)
    assert status == 2
    assert errors.startswith("These files give a scenario that cannot run:")
    assert tempfile.gettempdir() not in errors
