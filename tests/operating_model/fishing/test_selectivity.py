"""Each shape, read off the F at age of a whole run. Expected values are worked out by hand."""

from math import exp, log

import pytest

from tests.support import outcome, refusal, small

COD = "fleets.boats.riggings.net.catches.cod"
LENGTHS = {"stocks.cod.length_weight": {"a": 1e-3, "b": 2}, "stocks.cod.weight": [0.4, 0.9, 1.6]}
"""The three ages are 20, 30 and 40 cm long."""


def selected(selectivity, changes=None, **parts):
    """(year, age): F over the 0.5 that fully selected fish suffer."""
    changes = {**LENGTHS, f"{COD}.selectivity": selectivity, **(changes or {})}
    return outcome(small(changes, detail=["age"], **parts))["fishing_mortality"][0, :, 0] / 0.5


@pytest.mark.parametrize(
    ("selectivity", "expected"),
    [
        (0.3, [0.3, 0.3, 0.3]),
        ([0.1, 0.5, 1], [0.1, 0.5, 1]),
        ({"shape": "by_stage", "juvenile": 0.2, "adult": 0.9}, [0.2, 0.9, 0.9]),
        ({"shape": "by_stage", "juvenile": 0.2, "adult": 0.9, "adult_from": 3}, [0.2, 0.2, 0.9]),
        ({"shape": "knife_edge", "from": 25, "height": 0.8}, [0, 0.8, 0.8]),
        ({"shape": "knife_edge", "by": "age", "from": 2, "to": 2}, [0, 1, 0]),
        ({"shape": "knife_edge", "by": "weight", "from": 1}, [0, 0, 1]),
        ({"l50": 30, "l75": 40}, [0.25, 0.5, 0.75]),
        ({"shape": "logistic", "l50": 20, "range": 20}, [0.5, 0.75, 0.9]),
        ({"shape": "logistic", "l50": 30, "slope": 0.1}, [0.268941, 0.5, 0.731059]),
        (
            {"shape": "log_logistic", "by": "weight", "l50": 0.8, "exponent": 2},
            [0.2, 81 / 145, 0.8],
        ),
        ({"shape": "normal", "peak": 30, "sd": 10}, [exp(-0.5), 1, exp(-0.5)]),
        (
            {"shape": "lognormal", "peak": 20, "sigma": log(2)},
            [1, exp(-0.5 * 0.5849625**2), exp(-0.5)],
        ),
        # The scale is (sqrt(900 + 1600) - 30) / 2 = 10, so the power is 3.
        ({"shape": "gamma", "peak": 30, "sd": 20}, [8 / 27 * exp(1), 1, 64 / 27 * exp(-1)]),
        ({"shape": "bimodal", "peak": 20, "second_peak": 40, "sd": 5}, [1, exp(-2), 1]),
        (
            {"shape": "binormal", "peak": 20, "sd": 5}
            | {"second_peak": 40, "second_sd": 10, "second_height": 1.5},
            [1, 1.5 * exp(-0.5), 1],
        ),
    ],
)
def test_shapes_match_hand_values(selectivity, expected):
    assert selected(selectivity)[0] == pytest.approx(expected, abs=1e-6)


def test_selection_factor_and_range_give_the_quartiles():
    mesh = {"fleets.boats.riggings.net.mesh": 100}
    assert selected({"factor": 0.3, "range": 20}, mesh)[0] == pytest.approx([0.25, 0.5, 0.75])


def test_a_dome_stretches_with_the_mesh():
    mesh = {"fleets.boats.riggings.net.mesh": {2010: 100, 2011: 200}}
    found = selected({"shape": "normal", "peak": 20, "sd": 5, "for_mesh": 100}, mesh)
    assert found[0] == pytest.approx([1, exp(-2), exp(-8)])
    assert found[1] == pytest.approx([exp(-2), exp(-0.5), 1])


def test_a_curve_by_weight_stretches_with_the_cube_of_the_mesh():
    dome = {"shape": "normal", "by": "weight", "peak": 0.2, "sd": 0.05, "for_mesh": 50}
    found = selected(dome, {"fleets.boats.riggings.net.mesh": 100})
    assert found[0] == pytest.approx([exp(-4.5), exp(-0.5 * 1.75**2), 1])


def test_the_shape_changes_at_a_date():
    steps = {2010: 1, "1 July 2011": {"shape": "knife_edge", "from": 35}, 2013: [0, 1, 1]}
    found = selected(steps, periods=2)
    assert found[:4].ravel() == pytest.approx([1, 1, 1, 0.5, 0.5, 1, 0, 0, 1, 0, 1, 1])


def test_a_shape_keeps_its_form_while_its_figures_change():
    found = selected({"shape": "normal", "peak": {2010: 20, 2012: 40}, "sd": 10})
    assert found[1] == pytest.approx([1, exp(-0.5), exp(-2)])
    assert found[2] == pytest.approx([exp(-2), exp(-0.5), 1])


def test_a_dome_spares_the_spawners_that_a_flat_curve_takes():
    flat, dome = (
        outcome(small({**LENGTHS, f"{COD}.selectivity": selectivity}))["ssb"][0, -1, 0]
        for selectivity in (1, {"shape": "gamma", "peak": 20, "sd": 6})
    )
    assert dome > 1.5 * flat


@pytest.mark.parametrize("shape", ["gamma", "lognormal"])
def test_skewed_domes_catch_nothing_of_size_zero(shape):
    width = {"sd": 1} if shape == "gamma" else {"sigma": 0.5}
    ages = {"stocks.cod.ages": {"first": 0, "last": 2}}
    found = selected({"shape": shape, "by": "age", "peak": 1, **width}, ages)
    assert found[0, :2] == pytest.approx([0, 1])


@pytest.mark.parametrize(
    ("selectivity", "message"),
    [
        ({"shape": "normal", "peak": 30, "sd": 5}, "cod needs `growth`"),
        ({2010: 1, 2012: {"shape": "normal", "peak": 30, "sd": 5}}, "cod needs `growth`"),
        ({2012: {"shape": "knife_edge", "by": "age", "from": 2}}, "no value for 2010"),
        ({"shape": "normal", "by": "weight", "peak": 1, "sd": 1, "for_mesh": 90}, "`mesh`"),
        ({"shape": "normal", "by": "age", "peak": 1, "sd": 1, "for_mesh": 90}, "no effect"),
        ({"shape": "logistic", "by": "age", "l50": 2}, "one of `l75`"),
        ({"shape": "logistic", "by": "age", "l50": 2, "l75": 1}, "above `l50`"),
        ({"shape": "knife_edge", "by": "age", "from": 3, "to": 2}, "below `from`"),
        ({"shape": "gama", "peak": 30, "sd": 5}, 'Did you mean "gamma"'),
    ],
)
def test_faulty_shapes_are_refused(selectivity, message):
    assert message in refusal({f"{COD}.selectivity": selectivity})
