"""Every measure against a value worked out by hand."""

import math

import numpy as np
import pytest
from pytest import approx

import mse
from mse.measures.measure import registered
from tests.mse.outcomes import FOUR_YEARS, blank, fleet, rewritten, row, value
from tests.support import ROOT, refusal, small

NAN = math.nan

# Four futures of four years. Blim is 500 and Bpa is 800.
SSB = [
    [400, 450, 900, 900],
    [600, 400, 700, 800],
    [900, 900, 900, 300],
    [500, 600, 700, 799],
]


@pytest.fixture(scope="module")
def run():
    return blank()


def test_a_deterministic_run_gives_the_values_of_the_catch_equation():
    results = mse.run(small(spans={"first": {"first": 2010, "last": 2010}}), deterministic=True)
    table = results.measures()
    landings = 0.5 / 0.7 * (1 - math.exp(-0.7)) * (1000 * 1 + 500 * 2 + 250 * 4)
    for measure, subject, expected in (
        ("ssb", "cod", 500 * 2 + 250 * 4),
        ("fbar", "cod", 0.5),
        ("recruits", "cod", 1000),
        ("landings", "cod", landings),
        ("effort", "boats", 1000),
        ("revenue", "all", landings * 1000 * 2),
        ("revenue_per_kg", "boats", 2),
        ("landings_per_vessel", "boats", landings / 10),
    ):
        assert row(table, measure, subject, (2010, 2010))["value"] == approx(expected), measure
    assert table["standard_error"].isna().all()


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ("ssb", 10749 / 16),
        # Below Blim in 1, 2, 0 and 1 of the futures. SSB at Blim is not below it.
        ("risk1", 4 / 16),
        ("risk2", 3 / 4),
        ("risk3", 2 / 4),
        ("risk_bpa", 10 / 16),
        # The last future never gets there, and counts as the four years of the span.
        ("recovery_time", (2 + 3 + 0 + 4) / 4),
        ("recovered", 3 / 4),
    ],
)
def test_measures_of_the_spawning_stock(run, measure, expected):
    assert value(rewritten(run, ssb=SSB), measure) == approx(expected)


def test_the_three_risks_agree_when_the_same_futures_are_always_low(run):
    results = rewritten(run, ssb=[[100] * 4, [900] * 4, [900] * 4, [900] * 4])
    assert [value(results, f"risk{n}") for n in (1, 2, 3)] == [0.25, 0.25, 0.25]


def test_only_risk2_grows_when_the_futures_take_turns_to_be_low(run):
    results = rewritten(run, ssb=900 - 800 * np.eye(4))
    assert [value(results, f"risk{n}") for n in (1, 2, 3)] == [0.25, 1, 0.25]


def test_the_standard_error_is_that_of_the_futures_own_means(run):
    table = rewritten(run, ssb=SSB).measures()
    means = [662.5, 625, 750, 649.75]
    spread = math.sqrt(sum((mean - 10749 / 16) ** 2 for mean in means) / 3)
    assert row(table, "ssb", regime="a")["standard_error"] == approx(spread / 2)
    assert row(table, "risk3", regime="a")["standard_error"] == approx(math.sqrt(0.5 * 0.5 / 3))


def test_a_span_takes_only_its_own_years(run):
    results = rewritten(run, ssb=SSB)
    assert value(results, "ssb", years=(2012, 2013)) == approx(5999 / 8)
    assert value(results, "risk3", years=(2012, 2013)) == 0.25


def test_a_stock_without_blim_has_no_risk_rather_than_none():
    scenario = small({"stocks.cod.reference_points": {}})
    measured = set(mse.run(scenario, replicates=2).measures()["measure"])
    assert "ssb" in measured
    assert measured.isdisjoint({"risk1", "risk2", "risk3", "risk_bpa", "recovery_time"})


def test_each_regime_is_held_to_its_own_blim():
    stricter = {"override": {"stocks": {"cod": {"reference_points": {"blim": 700}}}}}
    results = rewritten(blank(regimes={"a": {}, "b": stricter}), ssb=SSB)
    assert value(results, "risk1", regime="a") == 4 / 16
    assert value(results, "risk1", regime="b") == 7 / 16


def test_measures_of_the_catch(run):
    results = rewritten(run, landings=[100, 40, 0, 70], discards=[20, 20, 0, 10], tac=[9, 9, 9, 0])
    assert value(results, "landings") == 52.5
    assert value(results, "discards") == 12.5
    assert value(results, "catch_variation") == approx((60 + 60 + 80) / (120 + 60 + 0))
    assert value(results, "years_closed") == 2


def test_measures_of_management_count_only_the_years_that_it_acted_in():
    rules = [{"rule": "fixed_tac", "stock": "cod", "tonnes": 500}]
    managed = {"assessment": {"method": "vpa"}, "rules": rules}
    results = rewritten(
        blank(regimes={"a": managed, "b": {}}),
        ssb=[1000, 1000, 2000, 3000],
        ssb_estimated=[NAN, 1500, 1800, NAN],
        fbar=0.5,
        fbar_estimated=[NAN, 0.4, 0.5, NAN],
        assessment_failed=[NAN, 0, 0, 1],
        tac=[NAN, 100, 200, 200],
        quota_taken=[NAN, 100, 200, 100],
    )
    assert value(results, "assessment_bias") == approx(300 / 3000)
    assert value(results, "assessment_bias_fbar") == approx(-0.1)
    assert value(results, "failed_assessments") == approx(1 / 3)
    assert value(results, "quota_uptake") == approx(400 / 500)


# The same in every year and future, for two Danish fleets and a Polish one.
BOOKS = {
    "effort": [100, 300, 50],
    "vessels": [2, 8, 5],
    "landings": [10, 40, 20],
    "revenue": [1000, 3000, 500],
    "profit": [400, 600, -100],
    "cash_flow": [300, 500, -100],
    "crew_pay": [200, 400, 50],
    "employment": [5, 15, 1],
    "treasury_cash_flow": [100, 100, 0],
    "society_cash_flow": [350, 850, 0],
    "capital": [4000, 6000, 100],
    "tonnage": [50, 150, 10],
    "opportunity_cost": [100, 300, 10],
    "fuel_cost": [50, 150, 10],
    "maintenance_cost": [30, 70, 10],
    "gear_conflict": [7, 2, 0],
}
DENMARK = {
    "effort": 400,
    "vessels": 10,
    "revenue": 4000,
    "profit": 1000,
    "cash_flow": 800,
    "employment": 20,
    "crew_pay": 600,
    "treasury_cash_flow": 200,
    "society_cash_flow": 1200,
    "npv": 800 * (1 + 1 / 1.1 + 1 / 1.21 + 1 / 1.331),
    "treasury_npv": 200 * 4,
    "society_npv": 1200 * (1 + 0.8 + 0.64 + 0.512),
    "gear_conflict": 9,
    "value_added_share": 0.4,
    "excess_return": 0,
    "pay_premium": 10,
    "gross_margin": 0.25,
    "return_on_sales": 0.2,
    "return_on_investment": 0.1,
    "capital_turnover": 0.4,
    "profit_per_vessel": 100,
    "landings_per_vessel": 5,
    "landings_per_tonnage": 0.25,
    "landings_per_day": 0.125,
    "landings_per_job": 2.5,
    "revenue_per_vessel": 400,
    "revenue_per_tonnage": 20,
    "revenue_per_day": 10,
    "revenue_per_job": 200,
    "revenue_per_kg": 0.08,
    "pay_per_job": 30,
    "jobs_per_tonnage": 0.1,
    "fuel_per_vessel": 20,
    "fuel_per_day": 0.5,
    "maintenance_per_vessel": 10,
}


@pytest.fixture(scope="module")
def books():
    costs = {"named": {"fuel": {"per_day": 1}, "maintenance": {"per_day": 1}}}
    fleets = {
        name: fleet(country=country, crew=2, opportunity_cost=1, costs=costs)
        for name, country in (("boats", "DK"), ("ships", "DK"), ("cutters", "PL"))
    }
    rates = {"fleets": 0.1, "treasury": 0, "society": 0.25}
    return rewritten(blank(fleets=fleets, discount_rates=rates), **BOOKS).measures()


def test_a_country_has_the_sums_of_its_fleets_and_the_ratios_of_those(books):
    of_fleets = {name for name, each in registered().items() if each.per[0] == "fleet"}
    found = {name: row(books, name, "DK", regime="a")["value"] for name in of_fleets}
    assert found == approx(DENMARK)


def test_a_fleet_and_the_whole_fishery_have_their_own_values(books):
    assert row(books, "excess_return", "boats", regime="a")["value"] == approx(0)
    assert row(books, "excess_return", "cutters", regime="a")["value"] == approx(-1.1)
    assert row(books, "gross_margin", "all", regime="a")["value"] == approx(900 / 4500)
    assert row(books, "landings", "all", regime="a")["value"] == 70


def subjects_with(results, name):
    return set(results.measures([name]).dropna(subset="value")["subject"])


def test_a_ratio_has_no_value_where_a_fleet_does_not_state_one_of_its_parts():
    costs = {"crew_share": 0.3, "named": {"fuel": {"per_day": 50}}}
    fleets = {
        "boats": fleet(country="DK", crew=2, opportunity_cost=1000, costs=costs),
        "ships": fleet(country="PL", costs={"crew_share": 0.3}),
        "cutters": fleet(country="PL", crew=2),
        "rest": {"riggings": {"all": {"catches": {"cod": {"imposed": {"f": 0.1}}}}}},
    }
    results = mse.run(small(fleets=fleets), deterministic=True)
    for name in ("pay_per_job", "landings_per_job"):
        assert subjects_with(results, name) == {"boats", "DK", "cutters"}
    for name in ("pay_premium", "fuel_per_day", "fuel_per_vessel"):
        assert subjects_with(results, name) == {"boats", "DK"}
    for name in ("revenue_per_day", "landings_per_day", "landings_per_vessel"):
        assert subjects_with(results, name) == {"boats", "ships", "cutters", "DK", "PL"}


def test_money_per_day_counts_the_days_outside_the_modelled_sea():
    away = {"share": 0.5, "revenue_per_day": 1000}
    boats = fleet(
        riggings={"net": {"catches": {"cod": {"catchability": 0}}}},
        other_revenue={"per_day": 1000},
        costs={"named": {"fuel": {"per_day": 100}}},
    )
    choice = {"behaviour": [{"model": "random_utility", "choice": "area", "outside": away}]}
    regimes = {"a": {"override": {"fleets": {"boats": choice}}}, "b": {}}
    results = blank(1, fleets={"boats": boats}, regimes=regimes, periods=2)
    assert results.data["effort_outside"].values[0, 0, 0, 0] == approx(1000)
    for regime in regimes:
        assert value(results, "fuel_per_day", "boats", regime=regime) == approx(100)
        assert value(results, "revenue_per_day", "boats", regime=regime) == approx(1000)


def test_present_values_are_discounted_to_the_start_of_their_own_span(books):
    assert row(books, "npv", "boats", (2012, 2013), regime="a")["value"] == approx(300 + 300 / 1.1)


def test_the_manual_defines_every_measure():
    manual = (ROOT / "docs" / "measures.md").read_text(encoding="utf-8")
    assert [name for name in registered() if f"`{name}`" not in manual] == []


def spans(**parts):
    table = mse.run(small(**parts), deterministic=True).measures(["ssb"], described=True)
    return {each.span: (each.first_year, each.last_year) for each in table.itertuples()}


def test_the_default_spans_count_from_the_first_managed_year():
    assert spans(years={"last": 2031, "managed_from": 2012}) == {
        "short": (2012, 2016),
        "medium": (2017, 2021),
        "long": (2022, 2031),
        "whole": (2010, 2031),
    }


def test_a_scenario_can_change_a_span_and_add_one():
    stated = {"long": {"first": 2013, "last": 2015}, "plan": {"first": 2011, "last": 2012}}
    assert spans(spans=stated) == {
        "short": (2010, 2011),
        "medium": (2012, 2013),
        "long": (2013, 2015),
        "plan": (2011, 2012),
        "whole": (2010, 2015),
    }


def test_a_span_outside_the_run_is_refused():
    message = refusal(years=FOUR_YEARS, spans={"long": {"first": 2012, "last": 2020}})
    assert "spans.long.last must be from 2010 to 2013" in message
