"""`mse check`, `mse list` and `mse new`."""

import json
import math
import re
import subprocess
import sys

import pytest

import mse
from mse.running.checks import warn_of_likely_mistakes
from mse.scenario.bundled import FOLDER, bundled
from tests.mse.commands import ENVIRONMENT, mse_command, write_scenario
from tests.support import small


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(tmp_path, *changes, **parts):
    options = [word for change in changes for word in ("--set", change)]
    return mse_command("check", write_scenario(tmp_path / "cod.yaml", **parts).name, *options)


def test_check_shows_the_first_year_as_worked_out_by_hand(tmp_path):
    status, printed, errors = check(tmp_path)
    landings = 3000 * 0.5 / 0.7 * (1 - math.exp(-0.7))
    assert (status, errors) == (0, "")
    assert re.search(rf"cod +1 to 3\+ +2,000 +0\.500 +{landings:,.0f} +0\n", printed)
    assert "2010 to 2015" in printed
    assert printed.endswith("No problems found.\n")


def test_the_estimate_of_disk_is_near_the_size_of_the_results(tmp_path):
    printed = check(tmp_path, "replicates=100000").printed
    megabytes = int(re.search(r"(\d+) MB of disk", printed)[1])
    results = mse.run(tmp_path / "cod.yaml", replicates=10, progress=False)
    assert megabytes == pytest.approx(results.data.nbytes * 1e4 / 1e6, rel=0.3)


CATCHABILITY = "fleets.boats.riggings.net.catches.cod.catchability"


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ("stocks.cod.discards_weight=0.4", "discards_weight has no effect, because no rigging"),
        ("stocks.cod.weight=[1000, 2000, 4000]", "reaches 4000 kg. If that is in grams"),
        ("stocks.cod.landings_weight=[200, 400, 600]", "reaches 600 kg. If that is in grams"),
        (f"{CATCHABILITY}=0.04", "has an F of 40 in the first year"),
        (f"{CATCHABILITY}=5e-7", "has an F of 0.0005 in the first year"),
        ("stocks.cod.initial_numbers=[1e6, 5e5, 25e4]", "the first year's SSB is 2,000,000 t"),
        ("stocks.cod.natural_mortality=20", "It is a yearly rate"),
        ("stocks.cod.recruitment.mean=1e6", "gives 1,000,000 recruits in the second year"),
        ("fleets.boats.effort.days=3000", "10 vessels of 200 days can fish only 2,000"),
        ("stocks.cod.price=1800", "If that is for a tonne"),
        ("stocks.cod.growth={linf: 1200, k: 0.1}", "If that is in mm"),
        ("stocks.cod.length_weight={a: 0.01}", "It must give kg from cm"),
        (f"{CATCHABILITY}={{value: 5e-4, growth_per_year: 5}}", "a percentage, write 0.05."),
        ("stocks.cod.recruitment.trend=0.02", "trend is a factor, so 0.02 takes off 98%."),
        ("regimes.a.assessment={method: shortcut, bias: 0.2}", "For 20% more, write 1.2."),
        ("stocks.cod.recruitment.sigma=50", "sigma is 50. If that is a percentage, write 0.5."),
        ("stocks.cod.recruitment={model: beverton_holt, a: 1500, b: 1000}", "a / b and 1 / b"),
    ],
)
def test_check_warns_of_a_figure_in_another_unit(tmp_path, change, warning):
    status, printed, errors = check(tmp_path, change)
    assert status == 0
    assert warning in errors
    assert "see the warnings" in printed


@pytest.mark.filterwarnings("default")
def test_check_warns_of_maturity_in_mm(tmp_path):
    sizes = {"growth": {"linf": 100, "k": 0.2}, "maturity": {"l50": 400, "l75": 450}}
    assert "Its lengths must be in cm" in check(tmp_path, stocks={"cod": sizes}).errors


LENGTHS = {
    "growth": {"linf": 100, "k": 0.2},
    "length_weight": {"a": 4e-6, "b": 3},  # The oldest weigh 4 kg, and so are 100 cm.
}


@pytest.mark.parametrize("lengths", LENGTHS)
def test_a_landing_size_in_mm_is_doubted(lengths):
    def with_size(length):
        rules = [[{"rule": "minimum_landing_size", "stock": "cod", "length": length}]]
        return small(stocks={"cod": {lengths: LENGTHS[lengths]}}, regimes={"a": {"rules": rules}})

    with pytest.warns(UserWarning, match="a.rules.0.0.length is 380 cm, but cod grow to 100. If"):
        warn_of_likely_mistakes(with_size(380))
    assert not warn_of_likely_mistakes(with_size(38))


def test_a_mesh_limit_in_cm_is_doubted():
    def with_limit(mm):
        rungs = [{"rule": "minimum_mesh_size", "mm": mm}]
        ladder = {"rule": "ladder", "rungs": rungs, "climb_while": {"stock": "cod", "below": "bpa"}}
        net = {"mesh": 110, "catches": {"cod": {"selectivity": {"factor": 0.3, "range": 6}}}}
        return small(
            stocks={"cod": {"growth": LENGTHS["growth"]}},
            fleets={"boats": {"riggings": {"net": net}}},
            regimes={"a": {"assessment": "perfect", "rules": [ladder]}},
        )

    with pytest.warns(UserWarning, match="rungs.0.mm is 13, but the smallest mesh is 110 mm"):
        warn_of_likely_mistakes(with_limit(13))
    assert not warn_of_likely_mistakes(with_limit(110))


def test_a_lobster_measured_by_its_carapace_is_not_doubted():
    growth = {"linf": 16, "k": 0.15, "plus_group": "first_age"}
    sizes = {"weight": None, "growth": growth, "length_weight": {"a": 7e-4}}
    assert not warn_of_likely_mistakes(small(stocks={"cod": sizes}))


def test_advice_that_cannot_raise_imposed_fishing_is_doubted_in_python_too():
    fleet = {"riggings": {"net": {"catches": {"cod": {"imposed": {"f": 0.1}}}}}}
    regime = {"assessment": "perfect", "rules": [{"rule": "constant_f", "stock": "cod", "f": 0.6}]}
    scenario = small({"fleets.boats": fleet}, regimes={"a": regime})
    with pytest.warns(UserWarning, match="regimes.a advises a TAC for cod, whose fishing is all"):
        results = mse.run(scenario, deterministic=True)
    assert results.data.fbar.max() == pytest.approx(0.1)
    assert not warn_of_likely_mistakes(small(regimes={"a": regime}))


def test_the_version_is_shown():
    assert mse_command("--version")[:2] == (0, f"fisheries-mse {mse.__version__}\n")


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("fixed_tac", [r"Rule fixed_tac", r"  tonnes +Required\. "]),
        ("tac-change-limit", [r"  up +.*Default: 0\.15\."]),
        ("stock", [r"  natural_mortality +Required\. "]),
        ("effort", [r"  days_by_area "]),
    ],
)
def test_list_shows_the_keys_of_a_component_or_a_part(name, lines, monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")
    printed = mse_command("list", name).printed
    assert all(re.search(line, printed) for line in lines), printed


@pytest.mark.parametrize("name", [name for name in bundled() if not name.startswith("baltic-")])
def test_no_bundled_fishery_is_doubted(name):
    assert not warn_of_likely_mistakes(mse.load(name))


def test_check_tries_every_value_of_a_sweep(tmp_path):
    sweep = {"m": {"set": "stocks.cod.natural_mortality", "values": [0.2, -1]}}
    status, _, errors = check(tmp_path, sweep=sweep)
    assert status == 2
    assert "in the sweep at m = -1" in errors


def test_a_plugin_s_rule_is_checked_and_listed(tmp_path, forget_plugins):
    (tmp_path / "idle.py").write_text(
        "import mse\n"
        "class Idle(mse.Rule, name='idle'):\n"
        "    '''Do nothing. At all.'''\n"
        "    def apply(self, known, draft): return draft\n"
    )
    file = write_scenario(tmp_path / "cod.yaml", regimes={"a": {"rules": [{"rule": "idle"}]}})
    assert 'there is no rule "idle"' in mse_command("check", file).errors
    assert mse_command("check", file, "--plugin", "idle.py").status == 0
    assert re.search(r"idle +Do nothing\.\n", mse_command("list", "rules").printed)


def test_list_names_every_bundled_scenario():
    printed = mse_command("list").printed
    assert set(bundled()) <= set(printed.split())
    assert re.search("quota +Three ways to set a quota", printed)


def test_list_refuses_a_kind_that_there_is_not():
    status, _, errors = mse_command("list", "ruels")
    assert status == 2
    assert 'Did you mean "rules"?' in errors


def test_a_new_scenario_has_no_problems():
    assert mse_command("new", "study/cod").status == 0
    status, printed, errors = mse_command("check", "study/cod.yaml")
    assert (status, errors) == (0, "")
    assert printed.endswith("No problems found.\n")


def test_a_copy_of_a_bundled_scenario_brings_its_tables(tmp_path):
    assert mse_command("new", "mine", "--from", "baltic").status == 0
    assert mse_command("new", "second", "--from", "baltic").status == 0
    tables = [file for file, _ in mse.load("mine.yaml").tables]
    assert tables
    assert all(file.startswith(str(tmp_path)) for file in tables)


@pytest.mark.parametrize("taken", ["mine.yaml", "baltic/effort-areas.csv"])
def test_new_writes_nothing_if_it_would_overwrite_a_file(tmp_path, taken):
    assert taken == "mine.yaml" or (FOLDER / taken).exists()
    (tmp_path / taken).parent.mkdir(exist_ok=True)
    (tmp_path / taken).write_text("my work")
    status, _, errors = mse_command("new", "mine", "--from", "baltic")
    assert status == 2
    assert "is already there" in errors
    assert [file.read_text() for file in tmp_path.rglob("*.*")] == ["my work"]


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], {"numpy", "scipy", "pandas", "xarray", "numba", "pydantic", "matplotlib"}),
        (["list"], {"numpy", "scipy", "pandas"}),
        (["check", "quota"], {"dask", "distributed", "matplotlib", "xarray", "zarr"}),
    ],
)
def test_a_quick_command_leaves_heavy_packages_alone(words, unwanted):
    script = (
        "import atexit, json, sys; from mse.cli import main;"
        "atexit.register(lambda: print(json.dumps(list(sys.modules)))); main()"
    )
    command = [sys.executable, "-c", script, *words]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=True)
    assert not unwanted & set(json.loads(done.stdout.splitlines()[-1]))


def test_a_run_hands_out_its_work_before_it_imports_pandas_or_xarray(tmp_path):
    script = (
        "import json, sys; from mse.cli import main;"
        "from mse.running.cluster.executor import Executor;"
        "Executor.simulate = lambda *_: sys.exit(print(json.dumps(list(sys.modules)))); main()"
    )
    command = [sys.executable, "-c", script, "run", "quota", "--out", tmp_path]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=True)
    assert not {"pandas", "xarray"} & set(json.loads(done.stdout))
