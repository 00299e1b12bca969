"""The outcome of a run."""

from dataclasses import dataclass

import xarray as xr

from mse.scenario.scenario import Scenario


@dataclass(frozen=True)
class Results:
    """What happened under each regime, in each replicate and year."""

    data: xr.Dataset
    scenario: Scenario
    seed: int
    deterministic: bool
