"""The script that writes the pages of findings."""

import re

import pandas as pd
from PIL import Image

import mse
from reports.build import write_page
from reports.sensitivity import AS_BUNDLED, verdict
from tests.mse.outcomes import fleet
from tests.support import small


def test_a_page_is_made_from_the_numbers_and_has_its_pictures(tmp_path):
    half = {"description": "a|b", "override": {"fleets": {"boats": {"effort": {"days": 500}}}}}
    scenario = small(
        description="Prices are assumed.",
        fleets={"cutters": fleet()},
        regimes={"usual": {}, "half": half},
    )
    write_page(mse.run(scenario, replicates=2), tmp_path)
    page = (tmp_path / f"{scenario.name}.md").read_text(encoding="utf-8")
    assert "| All fleets | Effort, days/year | 2,000 | 1,500 (\N{MINUS SIGN}25%) |" in page
    assert r"| half | a\|b |" in page
    assert "Prices are assumed." in page
    assert "not a forecast of tonnes" in page
    pictures = re.findall(r"\]\((figures/.*)\)", page)
    assert [Image.open(tmp_path / each).width for each in pictures] == [1100] * 3


def test_a_finding_survives_only_if_every_variant_gives_its_direction():
    def said(*changes):
        variants = [AS_BUNDLED, "fish stay"]
        return verdict(pd.DataFrame({"variant": variants, "change": changes, "margin": 1}))

    assert "higher in every variant" in said(3, 8)
    assert "lower, but that **does not survive** if fish stay" in said(-3, -0.5)
