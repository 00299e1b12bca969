"""The JSON Schema and the reference, both of which come from the settings' declarations."""

import json
import re
import subprocess
import sys

import jsonschema
import pytest

from mse.files.documents import parse_yaml, read_yaml
from mse.scenario.bundled import TEMPLATE, bundled
from mse.scenario.merging import merge
from mse.scenario.reference import COMMAND
from tests.mse.commands import ENVIRONMENT, mse_command
from tests.support import ROOT, SMALL
from tests.test_docs import PAGES, SCENARIO, blocks_of


@pytest.fixture(scope="module")
def complaints():
    schema = json.loads(mse_command("schema").printed)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)

    def of(content):
        errors = validator.iter_errors(json.loads(json.dumps(content)))
        best = [jsonschema.exceptions.best_match([error]) for error in errors]
        return [f"{error.json_path}: {error.message[:200]}" for error in best]

    return of


@pytest.mark.parametrize("path", [*bundled().values(), TEMPLATE], ids=lambda path: path.stem)
def test_every_bundled_scenario_fits_the_schema(complaints, path):
    assert not complaints(read_yaml(path).content)


def test_the_manual_s_scenarios_fit_the_schema(complaints):
    pages = [[block for block in blocks_of(page) if block.file] for page in PAGES]
    without_plugins = [page for page in pages if all(block.language != "python" for block in page)]
    found = {
        block.file: complaints(parse_yaml(block.text, block.file).content)
        for page in without_plugins
        for block in page
        if block.language == "yaml" and SCENARIO.search(block.text)
    }
    assert found
    assert not {file: errors for file, errors in found.items() if errors}


def with_rule(**rule):
    return {"regimes": {"a": {"rules": [rule]}}}


@pytest.mark.parametrize(
    "slip",
    [
        {"periods": 5},
        {"replicates": 0},
        {"years": None},
        {"stocks": {"cod": {"wieght": 1}}},
        {"stocks": {"cod": {"recruitment": {"model": "rickker"}}}},
        {"fleets": {"boats": {"vesels": 1}}},
        with_rule(rule="fixed_tac", stock="cod", tons=1),
        with_rule(rule="closure", to=5),
    ],
)
def test_the_schema_marks_a_slip(complaints, slip):
    assert not complaints(SMALL)
    assert complaints(merge(SMALL, slip))


def test_the_reference_has_not_drifted_from_the_code():
    # In a process of its own, where no test has registered a component.
    command = [sys.executable, "-X", "utf8", "-m", "mse", "schema", "--markdown"]
    written = subprocess.check_output(command, env=ENVIRONMENT, encoding="utf-8")
    is_current = written == read_reference()
    assert is_current, f"The settings have changed. Run: {COMMAND}"


def read_reference():
    return (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")


def test_the_reference_s_links_lead_to_its_headings():
    text = read_reference()
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    anchors = [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]
    assert len(set(anchors)) == len(anchors)
    assert set(re.findall(r"\]\(#(.*?)\)", text)) <= set(anchors)


PLUGIN = '''
import mse

class Rounding(mse.Rule, name="rounding"):
    """Round the TAC."""

    step: float = 100
    """To so many tonnes."""
'''


def test_the_docstring_of_a_plugins_setting_reaches_the_schema(tmp_path):
    (tmp_path / "rounding.py").write_text(PLUGIN)
    command = [sys.executable, "-m", "mse", "schema", "--plugin", tmp_path / "rounding.py"]
    assert '"To so many tonnes."' in subprocess.check_output(command, env=ENVIRONMENT, text=True)
