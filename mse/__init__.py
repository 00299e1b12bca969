"""Management strategy evaluation for fisheries. Everything not named here is private."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from management_model.assessments.base import Assessment, Occasion
    from management_model.errors import ComponentError
    from management_model.estimate import AgeEstimate, Estimate
    from management_model.knowledge import Knowledge, Remit
    from management_model.rules.base import Rule
    from mse import figures
    from mse.errors import ScenarioError, UserError
    from mse.files.lowestoft import read_lowestoft
    from mse.measures.futures import Futures
    from mse.measures.measure import measure
    from mse.results.results import Results, open_results
    from mse.running.job import run
    from mse.scenario.scenario import Scenario
    from mse.store.copies import load
    from mse.tools.refpoints.findings import reference_points
    from operating_model.interface.observations import StockData, StockFacts
    from operating_model.interface.provisions import ClosedGrounds, DayLimit
    from operating_model.interface.regulations import Regulations
    from operating_model.interface.selection import CellSelection, FleetSelection
    from operating_model.interface.settings.base import AreaName, FleetName, StockName
    from operating_model.interface.settings.parameters import Amount, Fraction, Parameter
    from operating_model.interface.settings.scope import SettingError

__all__ = [
    "AgeEstimate",
    "Amount",
    "AreaName",
    "Assessment",
    "CellSelection",
    "ClosedGrounds",
    "ComponentError",
    "DayLimit",
    "Estimate",
    "FleetName",
    "FleetSelection",
    "Fraction",
    "Futures",
    "Knowledge",
    "Occasion",
    "Parameter",
    "Regulations",
    "Remit",
    "Results",
    "Rule",
    "Scenario",
    "ScenarioError",
    "SettingError",
    "StockData",
    "StockFacts",
    "StockName",
    "UserError",
    "figures",
    "load",
    "measure",
    "open_results",
    "read_lowestoft",
    "reference_points",
    "run",
]

# Names are imported on first use, so that `mse --help` need not load the scientific stack.
_HOMES = {
    "management_model.assessments.base": ("Assessment", "Occasion"),
    "management_model.errors": ("ComponentError",),
    "management_model.estimate": ("AgeEstimate", "Estimate"),
    "management_model.knowledge": ("Knowledge", "Remit"),
    "management_model.rules.base": ("Rule",),
    "mse.errors": ("ScenarioError", "UserError"),
    "mse.measures.futures": ("Futures",),
    "mse.measures.measure": ("measure",),
    "mse.files.lowestoft": ("read_lowestoft",),
    "mse.tools.refpoints.findings": ("reference_points",),
    "mse.results.results": ("Results", "open_results"),
    "mse.running.job": ("run",),
    "mse.store.copies": ("load",),
    "mse.scenario.scenario": ("Scenario",),
    "operating_model.interface.observations": ("StockData", "StockFacts"),
    "operating_model.interface.settings.parameters": ("Amount", "Fraction", "Parameter"),
    "operating_model.interface.regulations": ("Regulations",),
    "operating_model.interface.provisions": ("ClosedGrounds", "DayLimit"),
    "operating_model.interface.settings.scope": ("SettingError",),
    "operating_model.interface.selection": ("CellSelection", "FleetSelection"),
    "operating_model.interface.settings.base": ("AreaName", "FleetName", "StockName"),
}


def __getattr__(name: str) -> Any:
    if name == "figures":
        return importlib.import_module("mse.figures")
    if name == "__version__":
        return importlib.import_module("mse.store.versions").installed()
    for home, names in _HOMES.items():
        if name in names:
            if home.startswith("management_model"):
                # Our components take their names first, so that a clash is the plugin's to mend.
                importlib.import_module("management_model.regime")
            return getattr(importlib.import_module(home), name)
    raise AttributeError(f"module 'mse' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
