import pytest
from numpy.testing import assert_allclose

from tests.management_model.rules.regimes import TWO_FLEETS, Council, fixed_tac, refused, run

HISTORY = {
    "landings": [[[90, 10], [0, 0]], [[50, 50], [0, 0]], [[10, 90], [0, 0]]],
    "value": [[300, 100], [0, 0]],
    "effort": [20, 80],
    "shares": [0.6, 0.4],
}


@pytest.mark.parametrize(
    ("settings", "trawlers"),
    [
        ({}, 0.5),
        ({"years": 2}, 0.3),
        ({"years": 9}, 0.5),
        ({"discount": 0.5}, (22.5 + 25 + 10) / 175),
        ({"reference_years": {"first": 2010, "last": 2011}}, 0.7),
        ({"reference_years": {"first": 2020}}, 0.6),
        ({"basis": "value"}, 0.75),
        ({"basis": "effort"}, 0.2),
    ],
)
def test_shares_follow_history_with_older_years_weighing_less(settings, trawlers):
    council = Council(fixed_tac(1), {"rule": "relative_stability", **settings})
    assert_allclose(council.decide(**HISTORY).shares_of("cod"), [[trawlers, 1 - trawlers]])


def test_shares_stay_as_drafted_where_there_is_no_history():
    council = Council(fixed_tac(1), {"rule": "relative_stability"})
    assert_allclose(council.decide(shares=[0.6, 0.4]).shares_of("cod"), [[0.6, 0.4]])
    assert_allclose(council.decide(**HISTORY).shares_of("plaice"), [[0.6, 0.4]])


def test_effort_earns_no_share_of_a_stock_that_the_fleet_does_not_catch():
    none = {f"fleets.netters.riggings.{name}.catches.cod": None for name in ("fine", "coarse")}
    council = Council(fixed_tac(1), {"rule": "relative_stability", "basis": "effort"}, changes=none)
    assert_allclose(council.decide(**HISTORY).shares_of("cod"), [[1, 0]])


def test_fleets_land_their_fixed_shares():
    key = {"rule": "fixed_shares", "stock": "cod", "by_fleet": {"trawlers": 0.7, "netters": 0.3}}
    landings = run(fixed_tac(1000), key, world=TWO_FLEETS, changes={"years.last": 2011})["landings"]
    assert_allclose(landings[:, 0], [[700, 300]] * 2, rtol=1e-5)


@pytest.mark.parametrize(
    ("drafted", "expected"),
    [
        ([0.1, 0.6, 0.3], [0.2, 0.2, 0.6]),
        ([0, 1, 0], [0.4, 0.2, 0.4]),
        ([0, 0, 0], [0.4, 0.2, 0.4]),
    ],
)
def test_a_countrys_share_goes_to_its_fleets_as_drafted(drafted, expected):
    key = {"rule": "fixed_shares", "stock": "cod", "by_country": {"DK": 0.8, "NO": 0.2}}
    council = Council(fixed_tac(1), key, changes={"fleets.more": TWO_FLEETS["fleets"]["trawlers"]})
    assert_allclose(council.decide(shares=drafted).shares_of("cod"), [expected])


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "fixed_shares", "stock": "cod"}, "either `by_fleet` or `by_country`"),
        ({"rule": "fixed_shares", "stock": "cod", "by_fleet": {"netters": 0.9}}, "adds to 0.9"),
        ({"rule": "fixed_shares", "stock": "cod", "by_country": {"DK": 0.9}}, "adds to 0.9"),
        ({"rule": "relative_stability", "reference_years": {"last": 1999}}, "use `fixed_shares`"),
        (
            {"rule": "relative_stability", "years": 1, "reference_years": {"last": 2011}},
            "no effect",
        ),
    ],
)
def test_settings_that_do_not_fit_are_refused(rule, message):
    assert message in refused(fixed_tac(1), rule)
