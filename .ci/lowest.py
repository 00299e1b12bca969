"""Checks the lowest versions that pyproject.toml allows. `.ci/wheel` and `.ci/run` call it.

`pins` prints those versions for pip. `compare FOLDER` fails unless the results there on the lowest
versions agree with those on the newest.
"""

import re
import sys
import tomllib
from pathlib import Path


def pins() -> None:
    text = (Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    for requirement in project["dependencies"]:
        if not re.search(r">=\s*\d", requirement):
            sys.exit(f"{requirement} has no lower bound in pyproject.toml")
        print(requirement.replace(">=", "=="))


def compare(folder: str) -> None:
    for scenario in ("baltic", "quota"):
        compare_results(*(Path(folder, f"{scenario}-{which}") for which in ("newest", "lowest")))


def compare_results(first: Path, second: Path) -> None:
    """Libraries may round differently, so the last digits are not compared."""
    import pandas as pd
    import xarray as xr

    import mse

    data = [mse.open_results(folder).data for folder in (first, second)]
    xr.testing.assert_allclose(*data, rtol=1e-6, atol=1e-6)
    measures = [pd.read_csv(folder / "measures.csv") for folder in (first, second)]
    pd.testing.assert_frame_equal(*measures, rtol=1e-6, atol=1e-6)
    print(
        f"The lowest versions agree, in {len(data[0])} variables and {len(measures[0])} measures."
    )


if __name__ == "__main__":
    {"pins": pins, "compare": compare}[sys.argv[1]](*sys.argv[2:])
