"""What the tests of results folders share."""

import itertools
import os
import random
import re
from pathlib import Path

import xarray as xr

import mse
from tests.support import ROOT

QUIET = {"report": False, "workers": 1, "progress": False}
SWEEP = {"m": {"set": "stocks.cod.natural_mortality", "values": [0.1, 0.3]}}
STORED = ROOT / "tests" / "data" / "format-1"
EXHAUSTIVE = bool(os.environ.get("MSE_EVERY_DAMAGE"))
KINDS = ("lost", "emptied", "cut short", "flipped")
REMEDY = r"(?i)restore|delete"


def contents(folder):
    """The bytes of each file, by its path within the folder."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def damage(path, kind, seed=0):
    content = bytearray(path.read_bytes())
    chance = random.Random(f"{path.parent.name}{path.name}{seed}")
    if kind == "lost":
        path.unlink()
    elif kind == "flipped":
        content[chance.randrange(len(content))] ^= 1 << chance.randrange(8)
        path.write_bytes(content)
    else:
        path.write_bytes(content[: 0 if kind == "emptied" else chance.randrange(len(content))])


def cases(folder):
    names = sorted(name for name, content in contents(folder).items() if content)
    if EXHAUSTIVE:
        return list(itertools.product(names, KINDS))
    return list(zip(names, itertools.cycle(KINDS[::-1] + KINDS[:1])))


def each_damaged(folder):
    for name, kind in cases(folder):
        content = (folder / name).read_bytes()
        damage(folder / name, kind)
        yield name
        (folder / name).write_bytes(content)


def assert_names(message, name):
    """Zarr does not say which of a small array's two files is at fault, so its folder will do."""
    parts = Path(name).parts
    culprit = Path(*parts[:2]) if parts[0] == "results.zarr" else Path(name)
    assert str(culprit) in message, (name, message)
    assert re.search(REMEDY, message), message


def assert_is_whole_or_refused(folder, name, expected):
    try:
        data = mse.open_results(folder).data.load()
    except mse.UserError as error:
        assert_names(str(error), name)
    else:
        xr.testing.assert_equal(data, expected)
