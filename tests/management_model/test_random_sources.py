"""A rule's random numbers do not depend on the other rules, and are common to all regimes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from operating_model.interface.numerics.draws import Draws
from tests.support import outcome, small

UNIFORM = {"distribution": "uniform", "low": 0, "high": 1, "draw": "yearly"}
WHEN = {"series": UNIFORM, "above": 0.5}
CLOSURE = {"rule": "closure", "share": 0.9, "effort": "lost", "when": WHEN}
SLIGHT = {"rule": "closure", "from": "1 May", "to": "1 May", "share": 1e-4}


def scenario(**regimes):
    return small(regimes={name: {"rules": rules} for name, rules in regimes.items()})


def closed_years(loaded, regime):
    return outcome(loaded, regime, replicates=8)["fbar"][:, :, 0] < 0.25


def drawn(source):
    return Draws(1, range(8)).uniform(source, range(2010, 2016)) > 0.5


@pytest.mark.parametrize(
    "rules",
    [
        [CLOSURE],
        [SLIGHT, CLOSURE],
        [SLIGHT | {"share": UNIFORM}, CLOSURE],
        [SLIGHT | {"when": {"series": 1, "above": 0}}, CLOSURE, SLIGHT],
    ],
)
def test_a_rule_keeps_the_source_that_it_has_alone(rules):
    assert_array_equal(closed_years(scenario(a=rules), "a"), drawn("rules.closure:1.when.series"))


@pytest.mark.parametrize("alone_first", [True, False])
@pytest.mark.parametrize(
    "rules",
    [
        [SLIGHT | {"when": WHEN}, CLOSURE],
        [SLIGHT | {"when": WHEN}, CLOSURE | {"share": 0.8}],
        [[SLIGHT], [SLIGHT | {"when": WHEN}, CLOSURE]],
    ],
    ids=["after another", "a variant", "in a package"],
)
def test_the_same_rule_meets_the_same_draws_in_every_regime(rules, alone_first):
    regimes = [("alone", [CLOSURE]), ("among", rules)]
    loaded = scenario(**dict(regimes if alone_first else regimes[::-1]))
    for regime in ("alone", "among"):
        assert_array_equal(closed_years(loaded, regime), drawn("rules.closure:1.when.series"))


def test_two_rules_that_meet_are_independent_and_keep_their_draws_in_either_order():
    first, second = ({"rule": "effort_cut", "cut": cut, "when": WHEN} for cut in (0.5, 0.2))
    loaded = scenario(a=[first], b=[second], ab=[first, second], ba=[second, first])
    left = {name: outcome(loaded, name, replicates=8)["fbar"] / 0.5 for name in loaded.regimes}
    assert_allclose(left["ab"], left["a"] * left["b"])
    assert_allclose(left["ba"], left["ab"])
    assert set(np.round(left["ab"], 6).flat) == {1, 0.8, 0.5, 0.4}
