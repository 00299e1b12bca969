"""Users' own components load when asked for, and never because a file names them."""

import linecache
import shlex
import sys

import numpy as np
import pytest
import xarray as xr

import mse
from mse.scenario import plugins as loading
from mse.scenario.plugin_code import PluginCode
from tests.mse.commands import mse_command, noisy, write_scenario

pytestmark = pytest.mark.usefixtures("forget_plugins")

RULE = '''
import mse

SCALE = 1

def scaled(tonnes):
    return tonnes * SCALE

class Mine(mse.Rule, name="mine"):
    """My own rule."""

    stock: mse.StockName
    tonnes: float = 100

    def apply(self, known, draft):
        return draft.with_tac(self.stock, scaled(self.tonnes))
'''
REGIMES = {"own": {"rules": [{"rule": "mine", "stock": "cod"}]}}


@pytest.fixture
def run(tmp_path):
    """Runs a plugin of the given source into the folder `out`."""
    scenario = write_scenario(tmp_path / "cod.yaml", regimes=REGIMES, replicates=2)

    def with_source(source, *more, name="my_rule.py"):
        (tmp_path / name).write_text(source)
        options = ["--plugin", tmp_path / name, "--out", tmp_path / "out", "--no-report"]
        return mse_command("run", scenario, *options, *more)

    return with_source


def test_a_folder_opens_without_running_its_plugin(run, tmp_path, forget_plugins):
    sweep = "sweep.t={set: regimes.own.rules.mine.tonnes, values: [100, 200]}"
    assert run(RULE, "--set", sweep).status == 0
    forget_plugins()
    (tmp_path / "out" / "plugins" / "my_rule.py").write_text("raise SystemExit")

    with pytest.warns(UserWarning, match=r"my_rule\.py is damaged"):
        results = mse.open_results(tmp_path / "out")
    [rule] = results.at(t=200).scenario.regimes["own"].rules
    assert (rule.name, rule.__doc__, rule.tonnes) == ("mine", "My own rule.", 200)
    landings = results.measures(["landings"]).groupby("t").value.mean()
    np.testing.assert_allclose(landings, [100, 200], rtol=1e-3)
    assert "mine" not in mse.Rule.members
    with pytest.raises(mse.UserError, match="comes from a plugin"):
        mse.run(results.scenario)
    with pytest.raises(mse.ScenarioError, match='no rule "mine"'):
        mse.load(tmp_path / "out")


def test_the_folder_keeps_the_code_that_repeats_the_run(run, tmp_path, forget_plugins):
    (tmp_path / "my_helper.py").write_text("def scaled(tonnes):\n    return 3 * tonnes\n")
    assert run(RULE + "from my_helper import scaled\n").status == 0
    forget_plugins()
    for name in ("my_rule.py", "my_helper.py"):
        (tmp_path / name).unlink()
    first = mse.open_results(tmp_path / "out")
    assert mse_command(*shlex.split(first.command)[1:], "--no-report").status == 0
    xr.testing.assert_identical(mse.open_results(tmp_path / "out-again").data, first.data)
    assert (first.data.tac == 300).all()


def test_an_edited_plugin_makes_a_different_run(run, forget_plugins):
    assert run(RULE).status == 0
    forget_plugins()
    assert "already done" in run(f"# A comment.\n{RULE}").errors
    forget_plugins()
    assert "other code in its plugins" in run(RULE.replace("SCALE = 1", "SCALE = 2")).errors


def defined_in_a_cell(source, monkeypatch):
    entry = (len(source), None, source.splitlines(keepends=True), "<cell>")
    monkeypatch.setitem(linecache.cache, "<cell>", entry)
    namespace = {"__name__": "notebook"}
    exec(compile(source, "<cell>", "exec"), namespace)
    return namespace["Mine"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("SCALE = 1", "SCALE = 2"),
        ("tonnes * SCALE", "tonnes / SCALE"),
        ("float = 100", "float = 101"),
        ("scaled(self.tonnes)", "self.tonnes"),
        ("mse.Parameter(0.1)", "mse.Parameter(0.2)"),
    ],
)
def test_any_change_of_behaviour_changes_the_digest(old, new, monkeypatch):
    source = RULE + "\n    share: mse.Fraction = mse.Parameter(0.1)\n"
    texts = (source, source + "\nunrelated = 5\n", source.replace(old, new))
    first, same, other = (PluginCode(defined_in_a_cell(text, monkeypatch)).digest for text in texts)
    assert first == same != other


def test_the_cell_of_a_notebook_is_kept(tmp_path, monkeypatch):
    defined_in_a_cell(RULE, monkeypatch)
    mse.run(mse.load(noisy(regimes=REGIMES)), replicates=2, out=tmp_path, report=False)
    assert (tmp_path / "plugins" / "Mine.py").read_text() == RULE


def test_a_plugin_does_not_hide_a_module_of_the_same_name(run):
    standard = sys.modules["random"]
    assert run(RULE, name="random.py").status == 0
    assert sys.modules["random"] is standard


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("\ndef broken(:\n", "my_rule.py:2: SyntaxError"),
        ("import no_such_library\n", "my_rule.py:1: ModuleNotFoundError"),
        (RULE.replace('"mine"', '"fixed_tac"'), 'already a rule "fixed_tac"'),
        (RULE.replace("* SCALE", "/ 0"), "regime own: "),
        (RULE + "\n    def check(self):\n        self.typo\n", "my_rule.py:19: AttributeError"),
    ],
)
def test_a_faulty_plugin_gets_one_message(run, source, message):
    status, _, errors = run(source)
    assert status == 2
    assert message in errors.splitlines()[-1]
    assert "Traceback" not in errors


@pytest.fixture
def install(tmp_path, monkeypatch):
    def package(source):
        record = tmp_path / "our_rules-1.0.dist-info"
        record.mkdir()
        (record / "METADATA").write_text("Name: our-rules\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text("[fisheries_mse.plugins]\nours = our_rules\n")
        (tmp_path / "our_rules.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        loading.load_entry_points.cache_clear()

    yield package
    loading.load_entry_points.cache_clear()


def test_an_installed_plugin_is_found_by_its_entry_point(install):
    install(RULE)
    results = mse.run(mse.load(noisy(regimes=REGIMES)), deterministic=True)
    assert (results.data.tac == 100).all()


def test_a_broken_installed_plugin_is_named(install):
    install("1 / 0")
    with pytest.raises(mse.UserError, match="Repair or uninstall our-rules"):
        mse.load("quota")


def test_a_plugin_keeps_a_name_that_one_of_our_later_rules_has(tmp_path, forget_plugins):
    (tmp_path / "mine.py").write_text(RULE.replace('"mine"', '"rfb"'))
    regimes = {"own": {"rules": [{"rule": "rfb", "stock": "cod", "tonnes": 123}]}}
    scenario, out = write_scenario(tmp_path / "cod.yaml", regimes=regimes), tmp_path / "out"
    words = "--plugin", tmp_path / "mine.py", "--deterministic", "--no-report", "--out", out
    assert mse_command("run", scenario, *words).status == 0
    forget_plugins()
    assert (mse.open_results(out).data.tac == 123).all()
