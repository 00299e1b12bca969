"""The sentences that open a report say what the numbers say."""

import math

import numpy as np
import pytest

import mse
from mse.reporting import report_tables, sentences
from mse.reporting.cautions import cautions
from mse.results.summary import summary_of
from mse.results.wording import MINUS, Scale, format_number, percent, whole_percent
from tests.mse.outcomes import blank, fleet, rewritten, row
from tests.support import small

FUTURES = 100
NOISE = np.tile([-1, 1], FUTURES // 2)[:, None]


@pytest.fixture(scope="module")
def run():
    fleets = {"boats": fleet(country="Denmark"), "cutters": fleet(country="Poland")}
    return rewritten(blank(FUTURES, fleets=fleets), ssb=1000, landings=100, cash_flow=50)


def both(a, b):
    return np.stack([np.broadcast_to(each, (FUTURES, 1)) for each in (a, b)])


def low_in(count):
    return np.where(np.arange(FUTURES) < count, 100, 1000)[:, None]


def said(results):
    (paragraph,) = sentences.about_regimes(summary_of(results))
    return paragraph.sentences


def test_identical_regimes_are_called_the_same(run):
    assert said(run) == ["It is the same as “a” on every main measure."]


def test_a_difference_within_the_noise_is_not_called(run):
    assert said(rewritten(run, ssb=both(1000, 1001 + 100 * NOISE))) == [
        "The replicates cannot separate it from “a” on any main measure."
    ]


def test_a_gain_is_told_with_its_cost(run):
    landings = both(100, np.where(NOISE > 0, 100, 80))[..., None, None]
    assert said(rewritten(run, ssb=both(1000, 1200), landings=landings)) == [
        "It does better on long-term SSB (+20%, better in every future).",
        f"It does worse on long-term landings ({MINUS}10%, worse in 50% of futures and tied in 50%)"
        f" and short-term landings ({MINUS}10%, worse in 50% of futures and tied in 50%).",
    ]


def test_a_countrys_loss_is_told_even_when_the_whole_fishery_gains(run):
    cash_flow = np.array([[50, 50], [80, 45]])[:, None, None]
    assert said(rewritten(run, cash_flow=cash_flow))[-1] == (
        "By country, the change in long-term fleet cash flow is a gain for Denmark (+60%), "
        f"but a loss for Poland ({MINUS}10%)."
    )


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((0, 20), "is within the 5% limit under “a” (0%), and above it under “b” (20%)."),
        ((20, 30), "is above the 5% limit under every regime (20% to 30%)."),
        ((0, 4), "Too few futures were run to tell if it is within the 5% limit under “b” (4.0%)."),
    ],
)
def test_a_risk_is_placed_against_the_limit_only_when_the_futures_can_tell(run, counts, expected):
    (paragraph,) = sentences.about_stocks(
        summary_of(rewritten(run, ssb=both(*map(low_in, counts))))
    )
    assert paragraph.sentences[-1].endswith(expected)


def test_a_lower_risk_is_shaded_as_better_and_wins_its_futures(run):
    summary = summary_of(rewritten(run, ssb=both(low_in(30), low_in(4))))
    stock = report_tables.main_groups(summary, "long")[0]
    (cells,) = (r.cells for r in stock.rows if r.label == "Risk below Blim, worst year")
    assert [(cell.value, cell.over_limit) for cell in cells] == [("30%", True), ("4.0%", False)]
    assert (cells[1].change, cells[1].verdict) == (f"{MINUS}26 points", "better")
    (risk,) = (r for r in report_tables.head_to_head(summary, "b") if r.label.startswith("Risk"))
    assert risk.cells[-1].shares == (0.26, 0.74, 0)


@pytest.mark.parametrize(("tonnes", "cautioned"), [(100, False), (1e6, True)])
def test_an_imposed_catch_that_was_not_taken_is_told_first(tonnes, cautioned):
    scenario = small({"fleets.boats.riggings.net.catches.cod": {"imposed": {"tonnes": tonnes}}})
    results = mse.run(scenario, deterministic=True)
    assert ("that the scenario imposes was not taken" in results._repr_html_()) == cautioned
    taken, missed = (
        row(results.measures(), name, years=(2010, 2015)).value
        for name in ("landings", "catch_not_taken")
    )
    assert taken + missed == pytest.approx(tonnes)


def test_the_long_span_keeps_its_name_when_another_has_the_same_years():
    sweep = {"m": {"set": "stocks.cod.natural_mortality", "values": [0.1, 0.3]}}
    results = blank(spans={"long": {"first": 2011, "last": 2011}}, sweep=sweep)
    (paragraph,) = sentences.about_sweep(results)
    assert "0 of 2 points (too few futures to tell at 2 more) under “a”" in paragraph.sentences[0]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (format_number(123456), "123,000"),
        (format_number(-0.012345, signed=True), f"{MINUS}0.0123"),
        (format_number(999.7), "1,000"),
        (format_number(math.nan), "n/a"),
        (percent(0.0002), "0.02%"),
        (percent(0.99993), "99.9%"),
        (percent(1), "100%"),
        (whole_percent(0.999), ">99%"),
        (Scale.fitting("thousands", [2.5e6]).unit, "billions"),
        (Scale.fitting("t", [2.5e6]).show_range([2.5e6, math.nan, 1e6]), "1.00 to 2.50"),
    ],
)
def test_numbers_are_written_as_people_read_them(written, expected):
    assert written == expected


@pytest.mark.parametrize(("failures", "share"), [(4, None), (20, "20%")])
def test_assessments_that_often_fail_get_a_caution(run, failures, share):
    failed = both(np.nan, (np.arange(FUTURES) < failures)[:, None])
    results = rewritten(run, assessment_failed=failed)
    said = cautions(results, summary_of(results))
    expected = [f"Under “b”, {share} of the assessments of cod failed"] if share else []
    assert [sentence.partition(".")[0] for sentence in said] == expected


def cautions_with(assessment, **stock):
    regime = {"assessment": assessment, "rules": [{"rule": "ices_msy", "stock": "cod"}]}
    scenario = small({"years.last": 2025}, stocks={"cod": stock}, regimes={"a": regime})
    results = mse.run(scenario, deterministic=True)
    return [each for each in cautions(results, summary_of(results)) if "advised F" not in each]


@pytest.mark.parametrize(("bias", "share"), [(1.5, None), (0.7, None), (3, "300%"), (0.4, "40%")])
def test_a_grossly_biased_assessment_gets_a_caution(bias, share):
    said = cautions_with({"method": "shortcut", "bias": bias, "error_in_f": False})
    expected = f"Under “a”, the assessment put the SSB of cod at {share} of the truth"
    assert [sentence.partition(" in 20")[0] for sentence in said] == ([expected] if share else [])


def test_a_production_model_that_its_priors_mislead_gets_a_caution_that_names_them():
    depleted = {"initial_numbers": [100, 20, 5], "surveys": {"trawl": {"measures": "biomass"}}}
    uninformed, biased = cautions_with({"method": "surplus_production"}, **depleted)
    assert "the data added little to the priors" in uninformed
    assert "`initial_depletion`" in biased
