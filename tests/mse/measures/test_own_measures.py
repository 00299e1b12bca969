"""Measures that a user adds."""

import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mse
from tests.mse.commands import mse_command, write_scenario
from tests.mse.outcomes import blank, rewritten, value

PLUGIN = '''
import mse

@mse.measure("Lowest SSB", unit="t", better="higher")
def lowest_ssb(futures):
    """The lowest SSB of the span."""
    return futures["ssb"].min(axis=1)
'''


pytestmark = pytest.mark.usefixtures("forget_plugins")


@pytest.fixture(scope="module")
def results():
    return rewritten(blank(), ssb=[400, 300, 900, 800], landings=[1, 2, 3, 6])


def add(formula, **settings):
    mse.measure("Mine", **{"unit": "t", "better": "higher", "name": "mine"} | settings)(formula)


def test_a_measure_is_the_mean_of_what_its_function_returns(results):
    add(lambda futures: futures["ssb"].min(axis=1))
    assert value(results, "mine") == 300


def test_a_pair_is_the_ratio_of_its_means(results):
    add(lambda futures: (futures.total("landings"), futures.total("ssb")))
    assert value(results, "mine") == approx(12 / 2400)


def test_a_future_without_a_value_is_left_out(results):
    add(lambda futures: np.array([[1], [np.nan], [3], [8]]))
    assert value(results, "mine") == 4


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda futures: futures["ssb"], r"Return \(replicate, subject\)"),
        (lambda futures: futures.mean("sbb"), 'Did you mean "ssb"'),
        (lambda futures: np.full(futures.shape, np.inf), "infinite"),
        (lambda futures: futures.nothing, 'the measure "mine" failed: AttributeError'),
        (lambda futures: futures["ssb"].fill(0), "read-only"),
        (lambda futures: "many", 'the measure "mine"'),
    ],
)
def test_a_faulty_measure_is_named(results, formula, message):
    add(formula)
    with pytest.raises(mse.UserError, match=message):
        results.measures()


def test_a_built_in_measure_cannot_be_replaced():
    with pytest.raises(mse.UserError, match='already a measure "risk3"'):
        add(lambda futures: futures.mean("ssb"), name="risk3")


def test_a_plugins_measure_is_reported_and_a_rebuild_does_not_drop_it(tmp_path, forget_plugins):
    plugin, out = tmp_path / "lowest.py", tmp_path / "out"
    plugin.write_text(PLUGIN)
    scenario = write_scenario(tmp_path / "cod.yaml")
    mse_command("run", scenario, "--deterministic", "--no-report", "--out", out)
    assert mse_command("report", out, "--plugin", plugin).status == 0
    assert "Lowest SSB" in (out / "report.html").read_text(encoding="utf-8")

    forget_plugins()
    refused = mse_command("report", out)
    assert refused.status == 2
    assert "lowest_ssb" in refused.errors
    assert "--plugin" in refused.errors
    assert "lowest_ssb" in set(pd.read_csv(out / "measures.csv")["measure"])


def test_a_run_keeps_its_measures_for_its_repeat_and_for_more_replicates(tmp_path, forget_plugins):
    plugin, out = tmp_path / "lowest.py", tmp_path / "out"
    plugin.write_text(PLUGIN)
    run = ("run", write_scenario(tmp_path / "cod.yaml"), "--no-report", "--out", out)
    assert mse_command(*run, "--replicates", 2, "--plugin", plugin).status == 0
    written = (out / "measures.csv").read_text(encoding="utf-8")
    assert "lowest_ssb" in written
    plugin.unlink()

    forget_plugins()
    refused = mse_command(*run, "--replicates", 3)
    assert (refused.status, "lowest_ssb" in refused.errors) == (2, True)
    assert (out / "measures.csv").read_text(encoding="utf-8") == written
    repeat = shlex.split(mse.open_results(out).command)[1:]
    assert mse_command(*repeat, "--no-report").status == 0
    assert (tmp_path / "out-again" / "measures.csv").read_text(encoding="utf-8") == written
