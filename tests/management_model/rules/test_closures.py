import numpy as np
import pytest
from numpy.testing import assert_allclose

from operating_model.interface.provisions import ClosedGrounds
from tests.management_model.rules.regimes import (
    TWO_FLEETS,
    Council,
    fixed_tac,
    refused,
    run,
    yearly,
)
from tests.support import SMALL

ONE_YEAR = {"world": TWO_FLEETS, "changes": {"years.last": 2010}}
NORTH = {"rule": "closure", "areas": "north"}


def effort(*rules):
    """(fleet, area) in one year. The plans are 1050 and 450 days, and 800 and 1200."""
    return run(*rules, **ONE_YEAR)["effort"][0]


def test_effort_is_displaced_by_default_or_lost():
    assert_allclose(effort(NORTH), [[0, 1500], [0, 2000]])
    assert_allclose(effort({**NORTH, "effort": "lost"}), [[0, 450], [0, 1200]])


@pytest.mark.parametrize(
    ("start", "end", "closed"),
    [("1 May", "1 May", 1), ("1 May", "31 October", 184), ("1 December", "31 January", 62)],
)
def test_both_dates_are_closed_and_may_span_new_year(start, end, closed):
    results = run({"rule": "closure", "from": start, "to": end})
    assert results["effort"][0].sum() == pytest.approx(1000 * (1 - closed / 365))


@pytest.mark.parametrize(
    ("selection", "left"),
    [
        ({"gears": "trawl"}, [0, 800]),
        ({"countries": "NO"}, [1050, 0]),
        ({"characteristics": {"engine_power": {"at_least": 400}}}, [0, 800]),
        ({"characteristics": {"engine_power": {"below": 400}}}, [1050, 0]),
        ({"mesh": {"below": 120}}, [420, 400]),
        ({"exempt": {"sizes": "small", "riggings": "coarse"}}, [0, 400]),
        ({"share": 0.25}, [787.5, 600]),
    ],
)
def test_a_closure_may_be_for_some_gear_mesh_or_engine_power_or_part_of_an_area(selection, left):
    assert_allclose(effort({**NORTH, "effort": "lost", **selection})[:, 0], left)


def test_a_fine_takes_the_place_of_the_ban():
    free, fined = run(**ONE_YEAR), run({**NORTH, "fine": 100}, **ONE_YEAR)
    assert_allclose(fined["effort"], free["effort"])
    assert_allclose(fined["taxes"][0], [105_000, 80_000])


def closures(council, years, **known):
    return [council.decide(**known).provisions_of(ClosedGrounds)[0] for _ in range(years)]


@pytest.mark.parametrize(
    ("settings", "turns"),
    [
        ({}, ["c", "a", "b", "c"]),
        ({"years_each": 2}, ["c", "c", "a", "a"]),
        ({"at_a_time": 2}, ["ac", "bc", "ab", "ac"]),
    ],
)
def test_a_closure_rotates(settings, turns):
    rule = {"rule": "rotating_closure", "areas": ["c", "a", "b"], **settings}
    council = Council(rule, changes={"areas": ["north", "south", "a", "b", "c"]})
    closed = ["".join(np.array([*"abc"])[c.cells[0, 0, 2:]]) for c in closures(council, 4)]
    assert closed == turns


@pytest.mark.parametrize(
    ("season", "open_days"),
    [
        ({"from": "1 February", "to": "10 February"}, range(31, 41)),
        ({"from": "1 February", "to": "10 February", "shortened_by": 0.3}, range(31, 38)),
        ({"from": "30 December", "to": "4 January", "shortened_by": 0.5}, [0, 363, 364]),
        ({"shortened_by": 1}, []),
    ],
)
def test_a_season_is_open_between_its_dates_and_is_shortened_from_its_end(season, open_days):
    [closure] = closures(Council({"rule": "fishing_season", **season}), 1)
    assert np.flatnonzero(~closure.days).tolist() == list(open_days)


@pytest.mark.parametrize(("forgiven", "tacs"), [(1, [120, 120, 130]), (0.25, [120, 90, 130])])
def test_a_spawning_closure_is_accepted_in_place_of_a_cut(forgiven, tacs):
    rule = {"rule": "closure_for_tac", "stock": "cod", "areas": "south", "forgiven": forgiven}
    council = Council(fixed_tac(yearly(120, 80, 130)), rule)
    decided = [council.decide() for _ in tacs]
    assert_allclose([year.tac[0, 0] for year in decided], tacs)
    assert [len(year.provisions_of(ClosedGrounds)) for year in decided] == [0, 1, 0]


def rungs(ssb, **settings):
    ladder = {"rule": "ladder", "climb_while": {"stock": "cod", "below": "bpa"}, **settings}
    ladder["rungs"] = [{**NORTH, "share": share / 10} for share in (1, 2, 3)]
    council = Council(ladder)
    closed = (council.decide(ssb=value).provisions_of(ClosedGrounds) for value in ssb)
    return [round(10 * sum(closure.strength[0] for closure in year)) for year in closed]


def test_the_ladder_climbs_every_third_year_as_in_the_report_and_stops_at_the_top():
    assert rungs([1] * 13) == [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3]


def test_the_ladder_stays_while_the_stock_is_safe_at_reviews():
    assert rungs([1, 1, 1, 1, 9000, 1, 1], every=2) == [0, 0, 1, 1, 1, 1, 2]
    assert rungs([1, 1, 9000], every=1, start=1) == [1, 2, 2]


def test_a_larger_mesh_selects_as_a_rigging_with_that_mesh_would():
    meshes = {f"fleets.{name}.riggings.fine.mesh": 110 for name in ("trawlers", "netters")}
    expected = run(world=TWO_FLEETS, changes={"years.last": 2010, **meshes})["landings"]
    landings = run({"rule": "minimum_mesh_size", "mm": 110}, **ONE_YEAR)["landings"]
    assert_allclose(landings, expected)
    assert (landings < run(**ONE_YEAR)["landings"]).all()


def test_a_landing_size_turns_landings_into_discards():
    rule = {"rule": "minimum_landing_size", "stock": "cod", "length": 60, "gears": "trawl"}
    free, limited = run(**ONE_YEAR), run(rule, **ONE_YEAR)
    assert_allclose(limited["landings"] + limited["discards"], free["landings"])
    assert (limited["discards"][0] > 1e-9).tolist() == [[True, False], [False, False]]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({**NORTH, "fine": 1, "effort": "lost"}, "effort has no effect when a fine"),
        ({**NORTH, "mesh": {"at_least": 500}}, "applies to no rigging"),
        ({**NORTH, "characteristics": {"engine_power": {"at_least": 900}}}, "applies to no fleet"),
        ({**NORTH, "characteristics": {"power": {"below": 9}}}, "no vessel characteristic"),
        ({**NORTH, "exempt": {"areas": "south"}}, "names nothing that the rule applies to"),
        ({**NORTH, "exempt": {"areas": "north"}}, "leaves nothing for the rule"),
        ({"rule": "rotating_closure", "areas": "north"}, "use `closure`"),
        ({"rule": "fishing_season"}, "is open all year"),
        (
            {
                "rule": "ladder",
                "climb_while": {"series": 1, "above": 0},
                "rungs": [NORTH, {**NORTH, "mesh": {"below": 1}}],
            },
            "rungs.1 applies to no rigging",
        ),
    ],
)
def test_settings_that_do_not_fit_are_refused(rule, message):
    assert message in refused(rule)


def test_size_limits_need_lengths_and_a_mesh_that_selects():
    size = {"rule": "minimum_landing_size", "stock": "cod", "length": 30}
    assert "needs lengths" in refused(size, world=SMALL)
    mesh = {"rule": "minimum_mesh_size", "mm": 120}
    changes = {"fleets.boats.riggings.net.mesh": 100}
    assert "selects by its mesh" in refused(mesh, world=SMALL, changes=changes)
