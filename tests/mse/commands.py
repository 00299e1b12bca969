"""Ways to call the `mse` command from a test."""

import contextlib
import io
import json
import os
import sys
from typing import NamedTuple
from unittest import mock

import pytest

from mse.cli import main
from mse.scenario.merging import merge
from tests.support import ROOT, SMALL

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
"""Lets another process import the same code as the tests do."""

NOISY = merge(SMALL, {"stocks": {"cod": {"recruitment": {"sigma": 0.5}}}})


class Outcome(NamedTuple):
    status: int
    printed: str
    errors: str


def mse_command(*words):
    """Run the command in this process, which saves importing everything again."""
    printed, errors = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["mse", *map(str, words)]),
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(errors),
        pytest.raises(SystemExit) as exit_,
    ):
        main()
    return Outcome(exit_.value.code, printed.getvalue(), errors.getvalue())


def write_scenario(path, **parts):
    """The small scenario with noisy recruitment, and `parts` merged in, as a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(merge(NOISY, parts), indent=1), encoding="utf-8")
    return path


def noisy(**parts):
    return merge(NOISY, parts)
