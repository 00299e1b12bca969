"""Exemptions from the landing obligation, and fleets that stop only at some stocks' quotas."""

import pytest
from pytest import approx

from tests.operating_model.quotas.fisheries import caught, f_for, fishery, fleet, stock, tac
from tests.support import outcome, refusal


def first_year(boats, *rules, **settings):
    results = outcome(fishery({"boats": boats}, list(rules), **settings))
    return {name: values[0, 0].squeeze() for name, values in results.items()}


def test_a_fleet_stops_only_at_the_quotas_of_the_stocks_that_it_names():
    """It goes beyond its plan for its cod, and discards the plaice that it has no quota for."""
    boats = fleet(cod=2e-4, plaice=1e-4, compliance={"stop_at": ["cod"]})
    results = first_year(boats, tac("cod", 2500), tac("plaice", 100))
    assert results["landings"] == approx([2500, 100])
    assert results["discards"] == approx([0, caught(f_for(2500) / 2) - 100], abs=1e-3)


def test_it_does_not_wait_for_a_quota_that_it_has_not_named():
    boats = fleet(cod=2e-4, plaice=1e-4, compliance={"stop_at": ["cod"]})
    results = first_year(boats, tac("cod", 500), tac("plaice", 5000))
    assert results["landings"] == approx([500, caught(f_for(500) / 2)])


def test_a_rule_on_when_to_stop_counts_every_quota():
    boats = fleet(cod=2e-4, plaice=1e-4, compliance={"stop_at": ["cod"]})
    rules = tac("cod", 2500), tac("plaice", 100), {"rule": "close_after_quotas", "count": 1}
    assert first_year(boats, *rules)["fbar"] == approx([2 * f_for(100), f_for(100)])


def test_a_stock_that_the_fleet_does_not_catch_cannot_stop_it():
    changes = {"fleets.boats.compliance.stop_at": ["plaice"]}
    assert "does not catch" in refusal(changes, stocks={"plaice": stock()})


OBLIGATION = {"rule": "landing_obligation", "stock": "cod"}
COD = {"stocks": {"cod": stock()}}


def two_riggings(**catch):
    """Both have the same gear, and discard a fifth."""
    own = {"catches": {"cod": {"catchability": 2e-4, "discards": 0.2, **catch}}}
    return fleet() | {"riggings": {"trawl": own, "pots": own}}


def test_discards_of_a_gear_that_is_exempt_do_not_count_and_may_live():
    """Of each 100 t that each rigging catches, 100 and 80 t count, and the pots' 20 t live."""
    rule = OBLIGATION | {"exempt": {"riggings": "pots"}}
    results = first_year(two_riggings(discard_survival=1), rule, tac("cod", 900), **COD)
    assert results["landings"] == approx(800)
    assert results["discards"] == approx(200)
    assert results["discards_surviving"] == approx(100)
    assert results["fbar"] == approx(f_for(900))


@pytest.mark.parametrize(("allowance", "counted"), [(0, 1), (0.05, 0.95), (0.5, 0.8)])
def test_a_de_minimis_share_of_the_catch_is_discarded_uncounted(allowance, counted):
    rule = OBLIGATION | {"de_minimis": allowance}
    results = first_year(two_riggings(), rule, tac("cod", 900), **COD)
    assert results["landings"] + results["discards"] == approx(900 / counted)


@pytest.mark.parametrize(
    "exemption", [{"de_minimis": 0.05}, {"exempt": {"riggings": "pots"}, "de_minimis": 0.05}]
)
def test_advice_tops_up_the_tac_only_by_the_discards_that_will_count(exemption):
    """So F is as advised, in the advice year and in the forecast's intermediate year."""
    rules = [OBLIGATION | exemption, {"rule": "constant_f", "stock": "cod", "f": 0.1}]
    regimes = {"tested": {"assessment": "perfect", "rules": rules}}
    results = outcome(fishery({"boats": two_riggings()}, [], years=5, regimes=regimes, **COD))
    assert results["fbar"][0, 2:, 0] == approx(0.1)
