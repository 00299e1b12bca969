"""Each quirk of working groups' files, in a small set that is written for it."""

import contextlib
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mse
from mse.files.lowestoft import read_stock
from tests.support import PUBLIC_DATA, needs_public_data

NAN = np.nan
CATCH = [[100, 50, 20], [110, 60, 30], [120, 70, 40]]
ROWS = "100 50 20\n110 60 30\n120 70 40\n"
FLEET = "Trawl survey\n2002 2003\n1 1 0.5 0.75\n1 2\n2 10 6\n4 12 8\n"
INDEX = [[5, 3], [3, 2]]
NAMES = ["la.dat", "cn.dat", "cw.dat", "sw.dat", "nm.dat", "mo.dat", "pf.dat", "pm.dat"]


def data(code, layout, body, years="2001 2003", ages="1 3", title="Cod"):
    return f"{title}\n1 {code}\n{years}\n{ages}\n{layout}\n{body}"


def index(*names):
    return "\n".join(["Cod in the test sea", "1", *names, ""])


def tuning(*fleets, count=None):
    return f"Surveys\n{count or 100 + len(fleets)}\n{''.join(fleets)}"


FILES = {
    "index.txt": index(*NAMES, "fleet.dat"),
    "la.dat": data(1, 5, "260\n320\n380\n"),
    "cn.dat": data(2, 1, ROWS),
    "cw.dat": data(3, 2, "1 2 3\n"),
    "sw.dat": data(4, 2, "0.5 1.5 2.5\n"),
    "nm.dat": data(5, 3, "0.2\n"),
    "mo.dat": data(6, 2, "0 0.5 1\n"),
    "pf.dat": data(7, 3, "0.1\n"),
    "pm.dat": data(8, 3, "0.3\n"),
    "fleet.dat": tuning(FLEET),
}


@pytest.fixture
def read(tmp_path):
    """Reads the usual set with some files replaced, or left out if they are None."""

    def read(changes=None, roles=None):
        for name, text in (FILES | (changes or {})).items():
            if text is not None:
                (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_stock(tmp_path, roles or {})[0]

    return read


def assert_usual(stock):
    assert (list(stock.year), list(stock.age)) == ([2001, 2002, 2003], [1, 2, 3])
    assert_array_equal(stock.catch_numbers, CATCH)
    assert_array_equal(stock.catch_weight, [[1, 2, 3]] * 3)
    assert_array_equal(stock.stock_weight, [[0.5, 1.5, 2.5]] * 3)
    assert_array_equal(stock.maturity, [[0, 0.5, 1]] * 3)
    assert_array_equal(stock.natural_mortality, np.full((3, 3), 0.2))
    assert_array_equal(stock.f_before_spawning, np.full((3, 3), 0.1))
    assert_array_equal(stock.m_before_spawning, np.full((3, 3), 0.3))
    assert_array_equal(stock["index"][0], INDEX)


def test_the_four_formats_and_a_survey_are_read(read, tmp_path):
    stock = read()
    assert_usual(stock)
    assert list(stock.catch) == [260, 320, 380]
    assert (stock.title, stock.notes) == ("Cod in the test sea", "")
    survey = stock.sel(survey="Trawl survey")
    assert (survey.survey_start, survey.survey_end, survey.survey_year[0]) == (0.5, 0.75, 2002)
    assert stock.identical(mse.read_lowestoft(str(tmp_path / "index.txt")))


def in_catch(body):
    return {"cn.dat": data(2, 1, body)}


def coded(*codes):
    pairs = zip(NAMES, codes, strict=True)
    return {n: FILES[n].replace(f"\n1 {NAMES.index(n) + 1}\n", f"\n1 {c}\n", 1) for n, c in pairs}


def renamed(rename, with_index=True):
    names = [*NAMES, "fleet.dat"]
    files = dict.fromkeys(FILES) | {rename(name): FILES[name] for name in names}
    return files | {"index.txt": index(*map(rename, names)) if with_index else None}


HARMLESS = {
    "crlf and tabs": {n: t.replace(" ", "\t").replace("\n", "\t\r\n") for n, t in FILES.items()},
    "old mac line ends": {name: text.replace("\n", "\r") for name, text in FILES.items()},
    "a dos end mark": in_catch(ROWS + "\x1a"),
    "a byte-order mark": {name: text.encode("utf-8-sig") for name, text in FILES.items()},
    "utf-16": {name: text.encode("utf-16") for name, text in FILES.items()},
    "a title in latin-1": {"cn.dat": data(2, 1, ROWS, title="Torsk, Østersøen").encode("latin-1")},
    "a title of numbers": {"cn.dat": data(2, 1, ROWS, title="2004")},
    "an empty title": {"cn.dat": data(2, 1, ROWS, title="")},
    "remarks in the header": {"cn.dat": data("2 codes", "1 format", ROWS, "2001 2003 years")},
    "comments and blank lines": in_catch("# 1 2 3\n\n" + ROWS.replace("\n", " # 7; q()\n\n")),
    "prose after the data": in_catch(ROWS + "2003 was revised by 10 t\nSee the report"),
    "a column of years first": in_catch("2001 100 50 20\n2002 110 60 30\n2003 120 70 40"),
    "a column of years last": in_catch("100 50 20 2001\n110 60 30 2002\n120 70 40 2003"),
    "wrapped rows": in_catch("100 50\n20\n110 60\n30\n120 70\n40"),
    "fortran numbers": in_catch("1.0E+02 .5D2 20.\n110 60 30\n120 70 40"),
    "fortran repeats": {"nm.dat": data(5, 2, "3*0.2")},
    "commas between numbers": {"cn.dat": FILES["cn.dat"].replace(" ", ",")},
    "decimal commas": {"sw.dat": data(4, 2, "0,5;1,5;2,5")},
    "format 2 with every row": {"mo.dat": data(6, 2, "0 0.5 1\n" * 3)},
    "tonnes on one line": {"la.dat": data(1, 5, "260 320 380")},
    "tonnes in format 1": {"la.dat": data(1, 1, "260\n320\n380")},
    "stars in the index": {"index.txt": index(*NAMES, "****", "****", "fleet.dat")},
    "another letter case": {"index.txt": index(*map(str.upper, NAMES), "Fleet.DAT")},
    "windows paths": {"index.txt": index(*(f"C:\\WG\\{n}" for n in (*NAMES, "fleet.dat")))},
    "an index out of order": {"index.txt": index("fleet.dat", *reversed(NAMES))},
    "names that say nothing": renamed(lambda name: f"file {name[::-1]}.1"),
    "no index": {"index.txt": None},
    "no index, and a prefix": renamed(lambda name: f"Cod7{name}", with_index=False),
}


@pytest.mark.parametrize("quirk", HARMLESS)
def test_a_harmless_quirk_changes_nothing(read, quirk):
    stock = read(HARMLESS[quirk])
    assert_usual(stock)
    assert (list(stock.catch), stock.notes) == ([260, 320, 380], "")


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        (coded(8, 7, 6, 5, 4, 3, 2, 1), "despite its type code"),
        ({"mo.dat": data(4, 2, "0 0.5 1")}, "is read as maturity"),
        ({"index.txt": index(*NAMES, "gone.dat", "fleet.dat")}, 'index.txt:11: names "gone.dat"'),
        ({"index.txt": index(*NAMES)}, "fleet.dat is read"),
        ({"index_raw.txt": index(*NAMES)}, "is the index that is read"),
        ({"fleet.dat": tuning(FLEET, count=666)}, "but the file has 1"),
        ({"fleet.dat": tuning(FLEET + "1 9 9\n")}, "fleet.dat:9: is past the last year"),
        ({"mo.dat": data(6, 2, "0 0.5 1 1 1")}, "mo.dat:6: has more numbers"),
        (in_catch(ROWS + "1 2 3"), "cn.dat:9: is past the data"),
        ({"mo.dat": data(6, 1, "1 1 1\n" + "0 0.5 1\n" * 3, "2000 2003")}, "left out: 2000"),
        ({"mo.dat": data(6, 2, "1 0 0.5 1", ages="0 3")}, "ages with no catch at age"),
        ({"la.dat": data(1, 5, "260000\n320000\n380000")}, "in thousands and kg"),
    ],
)
def test_a_doubtful_quirk_is_read_and_remarked_on(read, tmp_path, changes, note):
    assert_usual(read(changes))
    with pytest.warns(UserWarning, match=note):
        mse.read_lowestoft(tmp_path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (in_catch("100 50 20\n110 60\n120 70 40"), "cn.dat:7: has 2 of the 3 numbers"),
        (in_catch("100 50 20\n1 110 60 30\n120 70 40"), "cn.dat:7: has 4 numbers"),
        (in_catch("100 50 20\n110 6O 30\n120 70 40"), 'cn.dat:7: has "6O"'),
        (in_catch("1,100 50 20\n110 60 30\n120 70 40"), 'cn.dat:6: has "1,100"'),
        (in_catch("100 50 20\n110 -0.5 30\n120 70 40"), "cn.dat:7: has a negative number"),
        (in_catch("100 50 20\n110 60 30"), "ends before the row for 2003"),
        (in_catch("2002 1 1 1\n2003 1 1 1\n2004 1 1 1"), "years are not the header's"),
        ({"cn.dat": data(2, 4, ROWS)}, "cn.dat:5: gives the format as 4"),
        ({"cn.dat": data(2, 1, ROWS, "2003 2001")}, "cn.dat:3: gives the years"),
        ({"cn.dat": ""}, "ends before"),
        ({"mo.dat": data(6, 2, "0 0.5 1\n0 1 1\n0 1 1")}, "format 2 means one row"),
        ({"mo.dat": data(6, 2, "0 50 100")}, "which is above 1"),
        ({"mo.dat": data(6, 1, "0 0.5 1\n" * 3, "1991 1993")}, "Correct the header"),
        ({"mo.dat": None}, "no table of maturity.*--role maturity=FILE"),
        ({"fleet.dat": tuning(FLEET.replace("0.5 0.75", "6 9"))}, "fleet.dat:5: should be 1 1"),
        ({"index.txt": None, "a.idx": index(*NAMES), "b.idx": index(*NAMES)}, "several index"),
        ({"index.txt": None, "mat.txt": FILES["mo.dat"]}, "has both mat.txt and mo.dat"),
    ],
)
def test_a_fault_is_refused_with_its_place(read, changes, message):
    with pytest.raises(mse.ScenarioError, match=message):
        read(changes)


def test_a_doubtful_role_is_asked_for_and_can_be_stated(read):
    names = [name.replace("sw", "x") for name in NAMES]
    changes = {"index.txt": index(*names, "fleet.dat"), "x.dat": data(5, 2, "0.5 1.5 2.5")}
    with pytest.raises(mse.ScenarioError, match=r"x\.dat: has a doubtful role.*--role"):
        read(changes)
    assert_usual(read(changes, {"stock_weight": "x.dat"}))
    with pytest.raises(mse.UserError, match='Did you mean "maturity"'):
        read(roles={"maturty": "mo.dat"})


def test_a_stated_file_replaces_the_one_that_would_be_found(read):
    stock = read({"raw.dat": data(6, 3, "1")}, {"maturity": "raw.dat", "ignore": "fleet.dat"})
    assert (stock.maturity.min(), stock.sizes["survey"]) == (1, 0)


def test_one_file_may_give_both_weights(read):
    stock = read({"index.txt": index(*(name.replace("sw", "cw") for name in NAMES))})
    assert_array_equal(stock.stock_weight, stock.catch_weight)


def test_missing_values_and_years_are_nan(read):
    weights = data(4, 1, "1 2 3\n4 5 6", "2002 2003")
    stock = read(in_catch("NA 50 20\n110 -1 30\n120 70 -9") | {"sw.dat": weights})
    assert_array_equal(stock.catch_numbers.isnull(), np.eye(3))
    assert_array_equal(stock.stock_weight, [[NAN] * 3, [1, 2, 3], [4, 5, 6]])


def test_landings_and_discards_add_up_to_the_catch(read):
    parts = {"dn.dat": data(22, 1, "100 0 0\n" * 3), "dw.dat": data(23, 2, "0.5 NA NA")}
    stock = read(parts | {"index.txt": index(*NAMES, *parts)})
    assert_array_equal(stock.landings_numbers, CATCH)
    assert list(stock.catch_numbers[0]) == [200, 50, 20]
    assert list(stock.catch_weight[0]) == [0.75, 2, 3]


def test_a_landed_share_splits_the_catch(read):
    stock = read({"index.txt": None, "lf.dat": data(2, 2, "0.25 1 1")})
    assert_array_equal(stock.catch_numbers, CATCH)
    assert list(stock.discards_numbers[0]) == [75, 0, 0]


def test_every_fleet_is_read_on_its_own_years_and_ages(read):
    eggs = "SSB index\n2001 2004\n1 1 0 0\n-1 -1\n1 7\n1 -1\n0 0\n2 9\n"
    young = "2\n2003 2003\n1 1 1 1\n0 0\n1 4\n"
    stock = read({"fleet.dat": tuning(FLEET, "\n", eggs, young, FLEET, "2003 is new", count=101)})
    assert list(stock.survey) == ["Trawl survey", "SSB index", "2", "Trawl survey (2)"]
    assert_array_equal(stock.biomass_index.sel(survey="SSB index"), [7, NAN, NAN, 4.5])
    assert_array_equal(stock["index"].sel(survey_year=2003)[1:3], [[NAN] * 3, [4, NAN, NAN]])
    assert_array_equal(stock["index"][3, 1:3, 1:], INDEX)


WORDS = ["", "0", "-1", "1", "5", "101", "2002", "1e400", "1e-400", "NA", "x", "#", ",", "\n", "\0"]
WORDS += ["99999999999", "3*", "999*1", "0.5", "../", "cn.dat", "index.txt", ".", "\u0663", ";;"]


def spoiled(text, chance):
    lines = [line.split(" ") for line in text.split("\n")]
    place = chance.randrange(len(lines))
    match chance.randrange(5):
        case 0:
            del lines[place]
        case 1:
            lines.insert(place, chance.choice(lines))
        case 2:
            del lines[place:]
        case 3:
            lines[place].append(chance.choice(WORDS))
        case _:
            lines[place][chance.randrange(len(lines[place]))] = chance.choice(WORDS)
    return "\n".join(map(" ".join, lines))


def test_spoiled_files_are_read_or_refused_and_never_crash(read):
    chance, readable = random.Random(1), 0
    for _ in range(150):
        files = dict(FILES)
        for name in chance.choices(list(FILES), k=chance.randint(1, 3)):
            files[name] = spoiled(files[name], chance)
        with contextlib.suppress(mse.UserError):
            stock = read(files)
            readable += 1
            assert not any((table < 0).any() or np.isinf(table).any() for table in stock.values())
    assert 15 < readable < 135


@needs_public_data
@pytest.mark.parametrize(
    ("path", "years", "ages", "surveys", "catch_file"),
    [
        ("lowestoft/cod_ns_2012", (1963, 2011), (1, 15), 2, "Cod347cn_T.dat"),
        ("lowestoft/cod_ns_sam", (1963, 2014), (1, 6), 2, "cn.dat"),
        ("lowestoft/had_ns_2012", (1963, 2011), (0, 15), 5, "hadivcn.dat"),
        ("lowestoft/her_celtic", (1958, 2018), (1, 9), 1, "canum.txt"),
        ("lowestoft/her_ns_2012_badcodes", (1947, 2011), (0, 8), 0, "-CANUM.txt"),
        ("lowestoft/her_wbss_2026", (1991, 2025), (0, 8), 4, "cn.dat"),
        ("lowestoft/mac_nea_sam", (1980, 2015), (0, 12), 3, "cn.dat"),
        ("lowestoft/ple_7e/PLE7EIND_C.DAT", (1980, 2023), (2, 10), 4, "PLE7ECN.DAT"),
        ("lowestoft/ple_7e/PLE7EIND_L.DAT", (1980, 2023), (2, 10), 4, "PLE7ELN.DAT"),
        ("lowestoft/tur_ns", (1975, 2017), (1, 10), 5, "canum.txt"),
        ("assessed/cod_eb_2012", (1966, 2011), (2, 8), 0, "cn.dat"),
        ("assessed/cod_wb_2021", (1985, 2020), (1, 7), 0, "cn.dat"),
        ("assessed/spr_baltic_2021", (1974, 2020), (1, 8), 0, "cn.dat"),
    ],
)
def test_the_public_sets_are_read(path, years, ages, surveys, catch_file):
    path = PUBLIC_DATA / path
    stock, _ = read_stock(path, {})
    assert (tuple(stock.year[[0, -1]]), tuple(stock.age[[0, -1]])) == (years, ages)
    assert stock.sizes["survey"] == surveys
    file = (path if path.is_dir() else path.parent) / catch_file
    shape = {"max_rows": stock.sizes["year"], "usecols": range(stock.sizes["age"])}
    plain = np.genfromtxt(file, skip_header=5, **shape)
    assert_array_equal(stock.catch_numbers, np.where(plain < 0, NAN, plain))
    if "catch" in stock:
        products = (stock.catch_numbers * stock.catch_weight).sum("age")
        assert_allclose((products / stock.catch).median(), 1, rtol=0.05)
