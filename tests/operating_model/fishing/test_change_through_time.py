"""The time patterns of OSMOSE (7.2.3), Atlantis (15.10) and BOATS, as the F of whole runs."""

import numpy as np
import pytest

from tests.operating_model.fishing.helpers import boats, imposed, run

approx = pytest.approx
TWO_YEARS = {"years": {"first": 2010, "last": 2011}, "periods": 12}


def monthly_rates(f):
    """The yearly rate in each of 24 months: twelve times the landings over the mean biomass."""
    found = run(imposed(cod={"imposed": {"f": f}}), TWO_YEARS)
    return 12 * (found["landings_by_period"] / found["biomass_by_period"]).ravel()


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        pytest.param(0.6, [0.6] * 24, id="constant"),
        pytest.param(
            {"cycle": [0.1, 0.4, 0.2, 0], "steps_per_year": 4},
            np.tile(np.repeat([0.1, 0.4, 0.2, 0], 3), 2),
            id="by year",
        ),
        pytest.param(
            {"value": 0.2, "change_per_year": 0.4, "steps_per_year": 4},
            np.repeat([0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9], 3),
            id="linear",
        ),
        pytest.param(
            {2010: 0.1, "1 April 2010": 0.5, "1 June 2010": 0.2, "1 April 2011": 0.8},
            [0.1] * 3 + [0.5] * 2 + [0.2] * 10 + [0.8] * 9,
            id="regime shifts",
        ),
        pytest.param(
            {"cycle": [0.01, 0.02, 0.03, 0.04, 0.05], "steps_per_year": 12, "times": 12},
            np.resize([0.12, 0.24, 0.36, 0.48, 0.6], 24),
            id="by step",
        ),
        pytest.param(
            {"value": 0.4, "pulse": {"from": "1 March 2010", "to": "31 May 2010", "factor": 2}},
            [0.4] * 2 + [0.8] * 3 + [0.4] * 19,
            id="pulse",
        ),
    ],
)
def test_patterns_within_the_year(f, expected):
    assert monthly_rates(f) == approx(expected)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"growth_per_year": 0.05}, 1.05 ** np.arange(6)),
        ({"ramp": {"from": 2011, "to": 2013, "factor": 2}}, [1, 1, 1.5, 2, 2, 2]),
        ({"pulse": {"from": 2011, "to": 2012, "factor": 0}}, [1, 0, 0, 1, 1, 1]),
        (
            # In Atlantis these are multiples of the original value: 2, and then 0.5.
            {
                "ramp": [
                    {"from": 2010, "to": 2012, "value": 14e-5},
                    {"from": 2013, "to": 2015, "value": 3.5e-5},
                ]
            },
            [1, 1.5, 2, 2, 1.25, 0.5],
        ),
    ],
)
def test_catchability_changes_from_year_to_year(change, expected):
    found = run(boats(catchability={"value": 7e-5, **change}))
    assert found["fbar"][:, 0] / 0.07 == approx(expected)


def test_a_history_of_catches_can_give_way_to_effort():
    fleets = {
        "history": imposed(cod={"imposed": {"tonnes": {2010: 600, 2012: 0}}}),
        "boats": boats(fleet={"effort": {"days": {2010: 0, 2012: 1000}}}),
    }
    found = run(fleets)
    assert found["landings"][:2, 0].sum(axis=1) == approx(600)
    assert found["fbar"][2:, 0] == approx(0.5)
