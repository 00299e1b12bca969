"""A fishery with two of everything, and short ways to calibrate it."""

import json

import pandas as pd
import pytest

import mse
from mse.scenario.merging import merge
from mse.tools.calibrating.calibration import calibrate
from tests.support import SMALL

TRAWL = "fleets.trawlers.riggings.trawl.catches.cod.catchability"
NET = "fleets.boats.riggings.net.catches.cod.catchability"

SEA = merge(
    SMALL,
    {
        "periods": 2,
        "areas": ["north", "south"],
        "stocks": {
            "cod": {
                "initial_numbers": {"north": [600, 300, 150], "south": [400, 200, 100]},
                "recruitment": {"areas": {"north": 0.6, "south": 0.4}},
                "migration": [{"from": "north", "to": "south", "fraction": 0.1}],
                "surveys": {"spring": {"start": 0.25}},
            }
        },
        "fleets": {
            "boats": {"country": "DK", "effort": {"areas": {"north": 0.7, "south": 0.3}}},
            "trawlers": {
                "country": "SE",
                "vessels": 5,
                "effort": {"days": 400, "areas": {"north": 0.25, "south": 0.75}},
                "riggings": {
                    "trawl": {
                        "catches": {"cod": {"catchability": 1e-3, "selectivity": [0.2, 1, 1]}}
                    }
                },
            },
        },
    },
)


def sea(changes=None, **parts):
    return mse.load(merge(SEA, parts), changes)


def write_settings(folder, steps, tables, **settings):
    """`tables` gives each file's text or frame, by its name without `.csv`."""
    for name, table in tables.items():
        text = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    path = folder / "calibration.yaml"
    path.write_text(json.dumps({"steps": steps, **settings}, indent=1), encoding="utf-8")
    return path


def calibrated(folder, scenario, steps, regime=None, **tables):
    return calibrate(scenario, write_settings(folder, steps, tables, regime=regime))


def refused(folder, scenario, steps, **tables):
    with pytest.raises(mse.ScenarioError) as caught:
        calibrated(folder, scenario, steps, **tables)
    return str(caught.value)


def estimates(calibration):
    return {row.name: row for own in calibration.results.values() for row in own.estimates}


def long(values, **axes):
    """An array as a table with a column for each axis."""
    index = pd.MultiIndex.from_product(axes.values(), names=list(axes))
    return pd.Series(values.ravel(), index, name="value").reset_index()
