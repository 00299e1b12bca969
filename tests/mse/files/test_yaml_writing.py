"""What is written as YAML reads back the same, and so does what the first release wrote."""

import datetime
import io
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

import mse
from mse.files import yaml_writing
from mse.files.documents import parse_yaml, read_yaml
from mse.files.yaml_writing import yaml_text
from tests.support import ROOT, small

STORED = ROOT / "tests" / "data" / "first-release-scenarios"
SURVEYS = ["Northern shelf acoustic survey", "Spring bottom trawl survey in the west"]
SURVEYS += ["Autumn bottom trawl survey in the east"]


def documents(words, joints):
    names = st.builds(
        str.join, st.sampled_from(joints), st.lists(st.sampled_from(words), min_size=1, max_size=16)
    )
    values = st.recursive(
        names | st.integers() | st.floats(allow_nan=False),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names, inner, max_size=4),
        max_leaves=8,
    )
    return st.dictionaries(names, values, min_size=1, max_size=3)


AWKWARD = [
    "37E9",
    "1_0",
    "null",
    "<<",
    "~",
    "Østersø",
    "e\u0301",
    "\u2212",
    "x" * 110,
    "survey",
    "",
]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(documents(AWKWARD, [" ", "  ", ": ", ",", " #", "\n", "\t", "\u00a0", "'", " \n", "\x85"]))
def test_any_settings_read_back_the_same(tmp_path_factory, content):
    folder = tmp_path_factory.getbasetemp() / "new"
    folder.mkdir(exist_ok=True)
    (folder / "run.json").touch()
    (folder / "scenario.yaml").write_bytes(yaml_text(content).encode())
    assert read_yaml(folder / "scenario.yaml").content == content


@settings(max_examples=150, deadline=None, derandomize=True)
@given(documents(["bottom", "Østersø", "in", "x" * 40, "y" * 101], [" ", "  ", ", ", ": ", "' "]))
def test_any_settings_that_the_first_release_wrapped_are_read(tmp_path_factory, content):
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.width = 100
    yaml.dump(content, text)
    folder = tmp_path_factory.getbasetemp() / "old"
    folder.mkdir(exist_ok=True)
    (folder / "run.json").touch()
    (folder / "scenario.yaml").write_bytes(text.getvalue().encode())
    assert read_yaml(folder / "scenario.yaml").content == content


def test_a_number_keeps_its_spelling():
    text = "a: [37E9, 007, 1.10, 5e-5]\nb: {007: 1, 7: 2, 1.0: 4}\nc:\n  '07': '1e3'\n"
    assert yaml_text(parse_yaml(text, "a").content) == text


def test_the_scenarios_that_the_first_release_stored_are_read(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "index.csv").write_text("year,index\n2008,1\n2009,2")
    scenario = mse.load(shutil.copy(STORED / "surveys.yaml", tmp_path))
    assert list(scenario.settings.stocks["cod"].history.surveys) == SURVEYS
    mse.run(scenario, deterministic=True, out=tmp_path / "out", report=False, progress=False)
    again = mse.open_results(tmp_path / "out").scenario
    assert list(again.settings.stocks["cod"].history.surveys) == SURVEYS

    areas = mse.load(STORED / "areas.yaml").dimensions.areas
    assert areas[1] == "Inner  sound with two  spaces in its rather long name of many words"
    areas = mse.load(STORED / "rectangles.yaml").dimensions.areas
    assert areas == ("37000000000.0", "38000000000.0", "37F0")


def test_a_date_from_python_is_saved(tmp_path):
    price = {2010: 1, datetime.date(2012, 1, 1): 2}
    mse.run(small({"stocks.cod.price": price}), deterministic=True, out=tmp_path, report=False)
    price = mse.open_results(tmp_path).scenario.settings.stocks["cod"].price
    assert price.central()[0, :3].ravel().tolist() == [1, 1, 2]


def test_a_run_whose_copy_would_differ_does_not_start(tmp_path, monkeypatch):
    dumped = yaml_writing._dumped
    monkeypatch.setattr(yaml_writing, "_dumped", lambda *a: dumped(*a).replace("0.2", "0.3"))
    with pytest.raises(mse.UserError, match=r"stocks\.cod\.natural_mortality cannot be saved"):
        mse.run(small(), deterministic=True, out=tmp_path, report=False)
    assert not (tmp_path / "results.zarr").exists()
