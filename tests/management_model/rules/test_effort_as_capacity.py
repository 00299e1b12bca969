"""Caps and allotments in kW-days, and the days that caps add."""

import warnings

import numpy as np
import pytest
from pytest import approx

from mse.running.checks import warn_of_likely_mistakes
from tests.operating_model.quotas.fisheries import fishery, fleet, tac
from tests.support import outcome, refusal

KW = {"characteristic": "engine_power"}


def powered(kw, **settings):
    return fleet(**{"cod": 1e-4, "characteristics": {"engine_power": kw}} | settings)


def days(fleets, *rules, **settings):
    """(year, fleet)"""
    return outcome(fishery(fleets, list(rules), **settings))["effort"][0].sum(axis=2)


@pytest.mark.parametrize(("per", "vessels"), [("vessel", 1), ("fleet", 10), ("group", 20)])
def test_a_cap_in_kw_days_on_equal_vessels_equals_the_cap_in_days(per, vessels):
    fleets, cap = {"a": powered(200), "b": powered(200)}, {"rule": "days_at_sea"}
    others = tac("cod", 3000), {"rule": "closure", "from": "1 May", "to": "20 May"}
    in_days = days(fleets, cap | {"days": 60}, *others, periods=4)
    in_kw_days = cap | KW | {"days": 60 * 200 * vessels, "per": per}
    assert in_days == approx(600)
    assert days(fleets, in_kw_days, *others, periods=4) == approx(in_days, rel=1e-12)


def test_fleets_that_share_a_cap_are_cut_alike():
    """They plan 100,000 and 150,000 kW-days. The third is not in the group."""
    fleets = {"a": powered(100), "b": powered(300, days=500), "c": fleet(cod=1e-4)}
    cap = KW | {"rule": "days_at_sea", "days": 100_000, "per": "group", "fleets": ["a", "b"]}
    assert days(fleets, cap, periods=3)[0] == approx([400, 200, 1000])


def test_what_one_fleet_leaves_of_a_shared_cap_goes_to_the_others_later():
    """Each is given 250 days in the first half. One has no quota, so 750 remain, for two."""
    fleets = {"a": powered(100), "b": fleet(plaice=1e-4, characteristics={"engine_power": 100})}
    cap = KW | {"rule": "days_at_sea", "days": 100_000, "per": "group"}
    assert days(fleets, cap, tac("plaice", 0), periods=2)[0] == approx([250 + 375, 0])


def test_each_country_has_its_own_allotment_which_may_raise_effort():
    fleets = {
        "a": powered(100, country="DK"),
        "b": powered(300, days=500, country="DK"),
        "c": powered(100, country="SE"),
    }
    rule = KW | {"rule": "effort_allotment", "per": "country", "days": {"DK": 3e5, "SE": 5e4}}
    assert days(fleets, rule)[0] == approx([1200, 600, 500])


def test_allotted_days_are_pooled_in_kw_days():
    """200 x 100 + 600 x 300 kW-days are 80% of the 250,000 that the two usually fish."""
    fleets = {"a": powered(100), "b": powered(300, days=500)}
    own = [
        {"rule": "effort_allotment", "fleets": name, "days": n}
        for name, n in (("a", 200), ("b", 600))
    ]
    assert days(fleets, *own, KW | {"rule": "effort_allotment"})[0] == approx([800, 400])


def test_a_fleet_with_little_bycatch_on_its_record_gets_extra_days():
    fleets = {"clean": fleet(cod=1e-6, plaice=1e-4), "mixed": fleet(cod=1e-4, plaice=1e-4)}
    extra = {"stocks": "cod", "below": 0.05, "days": 30}
    cap = {"rule": "days_at_sea", "days": 50, "extra_days": [extra, extra | {"days": 10}]}
    assert days(fleets, cap, years=3) == approx(np.array([[800, 500]] * 3))


@pytest.mark.parametrize(
    ("leaving", "recovery", "each"),
    [
        ({"rule": "licences", "number": 5}, KW, 55),
        ({"rule": "licences", "number": 5}, {}, 61),
        ({"rule": "decommissioning", "vessels": 5}, KW, 49),
        ({"rule": "decommissioning", "vessels": 5}, KW | {"after_buy_backs": True}, 55),
    ],
)
def test_article_9_gives_back_the_days_of_vessels_that_left_unaided(leaving, recovery, each):
    """Half of the small vessels had 12.5% of the kW-days and 25% of the days: 6 and 12 of 49."""
    fleets = {"small": powered(100), "large": powered(300), "foreign": powered(100, country="SE")}
    leaving = leaving | {"fleets": "small", "during": {"last": 2010}}
    cap = {"rule": "days_at_sea", "days": 49, "recovered_days": recovery}
    assert days(fleets, leaving, cap, years=4)[2:] == approx(
        np.array([[5 * each, 10 * each, 490]] * 2)
    )


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (KW, "vessel characteristic"),
        ({"per": "country"}, "needs the country of boats"),
        ({"per": "fleet", "recovered_days": {}}, "does not shrink as vessels leave"),
        (
            {"per": "group", "extra_days": {"stocks": "cod", "below": 1, "days": 1}},
            "shares its cap",
        ),
    ],
)
def test_a_cap_that_cannot_be_worked_out_is_refused(rule, message):
    cap = {"rule": "days_at_sea", "days": 50} | rule
    assert message in refusal(regimes={"only": {"rules": [cap]}})


@pytest.mark.parametrize(("kw_days", "warned"), [(799_000, False), (800_000, True)])
def test_a_shared_cap_is_idle_only_above_the_capacity_of_its_whole_group(kw_days, warned):
    cap = KW | {"rule": "days_at_sea", "days": kw_days, "per": "group"}
    scenario = fishery({"a": powered(100), "b": powered(300)}, [cap])
    with warnings.catch_warnings(action="ignore"):
        found = warn_of_likely_mistakes(scenario)
    assert any("800,000 days x engine_power" in problem.message for problem in found) == warned


def test_the_forecast_allows_for_a_shared_cap_in_the_intermediate_year():
    """The cap of 2011 alone leaves an F of 0.06. The TAC for 2012 takes a tenth of what is left."""
    fleets = {"a": powered(100), "b": powered(300, days=500)}
    cap = KW | {
        "rule": "days_at_sea",
        "days": 1e5,
        "per": "group",
        "during": {"first": 2011, "last": 2011},
    }
    rules = [cap, {"rule": "constant_f", "stock": "cod", "f": -np.log(0.9)}]
    regimes = {"tested": {"assessment": "perfect", "rules": rules}}
    results = outcome(fishery(fleets, [], years=3, regimes=regimes))
    assert results["tac"][0, 2, 0] == approx(1000 * np.exp(-0.15 - 0.06))
