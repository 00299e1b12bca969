"""Fleets that are driven by a catch, an F or a harvest rate."""

from math import log

import numpy as np
import pytest

from operating_model.fishing.catch_targets import make_up
from tests.operating_model.fishing.helpers import (
    NUMBERS,
    TWO_AREAS,
    WEIGHT,
    WITH_PLAICE,
    baranov,
    boats,
    imposed,
    load,
    refused,
    run,
)
from tests.support import outcome

approx = pytest.approx
YEARS = range(2010, 2016)
CLOSE_SOUTH = {"rule": "closure", "areas": "south"}


def tac(tonnes, stock="cod"):
    return {"rule": "fixed_tac", "stock": stock, "tonnes": tonnes}


def catch_of(**settings):
    return imposed(cod={"imposed": settings})


def by_year(values):
    return dict(zip(YEARS, np.asarray(values).tolist(), strict=True))


def f_by_area(results):
    """The F that explains the first year's landings from each of the two areas."""
    grid = np.linspace(0, 4, 400001)
    shares = results["landings_by_area"][0, 0, 0] / (3000 * np.array([0.75, 0.25]))
    return np.interp(shares, baranov(grid), grid)


def test_effort_f_harvest_rate_and_catch_give_the_same_stock():
    gear = {"selectivity": [0.2, 0.7, 1], "discards": [0.6, 0.1, 0], "discard_survival": 0.3}
    effort = {"effort": {"areas": {"north": 0.5, "south": 0.5}}}
    truth = run(boats(fleet=effort, catchability=1e-3, **gear), TWO_AREAS, periods=4)
    landings = truth["landings_by_period"][:, :, 0, 0]
    for way in (
        {"f": 0.5},
        {"harvest_rate": 1 - np.exp(-0.5)},
        {"tonnes": by_year(landings), "per": "period", "counts": "landings"},
    ):
        found = run(imposed(cod={"imposed": way, **gear}), TWO_AREAS, periods=4)
        for name in ("ssb", "numbers", "fishing_mortality", "landings_by_area", "discards"):
            assert found[name] == approx(truth[name], rel=1e-8), (way, name)


def test_a_catch_by_area_and_age_gives_the_f_that_made_it():
    tonnes = baranov(np.array([0.1, 0.3, 0.9])) * NUMBERS * WEIGHT
    by_area = {"north": 0.75 * tonnes.sum(), "south": 0.25 * tonnes.sum()}
    found = run(catch_of(tonnes_by_area=by_area, ages=list(tonnes / tonnes.sum())), TWO_AREAS)
    assert found["fishing_mortality"][0, 0] == approx([0.1, 0.3, 0.9])


def test_each_area_and_age_yields_its_own_tonnes():
    fleet = catch_of(tonnes_by_area={"north": 200, "south": 300}, ages=[0.2, 0.3, 0.5])
    found = run(fleet, TWO_AREAS, periods=2)
    assert found["landings_by_area"][0, 0, 0] == approx([200, 300])
    assert found["landings_numbers"][0, 0] * WEIGHT == approx([100, 150, 250])
    assert found["catch_not_taken"][0, 0, 0] == 0


def test_a_whole_catch_comes_from_each_area_in_proportion_to_its_fish():
    found = run(catch_of(tonnes=800), TWO_AREAS)
    assert found["landings_by_area"][:, 0, 0] == approx(np.tile([600, 200], (6, 1)))


def test_the_tonnes_include_discards_unless_they_are_landings():
    for counts, landings in (("catch", 600), ("landings", 800)):
        found = run(imposed(cod={"imposed": {"tonnes": 800, "counts": counts}, "discards": 0.25}))
        assert found["landings"][0, 0, 0] == approx(landings)
        assert found["discards"][0, 0, 0] == approx(landings / 3)


def test_tonnes_follow_their_shares_of_the_year_or_else_the_days():
    found = run(catch_of(tonnes=400, periods=[0.75, 0.25]), periods=2)
    assert found["landings_by_period"][0, :, 0, 0] == approx([300, 100])
    fleet = catch_of(tonnes=400) | {"vessels": 5, "effort": {"days": 100, "periods": [0.1, 0.9]}}
    assert run(fleet, periods=2)["landings_by_period"][0, :, 0, 0] == approx([40, 360])


def test_a_yearly_f_follows_the_fleets_season_as_its_effort_would():
    season = {"effort": {"periods": [0.9, 0.1, 0]}}
    by_effort = run(boats(fleet=season | {"max_days": 365}), periods=3)
    for f in (0.5, [1.35, 0.15, 0]):
        found = run(catch_of(f=f) | season, periods=3)
        assert found["fbar"][:, 0] == approx(0.5)
        assert found["landings_by_period"] == approx(by_effort["landings_by_period"])


def test_a_rate_where_the_fleet_has_no_days_is_refused():
    north = {"effort": {"areas": {"north": 1}}}
    assert "in area south" in refused(catch_of(f={"north": 1, "south": 1}) | north, TWO_AREAS)
    spring = {"effort": {"periods": [1, 0]}}
    assert "in period 2" in refused(catch_of(harvest_rate=[0.1, 0.2]) | spring, periods=2)


def test_the_atlantis_example_of_f_and_harvest_rate():
    found = run(catch_of(harvest_rate=0.77687), periods=12)
    assert found["fbar"][0, 0] == approx(1.5, abs=1e-5)


def test_a_harvest_rate_is_the_share_taken_when_nothing_else_kills():
    found = run(catch_of(harvest_rate=0.3), stocks={"cod": {"natural_mortality": 0}}, periods=3)
    assert found["landings"][0, 0, 0] == approx(900)


def test_under_reporting_comes_on_top_of_the_stated_catch():
    found = run(catch_of(tonnes=400) | {"misreporting": {"share": 0.2}})
    assert found["landings"][:, 0, 0] == approx(500)
    assert found["landings_reported"][:, 0, 0] == approx(400)


def test_what_cannot_be_taken_is_reported():
    found = run(catch_of(tonnes=5000, max_harvest_rate=0.5))
    most = 3000 * baranov(log(2))
    assert found["landings"][0, 0, 0] == approx(most)
    assert found["catch_not_taken"][0, 0, 0] == approx(5000 - most)
    assert found["fbar"][0, 0] == approx(log(2))


def test_a_shortfall_comes_from_the_oldest_ages_that_have_a_share():
    most = 1000 * baranov(log(2))
    settings = {"tonnes": 800, "max_harvest_rate": 0.5}
    taken = run(catch_of(**settings, ages=[0.8, 0.1, 0.1]))["landings_numbers"][0, 0] * WEIGHT
    assert taken == approx([most, 80, 720 - most])
    taken = run(catch_of(**settings, ages=[0.9, 0.1, 0]))["landings_numbers"][0, 0] * WEIGHT
    assert taken == approx([most, 800 - most, 0])
    found = run(catch_of(**settings, ages=[0.8, 0.1, 0.1], make_up=[]))
    assert found["catch_not_taken"][0, 0, 0] == approx(640 - most)


def test_a_shortfall_comes_from_other_areas_only_if_asked():
    most = 750 * baranov(log(2))
    settings = {"tonnes_by_area": {"south": 600}, "max_harvest_rate": 0.5}
    found = run(catch_of(**settings), TWO_AREAS)
    assert found["landings_by_area"][0, 0, 0] == approx([0, most])
    found = run(catch_of(**settings, make_up="other_areas"), TWO_AREAS)
    assert found["landings_by_area"][0, 0, 0] == approx([600 - most, most])
    assert found["catch_not_taken"][0, 0, 0] == 0


def test_a_shortfall_is_carried_to_later_periods_but_not_into_the_next_year():
    fleet = catch_of(tonnes={2010: 2400, 2011: 0}, periods=[1, 0], max_harvest_rate=0.5)
    found = run(fleet, stocks={"cod": {"natural_mortality": 0}}, periods=2)
    assert found["landings_by_period"][:2, :, 0, 0].ravel() == approx([1500, 750, 0, 0])
    assert found["catch_not_taken"][:2, 0, 0] == approx([150, 0])


def test_making_up_never_exceeds_what_is_wanted_or_what_is_there():
    wanted, most = np.random.default_rng(1).exponential(size=(2, 200, 3, 4))
    taken = make_up(wanted, most, ["other_ages", "other_areas"])
    assert (taken <= most + 1e-12).all()
    assert taken.sum((1, 2)) == approx(np.minimum(wanted.sum((1, 2)), most.sum((1, 2))))


def test_several_fleets_are_solved_on_one_mortality():
    fleets = {"a": catch_of(tonnes=700), "b": catch_of(tonnes=300, ages=[0, 0.5, 0.5])}
    found = run(fleets | {"c": boats()})
    assert found["landings"][0, 0, :2] == approx([700, 300])
    total = found["fishing_mortality"][0, 0]
    assert found["landings"][0, 0, 2] == approx(1000 * baranov(0.5, other=total - 0.5).sum())


def test_the_osmose_matrix_gives_a_tenth_of_the_rate_to_bycatch(tmp_path):
    (tmp_path / "matrix.csv").write_text("fleet,cod,plaice\nboats,1,0.1\nothers,0,1\n")
    row = {"table": str(tmp_path / "matrix.csv"), "where": {"fleet": "boats"}}
    rigging = {"imposed": {"f": 0.4, "stocks": row}, "catches": {"cod": None, "plaice": {}}}
    found = run({"riggings": {"net": rigging}}, WITH_PLAICE)
    assert found["fbar"][0] == approx([0.4, 0.04])


@pytest.mark.parametrize(
    ("density", "rules", "factors"),
    [
        ({"north": 1, "south": 2}, [], [0.714, 1.429]),
        ({"north": 1}, [], [1.667, 0]),
        ({"north": 1, "south": 2}, [CLOSE_SOUTH], [1.667, 0]),
        ({"north": 1, "south": 2}, [CLOSE_SOUTH | {"effort": "lost"}], [0.714, 0]),
    ],
)
def test_the_osmose_maps_have_a_mean_of_one(density, rules, factors):
    fleet = catch_of(f=1) | {"effort": {"density": density}}
    found = run(fleet, TWO_AREAS, surfaces={"north": 3, "south": 2}, rules=rules)
    assert f_by_area(found) == approx(factors, abs=6e-4)


@pytest.mark.parametrize(
    ("tonnes", "effort", "expected"),
    [
        ({"tonnes": 800}, "displaced", [800, 0]),
        ({"tonnes": 800}, "lost", [600, 0]),
        ({"tonnes_by_area": {"north": 100, "south": 300}}, "displaced", [400, 0]),
        ({"tonnes_by_area": {"north": 100, "south": 300}}, "lost", [100, 0]),
    ],
)
def test_a_closure_moves_or_removes_imposed_tonnes(tonnes, effort, expected):
    found = run(catch_of(**tonnes), TWO_AREAS, rules=[CLOSE_SOUTH | {"effort": effort}])
    assert found["landings_by_area"][0, 0, 0] == approx(expected)
    stated = tonnes.get("tonnes", 400)
    assert found["catch_not_taken"][0, 0, 0] == approx(stated - sum(expected))


@pytest.mark.parametrize("periods", [1, 4])
@pytest.mark.parametrize("way", [{"tonnes": 900}, {"f": 0.6}])
def test_a_quota_stops_imposed_fishing_but_never_raises_it(way, periods):
    free = run(catch_of(**way), periods=periods)["landings"]
    assert run(catch_of(**way), periods=periods, rules=[tac(5000)])["landings"] == approx(free)
    for tonnes in (400, 0):
        found = run(catch_of(**way), periods=periods, rules=[tac(tonnes)])
        assert found["landings"][:, 0, 0] == approx(tonnes, rel=1e-3)


def test_an_imposed_catch_and_another_fleets_quota_are_both_met():
    fleets = {"a": catch_of(tonnes=700) | {"compliance": {"response": "hide"}}, "b": boats()}
    share = run(fleets)["landings"][0, 0]
    found = run(fleets, rules=[tac(900)])
    assert found["landings"][0, 0] == approx([700, 900 * share[1] / share.sum()], rel=1e-5)


def test_an_imposed_fleet_with_days_pays_for_them():
    fleet = catch_of(tonnes=100) | {"vessels": 2, "effort": {"days": 50}, "costs": {"per_day": 10}}
    assert run(fleet)["cash_flow"][0, 0] == approx(100 * 1000 * 2 - 500)


def test_a_replicate_does_not_depend_on_its_batch():
    tonnes = {"distribution": "lognormal", "mean": 700, "sigma": 0.6, "draw": "yearly"}
    fleets = {"a": catch_of(tonnes=tonnes, ages=[0.3, 0.3, 0.4]), "b": catch_of(tonnes=200)}
    scenario = load(
        fleets, periods=2, stocks={"cod": {"recruitment": {"sigma": 0.5}}}, rules=[tac(1000)]
    )
    together, alone = outcome(scenario, replicates=8), outcome(scenario, replicates=[5])
    assert alone["ssb"][0] == approx(together["ssb"][5], rel=1e-12)
    assert together["landings"][..., 0].max() == approx(1000 * 700 / 900, rel=1e-3)


def test_an_empty_sea_yields_nothing():
    empty = {"cod": {"initial_numbers": 0, "recruitment": {"mean": 0}}}
    found = run(catch_of(tonnes=100, ages=[0.5, 0.5, 0]), stocks=empty, periods=2)
    assert found["catch_not_taken"][:, 0, 0] == approx(100)


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        (imposed(cod={}), "needs `catchability`"),
        (boats(imposed={"f": 0.2}), "both `catchability` and `imposed`"),
        (boats({"imposed": {"f": 0.2}}), "no effect in a rigging with `imposed`"),
        (imposed(cod={"imposed": 0.3}), "needs one of `tonnes`"),
        (catch_of(f=0.2, harvest_rate=0.1), "either `f` or `harvest_rate`"),
        (catch_of(harvest_rate=1), "must be below 1"),
        (catch_of(tonnes=[10, 20]), "`per: period`"),
        (catch_of(tonnes=10, make_up="other_areas"), "without `tonnes_by_area`"),
        (imposed(cod={"imposed": {"tonnes": 10}, "creep": 0.1}), "no effect on imposed tonnes"),
        (imposed(cod={"imposed": {"tonnes": 1, "ages": [0, 0, 1]}, "selectivity": 1}), "`ages`"),
        (catch_of(f=0.2) | {"costs": {"per_day": 5}}, "needs the fleet's `effort.days`"),
        (catch_of(f=0.2) | {"behaviour": "follow_biomass"}, "needs the fleet's `effort.days`"),
        (catch_of(f=0.2) | {"compliance": {"response": "adjust_effort"}}, "is imposed"),
        (
            {
                "riggings": {
                    "a": {"imposed": {"f": 1, "stocks": {"plaice": 1}}, "catches": {"cod": {}}}
                }
            },
            "names plaice",
        ),
    ],
)
def test_faulty_imposed_fishing_is_refused(fleet, message):
    assert message in refused(fleet, WITH_PLAICE, periods=2)
