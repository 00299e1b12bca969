"""Kernels run wherever they are installed, and keep their machine code if they can."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

SCRIPT = """
from operating_model.interface.numerics.compiled import kernel

@kernel
def twice(number):
    return 2 * number

print(twice(21), sum(twice.stats.cache_hits.values()))
"""


@pytest.fixture
def run(tmp_path):
    """Runs a kernel with no cache beside it and no home. A file in a folder's place stops root."""
    for name in ("__pycache__", "home"):
        (tmp_path / name).touch()
    (tmp_path / "script.py").write_text(SCRIPT)
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA", "XDG"))}
    places = {"HOME": tmp_path / "home", "TMPDIR": tmp_path, "PYTHONPATH": ROOT}
    command = [sys.executable, tmp_path / "script.py"]
    return lambda: subprocess.check_output(command, env=kept | places, text=True).split()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no HOME")
def test_a_temporary_folder_serves_while_it_is_private_and_sound(run, tmp_path):
    compiled, loaded = ["42", "0"], ["42", "1"]
    assert [run(), run()] == [compiled, loaded]
    [folder] = tmp_path.glob("mse-kernels-*")
    [index] = folder.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:30])
    assert [run(), run()] == [compiled, loaded]
    folder.chmod(0o777)
    assert run() == compiled
