from dataclasses import dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from management_model.indices import biomass_index
from operating_model.interface.observations import until
from tests.observing import observed
from tests.support import outcome, small

SURVEYS = {"early": {"lag": 1}, "usual": {}, "late": {"lag": 4, "measures": "biomass"}}


@pytest.fixture(scope="module")
def record():
    return observed(small({"stocks.cod.surveys": SURVEYS}))


def test_each_index_ends_at_its_own_lag(record):
    known, whole = record.known_for(2015, lag=2).stocks["cod"], record.stocks["cod"].indices
    assert known.years == range(2010, 2014)
    for name, years in (("early", 5), ("usual", 4), ("late", 2)):
        assert_array_equal(known.index_to_date(name).values, whole[name].values[:, :years])
        assert known.indices[name].values.shape[1] == 4
    assert np.isnan(known.indices["late"].values[0]).tolist() == [False, False, True, True]
    assert known.indices["late"].is_due().tolist() == [True, True, False, False]


def test_going_back_in_time_withholds_an_early_survey_too(record):
    known = until(record.known_for(2015, lag=2).stocks["cod"], 2012)
    assert known.index_to_date("early").values.shape[1] == 3


def test_an_early_survey_is_weighed_by_the_last_known_weights(record):
    numbers = record.stocks["cod"].indices["early"].values[:, :5]
    assert_allclose(
        biomass_index(record.known_for(2015, 2).stocks["cod"], "early"), numbers @ [1, 2, 4]
    )
    assert np.isnan(biomass_index(record.known_for(2011, 2).stocks["cod"], "early")).all()


@pytest.mark.parametrize(("lag", "closed"), [(1, 2013), (None, 2014), (3, 2015)])
def test_a_rule_answers_a_survey_after_its_lag(lag, closed):
    survey = {"measures": "biomass", "catchability": {2010: 1, 2011: 1, 2012: 0.01}, "lag": lag}
    when = {"indicator": "index", "stock": "cod", "index": "it", "below": 500}
    rules = [{"rule": "fixed_tac", "stock": "cod", "tonnes": 0, "when": when}]
    scenario = small({"stocks.cod.surveys": {"it": survey}}, regimes={"a": {"rules": rules}})
    assert 2010 + np.argmax(outcome(scenario)["landings"].ravel() == 0) == closed


def test_a_new_kind_of_record_is_cut_or_refused(record):
    @dataclass
    class Tags:
        returns: np.ndarray

    cod, returns = record.stocks["cod"], np.ones((1, 6))
    assert until(replace(cod, truth=Tags(returns)), 2011).truth.returns.shape == (1, 2)
    for unknown in ([returns], (returns,), object()):
        with pytest.raises(TypeError, match="could not be withheld"):
            until(replace(cod, truth=unknown), 2011)
