import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal

from operating_model.interface.provisions import ClosedGrounds
from tests.management_model.rules.regimes import (
    TWO_FLEETS,
    Council,
    fixed_tac,
    refused,
    run,
    yearly,
)

SURVEYED = {"stocks.cod.surveys": {"survey": {"measures": "biomass"}}}


def strength(regulations):
    closures = regulations.provisions_of(ClosedGrounds)
    return closures[0].strength[0] if closures else 0


def strengths(years, changes=None, **trigger):
    """The strength of a closure, in years that are each given as an SSB or as all that is known."""
    council = Council({"rule": "closure", **trigger}, changes=changes)
    known = (year if isinstance(year, dict) else {"ssb": year} for year in years)
    return [strength(council.decide(**year)) for year in known]


@pytest.mark.parametrize(
    ("during", "expected"),
    [
        ({"first": 2011, "last": 2012}, [0, 1, 1, 0]),
        ({"first": 2012}, [0, 0, 1, 1]),
        ({"last": 2010}, [1, 0, 0, 0]),
    ],
)
def test_a_rule_applies_in_its_years_with_both_ends_included(during, expected):
    assert strengths([None] * 4, during=during) == expected


def test_one_threshold_flickers_and_two_do_not():
    ssb = [3100, 2900, 3100, 2900, 3100, 7999, 8000, 7000, 3000, 2999]
    one, two = {"stock": "cod", "below": "blim"}, {"stock": "cod", "below": "blim", "until": "bpa"}
    assert strengths(ssb, when=one) == [0, 1, 0, 1, 0, 0, 0, 0, 0, 1]
    assert strengths(ssb, when=two) == [0, 1, 1, 1, 1, 1, 0, 0, 0, 1]


@given(st.lists(st.floats(0, 100), min_size=2, max_size=15))
def test_nothing_changes_between_the_two_thresholds(ssb):
    states = strengths(ssb, when={"stock": "cod", "below": 30, "until": 70})
    for value, before, after in zip(ssb, [0, *states], states, strict=False):
        assert after == (1 if value < 30 else 0 if value >= 70 else before)


def test_a_condition_may_start_above_a_level():
    years = [{"ssb": 1, "fbar": fbar} for fbar in (0.5, 0.51, 0.4, 0.3, 0.4)]
    when = {"indicator": "fbar", "stock": "cod", "above": "fpa", "until": "fmsy"}
    assert strengths(years, when=when) == [0, 1, 1, 0, 0]


def test_a_condition_stays_as_it_was_while_its_indicator_is_unknown():
    when = {"stock": "cod", "below": 50}
    assert strengths([None, nan, 10, nan, 90, nan], when=when) == [0, 0, 1, 1, 0, 0]


def test_a_condition_holds_for_its_minimum_years():
    when = {"stock": "cod", "below": 50, "minimum_years": 3}
    assert strengths([10, 90, 90, 90, 90], when=when) == [1, 1, 1, 0, 0]


def test_levels_may_be_shares_of_the_unfished_stock_or_of_the_first_estimate():
    when = {"stock": "cod", "below": 0.2, "until": 0.4, "relative_to": "b0"}
    assert strengths([6001, 5999, 11999, 12001], when=when) == [0, 1, 1, 0]
    when["relative_to"] = "first"
    assert strengths([None, 100, 21, 19, 39, 41], when=when) == [0, 0, 0, 1, 1, 0]


def test_a_condition_is_watched_before_the_years_of_its_rule():
    when = {"stock": "cod", "below": 30, "until": 70}
    assert strengths([10, 50, 50], when=when, during={"first": 2012}) == [0, 0, 1]


def test_a_protected_stock_is_watched_by_its_survey_or_its_bycatch():
    years = [{"index": index} for index in ([], [9], [9, 4], [9, 4, nan], [9, 4, nan, 6])]
    when = {"stock": "cod", "index": "survey", "below": 5}
    assert strengths(years, SURVEYED, when=when) == [0, 0, 1, 1, 0]
    years = [{"landings": [[[0, 0], [2, 1]]], "discards": [[0, 0], [0, d]]} for d in (1, 3)]
    when = {"indicator": "catch", "stock": "plaice", "above": 5}
    assert strengths([{}, *years], when=when) == [0, 0, 1]


def test_an_outside_series_acts_in_its_own_year():
    when = {"series": yearly(-1, 0.6, 0.4, 0.2, 0.4), "above": 0.5, "until": 0.3}
    assert strengths([None] * 5, when=when) == [0, 1, 1, 0, 0]


@pytest.mark.parametrize(("join", "expected"), [("any", [0, 1, 1, 1]), ("all", [0, 0, 0, 1])])
def test_conditions_combine(join, expected):
    years = [{"ssb": {"cod": c, "plaice": p}} for c, p in ((9, 9), (1, 9), (9, 1), (1, 1))]
    when = {join: [{"stock": "cod", "below": 5}, {"stock": "plaice", "below": 5}]}
    assert strengths(years, when=when) == expected


def test_the_forecast_sees_a_change_before_the_assessment_does():
    # Unmanaged, SSB is 2000 t in 2010, 2483 t in 2011 and 2719 t in 2012.
    def first_year(indicator):
        when = {"indicator": indicator, "stock": "cod", "above": 2600}
        return 2010 + run({"rule": "closure", "when": when})["triggered"].argmax()

    assert (first_year("forecast_ssb"), first_year("ssb")) == (2012, 2014)


def test_a_rule_is_phased_in_each_time_it_starts_and_lifted_at_once():
    result = strengths([1, 1, 1, 1, 1, 9, 1], when={"stock": "cod", "below": 5}, phase_in=4)
    assert result == [0.25, 0.5, 0.75, 1, 1, 0, 0.25]


def test_a_tac_is_phased_in_from_the_one_drafted_before_it():
    tac = run(fixed_tac(900), fixed_tac(300, during={"first": 2011, "last": 2014}, phase_in=3))
    assert_allclose(tac["tac"][:, 0], [900, 700, 500, 300, 300, 900])


def test_a_first_tac_is_phased_in_from_the_landings_when_it_started():
    council = Council(fixed_tac(100, phase_in=4), fixed_tac(900, "plaice", phase_in=4))
    tacs = [council.decide(landings=[[[t, 0], [t, 0]]]).tac[0] for t in (500, 50, 50, 50)]
    assert_allclose(tacs, [[400, 900], [300, 900], [200, 900], [100, 900]])


def test_before_any_data_a_tac_is_phased_in_from_the_planned_landings():
    planned = run()["landings"][0].sum()
    assert run(fixed_tac(0, phase_in=2))["tac"][0, 0] == pytest.approx(planned / 2)


def test_an_effort_cut_is_phased_in_from_the_plan():
    effort = run({"rule": "effort_cut", "cut": 0.6, "phase_in": 3, "during": {"first": 2011}})
    assert_allclose(effort["effort"].ravel(), [1000, 800, 600, 400, 400, 400])


def test_shares_are_phased_in_and_still_add_to_one():
    key = {"rule": "fixed_shares", "stock": "cod", "by_fleet": {"netters": 1}, "phase_in": 2}
    shares = Council(fixed_tac(1), key).decide(shares=[0.8, 0.2]).shares_of("cod")
    assert_allclose(shares, [[0.4, 0.6]])


def test_each_replicate_has_its_own_trigger():
    council = Council(fixed_tac(0, when={"stock": "cod", "below": 5, "until": 8}), replicates=3)
    assert_array_equal(council.decide(ssb=[1, 6, 9]).tac_of("cod"), [0, inf, inf])
    assert_array_equal(council.decide(ssb=[6, 6, 1]).tac_of("cod"), [0, inf, 0])


def test_fishing_only_above_a_threshold():
    results = run(fixed_tac(1200), fixed_tac(0, when={"stock": "cod", "below": 2100}), lag=1)
    low = results["ssb"][:-1, 0] < 2100
    assert 0 < low.sum() < len(low)
    assert_allclose(results["landings"][1:, 0, 0], np.where(low, 0, 1200), rtol=1e-6)
    assert_array_equal(results["triggered"][1:], low)


def test_a_list_of_rules_shares_one_trigger():
    package = {"rule": "package", "rules": [fixed_tac(5), [{"rule": "closure"}]]}
    council = Council({**package, "when": {"stock": "cod", "below": 5}})
    off, on = council.decide(ssb=9), council.decide(ssb=1)
    assert (off.tac[0, 0], strength(off), on.tac[0, 0], strength(on)) == (inf, 0, 5, 1)


def test_a_replicate_does_not_depend_on_the_triggers_of_the_rest_of_its_batch():
    when = {"series": {"distribution": "uniform", "low": 0, "high": 1, "draw": "yearly"}}
    when |= {"above": 0.5, "until": 0.3}
    rules = [
        {"rule": "constant_f", "stock": "cod"},
        {"rule": "multi_year_tac", "stock": "cod", "years": 2, "when": when},
        {"rule": "fleet_effort_factors", "when": when, "phase_in": 2},
        {
            "rule": "stepwise_effort_cuts",
            "cut_while": {"stock": "cod", "below": "b0"},
            "when": when,
        },
    ]
    settings = {"world": TWO_FLEETS, "changes": {"years.last": 2020}}
    together = run(*rules, replicates=4, **settings)["effort"]
    assert not np.allclose(together[0], together[1])
    for replicate in range(4):
        alone = run(*rules, replicates=[replicate], **settings)["effort"]
        assert_allclose(alone[0], together[replicate], rtol=1e-9)


@pytest.mark.parametrize(
    ("trigger", "message"),
    [
        ({"during": {"first": 2040}}, "during covers none of the managed years, 2010 to 2030"),
        ({"during": {"first": 2014, "last": 2012}}, "cannot be before `first`"),
        ({"during": {}}, "needs `first`, `last` or both"),
        ({"when": {"stock": "cod"}}, "needs either `below` or `above`"),
        ({"when": {"stock": "cod", "below": "bpa", "until": "blim"}}, "until cannot be below"),
        ({"when": {"series": 1, "above": 1, "until": 2}}, "until cannot be above"),
        ({"when": {"stock": "cod", "below": "bmsy"}}, "needs bmsy for cod"),
        ({"when": {"stock": "cod", "below": "fpa"}}, "reference point"),
        ({"when": {"stock": "cod", "below": "blim", "relative_to": "b0"}}, "a multiple of b0"),
        (
            {"when": {"stock": "cod", "index": "trawl", "below": 1}},
            'no index of cod called "trawl"',
        ),
        ({"when": [{"stock": "cod", "below": 1}]}, "under `any` or `all`"),
        ({"when": {"any": [{"stock": "cod", "below": "bmsy"}]}}, "when.any.0 needs bmsy"),
    ],
)
def test_a_trigger_that_cannot_work_is_refused(trigger, message):
    assert message in refused({"rule": "closure", **trigger})


def test_a_condition_on_an_estimate_needs_an_assessment():
    rule = {"rule": "closure", "when": {"stock": "cod", "below": 1}}
    assert "when needs an assessment of cod" in refused(rule, assessment=[])


def test_years_before_management_starts_are_refused():
    rule = {"rule": "closure", "during": {"last": 2011}}
    assert "managed years, 2012 to" in refused(rule, changes={"years.managed_from": 2012})


@pytest.mark.parametrize(
    ("always", "triggered"),
    [
        ([], fixed_tac(1200)),
        ([], {"rule": "basket_tac", "stocks": ["cod", "plaice"], "tonnes": 1500}),
        ([fixed_tac(1200)], {"rule": "common_pool", "stock": "cod"}),
        (
            [fixed_tac(1200), fixed_tac(700, "plaice")],
            {"rule": "quota_trading", "transfer": "sale"},
        ),
    ],
    ids=["tac", "basket", "pool", "trading"],
)
def test_a_quota_that_is_triggered_in_one_replicate_changes_nothing_in_another(always, triggered):
    series = {"distribution": "uniform", "low": 0, "high": 1, "draw": "yearly"}
    rules = [*always, triggered | {"when": {"series": series, "above": 0.5}}]
    settings = {"world": TWO_FLEETS, "changes": {"years.last": 2019}}
    together = run(*rules, replicates=3, **settings)
    assert (together["triggered"][0] != together["triggered"][1]).any()
    for replicate in range(3):
        for name, alone in run(*rules, replicates=[replicate], **settings).items():
            assert_allclose(alone[0], together[name][replicate], 1e-9, 1e-6, err_msg=name)
