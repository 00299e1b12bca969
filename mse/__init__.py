"""Management strategy evaluation for fisheries. Everything not named here is private."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mse.errors import ScenarioError
    from mse.results import Results
    from mse.running import run
    from mse.scenario.loading import load
    from mse.scenario.scenario import Scenario

__all__ = ["Results", "Scenario", "ScenarioError", "load", "run"]

# Names are imported on first use, so that `mse --help` need not load the scientific stack.
_HOMES = {
    "Results": "mse.results",
    "Scenario": "mse.scenario.scenario",
    "ScenarioError": "mse.errors",
    "load": "mse.scenario.loading",
    "run": "mse.running",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mse' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
