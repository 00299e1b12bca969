import numpy as np
import pytest
from pytest import approx

from operating_model.interface.dimensions import Dimensions, FleetLabels
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.parameters import Over, stack
from operating_model.interface.settings.scope import Scope, SettingError, reading

FLEETS = (
    FleetLabels("a", country="DK"),
    FleetLabels("b", country="NO"),
    FleetLabels("c", country="DK"),
)
DIMENSIONS = Dimensions(range(2010, 2015), 2, ("west", "east"), {"cod": range(1, 4)}, FLEETS)


def read(written, over=None):
    with reading(Scope(DIMENSIONS, None, "cod")):
        return (over or Over("age", "period", "area")).read(written)


def by_year(written, over=None):
    return read(written, over or Over()).values(Draws.central()).by_year()[0]


def in_2011(written, period=0, **settings):
    return read(written, **settings).at(Draws.central(), 2011, period)[0]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (2, [[2, 2]] * 3),
        ([1, 2, 3], [[1, 1], [2, 2], [3, 3]]),
        ({"east": 5, "west": [1, 2, 3]}, [[1, 5], [2, 5], [3, 5]]),
        ({2: 7, "default": 1}, [[1, 1], [7, 7], [1, 1]]),
        ({"period": [4, 9]}, [[4, 4]] * 3),
        ({"value": [1, 2, 3], "times": {"west": 10, "east": 1}}, [[10, 1], [20, 2], [30, 3]]),
    ],
)
def test_numbers_lists_and_mappings(written, expected):
    assert in_2011(written).tolist() == expected


def test_fleets_can_be_named_by_country():
    assert in_2011({"DK": 1, "NO": 2}, over=Over("fleet")).tolist() == [1, 2, 1]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ({2000: 1, 2012: 3}, [1, 1, 3, 3, 3]),
        ({"steps": {2013: 3, 2010: 1}}, [1, 1, 1, 3, 3]),
        ({"value": 1, "change_per_year": 0.5, "since": 2012}, [1, 1, 1, 1.5, 2]),
        ({"value": 1, "growth_per_year": 1}, [1, 2, 4, 8, 16]),
        ({"value": 2, "ramp": {"from": 2011, "to": 2013, "value": 4}}, [2, 2, 3, 4, 4]),
        ({"value": 2, "pulse": {"from": 2011, "to": 2012, "factor": 3}}, [2, 6, 6, 2, 2]),
        ({"cycle": [1, 2, 3]}, [1, 2, 3, 1, 2]),
    ],
)
def test_paths_through_time(written, expected):
    assert by_year(written) == approx(expected)


def test_a_step_can_fall_within_a_year():
    written = {2010: 1, "1 July 2011": 2}
    assert [in_2011(written, period)[0, 0] for period in (0, 1)] == [1, 2]


def test_a_distribution_is_drawn_once_or_every_year():
    draws, written = Draws(1, range(4000)), {"distribution": "lognormal", "mean": 2, "sigma": 0.3}
    once = read(written, Over()).values(draws).by_year()
    yearly = read(written | {"draw": "yearly"}, Over()).values(draws).by_year()
    assert (once == once[:, :1]).all()
    assert np.corrcoef(yearly.T)[0, 1] == approx(0, abs=0.05)
    for values in (once, yearly):
        assert (values.mean(), np.log(values).std()) == approx((2, 0.3), rel=0.03)
    assert by_year(written) == approx(2)


def test_draws_keep_within_a_parameters_limits_and_shares_still_add_to_one():
    draws, wide = Draws(1, range(500)), {"distribution": "normal", "mean": 0.5, "sd": 1}
    fraction = read(wide, Over(maximum=1)).at(draws, 2010)
    assert (fraction.min(), fraction.max()) == (0, 1)
    uniform = {"distribution": "uniform", "low": 0.2, "high": 0.8}
    shares = read({"west": uniform, "east": 0.5}, Over("area", shares="area")).at(draws, 2010)
    assert shares.sum(axis=1) == approx(1)
    assert shares[:, 0].std() > 0.05


def test_a_stack_has_a_place_for_each_parameter():
    parameters = [read(1, Over("area")), None, read({2010: 2, 2011: 3}, Over("area"))]
    assert stack(parameters, Draws.central()).at(2011).tolist() == [[[1, 1], [0, 0], [3, 3]]]


@pytest.mark.parametrize(
    ("written", "over", "message"),
    [
        ([1, 2], None, "has 2 values, but ages 1 to 3 need 3"),
        ({"wets": 1}, None, 'Did you mean "west"'),
        ({"west": 1}, None, "has no value for area east"),
        (-1, None, "cannot be negative"),
        (float("nan"), None, "finite"),
        (True, None, "must be a number"),
        ("1,234", None, "must be a number"),
        ({2012: 1}, None, "no value for 2010"),
        ({"value": 1, "change_per_year": -1}, None, "cannot be negative"),
        ({"value": 1, "growth": 1}, None, "growth_per_year"),
        ({"value": 1, "since": 2012}, None, "since"),
        ({"distribution": "normal", "mean": 1}, None, "needs `mean` and `sd`"),
        ({"west": 0.5, "east": 0.4}, Over("area", shares="area"), "adds to 0.9"),
        ([0.6, 0.4], Over("age", "area"), "For a value in each area, write {west: "),
        (5, Over("area", amounts="area"), "for each area"),
        ({2010: 1, 2011: 2}, Over(yearly=False), "whole run"),
        (15, Over(maximum=1), "Write 15% as 0.15"),
        ({2010: 1, "1 March 2011": 2, "1 May 2011": 3}, None, "covers the start of no period"),
        (
            {"value": 1, "pulse": {"from": "1 March 2011", "to": "31 May 2011", "factor": 2}},
            None,
            "covers the start of no period",
        ),
        ({2010: 1, "01/05/2011": 2}, None, "could have the day or the month first"),
        ({2010: 1, "2011-02-30": 2}, None, "February has 28 days"),
    ],
)
def test_faults_are_named(written, over, message):
    with pytest.raises(SettingError, match=message):
        read(written, over)
