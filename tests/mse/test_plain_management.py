"""Whole runs against the management loop of Sparre (2008), D.4, written again in plain Python."""

import math

import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import mse
from tests.support import small

AGES, YEARS = range(5), 12
START = [1000, 600, 300, 100, 80]
WEIGHT, LANDED_WEIGHT = [0.2, 0.8, 1.6, 2.5, 4], [0.4, 1, 1.8, 2.6, 4.1]
MATURITY, NATURAL = [0, 0.4, 0.9, 1, 1], [0.6, 0.3, 0.2, 0.2, 0.25]
SELECTED, DISCARDED = [0.2, 0.7, 1, 1, 1], [0.7, 0.2, 0, 0, 0]
RECRUITS = [1000, 2200, 400, 900, 1700, 300, 350, 1500, 800, 2500, 600, 1000]
PLANNED_F, FPA, BLIM, BPA = 0.7, 0.4, 300, 1500


def solve(miss):
    return brentq(miss, 1e-12, 20, xtol=1e-13) if miss(1e-12) < 0 else 0


def share_caught(fishing, natural):
    return fishing / (fishing + natural) * (1 - math.exp(-fishing - natural))


def ssb(numbers):
    return sum(numbers[a] * WEIGHT[a] * MATURITY[a] for a in AGES)


def landings(numbers, f, natural, kept):
    caught = [numbers[a] * share_caught(f * SELECTED[a], natural[a]) for a in AGES]
    return sum(caught[a] * kept[a] * LANDED_WEIGHT[a] for a in AGES)


def f_for(tonnes, numbers, natural, kept):
    return solve(lambda f: landings(numbers, f, natural, kept) - tonnes)


def older(numbers, f, natural, recruits):
    left = [numbers[a] * math.exp(-f * SELECTED[a] - natural[a]) for a in AGES]
    return [recruits, *left[:-2], left[-2] + left[-1]]


def back_a_year(catch, later, natural):
    """D.2.2.2, with one F for the last two ages."""
    numbers = []
    for ages, survivors in zip(([0], [1], [2], [3, 4]), later[1:], strict=True):

        def miss(f, ages=ages, survivors=survivors):
            alive = {a: catch[a] / share_caught(f, natural[a]) for a in ages}
            return survivors - sum(alive[a] * math.exp(-f - natural[a]) for a in ages)

        f = solve(miss)
        numbers += [catch[a] / share_caught(f, natural[a]) for a in ages]
    return numbers


def vpa(catches, f, natural):
    past = [[catches[-1][a] / share_caught(f * SELECTED[a], natural[a]) for a in AGES]]
    for catch in reversed(catches[:-1]):
        past.insert(0, back_a_year(catch, past[0], natural))
    return past


def plain_run(method, lag, managed_from, hidden, bias, m_bias):
    """Each year's true SSB, estimated SSB and TAC."""
    believed = [m_bias * m for m in NATURAL]
    kept = [1 - share for share in DISCARDED]
    reported = [share * (1 - hidden) for share in kept]
    seen = [reported[a] + DISCARDED[a] for a in AGES]
    truth, fs, catches, estimates, tacs = [START], [], [], [], []
    for year in range(YEARS):
        last, tac = year - lag, math.nan
        if last >= 0:
            past = [[bias * n for n in numbers] for numbers in truth[: last + 1]]
            f, landed = fs[last] / bias, kept
            if method == "vpa":
                past = vpa(catches[: last + 1], f, believed)
                landed = [reported[a] / seen[a] for a in AGES]
            estimates.append(ssb(past[-1]))
            recruits = sum(numbers[0] for numbers in past[:-1] or past) / max(last, 1)
            ahead = older(past[-1], f, believed, recruits)
            for earlier in tacs[last + 1 :]:
                f = f if math.isnan(earlier) else f_for(earlier, ahead, believed, landed)
                ahead = older(ahead, f, believed, recruits)
            if year >= managed_from:
                target = FPA * min(max((estimates[-1] - BLIM) / (BPA - BLIM), 0), 1)
                tac = landings(ahead, target, believed, landed)
        now = truth[-1]
        f = PLANNED_F if math.isnan(tac) else f_for(tac, now, NATURAL, reported)
        catches.append([now[a] * share_caught(f * SELECTED[a], NATURAL[a]) * seen[a] for a in AGES])
        truth.append(older(now, f, NATURAL, RECRUITS[(year + 1) % YEARS]))
        fs.append(f)
        tacs.append(tac)
    return [ssb(numbers) for numbers in truth[:-1]], estimates + [math.nan] * lag, tacs


@pytest.mark.parametrize(
    ("method", "lag", "managed_from", "hidden", "bias", "m_bias"),
    [
        ("perfect", 1, 0, 0, 1, 1),
        ("perfect", 3, 5, 0.2, 1, 1.2),
        ("shortcut", 2, 4, 0.1, 1.15, 1),
        ("vpa", 2, 0, 0.3, 1, 1),
        ("vpa", 3, 4, 0.1, 1, 0.7),
    ],
)
def test_stock_estimates_and_tacs_are_those_of_the_plain_loop(
    method, lag, managed_from, hidden, bias, m_bias
):
    cod = {
        "ages": {"first": 1, "last": 5},
        "weight": WEIGHT,
        "landings_weight": LANDED_WEIGHT,
        "maturity": MATURITY,
        "natural_mortality": NATURAL,
        "initial_numbers": START,
        "recruitment": {"mean": dict(enumerate(RECRUITS, 2010))},
        "fbar_ages": {"first": 3, "last": 4},
    }
    catch = {"catchability": PLANNED_F / 1000, "selectivity": SELECTED, "discards": DISCARDED}
    assessment = {"method": method, "beliefs": {"natural_mortality": {"bias": m_bias}}}
    regime = {
        "assessment": assessment | ({"bias": bias} if method == "shortcut" else {}),
        "lag": lag,
        "rules": [
            {"rule": "precautionary_ramp", "stock": "cod", "fpa": FPA, "blim": BLIM, "bpa": BPA}
        ],
        "override": {"fleets": {"boats": {"misreporting": {"share": hidden}}}},
    }
    scenario = small(
        years={"last": 2009 + YEARS, "managed_from": 2010 + managed_from},
        stocks={"cod": cod},
        fleets={"boats": {"vessels": 100, "riggings": {"net": {"catches": {"cod": catch}}}}},
        regimes={"it": regime},
    )
    data = mse.run(scenario, deterministic=True, progress=False).data
    found = [data[name].values.ravel() for name in ("ssb", "ssb_estimated", "tac")]
    assert_allclose(found, plain_run(method, lag, managed_from, hidden, bias, m_bias), rtol=1e-5)
