"""A run and a scenario stored in format 1 stay usable, whatever later versions write.

In tests/data/format-1, this made the run. Never make it again with a later release: store another.

    mse run cod.yaml --plugin round_tac.py --out run --no-report --overwrite
"""

import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mse
from mse.scenario.plugins import load_plugins
from tests.mse.commands import mse_command
from tests.mse.store.folders import (
    KINDS,
    STORED,
    assert_is_whole_or_refused,
    assert_names,
    contents,
    damage,
    each_damaged,
)

pytestmark = pytest.mark.usefixtures("forget_plugins")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "run", tmp_path / "run")


def assert_gives_the_stored_values(data):
    """A later version may add variables."""
    stored = mse.open_results(STORED / "run").data
    xr.testing.assert_allclose(data[list(stored)], stored, rtol=1e-6, atol=1e-9)


@pytest.mark.filterwarnings("error")
def test_it_opens_whole(folder):
    results = mse.open_results(folder)
    data = results.data.load()
    assert results.finished
    assert (results.seed, results.regimes) == (4, ("open", "msy", "own"))
    assert results.weights == {"m": (0.75, 0.25)}
    assert dict(data.ssb.sizes) == {"m": 2, "regime": 3, "replicate": 3, "year": 6, "stock": 1}
    assert all(variable.units and variable.long_name for variable in data.values())
    np.testing.assert_allclose(data.ssb.sel(year=2010), 500 * 2 + 250 * 4)
    np.testing.assert_allclose(data.fbar.sel(regime="open"), 1000 * 5e-4)
    np.testing.assert_allclose(data.landings.sel(regime="own"), 400, rtol=1e-3)
    assert data.tac.sel(regime="open").isnull().all()
    assert (results.named().sel(regime="own") == "quota of cod").all()


@pytest.mark.parametrize("name", ["measures.csv", "measures-pooled.csv"])
def test_it_gives_the_measures_that_it_gave(folder, name):
    stored = pd.read_csv(folder / name, keep_default_na=False, na_values={"standard_error": ""})
    stored["value"] = pd.to_numeric(stored["value"])
    numbers = ["value", "standard_error"]
    keys = [column for column in stored if column not in numbers]
    table = mse.open_results(folder).measures(pooled="pooled" in name)
    assert {"risk3", "landings", "revenue"} <= set(stored.measure)
    again = stored[keys].merge(table, how="left", on=keys)
    np.testing.assert_allclose(again[numbers], stored[numbers], rtol=1e-9, atol=1e-6)


def test_it_gives_a_report(folder):
    assert mse_command("report", folder).status == 0
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "A stored run" in page
    assert "A TAC of so many hundred tonnes." in page


def test_the_folder_alone_repeats_it(folder):
    words = shlex.split(mse.open_results(folder).command)
    assert mse_command(*words[1:], "--no-report").status == 0
    assert_gives_the_stored_values(mse.open_results(words[-1]).data)


def test_its_scenario_still_means_the_same(tmp_path):
    load_plugins([shutil.copy(STORED / "round_tac.py", tmp_path)])
    assert_gives_the_stored_values(mse.run(STORED / "cod.yaml").data)


def test_it_holds_no_path_of_the_machine_that_made_it():
    texts = [path for path in (STORED / "run").rglob("*") if path.suffix in (".json", ".yaml")]
    assert len(texts) > 20
    for path in texts:
        assert not re.search(r"""[\s"'](/|[A-Z]:\\)\w""", path.read_text(encoding="utf-8")), path


def test_every_damaged_file_is_read_whole_or_refused(folder):
    expected = mse.open_results(folder).data.load()
    for name in each_damaged(folder):
        assert_is_whole_or_refused(folder, name, expected)


@pytest.mark.parametrize("variable", ["ssb", "profit"])
def test_a_lost_shard_that_the_first_release_made_again_empty_is_refused(folder, variable):
    (folder / f"results.zarr/{variable}/c.0.0.0.0.0").write_bytes(b"\xff" * 16 * 128)
    with pytest.raises(mse.UserError, match="lacks a batch"):
        mse.open_results(folder).data.load()


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("scenario.yaml", "blim: 1800", "blim: 1000"),
        ("tables/weights.csv", "3,4", "3,5"),
        ("run.json", '"seed": 4', '"seed": 5'),
        ("run.json", '"replicates": 3', '"replicates": 2'),
        ("run.json", '"replicates": 3', '"replicates": 7'),
        ("run.json", "0.75", "0.74"),
        ("run.json", '"msy"', '"msx"'),
    ],
)
def test_a_plausible_change_is_refused(folder, name, old, new):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    before = contents(folder)
    outcome = mse_command("report", folder)
    assert outcome.status == 2
    assert_names(outcome.errors, name)
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["scenario.yaml", "tables/weights.csv"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_input_is_refused(folder, name, kind):
    damage(folder / name, kind)
    with pytest.raises(mse.UserError) as error:
        mse.open_results(folder)
    assert_names(str(error.value), name)
