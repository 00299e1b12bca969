"""Exemptions from the landing obligation, and fleets that stop only at some stocks' quotas."""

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
