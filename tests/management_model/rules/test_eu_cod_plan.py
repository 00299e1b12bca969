"""Each branch of the plan in Sparre 2008, Annex G. An F of 0.1 lands 100 t."""

import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose

from operating_model.interface.calendar import day_of_year
from operating_model.interface.provisions import ClosedGrounds, DayLimit
from tests.management_model.rules.regimes import Council, refused, run
from tests.support import SMALL

EAST = {"rule": "eu_cod_plan", "stock": "cod", "target_f": 0.3, "high_f": 0.6}
WEST = {**EAST, "target_f": 0.6, "high_f": 1}


@pytest.mark.parametrize(
    ("plan", "fbar", "last", "tac"),
    [
        pytest.param(EAST, 0.5, 450, 450, id="6(1)(a): F falls by 10%"),
        pytest.param(EAST, 0.32, 300, 300, id="6(1)(b): but not below the target"),
        pytest.param(EAST, 0.1, 300, 300, id="6(1)(b): a low F rises to the target"),
        pytest.param(WEST, 0.5, 600, 600, id="4(1): the western target"),
        pytest.param(EAST, 0.5, 300, 345, id="6(2): a rise of at most 15%"),
        pytest.param(EAST, 0.9, 600, 690, id="6(2): even when F is high"),
        pytest.param(EAST, 0.5, 600, 510, id="6(3): a fall of at most 15%"),
        pytest.param(EAST, 0.5, 705, 599.25, id="6(4): F just below 0.6 keeps the limit"),
        pytest.param(EAST, 0.5, 710, 450, id="6(4): F above 0.6 drops it"),
        pytest.param(WEST, 0.8, 1100, 935, id="6(4): western F below 1 keeps it"),
        pytest.param(WEST, 0.8, 1200, 720, id="6(4): western F above 1 drops it"),
        pytest.param(EAST, 0, 0, 300, id="no limit after a TAC of zero"),
    ],
)
def test_the_tac(plan, fbar, last, tac):
    decided = Council({**plan, "initial": last}).decide(ssb=1, fbar=fbar)
    assert decided.tac[0, 0] == pytest.approx(tac)


def test_the_council_may_go_lower_by_article_7():
    lower = {"rule": "tac_bounds", "stock": "cod", "at_most": 200}
    council = Council({**EAST, "initial": 450}, {**lower, "during": {"last": 2010}})
    assert_allclose([council.decide(ssb=1).tac[0, 0] for _ in range(2)], [200, 230])


def test_there_is_no_tac_without_an_estimate():
    council = Council({**EAST, "initial": 450}, replicates=2)
    assert_allclose(council.decide().tac_of("cod"), inf)
    assert_allclose(council.decide(ssb=np.array([nan, 1])).tac_of("cod"), [inf, 450])


def test_true_f_falls_by_a_tenth_a_year_to_the_target():
    fbar = run(EAST, changes={"years.last": 2018})["fbar"][:, 0]
    assert_allclose(fbar, [0.5, 0.5, 0.45, 0.405, 0.3645, 0.32805, 0.3, 0.3, 0.3], rtol=1e-5)


def days(fbars, **settings):
    rule = {"rule": "eu_cod_plan_days", "target_f": {"cod": 0.3}, "initial": 200, **settings}
    council = Council(rule)
    decided = (council.decide(ssb=None if f is None else 1, fbar=f) for f in fbars)
    return [regulations.provisions_of(DayLimit)[0].days[0, 0] for regulations in decided]


@pytest.mark.parametrize(
    ("fbars", "expected"),
    [
        pytest.param([0.9, 0.9], [180, 162], id="8(3): 10% fewer each year"),
        pytest.param([0.33], [180], id="8(3): F exactly 10% above the target"),
        pytest.param([0.32], [187.5], id="8(4): less than 10% above"),
        pytest.param([0.3], [200], id="8(4): on target"),
        pytest.param([0.25], [240], id="8(4): below the target"),
        pytest.param([0, 0.9], [365, 328.5], id="no more than the whole year"),
        pytest.param([None, 0.9, nan], [200, 180, 180], id="no estimate"),
    ],
)
def test_the_days(fbars, expected):
    assert_allclose(days(fbars), expected)


def test_either_stock_can_call_for_the_cut():
    fbars = [{"cod": 0.1, "plaice": 0.7}, {"cod": 0.25, "plaice": 0.4}]
    assert_allclose(days(fbars, target_f={"cod": 0.3, "plaice": 0.6}), [180, 216])


def fleet(gear, mesh=None, length=12):
    boats = SMALL["fleets"]["boats"]
    rigging = boats["riggings"]["net"] | ({"mesh": mesh} if mesh else {})
    effort = {"days": 1000, "areas": {"open": 0.5, "box": 0.5}}
    kind = {"gear": gear, "characteristics": {"length": length}}
    return boats | kind | {"effort": effort, "riggings": {"net": rigging}}


FLEETS = {
    "cod trawl": fleet("trawl", 90),
    "wide trawl": fleet("trawl", 160),
    "sprat trawl": fleet("trawl", 16),
    "cod net": fleet("gillnet", 156),
    "salmon net": fleet("gillnet", 157),
    "set line": fleet("set line"),
    "drifting line": fleet("drifting line"),
    "dinghy": fleet("gillnet", 110, length=7.9),
}
IN_SCOPE = {"rule": "closure", "characteristics": {"length": {"at_least": 8}}}  # Article 2


def barred(rule, date):
    changes = {"areas": ["open", "box"], "stocks.cod.initial_numbers": {"box": [1, 1, 1]}}
    changes["stocks.cod.recruitment.areas"] = {"box": 1}
    council = Council(IN_SCOPE | rule, world=SMALL | {"fleets": FLEETS}, changes=changes)
    [closure] = council.decide().provisions_of(ClosedGrounds)
    closed = closure.cells[:, 0, 1] & closure.days[day_of_year(date)]
    return {name for name, is_closed in zip(FLEETS, closed, strict=True) if is_closed}


def test_the_closed_season_of_article_8_spares_small_meshes_drifting_lines_and_small_boats():
    exempt = [{"mesh": {"below": 90}}, {"gears": "drifting line"}]
    rule = {"from": "1 July", "to": "31 August", "exempt": exempt}
    expected = {"cod trawl", "wide trawl", "cod net", "salmon net", "set line"}
    assert barred(rule, "1 July") == barred(rule, "31 August") == expected
    assert barred(rule, "30 June") == barred(rule, "1 September") == set()


def test_the_boxes_of_article_10_spare_lines_and_gillnets_of_157_mm():
    exempt = [
        {"gears": "gillnet", "mesh": {"at_least": 157}},
        {"gears": ["set line", "drifting line"]},
    ]
    rule = {"areas": "box", "from": "1 May", "to": "31 October", "exempt": exempt}
    assert barred(rule, "1 May") == {"cod trawl", "wide trawl", "sprat trawl", "cod net"}
    assert barred(rule, "1 November") == set()


def test_a_high_f_below_the_target_is_refused():
    assert "high_f cannot be below `target_f`" in refused({**EAST, "high_f": 0.2})


def test_a_gear_that_article_10_lets_in_catches_cod_and_keeps_none():
    boats = SMALL["fleets"]["boats"]
    hooks = {"hooks": {"catches": {"cod": {"catchability": 5e-4, "discards": 1}}}}
    fleets = {"boats": boats, "liners": boats | {"gear": "line", "riggings": hooks}}
    results = run(
        {"rule": "closure", "exempt": {"gears": "line"}}, world=SMALL | {"fleets": fleets}
    )
    assert not results["landings"].any()
    assert results["discards"][0, 0] == pytest.approx([0, 3000 * 0.5 / 0.7 * (1 - np.exp(-0.7))])
