import numpy as np
import pytest
from pytest import approx

from mse.tools.calibrating.estimators import ChiSquare
from tests.mse.tools.calibrating.cases import NET, TRAWL, calibrated, estimates, long, refused, sea
from tests.support import outcome, small

YEARS = range(2010, 2016)
M = "stocks.cod.natural_mortality"


def fit(parameters, *to, **more):
    return {"method": "fit", "parameters": parameters, "to": list(to), **more}


def test_known_parameters_are_recovered_from_every_kind_of_table(tmp_path):
    known = {M: 0.35, "stocks.cod.recruitment.mean": 1600, NET: 3e-4, TRAWL: 2.5e-3}
    truth = sea(known | {"stocks.cod.surveys.spring.start": 0}, detail=["age"])
    run = outcome(truth)
    step = fit(
        {
            "M": M,
            "recruits": "stocks.cod.recruitment.mean",
            "q": {"set": "fleets.*.riggings.*.catches.cod.catchability", "each": True},
        },
        *({name: f"{name}.csv", "cv": 0.1} for name in ("landings", "ssb", "fbar", "index")),
    )
    result = calibrated(
        tmp_path,
        sea({"stocks.cod.surveys.spring.start": 0}),
        step,
        landings=long(run["landings"], year=YEARS, country=["DK", "SE"]),
        ssb=long(run["ssb"], year=YEARS),
        fbar=long(run["fbar"], year=YEARS),
        index=long(run["numbers"] * [0.01, 0.2, 0.3], year=YEARS, age=[1, 2, 3]),
    )
    found = {name: row.value for name, row in estimates(result).items()}
    expected = {"M": 0.35, "recruits": 1600, "q: boats.net": 3e-4, "q: trawlers.trawl": 2.5e-3}
    assert found == approx(expected, rel=1e-5)
    assert outcome(result.scenario)["ssb"] == approx(run["ssb"], rel=1e-5)
    assert not result.warnings


def test_the_minimum_is_that_of_the_modified_chi_square(tmp_path):
    # The sum of w (o - c)^2 / c is least where c^2 is the weighted mean of o^2.
    step = fit({"q": NET}, {"fbar": "a.csv"}, {"fbar": "b.csv", "weight": 3})
    result = calibrated(tmp_path, small(), step, a="year,f\n2010,0.2", b="year,f\n2011,0.8")
    assert 1000 * estimates(result)["q"].value == approx(np.sqrt((0.04 + 3 * 0.64) / 4), rel=1e-4)


def test_the_standard_error_of_a_level_is_that_of_a_mean(tmp_path):
    seen = 0.5 + 0.002 * np.array([1, -2, 0, 3, -1, -1])
    step = fit({"q": NET}, {"fbar": "f.csv"})
    result = calibrated(tmp_path, small(), step, f=long(seen, year=YEARS))
    error = 1000 * estimates(result)["q"].standard_error
    assert error == approx(seen.std(ddof=1) / np.sqrt(6), rel=1e-3)


def test_a_start_a_hundred_times_too_high_is_no_obstacle():
    search = ChiSquare(lambda factors: 100 * factors, np.array([1.0]), np.ones(1))
    assert search.minimum(np.array([[1e-3], [1e3]]), 100).factors == approx([0.01])


@pytest.mark.parametrize(
    ("parameters", "more", "warning"),
    [
        ({"q": NET, "days": "fleets.boats.effort.days"}, {}, 'cannot tell apart "q" and "days".'),
        ({"q": NET, "price": "stocks.cod.price"}, {}, 'do not respond to "price".'),
        ({"q": {"set": NET, "factor_between": [0.5, 1.2]}}, {}, 'observations, stopped "q".'),
        ({"s": "fleets.boats.riggings.net.catches.cod.discard_survival"}, {}, "do not respond"),
        ({"q": NET}, {"most_steps": 1}, "did not converge"),
    ],
)
def test_a_fit_that_cannot_be_trusted_says_why(tmp_path, parameters, more, warning):
    scenario = small({"fleets.boats.riggings.net.catches.cod.discard_survival": 0.5})
    step = fit(parameters, {"fbar": "f.csv"}, **more)
    result = calibrated(tmp_path, scenario, step, f="year,f\n2010,0.7\n2011,0.8\n2012,0.75")
    (said,) = result.warnings
    assert warning in said
    assert all(np.isnan(row.standard_error) for row in estimates(result).values())


def test_a_share_stops_at_one(tmp_path):
    step = fit({"mature": "stocks.cod.maturity.0"}, {"ssb": "ssb.csv"})
    scenario = small({"stocks.cod.maturity": [0.5, 1, 1]})
    result = calibrated(tmp_path, scenario, step, ssb="year,t\n2010,3500")
    assert estimates(result)["mature"].value == approx(1, abs=1e-3)
    assert "A limit" in result.warnings[0]


def test_a_fit_in_equilibrium_leaves_a_level_stock(tmp_path):
    step = fit({"q": NET}, {"ssb": "ssb.csv"}, in_equilibrium=True)
    result = calibrated(tmp_path, small(), step, ssb="year,t\n2010,2000")
    assert outcome(result.scenario)["ssb"] == approx(2000, rel=1e-5)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"m": "stocks.cod.natural_mortalty"}, 'Did you mean "natural_mortality"'),
        ({"m": "stocks.cod.recruitment.model"}, "cannot be multiplied"),
        ({"m": "stocks.cod.maturity.0"}, "which is 0"),
        ({"a": "stocks.cod.weight", "b": "stocks.*.weight.1"}, "is already being fitted"),
    ],
)
def test_a_parameter_that_cannot_be_fitted_is_refused(tmp_path, parameters, message):
    said = refused(tmp_path, small(), [fit(parameters, {"ssb": "s.csv"})], s="year,t\n2010,1")
    assert message in said
    assert "calibration.yaml:" in said
