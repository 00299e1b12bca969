"""Advice on effort, and historic rights, by area, rigging and period."""

import numpy as np
import pytest
from pytest import approx

from tests.operating_model.quotas.fisheries import caught, fishery, fleet, stock, tac
from tests.support import outcome

HALVES = {"west": 0.5, "east": 0.5}
APART = {"cod": stock(areas={"west": 1}), "plaice": stock(areas={"east": 1})}


def run(fleets, *rules, stocks=APART, years=3, lag=1, **settings):
    regimes = {"tested": {"assessment": "perfect", "lag": lag, "rules": list(rules)}}
    scenario = fishery(
        fleets,
        [],
        stocks,
        years,
        areas=list(HALVES),
        regimes=regimes,
        detail=["rigging", "period"],
        **settings,
    )
    return {name: values[0] for name, values in outcome(scenario).items()}


def advice(**fs):
    return [{"rule": "constant_f", "stock": name, "f": f} for name, f in fs.items()]


def test_advice_by_area_cuts_days_only_where_the_weak_stock_is():
    """500 days in an area make an F of 0.2 on its stock."""
    fleets = {"boats": fleet(areas=HALVES, cod=4e-4, plaice=4e-4)}
    rules = advice(cod=0.1, plaice=0.3)
    assert run(fleets, *rules, {"rule": "f_cubed"})["effort"][2, 0] == approx([250, 250])
    by_area = run(fleets, *rules, {"rule": "f_cubed", "by": ["area", "period"]}, periods=2)
    assert by_area["effort"][1, 0] == approx([250, 750])
    assert by_area["fbar"][1] == approx([0.1, 0.3])


def test_days_for_a_closed_area_are_not_fished_elsewhere():
    fleets = {"boats": fleet(areas=HALVES, cod=4e-4, plaice=4e-4)}
    closure = {"rule": "closure", "areas": "east", "during": {"first": 2011}}
    results = run(fleets, *advice(cod=0.1, plaice=0.3), {"rule": "f_cubed", "by": "area"}, closure)
    assert results["effort"][1:, 0] == approx(np.array([[250, 0]] * 2))


def test_advice_by_period_spares_the_season_without_the_weak_stock():
    fleets = {"boats": fleet(areas={"west": 1}, cod={"period": [4e-4, 0]})}
    results = run(fleets, *advice(cod=0.1), {"rule": "f_cubed", "by": "period"}, periods=2)
    assert results["effort_by_period"][1, :, 0, 0] == approx([250, 500])


def two_riggings(**quotas):
    riggings = {name: {"catches": catches} for name, catches in quotas.items()}
    return {"boats": fleet(areas={"west": 1}) | {"riggings": riggings}}


def test_advice_by_rigging_follows_the_stocks_that_each_catches():
    fleets = two_riggings(
        trawl={"cod": {"catchability": 4e-4}}, net={"plaice": {"catchability": 4e-4}}
    )
    stocks = dict.fromkeys(("cod", "plaice"), stock(areas={"west": 1}))
    results = run(
        fleets, *advice(cod=0.1, plaice=0.3), {"rule": "f_cubed", "by": "rigging"}, stocks=stocks
    )
    assert results["effort_by_rigging"][1, 0, :, 0] == approx([250, 750])


@pytest.mark.parametrize(
    ("weights", "mean"), [("effort", 2e-4), ("landings", 2.5e-4), ("value", 2.5e-4)]
)
def test_catchability_is_the_weighted_mean_of_the_riggings(weights, mean):
    """Equal days at 1e-4 and 3e-4 make a quarter and three quarters of the landings."""
    fleets = two_riggings(
        net={"cod": {"catchability": 1e-4}}, trawl={"cod": {"catchability": 3e-4}}
    )
    results = run(fleets, *advice(cod=0.1), {"rule": "f_cubed", "weigh_riggings_by": weights})
    assert results["effort"][1, 0, 0] == approx(0.1 / mean)


BOTH = {"cod": stock(areas=HALVES)}
LATER = {"during": {"first": 2011}}


def test_shares_may_rest_on_the_landings_that_were_reported_from_one_area():
    """Both fish the west alike, but one reports half of that as from the east."""
    false = {"share": 0.5, "as": {"area": "east"}}
    fleets = {
        "a": fleet(areas=HALVES, cod=2e-4),
        "b": fleet(areas=HALVES, cod=2e-4, misreporting=false),
    }
    rights = {"rule": "relative_stability", "areas": "west"} | LATER
    results = run(fleets, tac("cod", 600) | LATER, rights, stocks=BOTH, years=2)
    assert results["landings"][1, 0] == approx([400, 200])


def test_shares_may_rest_on_one_season():
    early, late = (
        {"days": 1000, "periods": shares, "areas": HALVES}
        for shares in ([0.75, 0.25], [0.25, 0.75])
    )
    fleets = {"a": fleet(cod=2e-4) | {"effort": early}, "b": fleet(cod=2e-4) | {"effort": late}}
    rights = {"rule": "relative_stability", "periods": 1} | LATER
    results = run(fleets, tac("cod", 600) | LATER, rights, stocks=BOTH, years=2, periods=2)
    assert results["landings"][1, 0] == approx([450, 150])


def test_a_regional_quota_may_be_shared_by_the_record_in_its_region():
    """Under the cap of 2010, one fleet fished a third as many days as the other."""
    fleets = dict.fromkeys("ab", fleet(areas={"west": 1}, cod=3e-4))
    cap = {"rule": "days_at_sea", "fleets": "b", "days": 100 / 3, "during": {"last": 2010}}
    quota = {"rule": "regional_tac", "stock": "cod", "areas": "west", "tonnes": 400} | LATER
    results = run(fleets, cap, quota | {"rights": "historic"}, stocks=BOTH, years=2)
    assert results["landings"][0, 0].sum() == approx(caught(0.4, 5000))
    assert results["landings"][1, 0] == approx([300, 100])


def test_the_forecast_expects_days_to_be_fished_where_they_were_allotted():
    """With a year between the data and the advice, it needs that year's F to foresee the SSB."""
    fleets = {"boats": fleet(areas=HALVES, cod=4e-4, plaice=4e-4)}
    escapement = {
        "rule": "escapement",
        "stock": "cod",
        "leave": {"steps": {2010: 6000, 2013: 5500}},
    }
    rules = [escapement, *advice(plaice=0.3), {"rule": "f_cubed", "by": "area"}]
    assert run(fleets, *rules, years=5, lag=2)["ssb"][4, 0] == approx(5500)
