"""What every step of a calibration is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Annotated, ClassVar, NamedTuple

import pandas as pd
from pydantic import AfterValidator

from mse.scenario.scenario import Scenario
from mse.tools.calibrating.observed import Observed
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.forms import TABLE_SUFFIXES
from operating_model.interface.settings.scope import SettingError


def _table_file(name: str) -> str:
    if not name.casefold().endswith(TABLE_SUFFIXES):
        raise SettingError(f"needs the name of a table that ends in {', '.join(TABLE_SUFFIXES)}.")
    return name


TableFile = Annotated[str, AfterValidator(_table_file)]


class Estimate(NamedTuple):
    """A number that a step arrived at."""

    name: str
    kind: str
    """`factor` if it multiplies what the scenario had, or else `value`."""
    value: float
    standard_error: float = float("nan")


@dataclass(frozen=True)
class Comparison:
    """Observations beside the model's values for them."""

    words: str
    units: str
    file: str
    labels: pd.DataFrame
    observed: Array
    fitted: Array
    before: Array | None = None
    """The values of the scenario that the calibration started from."""


@dataclass
class Outcome:
    scenario: Scenario
    estimates: list[Estimate] = field(default_factory=list)
    tables: list[Observed] = field(default_factory=list)
    """To be compared with the scenario that the last step leaves."""
    comparisons: list[Comparison] = field(default_factory=list)
    """Those that no run is needed for."""
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Reasons not to trust the answer."""


class CalibrationStep(Settings):
    """One adjustment of a scenario."""

    method: ClassVar[str]

    def apply(self, scenario: Scenario, regime: str | None) -> Outcome:
        """Raises SettingError for a fault in the step's own settings."""
        raise NotImplementedError

    @property
    def files(self) -> list[str]:
        """The tables that it reads."""
        return []
