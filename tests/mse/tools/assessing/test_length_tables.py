import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from management_model.spr import SprModel, SprParameters
from mse.errors import UserError
from mse.tools.assessing.lengths import assess_lengths
from tests.mse.commands import mse_command
from tests.support import PUBLIC_DATA, needs_public_data

BIOLOGY = "linf: 100\nm_over_k: 1.5\nmaturity_l50: 66\nmaturity_l95: 70\n"
MODEL = SprModel(100, 0.1, 1.5, 66, 70, 3, np.arange(0, 121, 5.0))
FISHING = SprParameters(np.full(2, 50.0), np.full(2, 58.0), np.array([0.5, 1]))
WIDE = pd.DataFrame(
    1000 * MODEL.composition(FISHING).T, pd.Index(MODEL.middles, name="length"), ["2019", "2020"]
)[3:]


@pytest.fixture
def assess(tmp_path):
    def assess(table, settings=BIOLOGY):
        (tmp_path / "lengths.csv").write_text(table if isinstance(table, str) else table.to_csv())
        (tmp_path / "biology.yaml").write_text(settings)
        return assess_lengths(tmp_path / "lengths.csv", tmp_path / "biology.yaml")

    return assess


@needs_public_data
def test_the_example_of_the_r_package(assess):
    folder = PUBLIC_DATA / "data-limited" / "lbspr"
    found = assess((folder / "example-lengths.csv").read_text()).estimates
    assert_allclose(found.spr, pd.read_csv(folder / "expected-example-fit.csv").SPR, atol=0.01)


def test_each_layout_of_a_table_gives_back_the_fishing(assess):
    halves = WIDE.rename_axis(columns="year").stack().rename("numbers") / 2
    edges = WIDE.set_axis(WIDE.index - 2.5)
    for table, more in (
        (WIDE, ""),
        (pd.concat([halves[::-1], halves]), ""),
        (edges, "lengths_are: lower_edges"),
    ):
        found = assess(table, BIOLOGY + more).estimates
        assert list(found.index) == ["2019", "2020"]
        assert_allclose(found[list(SprParameters._fields)].T, FISHING, rtol=2e-3)


def test_years_can_be_left_out(assess, tmp_path):
    assess(WIDE)
    found = assess_lengths(tmp_path / "lengths.csv", tmp_path / "biology.yaml", first_year=2020)
    assert list(found.estimates.index) == ["2020"]


def test_the_command_writes_its_files_and_names_a_year_without_fish(assess, tmp_path):
    assess(WIDE.assign(**{"=2021": 0}))
    words = ["assess", tmp_path / "lengths.csv", "--method", "lbspr", "--out", tmp_path / "out"]
    words += ["--settings", tmp_path / "biology.yaml"]
    assert "--plus-group has no effect" in mse_command(*words, "--plus-group", "3").errors
    status, printed, _ = mse_command(*words)
    assert (status, "In =2021, there is no fit." in printed) == (0, True)
    summary = pd.read_csv(tmp_path / "out" / "summary.csv")
    assert list(summary.year) == ["2019", "2020", "'=2021"]
    assert_allclose(summary.spr[:2], MODEL.spr(FISHING), atol=1e-3)
    assert (tmp_path / "out" / "lengths.png").stat().st_size > 0


@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        (WIDE, "linf: 100", "needs `m_over_k`, `maturity_l50`, `maturity_l95`"),
        (WIDE.set_axis(WIDE.index * 10), BIOLOGY, "in the same unit"),
        (WIDE.rename({17.5: 19}), BIOLOGY, "classes of one width"),
        (WIDE.rename({117.5: "115+"}), BIOLOGY, 'has "115\\+" under "length"'),
        (-WIDE, BIOLOGY, "must be a number from 0 up"),
        (0 * WIDE, BIOLOGY, "has no fish"),
        ("length,2019\n", BIOLOGY, "needs a column of lengths"),
        ("year,20,30\n2019,1,2\n", BIOLOGY, "needs `length` and `numbers`"),
    ],
    ids=range(8),
)
def test_a_faulty_table_is_refused(assess, table, settings, words):
    with pytest.raises(UserError, match=words):
        assess(table, settings)
