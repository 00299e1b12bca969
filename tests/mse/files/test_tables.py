"""Tables as people save them give the values of a clean one, or a message that names the cause."""

import math
import re
import unicodedata
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mse import ScenarioError
from mse.files.delimited import read_numbers
from mse.files.tables import read_records, read_table
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.settings.parameters import Over
from operating_model.interface.settings.scope import Scope, SettingError, reading

AREAS = ("Gdańsk", "Øresund", "41E5")
DIMENSIONS = Dimensions(range(2010, 2012), 4, AREAS, {"cod": range(1, 4)})
AT_AGE = [[0.25, 1.5, 1200], [0.5, 2.125, 1300]]
WIDE = "year,1,2,3\n2010,0.25,1.5,1200\n2011,0.5,2.125,1300\n"
LONG = "age,year,weight\n" + "".join(
    f"{age + 1},{2010 + year},{AT_AGE[year][age]}\n" for age in (2, 0, 1) for year in (1, 0)
)
EUROPEAN = WIDE.replace(",", ";").replace(".", ",")


def values(path, over=("age", "period"), blank=None, **options):
    """(year, age or area), as a parameter reads them from a file."""
    with reading(Scope(DIMENSIONS, lambda _, sheet: read_table(path, sheet), "cod")):
        parameter = Over(*over, blank=blank).read({"table": path.name, **options})
    return np.squeeze(parameter.central()).tolist()


def saved(folder, content, encoding="utf-8"):
    path = folder / "t.csv"
    path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return path


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_any_encoding_and_line_ending_is_read(tmp_path, encoding, ending):
    assert values(saved(tmp_path, WIDE.replace("\n", ending), encoding)) == AT_AGE


SAVED = {
    "long": LONG,
    "ages down": "Age,2009,2010,2011\n1,9,0.25,0.5\n2,9,1.5,2.125\n3+,9,1200,1300\n",
    "semicolons": EUROPEAN,
    "a stated separator": f"sep=;\n{EUROPEAN}",
    "tabs": EUROPEAN.replace(";", "\t"),
    "spaces": WIDE.replace(",", "   "),
    "stray spaces": WIDE.replace(",", " ,\u00a0 ").replace("\n", " \n"),
    "quoted decimal commas": re.sub(r"(\d)\.(\d+)", r'"\1,\2"', WIDE),
    "a title": f"Weight by year, age\n\n{WIDE}",
    "a title that ends in a number": f"Cod, 2020\n{LONG}",
    "titles with commas": f"Cod, 2020\nTable 3, kg, mean\n{EUROPEAN}",
    "a heading over the ages": f",Age,,\n{WIDE}",
    "a source beneath": f"{WIDE}\nSource: our survey\n",
    "comments": f'# a "note\n{WIDE}',
    "empty rows and columns": ",,,,,,\n" + "".join(f",{row},,\n,,,\n" for row in WIDE.split()),
    "other headings": WIDE.replace("year,1,2,3", "YEARS,Age 1,age_2,+gp"),
    "a divided corner": WIDE.replace("year", "Year/Age"),
    "an empty corner": WIDE.replace("year", ""),
    "R's row numbers": '"","year","X1","X2","X3"\n"1",2010,.25,1.5,1200\n"2",2011,.5,2.125,1300',
    "a column of notes": WIDE.replace("3\n", "3,notes\n", 1).replace("1200", '1200,"a; b\nc"'),
    "years as floats": WIDE.replace("2010", "2010.0"),
    "thousands in spaces": EUROPEAN.replace("1200", "1 200"),
    "thousands in points": EUROPEAN.replace("1200", "1.200,0").replace("1300", "1.300"),
    "thousands in commas": WIDE.replace("1200", '"1,200.0"').replace("1300", '"1,300"'),
    "per cent and powers": WIDE.replace("0.25", "25%").replace("1200", "1.2E+03"),
}


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_table_as_saved_is_the_clean_table(tmp_path, text):
    assert values(saved(tmp_path, text)) == AT_AGE


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("area,x\nGDAŃSK,1\nøresund,2\n41e5,3", "utf-8"),
        (unicodedata.normalize("NFD", "area,x\nGdańsk,1\nØresund,2\n41E5,3"), "utf-8"),
        ("Gdańsk;Øresund;41E5\n1;2;3", "cp1257"),
    ],
)
def test_labels_are_found_in_any_case_and_code_page(tmp_path, text, encoding):
    assert values(saved(tmp_path, text, encoding), ["area"]) == [1, 2, 3]


@pytest.mark.parametrize("header", ["Q1,Q2,Q3,Q4", "period 1,period 2,period 3,period 4"])
def test_periods_across_go_by_name_where_numbers_are_ages(tmp_path, header):
    assert values(saved(tmp_path, f"{header}\n5,6,7,8")) == [5, 6, 7, 8]


def test_rows_and_columns_can_be_picked(tmp_path):
    path = saved(tmp_path, "Kind,age,x,y\np,1,0,2\np,2,0,4\np,3,0,6\nq,1,0,0\n")
    assert values(path, column="Y", where={"kind": "P"}) == [2, 4, 6]


def test_a_blank_is_a_gap_only_where_gaps_are_allowed(tmp_path):
    path = saved(tmp_path, WIDE.replace("1.5", "NA"))
    assert math.isnan(values(path, blank=math.nan)[0][1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE.replace("1200", '"1,200"'), 't.csv:2, "1,200" could be 1.200 or 1200'),
        ("age;x\n1;40.000\n2;28.000\n3;900", '"40.000" could be 40.000 or 40000'),
        ("age;x\n1;1,234\n2;2\n3;3", '"1,234" could be 1.234 or 1234'),
        (WIDE.replace("0.25", "0,25"), "write decimals with a point"),
        (WIDE.replace("1.5", ""), "t.csv:2, there is no value for year 2010, age 2"),
        (WIDE.replace("2011", "2012"), "no value for year 2011, age 1, nor for 2 more"),
        (WIDE.replace("201", "199"), "no value for any of years 2010 to 2011"),
        (WIDE + "2010,1,1,1", "t.csv:4, the value for year 2010, age 1 is already on line 2"),
        (LONG + "4,2010,1", 't.csv:8, there is no age "4" among ages 1 to 3'),
        (LONG + ",2010,1", "t.csv:8, the row has no age"),
        (WIDE + "Total,1,1,1", 'there is no year "Total"'),
        (WIDE.replace("1.5", "x").replace("1300", "1e999"), '"x" is not a n.*\n.*"1e999" is too'),
        ("year,1,2,3,4\n2010,1,1,1,1\n2011,1,1,1,1", 'there is no age "4"'),
        (WIDE.replace("1,2,3", "1,2+,3"), r'there is no age "2\+"'),
        (WIDE.replace("1,2,3", "1,1,3"), 'two columns "1"'),
        (WIDE.replace("year", "År"), 'the column "År" seems to hold years'),
        (WIDE + WIDE, "values above the header on line 4"),
        ("0.2\n0.3", "It needs a column for each dimension"),
        ("2010,0.2\n2011,0.3", "It needs a column for each dimension"),
        ("age,x,y\n1,1,1", "pick the values with `column`"),
        ("year 1 2 3\n2010 1 2\n2011 1 2 3", "there are 3 cells for 4 headings"),
        (WIDE.replace("1.5", '"1.5'), "t.csv:2: opens quotes that are never closed"),
        ("year,1,2,3\n", "no rows of values"),
        ("\n,,\n", "is empty"),
        (b"PK\x03\x04", "is a workbook"),
        (b"\xef\xbb\xbfa,\xe6", "mixes encodings"),
        (b"\x89PNG\x00\x00\x01" + b"a" * 50, "is not text"),
        pytest.param(b"1," * 6_000_000, "larger than the limit of 10 MB", id="large"),
        pytest.param(b"1," * 600_000, "limit of 500,000 cells", id="wide"),
        pytest.param(b"1," * 2000 + b"\n1" * 2000, "limit of 500,000 cells", id="ragged"),
    ],
)
def test_nothing_is_misread_in_silence(tmp_path, text, message):
    with pytest.raises((SettingError, ScenarioError), match=message):
        values(saved(tmp_path, text))


ROWS = [
    ["Weights"],
    [],
    [None, "Year", 1, 2, "3+"],
    [None, 2010, *AT_AGE[0]],
    [None, 2011, *AT_AGE[1]],
]


def test_a_workbook_s_only_sheet_or_a_named_one_is_read(tmp_path):
    assert values(workbook(tmp_path, Weights=ROWS)) == AT_AGE
    path = workbook(tmp_path, Notes=[["read me"]], Weights=ROWS)
    assert values(path, sheet="weights") == AT_AGE
    with pytest.raises(ScenarioError, match=r"has the sheets Notes, Weights. Pick one"):
        values(path)
    with pytest.raises(ScenarioError, match='Did you mean "Weights"'):
        values(path, sheet="wieghts")


def test_a_formula_without_a_result_is_not_taken_for_a_gap(tmp_path):
    path = workbook(tmp_path, a=[["age", "x"], [1, 1], [2, "=B2*2"], [3, 1]])
    with pytest.raises(SettingError, match=r't.xlsx:3, "a formula with no saved result"'):
        values(path, blank=math.nan)


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("xl/sharedStrings.xml", bytes(51_000_000))
    with pytest.raises(ScenarioError, match="unpacks to more than the limit of 50 MB"):
        read_table(tmp_path / "t.xlsx")


def test_records_have_their_numbers_labels_and_lines(tmp_path):
    records = read_records(saved(tmp_path, "Catches, 2020\nYear;Area;t\n2010;41E5;0,5\n2011;a;\n"))
    assert (records.header, records.lines) == (("Year", "Area", "t"), (3, 4))
    assert records.rows == ((2010, 41e5, 0.5), (2011, "a", None))
    assert records.texts == (("2010", "41E5", "0,5"), ("2011", "a", ""))


@settings(max_examples=200)
@given(
    st.lists(st.decimals(0, 10**7, places=3), min_size=1, max_size=4),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
)
def test_a_number_in_any_convention_is_right_or_refused(numbers, marks):
    spelling = str.maketrans({",": marks[0], ".": marks[1]})
    texts = [f"{number.normalize():,f}".translate(spelling) for number in numbers]
    read = read_numbers(texts, semicolons=marks[1] == ",")
    for text, number in zip(texts, numbers, strict=True):
        assert read[text] == float(number) or "could be" in read[text]


def test_an_area_code_is_no_clue_to_the_decimal_mark():
    read = read_numbers(["27.3", "40.000"], semicolons=True)
    assert read["27.3"] == 27.3
    assert "could be 40.000 or 40000" in read["40.000"]
    assert read_numbers(["0.3", "40.000"], semicolons=True)["40.000"] == 40


PIECES = [*',;\t \n"#.-+%\x00', "year", "age", "2010", "1", "3+", "0,5", "1e9", "NA", "é", "sep="]


@settings(max_examples=200)
@given(
    st.sampled_from(list(SAVED.values())),
    st.lists(st.tuples(st.integers(0, 80), st.integers(0, 6), st.sampled_from(PIECES)), max_size=4),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_a_damaged_table_is_read_or_refused(tmp_path, text, edits, encoding):
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    try:
        assert np.isfinite(values(saved(tmp_path, text, encoding))).all()
    except (SettingError, ScenarioError) as error:
        message = str(error)
        assert "t.csv" in message or "negative" in message or "finite" in message
