"""Observations are set against the intervals that a run's own observations would have had."""

import math

import pandas as pd
import pytest

import mse
from mse.tools.monitoring import monitor
from tests.mse.commands import mse_command
from tests.support import small

SURVEYS = {"spring": {"sigma": 0.3}, "acoustic": {"measures": "ssb", "every": 2}}
QUOTA = {"rules": [{"rule": "fixed_tac", "stock": "cod", "tonnes": 300}]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    scenario = small(stocks={"cod": {"surveys": SURVEYS}}, regimes={"open": {}, "quota": QUOTA})
    folder = tmp_path_factory.mktemp("run")
    return mse.run(scenario, replicates=2000, out=folder, report=False, progress=False, workers=1)


def table(folder, *rows):
    (folder / "seen.csv").write_text("\n".join(["year,series,age,value", *rows]))
    return folder / "seen.csv"


@pytest.mark.filterwarnings("error")
def test_each_observation_is_judged_by_its_own_interval(run, tmp_path):
    rows = "2011,spring,1,1000", "2012,spring,1,2000", "2011,catch,,300", "2012,landings,,330"
    seen = table(tmp_path, *rows, "1990,landings,,1", "2013,landings,,")
    outcome = mse_command("monitor", run.folder, seen, "--regime", "quota", "--out", tmp_path)
    assert "2 of 4 observations lie within" in outcome.printed
    assert "cod: landings in 2012 is 330, above 300 to 300" in outcome.printed
    found = pd.read_csv(tmp_path / "monitoring.csv")
    assert found.within.tolist() == [True, False, True, False]
    # The index of 1000 recruits is lognormal, with a mean of 1000 and a sigma of 0.3.
    ends = [1000 * math.exp(-0.045 + z * 0.3) for z in (-1.96, 1.96)]
    assert found.loc[0, ["low", "high"]].tolist() == pytest.approx(ends, rel=0.05)
    assert found.share_below[0] == pytest.approx(0.56, abs=0.03)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["2011,sprig,1,5"], 'Did you mean "spring"'),
        (["2011,spring,,5"], "needs an `age` from 1 to 3"),
        (["2011,landings,2,5"], "one figure a year"),
        (["2011,acoustic,,5"], "was not simulated in that year"),
        (["2011,catch,,5", "2011,catch,,6"], "seen.csv:3: repeats"),
        (["2030,catch,,5"], "no value in the years of the run"),
    ],
)
def test_a_faulty_table_is_refused(run, tmp_path, rows, words):
    with pytest.raises(mse.UserError, match=words):
        monitor(run, table(tmp_path, *rows), regime="open")


def test_the_regime_in_force_must_be_named(run, tmp_path):
    with pytest.raises(mse.UserError, match="which --regime"):
        monitor(run, table(tmp_path, "2011,catch,,5"))
