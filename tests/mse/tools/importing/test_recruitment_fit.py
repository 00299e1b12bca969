import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from mse.tools.importing.recruitment import fit_recruitment, recruit_pairs


@pytest.mark.parametrize(
    ("model", "mean", "expected"),
    [
        ("hockey_stick", lambda s: 9 * np.minimum(s, 300), {"breakpoint": 300, "plateau": 2700}),
        ("beverton_holt", lambda s: 9 * s / (1 + s / 200), {"a": 9, "b": 1 / 200}),
        ("ricker", lambda s: 9 * s * np.exp(-s / 500), {"a": 9, "b": 1 / 500}),
        ("constant", lambda s: 2700, {"mean": 2700}),
    ],
)
def test_a_known_curve_is_recovered_as_the_mean_with_its_noise(model, mean, expected):
    random = np.random.default_rng(1)
    ssb = random.uniform(20, 1000, 8000)
    noise = 0.6 * lfilter([0.75**0.5], [1, -0.5], random.normal(size=len(ssb)))
    pairs = pd.DataFrame({"ssb": ssb, "recruits": mean(ssb) * np.exp(noise - 0.6**2 / 2)})
    fit = fit_recruitment(model, pairs)
    settings = fit.settings()
    assert (settings.pop("model"), fit.warning) == (model, "")
    assert settings == pytest.approx(expected | {"sigma": 0.6, "autocorrelation": 0.5}, rel=0.06)


def test_recruits_are_paired_with_their_parents_without_the_last_year():
    totals = pd.DataFrame({"ssb": range(1, 9), "recruits": range(10, 90, 10)}, range(2001, 2009))
    pairs = recruit_pairs(totals, lag=2, first_year=2004)
    assert pairs.reset_index().to_numpy().tolist() == [
        [2004, 2, 40],
        [2005, 3, 50],
        [2006, 4, 60],
        [2007, 5, 70],
    ]


def test_a_breakpoint_that_the_data_do_not_show_is_said_to_be_placed():
    ssb = np.arange(1.0, 11)
    fit = fit_recruitment("hockey_stick", pd.DataFrame({"ssb": ssb, "recruits": 5 * ssb}))
    assert fit.scale == (6 + 7 + 8) / 3
    assert "cannot be fitted" in fit.remarks()[1]


def test_a_run_of_poor_years_is_pointed_out():
    pairs = pd.DataFrame({"ssb": 1.0, "recruits": [400.0] * 5 + [100.0] * 5}, range(2001, 2011))
    assert "2006 to 2010 were 50% of" in fit_recruitment("constant", pairs).remarks()[-1]
