import json

import pandas as pd
import pytest
from pytest import approx

import mse
from mse.scenario.merging import merge
from mse.tools.calibrating.output import difference
from tests.mse.commands import mse_command
from tests.mse.tools.calibrating.cases import write_settings
from tests.support import SMALL, outcome

STEPS = [{"method": "catchability_to_f", "observed": "f.csv"}]


@pytest.fixture
def source(tmp_path):
    """The small scenario with its catchability in a table, beside a calibration to F = 0.8."""
    catch = {"catches": {"cod": {"catchability": "q.csv"}}}
    content = merge(SMALL, {"fleets": {"boats": {"riggings": {"net": catch}}}})
    (tmp_path / "scenario.yaml").write_text(json.dumps(content))
    f = "year,f\n2010,0.8\n2011,0.8\n2012,0.8"
    write_settings(tmp_path, STEPS, {"f": f, "q": "value\n5e-4"})
    return tmp_path / "scenario.yaml"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_new_scenario_is_written_and_the_inputs_stay_as_they_were(source, tmp_path):
    before, out = contents(tmp_path), tmp_path / "out"
    status, printed, _ = mse_command("calibrate", source, "--out", out, "--set", "seed=7")
    assert status == 0
    assert "x 1.6" in printed
    assert before.items() <= contents(tmp_path).items()
    assert str(tmp_path) not in (out / "scenario.yaml").read_text()
    assert mse.load(out).settings.seed == 7
    assert outcome(mse.load(out))["fbar"] == approx(0.8)
    first = pd.read_csv(out / "fitted.csv").iloc[0]
    assert list(first[["year", "observed", "before", "fitted"]]) == approx([2010, 0.8, 0.5, 0.8])
    assert (out / "fitted.png").read_bytes().startswith(b"\x89PNG")


def test_the_input_is_never_overwritten(source, tmp_path):
    before = contents(tmp_path)
    status, _, errors = mse_command("calibrate", source, "--out", tmp_path, "--overwrite")
    assert status == 2
    assert "is one of the inputs" in errors
    assert contents(tmp_path) == before


def test_a_doubtful_calibration_says_so_in_its_status_and_its_scenario(source, tmp_path):
    step = {"method": "fit", "parameters": {"p": "stocks.cod.price"}, "to": {"fbar": "f.csv"}}
    write_settings(tmp_path, step, {})
    status, printed, _ = mse_command("calibrate", source, "--out", tmp_path / "out")
    assert status == 1
    for text in (printed, (tmp_path / "out" / "scenario.yaml").read_text()):
        assert "should not be relied on" in text


def test_missing_settings_are_asked_for(source, tmp_path):
    (tmp_path / "calibration.yaml").unlink()
    status, _, errors = mse_command("calibrate", source, "--out", tmp_path / "out")
    assert status == 2
    assert "--settings" in errors


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({"north": 1}, {"value": {"north": 1}, "times": 2}),
        ({"value": 1, "times": {"a": 2}}, {"value": {"value": 1, "times": {"a": 2}}, "times": 3}),
        ({"table": "q.csv"}, {"value": {"table": "q.csv"}, "times": 2}),
        ({"value": [1, 2], "times": {"a": 1}}, {"a": [1, 2]}),
        ({"choice": "area", "unit": 3}, {"choice": "area", "value": 2}),
    ],
)
def test_what_is_written_gives_the_calibrated_settings_once_merged(old, new):
    old, new = ({"same": 1, "q": parameter} for parameter in (old, new))
    assert "same" not in difference(old, new)
    assert merge(old, difference(old, new)) == new
