"""Control, and the offences that it leaves. Fish fetch 2 a kg."""

import pytest
from pytest import approx

from mse.running.checks import warn_of_likely_mistakes
from tests.operating_model.quotas.fisheries import caught, f_for, fishery, fleet, stock, tac
from tests.support import outcome, refusal

HALVES = {"west": 0.5, "east": 0.5}
CATCH = caught(0.2)
DETERRENCE = [(0, 3, 1), (0.25, 2, 0.75), (1, 2.01, 0)]
"""The chance of detection, the fine per kg, and the share of the offence that is left."""


def first_year(boats, *rules, **settings):
    results = outcome(
        fishery({"boats": boats}, list(rules), **{"stocks": {"cod": stock()}} | settings)
    )
    return {name: values[0, 0].squeeze() for name, values in results.items()}


def control(detection, **settings):
    return {"rule": "control", "detection": detection, **settings}


@pytest.mark.parametrize(("detection", "fine", "left"), DETERRENCE)
def test_misreporting_falls_with_the_expected_fine_over_the_price(detection, fine, left):
    boats = fleet(cod=2e-4, misreporting={"share": 0.4})
    results = first_year(boats, control(detection, misreporting_fine=fine))
    assert results["landings_reported"] == approx(CATCH * (1 - 0.4 * left))
    assert results["fines"] == approx(detection * fine * 1000 * CATCH * 0.4 * left)


@pytest.mark.parametrize(("detection", "fine", "left"), DETERRENCE)
def test_only_the_undeterred_fish_on_and_hide_their_catch(detection, fine, left):
    """The rest stop at their part of the quota, at the catch rate that all of them leave."""
    boats = fleet(cod=2e-4, compliance={"response": "hide"})
    results = first_year(boats, tac("cod", 500), control(detection, misreporting_fine=fine))
    at_full_effort = 1000 * results["landings"] / results["effort"]
    assert results["landings"] == approx(left * at_full_effort + (1 - left) * 500)
    assert results["landings_reported"] == approx(500)
    assert results["fines"] == approx(
        detection * fine * 1000 * (results["landings"] - 500), abs=0.1
    )


def test_a_fleet_that_waits_for_its_last_quota_discards_what_it_dare_not_hide():
    boats = fleet(cod=2e-4, plaice=2e-4, compliance={"stop_at": "last", "over_quota": "hide"})
    rules = tac("cod", 500), tac("plaice", 1300), control(0.25, misreporting_fine=2)
    results = first_year(boats, *rules, stocks=None)
    assert results["landings"] == approx([1100, 1300])
    assert results["discards"] == approx([200, 0], abs=1e-3)
    assert results["landings_reported"] == approx([500, 1300])


@pytest.mark.parametrize(("detection", "fine", "left"), DETERRENCE)
def test_illegal_discards_escape_the_quota_unless_they_are_deterred(detection, fine, left):
    boats = fleet(cod=2e-4, discards=0.2, compliance={"illegal_discards": 0.5})
    obligation = {"rule": "landing_obligation", "stock": "cod"}
    results = first_year(
        boats, obligation, tac("cod", 900), control(detection, discarding_fine=fine)
    )
    catch = 900 / (1 - 0.1 * left)
    assert results["fbar"] == approx(f_for(catch))
    assert results["discards_illegal"] == approx(0.1 * left * catch)
    assert results["fines"] == approx(detection * fine * 1000 * 0.1 * left * catch)


@pytest.mark.parametrize(
    ("effort", "detection", "fine", "left"),
    [
        ("displaced", 0, 1e6, 1),
        ("displaced", 0.5, 1000, 0.75),
        ("displaced", 1, 2001, 0),
        ("lost", 0.5, 1000, 1 - 500 / 3700),
    ],
)
def test_infringement_follows_the_gain_over_the_days_that_would_be_fished_instead(
    effort, detection, fine, left
):
    """A day fetches 4,000 in the west and 2,000 in the east, and costs 300."""
    rates = {"west": 4e-4, "east": 2e-4}
    boats = fleet(areas=HALVES, cod=rates, compliance={"infringement": 0.4}, costs={"per_day": 300})
    closure = {"rule": "closure", "areas": "west", "to": "14 March", "effort": effort}
    world = {"stocks": {"cod": stock(areas=HALVES)}, "areas": list(HALVES)}
    results = first_year(boats, closure, control(detection, infringement_fine=fine), **world)
    assert results["effort_infringing"] == approx(100 * 0.4 * left)
    assert results["effort"][0] == approx(400 + 100 * 0.4 * left)
    assert results["fines"] == approx(detection * fine * 100 * 0.4 * left)


def test_a_fleet_that_is_wholly_deterred_spreads_its_quota_as_one_that_complies():
    rules = tac("cod", 900), {"rule": "closure", "from": "1 July"}
    boats = fleet(cod=2e-4, compliance={"infringement": 0.5})
    results = first_year(boats, *rules, control(1, infringement_fine=1e5), periods=2)
    assert results["landings"] == approx(900)
    assert results["effort_infringing"] == 0


def test_spending_raises_detection_with_falling_returns_and_the_books_balance():
    """Twice the halving cost leaves a quarter of the 80% unseen, so 80% is found."""
    rule = control(0.2, spending=2e5, halving_cost=1e5, misreporting_fine=1)
    results = first_year(fleet(cod=2e-4, misreporting={"share": 0.5}), rule, periods=4)
    sales, fines = 2000 * CATCH, 0.8 * 1000 * CATCH * 0.5 * (1 - 0.8 / 2)
    assert results["control_spending"] == approx(2e5)
    assert results["cash_flow"] == approx(sales - fines)
    assert results["treasury_cash_flow"] == approx(fines - 2e5)
    assert results["society_cash_flow"] == approx(sales - 2e5)


def test_two_controls_each_have_their_chance_and_the_higher_fine_holds():
    rules = control(0.5, misreporting_fine=1), control(0.5, misreporting_fine=2)
    results = first_year(fleet(cod=2e-4, misreporting={"share": 0.4}), *rules)
    assert results["landings_reported"] == approx(CATCH * (1 - 0.4 * (1 - 0.75)))


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (control(0.5), "needs `misreporting_fine`"),
        (control(0.5, discarding_fine=1), "`compliance.illegal_discards`"),
        (control(0.5, halving_cost=5, misreporting_fine=1), "without `spending`"),
        ({"rule": "control", "spending": 5, "misreporting_fine": 1}, "finds nothing"),
    ],
)
def test_control_that_cannot_act_is_refused(rule, message):
    assert message in refusal(regimes={"only": {"rules": [rule]}})


def test_fines_for_breaking_rules_that_the_regime_lacks_get_a_warning():
    boats = fleet(cod=2e-4, compliance={"infringement": 0.1, "illegal_discards": 0.1})
    rule = control(0.5, infringement_fine=1, discarding_fine=1)
    with pytest.warns(
        UserWarning, match="nothing is closed|without a `landing_obligation`"
    ) as found:
        warn_of_likely_mistakes(fishery({"boats": boats}, [rule], {"cod": stock()}))
    assert sum("has no effect" in str(warning.message) for warning in found) == 2
