"""Stated tonnes are still met when quotas move another fleet's days between areas."""

import pytest
from numpy.testing import assert_allclose

from tests.support import outcome, small


@pytest.mark.parametrize("regional", [100, 200, 300, 400])
def test_forced_discards_are_met_when_days_move_but_their_total_stays(regional):
    halves = {"west": 0.5, "east": 0.5}
    cod = {"initial_numbers": {area: [1000, 500, 250] for area in halves}}
    forced = {"model": "forced", "tonnes_by_area": {"west": 50}}
    dumpers = {
        "vessels": 1,
        "effort": {"days": 100, "areas": halves},
        "riggings": {"net": {"catches": {"cod": {"catchability": 1e-6, "discards": forced}}}},
        "compliance": {"response": "discard"},
    }
    rules = [
        {"rule": "fixed_tac", "stock": "cod", "tonnes": 1e5},
        {
            "rule": "regional_tac",
            "stock": "cod",
            "areas": "west",
            "tonnes": regional,
            "fleets": "boats",
        },
    ]
    scenario = small(
        {"years.last": 2010, "stocks.cod.recruitment.areas": halves},
        areas=list(halves),
        stocks={"cod": cod},
        fleets={"boats": {"effort": {"days": 2000, "areas": halves}}, "dumpers": dumpers},
        regimes={"quotas": {"rules": rules}},
    )
    results = outcome(scenario)
    days = results["effort"][0, 0, 0]
    assert_allclose(days.sum(), 10 * 200)
    assert days[0] < 600
    assert_allclose(results["discards"][0, 0, 0, 1], 50, rtol=1e-6)
