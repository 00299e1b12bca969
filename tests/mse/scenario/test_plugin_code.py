"""Any edit that a plugin could feel changes its digest, and nothing else does."""

import json
import subprocess
import sys

import pytest

import mse
from mse.scenario.plugin_code import PluginCode
from mse.scenario.plugins import describe, load_plugins
from tests.mse.commands import ENVIRONMENT, mse_command, write_scenario
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("forget_plugins")

IMPORTS = """
import collections, datetime, decimal, enum, functools, logging, operator, re, threading, types
import numpy as np, pandas as pd, pydantic, xarray as xr, mse
from scipy import interpolate, stats
"""
RULE = """
class Mine(mse.Rule, name="mine"):
    stock: mse.StockName
    {member}

    def apply(self, known, draft):
        {body}
"""
# Each object, and how a rule would use it. The edit turns 7 into 8.
OBJECTS = [
    ("interpolate.interp1d([0, 9], [1, 7])", "X(1)"),
    ("interpolate.interp1d([0, 1, 2, 9], [1, 2, 3, 7], 'cubic')", "X(1)"),
    ("interpolate.CubicSpline([0, 1, 9], [1, 2, 7])", "X(1)"),
    ("interpolate.UnivariateSpline([0, 1, 2, 9], [1, 2, 3, 7])", "X(1)"),
    ("interpolate.RegularGridInterpolator([[0, 9]], np.array([1.0, 7]))", "X([1])"),
    ("interpolate.PchipInterpolator([0, 1, 9], [1, 2, 7])", "X(1)"),
    ("interpolate.make_interp_spline([0, 1, 2, 9], [1, 2, 3, 7])", "X(1)"),
    ("interpolate.RectBivariateSpline([0, 1], [0, 1], [[1, 2], [3, 7]], kx=1, ky=1)", "X(1, 1)"),
    ("stats.multivariate_normal([1, 7])", "X.pdf([1, 1])"),
    ("stats.poisson(7)", "X.ppf(0.3)"),
    ("stats.norm(1, 7)", "X.ppf(0.3), X.rvs()"),
    ("stats.gamma(a=7).cdf", "X(1)"),
    ("[stats.norm, stats.cauchy][7 % 2](1)", "X.cdf(1)"),
    ("stats.gaussian_kde([1, 2, 7])", "X(1)"),
    ("np.polynomial.Polynomial([1, 7])", "X(1)"),
    ("np.poly1d([1, 7])", "X(1)"),
    ("np.ma.masked_equal(np.arange(9), 7)", "X.sum()"),
    ("np.random.default_rng(7)", "X"),
    ("np.vectorize(lambda x: 7 * x)", "X(1)"),
    ("[np.sin, np.cos][7 % 2]", "X(1)"),
    ("datetime.date(2020, 7, 1)", "X.month"),
    ("datetime.timedelta(7)", "X.days"),
    ("decimal.Decimal(7)", "X"),
    ("re.compile('7')", "X.match('a')"),
    ("operator.itemgetter(7)", "X"),
    ("functools.partial(max, 7)", "X(1)"),
    ("{'a': 7}.get", "X('a')"),
    ("collections.defaultdict(lambda: 7)", "X"),
    ("collections.deque([7])", "X[0]"),
    ("collections.namedtuple('P', 'a7')(1)", "X[0]"),
    ("enum.IntEnum('Level', {'low': 7}).low", "X.value"),
    ("types.SimpleNamespace(a={'b', 'c', 7})", "X.a"),
    ("types.MappingProxyType({'a': 7})", "X['a']"),
    ("(threading.Lock(), logging.getLogger('mine'), 7)", "X"),
    ("pd.Series([1, 2], [1, 7])", "X.loc[1]"),
    ("pd.Series(1, pd.date_range('2020-07-01', periods=2))", "X.index.month"),
    ("pd.DataFrame({'a7': [1], 'b': ['x']})", "X.b, X.loc[0]"),
    ("pd.DataFrame({'a': [1], 'b': [7], 'c': 1}).set_index(['a', 'b'])", "X.loc[1]"),
    ("pd.Timestamp(2020, 7, 1)", "X.month"),
    ("xr.DataArray([1, 2], {'year': [1, 7]})", "X.sel(year=1)"),
]
MEMBERS = ["_x: int = 7", "x: list = pydantic.Field(default_factory=lambda: [7])"]
SOURCES = [f"X = {made}\n" + RULE.format(member="", body=f"return {use}") for made, use in OBJECTS]
SOURCES += [RULE.format(member=member, body="pass") for member in MEMBERS]


def defined(source):
    """The class, as from a notebook's cell."""
    namespace = {"__name__": "notebook"}
    exec(IMPORTS + source, namespace)
    return namespace["Mine"]


def digest(source):
    return PluginCode(defined(source)).digest


@pytest.mark.parametrize("source", SOURCES, ids=[made for made, _ in OBJECTS] + MEMBERS)
def test_an_edit_within_an_object_counts_and_its_use_does_not(source):
    kind = defined(source)
    before = PluginCode(kind).digest
    kind.apply(None, None, None)
    assert before == PluginCode(kind).digest == digest(f"{source}\nstock = month = 1  # Unused.")
    assert before != digest(source.replace("7", "8"))


def test_another_process_gives_the_same_digests():
    code = f"import json, {__name__} as t; print(json.dumps(list(map(t.digest, t.SOURCES))))"
    command = [sys.executable, "-c", code]
    printed = subprocess.run(command, env=ENVIRONMENT, capture_output=True, check=True).stdout
    assert dict(zip(SOURCES, json.loads(printed), strict=True)) == {s: digest(s) for s in SOURCES}


def test_what_cannot_be_seen_counts_as_changed():
    kind = defined("X = (n for n in [1])" + RULE.format(member="", body="next(X)"))
    with pytest.warns(UserWarning, match="uses a generator.*cannot be resumed"):
        assert describe(kind).digest != describe(kind).digest


HERE = "from pathlib import Path\nHERE = Path(__file__).parent\n"


@pytest.mark.parametrize(
    ("top", "tonnes", "file", "content"),
    [
        (
            "import my_helper",
            "my_helper.X(1)",
            "my_helper.py",
            "import numpy as np\nX = np.poly1d([70])",
        ),
        ("import my_helper", "getattr(my_helper, 'X'.upper())", "my_helper.py", "X = 70"),
        ("", "0; import my_helper; tonnes = my_helper.X", "my_helper.py", "X = 70"),
        ("X = pd.read_csv(HERE / 'a.csv', index_col=0).t", "X.index[0]", "a.csv", "i,t\n70,1"),
        ("", "float((HERE / 'a.txt').read_text())", "a.txt", "70"),
    ],
)
def test_a_run_resumes_until_a_file_of_its_plugin_is_edited(
    tmp_path, forget_plugins, top, tonnes, file, content
):
    body = f"tonnes = {tonnes}\n        return draft.with_tac(self.stock, float(tonnes))"
    plugin = tmp_path / "my_rule.py"
    plugin.write_text(f"{IMPORTS}{HERE}{top}\n{RULE.format(member='', body=body)}")
    regimes = {"own": {"rules": [{"rule": "mine", "stock": "cod"}]}}
    scenario = write_scenario(tmp_path / "cod.yaml", regimes=regimes)

    def run(content, replicates):
        forget_plugins()
        (tmp_path / file).write_text(content)
        options = ["--plugin", plugin, "--out", tmp_path / "out", "--no-report"]
        return mse_command("run", scenario, *options, "--replicates", replicates)

    assert [run(content, replicates).status for replicates in (2, 3)] == [0, 0]
    assert "other code in its plugins" in run(content.replace("70", "800"), 4).errors
    assert (mse.open_results(tmp_path / "out").data.tac == 70).all()


def test_a_plugin_of_the_first_release_is_known_by_its_source(tmp_path):
    stored = ROOT / "tests" / "data" / "format-1"
    (tmp_path / "round_tac.py").write_bytes((stored / "round_tac.py").read_bytes())
    load_plugins([tmp_path / "round_tac.py"])
    rule = mse.open_results(stored / "run").scenario.regimes["own"].rules[0]
    assert type(rule) is mse.Rule.members["round_tac"]


def test_a_library_of_another_environment_is_not_the_users_code(tmp_path, monkeypatch):
    folder = tmp_path / "site-packages"
    folder.mkdir()
    (folder / "lent_library.py").write_text("def rate():\n    return 7\n")
    monkeypatch.syspath_prepend(folder)
    plugin = {"__name__": "my_rules"}
    exec("import lent_library\ndef rule():\n    return lent_library.rate()", plugin)
    assert list(PluginCode(plugin["rule"]).modules) == ["my_rules"]
