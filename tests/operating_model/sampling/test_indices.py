import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.observing import observed
from tests.support import refusal, small

NUMBERS, WEIGHT, Z = np.array([1000, 500, 250]), np.array([1, 2, 4]), 0.7
CATCH = NUMBERS * 0.5 / Z * (1 - np.exp(-Z))
TWO_AREAS = {
    "areas": ["north", "south"],
    "stocks.cod.initial_numbers": {"north": [600, 100, 50], "south": [400, 400, 200]},
    "stocks.cod.recruitment.areas": {"north": 0.6, "south": 0.4},
    "fleets.boats.effort": {"days": 2000, "areas": {"north": 0.5, "south": 0.5}},
}


def index(kind, settings, changes=None, replicates=None):
    scenario = small({**(changes or {}), f"stocks.cod.{kind}": {"it": settings}})
    return observed(scenario, replicates).stocks["cod"].indices["it"]


@pytest.mark.parametrize("periods", [1, 3, 12])
@pytest.mark.parametrize(
    ("timing", "survival"),
    [
        ({}, 1),
        ({"start": 0.4}, np.exp(-0.4 * Z)),
        ({"start": "1 May"}, np.exp(-Z / 3)),
        ({"start": 1}, np.exp(-Z)),
        ({"start": 0.1, "end": 0.75}, (np.exp(-0.1 * Z) - np.exp(-0.75 * Z)) / (0.65 * Z)),
    ],
)
def test_a_survey_sees_the_fish_alive_while_it_runs(periods, timing, survival):
    survey = index("surveys", {"catchability": [1, 2, 3], **timing}, {"periods": periods})
    assert_allclose(survey.values[0, 0], [1, 2, 3] * NUMBERS * survival)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"measures": "biomass", "catchability": 0.1}, 300),
        ({"measures": "ssb"}, 2000),
        ({"measures": "biomass", "catchability": [0.5, 1, 1]}, 2500),
        ({"measures": "biomass", "ages": {"first": 1, "last": 2}}, 2000),
        ({"measures": "biomass", "catchability": 2, "exponent": 0.5}, 2 * 3000**0.5),
        ({"exponent": [0.5, 1, 1]}, [1000**0.5, 500, 250]),
        ({"catchability": {2: 0.1}}, [np.nan, 50, np.nan]),
        ({"ages": {"first": 2, "last": 3}}, [np.nan, 500, 250]),
    ],
)
def test_what_a_survey_measures(settings, expected):
    assert_allclose(index("surveys", settings).values[0, 0], expected)


def test_a_survey_sees_only_its_areas():
    assert_allclose(index("surveys", {"areas": "north"}, TWO_AREAS).values[0, 0], [600, 100, 50])


def test_years_without_a_survey_are_missing():
    settings = {"measures": "ssb", "first_year": 2011, "last_year": 2014, "every": 2}
    assert_array_equal(np.isfinite(index("surveys", settings).values[0]), [0, 1, 0, 1, 0, 0])


def test_an_empty_stock_gives_zeros_that_are_not_missing():
    survey = index("surveys", {"sigma": 0.3}, {"stocks.cod.initial_numbers": 0}, replicates=2)
    assert_array_equal(survey.values[:, 0], 0)


def test_noise_has_mean_one_and_the_stated_spread_and_correlations():
    settings = {"sigma": 0.3, "year_sigma": 0.4, "autocorrelation": 0.6}
    factor = index("surveys", settings, replicates=3000).values / index("surveys", {}).values
    logs = np.log(factor)
    assert factor.mean() == pytest.approx(1, abs=0.02)
    assert logs.std() == pytest.approx(0.5, abs=0.015)
    assert np.corrcoef(logs[:, 2, 0], logs[:, 2, 1])[0, 1] == pytest.approx(0.16 / 0.25, abs=0.04)
    assert np.corrcoef(logs[:, 2, 0], logs[:, 3, 0])[0, 1] == pytest.approx(0.6, abs=0.04)


def test_a_replicate_sees_the_same_noise_in_any_batch():
    alone, among = (index("surveys", {"sigma": 0.3}, replicates=r).values for r in ([3], 5))
    assert_allclose(alone[0], among[3], rtol=1e-12)


def test_a_catch_rate_is_landings_per_day():
    assert_allclose(index("catch_rates", {}).values[0, 0], CATCH @ WEIGHT / 1000)
    assert_allclose(index("catch_rates", {"measures": "numbers"}).values[0, 0], CATCH / 1000)


def test_a_catch_rate_keeps_to_its_areas_and_periods():
    rate = index("catch_rates", {"areas": "north", "periods": 1}, {**TWO_AREAS, "periods": 2})
    tonnes = (600 + 200 + 200) * 0.5 / Z * (1 - np.exp(-Z / 2))
    assert_allclose(rate.values[0, 0], tonnes / 500)
    assert (rate.start, rate.end) == (0, 0.5)


def test_a_catch_rate_rests_on_what_is_reported():
    lies = {"fleets.boats.misreporting": {"share": 0.3}, "fleets.boats.reported_effort.bias": 0.8}
    assert_allclose(index("catch_rates", {}, lies).values[0, 0], 0.7 * CATCH @ WEIGHT / 800)


def test_landings_reported_from_another_area_or_period_move_its_catch_rate():
    world = {**TWO_AREAS, "periods": 2}
    first = 0.5 / Z * (1 - np.exp(-Z / 2))
    north, south = 1000 * first, 2000 * first
    moved = {"fleets.boats.misreporting": {"share": 0.5, "areas": "south", "as": {"area": "north"}}}
    rate = index("catch_rates", {"areas": "north", "periods": 1}, world | moved)
    assert_allclose(rate.values[0, 0], (north + south / 2) / 500)
    moved = {"fleets.boats.misreporting": {"share": 0.5, "periods": 2, "as": {"period": 1}}}
    rate = index("catch_rates", {"periods": 1}, world | moved)
    assert_allclose(rate.values[0, 0], (north + south) * (1 + np.exp(-Z / 2) / 2) / 1000)


def test_a_year_without_effort_has_no_catch_rate():
    rate = index("catch_rates", {}, {"fleets.boats.effort.days": {2010: 1000, 2011: 0, 2012: 900}})
    assert_array_equal(np.isnan(rate.values[0, :3]), [False, True, False])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"start": 0.5, "end": 0.2}, "cannot be before `start`"),
        ({"measures": "ssb", "sigma": [0.1, 0.2, 0.3]}, "must be one number"),
        ({"measures": "ssb", "year_sigma": 0.1}, "has no effect"),
        ({"autocorrelation": 0.5}, "has no effect"),
        ({"catchability": 0}, "is zero at every age"),
        ({"first_year": 2030}, "is taken in no year"),
        ({"first_year": 2012, "last_year": 2011}, "cannot be before `first_year`"),
    ],
)
def test_a_survey_that_cannot_be_taken_as_written_is_refused(settings, words):
    assert words in refusal({"stocks.cod.surveys.it": settings})


def test_a_survey_and_a_catch_rate_cannot_share_a_name():
    assert "Rename one" in refusal({"stocks.cod.surveys.it": {}, "stocks.cod.catch_rates.it": {}})
