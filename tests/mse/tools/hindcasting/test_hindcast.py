from math import exp

import pandas as pd
import pytest
import yaml
from pytest import approx

import mse
from mse.results.past import past_of
from mse.tools.hindcasting.hindcast import hindcast
from tests.mse.commands import mse_command
from tests.support import SMALL, small

SSB = "year,tonnes\n2010,2500\n2011,2000\n"


@pytest.fixture
def observing(tmp_path):
    def scenario(changes=None, **tables):
        for quantity, text in tables.items():
            (tmp_path / f"{quantity}.csv").write_text(text)
        return small(changes, observations={name: str(tmp_path / f"{name}.csv") for name in tables})

    return scenario


def medians(found, quantity):
    return list(found.table["median"][found.table.quantity == quantity])


def second_ssb(f):
    return (1000 * 2 + 750 * 4) * exp(-0.2 - f)


def first_catch(f):
    return 3000 * f / (f + 0.2) * (1 - exp(-0.2 - f))


@pytest.mark.parametrize(("under", "f"), [(None, 0.3), ("f", 0.3), ("catch", 1.1), ("effort", 0.1)])
@pytest.mark.parametrize("periods", [1, 4])
def test_the_past_follows_the_recorded_f_catch_or_effort(observing, under, f, periods):
    records = {"fbar": 0.3, "catch": first_catch(1.1), "effort": 200}
    tables = {name: f"year,value\n2010,{value}\n" for name, value in records.items()}
    found = hindcast(observing({"periods": periods}, ssb=SSB, **tables), under=under, replicates=1)
    near = 0.005 if under == "catch" and periods > 1 else 1e-5  # Its seasons are those of F = 0.5.
    assert medians(found, "ssb") == approx([2000, second_ssb(f)], rel=5 * near)
    assert medians(found, "catch") == approx([first_catch(f)], rel=1e-5)
    assert "In 2011" in found.notes[0] or under == "effort"


def test_errors_are_those_of_the_median_against_the_observed(observing):
    found = hindcast(observing(ssb=SSB, fbar="year,f\n2010,0.5\n"), replicates=1)
    ssb, fbar = found.errors.itertuples()
    second = 100 * (second_ssb(0.5) / 2000 - 1)
    assert (ssb.mean_error_percent, ssb.bias_percent) == approx(
        ((20 + second) / 2, (second - 20) / 2)
    )
    assert [(row.years, row.given, row.in_band) for row in (ssb, fbar)] == [(2, 0, 0), (1, 1, 1)]


def test_the_band_is_that_of_the_recruits_unless_they_are_replayed(observing):
    scenario = observing({"stocks.cod.recruitment.sigma": 0.5}, recruits="year,n\n2011,400\n")
    (drawn,) = hindcast(scenario, replicates=2000).table.itertuples()
    expected = [1000 * exp(0.5 * z - 0.125) for z in (-1.645, 0, 1.645)]
    assert [drawn.low, drawn.median, drawn.high] == approx(expected, rel=0.05)
    (replayed,) = hindcast(scenario, replicates=5, replay_recruits=True).table.itertuples()
    assert [replayed.low, replayed.high] == approx([400, 400])


def test_the_recorded_f_is_met_in_every_replicate_beside_a_closure_and_a_cap(observing):
    rules = [
        {"rule": "closure", "from": "1 January", "to": "31 March"},
        {"rule": "days_at_sea", "days": 40},
    ]
    changes = {"periods": 4, "regimes": {"past": {"rules": rules}}}
    changes |= {"fleets.boats.riggings.net.catches.cod.catchability_sd": 0.2}
    landings = "year,period,tonnes\n2010,1,0\n"
    scenario = observing(changes, fbar="year,f\n2010,0.8\n", landings=landings)
    found = hindcast(scenario, regime="past", replicates=3).table.set_index("quantity")
    assert list(found.loc["fbar", ["low", "high"]]) == approx([0.8, 0.8], rel=1e-5)
    assert found.loc["landings, period 1", "high"] == 0


def test_the_recorded_f_takes_the_place_of_imposed_tonnes(observing):
    imposed = {"fleets.boats.riggings.net.catches.cod": {"imposed": {"tonnes": 100}}}
    scenario = observing(
        imposed, ssb=SSB, fbar="year,f\n2010,0.3\n", recruits="year,n\n2010,1000\n"
    )
    found = hindcast(scenario, replicates=1, replay_recruits=True)
    assert medians(found, "ssb")[1] == approx(second_ssb(0.3), rel=1e-5)
    assert "In 2011, cod has no recruits on record" in found.notes[-1]


def test_a_catch_that_is_not_there_shows_as_an_error(observing):
    found = hindcast(observing(catch="year,t\n2010,6000\n"), replicates=1)
    assert medians(found, "catch") == approx([first_catch(5)])
    assert "does not meet the recorded catch of cod in 2010" in found.notes[-1]


def test_what_is_not_on_record_is_refused(observing):
    with pytest.raises(mse.UserError, match="no `observations`"):
        hindcast(small())
    with pytest.raises(mse.UserError, match="no yearly `fbar`"):
        hindcast(observing(ssb=SSB), under="f")
    with pytest.raises(mse.UserError, match="no `recruits`"):
        hindcast(observing(ssb=SSB), replay_recruits=True)
    with pytest.raises(mse.ScenarioError, match=r"ssb\.csv:2 needs a whole year"):
        observing(ssb="year,tonnes\n2010,lots\n")


def test_only_a_stocks_yearly_totals_are_shown_as_its_past(observing):
    landings = "year,stock,period,t\n2008,Cod,,700\n2009,cod,1,300\n"
    assert past_of(observing(landings=landings)) == {("landings", "cod"): {2008: 700}}


def test_the_command_writes_its_tables_and_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ssb.csv").write_text(SSB)
    (tmp_path / "cod.yaml").write_text(yaml.safe_dump(SMALL | {"observations": {"ssb": "ssb.csv"}}))
    status, output, _ = mse_command("hindcast", "cod.yaml", "--out", "past", "--replicates", "2")
    assert status == 0
    assert "0 of 2" in output
    table = pd.read_csv("past/hindcast.csv")
    assert list(table) == ["stock", "quantity", "year", "observed", "low", "median", "high"]
    assert list(table.iloc[0]) == ["cod", "ssb", 2010, 2500, 2000, 2000, 2000]
    assert {path.name for path in (tmp_path / "past").iterdir()} > {"errors.csv", "hindcast.png"}
