"""A name that looks like a number stays as it was written, and a number in quotes is a number."""

import pickle
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import mse
from mse.scenario.sweep import Sweep
from mse.simulation import simulate
from mse.tools.calibrating.observed import TableRows
from operating_model.interface.numerics.draws import Draws
from tests.mse.commands import mse_command
from tests.support import SMALL, outcome, small

NAMES = ["37E9", "1e3", "007", "1_0", "1.10", "7.0", "+5", "0x1F", "2020-01-02", "12", ".inf"]
NAMES += ["no", "true", "TRUE", "null", "NULL", "NA"]
EVERYWHERE = """
years: {first: 2020, last: 2022}
replicates: 2
areas: [@, other]
stocks:
  @:
    ages: {first: 1, last: 2}
    weight: [1, 1]
    maturity: [1, 1]
    natural_mortality: 0
    initial_numbers: {@: 1e3, other: 250}
    recruitment: {model: constant, mean: 3e2, areas: {@: 0.5, other: 0.5}}
fleets:
  @:
    country: COUNTRY
    vessels: 10
    effort: {days_by_area: {@: 1e2, other: 200}}
    riggings: {@: {catches: {@: {catchability: 1e-3}}}}
regimes:
  open: {}
  @: {rules: [{rule: closure, areas: @, fleets: [@], effort: lost},
    {rule: fixed_tac, stock: @, tonnes: 1e6}]}
"""


def written(folder, name, areas=None):
    country = f"'{name}'" if name.casefold() == "null" else name  # Alone, it means no country.
    text = EVERYWHERE.replace("COUNTRY", country).replace("@", name)
    (folder / "a.yaml").write_text(text.replace("other", areas or "other"))
    return folder / "a.yaml"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
def test_a_name_of_any_kind_is_kept_and_obeyed(tmp_path, name):
    scenario = pickle.loads(pickle.dumps(mse.load(written(tmp_path, name))))
    for kind in ("area", "stock", "fleet", "rigging", "country"):
        assert scenario.dimensions.labels(kind)[0] == name
    assert list(scenario.regimes) == ["open", name]
    assert outcome(scenario, "open")["ssb"][0, 0, 0] == 2 * (1000 + 250)
    assert outcome(scenario, "open")["effort"][0, 0, 0] == pytest.approx([100, 200])
    assert outcome(scenario, name)["effort"][0, 0, 0, 0] == 0
    changed = scenario.with_settings({f"fleets.{name}.vessels": 20})
    assert changed.settings.fleets[name].vessels.central().item() == 20


@pytest.mark.parametrize("name", ["37E9", "1.10", "NULL"])
def test_a_name_reaches_the_folder_and_its_exports(tmp_path, name):
    out = tmp_path / "out"
    report = [] if name == "37E9" else ["--no-report"]
    change = f"regimes.{name}.rules.0.areas=[{name}]"
    ran = mse_command("run", written(tmp_path, name), "--out", out, "--set", change, *report)
    assert ran.status == 0, ran.errors
    results = mse.open_results(out)
    assert results.scenario.dimensions.areas == tuple(results.data.area.values) == (name, "other")
    assert mse_command("export", out, "--format", "csv", "--variables", "ssb").status == 0
    table = pd.read_csv(out / "measures.csv", dtype=str, keep_default_na=False)
    assert name in set(table.regime) & set(table.subject)
    for file in [*out.glob("*.*ml"), *out.glob("export/*.csv")]:
        assert "37000000000" not in file.read_text(encoding="utf-8")
    assert mse_command(*shlex.split(results.command)[1:], "--no-report").status == 0
    xr.testing.assert_identical(mse.open_results(tmp_path / "out-again").data, results.data)


@pytest.mark.parametrize(("one", "two"), [("1.1", "1.10"), ("7", "007"), ("10E1", "01E2")])
def test_names_that_are_the_same_number_stay_apart(tmp_path, one, two):
    (tmp_path / "n.csv").write_text(f"area,n\n{two},5\n{one},70\n")
    file = written(tmp_path, one, areas=two)
    table = str(tmp_path / "n.csv")
    for form, by_area in (
        (table, [70, 5]),
        ({name: {"table": table, "where": {"area": name}} for name in (one, two)}, [70, 5]),
    ):
        stock = mse.load(file, {f"stocks.{one}.initial_numbers": form}).settings.stocks[one]
        assert stock.initial_numbers.central().ravel().tolist() == by_area
    assert TableRows(tmp_path / "n.csv").labels("area", [one, two]).tolist() == [two, one]


def test_a_sweep_is_labelled_by_names_as_written_and_by_numbers(tmp_path):
    file = written(tmp_path, "37E9", areas="38E9")
    file.write_text(
        f"{file.read_text()}sweep:\n"
        "  shut: {set: regimes.37E9.rules.0.areas, values: [37E9, 38E9]}\n"
        "  tonnes: {set: regimes.37E9.rules.1.tonnes, values: [1e3, 2_000]}\n"
        "  own: {set: fleets.37E9.vessels, values: {007: 7, 1e3: 8}}\n"
        "  m: {set: stocks.37E9.natural_mortality, values: {0.10: 0.1, 0.15: 0.15}}\n"
    )
    sweep = Sweep(mse.load(file))
    assert sweep.labels == {
        "shut": ("37E9", "38E9"),
        "tonnes": (1000, 2000),
        "own": ("007", "1e3"),
        "m": (0.1, 0.15),
    }
    assert sweep.scenario_at(8).regimes["37E9"].rules[0].areas == ["38E9"]


def test_another_spelling_is_taken_with_a_warning():
    effort = {"effort": {"areas": {4: 0.25, 5: 0.75}}}
    cod = {"initial_numbers": {"04": 1}, "recruitment": {"areas": {"04": 1}}}
    with pytest.warns(UserWarning, match='no area "[45]", so it is taken for "0[45]"'):
        scenario = small(areas=["04", "05"], fleets={"boats": effort}, stocks={"cod": cod})
    shares = scenario.settings.fleets["boats"].effort.areas.central()
    assert shares.ravel().tolist() == [0.25, 0.75]


def test_ages_are_not_taken_for_areas_with_leading_zeros():
    cod = {"initial_numbers": {"01": 1}, "recruitment": {"areas": {"01": 1}}}
    cod["natural_mortality"] = {1: 0.4, "default": 0.2}
    boats = {"effort": {"areas": {"01": 1}}}
    with pytest.warns(UserWarning, match="taken for ages"):
        scenario = small(areas=["01", "02"], fleets={"boats": boats}, stocks={"cod": cod})
    mortality = scenario.settings.stocks["cod"].natural_mortality.central()
    assert mortality.ravel().tolist() == [0.4, 0.2, 0.2]


def table_of(folder, rows, suffix):
    path = folder / f"n{suffix}"
    if suffix == ".csv":
        path.write_text("\n".join(";".join(map(str, row)) for row in rows))
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    return path


@pytest.mark.parametrize(
    ("name", "cell", "suffix"),
    [
        *((name, name, ".csv") for name in NAMES),
        ("37E9", "37E9", ".xlsx"),
        ("37E9", 37e9, ".xlsx"),
        ("37E9", "3,70E+10", ".csv"),
        ("37E9", "3.7E+10", ".csv"),
        ("007", 7, ".xlsx"),
        ("1.10", 1.1, ".xlsx"),
        ("2020-01-02", pd.Timestamp("2020-01-02"), ".xlsx"),
    ],
)
def test_a_table_finds_a_name_even_after_a_spreadsheet(tmp_path, name, cell, suffix):
    scenario = mse.load(written(tmp_path, name))
    for rows in (
        [["age", cell, "other"], [1, 70, 5], [2, 70, 5]],
        [["area", "n"], [cell, 70], ["other", 5]],
    ):
        path = table_of(tmp_path, rows, suffix)
        changed = mse.load(
            {**scenario.document.content}, {f"stocks.{name}.initial_numbers": str(path)}
        )
        numbers = changed.settings.stocks[name].initial_numbers
        assert numbers.central().sum(axis=numbers.axes.names.index("area")).max() == 75
        assert numbers.central().flat[0] == 70
    assert TableRows(path).labels("area", [name, "other"]).tolist() == [name, "other"]


@pytest.mark.parametrize(
    "rows", [[["area", "n"], [100, 1], [100, 2]], [["age", 100, 100], [1, 1, 2]]]
)
def test_names_that_a_spreadsheet_merged_are_refused_with_the_remedy(tmp_path, rows):
    changes = {"stocks.10E1.initial_numbers": str(table_of(tmp_path, rows, ".xlsx"))}
    with pytest.raises(mse.ScenarioError, match="Format those cells as text"):
        mse.load(written(tmp_path, "10E1", areas="01E2"), changes)


@pytest.mark.parametrize("name", ["37E9", "12"])
def test_a_calibration_keeps_the_names(tmp_path, name):
    file, out = written(tmp_path, name), tmp_path / "out"
    (tmp_path / "l.csv").write_text(f"year,stock,fleet,area,t\n2020,{name},{name},{name},100\n")
    steps = "steps: [{method: catchability_to_landings, observed: l.csv}]"
    (tmp_path / "calibration.yaml").write_text(steps)
    done = mse_command("calibrate", file, "--out", out)
    assert done.status == 0, done.errors
    scenario = mse.load(out / "scenario.yaml")
    assert scenario.dimensions == mse.load(file).dimensions
    assert name in (out / "fitted.csv").read_text()
    # 2,000 t with no natural deaths, of which 100 t are caught in 100 days.
    catchability = scenario.settings.fleets[name].riggings[name].catches[name].catchability
    assert catchability.central().flat[0] == pytest.approx(-np.log(1 - 100 / 2000) / 100, rel=1e-3)


def in_quotes(value):
    if isinstance(value, dict):
        return {str(key): in_quotes(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(in_quotes, value))
    return str(value) if type(value) in (int, float) else value


@pytest.mark.parametrize("name", ["quota", "shelf-and-deep", "triggered-closure", "baltic-mpa"])
def test_every_number_of_a_scenario_may_be_in_quotes(name):
    plain = mse.load(name)
    quoted = mse.load(in_quotes(plain.document.content))
    regime, year = list(plain.regimes)[-1], plain.dimensions.years[2]
    first, second = (simulate(s, regime, Draws(1, [0]), last_year=year) for s in (plain, quoted))
    for variable, values in first.items():
        np.testing.assert_array_equal(second[variable], values)


def test_numbers_in_quotes_are_read_in_every_form():
    mortality = {"value": {"1": "0.4", "default": "2e-1"}, "times": {"2010": "1", "2012.0": " 2 "}}
    cod = {"natural_mortality": mortality, "history": {"first_year": "2008"}}
    scenario = small(periods="4", replicates="1e3", format="1", stocks={"cod": cod})
    values = scenario.settings.stocks["cod"].natural_mortality.central()
    assert values[0, 2].ravel().tolist() == [0.8, 0.4, 0.4]
    assert (scenario.settings.replicates, scenario.dimensions.periods) == (1000, 4)


def test_empty_text_is_left_out():
    empty = {"title": None, "description": None, "regimes": {"a": {"description": None}}}
    scenario = mse.load(SMALL | empty)
    assert (scenario.title, scenario.regimes["a"].description) == ("scenario", "")
