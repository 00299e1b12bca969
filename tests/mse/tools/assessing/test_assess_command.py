import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mse.errors import UserError
from mse.tools.assessing.assessment import assess
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.record import DataSource
from tests.mse.commands import mse_command
from tests.support import PUBLIC_DATA, SIMULATED, needs_public_data
from tests.working_group import NATURAL, WEIGHT, read_by_year, simulated, write_stock

PLAICE = PUBLIC_DATA / "plaice"


def assert_agrees_with_flr(choice, case, tolerance):
    stock = assess(DataSource(PLAICE / "inputs" / "index.txt"), choice, peels=0).fitted.stock
    for name in ("numbers", "fishing_mortality"):
        assert_allclose(stock[name], read_by_year(PLAICE / case / f"{name}.csv"), rtol=tolerance)


@needs_public_data
@pytest.mark.parametrize("case", ["one_survey", "three_surveys", "tapered", "power_model"])
def test_xsa_agrees_with_flxsa(case):
    settings = PLAICE / f"xsa_{case}" / "settings.yaml"
    assert_agrees_with_flr(MethodChoice("xsa", settings), f"xsa_{case}", 1e-4)


def test_xsa_agrees_with_flxsa_on_a_simulated_stock():
    folder = SIMULATED / "xsa"
    fitted = assess(
        DataSource(folder), MethodChoice("xsa", folder / "settings.yaml"), peels=0
    ).fitted
    assert_allclose(fitted.stock.numbers, read_by_year(folder / "expected-numbers.csv"), rtol=1e-4)


@needs_public_data
def test_the_vpa_agrees_with_flassess():
    choice = MethodChoice("vpa", terminal_f=str(PLAICE / "vpa" / "terminal_f.csv"))
    assert_agrees_with_flr(choice, "vpa", 1e-5)


def settings_file(folder, text):
    (folder / "settings.yaml").write_text(text)
    return folder / "settings.yaml"


def test_the_command_writes_the_stock_a_summary_and_three_plots(tmp_path):
    truth, out = simulated(), tmp_path / "out"
    settings = settings_file(tmp_path, "shrinkage: none\nq_plateau_age: 3\n")
    words = "assess", write_stock(tmp_path / "cod", truth), "--settings", settings, "--out", out
    done = mse_command(*words, "--method", "xsa", "--fbar-ages", "3-5", "--peels", 2)
    assert (done.status, done.errors) == (0, "")
    numbers, summary = read_by_year(out / "numbers.csv"), read_by_year(out / "summary.csv")
    assert (list(numbers.index), list(numbers)) == (list(truth.years), list("1234567"))
    assert_allclose(numbers, truth.numbers, rtol=1e-4)
    assert_allclose(read_by_year(out / "fishing_mortality.csv"), truth.fishing, rtol=1e-4)
    assert_allclose(summary[["ssb", "fbar"]].T, [truth.ssb, truth.fishing[:, 3]], rtol=1e-4)
    assert_allclose(pd.read_csv(out / "residuals.csv").residual, 0, atol=1e-4)
    assert "Mohn's rho over 2 peels" in (out / "summary.txt").read_text()
    for plot in ("stock", "residuals", "retrospective"):
        assert (out / f"{plot}.png").read_bytes().startswith(b"\x89PNG")

    (out / "numbers.csv").write_text("mine")
    assert "--overwrite" in mse_command(*words, "--peels", 0).errors
    assert (out / "numbers.csv").read_text() == "mine"


def test_mohns_rho_is_the_mean_error_of_assessments_that_end_earlier(tmp_path):
    folder = write_stock(tmp_path, simulated(noise=0.4))
    whole = assess(DataSource(folder), MethodChoice(), range(3, 6), peels=3).retrospective
    errors = []
    for year in (2017, 2018, 2019):
        earlier = assess(DataSource(folder, last_year=year), MethodChoice(), range(3, 6), peels=0)
        errors.append(earlier.retrospective.full.loc[year] / whole.full.loc[year] - 1)
    rho = whole.mohns_rho()
    assert_allclose(rho, pd.DataFrame(errors).mean()[rho.index])
    assert rho.abs().min() > 1e-3


def test_a_fit_that_does_not_converge_says_so_and_writes_nothing(tmp_path):
    folder = write_stock(tmp_path, simulated(noise=0.3))
    settings = settings_file(tmp_path, "max_iterations: 2")
    done = mse_command("assess", folder, "--settings", settings, "--out", tmp_path / "out")
    assert done.status == 2
    assert "XSA did not converge in 2 iterations" in done.errors
    assert not (tmp_path / "out").exists()


def test_the_vpa_recovers_a_stock_from_its_true_terminal_f(tmp_path):
    truth = simulated()
    total = truth.fishing + NATURAL
    catch = truth.numbers * truth.fishing / total * -np.expm1(-total)
    choice = MethodChoice(terminal_f=str(truth.fishing[-1].tolist()))
    found = assess(DataSource(write_stock(tmp_path, truth, cn=catch)), choice, peels=0)
    assert_allclose(found.fitted.stock.numbers, truth.numbers, rtol=1e-6)


def test_without_a_survey_the_vpa_says_that_it_assumes_the_last_f(tmp_path):
    folder = write_stock(tmp_path, simulated(), surveys=False)
    found = assess(DataSource(folder), MethodChoice(), peels=0)
    fishing = found.fitted.stock.fishing_mortality.values
    assert_allclose(fishing[-1], fishing[-4:-1].mean(axis=0), rtol=1e-6)
    assert "No survey checks that" in found.fitted.fit.description
    with pytest.raises(UserError, match="XSA needs a survey by age"):
        assess(DataSource(folder), MethodChoice("xsa"))


def test_a_lower_plus_group_and_other_units_keep_the_tonnes_caught(tmp_path):
    truth = simulated()
    folder = write_stock(tmp_path, truth, cn=truth.catch * 1000, cw=WEIGHT * 1000, sw=WEIGHT * 1000)
    source = DataSource(folder, plus_group=5, numbers_in="ones", weights_in="g")
    found = assess(source, MethodChoice(), peels=0)
    assert list(found.fitted.stock.age) == [1, 2, 3, 4, 5]
    assert_allclose(found.retrospective.full.catch, truth.catch @ WEIGHT)
    assert_allclose(found.retrospective.full.ssb, truth.ssb, rtol=0.05)


def test_only_the_years_since_a_gap_in_the_catch_are_assessed(tmp_path):
    truth = simulated()
    truth.catch[4, 2] = -1
    found = assess(DataSource(write_stock(tmp_path, truth)), MethodChoice(), peels=0)
    assert found.fitted.stock.year[0] == 2001
    assert any("gaps in 2000" in note for note in found.notes)


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ("min_se: 0.3\nq_plateu_age: 4", [], "settings.yaml:2"),
        ("surveys: [Sprung]", [], 'Did you mean "Spring"'),
        ("- 1", [], "should hold settings"),
        ("min_se: 0.2", ["--method", "vpa"], "min_se"),
        ("", ["--method", "xsa", "--terminal-f", "0.3"], "no effect on XSA"),
        ("", ["--terminal-f", "[0.3, 0.4]"], "has 2 values"),
        ("", ["--fbar-ages", "5-9"], "must lie within"),
        ("", ["--plus-group", "12"], "must be one of the ages"),
        ("", ["--first-year", "2019"], "At least 5 years"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(tmp_path, settings, options, message):
    folder, file = write_stock(tmp_path, simulated()), settings_file(tmp_path, settings)
    done = mse_command("assess", folder, "--settings", file, "--out", tmp_path / "out", *options)
    assert done.status == 2
    assert message in done.errors


def test_the_settings_may_name_their_method_as_a_regime_does(tmp_path):
    folder = write_stock(tmp_path / "cod", simulated())
    choice = MethodChoice(settings=settings_file(tmp_path, "method: vpa"))
    assert "VPA" in assess(DataSource(folder), choice, peels=0).fitted.fit.description
    with pytest.raises(UserError, match='method is "vpa", but must be xsa to agree with --method'):
        assess(DataSource(folder), MethodChoice("xsa", choice.settings), peels=0)
