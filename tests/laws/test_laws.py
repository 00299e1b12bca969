"""The laws that hold of any scenario, tried on ones that are drawn from a seed.

`LAWS_CASES` sets how many are drawn, and `LAWS_FIRST_SEED` where they start.
"""

import os
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from operating_model.interface.settings.base import FAMILIES
from tests.laws.cases import LAWS, describe, shrunk, try_seed
from tests.laws.components import ours
from tests.laws.runs import Run
from tests.laws.scenarios import DRAWN, seeds_for_every_component

MENDED = sorted(Path(__file__).with_name("mended").glob("*.yaml"))


@pytest.mark.parametrize("file", MENDED, ids=lambda file: file.stem)
def test_a_rare_combination_keeps_the_law_on_its_first_line(file):
    text = file.read_text()
    (law,) = (law for law in LAWS if text.startswith(f"# {law.__name__}\n"))
    law(Run(YAML(typ="safe").load(text)))


def test_drawn_scenarios_keep_every_law():
    """A run that is long enough for every component goes on a little for anything still missing."""
    first, enough = int(os.environ.get("LAWS_FIRST_SEED", 0)), seeds_for_every_component()
    count = int(os.environ.get("LAWS_CASES", enough))
    extra = 2 * enough if count >= enough else 0
    components = [f"{family} {name}" for family in DRAWN for name in ours(FAMILIES[family])]
    tally = dict.fromkeys([*(law.__name__ for law in LAWS), *components], 0)
    failures = {}
    for seed in range(first, first + count + extra):
        if seed >= first + count and (failures or all(tally.values())):
            break
        case = try_seed(seed)
        for name in tally.keys() & {*(law.__name__ for law in case.tested), *case.components}:
            tally[name] += 1
        for law, error in case.broken.items():
            print(f"seed {seed} breaks {law.__name__}: {error}", flush=True)
            failures.setdefault(law, case)

    print("Cases that came to each:", *(f"{n:6} {name}" for name, n in tally.items()), sep="\n")
    reports = [
        describe(case.seed, law, *shrunk(case.written, law, case.broken[law]))
        for law, case in failures.items()
    ]
    if reports:
        pytest.fail("\n".join(reports), pytrace=False)
    missed = [name for name, cases in tally.items() if not cases]
    assert not (extra and missed), f"never came into play: {missed}. See HINTS in components.py."
