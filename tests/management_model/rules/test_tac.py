import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose

from tests.management_model.rules.regimes import (
    TWO_FLEETS,
    Council,
    fixed_tac,
    refused,
    run,
    yearly,
)


def tacs(drafted, rule, **settings):
    council = Council(fixed_tac(yearly(*drafted)), {"rule": rule, "stock": "cod", **settings})
    return [council.decide().tac[0, 0] for _ in drafted]


def test_a_tac_is_clipped_to_the_band_around_last_years():
    limited = tacs([500, 500, 140, 10], "tac_change_limit", initial=100, up=0.2, down=0.1)
    assert_allclose(limited, [120, 144, 140, 126])


def test_the_band_starts_from_the_latest_known_landings_and_is_absent_without_any():
    rules = fixed_tac(1000), {"rule": "tac_change_limit", "stock": "cod"}
    landings = [[[900, 0], [0, 0]], [[150, 50], [0, 0]]]
    assert Council(*rules).decide(landings=landings).tac[0, 0] == pytest.approx(230)
    assert Council(*rules).decide().tac[0, 0] == 1000


def test_there_is_no_band_after_a_tac_of_zero():
    assert_allclose(tacs([0, 500, 900], "tac_change_limit", down=1, initial=100), [0, 500, 575])


def test_the_band_does_not_make_a_tac_where_none_is_drafted():
    limit = {"rule": "tac_change_limit", "stock": "cod"}
    tac = run(fixed_tac(300, during={"last": 2011}), limit)["tac"][:, 0]
    assert_allclose(tac, [300, 300, nan, nan, nan, nan])


def test_the_band_lapses_below_a_biomass_trigger():
    limit = {"rule": "tac_change_limit", "stock": "cod", "initial": 100, "lapses_below": "btrigger"}
    council = Council(fixed_tac(10), limit, replicates=3)
    assert_allclose(council.decide(ssb=np.array([7999, 8000, nan])).tac_of("cod"), [10, 85, 85])


def test_a_band_that_holds_only_above_a_level_lapses_below_it():
    limit = {"rule": "tac_change_limit", "stock": "cod", "initial": 100, "only_above": "btrigger"}
    council = Council(fixed_tac(10), limit, replicates=3)
    assert_allclose(council.decide(ssb=np.array([7999, 8000, nan])).tac_of("cod"), [10, 85, 85])


def test_bounds_follow_the_buffer():
    bounded = tacs([10, 100, 1000], "tac_bounds", times=0.8, at_least=20, at_most=500)
    assert_allclose(bounded, [20, 80, 500])


def companions(cod, plaice, known=None, **settings):
    rule = {"rule": "companion_tac", "stock": "cod", "companions": "plaice", **settings}
    return Council(fixed_tac(cod), fixed_tac(plaice, "plaice"), rule).decide(**known or {}).tac[0]


@pytest.mark.parametrize(("follow", "expected"), [("weakest", [50, 10]), ("strongest", [200, 40])])
def test_companion_quotas_match_the_atlantis_guide(follow, expected):
    assert_allclose(companions(200, 10, ratios={"plaice": 0.2}, follow=follow), expected)


@pytest.mark.parametrize(
    ("follow", "expected"), [("weakest", [200, 40]), ("strongest", [500, 100])]
)
def test_the_target_stock_may_be_the_weakest(follow, expected):
    assert_allclose(companions(200, 100, ratios={"plaice": 0.2}, follow=follow), expected)


def test_the_companions_ratio_may_come_from_the_latest_catch():
    known = {"landings": [[[1, 1], [1, 1]], [[60, 40], [5, 5]]], "discards": [[0, 0], [10, 0]]}
    assert_allclose(companions(200, 10, known), [50, 10])


@pytest.mark.parametrize("follow", ["weakest", "strongest"])
@pytest.mark.parametrize("landings", [None, [[[0, 0], [5, 5]]], [[[5, 5], [0, 0]]]])
def test_companions_with_no_known_ratio_keep_their_tacs(follow, landings):
    assert_allclose(companions(200, 10, {"landings": landings}, follow=follow), [200, 10])


def test_a_companion_with_no_tac_gets_none():
    rule = {
        "rule": "companion_tac",
        "stock": "cod",
        "companions": "plaice",
        "ratios": {"plaice": 1},
    }
    council = Council(fixed_tac(200), fixed_tac(10, "plaice", during={"first": 2020}), rule)
    assert_allclose(council.decide().tac, [[200, inf]])


def test_a_tac_for_several_years_is_held_from_the_first_that_is_drafted():
    assert tacs(range(1, 8), "multi_year_tac", years=3) == [1, 1, 1, 4, 4, 4, 7]
    held = {"rule": "multi_year_tac", "stock": "cod", "years": 2}
    tac = run(fixed_tac(yearly(1, 2, 3, 4, 5, 6), during={"first": 2011}), held)["tac"][:, 0]
    assert_allclose(tac, [nan, 2, 2, 4, 4, 6])


BULK = {"rule": "multi_year_tac", "stock": "cod", "years": 3, "bulk": True}


def test_a_bulk_tac_that_is_taken_in_one_year_closes_the_others():
    assert_allclose(run(fixed_tac(200), BULK)["landings"].ravel(), [600, 0, 0] * 2, atol=1e-3)


def test_each_fleet_keeps_what_it_has_left_of_a_bulk_tac():
    key = {"rule": "fixed_shares", "stock": "cod", "by_fleet": {"trawlers": 0.5, "netters": 0.5}}
    results = run(key, fixed_tac(2000), BULK, world=TWO_FLEETS, changes={"years.last": 2012})
    landings = results["landings"][:, 0]
    assert landings[0, 0] == pytest.approx(3000)
    assert 0 < landings[0, 1] < 2000
    assert_allclose(landings.sum(axis=0), 3000, rtol=1e-5)
    assert_allclose(results["tac"][1:, 0], 6000 - landings.sum(axis=1).cumsum()[:2], atol=1e-6)


def test_a_limit_on_change_looks_at_the_yearly_part_of_a_bulk_tac():
    limit = {"rule": "tac_change_limit", "stock": "cod", "initial": 100}
    assert_allclose(run(fixed_tac(200), limit, BULK)["tac"][[0, 3], 0], [345, 396.75])


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "tac_bounds"}, "needs `times`, `at_least` or `at_most`"),
        ({"rule": "tac_bounds", "at_least": 2, "at_most": 1}, "cannot be below `at_least`"),
        ({"rule": "companion_tac", "companions": "cod"}, "cannot include cod itself"),
        ({"rule": "companion_tac", "companions": "plaice", "ratios": {"cod": 1}}, "not among"),
        ({"rule": "tac_change_limit", "lapses_below": "bmsy"}, "needs bmsy"),
    ],
)
def test_settings_that_do_not_fit_are_refused(rule, message):
    assert message in refused(fixed_tac(1), {"stock": "cod", **rule})
