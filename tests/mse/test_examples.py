"""The example plugins, against figures worked out by hand."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from mse.scenario.plugins import load_plugins
from tests.support import ROOT, outcome, refusal, small

EXAMPLES = ROOT / "examples"
RULE = {"rule": "smoothed_harvest", "stock": "cod"}
METHOD = {"method": "raised_survey", "survey": "winter", "catchability": 0.01}


@pytest.fixture(autouse=True)
def examples(forget_plugins, tmp_path):
    load_plugins([shutil.copy(file, tmp_path) for file in EXAMPLES.glob("*.py")])


def test_the_rule_goes_half_way_from_the_last_tac_to_its_share_of_the_biomass():
    results = outcome(small(regimes={"own": {"assessment": "perfect", "rules": [RULE]}}))
    tac, biomass = results["tac"][0, :, 0], results["ssb"][0, :, 0] + 1000  # Recruits are immature.
    assert np.isnan(tac[:2]).all()
    assert tac[2] == pytest.approx(0.2 * 3719.35)
    assert_allclose(tac[3:], (tac[2:-1] + 0.2 * biomass[3:]) / 2, rtol=1e-6)


@pytest.mark.parametrize("believed", [0.01, 0.005])
def test_the_assessment_raises_the_survey_by_the_catchability_that_it_believes(believed):
    regimes = {"own": {"assessment": METHOD | {"catchability": believed}}}
    results = outcome(small({"stocks.cod.surveys.winter.catchability": 0.01}, regimes=regimes))
    raised = 0.01 / believed
    assert_allclose(results["ssb_estimated"][0, :4], raised * results["ssb"][0, :4])
    caught = 0.5 / 0.7 * (1 - np.exp(-0.7))
    assert_allclose(results["fbar_estimated"][0, :4], -np.log(1 - caught * np.exp(0.1) / raised))


def test_each_refuses_a_scenario_that_lacks_what_it_needs():
    assert "needs an assessment of cod" in refusal(regimes={"own": {"rules": [RULE]}})
    assert "must name a survey of cod by age" in refusal(regimes={"own": {"assessment": METHOD}})


def test_the_example_scenario_advises_in_every_future():
    results = outcome(mse.load(EXAMPLES / "own-components.yaml"), "own", replicates=5)
    assert (results["tac"][:, 2:] > 0).all()
    assert np.nansum(results["assessment_failed"]) == 0
