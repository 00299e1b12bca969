import numpy as np
import pytest
from pytest import approx

import mse
from mse.tools.calibrating.estimators import chi_residuals
from mse.tools.calibrating.observed import ObservedTable, calculate
from mse.tools.calibrating.quantities import QUANTITIES
from tests.mse.tools.calibrating.cases import sea
from tests.support import outcome, small


def counterparts(folder, scenario, quantity, text, relative_over=None, regime=None):
    (path := folder / "seen.csv").write_text(text)
    table = ObservedTable(path, QUANTITIES[quantity], scenario.settings, relative_over)
    return calculate(scenario, regime, [table])[0]


def test_the_modified_chi_square_divides_by_the_calculated_value():
    terms = chi_residuals(np.array([12.0, 0, 0]), np.array([9.0, 4, 0]))
    assert terms**2 == approx([1, 4, 0])


def test_landings_at_age_follow_the_catch_equation(tmp_path):
    text = "year,age,t\n2010,1,1\n2010,3,1\n2010,,1"
    taken = 0.5 / 0.7 * (1 - np.exp(-0.7))
    found = counterparts(tmp_path, small(), "landings", text)
    assert found == approx(taken * np.array([1000, 1000, 3000]))


def test_one_table_may_mix_levels_of_aggregation(tmp_path):
    scenario = sea(detail=["period", "area"])
    run = outcome(scenario)
    text = """year,period,area,country,rigging,tonnes,source
        2011,,,,,1,all
        2011,2,,dk,,1,logbooks
        2012,,south,,trawl,1,logbooks
        2013,,,,,,missing
        1990,,,,,1,before the run"""
    expected = [
        run["landings"][0, 1].sum(),
        run["landings_by_period"][0, 1, 1, 0, 0],
        run["landings_by_area"][0, 2, 0, 1, 1],
    ]
    assert counterparts(tmp_path, scenario, "landings", text) == approx(expected)


def test_discards_are_the_part_of_the_catch_that_goes_back(tmp_path):
    scenario = small({"fleets.boats.riggings.net.catches.cod.discards": [0.4, 0, 0]})
    found = counterparts(tmp_path, scenario, "discards", "year,t\n2010,1")
    assert found == approx([400 * 0.5 / 0.7 * (1 - np.exp(-0.7))])


def test_mean_f_is_divided_among_the_periods_as_effort_is(tmp_path):
    scenario = small({"fleets.boats.effort.periods": [0.8, 0.2]}, periods=2)
    text = "year,period,f\n2011,1,1\n2011,2,1\n2011,,1"
    assert counterparts(tmp_path, scenario, "fbar", text) == approx([0.4, 0.1, 0.5])


def test_f_at_age_follows_selectivity(tmp_path):
    scenario = small({"fleets.boats.riggings.net.catches.cod.selectivity": [0.2, 1, 1]}, periods=2)
    text = "year,age,f\n2011,1,1\n2011,3,1"
    assert counterparts(tmp_path, scenario, "f_at_age", text) == approx([0.1, 0.5])


def test_an_index_is_scaled_to_the_observed_total_of_each_series(tmp_path):
    scenario = small({"stocks.cod.surveys": {"winter": {"catchability": 0.01}}})
    text = "year,age,n\n2010,2,3\n2010,3,4\n2011,2,3\n2011,3,4"
    numbers = np.array([500, 250, 1000 * np.exp(-0.7), 750 * np.exp(-0.7)])
    assert counterparts(tmp_path, scenario, "index", text) == approx(numbers / 100)
    by_year = counterparts(tmp_path, scenario, "index", text, "year")
    assert by_year[::2] == approx(6 * numbers[::2] / numbers[::2].sum())
    by_age = counterparts(tmp_path, scenario, "index", text, "age")
    assert by_age == approx([14 / 3, 7 / 3, 4, 3])


def test_rules_hold_only_under_a_named_regime(tmp_path):
    rules = [{"rule": "fixed_tac", "stock": "cod", "tonnes": 300}]
    scenario, text = small(regimes={"tac": {"rules": rules}}), "year,t\n2010,1"
    assert counterparts(tmp_path, scenario, "landings", text, regime="tac") == approx([300], 1e-3)
    assert counterparts(tmp_path, scenario, "landings", text) > 1000


@pytest.mark.parametrize(
    ("quantity", "text", "message"),
    [
        ("landings", "year,flet,t\n2010,boats,1", "has the columns flet, t besides its labels"),
        ("landings", "year,fleet,t\n2010,boat,1", ':2: there is no fleet "boat". Did you mean'),
        ("landings", "year,fleet,country,t\n2010,boats,SE,1", ":2: has labels that never go"),
        ("landings", "year,t\n2010,1\n2010,2", ":3: repeats an earlier row"),
        ("landings", "year,t\n2010,-9", ":2: cannot be negative"),
        ("landings", "year,t\n2010,lots", ':2: "lots" is not a number'),
        ("landings", "year,t\n1950,1", "has no value in the scenario's years, 2010 to 2015"),
        ("landings", "fleet,t\nboats,1", "needs a column `year`"),
        ("ssb", "year,area,t\n2010,north,1", "the labels can be year, stock"),
        ("index", "year,n\n2010,1\n2011,1", ":3: is for a year in which the index is not taken"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(tmp_path, quantity, text, message):
    with pytest.raises(mse.ScenarioError, match=message):
        counterparts(tmp_path, sea({"stocks.cod.surveys.spring.every": 2}), quantity, text)
