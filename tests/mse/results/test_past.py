"""The record starts the time series, and futures that stray from it get a caution."""

import math

import numpy as np
import pytest

import mse
from mse.reporting.cautions import cautions
from mse.results.past import past_of
from mse.results.summary import summary_of
from tests.mse.outcomes import blank, rewritten

HISTORY = {
    "first_year": 2005,
    "numbers": {2005: [1000, 500, 250], 2008: [800, 1000, 500]},
    "fishing_mortality": [0.1, 0.2, 0.6],
    "natural_mortality": 0.2,
    "f_before_spawning": [0, 0.5, 0],
    "weight": [1, 2, 4],
    "maturity": [0, 1, 1],
    "landings_numbers": [100, 100, 100],
}
LOWEST = 1000 * math.exp(-0.1) + 1000


@pytest.fixture(scope="module")
def run():
    return blank(stocks={"cod": {"history": HISTORY}})


def test_the_past_follows_from_the_history(run):
    past = past_of(run.scenario)
    assert list(past["ssb", "cod"].values()) == pytest.approx([LOWEST] * 3 + [2 * LOWEST] * 2)
    found = [past[name, "cod"][2009] for name in ("fbar", "recruits", "landings")]
    assert found == pytest.approx([0.3, 800, 700])


def test_a_time_series_starts_with_it(run):
    (axes,) = mse.figures.time_series(run, "landings").axes
    assert axes.get_xlim() == (2005, 2013)
    drawn = [line.get_ydata() for line in axes.lines if line.get_xdata()[0] == 2005]
    np.testing.assert_allclose(drawn, [[700] * 5])


def said(run, **variables):
    results = rewritten(run, **variables)
    return cautions(results, summary_of(results))


@pytest.mark.parametrize(
    ("ssb", "words"),
    [(7500, None), (7700, "highest on record is 3,810 t"), (900, "lowest on record is 1,900 t")],
)
def test_a_stock_far_beyond_its_record_gets_a_caution(run, ssb, words):
    assert [words in caution for caution in said(run, ssb=ssb)] == ([True] if words else [])


@pytest.mark.parametrize(("fbar", "words"), [(0.28, None), (0.4, "2.0 times"), (0.1, "0.50 times")])
def test_an_f_far_from_the_advice_gets_the_first_caution(run, fbar, words):
    first = said(run, fbar=fbar, fbar_advised=0.2, assessment_failed=1)[0]
    assert (words or "assessments of cod failed") in first
