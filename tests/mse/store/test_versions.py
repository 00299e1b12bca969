"""The digest that keeps batches made by different code out of one folder."""

import inspect
from pathlib import Path

import pytest

import mse
from mse.scenario.settings import ReportSettings
from mse.simulation import simulate
from mse.store.versions import _model_files


@pytest.mark.parametrize("code", [mse.Regulations, mse.Rule, simulate, mse.measure, ReportSettings])
def test_the_digest_covers_the_code_that_makes_numbers_and_tallies(code):
    assert Path(inspect.getfile(code)).resolve() in _model_files()


@pytest.mark.parametrize("folder", ["scenario", "files", "running", "store"])
def test_the_digest_covers_the_code_that_reads_settings_and_stores_batches(folder):
    files = set((Path(mse.__file__).resolve().parent / folder).rglob("*.py"))
    assert len(files) > 5
    assert files <= set(_model_files())


def test_a_change_to_the_report_does_not_stop_a_run_from_resuming():
    assert not [file for file in _model_files() if file.parent.name in ("reporting", "figures")]
