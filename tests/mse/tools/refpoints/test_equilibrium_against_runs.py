"""Each equilibrium point of a random small stock is where the operating model settles."""

import os

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from mse.tools.refpoints.base_year import BaseYear
from mse.tools.refpoints.caveats import caveats
from tests.support import outcome

CASES = int(os.environ.get("EQUILIBRIUM_CASES", 16))
YEARS = 160


def random_fishery(rng):
    """A scenario, as a function of a factor on all effort and of the years to run."""

    def maybe(chance=0.5):
        return rng.random() < chance

    def pick(*options):
        return options[rng.integers(len(options))]

    def between(low, high, count=None):
        return np.asarray(rng.uniform(low, high, count)).tolist()

    def shares(count):
        weights = rng.uniform(0.2, 1, count) * (rng.random(count) < 0.6)
        weights[rng.integers(count)] = 1
        return (weights / weights.sum()).tolist()

    def by_area(values):
        return dict(zip(areas, values, strict=True))

    periods, areas = pick(1, 1, 2, 3, 4), ["a", "b", "c"][: pick(1, 1, 2, 3)]

    def recruitment():
        model = pick(
            {"model": "constant", "mean": 1000},
            {"model": "beverton_holt", "a": between(2, 20), "b": 2e-3},
            {"model": "hockey_stick", "breakpoint": between(20, 200), "plateau": 1000},
            {"model": "ricker", "a": between(2, 6), "b": 5e-4},
            {"model": "deriso_schnute", "a": between(2, 10), "b": -1e-3, "c": -between(0.8, 1.5)},
        )
        model |= {"areas": by_area(shares(len(areas))), "trend": between(0.8, 1.3)}
        return model | ({"periods": shares(periods)} if maybe(0.7) else {})

    def stock():
        first, count = pick(0, 1, 2), pick(1, 2, 3, 4, 6)
        own = {
            "ages": {"first": first, "last": first + count - 1},
            "initial_numbers": by_area(between(100, 900, (len(areas), count))),
            "natural_mortality": pick(
                between(0.25, 0.8, count), by_area(between(0.25, 0.8, (len(areas), count)))
            ),
            "maturity": sorted(between(0.2, 1, count)),
            "recruitment": (young := recruitment()),
        }
        if maybe(0.6):
            own["growth"] = {"linf": 90, "k": between(0.15, 0.5), "t0": -1}
            own["length_weight"] = {
                "a": {"period": dict(enumerate(between(1e-5, 2e-5, periods), 1))}
            }
            own["growth"] |= {"plus_group": "mean_age"} if count > 1 and maybe(0.6) else {}
            own |= {"maturity": {"l50": 30, "l75": 42}} if maybe() else {}
        else:
            own["weight"] = sorted(between(0.5, 4, count))
        for key in ("landings_weight", "discards_weight", "f_before_spawning", "m_before_spawning"):
            own |= {key: between(0.1, 1, count)} if maybe(0.3) else {}
        if maybe(0.4):
            success = by_area(between(0.3, 1, len(areas)))
            own["spawning"] = {"periods": shares(periods), "success": success}
        if maybe(0.4):
            young["inflow"] = inflow = {"every": between(2, 6), "factor": between(1, 3)}
            inflow["autocorrelation"] = between(-0.5, 0.5)
            inflow |= {"multiplies": "ssb"} if young["model"] != "constant" and maybe() else {}
            inflow |= {"areas": by_area(shares(len(areas)))} if maybe() else {}
            if "spawning" in own and maybe(0.7):
                inflow["success"] = by_area(between(0.3, 1, len(areas)))
        if maybe(0.4):
            young["lag"] = pick(1, 3) if "spawning" in own else pick(0, 0, 3)
            if "spawning" in own and periods > 1 and maybe():
                young |= {"lag": 0, "periods": [0, *shares(periods - 1)]}
                own["spawning"]["periods"] = [1] + [0] * (periods - 1)
        own["migration"] = [
            {"from": origin, "to": to, "fraction": between(0, 0.5, count)}
            | ({"periods": int(rng.integers(periods)) + 1} if maybe() else {})
            for origin in areas
            for to in areas
            if origin != to and maybe()
        ]
        return own

    def catch(own):
        ages = range(own["ages"]["first"], own["ages"]["last"] + 1)

        def at_age(low, high):
            return {"age": dict(zip(ages, between(low, high, len(ages)), strict=True))}

        selectivity, discards = (
            [at_age(0.1, 1)],
            [0, at_age(0, 0.8), {"model": "waste", "share": 0.1}],
        )
        if "growth" in own:
            selectivity.append({"shape": "logistic", "l50": between(20, 60), "range": 20})
            selectivity.append({"shape": "normal", "peak": between(30, 60), "sd": 20})
            discards.append({"l50": between(20, 50), "l25": 60})
        settings = {"selectivity": pick(*selectivity), "discards": pick(*discards)}
        settings["catchability"] = by_area(between(1e-4, 5e-4, len(areas)))
        return settings | ({"discard_survival": between(0, 0.8)} if maybe(0.4) else {})

    stocks = {name: stock() for name in ["other", "cod"][pick(0, 1, 1) :]}
    fleets = {
        name: {
            "vessels": 1000,
            "effort": {"periods": shares(periods), "areas": by_area(between(0.2, 1, len(areas)))},
            "riggings": {"net": {"catches": {key: catch(own) for key, own in stocks.items()}}},
        }
        for name in ["boats", "more"][: pick(1, 2)]
    }
    for fleet in fleets.values():
        where = fleet["effort"]["areas"]
        fleet["effort"]["areas"] = {area: where[area] / sum(where.values()) for area in areas}
    season = fleets["boats"]["effort"]["periods"]
    season[:] = [share / 2 for share in season]
    season[-1] += 0.5  # So that the latest recruits are fished too.
    content = {"periods": periods, "areas": areas, "stocks": stocks, "fleets": fleets}

    def scenario(factor, years):
        days = {f"fleets.{name}.effort.days": 600 * factor for name in fleets}
        return mse.load(content | {"years": {"first": 2000, "last": 1999 + years}}, days)

    return scenario


def settled(scenario):
    """Cod's last SSB, landings and F, and the most that they moved in the last twenty years."""
    found = outcome(scenario)
    series = [found["ssb"][0, :, -1], found["landings"][0, :, -1].sum(1), found["fbar"][0, :, -1]]
    return [values[-1] for values in series], [np.ptp(values[-20:]) for values in series]


@pytest.mark.parametrize("seed", range(CASES))
def test_a_long_run_settles_at_the_equilibrium(seed):
    rng = np.random.default_rng(seed)
    scenario = random_fishery(rng)
    base_year = BaseYear.take(scenario(1, 3), "cod", 2000 + int(rng.integers(3)))
    states, factor = base_year.steady_states(), float(rng.choice([0, 0.4, 1, 2.5]))
    assert not any(
        "held" in note or "answers" in note for note in caveats(base_year, states, [], False)
    )
    level = factor * base_year.fbar
    expected = states.at(level)
    for years in (YEARS, 6 * YEARS):
        (ssb, landings, fbar), moved = settled(scenario(factor, years))
        if moved[0] < 1e-7 * ssb or ssb < 1e-4:
            break
    else:
        if states.may_cycle(level):
            pytest.skip("The stock cycles, as the command says that it may.")
        assert abs(expected.surplus) < 0.1, "Only a stock near Fcrash is so slow to settle."
        pytest.skip("The stock is too near Fcrash to settle.")
    assert_allclose([ssb, landings], [expected.ssb, expected.landings], rtol=1e-5, atol=1e-3)
    if expected.recruits > 0:
        assert_allclose(fbar, expected.per_recruit.fbar, rtol=1e-5, atol=1e-12)
