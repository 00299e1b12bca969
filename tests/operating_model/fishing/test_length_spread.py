"""The ages are 20, 30 and 40 cm long on average. The expected values are integrals over length."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import expit

from tests.operating_model.fishing.helpers import (
    NUMBERS,
    baranov,
    boats,
    imposed,
    refused,
    run,
)

MEANS = (20, 30, 40)
FINE = {"cv": 0.1, "bin_width": 0.05}


def spread(length_spread=FINE, **cod):
    """Weight is 1e-3 x length squared, whose mean is 1% above that at the mean length."""
    stock = {"weight": [1.01e-3 * mean**2 for mean in MEANS], "length_spread": length_spread}
    stock |= {"length_weight": {"a": 1e-3, "b": 2}, **cod}
    return {"stocks": {"cod": stock}}


def mean_of(curve, start=0, end=80):
    """(age,): the integral of a curve of length over each age's normal density."""

    def weighted(length, mean):
        density = np.exp(-50 * (length / mean - 1) ** 2) / (0.1 * mean * np.sqrt(2 * np.pi))
        return curve(length) * density

    return np.array([quad(weighted, start, end, (mean,), limit=200)[0] for mean in MEANS])


def kg(length):
    return 1e-3 * length**2


def trawl(length):
    return expit(0.5 * (length - 28))


TRAWL = {"l50": 28, "slope": 0.5}
SIZE_30 = [{"rule": "minimum_landing_size", "stock": "cod", "length": 30}]


@pytest.mark.parametrize(
    ("rigging", "selectivity", "expected"),
    [
        # Half of an age is above its mean, and 15.87% is more than one sd above it.
        ({}, {"shape": "knife_edge", "from": 30}, [0, 0.5, 0.9938]),
        ({}, {"shape": "knife_edge", "from": 22, "to": 33}, [0.1587, 0.8375, 0.0401]),
        ({}, {"shape": "knife_edge", "from": 30.3}, [0, 0.4602, 0.9923]),
        ({}, {"shape": "knife_edge", "from": 0.9, "by": "weight"}, [0, 0.5, 0.9938]),
        ({"mesh": 90}, {"shape": "knife_edge", "from": 20, "for_mesh": 60}, [0, 0.5, 0.9938]),
        ({}, {"shape": "knife_edge", "from": 2, "by": "age"}, [0, 1, 1]),
        ({}, TRAWL, mean_of(trawl)),
    ],
)
def test_selectivity_is_the_share_of_an_age_that_is_held(rigging, selectivity, expected):
    result = run(boats(rigging, selectivity=selectivity), spread({"cv": 0.1, "bin_width": 1}))
    assert_allclose(result["fishing_mortality"][0, 0] / 0.5, expected, atol=2e-3)


@pytest.mark.parametrize("survival", [None, 0.6])
def test_a_landing_size_parts_an_age_into_heavy_landings_and_light_discards(survival):
    fleet = boats(selectivity=TRAWL, discard_survival=survival)
    result = run(fleet, spread(), rules=SIZE_30)
    legal, small = mean_of(trawl, start=30), mean_of(trawl, end=30)
    deaths = 0.5 * (legal + (1 - (survival or 0)) * small)
    met = NUMBERS * 0.5 * baranov(deaths) / deaths
    assert_allclose(result["landings_numbers"][0, 0], met * legal, rtol=1e-3, atol=1e-3)
    assert_allclose(result["discards_numbers"][0, 0], met * small, rtol=1e-3)
    for name, span in (("landings", {"start": 30}), ("discards", {"end": 30})):
        tonnes = met @ mean_of(lambda length: trawl(length) * kg(length), **span)
        assert result[name][0].sum() == pytest.approx(tonnes, rel=1e-4)


def test_a_gear_that_holds_no_undersized_fish_discards_none():
    edge = {"shape": "knife_edge", "from": 30}
    assert not run(boats(selectivity=edge), spread(0.1), rules=SIZE_30)["discards"].any()


def test_quotas_and_imposed_tonnes_count_the_weights_of_the_fish_selected():
    tac = [{"rule": "fixed_tac", "stock": "cod", "tonnes": 100}, *SIZE_30]
    under_quota = run(boats(selectivity=TRAWL), spread(), rules=tac)
    catch = {"imposed": {"tonnes": 100, "counts": "landings"}, "selectivity": TRAWL}
    stated = run(imposed(cod=catch), spread(), rules=SIZE_30)
    for result in (under_quota, stated):
        assert_allclose(result["landings"].ravel(), 100, rtol=1e-4)
    assert_allclose(under_quota["fbar"], stated["fbar"], rtol=1e-3)


def test_ssb_is_the_weight_of_the_fish_that_are_mature_by_length():
    result = run(boats(), spread(maturity={"l50": 28, "l75": 28 + 2 * np.log(3)}))
    expected = NUMBERS @ mean_of(lambda length: trawl(length) * kg(length))
    assert result["ssb"][0, 0] == pytest.approx(expected, rel=1e-4)


def test_a_spread_changes_nothing_for_a_gear_that_ignores_length():
    fleet = boats(selectivity=[0.2, 1, 1], discards=[0.5, 0.1, 0], discard_survival=0.3)
    without = run(fleet, spread(None), periods=2)
    for name, values in run(fleet, spread(), periods=2).items():
        assert_allclose(values, without[name], rtol=1e-12, err_msg=name)


def test_a_spread_needs_lengths_and_works_out_the_weights_of_the_catch_itself():
    alone = {"stocks": {"cod": {"length_spread": 0.1}}}
    assert "needs the stock's `growth`" in refused(boats(), alone)
    assert "follows from `length_spread`" in refused(boats(), spread(landings_weight=2))
    assert "cannot be above 0.3" in refused(boats(), spread(10))
    assert "`bin_width` near 0.4" in refused(boats(), spread({"cv": 0.1, "bin_width": 50}))
