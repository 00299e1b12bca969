"""Under a landing obligation, every rule works on the catch. Half of it is discarded here."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mse.scenario.merging import merge
from tests.management_model.rules.regimes import fixed_tac, run
from tests.management_model.test_intermediate_year import STEADY, fleet

WASTEFUL = merge(STEADY, {"fleets": {"a": fleet(8000, discards=0.5)}})
UNLIKE = merge(STEADY, {"fleets": {"a": fleet(4000, discards=0.5), "b": fleet(4000)}})
OBLIGATION = {"rule": "landing_obligation", "stock": "cod"}
AS_BEFORE = {"rule": "constant_f", "stock": "cod", "f": 0.8}
LIMIT = {"rule": "tac_change_limit", "stock": "cod"}
SPANS = [{}, {"during": {"first": 2016}}, {"during": {"last": 2016}}]
CATCH = 0.8 * (1 - np.exp(-1)) * (10000 * 0.5 + 3679 + 1353 * 2 + 788 * 3)


@pytest.mark.parametrize("span", SPANS, ids=["always", "starts", "ends"])
@pytest.mark.parametrize(
    "rules",
    [
        [AS_BEFORE, LIMIT],
        [AS_BEFORE | {"phase_in": 8, "during": {"first": 2012}}],
        [AS_BEFORE, {"rule": "closure_for_tac", "stock": "cod", "share": 0}],
        [{"rule": "eu_cod_plan", "stock": "cod", "target_f": 0.8, "high_f": 5}],
        [AS_BEFORE, LIMIT, {"rule": "f_cubed"}],
    ],
)
def test_advice_to_fish_as_before_is_not_held_back(rules, span):
    assert_allclose(run(OBLIGATION | span, *rules, world=WASTEFUL)["fbar"], 0.8, rtol=2e-3)


@pytest.mark.parametrize("span", SPANS, ids=["always", "starts", "ends"])
@pytest.mark.parametrize("order", [1, -1], ids=["obligation first", "obligation last"])
@pytest.mark.parametrize("rule", ["catch_rate_trend", "two_over_three"])
def test_a_steady_index_keeps_the_fishing_steady(rule, order, span):
    span = {"during": {key: year + 1 for key, year in span["during"].items()}} if span else span
    rules = [OBLIGATION | span, {"rule": rule, "stock": "cod"}][::order]
    assert_allclose(run(*rules, world=WASTEFUL)["fbar"], 0.8, rtol=2e-3)


@pytest.mark.parametrize(
    "obligation",
    [
        OBLIGATION,
        [OBLIGATION | {"when": {"series": 1, "above": 0}}],
        {"rule": "ladder", "rungs": [OBLIGATION, {"rule": "closure"}], "start": 1,
         "climb_while": {"series": 0, "above": 1}},
    ],
)  # fmt: skip
def test_a_limit_on_change_starts_from_the_catch_though_the_obligation_comes_after_it(obligation):
    tac = run(fixed_tac(0, during={"first": 2013}), LIMIT, obligation, world=WASTEFUL)["tac"]
    assert_allclose(tac[3:5, 0], [0.85 * CATCH, 0.85**2 * CATCH], rtol=1e-3)


@pytest.mark.parametrize("first", [2010, 2013])
def test_a_tac_is_phased_in_from_the_catch(first):
    phased = fixed_tac(1000, phase_in=2, during={"first": first})
    tac = run(phased, OBLIGATION, world=WASTEFUL)["tac"][first - 2010, 0]
    assert tac == pytest.approx((CATCH + 1000) / 2, rel=1e-3)


@pytest.mark.parametrize(
    "rules",
    [
        [fixed_tac(CATCH)],
        [fixed_tac(CATCH), {"rule": "relative_stability", "years": 2}],
        [AS_BEFORE, {"rule": "f_cubed"}],
        [{"rule": "basket_tac", "stocks": "cod", "tonnes": CATCH, "during": {"first": 2012}}],
    ],
)
def test_a_fleet_that_discards_keeps_its_share_of_the_catch(rules):
    assert_allclose(run(OBLIGATION, *rules, world=UNLIKE)["effort"], 4000, rtol=2e-3)


@pytest.mark.parametrize(("basis", "share"), [("landings", 1 / 3), ("catch", 1 / 2)])
def test_a_stated_basis_for_shares_is_obeyed(basis, share):
    rules = [
        fixed_tac(6000, during={"first": 2013}),
        {"rule": "relative_stability", "basis": basis},
    ]
    landings = run(OBLIGATION, *rules, world=UNLIKE)["landings"][3, 0]
    assert_allclose(landings, [6000 * share / 2, 6000 * (1 - share)], rtol=1e-4)


@pytest.mark.parametrize("place", range(4))
def test_advice_as_days_is_the_same_wherever_the_obligation_stands(place):
    rules = [AS_BEFORE, LIMIT, {"rule": "f_cubed"}]
    rules.insert(place, OBLIGATION)
    assert_allclose(run(*rules, world=WASTEFUL)["fbar"], 0.8, rtol=2e-3)


def test_an_obligation_after_the_harvest_rule_brings_no_top_up():
    tac = run(AS_BEFORE, OBLIGATION, world=WASTEFUL)["tac"][2, 0]
    assert tac == pytest.approx(CATCH / 2, rel=1e-3)


def test_companions_are_in_the_ratio_of_what_their_tacs_count():
    both = {"cod": {"catchability": 1e-4, "discards": 0.5}}
    both["hake"] = both["cod"]
    fleets = {"a": {"riggings": {"trawl": {"catches": both}}}}
    world = merge(STEADY, {"stocks": {"hake": STEADY["stocks"]["cod"]}, "fleets": fleets})
    later = {"during": {"first": 2013}}
    companions = {"rule": "companion_tac", "stock": "cod", "companions": "hake"}
    rules = [fixed_tac(4000, **later), fixed_tac(9000, "hake", **later), companions, OBLIGATION]
    assert_allclose(run(*rules, world=world)["tac"][3], [4000, 2000])
