import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mse.errors import UserError
from mse.tools.assessing.assessment import assess
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.record import DataSource
from tests.mse.commands import mse_command
from tests.support import PUBLIC_DATA, SIMULATED, needs_public_data
from tests.working_group import read_by_year

STOCK, OBJECTIVE = SIMULATED / "sam", 109.2676
TABLES = "numbers", "fishing_mortality"
HELD = {"logSdLogObs_0": np.log(0.1), "n_sd_2": 0.1}
CASES = {
    "cod_default": ("lowestoft/cod_ns_sam", {}),
    "cod_realistic": ("lowestoft/cod_ns_sam", {}),
    "cod_catch_scaling": ("lowestoft/cod_ns_sam", {}),
    "mackerel": ("lowestoft/mac_nea_sam", {}),
    "herring_wbss": ("lowestoft/her_wbss_2026", {}),
    "plaice_random_walk": ("plaice/inputs", HELD),
    "plaice_beverton_holt": ("plaice/inputs", HELD),
}


def assessed(path=STOCK, settings=None, peels=0, **fixed):
    return assess(DataSource(path), MethodChoice("sam", settings, fixed=fixed), peels=peels)


def objective_of(assessment):
    return assessment.fitted.fit.tables["objective"]["objective"][0]


def test_the_command_agrees_with_sam_on_a_simulated_stock(tmp_path):
    done = mse_command("assess", STOCK, "--method", "sam", "--peels", 1, "--out", tmp_path)
    assert (done.status, done.errors) == (0, "")
    assert "fbar is over ages 3 to 5" in done.printed
    assert "Mohn's rho over 1 peels" in done.printed
    assert pd.read_csv(tmp_path / "objective.csv").objective[0] == pytest.approx(
        OBJECTIVE, abs=1e-4
    )
    for name in TABLES:
        expected = read_by_year(STOCK / f"expected-{name.replace('_', '-')}.csv")
        assert_allclose(read_by_year(tmp_path / f"{name}.csv"), expected, rtol=1e-4)
    ssb = read_by_year(STOCK / "expected-ssb.csv")
    assert_allclose(read_by_year(tmp_path / "summary.csv")[ssb.columns], ssb, rtol=1e-4)
    assert set(pd.read_csv(tmp_path / "residuals.csv").survey) == {"the catch", "Spring", "Autumn"}
    again = assessed(settings=tmp_path / "settings.yaml")
    assert objective_of(again) == pytest.approx(OBJECTIVE, abs=1e-4)
    assert "is not used, since --settings takes its place" in " ".join(again.notes)


@needs_public_data
@pytest.mark.parametrize("case", CASES)
def test_it_agrees_with_sam(case):
    (inputs, fixed), folder = CASES[case], PUBLIC_DATA / "sam" / case
    assessment = assessed(PUBLIC_DATA / inputs, folder / "model.cfg", **fixed)
    fit, summary = assessment.fitted.fit, read_by_year(folder / "summary.csv")
    objective = (folder / "objective.txt").read_text().split("marginal_likelihood:")[1].split()[0]
    assert objective_of(assessment) == pytest.approx(float(objective), abs=1e-6)
    for name in TABLES:
        assert_allclose(getattr(fit, name), read_by_year(folder / f"{name}.csv"), rtol=1e-4)
        assert_allclose(
            fit.log_errors[name], read_by_year(folder / f"{name}_log_se.csv"), rtol=2e-3
        )
    ours = assessment.fitted.totals().join(assessment.fitted.intervals())
    assert_allclose(ours[summary.columns], summary, rtol=2e-3)
    sams = pd.read_csv(folder / "parameters.csv")
    ours = pd.DataFrame(fit.tables["parameters"]).set_index("sam_name")
    ours = ours.loc[sams.name + "_" + sams["index"].astype(str)]
    assert_allclose(ours.sam_estimate, sams.estimate, atol=2e-3)
    assert_allclose(ours.sam_se, sams.sd, rtol=1e-2)
    assert not fit.warnings


@needs_public_data
def test_the_retrospective_agrees_with_sam():
    folder = PUBLIC_DATA / "sam" / "cod_realistic"
    ours = assessed(PUBLIC_DATA / "lowestoft" / "cod_ns_sam", folder / "model.cfg", 5).retrospective
    expected = pd.read_csv(folder / "mohn.csv")[ours.quantities]
    assert_allclose([ours.mohns_rho(), ours.mohns_rho(1)], expected, atol=1e-4)


@needs_public_data
def test_the_plaice_that_sam_cannot_fit_is_flagged_first():
    summary = assessed(PUBLIC_DATA / "plaice" / "inputs").summary()
    assert "\n\n- The fit is at a boundary: n_sd_2 = 0.0001, catch_sd_1 = 0.0001." in summary


@pytest.fixture
def stock(tmp_path):
    return shutil.copytree(STOCK, tmp_path / "stock")


def configure(stock, **options):
    """Give some options of the stock's model.cfg other values, or with None leave them out."""
    parts = (STOCK / "model.cfg").read_text().split("\n$")
    kept = [part for part in parts if part.split()[0] not in options]
    added = [f"{name}\n{values}" for name, values in options.items() if values is not None]
    (stock / "model.cfg").write_text("\n$".join(kept + added))


def test_the_defaults_are_sams(stock):
    (stock / "model.cfg").unlink()
    assert objective_of(assessed(stock)) == pytest.approx(OBJECTIVE, abs=1e-4)


def test_a_file_from_an_early_sam_and_from_windows_is_read(stock):
    configure(stock, maxAgePlusGroup="1", initState=None, keyQpow=None, keyVarLogP=None)
    path = stock / "model.cfg"
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    assert objective_of(assessed(stock)) == pytest.approx(OBJECTIVE, abs=1e-4)


def test_fleets_with_the_same_key_share_a_parameter(stock):
    configure(stock, keyVarObs="0 0 0 0 0 0 0\n1 1 1 1 1 -1 -1\n1 1 1 1 -1 -1 -1")
    table = pd.DataFrame(assessed(stock).fitted.fit.tables["catchability"])
    assert table.standard_error.nunique() == 1


def test_a_fixed_parameter_stays_on_either_scale():
    table = assessed(catch_sd_1=0.3, itrans_rho_0=0.0).fitted.fit.tables["parameters"]
    held = pd.DataFrame(table).set_index("parameter").query("status == 'fixed'")
    assert held.estimate.to_dict() == pytest.approx({"f_correlation": 0, "catch_sd_1": 0.3})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fracMixF": "0.1"}, "fracMixF is not supported"),
        ({"obsLikelihoodFlag": '"LN" "ALN" "LN"'}, "obsLikelihoodFlag is not supported"),
        ({"matureModel": "1"}, "matureModel is not supported"),
        ({"keyXtraSd": "1 2000 1 0"}, "keyXtraSd is not supported"),
        ({"somethingNew": "0"}, "somethingNew is not supported"),
        ({"corFlag": "3"}, "corFlag is 3, which is not supported"),
        ({"stockRecruitmentModelCode": "61"}, "stockRecruitmentModelCode is 61"),
        ({"obsCorStruct": '"ID" "US" "ID"'}, "obsCorStruct is US"),
        ({"obsCorStruct": '"ID" "AR" "ID"'}, "has no keys in keyCorObs"),
        ({"maxAge": "6"}, "Use --plus-group 6"),
        ({"fbarRange": "3 9"}, "fbarRange must be"),
        ({"keyLogFpar": "-1 " * 14}, "keyLogFpar has 14 values, but needs 21"),
        ({"keyLogFsta": "0 " * 21}, "only one catch fleet"),
        ({"keyVarLogN": "0 1 1 1 1 1 x"}, "takes only whole numbers"),
        ({"keyVarLogN": "0 1 1 1 1 1 -1"}, "has no parameter for age 7"),
        ({"noScaledYears": "1"}, "keyScaledYears has 0 values"),
    ],
)
def test_an_option_that_cannot_be_obeyed_is_refused_by_name_and_line(stock, options, message):
    configure(stock, **options)
    with pytest.raises(UserError, match=rf"model.cfg:\d+: .*{message}"):
        assessed(stock)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--method", "sam", "--fix", "catch_sd=0.1"], 'Did you mean "catch_sd_1"'),
        (["--method", "sam", "--fix", "catch_sd_1=-2.3"], "must be from 0.0001 to 20"),
        (["--method", "sam", "--fix", "catch_sd_1"], "needs a name and a number"),
        (["--method", "sam", "--terminal-f", "1"], "--terminal-f has no effect on SAM"),
        (["--fix", "catch_sd_1=0.1"], "--fix has no effect on XSA"),
        (["--method", "xsa", "--settings", STOCK / "model.cfg"], "configures SAM"),
    ],
)
def test_options_that_do_not_fit_are_refused(words, message, tmp_path):
    done = mse_command("assess", STOCK, *words, "--out", tmp_path)
    assert done.status == 2
    assert message in " ".join(done.errors.split())
