"""The manual's worked request, from the stock's files to the advice, at a small size."""

import shlex
from pathlib import Path

import pandas as pd

from tests.mse.commands import mse_command
from tests.support import ROOT
from tests.test_docs import FENCE

SMALLER = {
    "import": "--years 3",
    "run request.yaml": (
        "--no-report --workers 1 --replicates 20 "
        "--set sweep.ftarget.values=[0.15,0.3] --set sweep.btrigger.values=[50000]"
    ),
    "tune": "--workers 1 --replicates 20 --set regimes.plain=null --set regimes.stable=null",
    "run tuned": "--no-report --workers 1",
}
COARSER = {"--step 0.01": "--step 0.25", "--step 10000": "--step 80000"}


def test_the_request_is_answered_in_forty_lines_and_four_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "advice.md").read_text("utf-8").partition("## The request")[0]
    blocks = [(found[3], found[4]) for found in FENCE.finditer(page)]
    (request,) = (text for language, text in blocks if language == "yaml")
    script = "".join(text for language, text in blocks if language == "sh").replace("\\\n", " ")
    assert len(request.splitlines()) <= 40
    assert len(script.splitlines()) == len(SMALLER) == 4

    Path("request.yaml").write_text(request)
    for fine, coarse in COARSER.items():
        script = script.replace(fine, coarse)
    for line, (start, options) in zip(script.splitlines(), SMALLER.items(), strict=True):
        assert line.startswith(f"mse {start}")
        outcome = mse_command(*shlex.split(f"{line} {options}")[1:])
        assert outcome.status == 0, outcome.errors

    # In three years from a healthy stock, the higher F catches more at no risk.
    grid = pd.read_csv("results/request/measures-advice.csv")
    assert grid[grid.best].ftarget.tolist() == [0.3] * 3
    worlds = pd.read_csv("results/tuned/measures-worlds.csv").set_index("world")
    assert worlds.set.tolist() == ["reference", "reference", "pooled", "robustness"]
    assert worlds.catch["low_recruits"] < worlds.catch["base"]
    assert "Every regime in every world" in outcome.printed
