"""Named parts stand for what they hold, across files."""

import json

import pytest

import mse
from mse.scenario.sweep import Sweep
from tests.support import outcome, refusal, small

TAC = {"rule": "fixed_tac", "stock": "cod", "tonnes": 100}
SHUT = {"rule": "closure", "from": "1 May", "to": "31 May"}


def test_a_part_is_the_same_as_writing_it_out():
    parts = {"tac": [TAC], "usual": {"assessment": "perfect", "lag": 1, "rules": [{"use": "tac"}]}}
    regimes = {"a": {"use": "usual"}, "b": {"use": "usual", "rules": [{"use": "tac"}, SHUT]}}
    assert small(parts=parts, regimes=regimes).document.content["regimes"] == {
        "a": {"assessment": "perfect", "lag": 1, "rules": [[TAC]]},
        "b": {"assessment": "perfect", "lag": 1, "rules": [[TAC], SHUT]},
    }


def test_a_change_to_one_use_leaves_the_others():
    regimes = {name: {"rules": [{"use": "tac"}]} for name in "ab"}
    regimes["c"] = {"rules": [{"use": "tac", "tonnes": 30}]}
    scenario = small({"regimes.b.rules.0.tonnes": 50}, parts={"tac": TAC}, regimes=regimes)
    assert [outcome(scenario, name)["tac"][0, -1, 0] for name in "abc"] == [100, 50, 30]


def test_redefining_a_part_changes_the_regimes_of_the_file_that_is_extended():
    start = [TAC | {"stock": "sprat"}]
    regimes = mse.load({"extends": "baltic-mpa", "parts": {"first_tacs": start}}).document.content
    assert all("'tonnes': 100}" in str(regime) for regime in regimes["regimes"].values())


def test_a_fault_is_reported_where_it_was_written(tmp_path):
    (tmp_path / "base.yaml").write_text(
        "extends: quota\nparts:\n  tac:\n    rule: fixed_tac\n    stock: cod\n    tonnes: -1\n"
    )
    (tmp_path / "own.yaml").write_text(
        "extends: base.yaml\nregimes:\n  a:\n    rules:\n      - use: tac\n        stock: ling\n"
    )
    with pytest.raises(mse.ScenarioError) as caught:
        mse.load(tmp_path / "own.yaml")
    places = {(problem.file[-8:], problem.line) for problem in caught.value.problems}
    assert places == {("ase.yaml", 6), ("own.yaml", 6)}


@pytest.mark.parametrize(
    ("parts", "rule", "words"),
    [
        ({"tacs": [TAC]}, {"use": "tac"}, 'Did you mean "tacs"?'),
        ({}, {"use": ["tac"]}, "there is no part"),
        ({"a": [{"use": "b"}], "b": [{"use": "a"}]}, {"use": "a"}, "circle: a > b > a"),
        ({"tacs": [TAC]}, {"use": "tacs", "tonnes": 5}, "takes no other keys"),
        ([TAC], TAC, "must give each part a name"),
        (
            {f"p{n}": [{"use": f"p{n + 1}"}] * 9 for n in range(9)} | {"p9": [TAC] * 50},
            {"use": "p0"},
            "too often",
        ),
    ],
)
def test_a_faulty_use_is_refused(parts, rule, words):
    assert words in refusal(parts=parts, regimes={"a": {"rules": [rule]}})


SHORTCUT = {"method": "shortcut", "sigma": 0.1}


def extending(folder, *files):
    """The regimes of the last of some files, each of which extends the one before."""
    parent = "quota"
    for place, content in enumerate(files):
        (folder / f"{place}.yaml").write_text(json.dumps({"extends": parent, **content}))
        parent = f"{place}.yaml"
    return mse.load(folder / parent).document.content["regimes"]


@pytest.mark.parametrize(
    ("inherited", "own", "expected"),
    [
        ({"assessment": {"method": "xsa", "min_se": 0.4}}, {"assessment": {"use": "a"}}, {}),
        ({"assessment": {"method": "shortcut", "sigma": 0.5}}, {"assessment": {"use": "a"}}, {}),
        (
            {"assessment": {"method": "xsa"}},
            {"assessment": {"use": "as"}},
            {"assessment": [SHORTCUT]},
        ),
        (
            {"assessment": "perfect", "rules": [SHUT], "lag": 3},
            {"use": "usual"},
            {"rules": [TAC], "lag": 3},
        ),
        ({"rules": [SHUT], "lag": 3}, {"use": "usual", "lag": None}, {"rules": [TAC]}),
        (
            {"assessment": {"use": "a"}},
            {"assessment": {"method": "perfect"}},
            {"assessment": {"method": "perfect"}},
        ),
        (
            {"assessment": {"use": "a"}},
            {"assessment": SHORTCUT | {"sigma": 1}},
            {"assessment": SHORTCUT | {"sigma": 1}},
        ),
    ],
)
def test_a_use_over_what_is_inherited_is_the_part_written_out(tmp_path, inherited, own, expected):
    parts = {"a": SHORTCUT, "as": [SHORTCUT], "usual": {"assessment": SHORTCUT, "rules": [TAC]}}
    base = {"parts": parts, "regimes": {"r": {"rules": [TAC]} | inherited}}
    regimes = extending(tmp_path, base, {"regimes": {"r": own}})
    assert regimes["r"] == {"assessment": SHORTCUT, "rules": [TAC]} | expected


def test_a_part_that_is_laid_over_a_regime_can_be_redefined_later(tmp_path):
    first = {"parts": {"a": SHORTCUT}, "regimes": {"msy": {"assessment": {"use": "a"}}}}
    second = {"parts": {"a": {"use": "b"}, "b": SHORTCUT | {"sigma": 0.3}}}
    assert extending(tmp_path, first, second)["msy"]["assessment"]["sigma"] == 0.3


def test_changes_and_sweeps_may_use_parts_and_change_them():
    parts = {"low": TAC, "high": TAC | {"tonnes": 200}}
    both = {"parts": parts, "regimes": {"a": {"rules": [{"use": "low"}]}}}
    axis = {"set": "regimes.a.rules.0", "values": {name: {"use": name} for name in parts}}
    scenarios = [
        small({"regimes.a.rules.0": {"use": "high"}}, **both),
        small({"regimes.a.rules.0.use": "high"}, **both),
        small({"parts.low.tonnes": 200}, **both),
        small(**both).with_settings({"regimes.a.rules": [{"use": "high"}]}),
        Sweep(small(sweep={"tac": axis}, **both)).scenario_at(1),
    ]
    assert [outcome(scenario)["tac"][0, -1, 0] for scenario in scenarios] == [200] * 5


FIXED = {"rule": "fixed_tac", "stock": "cod", "tonnes": 100}
CAPPED = {"rule": "tac_bounds", "stock": "cod", "at_most": 900}
SHARING = {
    "parts": {"plan": [FIXED, CAPPED], "fixed": FIXED},
    "regimes": {
        "whole": {"rules": {"use": "plan"}},
        "inside": {"rules": [{"use": "plan"}]},
        "single": {"rules": [{"use": "fixed"}]},
        "own": {"rules": [{"use": "fixed", "tonnes": 50}]},
    },
}


@pytest.mark.parametrize(
    ("path", "tacs"),
    [
        ("regimes.inside.rules.fixed_tac.tonnes", [100, 7, 100, 50]),
        ("parts.plan.fixed_tac.tonnes", [7, 7, 100, 50]),
        ("parts.fixed.fixed_tac.tonnes", [100, 100, 7, 50]),
    ],
)
def test_a_rule_inside_a_part_is_reached_by_its_name(path, tacs):
    short = SHARING | {"years": {"last": 2010}}
    swept = small(sweep={"tonnes": {"set": path, "values": [7]}}, **short)
    for scenario in (small({path: 7}, **short), swept):
        assert mse.run(scenario, deterministic=True).data.tac.values.ravel().tolist() == tacs


def test_a_path_into_a_part_is_refused_where_it_could_go_astray():
    sweep = {"cap": {"set": "parts.plan.tac_bounds.at_most", "values": [7]}}
    with pytest.raises(mse.ScenarioError, match="changed after it used the part"):
        small({"regimes.whole.rules.1": FIXED}, sweep=sweep, **SHARING)
    twice = {"a": {"rules": [[FIXED], [FIXED]]}}
    with pytest.raises(mse.UserError, match=r"by its place: 0\.0 or 1\.0"):
        small({"regimes.a.rules.fixed_tac.tonnes": 7}, regimes=twice)
