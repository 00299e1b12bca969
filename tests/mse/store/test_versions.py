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
