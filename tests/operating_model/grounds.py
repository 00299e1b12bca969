"""A sea so full of fish that fishing leaves no mark, where catch rates can be set at will."""

import numpy as np

from tests.support import outcome, small

PLENTY = 1e12


def net(tonnes_per_day, **more):
    """A rigging that catches these tonnes of cod a day. They fetch 1000 a tonne."""
    rate = {"value": tonnes_per_day, "times": 1 / PLENTY}
    return {"catches": {"cod": {"catchability": rate}}, **more}


def stock(abundance, **more):
    """Fish of 1 kg, which stay in their area and never die. `abundance` is by area."""
    return {
        "ages": {"first": 1, "last": 3},
        "weight": 1,
        "maturity": 1,
        "natural_mortality": 0,
        "initial_numbers": {area: [0, 0, PLENTY * amount] for area, amount in abundance.items()},
        "recruitment": {"model": "constant", "mean": 1e-6, "areas": {next(iter(abundance)): 1}},
        "price": 1,
        **more,
    }


def sea(behaviour=(), *, rates=1, areas=None, rules=(), fleet=None, changes=None, **parts):
    """1000 days a year, of a possible 2000, in the areas `a` and `b` unless others are given."""
    areas = areas or {"a": 0.5, "b": 0.5}
    fleet = fleet or {}
    usual = {"behaviour": behaviour or [], "effort.areas": areas, "riggings.net": net(rates)}
    own = {key: value for key, value in usual.items() if key.split(".")[0] not in fleet} | fleet
    settings = {
        "areas": list(areas),
        "stocks.cod": stock(dict.fromkeys(areas, 1)),
        **{f"fleets.boats.{key}": value for key, value in own.items()},
        "regimes": {"only": {"rules": list(rules)}},
        "detail": ["period", "rigging"],
    }
    return small(settings | (changes or {}), **parts)


def days(scenario):
    """(year, area): the first fleet's days."""
    return outcome(scenario)["effort"][0, :, 0]


def monthly_days(scenario):
    """(period of the run, area): the first fleet's days."""
    effort = outcome(scenario)["effort_by_period"][0, :, :, 0]
    return effort.reshape(-1, effort.shape[-1])


def shares(*utilities):
    weights = np.exp(utilities)
    return weights / weights.sum()
