"""The shares of variance that parameters explain, where they are known by hand."""

import pytest

import mse
from tests.support import small


def normal(mean, sd, **more):
    return {"distribution": "normal", "mean": mean, "sd": sd, **more}


@pytest.fixture(scope="module")
def run():
    cod = {
        "initial_numbers": [1000, normal(500, 20), normal(250, 5)],
        "price": normal(2, 0.1, shared_as="market"),
        "natural_mortality": normal(0.2, 0.01, draw="yearly"),
    }
    rule = {"rule": "fixed_tac", "stock": "cod", "tonnes": 300}
    regimes = {"a": {"rules": [rule]}, "b": {"rules": [rule | {"tonnes": normal(200, 10)}]}}
    fleets = {"boats": {"other_revenue": {"per_day": normal(10, 1, shared_as="market")}}}
    scenario = small(years={"last": 2010}, stocks={"cod": cod}, fleets=fleets, regimes=regimes)
    return mse.run(scenario, replicates=2000, progress=False)


def test_the_shares_of_a_sum_are_those_of_its_variances(run):
    # SSB is 2 x one number + 4 x another, whose variances are 40 ^ 2 and 20 ^ 2.
    table = run.sensitivity("ssb")
    assert table.parameter.tolist() == [
        "stocks.cod.initial_numbers (age 2)",
        "stocks.cod.initial_numbers (age 3)",
        "stocks.cod.price and fleets.boats.other_revenue.per_day",
    ]
    assert table.share.tolist() == pytest.approx([0.8, 0.2, 0], abs=3 * 0.016)
    # For normal variables, the error of R squared is 2 R (1 - R ^ 2) / sqrt(n).
    assert table.standard_error[:2].tolist() == pytest.approx([0.008, 0.016], rel=0.15)


def test_a_difference_is_explained_by_what_differs(run):
    first = run.sensitivity("catch", "a", against="b").iloc[0]
    assert first.parameter.startswith("regimes.b.rules.fixed_tac")
    assert first.share > 0.97
    assert first.rank_correlation == pytest.approx(-1, abs=1e-3)
    assert run.sensitivity("catch").empty


def test_the_figure_has_a_panel_for_each_measure_and_comparison(run):
    titles = [axes.get_title("left") for axes in mse.figures.sensitivity(run).axes]
    assert titles == ["a", "b less a"] * 2


def test_a_run_with_nothing_uncertain_says_so():
    with pytest.raises(mse.UserError, match="no uncertain parameter"):
        mse.run(small(years={"last": 2010}), replicates=40, progress=False).sensitivity("ssb")
