"""A change to a scenario is obeyed or refused, or else the user is told that it does nothing."""

import numpy as np
import pytest

import mse
from tests.mse.commands import mse_command, write_scenario
from tests.support import outcome, refusal, small

TAC = {"rules": [{"rule": "fixed_tac", "stock": "cod", "tonnes": 100}]}
M = "stocks.cod.natural_mortality"
OVERRIDDEN = {"a": {"override": {"stocks": {"cod": {"natural_mortality": 0.3}}}}}
SWEPT = {"m": {"set": M, "values": [0.1, 0.2]}}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tune quota --vary a --vary b --between 0 1 --maximise ssb", "for each --vary"),
        ("tune quota --vary a --between 0 1 --between 0 2 --maximise ssb", "for each --vary"),
        ("tune quota --vary a --between 0 1 --maximise x --maximize y", "--maximise is given"),
    ],
)
def test_an_option_with_two_values_is_refused(words, message):
    status, _, errors = mse_command(*words.split())
    assert (status, message in errors) == (2, True)


@pytest.mark.filterwarnings("default")
def test_of_any_other_option_the_last_value_counts_with_a_warning(tmp_path):
    scenario, out = write_scenario(tmp_path / "cod.yaml"), tmp_path / "out"
    options = ["--replicates", "2", "--no-report", "--seed", "1", "--seed=2"]
    status, _, errors = mse_command("run", str(scenario), "--out", str(out), *options)
    assert (status, "--seed is given as 1 and as 2. Only the last" in errors) == (0, True)
    assert mse.open_results(out).seed == 2


def test_a_setting_that_an_option_outranks_is_warned_of(tmp_path):
    words = [
        "--set",
        "seed=3",
        "--seed",
        4,
        "--replicates",
        1,
        "--no-report",
        "--out",
        tmp_path / "a",
    ]
    errors = mse_command("run", write_scenario(tmp_path / "a.yaml"), *words).errors
    assert "--set seed has no effect, since the other options make it 4." in errors


def test_an_option_may_be_repeated_alike():
    assert "no bundled scenario" in mse_command("new", "x", "--from", "y", "--from", "y").errors


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ({"years": {"last": 2012}}, "cannot change the years"),
        ({"years": {"first": 2011}}, "cannot change the years"),
        *(({key: None}, "belongs to the whole run") for key in ("seed", "spans", "regimes")),
    ],
)
def test_an_override_of_the_whole_run_is_refused(override, message):
    assert message in refusal(regimes={"a": {"override": override}})


def test_an_override_of_the_first_managed_year_is_obeyed():
    regimes = {"a": TAC | {"override": {"years": {"managed_from": 2013}}}}
    with pytest.warns(UserWarning, match="spans of years still start from 2010"):
        scenario = small(regimes=regimes)
    np.testing.assert_array_equal(outcome(scenario)["tac"][0, :, 0], [np.nan] * 3 + [100] * 3)


@pytest.mark.parametrize(
    ("changes", "parts", "message"),
    [
        ({M: 0.5}, {"sweep": SWEPT}, "the sweep over m replaces it"),
        ({"regimes.fixd.lag": 1}, {"regimes": {"fixed": TAC}}, 'Did you mean "fixed"'),
        ({M: 0.5}, {"regimes": OVERRIDDEN}, "every regime overrides it"),
        ({}, {"regimes": OVERRIDDEN, "sweep": SWEPT}, "every regime overrides what it sets"),
        ({f"{M}.value": 1, M: 0.5}, {}, f"since {M} then replaces it"),
        ({"parts.spare.lag": 3}, {"parts": {"spare": {"lag": 1}}}, "changes no regime"),
        (
            {},
            {"sweep": {"p": {"set": "stocks.cod.prise", "values": {"a": None, "b": None}}}},
            "same settings",
        ),
    ],
)
def test_a_change_that_comes_to_nothing_is_warned_of(changes, parts, message):
    with pytest.warns(UserWarning, match=message):
        small(changes, **parts)


@pytest.mark.filterwarnings("error")
def test_a_change_that_some_regime_meets_is_not():
    small({M: 0.5, "stocks.cod.price": 3}, regimes=OVERRIDDEN | {"b": {}})
    small({M: {"value": 0.5}, f"{M}.times": 2, "regimes.a.lag": 3}, regimes={"a": TAC})
    small({"stocks.cod.price": 3}, regimes=OVERRIDDEN)


def test_with_settings_finds_tables_and_checks_the_sweep_as_load_does(tmp_path, monkeypatch):
    (tmp_path / "w.csv").write_text("age,kg\n1,5\n2,6\n3,7")
    monkeypatch.chdir(tmp_path)
    changed = small().with_settings({"stocks.cod.weight": "W.csv"})
    assert list(changed.tables) == [(str(tmp_path / "w.csv"), None)]
    with pytest.raises(mse.ScenarioError, match="in the sweep at m = -1"):
        small(sweep=SWEPT).with_settings({"sweep.m.values": [0.1, -1]})
