import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.observing import observed
from tests.support import refusal, small

BIOLOGY = {"weight": [1, 3, 5], "maturity": [0, 0.5, 1], "natural_mortality": 0.3}


@pytest.fixture
def history(tmp_path):
    catch, survey = tmp_path / "catch.csv", tmp_path / "survey.csv"
    catch.write_text("year,1,2,3\n2006,9,9,9\n2007,10,20,30\n2008,11,,31\n2009,12,22,0\n")
    survey.write_text("year,1,2\n2008,5,0\n2009,,7\n")
    tables = {"landings_numbers": str(catch), "surveys": {"trawl": str(survey)}}
    return {"first_year": 2007, **tables, **BIOLOGY}


def record(history, survey=None):
    survey = survey or {"catchability": {1: 0.01, 2: 0.02}}
    scenario = small({"stocks.cod.history": history, "stocks.cod.surveys.trawl": survey})
    return observed(scenario, replicates=2)


def test_the_record_begins_with_the_history(history):
    observations = record(history)
    cod = observations.stocks["cod"]
    assert (cod.years, observations.fleets.years) == (range(2007, 2016), range(2010, 2016))
    assert_allclose(cod.catch_numbers[1, :3], [[10, 20, 30], [11, np.nan, 31], [12, 22, 0]])
    assert_allclose(cod.landings[1, :3], [220, np.nan, 78])
    assert_allclose(cod.natural_mortality[0, 2:4, 0], [0.3, 0.2])
    assert_allclose(cod.landings_weight[0, 2:4], [[1, 3, 5], [1, 2, 4]])
    assert np.isnan(cod.truth.ssb[:, :3]).all()
    assert observations.until(2008).stocks["cod"].catch_numbers.shape == (2, 2, 3)


def test_the_simulated_survey_continues_the_real_one(history):
    values = record(history).stocks["cod"].indices["trawl"].values[0, :4]
    nan = np.nan
    assert_allclose(values, [[nan, nan, nan], [5, 0, nan], [nan, 7, nan], [10, 10, nan]])


def test_published_figures_stand_as_the_truth(history):
    published = {"numbers": [100, 10, 2], "fishing_mortality": 0.4, "f_before_spawning": 0.5}
    truth = record(history | published).stocks["cod"].truth
    assert_allclose(truth.ssb[0, :4], [25 * np.exp(-0.2)] * 3 + [2000])


def test_a_history_may_hold_only_tonnes_and_an_index():
    past = {"first_year": 2008, "landings": {2008: 70, 2009: 80}, "surveys": {"trawl": 4}}
    cod = record(past, {"measures": "ssb"}).stocks["cod"]
    assert_allclose(cod.landings[0, :2], [70, 80])
    assert_allclose(cod.indices["trawl"].values[0, :3], [4, 4, 2000])


@pytest.mark.parametrize(
    ("past", "words"),
    [
        ({"landings": 5}, "needs `first_year`"),
        ({"first_year": 2010}, "must be a year before 2010"),
        ({"first_year": 2008, "landings_numbers": 5}, "needs `weight` beside it"),
        ({"first_year": 2008, "numbers": 5, **BIOLOGY}, "needs `fishing_mortality`"),
        ({"first_year": 2008, "landings": 5, "weight": 1}, "has no effect"),
        ({"first_year": 2008, "surveys": {"trawls": 1}}, 'Did you mean "trawl"'),
        ({"first_year": 2008, "surveys": {"trawl": 1}}, "needs a column for each age"),
        ({"first_year": 2008, "surveys": {"eggs": [1, 2, 3]}}, "Give one a year"),
        ({"first_year": 2008, "surveys": {"eggs": None}}, "has no value from 2008"),
    ],
)
def test_a_history_that_cannot_be_used_is_refused(past, words):
    surveys = {"trawl": {}, "eggs": {"measures": "ssb"}}
    assert words in refusal({"stocks.cod.history": past, "stocks.cod.surveys": surveys})
