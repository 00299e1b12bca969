"""Damages scenarios at random. Run it to search for longer than the tests do:

python -m tests.mse.scenario.mutations FIRST_SEED LAST_SEED [SCENARIO...]
"""

import copy
import random
import sys
import traceback
import warnings
from contextlib import suppress

import mse
from mse.running.checks import warn_of_likely_mistakes
from mse.scenario.bundled import bundled
from tests.support import outcome

ODD_VALUES = [
    *(None, True, 0, 1, -1, 0.5, 2.5, 7, 2011, 1e-300, 1e15, 1e99, 10**30, float("nan")),
    *(float("inf"), "", "cod", "1,5", "31 February", "1 May", "x.csv", "blim", "\0", "3"),
    *([], [0], [[1]], [None], [1, "a"], {}, {"default": 1}, {1: 2}, {"value": None}),
    {2010: 0, 2011: 1},
    {"value": 1, "growth_per_year": -2, "since": 2010.5},
    {"distribution": "lognormal", "mean": 1, "sigma": 50, "draw": "yearly"},
    {"distribution": "normal", "mean": 0.1, "sd": 3},
    {"cycle": [0, 1]},
]


def written(name):
    """A bundled scenario's settings, cut to five years where it allows that."""
    for changes in ({"years.last": mse.load(name).dimensions.years[0] + 4}, None):
        with suppress(mse.ScenarioError):
            return mse.load(name, changes).document.content
    raise AssertionError(f"{name} does not load")


def slots(content):
    """Every (container, key) in some settings."""
    for key in content if isinstance(content, dict) else range(len(content)):
        yield content, key
        if isinstance(content[key], dict | list):
            yield from slots(content[key])


def mutated(content, seed):
    """A copy with one value replaced, scaled, removed, renamed or copied from elsewhere."""
    chance, content = random.Random(seed), copy.deepcopy(content)
    every = list(slots(content))
    weights = [1 if isinstance(parent, dict) else 0.2 for parent, _ in every]
    (parent, key), (other, other_key) = chance.choices(every, weights, k=2)
    kind = chance.randrange(8)
    if kind == 0:
        del parent[key]
    elif kind == 1 and isinstance(parent, dict):
        parent[chance.choice([other_key, 5, "value", "a.b/c"])] = parent.pop(key)
    elif kind == 2:
        parent[key] = copy.deepcopy(other[other_key])
    elif kind in (3, 4) and type(parent[key]) in (int, float):
        parent[key] *= chance.choice([0, 1e-9, 1e-3, 1000, 10**9])
    else:
        parent[key] = copy.deepcopy(chance.choice(ODD_VALUES))
    return content, (key, parent[key] if isinstance(parent, dict) and key in parent else "...")


def runs(content):
    """Whether a scenario ran under every regime. If not, it was refused with a message."""
    try:
        scenario = mse.load(content)
    except mse.ScenarioError:
        return False
    with warnings.catch_warnings(action="ignore"):
        warn_of_likely_mistakes(scenario)
        for regime in scenario.regimes:
            outcome(scenario, regime, replicates=2)
    return True


if __name__ == "__main__":
    first, last, *names = sys.argv[1:]
    for name in names or bundled():
        original, count = written(name), 0
        for seed in range(int(first), int(last)):
            content, change = mutated(original, seed)
            try:
                count += runs(content)
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1]
                print(
                    name, seed, change, repr(error), f"{where.filename}:{where.lineno}", flush=True
                )
        print(f"{name}: {count} ran", flush=True)
