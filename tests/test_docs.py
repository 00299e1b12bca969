"""Runs the manual's examples, each page in an empty folder and from top to bottom.

A block whose first line is a comment with a file name is written to that file, and loaded if it is
a scenario or a plugin. Of the others, Python is executed, and so are the `mse` lines of a shell
block. `<!-- not run -->` on the line before a block leaves it out.
"""

import contextlib
import re
import shlex
import sys
import textwrap
import types
from pathlib import Path
from typing import NamedTuple

import pytest

import mse
from mse.scenario.plugins import load_plugins
from mse.store.plan import RunPlan
from tests.mse.commands import mse_command
from tests.mse.conftest import forget_plugins  # noqa: F401
from tests.support import ROOT

PAGES = sorted((ROOT / "docs").rglob("*.md"))
REPLICATES = 4
PAGES_THAT_WRITE_REPORTS = {"tutorial.md", "report.md"}

FENCE = re.compile(r"(<!-- not run -->\s*)?^( *)```(\w*)\n(.*?)^\2```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# ([\w./-]+\.\w+)\n")
SCENARIO = re.compile(r"^(extends|stocks):", re.MULTILINE)
PLUGIN = re.compile(r"^(class \w+\(|@)", re.MULTILINE)


class Block(NamedTuple):
    language: str
    text: str
    line: int
    file: str | None


def blocks_of(page):
    text = page.read_text(encoding="utf-8")
    for found in FENCE.finditer(text):
        code = textwrap.dedent(found[4])
        named = FILE_NAME.match(code)
        if not found[1] and (named or found[3] in ("sh", "python")):
            yield Block(found[3], code, text.count("\n", 0, found.start(4)), named and named[1])


def write(block):
    path = Path(block.file)
    path.parent.mkdir(parents=True, exist_ok=True)
    keeps_its_name = block.language in ("yaml", "python")
    path.write_text(block.text if keeps_its_name else block.text.partition("\n")[2], "utf-8")


def run_commands(block, page):
    for line in block.text.replace("\\\n", " ").splitlines():
        program, *words = shlex.split(line, comments=True) or [""]
        if program == "mse":
            if words[0] == "run" and page.name not in PAGES_THAT_WRITE_REPORTS:
                words.append("--no-report")
            redirected = words.index(">") if ">" in words else None
            status, _, errors = mse_command(*words[:redirected])
            assert status == 0, f"{line}\n{errors}"


def session_for(blocks, folder, monkeypatch):
    """A module for a page's Python, with a source file whose lines are numbered as the page's."""
    source = ""
    for block in blocks:
        if block.language == "python" and not block.file:
            source += "\n" * (block.line - source.count("\n")) + block.text
    session = types.ModuleType("this_page")
    session.__file__ = str(folder / "this_page.py")
    Path(session.__file__).write_text(source, "utf-8")
    monkeypatch.setitem(sys.modules, session.__name__, session)
    return session


@pytest.fixture
def few_replicates(monkeypatch):
    planned = RunPlan.of

    def plan(scenario, replicates=None, seed=None, deterministic=False, *more, **named):
        if not deterministic:
            replicates = min(replicates or scenario.settings.replicates, REPLICATES)
        return planned(scenario, replicates, seed, deterministic, *more, **named)

    monkeypatch.setattr(RunPlan, "of", plan)


def name_of(page):
    return page.relative_to(ROOT / "docs").as_posix()


@pytest.mark.usefixtures("forget_plugins", "few_replicates")
@pytest.mark.parametrize("page", [page for page in PAGES if any(blocks_of(page))], ids=name_of)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sys.path.insert(0, str(tmp_path))
    blocks = list(blocks_of(page))
    session = session_for(blocks, tmp_path, monkeypatch)
    for block in reversed(blocks):  # A scenario may come before the files that it needs.
        if block.file and block.language != "yaml":
            write(block)
    for block in blocks:
        if block.file and block.language == "python" and PLUGIN.search(block.text):
            load_plugins([block.file])
    for block in blocks:
        with noting(f"in the block at docs/{name_of(page)}:{block.line}"):
            if block.file:
                write(block)
                if block.language == "yaml" and SCENARIO.search(block.text):
                    mse.load(block.file)
            elif block.language == "sh":
                run_commands(block, page)
            else:
                exec(
                    compile("\n" * block.line + block.text, session.__file__, "exec"), vars(session)
                )


@contextlib.contextmanager
def noting(place):
    try:
        yield
    except Exception as error:
        error.add_note(place)
        raise


def test_every_link_leads_to_a_file():
    broken = [
        f"{page.relative_to(ROOT)}: {target}"
        for page in (*PAGES, ROOT / "README.md")
        for target in re.findall(r"\]\(([^):#\s]+)[#)]", FENCE.sub("", page.read_text("utf-8")))
        if not (page.parent / target).exists()
    ]
    assert not broken


def test_the_public_names_are_those_of_their_page():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert set(re.findall(r"`mse\.(\w+)", page)) == set(mse.__all__)
    assert all(getattr(mse, name) for name in mse.__all__)
