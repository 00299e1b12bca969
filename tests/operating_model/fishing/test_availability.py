"""Overlap, swept area and escapement, read off the F of a whole run. Alone, that F is 0.5."""

from math import exp

import pytest

from tests.operating_model.fishing.helpers import (
    TWO_AREAS,
    WITH_LENGTHS,
    baranov,
    boats,
    imposed,
    refused,
    run,
)

approx = pytest.approx
WHEREABOUTS = {
    "depths": {"midwater": 0.2, "bottom": 0.8},
    "night_depths": {"surface": 0.3, "midwater": 0.4, "bottom": 0.3},
    "habitats": {"reef": 0.5, "sand": 0.25, "mud": 0.25},
}
LAYERED = {"stocks": {"cod": {"whereabouts": WHEREABOUTS}}}
SOFT = ["sand", "mud"]


def patchy(**settings):
    return {"habitats": SOFT, "patchiness": {"cover": 0.5, "depletion": 0.5, **settings}}


@pytest.mark.parametrize(
    ("reach", "expected"),
    [
        ({"depths": {"bottom": 1}}, 0.8),
        ({"depths": {"surface": 1}}, 0),
        ({"depths": {"bottom": 0.5, "midwater": 0.5}, "night": 1}, 0.35),
        ({"depths": {"bottom": 1}, "night": 0.4}, 0.6),
        ({"habitats": "sand"}, 0.25),
        ({"habitats": SOFT, "depths": {"bottom": 1}}, 0.4),
        # One even pass over half of the fish takes half of those, in each of two patches.
        (patchy(pattern=-1), 1 - 0.75**2),
        (patchy(pattern=-1, patches=1, depletion=1), 0.5),
        (patchy(pattern=0, patches=1), 0.5 * (1 - exp(-0.5))),
        (patchy(pattern=1e-9, patches=1), 0.5 * (1 - exp(-0.5))),
        (patchy(pattern=2, patches=1), 0.5 * (1 - 2**-0.5)),
    ],
)
def test_overlap_multiplies_f(reach, expected):
    assert run(boats({"reach": reach}), LAYERED)["fbar"][0, 0] == approx(0.5 * expected, rel=1e-6)


def test_a_refuge_leaves_a_larger_stock():
    exposed = run(boats(), LAYERED)["ssb"][-1, 0]
    assert run(boats({"reach": {"habitats": SOFT}}), LAYERED)["ssb"][-1, 0] > 1.5 * exposed


def test_availability_may_follow_the_season_and_acts_on_an_imposed_f():
    fleet = imposed(cod={"imposed": {"f": 0.4}, "availability": [1, 0.5]})
    assert run(fleet, periods=2)["fbar"][0, 0] == approx(0.3)


def test_swept_area_gives_a_higher_catchability_in_a_smaller_area():
    catches = {"cod": {"efficiency": 0.25}}
    fleet = {
        "vessels": 10,
        "effort": {"days": 1000, "areas": {"north": 0.5, "south": 0.5}},
        "riggings": {"net": {"swept_area": 4, "fishable": 0.5, "catches": catches}},
    }
    found = run(fleet, TWO_AREAS, surfaces={"north": 5000, "south": 1000})
    assert found["landings_by_area"][0, 0, 0] == approx([2250 * baranov(0.2), 750 * baranov(1)])


@pytest.mark.parametrize(
    ("escapement", "expected"),
    [
        (0.5, [0.25, 0.25, 0.25]),
        ([0.8, 0.2, 0], [0.1, 0.4, 0.5]),
        ({"share": 0.2, "per_cm": 0.025}, [0.15, 0.025, 0]),
    ],
)
def test_fish_that_escape_are_unharmed(escapement, expected):
    found = run(boats(escapement=escapement), WITH_LENGTHS)
    assert found["fishing_mortality"][0, 0] == approx(expected)
    assert not found["discards"].any()


@pytest.mark.parametrize(
    ("fleet", "variant", "message"),
    [
        (boats({"reach": {"depths": {"botom": 1}}}), LAYERED, 'Did you mean "bottom"'),
        (boats({"reach": {"habitats": ["sand"]}}), {}, "`whereabouts` of cod"),
        (boats({"reach": {"depths": {"bottom": 0.7}}}), LAYERED, "adds to 0.7"),
        (boats({"reach": {"night": 1}}), LAYERED, "no effect without `depths`"),
        (boats({"swept_area": 1}), {}, "has an `efficiency`"),
        (boats(efficiency=0.5), {}, "both `catchability` and `efficiency`"),
        (boats(escapement={"per_cm": 0.01}), {}, "cod needs `growth`"),
    ],
)
def test_faulty_availability_is_refused(fleet, variant, message):
    assert message in refused(fleet, variant)
