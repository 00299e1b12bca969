"""Short ways to build and run the scenarios that tests need."""

from pathlib import Path

import pytest

import mse
from mse.scenario.merging import merge
from mse.simulation import simulate
from operating_model.interface.numerics.draws import Draws

ROOT = Path(__file__).parent.parent
SIMULATED = ROOT / "tests" / "data" / "simulated"
PUBLIC_DATA = ROOT.parent / "shared" / "data"
needs_public_data = pytest.mark.skipif(
    not PUBLIC_DATA.is_dir(), reason="the ICES working groups' files are not part of the project"
)

SMALL = {
    "years": {"first": 2010, "last": 2015},
    "stocks": {
        "cod": {
            "ages": {"first": 1, "last": 3},
            "weight": [1, 2, 4],
            "maturity": [0, 1, 1],
            "natural_mortality": 0.2,
            "initial_numbers": [1000, 500, 250],
            "recruitment": {"model": "constant", "mean": 1000},
            "reference_points": {"blim": 500, "bpa": 800, "fpa": 0.4, "fmsy": 0.3, "btrigger": 800},
            "price": 2,
        }
    },
    "fleets": {
        "boats": {
            "vessels": 10,
            "max_days": 200,
            "effort": {"days": 1000},
            "riggings": {"net": {"catches": {"cod": {"catchability": 5e-4}}}},
        }
    },
}
"""Small enough to work out by hand: F is 0.5 at every age."""


def small(changes=None, **parts):
    """The small scenario, with `parts` merged in and then dotted `changes` set."""
    return mse.load(merge(SMALL, parts), changes)


def outcome(scenario, regime=None, replicates=None, seed=1):
    """One regime's variables by name, as (replicate, year, ...) arrays.

    Without `replicates` the run is deterministic. They may be a count or a list of their numbers.
    """
    numbers = range(replicates) if isinstance(replicates, int) else replicates
    draws = Draws.central() if replicates is None else Draws(seed, numbers)
    results = simulate(scenario, regime or next(iter(scenario.regimes)), draws)
    return {variable.name: values for variable, values in results.items()}


def refusal(changes=None, **parts):
    """The message with which a variant of the small scenario is refused."""
    with pytest.raises(mse.ScenarioError) as caught:
        small(changes, **parts)
    return str(caught.value)
