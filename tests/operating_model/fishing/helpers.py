"""Variants of the small scenario, and the catch equation to check them against."""

import numpy as np

import mse
from mse.scenario.merging import merge
from tests.support import SMALL, outcome

COD = "fleets.boats.riggings.net.catches.cod"
NUMBERS = np.array([1000, 500, 250])
WEIGHT = np.array([1, 2, 4])

WITH_LENGTHS = {
    "stocks": {"cod": {"length_weight": {"a": 1e-3, "b": 2}, "weight": [0.4, 0.9, 1.6]}}
}
"""The three ages are 20, 30 and 40 cm long."""
TWO_AREAS = {
    "areas": ["north", "south"],
    "stocks": {
        "cod": {
            "initial_numbers": {"north": [750, 375, 187.5], "south": [250, 125, 62.5]},
            "recruitment": {"areas": {"north": 0.75, "south": 0.25}},
        }
    },
}
"""Three quarters of the fish are in the north."""
WITH_PLAICE = {"stocks": {"plaice": SMALL["stocks"]["cod"]}}


def baranov(fishing, natural=0.2, other=0):
    """The share of the fish that is caught."""
    total = np.asarray(fishing) + natural + other
    return fishing / total * (1 - np.exp(-total))


def imposed(**catches):
    """A fleet with no vessels and no effort."""
    return {"riggings": {"net": {"catches": catches}}}


def boats(rigging=None, fleet=None, **cod):
    """The small scenario's fleet, with changes to it, its rigging and its catch of cod."""
    changes = {"riggings": {"net": {"catches": {"cod": cod}, **(rigging or {})}}, **(fleet or {})}
    return merge(SMALL["fleets"]["boats"], changes)


def load(fleets, *variants, rules=(), **parts):
    """The small scenario with other fleets. One fleet alone is called `boats`."""
    content = {**SMALL, "detail": ["age", "area", "period"]}
    for variant in (*variants, parts):
        content = merge(content, variant)
    content["fleets"] = {"boats": fleets} if "riggings" in fleets else fleets
    return mse.load({**content, "regimes": {"only": {"rules": list(rules)}}})


def run(fleets, *variants, **parts):
    """Each variable of a deterministic run, as (year, ...)."""
    results = outcome(load(fleets, *variants, **parts))
    return {name: values[0] for name, values in results.items()}


def refused(fleets, *variants, **parts):
    try:
        load(fleets, *variants, **parts)
    except mse.ScenarioError as error:
        return str(error)
    raise AssertionError("The scenario was accepted.")
