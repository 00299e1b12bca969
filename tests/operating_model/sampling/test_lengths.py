import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtr
from scipy.stats import binom

from mse.simulation import simulate
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.numerics.multinomial import multinomial
from operating_model.world import Observer
from tests.observing import observed
from tests.operating_model.fishing.helpers import COD, NUMBERS, TWO_AREAS, baranov
from tests.support import refusal, small

MEANS = np.array([20, 30, 40])
EDGE = {"shape": "knife_edge", "from": 28}
SAMPLED = {
    "years.last": 2011,
    "stocks.cod.weight": list(1.03e-5 * MEANS**3),
    "stocks.cod.length_weight": {"a": 1e-5},
    "stocks.cod.length_spread": {"cv": 0.1, "bin_width": 1},
    "stocks.cod.catch_lengths": {"sample_size": 100, "class_width": 2},
    f"{COD}.selectivity": EDGE,
}
FINELY = {"sample_size": 100, "class_width": 1}


def cod(changes=(), replicates=None):
    return observed(small(SAMPLED).with_settings(dict(changes)), replicates).stocks["cod"]


def shares_from(shortest, sample):
    """(age, class): the share of each age that is in a class, and at least so long."""
    edges = np.append(sample.lengths - sample.class_width / 2, np.inf)
    return np.diff(ndtr((np.maximum(edges, shortest) / MEANS[:, None] - 1) / 0.1))


def true_composition(sample, landed_from=28):
    held = shares_from(28, sample).sum(axis=1)
    fish = (NUMBERS * baranov(0.5 * held) / held) @ shares_from(landed_from, sample)
    return fish / fish.sum()


def test_the_mean_of_many_samples_is_the_true_composition_and_their_variance_multinomial():
    sample = cod(replicates=2000).catch_lengths
    counts, shares = sample.counts[:, 0], true_composition(sample)
    assert_array_equal(counts.sum(axis=1), 100)
    variance = 100 * shares * (1 - shares)
    assert (np.abs(counts.mean(axis=0) - 100 * shares) <= 4 * np.sqrt(variance / 2000)).all()
    assert_allclose(counts.var(axis=0)[shares > 0.01], variance[shares > 0.01], rtol=0.15)


@pytest.mark.parametrize(
    ("changes", "shortest"),
    [
        ({}, 28),
        ({"stocks.cod.catch_lengths.of": "landings"}, 32),
        ({"fleets.boats.discards_known": False}, 32),
    ],
)
def test_a_sample_is_of_the_fish_in_the_statistics(changes, shortest):
    sample = cod({f"{COD}.discards": {"model": "undersized", "length": 32}} | changes).catch_lengths
    assert_allclose(sample.counts[0, 0], 100 * true_composition(sample, shortest), atol=1e-9)


@pytest.mark.parametrize("of", ["catch", "landings"])
def test_the_weight_of_the_lengths_is_that_of_the_catch(of):
    sorting = {"discards": {"l50": 27, "l25": 29}, "discard_survival": 0.3}
    nets = {"selectivity": {"shape": "normal", "peak": 45, "sd": 5}}
    riggings = {
        name: {"catches": {"cod": {"catchability": 5e-4, **gear}}}
        for name, gear in {
            "trawl": {"selectivity": {"l50": 25, "range": 5}, **sorting},
            "net": nets,
        }.items()
    }
    changes = {"periods": 4, "fleets.boats.riggings": riggings, "stocks.cod.weight": None}
    changes |= {"stocks.cod.growth": {"linf": 60, "k": 0.35}, "stocks.cod.catch_lengths": FINELY}
    data = cod(changes | {"stocks.cod.catch_lengths.of": of})
    fish, tonnes = data.landings_numbers.sum(axis=2), data.landings
    if of == "catch":
        fish = fish + data.discards_numbers.sum(axis=2)
        tonnes = tonnes + (data.discards_numbers * data.discards_weight).sum(axis=2)
    sample = data.catch_lengths
    assert_allclose(fish * (sample.counts @ (1e-5 * sample.lengths**3)) / 100, tonnes, rtol=1e-3)
    assert_allclose((data.landings_numbers * data.landings_weight).sum(axis=2), data.landings)


def test_a_survey_measures_and_weighs_the_fish_that_its_gear_holds():
    survey = {"measures": "biomass", "catchability": [1, 1, 0.5], "selectivity": EDGE}
    index = cod({"stocks.cod.surveys.trawl": survey | {"lengths": FINELY}}).indices["trawl"]
    fish = (NUMBERS * [1, 1, 0.5]) @ shares_from(28, index.lengths)
    assert_allclose(index.lengths.counts[0, 0], 100 * fish / fish.sum(), atol=1e-9)
    assert index.values[0, 0] == pytest.approx(fish @ (1e-5 * index.lengths.lengths**3), rel=1e-3)


def test_lengths_arrive_with_the_lag_of_their_catch_or_survey():
    changes = {"years.last": 2015, "stocks.cod.surveys.early": {"lag": 1, "lengths": 50}}
    known = observed(small(SAMPLED | changes)).known_for(2014, lag=2).stocks["cod"]
    assert known.catch_lengths.counts.shape[1] == 3
    assert known.index_to_date("early").lengths.counts.shape[1] == 4


def test_there_is_no_sample_before_the_run_nor_without_a_catch_or_a_size():
    changes = {"years.last": 2012, "stocks.cod.history": {"first_year": 2009, "landings": 5}}
    changes["fleets.boats.effort.days"] = {2010: 0, 2011: 1000}
    changes["stocks.cod.catch_lengths"] = {2010: 100, 2012: 0}
    sample = cod(changes, replicates=2).catch_lengths
    assert_array_equal(sample.counts.sum(axis=2), [[np.nan, np.nan, 100, np.nan]] * 2)
    assert sample.due[0].tolist() == [False, True, True, False]


def test_a_sample_depends_on_its_replicate_alone_and_moves_little_with_the_fishing():
    first = cod(replicates=8).catch_lengths.counts
    assert_array_equal(cod(replicates=[5]).catch_lengths.counts[0], first[5])
    heavier = cod({"fleets.boats.effort.days": 1010}, replicates=8).catch_lengths.counts
    assert np.abs(heavier - first).sum() < 0.1 * np.abs(first[::-1] - first).sum()


@pytest.mark.parametrize("size", [1, 40, 3000, 10**7])
def test_counts_are_the_quantiles_of_the_binomial(size):
    uniforms = np.random.default_rng(1).uniform(size=(200, 2))
    chance = np.geomspace(1e-4, 0.999, 200)
    counts = multinomial(uniforms, np.full(1, float(size)), np.column_stack([chance, 1 - chance]))
    assert_array_equal(counts[:, 0], binom.ppf(uniforms[:, 0], size, chance))
    assert_array_equal(counts.sum(axis=1), size)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stocks.cod.catch_lengths": 100}, "needs the stock's `length_spread`"),
        ({"stocks.cod.surveys.a.lengths": 100}, "needs the stock's `length_spread`"),
        ({"stocks.cod.surveys.a.selectivity": EDGE}, "needs `growth` or `length_weight`"),
        ({"stocks.cod.surveys.a.selectivity": {"factor": 1, "range": 1}}, "cannot follow a mesh"),
        (SAMPLED | {"stocks.cod.catch_lengths.class_width": 2.5}, "multiple of the stock's bins"),
        (SAMPLED | {"stocks.cod.catch_lengths": 0}, "below one fish in every year"),
    ],
)
def test_a_sample_that_cannot_be_taken_is_refused(changes, words):
    assert words in refusal(changes)


class LastRecord(Observer):
    def after_year(self, world, year):
        self.cod = world.sampler.observations.stocks["cod"]


def test_the_lengths_landed_weigh_the_quota_under_a_closure_and_a_landing_size_by_area():
    rules = [
        {"rule": "fixed_tac", "stock": "cod", "tonnes": 40},
        {"rule": "closure", "areas": "north", "from": "1 January", "to": "30 April"},
        {"rule": "minimum_landing_size", "stock": "cod", "length": 34, "areas": "south"},
    ]
    changes = SAMPLED | {"stocks.cod.catch_lengths": FINELY | {"of": "landings"}, "periods": 2}
    changes |= {"fleets.boats.effort.areas": {"north": 0.5, "south": 0.5}}
    scenario, last = small(changes, **TWO_AREAS, regimes={"a": {"rules": rules}}), LastRecord()
    simulate(scenario, "a", Draws.central(), observer=last)
    sample, fish = last.cod.catch_lengths, last.cod.landings_numbers.sum(axis=2)
    assert last.cod.discards_numbers.sum() > 0
    assert_allclose(fish * (sample.counts @ (1e-5 * sample.lengths**3)) / 100, 40, rtol=1e-3)
