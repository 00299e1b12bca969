"""Quota is neither created nor destroyed as it passes between years."""

import numpy as np
import pytest
from pytest import approx

from tests.operating_model.quotas.fisheries import caught, fishery, fleet, tac
from tests.support import outcome

BULK = {"rule": "multi_year_tac", "stock": "cod", "years": 3, "bulk": True}
UNTIL_GONE = {"response": "stop_when_taken"}


def carry(bank=0, borrow=0, **more):
    return {"rule": "banking_and_borrowing", "stock": "cod", "bank": bank, "borrow": borrow, **more}


def steps(*tonnes):
    return tac("cod", {"steps": dict(enumerate(tonnes, 2010))})


def run(rules, years, fleets=None, **settings):
    """Cod's results as (year, fleet), once the accounts have been seen to balance."""
    fleets = fleets or {"a": fleet(cod=1e-4, **settings)}
    results = outcome(fishery(fleets, rules, years=years, detail="quota"))
    cod = {name: np.nan_to_num(v[0, :, 0]) for name, v in results.items() if v.ndim == 4}
    came = np.cumsum(cod["quota_issued"] + cod.get("quota_bought", 0) + cod["quota_overrun"], 0)
    went = np.cumsum(cod["quota_used"] + cod["quota_lapsed"], axis=0)
    assert came - went == approx(cod["quota_carried"], abs=1e-6)
    return cod


def landed(*arguments, **settings):
    return run(*arguments, **settings)["landings"][:, 0]


def test_the_accounts_show_what_was_banked_and_what_lapsed():
    cod = run([steps(3000, 500), carry(bank=0.1)], 2)
    assert cod["quota_issued"].ravel() == approx([3000, 500])
    assert cod["quota_used"].ravel() == approx([caught(0.2), 800], rel=1e-6)
    assert cod["quota_lapsed"].ravel() == approx([2700 - caught(0.2), 0], abs=1e-3)
    assert cod["quota_carried"].ravel() == approx([300, 0], abs=1e-3)


def test_a_debt_outlasts_a_closed_year():
    rules = [steps(500, 0, 20, 1000), carry(borrow=0.1, during={"last": 2010})]
    assert landed(rules, 4) == approx([550, 0, 0, 970], abs=1e-3)


@pytest.mark.parametrize(
    ("bank", "borrow", "first", "last"), [(0, 0.1, 500, 450), (0.1, 0, 3000, 800)]
)
def test_a_balance_waits_through_a_year_with_no_tac(bank, borrow, first, last):
    rules = [
        tac("cod", first) | {"during": {"last": 2010}},
        tac("cod", 500) | {"during": {"first": 2012}},
        carry(bank, borrow, during={"last": 2010}),
    ]
    assert landed(rules, 3)[2] == approx(last, rel=1e-6)


def test_a_fleet_cannot_bank_quota_that_it_only_believes_it_has():
    cod = run([steps(1800, 500), carry(bank=0.1)], 2, compliance={"bias": 1.2})
    assert cod["landings"].ravel() == approx([caught(0.2), 600], rel=1e-6)
    assert cod["quota_overrun"].ravel() == approx([caught(0.2) - 1800, 100], rel=1e-4)


@pytest.mark.parametrize("flexibility", [carry(bank=0.25), carry(borrow=0.25)])
def test_what_is_left_of_a_bulk_tac_is_carried_once(flexibility):
    landings = landed([tac("cod", 500), BULK, flexibility], 6, compliance=UNTIL_GONE)
    assert landings[:3] == approx([caught(0.1), 1500 - caught(0.1), 0], abs=1e-3)
    assert landings.sum() == approx(3000, rel=1e-6)


def test_what_is_banked_from_one_bulk_tac_lasts_through_the_next():
    rules = [steps(1000, 0, 0, 400), BULK, carry(bank=1)]
    landings = landed(rules, 6, compliance=UNTIL_GONE)
    assert landings[:3].sum() == approx(caught(0.3))
    assert landings.sum() == approx(3000 + 1200, rel=1e-6)


def test_each_fleet_keeps_its_own_part_of_a_bulk_tac_whatever_shares_come_after():
    fleets = {"fast": fleet(cod=1e-4), "slow": fleet(cod=1e-5)}
    halves = {"rule": "fixed_shares", "stock": "cod", "by_fleet": {"fast": 0.5, "slow": 0.5}}
    cod = run([tac("cod", 300), BULK, halves], 3, fleets)
    assert cod["landings"].sum(axis=0) == approx([450, 450], rel=1e-6)


def test_a_bulk_tac_survives_a_year_in_which_a_later_rule_closes_the_fishery():
    closed = {"rule": "tac_bounds", "stock": "cod", "at_most": 0}
    rules = [tac("cod", 500), BULK, closed | {"during": {"first": 2011, "last": 2011}}]
    expected = [caught(0.1), 0, 1500 - caught(0.1)]
    assert landed(rules, 3, compliance=UNTIL_GONE) == approx(expected, abs=1e-3)


def traders(**cheap):
    return {
        "cheap": fleet(cod=1e-4, costs={"per_day": 200}, **cheap),
        "dear": fleet(cod=1e-4, costs={"per_day": 1000}),
    }


@pytest.mark.parametrize("shares", [[], [{"rule": "relative_stability", "years": 2}]])
@pytest.mark.parametrize("transfer", ["sale", "lease"])
def test_shares_stay_as_they_were_left_when_trading_stops(transfer, shares):
    trading = {"rule": "quota_trading", "transfer": transfer, "during": {"last": 2010}}
    cod = run([tac("cod", 400), trading, *shares], 5, traders(max_days=30))
    first = cod["landings"][0]
    assert 50 < first[1] < 150
    expected = first if transfer == "sale" else 400 * np.array([300, 1000]) / 1300
    assert cod["quota_issued"][1:] == approx(np.tile(expected, (4, 1)), rel=1e-4)


@pytest.mark.parametrize("order", [1, -1])
def test_stated_shares_are_obeyed_under_trading(order):
    path = {"cheap": {2010: 0.5, 2012: 0.9}, "dear": {2010: 0.5, 2012: 0.1}}
    rules = [{"rule": "fixed_shares", "stock": "cod", "by_fleet": path}, {"rule": "quota_trading"}]
    cod = run([tac("cod", 400), *rules[::order]], 3, traders())
    assert cod["quota_issued"][:, 0] == approx([200, 200, 360])


def test_selling_banked_quota_moves_no_more_of_a_share_than_the_seller_owns():
    fleets = traders() | {"idle": fleet(cod=1e-4, costs={"per_day": 200})}
    sale = {"rule": "quota_trading", "transfer": "sale", "fleets": ["cheap", "dear"]}
    rules = [steps(9000, 300), carry(bank=0.1), sale | {"during": {"first": 2011}}]
    assert run(rules, 3, fleets)["quota_issued"][2] == approx([200, 0, 100], abs=1e-6)


def test_quota_that_comes_in_a_package_to_a_fleet_outside_its_tac_lapses():
    costly = fleet(cod=1e-4, plaice=1e-4, costs={"per_day": 3000})
    fleets = {"seller": costly, "buyer": fleet(cod=1e-4, plaice=1e-4)}
    exemption = {"rule": "tac_exemption", "stock": "cod", "fleets": "buyer"}
    rules = [
        tac("cod", 600),
        tac("plaice", 600),
        exemption,
        {"rule": "quota_trading", "packages": True},
    ]
    results = outcome(fishery(fleets, rules, detail=["quota"]))
    bought, lapsed = (results[name][0, 0, 0, 1] for name in ("quota_bought", "quota_lapsed"))
    assert bought > 100
    assert lapsed == pytest.approx(bought)
