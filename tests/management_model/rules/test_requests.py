"""Rules as requests for advice word them, against values worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from mse.scenario.merging import merge
from tests.management_model.rules.regimes import fixed_tac, refused, run, yearly
from tests.support import SMALL

BANKING = {"rule": "prescribed_banking", "stock": "cod", "sequence": [-0.1, 0.1]}


@pytest.mark.parametrize(
    ("tacs", "settings", "allowed"),
    [
        ([100, 200], {}, [90, 230, 160, 240]),
        ([100], {"start": [-0.1], "sequence": [0.1]}, [90, 120, 100, 100]),
        # A debt that a closed year cannot repay waits for the next.
        ([100, 0, 100], {"sequence": [0.1]}, [110, 0, 100, 100]),
        # Suspended in the second year, it still gives back what was banked.
        ([100], {"lapses_below": yearly(0, 0, 0, 1e6, 0)}, [90, 120, 80, 110, 90]),
        ([100], {"when": {"series": yearly(1, 0, 1), "above": 0.5}}, [90, 100, 120, 80]),
    ],
)
def test_what_is_banked_or_borrowed_is_settled_in_the_next_year(tacs, settings, allowed):
    results = run(fixed_tac(yearly(*tacs)), BANKING | settings)
    assert_allclose(results["landings"][: len(allowed), 0, 0], allowed, atol=1e-3)


def test_a_limit_on_change_goes_by_the_tac_before_banking():
    limit = {"rule": "tac_change_limit", "stock": "cod", "up": 0.1, "initial": 100}
    results = run(fixed_tac(500), limit, BANKING)
    assert_allclose(results["tac"][:2, 0], [110 * 0.9, 121 * 1.1 + 11])
    assert "Move it above" in refused(fixed_tac(500), BANKING, limit)
    bulk = {"rule": "multi_year_tac", "stock": "cod", "years": 3, "bulk": True}
    assert "twice" in refused(fixed_tac(500), bulk, BANKING)


BOATS = merge(SMALL["fleets"]["boats"], {"effort": {"days": 500}})
THREE_FLEETS = SMALL | {"periods": 2, "fleets": dict.fromkeys(["a", "b", "free"], BOATS)}
EXEMPT = {"rule": "tac_exemption", "stock": "cod", "fleets": "free"}
CAP = {"rule": "days_at_sea", "fleets": "free", "days": 400, "per": "fleet"}


@pytest.mark.parametrize(
    "other",
    [
        {"rule": "landing_obligation", "stock": "cod"},
        {"rule": "common_pool", "stock": "cod"},
        {"rule": "quota_trading"},
        {"rule": "banking_and_borrowing", "stock": "cod", "borrow": 0},
        {"rule": "closure", "from": "1 March", "to": "31 March", "fleets": "a"},
    ],
    ids=lambda rule: rule["rule"],
)
def test_some_fleets_keep_to_their_shares_of_a_tac_and_others_to_their_days(other):
    results = run(fixed_tac(300), CAP, EXEMPT, other, world=THREE_FLEETS)
    landed = results["landings"][0, 0]
    assert landed[:2].sum() == pytest.approx(200, rel=1e-4)
    assert results["effort"][0, 2].sum() == pytest.approx(400)
    assert landed[2] > 400


def test_days_that_follow_the_advice_and_a_tac_together_give_the_advised_f():
    days = {"rule": "f_cubed", "fleets": "free", "keep_tacs": True}
    results = run({"rule": "constant_f", "stock": "cod"}, days, EXEMPT, world=THREE_FLEETS)
    assert_allclose(results["fbar"][2:, 0], 0.3, rtol=0.01)
    assert "leaves no fleet" in refused(
        fixed_tac(300), EXEMPT | {"fleets": ["trawlers", "netters"]}
    )


def per_recruit(fishing, natural):
    """The SSB and the yield of the small stock, whose three ages are all fully selected."""
    alive = np.exp(-fishing - natural)
    spawners = 2 * alive + 4 * alive**2 / (1 - alive)
    return spawners, (1 + spawners) * fishing / (fishing + natural) * (1 - alive)


def f40(natural):
    return brentq(lambda f: per_recruit(f, natural)[0] / per_recruit(0, natural)[0] - 0.4, 0, 2)


def test_reference_points_are_estimated_again_every_few_years():
    again = {"every": 2, "spr": 0.4, "shares_of_b0": {"btrigger": 0.5}}
    results = run(
        {"rule": "ices_msy", "stock": "cod"},
        reference_points={"cod": {"reestimate": again}},
        changes={"stocks.cod.natural_mortality": yearly(0.2, 0.3)},
    )
    # The estimates of 2012 and 2014 are from the data of 2010 and 2012.
    natural = np.array([0.2, 0.2, 0.3, 0.3])
    fmsy, b0 = np.array(list(map(f40, natural))), 1000 * per_recruit(0, natural)[0]
    assert_allclose(results["fmsy_estimated"][2:, 0], fmsy, rtol=1e-6)
    assert_allclose(results["b0_estimated"][2:, 0], b0, rtol=1e-6)
    on_slope = fmsy[-1] * results["ssb"][-1, 0] / (0.5 * b0[-1])
    assert results["fbar_advised"][-1, 0] == pytest.approx(on_slope, rel=1e-3)


def test_by_default_fmsy_is_f01():
    def slope(fishing):
        return (per_recruit(fishing + 1e-7, 0.2)[1] - per_recruit(fishing, 0.2)[1]) / 1e-7

    points = {"cod": {"reestimate": {"every": 5}}}
    results = run({"rule": "constant_f", "stock": "cod"}, reference_points=points)
    expected = brentq(lambda fishing: slope(fishing) - 0.1 * slope(0), 0, 2)
    assert_allclose(results["fbar"][2:, 0], expected, rtol=1e-4)
    assert "needs an assessment" in refused(fixed_tac(1), assessment=[], reference_points=points)
