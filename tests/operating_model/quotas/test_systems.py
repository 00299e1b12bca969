import numpy as np
import pytest
from pytest import approx

from tests.operating_model.quotas.fisheries import caught, f_for, fishery, fleet, stock, tac
from tests.support import outcome

HALVES = {"west": 0.5, "east": 0.5}


def run(*arguments, **settings):
    return {name: values[0] for name, values in outcome(fishery(*arguments, **settings)).items()}


def two_areas(fleets, rules, **settings):
    return run(
        fleets, rules, {"cod": stock(areas=HALVES)}, areas=list(HALVES), detail="area", **settings
    )


@pytest.mark.parametrize("periods", [1, 4])
def test_a_basket_counts_its_stocks_together(periods):
    basket = {"rule": "basket_tac", "stocks": ["cod", "plaice"], "tonnes": 1200}
    landings = run({"a": fleet(cod=1e-4, plaice=3e-4)}, [basket], periods=periods)["landings"][0]
    assert landings.sum() == approx(1200, rel=1e-6)
    assert f_for(landings[1, 0]) == approx(3 * f_for(landings[0, 0]))


def test_a_basket_without_tonnes_merges_the_tacs_before_it():
    rules = [
        tac("cod", 1000),
        tac("plaice", 200),
        {"rule": "basket_tac", "stocks": ["cod", "plaice"]},
    ]
    landings = run({"a": fleet(cod=1e-4, plaice=1e-4)}, rules)["landings"][0]
    assert landings[:, 0] == approx([600, 600], rel=1e-6)


@pytest.mark.parametrize("held_as", ["shares", "pool"])
@pytest.mark.parametrize("periods", [1, 4])
def test_a_regional_quota_stops_fishing_in_its_region_alone(held_as, periods):
    rule = {
        "rule": "regional_tac",
        "stock": "cod",
        "areas": "west",
        "tonnes": 300,
        "held_as": held_as,
    }
    fleets = {"a": fleet(cod=2e-4, areas=HALVES), "b": fleet(cod=1e-4, areas=HALVES)}
    year = two_areas(fleets, [rule], periods=periods)
    assert year["landings_by_area"][0, 0, :, 0] == approx([200, 100], rel=1e-5)
    assert year["effort"][0, :, 1] == approx([500, 500])


def test_a_regional_share_of_a_tac_sends_the_rest_of_it_elsewhere():
    rule = {"rule": "regional_tac", "stock": "cod", "areas": "west", "share": 0.2}
    year = two_areas({"a": fleet(cod=2e-4, areas=HALVES)}, [tac("cod", 1000), rule], periods=4)
    assert year["landings_by_area"][0, 0, 0] == approx([200, 800], rel=1e-5)


def test_a_pool_that_does_not_run_out_changes_nothing():
    rule = {
        "rule": "regional_tac",
        "stock": "cod",
        "areas": "west",
        "tonnes": 9000,
        "held_as": "pool",
    }
    fleets = {"a": fleet(cod=2e-4, areas=HALVES)}
    assert two_areas(fleets, [rule])["effort"][0, 0] == approx([500, 500])
    with_tac = two_areas(fleets, [tac("cod", 1500), rule])
    assert with_tac["landings_by_area"][0, 0, 0] == approx([750, 750], rel=1e-6)


def test_a_common_pool_is_a_race_that_the_early_fleet_wins():
    early, late = fleet(cod=1e-4), fleet(cod=1e-4)
    early["effort"]["periods"], late["effort"]["periods"] = [1, 0], [0, 1]
    rules = [tac("cod", 1200), {"rule": "common_pool", "stock": "cod"}]
    landings = run({"early": early, "late": late}, rules, periods=2)["landings"][0, 0]
    assert landings == approx([caught(0.1), 1200 - caught(0.1)], rel=1e-6)


def test_a_fleet_is_closed_once_a_stated_number_of_its_quotas_are_gone():
    rules = [tac("cod", 300), tac("plaice", 800), {"rule": "close_after_quotas", "count": 2}]
    year = run({"a": fleet(cod=1e-4, plaice=1e-4)}, rules)
    assert year["landings"][0, :, 0] == approx([300, 800], rel=1e-6)
    assert year["discards"][0, :, 0] == approx([500, 0], abs=1e-3)


def test_a_landing_obligation_counts_discards_against_the_quota():
    boats = {"a": fleet(cod=1e-4, discards=0.25)}
    assert run(boats, [tac("cod", 600)])["discards"][0, 0, 0] == approx(200, rel=1e-6)
    year = run(boats, [{"rule": "landing_obligation", "stock": "cod"}, tac("cod", 600)], periods=3)
    assert year["landings"][0, 0, 0] == approx(450, rel=1e-6)
    assert year["discards"][0, 0, 0] == approx(150, rel=1e-6)
    assert year["quota_taken"][0, 0] == approx(600, rel=1e-6)


def test_borrowed_quota_is_paid_back_the_next_year():
    carry = {"rule": "banking_and_borrowing", "stock": "cod", "borrow": 0.1}
    quotas = tac("cod", {2010: 500, 2011: 1200})
    landings = run({"a": fleet(cod=1e-4)}, [quotas, carry], years=2, periods=4)["landings"]
    assert landings[:, 0, 0] == approx([550, 1150], rel=1e-6)


def test_unused_quota_is_banked_up_to_the_limit():
    carry = {"rule": "banking_and_borrowing", "stock": "cod", "bank": 0.1, "borrow": 0}
    quotas = tac("cod", {2010: 3000, 2011: 500})
    landings = run({"a": fleet(cod=1e-4)}, [quotas, carry], years=2)["landings"]
    assert landings[:, 0, 0] == approx([caught(0.2), 800], rel=1e-6)


def test_catch_over_a_trip_limit_is_discarded_and_uses_no_quota():
    limit = {"rule": "trip_limit", "stock": "cod", "tonnes": 1.5, "trip_days": 3}
    year = run({"a": fleet(cod=1e-4)}, [limit])
    assert year["landings"][0, 0, 0] == approx(500)
    assert year["discards"][0, 0, 0] == approx(caught(0.1) - 500)
    with_quota = run({"a": fleet(cod=1e-4)}, [limit, tac("cod", 600)])
    assert with_quota["effort"].sum() == approx(1200, rel=1e-6)


def test_a_fleet_pays_a_deemed_value_to_keep_fishing_only_while_that_pays():
    def year(per_kg):
        rules = [tac("cod", 600), {"rule": "deemed_value", "stock": "cod", "per_kg": per_kg}]
        return run({"a": fleet(cod=1e-4)}, rules, periods=2)

    cheap, dear = year(0.5), year(2.5)
    assert cheap["landings"][0, 0, 0] == approx(caught(0.1))
    charge = (caught(0.1) - 600) * 1000 * 0.5
    assert (cheap["revenue"] - cheap["cash_flow"])[0] == approx([charge])
    assert dear["landings"][0, 0, 0] == approx(600, rel=1e-6)
    np.testing.assert_allclose(dear["cash_flow"], dear["revenue"], rtol=1e-6)


def test_the_shared_tacs_of_atlantis_table_12():
    """Two exhausted pools close a fishery. The first half-year takes the table's catches."""
    tacs = dict(zip("ABCDEFG", [300, 200, 1000, 1100, 250, 150, 100], strict=True))
    catches = dict(zip("ABCDEFG", [320, 180, 1000.001, 1000, 200, 160, 20], strict=True))
    targets = {"I": "ABEF", "II": "ADEFG", "III": "CD"}
    fleets = {}
    for name, stocks in targets.items():
        fleets[name] = fleet(days=2000, compliance={"stop_at": 2, "over_quota": "land"})
        for species in stocks:
            takers = sum(species in others for others in targets.values())
            catchability = {"period": [f_for(catches[species]) / takers / 1000, 1e-9]}
            fleets[name]["riggings"]["net"]["catches"][species] = {"catchability": catchability}
    rules = [tac(*item) for item in tacs.items()]
    rules += [{"rule": "common_pool", "stock": species} for species in tacs]
    year = run(fleets, rules, dict.fromkeys(tacs, stock()), periods=2, detail="period")
    assert year["effort_by_period"][0, 1, :, 0] == approx([0, 0, 1000], abs=1e-3)
