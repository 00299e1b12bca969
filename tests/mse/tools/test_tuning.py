"""Tuning finds the best value within the limits, confirms it, and says when there is none."""

import itertools
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mse
from mse.tools.tuning.problem import values_between
from mse.tools.tuning.search import search
from mse.tools.tuning.trials import Trials
from tests.mse.commands import mse_command, write_scenario
from tests.support import outcome as simulated

MSY = {"assessment": "perfect", "lag": 1}
TAC = "regimes.quota.rules.0.tonnes"


def searched(shape, rank):
    tried = set()

    def ranks(cells):
        tried.update(cells)
        return [rank(*cell) for cell in cells]

    return search(shape, ranks), len(tried)


@given(st.integers(2, 500), st.data())
def test_the_search_agrees_with_trying_every_value(length, data):
    peak, edge = (data.draw(st.integers(0, length - 1)) for _ in range(2))
    best, runs = searched([length], lambda place: (max(place - edge, 0), abs(place - peak)))
    assert best == (min(peak, edge),)
    assert runs <= 30


@given(
    st.lists(st.integers(12, 25), min_size=2, max_size=3),
    st.lists(st.floats(0.1, 0.9), min_size=3, max_size=3),
    st.floats(-1, 1),
    st.floats(0.2, 0.9),
)
def test_the_edge_leads_to_the_best_cell_in_under_a_third_of_the_grid(shape, peak, tilt, edge):
    def rank(*cell):
        x = [place / (length - 1) for place, length in zip(cell, shape, strict=True)]
        risk = x[0] + tilt * (np.mean(x[1:], axis=0) - 0.5)
        return np.maximum(risk - edge, 0), sum((a - b) ** 2 for a, b in zip(x, peak, strict=False))

    best, runs = searched(shape, rank)
    excess, loss = rank(*np.indices(shape))
    assert rank(*best)[0] == 0
    assert rank(*best)[1] <= loss[excess == 0].min() + 0.01 * np.ptp(loss)
    assert runs < math.prod(shape) / 3


@pytest.mark.parametrize(
    ("span", "count", "second"),
    [((0.1, 0.9), 81, 0.11), ((0, 50000), 51, 1000), ((0, 1), 101, 0.01)],
)
def test_values_are_round_numbers(span, count, second):
    values = values_between(*span, None, 40)
    assert (len(values), values[1], values[-1]) == (count, second, span[1])


@pytest.fixture
def tune(tmp_path):
    """Landings in the first year are the TAC, in every future."""
    regimes = {"quota": {"rules": [{"rule": "fixed_tac", "stock": "cod", "tonnes": 1}]}}
    spans = {"long": {"first": 2010, "last": 2010}}
    file = write_scenario(tmp_path / "cod.yaml", regimes=regimes, spans=spans, replicates=4)
    search = ["--vary", TAC, "--between", 100, 900, "--step", 50]

    def with_options(*more):
        usual = (words for words in (search[:2], search[2:5], search[5:]) if words[0] not in more)
        return mse_command("tune", file, *(word for words in usual for word in words), *more)

    return with_options


def test_the_answer_is_the_one_worked_out_by_hand(tune):
    # At F = 0.3, 3000 t of fish yield 3000 x 0.3 / 0.5 x (1 - exp(-0.5)) = 708 t.
    status, printed, _ = tune("--maximise", "landings", "--at-most", "fbar=0.3")
    assert status == 0
    assert f"Best: {TAC} = 700," in printed
    assert re.search(r"On fresh replicates.*\n.*\n +700 +2 ", printed)


def test_weighted_worlds_are_tuned_together(tune):
    # The mean price is 3.5 a kg, so 1.4 million needs 400 t.
    worlds = "sweep.price={set: stocks.cod.price, values: [2, 4], weights: [1, 3]}"
    outcome = tune("--minimise", "fbar", "--at-least", "revenue=1.39e6", "--set", worlds)
    assert f"Best: {TAC} = 400," in outcome.printed


def test_it_says_when_no_value_will_do(tune):
    status, printed, _ = tune("--maximise", "landings", "--at-most", "fbar=0.01")
    assert status == 1
    assert f"No value of {TAC} from 100 to 900 meets the limits. The closest is 100." in printed


@pytest.mark.parametrize(
    ("luck", "status", "words"), [(80, 0, "= 400,"), (900, 1, "is confirmed: those")]
)
def test_an_answer_that_fails_on_fresh_replicates_is_not_given(
    tune, monkeypatch, luck, status, words
):
    def trials(self, regime, settings, values, seed):
        shift = 0 if seed == 1 else luck
        return [
            {"landings": v, "landings_se": 1, "fbar": v + shift, "fbar_se": 45} for (v,) in values
        ]

    monkeypatch.setattr(Trials, "_simulate", trials)
    outcome = tune("--maximise", "landings", "--at-most", "fbar=500")
    assert outcome.status == status
    assert words in outcome.printed


def test_a_value_without_a_measure_is_never_the_best(tune, monkeypatch):
    def trials(self, regime, settings, values, seed):
        return [{"fbar": math.nan if v < 300 else v, "fbar_se": 0} for (v,) in values]

    monkeypatch.setattr(Trials, "_simulate", trials)
    assert f"Best: {TAC} = 300," in tune("--minimise", "fbar").printed


def test_regimes_that_share_a_part_are_each_tuned_to_one_target(tmp_path):
    fixed = [{"rule": "fixed_tac", "stock": "cod", "tonnes": 1}]
    halved = {"rule": "tac_bounds", "stock": "cod", "times": 0.5}
    file = write_scenario(
        tmp_path / "cod.yaml",
        parts={"fixed": fixed},
        regimes={"a": {"rules": {"use": "fixed"}}, "b": {"rules": [{"use": "fixed"}, halved]}},
        worlds={"base": {}, "empty": {"robustness": True, "set": {"fleets.boats.vessels": 0.1}}},
        years={"last": 2010},
        replicates=2,
    )
    vary = ["--vary", "parts.fixed.fixed_tac.tonnes", "--between", 150, 750, "--step", 150]
    outcome = mse_command("tune", file, *vary, "--target", "catch.median=300", "--out", tmp_path)
    assert outcome.status == 0, outcome.errors
    tuned = mse.load(tmp_path / "tuned.yaml")
    assert tuned.regimes["a"].rules[0].tonnes.written == 300
    assert tuned.regimes["b"].rules[0].rules[0].tonnes.written == 600
    assert list(tuned.settings.worlds) == ["base", "empty"]


def test_two_settings_are_tuned_to_the_best_cell_of_the_grid_and_a_search_resumes(
    tmp_path, monkeypatch
):
    rule = {"rule": "ices_msy", "stock": "cod", "below_blim": "slope"}
    fmsy, btrigger = (f"regimes.msy.rules.ices_msy.{key}" for key in ("fmsy", "btrigger"))
    file = write_scenario(
        tmp_path / "cod.yaml",
        regimes={"msy": MSY | {"rules": [rule]}},
        years={"last": 2012},
        replicates=50,
    )
    cells = list(itertools.product([n / 10 for n in range(1, 11)], range(1000, 5001, 500)))
    every = {str(c): MSY | {"rules": [rule | {"fmsy": c[0], "btrigger": c[1]}]} for c in cells}
    grid, catches = mse.load(file, {"regimes": every}), {}
    for cell in cells:
        found = simulated(grid, str(cell), replicates=50)
        if np.percentile(found["ssb"][:, -1], 10) >= 2300:
            catches[cell] = found["landings"][:, -1].mean()
    best = max(catches, key=catches.get)

    words = ["tune", file, "--vary", fmsy, "--between", 0.1, 1, "--step", 0.1, "--vary", btrigger]
    words += ["--between", 1000, 5000, "--step", 500, "--out", tmp_path / "tuned"]
    words += ["--maximise", "catch", "--at-least", "ssb.p10=2300", "--workers", 1]
    runs, simulate = [], Trials._simulate

    def killed_once(self, regime, settings, values, seed):
        runs.append((seed, *values))
        if len(runs) == 5:
            raise KeyboardInterrupt
        return simulate(self, regime, settings, values, seed)

    monkeypatch.setattr(Trials, "_simulate", killed_once)
    assert mse_command(*words).status != 0
    assert mse_command(*words).status == 0
    assert len(runs) == len(set(runs)) + 1
    trials = pd.read_csv(tmp_path / "tuned" / "trials.csv")
    assert len(trials) == len(set(runs)) < len(cells) / 3
    found = trials[trials.answer].iloc[0]
    assert (found[fmsy], found[btrigger]) == best
    assert found.catch == pytest.approx(catches[best])
    assert (tmp_path / "tuned" / "tuning.png").stat().st_size
    assert "another scenario" in mse_command(*words, "--set", "stocks.cod.price=3").errors


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "either --maximise or --minimise"),
        (["--target", "risk3=60"], "Write 5% as 0.05"),
        (["--maximise", "ssb", "--tolerance", 1], "needs a --target"),
        (["--maximise", "on_slope"], "no value under quota"),
        (["--maximise", "landing"], 'Did you mean "landings"'),
        (["--maximise", "landings", "--at-most", "fbar=low"], "needs a number"),
        (["--maximise", "landings", "--at-most", "risk3=5"], "Write 5% as 0.05"),
        (["--maximise", "landings", "--between", 5, 1], "a lower and a higher"),
        (["--maximise", "landings", "--between", -100, 100], "cannot try -100"),
        (["--maximise", "landings", "--vary", "stocks.cod.price"], "a setting of a regime"),
        (["--maximise", "ssb", "--set", "sweep.p={set: stocks.cod.price, values: [1]}"], "weights"),
    ],
)
def test_a_faulty_question_is_refused(tune, words, message):
    outcome = tune(*words)
    assert outcome.status == 2
    assert message in outcome.errors
