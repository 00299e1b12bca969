"""Users' names stay text, wherever they are shown."""

import csv
import io
from xml.etree import ElementTree

import pytest
from rich.console import Console

import mse
from mse.figures.style import save, svg_of
from mse.reporting.terminal import print_summary
from tests.mse.commands import mse_command
from tests.mse.reporting.hostile import FORMULA, IMAGE, MATHS, POLISH, SCRIPT, STYLED
from tests.mse.reporting.pages import Page, report_of


def test_in_the_page(hostile):
    page = report_of(hostile)
    assert page.tags.isdisjoint({"script", "img"})
    assert {SCRIPT, FORMULA, MATHS, IMAGE} <= set(page.texts)
    assert {SCRIPT, FORMULA, MATHS, IMAGE, POLISH, STYLED, "_<b>"} <= set(page.figure_texts)


def test_in_a_notebook(hostile):
    view = Page(hostile._repr_html_())
    assert view.tags.isdisjoint({"script", "img"})
    assert {SCRIPT, FORMULA, MATHS} <= set(view.texts)


def test_in_a_figure_of_its_own(hostile):
    figure = mse.figures.risk_by_year(hostile)
    drawing = ElementTree.fromstring(svg_of(figure))
    assert {SCRIPT, FORMULA, MATHS, STYLED} <= set(drawing.itertext())
    picture = io.BytesIO()
    save(figure, picture, "png")
    figure.savefig(io.BytesIO())  # Matplotlib raises an error if it takes "$x^$" for mathematics.
    assert picture.getvalue().startswith(b"\x89PNG")


def test_in_the_terminal(hostile):
    console = Console(file=io.StringIO(), width=200)
    print_summary(hostile, console)
    printed = console.file.getvalue()
    for name in (SCRIPT, FORMULA, MATHS, POLISH, STYLED):
        assert name in printed
    assert "\x1b" not in printed


def is_formula(cell):
    try:
        float(cell)
    except ValueError:
        return cell.startswith(("=", "+", "-", "@"))
    return False


@pytest.fixture(scope="module")
def tables(hostile, tmp_path_factory):
    out = tmp_path_factory.mktemp("tables")
    assert mse_command("export", hostile.folder, "--format", "csv", "--out", out).status == 0
    return [hostile.folder / "measures.csv", *out.iterdir()]


def test_in_spreadsheets(tables):
    cells = set()
    for path in tables:
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells.update(cell for row in csv.reader(file) for cell in row)
    assert not [cell for cell in cells if is_formula(cell)]
    assert {f"'{FORMULA}", "'@home", "'-1", SCRIPT, IMAGE, MATHS, POLISH} <= cells


def test_excel_is_told_that_a_table_is_not_ascii(tables):
    for path in tables:
        content = path.read_bytes()
        assert content.isascii() or content.startswith(b"\xef\xbb\xbf"), path.name
