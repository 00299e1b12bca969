from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose

from management_model.lengths import length_at_first_capture, mean_length
from operating_model.interface.observations import AbundanceIndex, LengthFrequencies, Observations
from tests.management_model.rules.regimes import Council, refused, run
from tests.support import PUBLIC_DATA, SMALL, needs_public_data

WORKED = PUBLIC_DATA / "data-limited" / "ices-category-3"
SAMPLED = {
    "stocks.cod.weight": None,
    "stocks.cod.growth": {"linf": 100, "k": 0.1},
    "stocks.cod.length_weight": {"a": 1e-3},
    "stocks.cod.length_spread": 0.1,
    "stocks.cod.catch_lengths": 100,
    "stocks.cod.surveys.survey": {"measures": "biomass"},
}
WITHOUT_GROWTH = {k: v for k, v in SAMPLED.items() if not k.endswith((".weight", ".growth"))}


def frequencies(counts, width=10.0, start=0.0):
    counts = np.array([counts], dtype=float)
    return LengthFrequencies(counts, width, np.ones(counts.shape[:2], dtype=bool), start)


class WorkingGroup(Council):
    """Gives one rule a record of cod from 2010."""

    def __init__(self, rule, changes=(), **settings):
        rule = {"rule": rule, "stock": "cod", "index": "survey", **settings}
        super().__init__(rule, world=SMALL, changes=SAMPLED | {"years.last": 2040} | dict(changes))

    def advise(self, index, catch=100, lengths=None):
        landings = np.ones((1, len(index))) * catch
        survey = AbundanceIndex(np.array([index], dtype=float), 0, 1)
        self._data = SimpleNamespace(
            years=range(2010, 2010 + len(index)),
            landings=landings,
            discards_numbers=0 * landings[..., None],
            discards_weight=1,
            stock_weight=None,
            index_to_date=lambda name: survey,
            catch_lengths=lengths or frequencies([USUAL] * len(index)),
        )
        return self.decide().tac[0, 0]

    def _observations(self, *ignored):
        return Observations({"cod": self._data}, None)


USUAL = [0, 4, 5, 10, 5]
"""Lc is 20 cm, so the reference length is 40. The mean above Lc is 35, so f is 0.875."""
LONG = [0, 0, 5, 5, 0, 0, 10]
RISING = [10, 10, 10, 15, 21]
"""r is 1.8, and Itrigger 14."""


@pytest.mark.parametrize(
    ("rule", "index", "settings", "expected"),
    [
        ("rb", RISING, {}, 90),
        ("rb", RISING, {"multiplier": 1}, 120),
        ("rb", RISING, {"multiplier": 0.1}, 70),
        ("rb", RISING, {"trigger": 42}, 45),
        ("rb", RISING, {"trigger": 42, "limits_always": True}, 70),
        ("rb", RISING, {"trigger": 42, "safeguard_exponent": 2}, 22.5),
        ("rb", RISING, {"trigger": 36, "index_years": 2}, 45),
        ("rb", RISING, {"trigger_factor": 0.1, "initial": 10}, 9),
        ("rb", [10, 10, 10, 18, nan], {}, 90),
        ("rb", [0, 0, 0, 5, 5], {"multiplier": 0.9}, 108),
        ("rb", RISING[1:], {}, inf),
        ("rb", [nan, nan, nan, 15, 21], {}, inf),
        ("rfb", RISING, {"up": 9}, 180 * 0.875 * 0.95),
        ("rfb", RISING, {"up": 9, "changes": {"stocks.cod.growth.k": 0.2}}, 180 * 0.875 * 0.9),
        ("rfb", RISING, {"up": 9, "multiplier": 1, "linf": 80}, 180),
        ("rfb", RISING, {"up": 9, "multiplier": 1, "m_over_k": 0.5}, 180 * 35 / 60),
        ("rfb", RISING, {"trend_exponent": 0, "length_exponent": 2}, 95 * 0.875**2),
        ("chr", RISING, {"harvest_rate": 10}, 105),
        ("chr", RISING, {"reference_years": {"last": 2011}}, 105),
        ("chr", RISING, {"reference_years": {"last": 2015}}, inf),
    ],
)
def test_the_first_advice_by_hand(rule, index, settings, expected):
    assert WorkingGroup(rule, **settings).advise(index) == pytest.approx(expected)


def test_chr_takes_its_rate_from_the_years_of_long_fish_and_keeps_it():
    usual, group = [*USUAL, 0, 0], WorkingGroup("chr", first_capture=20, up=999, down=1)
    lengths = frequencies([LONG, usual, usual, LONG, usual])
    assert group.advise(RISING, [80, 1, 1, 180, 1], lengths) == pytest.approx(21 * 10 * 0.5)
    assert group.advise([*RISING, 7], 999, frequencies([LONG] * 6)) == pytest.approx(35 * 7 / 14)


def test_without_a_year_of_long_fish_chr_takes_the_best_year():
    lengths = frequencies([USUAL, [0, 4, 5, 10, 6], USUAL, USUAL, USUAL])
    assert WorkingGroup("chr").advise(RISING, [1, 90, 1, 1, 100], lengths) == pytest.approx(94.5)


def test_advice_holds_for_its_interval_and_builds_on_itself():
    group = WorkingGroup("rb", multiplier=0.9, trigger=1)
    advice = [group.advise([10] * years) for years in range(4, 10)]
    assert_allclose(advice, [inf, 90, 90, 81, 81, 72.9])


def test_rfb_uses_the_latest_sample_that_there_is():
    lengths = frequencies([USUAL] * 4 + [[nan] * 5])
    advice = WorkingGroup("rfb", up=9, multiplier=1).advise(RISING, lengths=lengths)
    assert advice == pytest.approx(180 * 0.875)


def test_chr_counts_the_discards_once_they_must_be_landed():
    changes = SAMPLED | {"fleets.boats.riggings.net.catches.cod.discards": 0.25}
    rule = {"rule": "chr", "stock": "cod", "index": "survey", "trigger": 1, "up": 9, "down": 1}
    obligation = {"rule": "landing_obligation", "stock": "cod", "during": {"first": 2013}}
    before, after = (run(*rules, changes=changes)["tac"] for rules in ([rule], [obligation, rule]))
    assert_allclose(after[2:4, 0] / before[2:4, 0], [1, 1 / 0.75])


@pytest.mark.parametrize(
    ("settings", "changes", "words"),
    [
        ({"rule": "rfb"}, {}, "Give the stock `catch_lengths`"),
        ({"rule": "chr", "harvest_rate": 1, "linf": 9}, {}, "linf has no effect"),
        ({"rule": "rb", "trigger": 1, "trigger_factor": 2}, {}, "no effect beside `trigger`"),
        ({"rule": "chr", "reference_years": {"last": 1990}}, {}, "must lie in the data"),
        ({"rule": "rfb"}, WITHOUT_GROWTH, "`linf`"),
    ],
)
def test_what_the_rules_cannot_do_is_refused(settings, changes, words):
    assert words in refused({"stock": "cod", **settings}, world=SMALL, changes=changes)


def plaice_lengths(years):
    """In mm, as the worked cases have them."""
    table = pd.read_csv(WORKED / "lengths.csv").pivot_table("numbers", "year", "length", "sum")
    table = table.reindex(columns=range(100, 710, 10)).fillna(0).reindex(years)
    return frequencies(table.to_numpy(), start=95.0)


@needs_public_data
@pytest.mark.parametrize("row", range(12))
def test_the_worked_cases_of_cat3advice(row):
    case = pd.read_csv(WORKED / "expected-advice.csv").iloc[row]
    years = range(2003, case.last_data_year + 1)
    index, catch = (
        pd.read_csv(WORKED / f"{name}.csv", index_col="year")[name].reindex(years).to_numpy()
        for name in ("index", "catch")
    )
    settings = {"initial": int(case.Ay)} | ({"trigger": 1.5} if case.b < 1 else {})
    if case.rule == "rfb":
        settings |= {"reference_length": 344.25, "changes": {"stocks.cod.growth.k": case.k}}
    if case.rule == "chr":
        settings["reference_length"] = 330
    if case.rule != "rb" and case.last_data_year < 2021:
        settings["first_capture"] = 260  # The example pools it over 2017 to 2021.
    for limits, expected in (({}, case.advice), ({"up": 99, "down": 1}, case.before_cap)):
        group = WorkingGroup(case.rule, **settings, **limits)
        assert group.advise(index, catch, plaice_lengths(years)) == pytest.approx(
            expected, abs=1e-6
        )


@needs_public_data
def test_the_length_indicators_of_cat3advice():
    expected = pd.read_csv(WORKED / "expected-lengths.csv")
    yearly = [length_at_first_capture(plaice_lengths([year]), 1)[0] for year in expected.year]
    assert_allclose(np.add(yearly, 5), expected.Lc_of_year)  # Ours is where that class begins.
    assert_allclose(mean_length(plaice_lengths(expected.year), np.full(1, 260))[0], expected.Lmean)


@needs_public_data
def test_the_chr_rule_as_tuned_for_plaice_in_2024():
    table = pd.read_csv(WORKED / "benchmark-2024-inputs.csv", index_col="year").loc[2003:2023]
    tuned = {"multiplier": 0.66, "trigger_factor": 3.7, "index_years": 2}
    group = WorkingGroup("chr", reference_years={"first": 2010}, **tuned)
    dead = (table.landings + table.discards / 2).to_numpy()
    assert group.advise(table["index"].to_numpy(), dead) == pytest.approx(690.475137572932)
