"""Runs every regime of a scenario through the same futures."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from mse.results import Results
from mse.scenario.scenario import Scenario
from mse.simulation import batch_size, simulate
from operating_model.interface.arrays import Array
from operating_model.interface.draws import Draws
from operating_model.interface.recording import MONEY, Variable, coordinates


def run(
    scenario: Scenario,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    regimes: Sequence[str] | None = None,
) -> Results:
    """Simulate a scenario. `replicates` and `seed` default to the scenario's own."""
    replicates = 1 if deterministic else replicates or scenario.settings.replicates
    seed = scenario.settings.seed if seed is None else seed
    regimes, size = list(regimes or scenario.regimes), batch_size(scenario)
    arrays: dict[Variable, Array] = {}
    for start in range(0, replicates, size):
        draws = Draws(seed, range(start, min(start + size, replicates)), deterministic)
        for place, regime in enumerate(regimes):
            for variable, values in simulate(scenario, regime, draws).items():
                if variable not in arrays:
                    arrays[variable] = np.full(
                        (len(regimes), replicates, *values.shape[1:]), np.nan
                    )
                arrays[variable][place, start : start + size] = values
    years = list(scenario.dimensions.years)
    data = xr.Dataset(coords={"regime": regimes, "replicate": range(replicates), "year": years})
    labels = coordinates(scenario.dimensions)
    for variable, values in arrays.items():
        units = variable.units.replace(MONEY, scenario.settings.currency)
        attributes = {"units": units, "long_name": variable.long_name}
        data[variable.name] = (
            ("regime", "replicate", "year", *variable.dimensions),
            values,
            attributes,
        )
        data = data.assign_coords({name: list(labels[name]) for name in variable.dimensions})
    return Results(data, scenario, seed, deterministic)
