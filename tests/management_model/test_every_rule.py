"""Every built-in rule changes some result, and so does each of its settings.

The cases are in `rule_cases/*.yaml`, and run in `rule_cases/world.yaml`. Each has:

- `rule`: the rule, with settings under which it has an effect;
- `changes`: for some of its keys, another value that must give other results (null leaves it out);
- optionally `before` and `after`, lists of other rules, `world`, merged into the fishery, and an
  `assessment`.

The keys that many rules share are changed as `SHARED` says, in a rule's first case, unless one of
its cases changes them itself.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import mse
from management_model.rules.base import AllOrNothingRule, Rule
from mse.files.documents import read_yaml
from mse.scenario.merging import merge
from tests.support import outcome

FOLDER = Path(__file__).parent / "rule_cases"
WORLD = read_yaml(FOLDER / "world.yaml").content
CASES = [
    case
    for path in sorted(FOLDER.glob("*.yaml"))
    if path.stem != "world"
    for case in read_yaml(path).content
]
SHARED = {
    "during": {"first": 2014},
    "when": {"series": {"steps": {2010: 0, 2014: 1}}, "above": 0.5},
    "phase_in": 6,
    "fleets": "trawlers",
    "countries": "DK",
    "gears": "trawl",
    "sizes": "large",
    "characteristics": {"engine_power": {"at_least": 221}},
    "exempt": {"fleets": "netters"},
    "riggings": "fine",
    "mesh": {"below": 110},
    "areas": "north",
}
SAYS_ONLY_THAT_A_RULE_RAN = {"triggered", "fbar_advised", "rule_on_slope", "tac_change_limited"}
BUILT_IN = sorted(
    name for name, rule in Rule.members.items() if rule.__module__.startswith("management_model.")
)
ABRUPT = [name for name in BUILT_IN if issubclass(Rule.members[name], AllOrNothingRule)]


def keys_of(name):
    keys = {field.alias or key for key, field in Rule.members[name].model_fields.items()}
    return keys - {"phase_in"} if name in ABRUPT else keys


@cache
def cases_of(name):
    cases = [{"changes": {}, **case} for case in CASES if case["rule"]["rule"] == name]
    changed = {key for case in cases for key in case["changes"]}
    for case in cases[:1]:
        shared = {key: SHARED[key] for key in keys_of(name) - changed if key in SHARED}
        case["changes"] = case["changes"] | shared
    return cases


def differ(first, second):
    names = (first.keys() & second.keys()) - SAYS_ONLY_THAT_A_RULE_RAN
    return any(not np.allclose(first[n], second[n], rtol=1e-6, equal_nan=True) for n in names)


def idle_keys(case):
    """The keys whose change leaves every result as it was, and "rule" if removing it does."""
    rule, before, after = case["rule"], case.get("before", []), case.get("after", [])
    variants = {key: {**rule, key: value} for key, value in case["changes"].items()}
    variants = {k: {n: v for n, v in r.items() if v is not None} for k, r in variants.items()}
    variants |= {"as given": rule, "rule": {**rule, "when": {"series": 0, "above": 1}}}
    regimes = {
        key: {"assessment": case.get("assessment", "perfect"), "rules": [*before, variant, *after]}
        for key, variant in variants.items()
    }
    scenario = mse.load(merge(WORLD, case.get("world", {})) | {"regimes": regimes})
    results = {key: outcome(scenario, key, case.get("replicates")) for key in regimes}
    given = results.pop("as given")
    return {key for key, changed in results.items() if not differ(given, changed)}


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_setting_of_a_rule_changes_some_result(name):
    cases = cases_of(name)
    assert cases, f"{name} has no case in {FOLDER.name}"
    assert not keys_of(name) - {key for case in cases for key in case["changes"]}, "never changed"
    for case in cases:
        assert not idle_keys(case), f"no effect in {case['rule']}"


@pytest.mark.parametrize("name", ABRUPT)
@pytest.mark.parametrize("packaged", [False, True])
def test_a_rule_with_no_half_measure_refuses_to_be_phased_in(name, packaged):
    case = cases_of(name)[0]
    rule = {"rule": "package", "rules": [case["rule"]]} if packaged else case["rule"]
    rules = [*case.get("before", []), {**rule, "phase_in": 2}]
    with pytest.raises(mse.ScenarioError, match=f"phase_in cannot act on `{name}`"):
        mse.load(WORLD | {"regimes": {"managed": {"rules": rules}}})


def test_every_case_is_for_a_rule_that_exists():
    assert {case["rule"]["rule"] for case in CASES} <= set(BUILT_IN)


def test_a_setting_without_an_effect_is_found():
    slack = {"rule": "tac_bounds", "stock": "cod", "at_least": 1}
    before = [{"rule": "fixed_tac", "stock": "cod", "tonnes": 2000}]
    case = {"rule": slack, "before": before, "changes": {"at_least": 2, "at_most": 1000}}
    assert idle_keys(case) == {"rule", "at_least"}
