"""Tuning finds the best value within the limits, confirms it, and says when there is none."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mse.tools import tuning
from mse.tools.tuning import GridSearch, MeasureLimit, MeasureValue, Performance
from tests.mse.commands import mse_command, write_scenario

TAC = "regimes.quota.rules.0.tonnes"


@given(st.integers(2, 500), st.data())
def test_the_search_agrees_with_trying_every_value(length, data):
    peak, edge = (data.draw(st.integers(0, length - 1)) for _ in range(2))

    def trials(places):
        return [Performance(MeasureValue(-abs(p - peak), 0), (MeasureValue(p, 0),)) for p in places]

    search = GridSearch(length, trials, [MeasureLimit(edge, is_upper=True)], maximise=True)
    assert search.best() == min(peak, edge)
    assert len(search.trials) <= 30


def test_a_value_without_a_measure_is_never_the_best():
    def trials(places):
        return [Performance(MeasureValue(math.nan if p < 3 else p, 0), ()) for p in places]

    assert GridSearch(10, trials, [], maximise=False).best() == 3


@pytest.mark.parametrize(
    ("span", "count", "second"),
    [((0.1, 0.9), 81, 0.11), ((0, 50000), 51, 1000), ((0, 1), 101, 0.01)],
)
def test_values_are_round_numbers(span, count, second):
    values = tuning.ValueGrid.between(*span, None)
    assert (values.count, values.at(1), values.at(count - 1)) == (count, second, span[1])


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
    def trials(plan, question, values, seed, executor):
        shift = 0 if seed == plan.seed else luck
        return [
            Performance(MeasureValue(value, 1), (MeasureValue(value + shift, 45),))
            for value in values
        ]

    monkeypatch.setattr(tuning, "_simulate", trials)
    outcome = tune("--maximise", "landings", "--at-most", "fbar=500")
    assert outcome.status == status
    assert words in outcome.printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "either --maximise or --minimise"),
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
