"""`mse assess` and `mse import` call the assessments that a regime does, a plugin's too."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from mse.tools.assessing.assessment import assess
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.record import DataSource
from tests.mse.commands import mse_command
from tests.working_group import CATCHABILITY, WEIGHT, read_by_year, simulated, write_stock

PLUGIN = """
import numpy as np

import mse


class Census(mse.Assessment, name="Census"):
    survey: str
    fit: mse.Amount = mse.Parameter(1)  # A name that a hook might have taken.

    def estimate(self, data, occasion):
        numbers = data.indices[self.survey].values[:, -1] / occasion.value(self.fit)[:, None]
        removed = data.catch_numbers[:, -1] * np.exp(data.natural_mortality[:, -1] / 2)
        return mse.AgeEstimate.of(data, numbers, -np.log(1 - removed / numbers), numbers[:, 0])


class Change(mse.Assessment, name="change"):
    fails_in: int = 0

    def estimate(self, data, occasion):
        assert occasion.year != self.fails_in, "a bad year"
        return mse.Estimate(data.landings[:, -3], data.landings[:, -1] / data.landings[:, -3])
"""


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    file = tmp_path_factory.mktemp("plugin") / "census_plugin.py"
    file.write_text(PLUGIN)
    yield file
    for name in ("Census", "change"):
        mse.Assessment.members.pop(name, None)


@pytest.fixture
def command(tmp_path, plugin):
    """Runs on a stock of which half is counted on 1 January, in every year but 2000."""
    truth = simulated()
    truth.surveys = {"Winter": truth.numbers / 2}
    truth.surveys["Winter"][4] = -1
    folder, file = write_stock(tmp_path / "cod", truth), tmp_path / "settings.yaml"

    def run(name, settings, *options):
        file.write_text(settings)
        words = "--plugin", plugin, "--settings", file, "--out", tmp_path / "out"
        return mse_command(name, folder, *words, *options)

    return run


CENSUS = "{method: Census, survey: Winter, fit: 0.5}"


def test_a_plugin_with_only_estimate_recovers_each_year(tmp_path, command):
    done, truth, out = command("assess", CENSUS, "--peels", 2), simulated(), tmp_path / "out"
    assert (done.status, done.errors) == (0, "")
    truth.numbers[4] = truth.fishing[4] = np.nan
    assert_allclose(read_by_year(out / "numbers.csv"), truth.numbers, rtol=1e-8)
    fishing = read_by_year(out / "fishing_mortality.csv").to_numpy()
    assert_allclose(fishing[:, :-1], truth.fishing[:, :-1], rtol=1e-7)
    summary, printed = read_by_year(out / "summary.csv"), " ".join(done.printed.split())
    assert "fbar is over ages 2 to 6" in printed
    assert_allclose(summary[["ssb", "fbar"]].T, [truth.ssb, truth.fishing[:, 1:6].mean(1)], 1e-7)
    assert_allclose(pd.read_csv(out / "residuals.csv").residual, 0, atol=1e-7)
    assert set(pd.read_csv(out / "retrospective.csv").last_year) == {2018, 2019, 2020}
    assert "There is no estimate for 2000." in printed
    assert "there is no Mohn's rho" in printed


def test_a_lower_plus_group_holds_the_index_of_all_its_ages(tmp_path, command):
    command("assess", CENSUS, "--peels", 0, "--plus-group", 5)
    numbers = read_by_year(tmp_path / "out" / "numbers.csv")
    assert numbers.loc[2020, "5"] == pytest.approx(simulated().numbers[-1, 4:].sum())


def test_a_plugin_gives_an_import_its_past(tmp_path, command):
    assert command("import", CENSUS, "--fmsy", 0.3).status == 0
    history = read_by_year(tmp_path / "out" / "history" / "numbers.csv")
    assert_allclose(history, simulated().numbers[5:-1], rtol=1e-8)


def test_a_plugin_may_raise_only_while_its_data_are_too_few(tmp_path, command):
    done = command("assess", "method: change", "--peels", 0)
    assert "There is no estimate for 1996 to 1997." in done.printed
    ssb = read_by_year(tmp_path / "out" / "summary.csv").ssb
    assert_allclose(ssb[2:], simulated().catch[:-2] @ WEIGHT)
    done = command("assess", "{method: change, fails_in: 2010}", "--overwrite")
    assert done.status == 2
    assert '"change" failed in 2010' in done.errors
    assert "census_plugin.py:" in done.errors


def schaefer_stock(folder, index="Acoustic"):
    """Thirty years of r = 0.4 and K = 100,000 t, fished down and then let recover."""
    truth, biomass = simulated(30), [100_000.0]
    rates = np.interp(range(30), [0, 14, 20, 29], [0.02, 0.35, 0.05, 0.15])
    for rate in rates[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 100_000) - rate))
    biomass = np.array(biomass)
    truth.catch = np.outer(rates * biomass, 1 / (7 * WEIGHT))
    by_age = np.outer(biomass, CATCHABILITY)
    truth.surveys = {index: 0.3 * biomass if index == "Acoustic" else by_age}
    weights = np.outer(np.linspace(1, 2, 30), WEIGHT)
    return write_stock(folder, truth, sw=weights), biomass, rates


EXACT = "index_sigma: 0.001\ngrowth_sigma: 0.001\ninitial_depletion: {median: 1}"


def test_surplus_production_recovers_a_schaefer_stock(tmp_path):
    (folder, biomass, rates), out = schaefer_stock(tmp_path / "cod"), tmp_path / "out"
    (tmp_path / "exact.yaml").write_text(EXACT)
    words = "--method", "surplus_production", "--settings", tmp_path / "exact.yaml", "--peels", 2
    done = mse_command("assess", folder, *words, "--out", out)
    assert (done.status, done.errors) == (0, "")
    expected = [biomass, rates * biomass, rates, biomass / 50_000, rates / 0.2]
    assert_allclose(read_by_year(out / "summary.csv").T, expected, rtol=1e-3)
    assert_allclose(pd.read_csv(out / "parameters.csv").value, [0.4, 1e5, 5e4, 0.2, 1e4], 1e-3)
    assert_allclose(pd.read_csv(out / "residuals.csv").residual, 0, atol=1e-4)
    assert "Mohn's rho over 2 peels: biomass" in done.printed
    assert {file.stem for file in out.glob("*.png")} == {"stock", "residuals", "retrospective"}
    assert not (out / "numbers.csv").exists()


def test_a_survey_of_weight_at_age_is_not_weighted_twice(tmp_path):
    folder, biomass, _ = schaefer_stock(tmp_path / "cod", "Trawl biomass")
    (tmp_path / "exact.yaml").write_text(EXACT)
    choice = MethodChoice("surplus_production", tmp_path / "exact.yaml")
    found = assess(DataSource(folder), choice, peels=0)
    assert_allclose(found.retrospective.full.biomass, biomass, rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "settings", "options", "message"),
    [
        ("assess", "", ["--method", "perfect"], '"perfect" needs the true stock'),
        ("import", "method: shortcut", [], '"shortcut" needs the true stock'),
        ("assess", "", ["--method", "Censsus"], 'Did you mean "Census"'),
        ("assess", "", ["--method", "Census"], "needs `survey`"),
        ("assess", "{method: Census, survey: Winter, fit: 0}", [], "no estimate for 2020"),
        ("assess", "every: 2", [], "every has no effect outside a regime"),
        ("assess", "beliefs: {natural_mortality: 0.3}", [], "beliefs is for a regime"),
        ("assess", "x: 1", ["--method", "VPA"], "choose from: terminal_f, oldest_f_ages."),
        ("assess", "terminal_f: {distribution: uniform, low: 1, high: 2}", [], "a distribution"),
        ("assess", "{method: surplus_production, scale: relative}", [], "scale has no effect"),
        ("assess", "{method: surplus_production, minimum_years: 30}", [], "needs 30 years"),
        ("assess", "method: surplus_production", ["--fbar-ages", "2-4"], "has no ages"),
        ("assess", "method: surplus_production", ["--terminal-f", "1"], "has no effect on"),
        ("import", "method: surplus_production", [], "numbers and F at age"),
    ],
)
@pytest.mark.filterwarnings("ignore:divide by zero", "ignore:invalid value")
def test_what_a_real_stock_cannot_obey_is_refused(
    tmp_path, command, name, settings, options, message
):
    done = command(name, settings, *options)
    assert done.status == 2
    assert message in done.errors
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["sam", "lbspr"])
def test_a_plugin_keeps_a_name_that_one_of_our_later_methods_has(name, tmp_path, monkeypatch):
    class Mine(mse.Assessment):
        def estimate(self, data, occasion):
            return mse.Estimate(data.landings[:, -1], np.ones(1))

    Mine.name = name
    monkeypatch.setitem(mse.Assessment.members, name, Mine)
    folder = write_stock(tmp_path / "cod", simulated(years=6))
    (folder / "model.cfg").write_text("$fracMixF 1")
    done = mse_command("assess", folder, "--method", name, "--peels", 0, "--out", tmp_path / "out")
    assert f'The assessment "{name}" estimates only the last year' in done.printed
