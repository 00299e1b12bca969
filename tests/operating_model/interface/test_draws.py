import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from operating_model.interface.numerics.draws import Draws, _splitmix

YEARS = range(2010, 2020)


def test_splitmix_gives_the_published_sequence():
    """The first outputs for the seed 1234567, from Vigna's reference program."""
    bits = _splitmix(np.array([1234567], np.uint64), np.arange(3, dtype=np.uint64))
    assert bits.tolist() == [6457827717110365317, 3203168211198807973, 9817491932198370423]


@given(st.integers(0, 2**70), st.integers(0, 49), st.integers(0, 9))
def test_a_draw_depends_on_neither_its_batch_nor_the_other_years(seed, replicate, year):
    together = Draws(seed, range(50)).uniform("source", YEARS, (2,))
    alone = Draws(seed, [replicate]).uniform("source", [YEARS[year]], (2,))
    assert (alone[0, 0] == together[replicate, year]).all()


def test_draws_are_normal_and_unrelated_across_seeds_sources_years_and_replicates():
    def normal(seed, source):
        return Draws(seed, range(5000)).normal(source, YEARS)

    draws = normal(1, "a")
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.01
    others = [normal(2, "a"), normal(1, "b"), np.roll(draws, 1, axis=0), np.roll(draws, 1, axis=1)]
    for other in others:
        assert np.corrcoef(draws.ravel(), other.ravel())[0, 1] == approx(0, abs=0.02)


def test_normal_factors_are_cut_off_at_zero():
    factors = Draws(1, range(2000)).normal_factor("source", YEARS, 1.0)
    assert factors.min() == 0
    assert (factors == 0).mean() == approx(stats.norm.cdf(-1), abs=0.01)
