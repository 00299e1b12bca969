"""A missing SSB never counts as "not below Blim"."""

import numpy as np
import pytest

from mse.reporting.page import report_html
from mse.results.summary import summary_of
from tests.mse.outcomes import blank, rewritten, value

NAN = np.nan


@pytest.fixture(scope="module")
def run():
    return blank(stocks={"cod": {"reference_points": {"blim": 100, "bpa": 150}}})


def test_risks_rest_on_the_futures_that_are_known(run):
    results = rewritten(run, ssb=[[200, 50, 50, 200], [200, 200, 50, 200], [NAN] * 4, [NAN] * 4])
    np.testing.assert_array_equal(summary_of(results).ensemble.risk[0, :, 0], [0, 0.5, 1, 0])
    for measure, expected in (("risk1", 3 / 8), ("risk2", 1), ("risk3", 1), ("risk_bpa", 3 / 8)):
        assert value(results, measure) == pytest.approx(expected)
    page = report_html(results)
    assert "has no value in two futures" in page
    assert "the risk cannot be held against its limit" in page


def test_without_any_ssb_there_is_no_risk_and_no_recovery(run):
    results = rewritten(run, ssb=NAN)
    assert results.measures(["risk1", "risk2", "risk3", "recovered", "recovery_time"]).empty
    assert "within the 5% limit" not in report_html(results)
