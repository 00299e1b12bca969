"""What the page holds, and the command that rebuilds it."""

import shutil
from unittest import mock

import pandas as pd

import mse
from mse.reporting.page import report_html
from tests.mse.commands import mse_command, noisy
from tests.mse.reporting.hostile import FORMULA
from tests.mse.reporting.pages import Page, report_of
from tests.support import small


def test_the_page_needs_no_other_file(hostile):
    links = [
        link
        for _, attributes in report_of(hostile).elements
        for name, link in attributes.items()
        if name in ("href", "xlink:href", "src")
    ]
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)


def test_no_two_figures_share_an_id(hostile):
    ids = [attributes["id"] for _, attributes in report_of(hostile).elements if "id" in attributes]
    assert len(ids) == len(set(ids))


def test_the_page_ends_with_what_repeats_the_run(hostile):
    ending = report_of(hostile).text.partition("To repeat this run")[2]
    assert hostile.command in ending
    assert f"Seed {hostile.seed}, 20 replicates" in ending
    assert f"numpy {hostile.versions['numpy']}" in ending


def test_one_future_of_one_regime_has_only_the_sections_with_something_to_show():
    page = Page(report_html(mse.run(small(), deterministic=True)))
    assert page.figures == [
        "Stocks through time",
        "Stock size against fishing pressure",
        "Fleets through time",
    ]
    assert "says nothing of risk" in page.text
    assert "Head to head" not in page.text
    assert "nan" not in page.text.split()


def test_a_sweep_gets_response_curves_and_heat_maps():
    sweep = {
        "m": {"set": "stocks.cod.natural_mortality", "values": [0.1, 0.3]},
        "days": {"set": "fleets.boats.effort.days", "values": [500, 1000], "weights": [1, 1]},
    }
    results = mse.run(mse.load(noisy(sweep=sweep)), replicates=2)
    page = Page(report_html(results, at={"m": "0.3"}))
    assert page.figures[:4] == [
        "Response to m",
        "Response to days",
        "Risk to cod by m and days",
        "Landings of cod by m and days",
    ]
    assert "pool the worlds of days by their weights and are for m = 0.3" in page.text
    assert "These figures are for m = 0.3, days = 500" in page.text


def test_a_report_is_rebuilt_against_another_regime_without_simulating(hostile, tmp_path):
    folder = shutil.copytree(hostile.folder, tmp_path / "moved")
    (folder / "report.html").unlink()
    with mock.patch("mse.running.batches.simulate", side_effect=AssertionError):
        assert mse_command("report", folder, "--reference", FORMULA).status == 0
    assert f"Against “{FORMULA}”" in report_of(mse.open_results(folder)).texts
    before, after = (pd.read_csv(each / "measures.csv") for each in (hostile.folder, folder))
    pd.testing.assert_frame_equal(before, after)


def test_a_wrong_reference_is_refused_and_the_report_is_kept(hostile):
    before = (hostile.folder / "report.html").read_bytes()
    refused = mse_command("report", hostile.folder, "--reference", "=1-1")
    assert refused.status == 2
    assert f'Did you mean "{FORMULA}"' in refused.errors
    assert (hostile.folder / "report.html").read_bytes() == before
