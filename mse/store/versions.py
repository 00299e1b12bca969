"""The versions of the code and libraries that make a run's numbers."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from mse.errors import UserError

DISTRIBUTION = "fisheries-mse"
MODEL_CODE = "model code"
_LIBRARIES = ("numpy", "scipy", "numba", "pydantic", "xarray", "zarr", "distributed")
_DECISIVE = (MODEL_CODE, "numpy", "scipy", "numba", "pydantic")
_ROOT = Path(__file__).resolve().parents[2]
_PACKAGES = ("operating_model", "management_model", "mse")
_PRESENTATION = ("cli.py", "commands", "figures", "reporting", "results", "tools")
"""The parts of `mse` that cannot change a stored number. All other code is in the digest."""


def installed(name: str = DISTRIBUTION) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "not installed"


def _model_files() -> list[Path]:
    left_out = {("mse", part) for part in _PRESENTATION}
    files = (file for package in _PACKAGES for file in (_ROOT / package).rglob("*.py"))
    kept = (file for file in files if file.relative_to(_ROOT).parts[:2] not in left_out)
    return sorted(kept, key=Path.as_posix)


def _model_digest() -> str:
    """A digest of the model's source, which tells apart two clones of the same version."""
    digest = hashlib.sha256()
    for file in _model_files():
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


@cache
def versions() -> dict[str, str]:
    return {
        DISTRIBUTION: installed(),
        MODEL_CODE: _model_digest(),
        "python": platform.python_version(),
        **{name: installed(name) for name in _LIBRARIES},
    }


def differences(first: dict[str, str], second: dict[str, str]) -> tuple[str, ...]:
    """What each of two sets of versions has that the other has not, in words. Empty if nothing."""
    names = [name for name in first | second if first.get(name) != second.get(name)]
    sides = (first, second) if names else ()
    return tuple(", ".join(f"{n} {side.get(n, 'unknown')}" for n in names) for side in sides)


def check_versions(client: dict[str, str], worker: dict[str, str], address: str) -> None:
    """Refuse a worker whose numbers could differ from the client's."""

    def decisive(given: dict[str, str]) -> dict[str, str | None]:
        python = given["python"].rpartition(".")[0]
        return {"python": python, **{name: given.get(name) for name in _DECISIVE}}

    here, there = decisive(client), decisive(worker)
    unlike = [f"{n} {there[n]} instead of {here[n]}" for n in here if there[n] != here[n]]
    if unlike:
        raise UserError(
            f"the worker {address} has {', and '.join(unlike)}. Install the same versions "
            "on every machine, and start the workers again."
        )
