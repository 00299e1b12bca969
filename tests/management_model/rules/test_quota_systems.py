"""How the rules on quotas combine. What fleets do under each is tested with the quotas."""

import pytest
from numpy.testing import assert_allclose

from operating_model.interface.provisions import CatchLimit
from tests.management_model.rules.regimes import TWO_FLEETS, Council, fixed_tac, refused, scenario

TACS = [fixed_tac(1000), fixed_tac(500, "plaice")]
BASKET = {"rule": "basket_tac", "stocks": ["cod", "plaice"]}
POOL = {"rule": "common_pool", "stock": "cod"}
SHARES = {"rule": "fixed_shares", "stock": "cod", "by_fleet": {"trawlers": 0.9, "netters": 0.1}}
ON_OWN_QUOTAS = [
    {"rule": "banking_and_borrowing", "stock": "cod"},
    {"rule": "deemed_value", "stock": "cod", "per_kg": 1},
    {"rule": "quota_trading", "stocks": "cod"},
]


def test_a_fleet_brings_its_own_quotas_to_a_basket():
    regulations = Council(*TACS, SHARES, BASKET).decide(shares=[0.4, 0.6])
    [basket] = regulations.provisions_of(CatchLimit)
    assert_allclose(basket.tonnes * basket.shares, [[900 + 200, 100 + 300]])


def test_a_tac_in_a_basket_still_anchors_next_years_limit_on_change():
    limit = {"rule": "tac_change_limit", "stock": "cod", "initial": 2000}
    council = Council(*TACS, limit, BASKET)
    tonnes = [council.decide().provisions_of(CatchLimit)[0].tonnes[0] for _ in range(2)]
    assert_allclose(tonnes, [1700 + 500, 1445 + 500])


@pytest.mark.parametrize("rule", [*ON_OWN_QUOTAS, SHARES], ids=lambda rule: rule["rule"])
@pytest.mark.parametrize("merging", [BASKET, POOL], ids=["basket", "pool"])
def test_a_rule_on_a_fleets_own_quota_is_refused_if_there_never_is_one(rule, merging):
    assert "has no effect" in refused(*TACS, merging, rule)
    for years in {"during": {"first": 2015}}, {"when": {"stock": "cod", "below": "blim"}}:
        assert scenario(*TACS, merging | years, rule, world=TWO_FLEETS).regimes["managed"].rules


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([*TACS, BASKET, {"rule": "tac_change_limit", "stock": "cod"}], "Move it above"),
        ([*TACS, POOL, BASKET], "`held_as: pool`"),
        ([*TACS, BASKET, {"rule": "quota_trading"}], "no quota to trade"),
        ([*TACS, BASKET | {"fleets": "trawlers"}], "needs `tonnes` if it is for only some"),
        ([*TACS, BASKET | {"areas": "north"}], "needs `tonnes` if it is for only some"),
        ([{"rule": "close_after_quotas", "count": 2}], "no quotas to count"),
    ],
)
def test_rules_that_do_not_combine_are_refused(rules, message):
    assert message in refused(*rules)
