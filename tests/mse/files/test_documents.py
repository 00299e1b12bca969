"""Scenario files as people save them, and the limits on them."""

import math
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

import mse
from mse.files.documents import parse_yaml, read_yaml
from mse.scenario.bundled import bundled
from tests.mse.commands import write_scenario

QUOTA = bundled()["quota"].read_text()


def content(text):
    return parse_yaml(text, "a.yaml").content


@pytest.mark.parametrize("name", ["baltic", "baltic-mpa", "shelf-and-deep", "triggered-closure"])
def test_files_read_as_ruamel_reads_them(name):
    assert read_yaml(bundled()[name]).content == YAML(typ="safe", pure=True).load(bundled()[name])


def test_scalars_follow_yaml_1_2():
    text = "[NO, 8e-5, 010, 1_000, '1', true, ~, -.inf, 2012-13-45, 12:30, !!str 5]"
    assert content(text) == [
        "NO",
        8e-5,
        10,
        1000,
        "1",
        True,
        None,
        -math.inf,
        "2012-13-45",
        "12:30",
        "5",
    ]


@pytest.mark.parametrize(
    "saved",
    [
        QUOTA.encode("utf-8-sig"),
        QUOTA.replace("\n", "\r\n").encode("utf-16"),
        QUOTA.replace(": ", ":\t").replace("\n", "\t\n").encode(),
        QUOTA.replace("  ", "\u00a0\u00a0").encode(),
        f"# Østersøen, km²\n---\n{QUOTA}\x1a".encode("cp1252"),
    ],
    ids=["mark", "utf-16", "tabs", "pasted from a page", "code page"],
)
@pytest.mark.filterwarnings("error")
def test_a_file_as_saved_is_the_clean_file(tmp_path, saved):
    (tmp_path / "a.yaml").write_bytes(saved)
    assert read_yaml(tmp_path / "a.yaml").content == content(QUOTA)


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Østersø", "cp1252"), ("Kołobrzeg", "cp1250"), ("Калининград", "cp1251")],
)
def test_a_guessed_code_page_is_owned_up_to(tmp_path, name, code_page):
    (tmp_path / "a.yaml").write_bytes(f"areas: [{name}]".encode(code_page))
    with pytest.warns(UserWarning, match=f'a.yaml:1: is not UTF-8.*"{name}"'):
        assert read_yaml(tmp_path / "a.yaml").content == {"areas": [name]}


def test_one_pasted_letter_does_not_spoil_the_rest_of_a_file(tmp_path):
    (tmp_path / "a.yaml").write_bytes("a: Østersø".encode() + " # km²".encode("cp1252"))
    with pytest.warns(UserWarning, match="is not UTF-8"):
        assert read_yaml(tmp_path / "a.yaml").content == {"a": "Østersø"}


def test_a_table_is_found_as_windows_and_macos_name_it(tmp_path):
    folder = tmp_path / unicodedata.normalize("NFD", "Måling")
    folder.mkdir()
    (folder / "Vægt.CSV").write_text("age,kg\n1,5\n2,6\n3,7")
    file = write_scenario(tmp_path / "æ.yaml", stocks={"cod": {"weight": "måling\\vægt.csv"}})
    assert mse.load(file).settings.stocks["cod"].weight.central().ravel().tolist() == [5, 6, 7]


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", 'a.yaml:3: "a" is already given on line 1'),
        ("{1: a, '1': b}", "already given"),
        ("a: [0,2, 0,7]", '"0,2" could be one number or two'),
        ("a: [40,000]", '"40,000" could be one number or two'),
        ("a: {tonnes: 25,500}", '"25,500" could be one number or two'),
        ("a:\n\tb: 1", "a.yaml:2: is indented with a tab"),
        ("a: [1, 2\nb: 3\nc: 4", "Close the bracket.*opens on line 1"),
        ("title: Cod: a study", "put text that holds a colon in quotes"),
        ("a: 1\nb\nc: 2", "a.yaml:2: .* `key: value`"),
        ("a: 1\n---\nb: 2", "a second document"),
        ("a: !!python/name:math.pi", "tags, which start with !, are not read"),
        ("a: *b", r"\*b needs a complete &b"),
        ("a: &a [*a]", r"\*a needs a complete &a"),
        ("a: {<<: 1}", "<< needs a mapping"),
        ("[1]: 2", "cannot be a key"),
        ("a: 1\nb: \x07", "a.yaml:2: has a control character"),
        pytest.param("[" * 2000, "nested more than 40 deep", id="deep"),
        pytest.param(ALIASES, "more than 200,000 keys and values", id="aliases"),
    ],
)
def test_faulty_text_is_refused_at_its_line(text, message):
    with pytest.raises(mse.ScenarioError, match=message):
        content(text)


def test_commas_without_spaces_are_plain_where_they_all_are():
    assert content("[1,2,3,\n 4,5]") == [1, 2, 3, 4, 5]


def test_a_file_past_the_limit_is_not_parsed(tmp_path):
    (tmp_path / "a.yaml").write_text("#" * 2_000_001)
    with pytest.raises(mse.ScenarioError, match="larger than the limit of 2 MB"):
        mse.load(tmp_path / "a.yaml")


PIECES = [
    *"[]{}:,-?&*!|>'\"%@#\\\t\n ",
    "<<: ",
    "&a ",
    "*a",
    "---\n",
    "%YAML 1.3\n",
    '"\\U99999999"',
]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*PIECES, "a", "1", "0.5", ": ", "\n  "]), max_size=14).map("".join)
)
def test_any_text_is_read_or_refused(text):
    try:
        places = parse_yaml(text, "a.yaml").places.values()
    except mse.ScenarioError as error:
        places = [(problem.file, problem.line) for problem in error.problems]
    assert {file for file, _ in places} == {"a.yaml"}


def test_a_run_from_files_as_saved_opens_again_without_them(tmp_path):
    table = tmp_path / "vægt.txt"
    table.write_bytes("Vægt\r\nAge\tkg\r\n1\t0,5\r\n2\t1,5\r\n3\t4\r\n".encode("cp1252"))
    file = write_scenario(tmp_path / "a.yaml", stocks={"cod": {"weight": table.name}})
    mse.run(file, deterministic=True, out=tmp_path / "out", report=False, progress=False)
    table.unlink()
    assert mse.open_results(tmp_path / "out").data.ssb.values.flat[0] == 500 * 1.5 + 250 * 4
