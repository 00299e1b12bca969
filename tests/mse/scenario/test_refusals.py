"""A faulty scenario gets all of its problems at once, each with its place and a remedy."""

import pytest

import mse
from mse.scenario.bundled import bundled
from mse.scenario.merging import merge
from tests.support import SMALL, refusal, small

SLIPS = [
    ("maturity: [0, 0.2, 0.7, 1, 1, 1]", "maturity: [0, 0.7, 1, 1, 1]", "has 5 values, but ages"),
    ("sigma: 0.5", "sigma: -0.5", "cannot be negative"),
    ("{shelf: 0.9, deep: 0.1}", "{shelf: 0.9, deep: 0.2}", "must add to 1"),
    ("migration:  ", "migration:  ", "moves 150% of the fish"),
    ("{from: deep, to: shelf, periods: [3]", "{from: shelf, to: deep, periods: [1]", None),
    ("price: 1.6 ", "pirce: 1.6 ", 'Did you mean "price"?'),
    ("natural_mortality: 0.15", "natural_mortality: .nan", "must be a finite number"),
    ("gear: trawl", "country: SE", '"country" is already given on line'),
    ("to: 30 June", "to: 31 June", "June has 30 days"),
    ("from: 15 May", "from: 01/05", "could have the day or the month first"),
    ("minimum_landing_size, stock: plaice, length: 30", "ices_msy, stock: plaice", "assessment"),
]


def test_every_problem_of_a_file_is_listed_at_its_line(tmp_path):
    text, expected = bundled()["shelf-and-deep"].read_text(), set()
    for right, wrong, words in SLIPS:
        if words:
            expected.add((text.count("\n", 0, text.index(right)) + 1, words))
        text = text.replace(right, wrong, 1)
    (tmp_path / "cod.yaml").write_text(text)
    with pytest.raises(mse.ScenarioError) as caught:
        mse.load(tmp_path / "cod.yaml")
    found = [(problem.line, problem.message) for problem in caught.value.problems]
    for line, words in expected:
        assert any(at == line and words in message for at, message in found), (words, found)
    assert len(found) == len(expected)
    assert found == sorted(found, key=lambda problem: problem[0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"replicates": 0}, "replicates is 0, but must be at least 1."),
        ({"replicates": True}, 'replicates is "true", but must be a whole number.'),
        ({"periods": 5}, "periods is 5, but must be 1, 2, 3, 4, 6 or 12."),
        ({"years": [2010, 2015]}, "a list, but must be a mapping, as in {first: ..., last: ...}."),
        ({"stocks.cod.ages": "1-3"}, "but must be a mapping, as in {first: ..., last: ...}."),
        (
            {"regimes": {"a": [1]}},
            "Its keys are: assessment, rules, reference_points, lag, description, override.",
        ),
        ({"regimes": ["a"]}, "is a list, but must be a mapping by name, as in {name: ...}."),
        ({"areas": 2}, "areas is 2, but must name the areas, as in [north, south]."),
        ({"regimes.a.override": {"stocks.cod.price": 1}}, "Nest it, as in stocks: {cod: ...}."),
        ({"iterations": 5}, 'Did you mean "replicates"?'),
        ({"stocks.cod.natural_mortality": None, "stocks.cod.M": 1}, '"natural_mortality"?'),
        ({"stocks.cod.price": {"distribution": "uniform", "min": 1}}, "needs `low` and `high`."),
        (
            {"fleets.boats.riggings.net.catches.cod.selectivity": {"shape": "constant"}},
            "For a constant, write the number alone.",
        ),
        ({"stocks.cod.ages.last": 0}, "ages.last cannot be before `first`, which is 1."),
        ({"stocks.cod.ages": None}, "stocks.cod needs `ages`."),
        ({"stocks.cod.ages": None, "stocks.cod.aegs": 1}, 'Did you mean "ages"?'),
        ({"stocks.cod.weight": None, "stocks.cod.wieght": 1}, 'Did you mean "weight"?'),
        ({"stocks.cod.weight": "old.xls"}, "saved as .csv, .tsv, .txt, .xlsx, .xlsm."),
        ({"years.last": 3010}, "years has 1,001 years, and the limit is 1,000."),
        ({"stocks.cod.weight": "gone.csv"}, "there is no such file. Check its name and folder."),
    ],
)
def test_one_slip_gives_one_message(changes, message):
    [line] = refusal(changes).splitlines()
    assert line.endswith(message)


def test_a_fault_that_aliases_repeat_is_told_once(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "extends: shelf-and-deep\nfleets:\n  trawlers: &same\n    crew: -1\n  netters: *same"
    )
    with pytest.raises(mse.ScenarioError) as caught:
        mse.load(tmp_path / "a.yaml")
    assert [problem.line for problem in caught.value.problems] == [4]


def test_numbers_in_quotes_set_the_dimensions_too():
    assert small({"years.first": "2012", "years.last": 2013.0}).dimensions.years == range(
        2012, 2014
    )


def test_a_circle_of_extends_is_named(tmp_path):
    (tmp_path / "a.yaml").write_text("extends: b.yaml")
    (tmp_path / "b.yaml").write_text("title: B\nextends: a")
    with pytest.raises(mse.ScenarioError, match=r"b.yaml:2: .* a.yaml > b.yaml > a.yaml"):
        mse.load(tmp_path / "a.yaml")


def test_each_regime_s_override_is_checked():
    regimes = {name: {"override": {"stocks": {"cod": {name: -1}}}} for name in ("price", "weight")}
    assert len(refusal(regimes=regimes).splitlines()) == 2


AREAS = [f"a{number}" for number in range(1000)]
CENTURIES = {"years.last": 3000, "periods": 12, "areas": AREAS}


def test_a_model_past_the_limit_is_refused_before_it_is_built():
    assert "is too large" in refusal({**CENTURIES, "stocks.cod.ages.last": 100})


def test_a_parameter_past_the_limit_is_refused_before_it_is_built():
    mortality = {"value": {"a0": 1, "default": 2}, "growth_per_year": 0.01, "steps_per_year": 12}
    message = refusal({**CENTURIES, "stocks.cod.natural_mortality": mortality})
    assert "natural_mortality has 11,892,000 values, and the limit is 5,000,000" in message


def test_a_component_s_own_value_is_not_taken_for_a_parameter_s():
    behaviour = {"model": "random_utility", "choice": "area"}
    assert merge(behaviour, {"value": 2}) == {**behaviour, "value": 2}
    assert merge({"north": 1, "south": 2}, {"value": 2}) == {"value": 2}


def test_null_removes_a_key_that_is_inherited():
    assert "price" not in merge(SMALL, {"stocks": {"cod": {"price": None}}})["stocks"]["cod"]


def test_a_removal_that_removes_nothing_is_not_passed_over():
    with pytest.warns(UserWarning, match=r"there is no stocks.cod.pirce to remove"):
        small({"stocks.cod.pirce": None})
    with pytest.raises(mse.ScenarioError, match=r'removes nothing. Did you mean "closure_lost"'):
        mse.load({"extends": "shelf-and-deep", "regimes": {"closure_lots": None}})
