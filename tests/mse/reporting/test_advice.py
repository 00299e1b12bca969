"""The advice: which cell is best, how sure that is, and how a report leads with it."""

import numpy as np
import pytest

import mse
from mse.reporting.advice import answers
from mse.reporting.page import report_html
from mse.running.checks import check_request
from tests.mse.commands import mse_command, write_scenario
from tests.mse.outcomes import rewritten
from tests.support import small

RULES = [{"rule": "fixed_tac", "stock": "cod", "tonnes": 1}]
SETTINGS = {
    "years": {"last": 2010},
    "regimes": {"open": {}, "quota": {"rules": RULES}},
    "sweep": {"tonnes": {"set": "regimes.quota.rules.0.tonnes", "values": [100, 200, 300, 400]}},
    "advice": {"at_most": {"risk3": 0.05}},
}


@pytest.fixture(scope="module")
def run():
    return mse.run(small(**SETTINGS), replicates=400, progress=False)


def with_risks(run, *futures_below_blim):
    """The catch is the TAC. The unregulated fishery is always below Blim."""
    below = np.array([[400, count] for count in futures_below_blim])
    return rewritten(run, ssb=np.where(np.arange(400) < below[..., None], 100, 1000))


def test_the_best_cell_has_the_most_catch_within_the_limit(run):
    results = with_risks(run, 0, 4, 20, 60)
    cells = results.advice().query("regime == 'quota'")
    assert cells.catch.tolist() == pytest.approx([100, 200, 300, 400])
    assert cells.meets_limits.tolist() == [True, True, True, False]
    assert cells.clearly.tolist() == [True, True, False, True]
    assert cells.best.tolist() == [False, False, True, False]
    unregulated, quota = answers(results)
    assert unregulated.sentences == ["It breaks the limits."]
    assert quota.sentences == [
        "The best cell within the limits is tonnes = 300.",
        "It is within Monte Carlo error of a limit.",
        "The best that is clear of them is tonnes = 200.",
    ]


def test_where_no_cell_will_do_none_is_called_best(run):
    results = with_risks(run, 90, 80, 100, 200)
    assert not results.advice().best.any()
    assert answers(results)[1].sentences == [
        "No cell meets the limits. The closest is tonnes = 200."
    ]


def test_the_report_leads_with_the_advice_and_stands_at_the_best_cell(run):
    results = with_risks(run, 0, 4, 20, 60)
    (panel, _) = mse.figures.advice_grid(results).axes
    assert panel.lines[0].get_xdata().tolist() == [3]
    assert [patch.get_x() for patch in panel.patches] == [1.5]
    page = report_html(results)
    assert page.index("The grid of choices") < page.index("are for tonnes = 300")


def test_a_request_that_cannot_be_answered_is_refused_before_the_run(tmp_path):
    for aim, words in (("cach", 'Did you mean "catch"'), ("ssb_over_no_fishing", "`detail")):
        file = write_scenario(tmp_path / "cod.yaml", advice={"maximise": aim})
        assert words in mse_command("run", file, "--out", tmp_path / "run").errors
        assert not (tmp_path / "run").exists()


def test_an_axis_of_the_true_world_is_a_condition_and_not_a_choice():
    fmsy = {"set": "stocks.cod.reference_points.fmsy", "values": [0.2, 0.3]}
    scenario = small({"sweep.fmsy": fmsy, "sweep.tonnes.values": [100, 200]}, **SETTINGS)
    with pytest.warns(UserWarning, match="does not choose among its values"):
        check_request(scenario)
    cells = mse.run(scenario, deterministic=True).advice().query("best and regime == 'quota'")
    assert cells[["fmsy", "tonnes"]].to_numpy().tolist() == [[0.2, 200], [0.3, 200]]
