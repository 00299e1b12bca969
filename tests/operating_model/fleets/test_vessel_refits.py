import numpy as np
import pytest

from tests.money import earning, fleet, run
from tests.support import outcome, small

NETTERS = {"netters": earning(1500)}
ANNUITY = (1 - 1.05**-10) / (1 - 1 / 1.05)


def switching(cash_flow=500, **settings):
    return earning(cash_flow, dynamics={"switching": {"to": "netters", "share": 0.2, **settings}})


@pytest.mark.parametrize(("cost", "moved"), [(999 * ANNUITY, 2), (1001 * ANNUITY, 0)])
def test_vessels_switch_when_the_discounted_gain_repays_the_cost(cost, moved):
    results = run(switching(cost=cost), others=NETTERS)
    assert results["vessels"][1] == pytest.approx([10 - moved, 10 + moved])
    assert results["vessels_switched"][1] == pytest.approx([-moved, moved])
    assert results["investment"][1] == pytest.approx([moved * cost, 0])
    assert results["effort"][1].ravel() == pytest.approx(100 * results["vessels"][1])


def test_owners_may_wait_for_a_loss():
    boats = switching({2010: 500, 2012: -1}, cost=0, only_after_loss=True)
    assert run(boats, others=NETTERS)["vessels"][:4, 0] == pytest.approx([10, 10, 10, 8])


def test_vessels_keep_their_ages_when_they_switch():
    others = {"netters": earning(1500, vessel_ages={2: 1})}
    results = run(switching(cost=0) | {"vessel_ages": {10: 1, 30: 1}}, others=others)
    assert results["vessel_age"][1] == pytest.approx([21, (10 * 3 + 2 * 21) / 12])


def adding(cost=900):
    added = {"to": "netters", "cost": cost, "share": 0.3}
    return earning({2010: 500, 2012: 1400}, dynamics={"added_gear": added})


def test_added_gear_is_paid_for_each_year_and_vessels_come_back():
    results = run(adding(), others=NETTERS)
    assert results["vessels"][:4] == pytest.approx(np.array([[10, 10], [7, 13], [7, 13], [10, 10]]))
    assert results["investment"][:4, 0] == pytest.approx([0, 2700, 2700, 0])


def test_a_vessel_away_for_the_year_keeps_its_licence():
    boats = adding()
    boats["dynamics"]["investment"] = {"model": "given", "vessels": 5}
    licences = {"rule": "licences", "number": 10, "fleets": "boats", "excess": "stays"}
    assert run(boats, licences, others=NETTERS)["vessels_built"] == pytest.approx(0)


def test_switching_needs_a_licence_unless_the_fleets_share_theirs():
    own = {"rule": "licences", "number": 11, "fleets": "netters"}
    assert run(switching(cost=0), own, others=NETTERS)["vessels"][-1] == pytest.approx([9, 11])
    shared = {"rule": "licences", "number": 20}
    assert run(switching(cost=0), shared, others=NETTERS)["vessels"][1] == pytest.approx([8, 12])


def test_switching_gear_conserves_vessels_in_every_future():
    names = ["boats", "netters", "liners"]
    luck = {"distribution": "lognormal", "mean": 1, "sigma": 0.5, "draw": "yearly"}
    share = {"distribution": "uniform", "low": 0, "high": 0.5, "draw": "yearly"}

    def roving(name):
        routes = [{"to": to, "cost": 1e4, "share": share} for to in names if to != name]
        dynamics = {"switching": routes, "added_gear": routes}
        return fleet(price_factor=luck, vessel_ages={3: 1, 9: 2}, dynamics=dynamics)

    scenario = small(fleets={name: roving(name) for name in names})
    results = outcome(scenario, replicates=40)
    vessels = results["vessels"]
    assert vessels.std() > 1
    assert vessels.min() >= 0
    assert vessels.sum(axis=2) == pytest.approx(30)
    assert np.diff(vessels, axis=1) == pytest.approx(results["vessels_switched"][:, 1:], abs=1e-9)
    ages = (np.nan_to_num(results["vessel_age"]) * vessels).sum(axis=2) / 30
    assert ages == pytest.approx(np.broadcast_to(7 + np.arange(6), ages.shape))
    assert outcome(scenario, replicates=[17])["vessels"][0] == pytest.approx(vessels[17])
