"""Tries every law on a seed's scenario, and cuts a scenario that breaks one down to its cause."""

import copy
import traceback
from dataclasses import dataclass, field

import mse
from tests.laws import invariants, limits, quotas
from tests.laws.runs import Run
from tests.laws.scenarios import components_in, draw_scenario


def runs_without_error(run):
    return True


LAWS = [runs_without_error, *limits.LAWS, *quotas.LAWS, *invariants.LAWS]


@dataclass
class Case:
    """What one seed showed."""

    seed: int
    written: dict
    components: set = field(default_factory=set)
    tested: set = field(default_factory=set)
    """The laws that it put to the test."""
    broken: dict = field(default_factory=dict)
    """The error from each law that it broke."""


def try_seed(seed):
    case = Case(seed, draw_scenario(seed).written)
    try:
        run = Run(case.written)
    except Exception as error:
        case.broken[runs_without_error] = error
        return case
    case.components = components_in([run.scenario.settings, run.scenario.regimes])
    for law in LAWS:
        try:
            if law(run):
                case.tested.add(law)
        except Exception as error:
            case.broken[law] = error
    return case


_WHOLE = {"years", "ages", "growth", "length_weight", "maturity", "initial_numbers", "recruitment"}
_WHOLE |= {"reference_points", "migration", "surveys", "selectivity", "effort", "vessel_ages"}
"""Keys whose contents are kept or removed together, which makes shrinking much quicker."""


def _places(part, keys=()):
    """The keys that lead to everything in some settings, the outermost first."""
    items = part.items() if isinstance(part, dict) else enumerate(part)
    items = [((*keys, key), item) for key, item in items]
    yield from (place for place, _ in reversed(items))
    for place, item in items:
        nested = isinstance(item, list) and all(isinstance(inner, dict) for inner in item)
        if (nested or isinstance(item, dict)) and place[-1] not in _WHOLE:
            yield from _places(item, place)


def shrunk(written, law, error):
    """A scenario without each setting that it can lose and still break a law, and the error."""
    tried = {("seed",), ("replicates",), ("detail",)}
    while place := next((place for place in _places(written) if place not in tried), None):
        part = trial = copy.deepcopy(written)
        for key in place[:-1]:
            part = part[key]
        del part[place[-1]]
        tried.add(place)
        try:
            law(Run(trial))
        except mse.ScenarioError:
            continue
        except Exception as other:
            if type(other) is type(error):
                written, error = trial, other
    return written, error


def describe(seed, law, written, error):
    """A failure as a scenario file, with what went wrong in its comments."""
    cause = (
        str(error) if type(error) is AssertionError else "".join(traceback.format_exception(error))
    )
    lines = [f"Seed {seed} breaks {law.__name__}.", *cause.splitlines()]
    return "".join(f"# {line}\n" for line in lines) + invariants.as_yaml(written)
