"""Fisheries whose accounts can be worked out by hand."""

import numpy as np

from mse.scenario.merging import merge
from tests.support import SMALL, outcome, refusal, small

CAUGHT = 0.5 / 0.7 * (1 - np.exp(-0.7))
"""The share of the small scenario's fish that is caught in a year."""
TONNES = 3000 * CAUGHT
SALES = 2 * TONNES * 1000


def fleet(**settings):
    """The small scenario's fleet of 10 vessels and 1000 days, with some settings changed."""
    return merge(SMALL["fleets"]["boats"], settings)


def earning(cash_flow, **settings):
    """A fleet that catches nothing, and whose vessels each have a cash flow, or one by year."""
    by_year = cash_flow if isinstance(cash_flow, dict) else {2010: cash_flow}
    return fleet(
        riggings={"net": {"catches": {"cod": {"catchability": 0}}}},
        other_revenue={"per_vessel": {year: 1e6 + amount for year, amount in by_year.items()}},
        costs={"per_vessel": 1e6},
        **settings,
    )


def _parts(boats, rules, parts):
    fleets = {"boats": boats or {}, **parts.pop("others", {})}
    return {"fleets": fleets, "regimes": {"only": {"rules": list(rules)}}, **parts}


def run(boats=None, *rules, **parts):
    """A deterministic run as (year, ...) arrays. With one fleet, its axis is dropped."""
    scenario = small(**_parts(boats, rules, parts))
    results = {name: values[0] for name, values in outcome(scenario).items()}
    if len(scenario.dimensions.fleets) > 1:
        return results
    return {name: v[..., 0] if v.shape[1:] == (1,) else v for name, v in results.items()}


def refused(boats=None, *rules, **parts):
    return refusal(**_parts(boats, rules, parts))
