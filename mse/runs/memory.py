"""Keeps the results of a small run in memory."""

import numpy as np
import xarray as xr

from mse.runs.chunks import Chunks, stored_type, unpack
from mse.runs.layout import attributes_of, dimensions_of
from mse.runs.plan import Batch, Plan


class Memory:
    """Collects batches into whole arrays."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.done = np.zeros_like(plan.counts)
        self.variables: dict[str, xr.Variable] = {}

    def add(self, batch: Batch, chunks: Chunks) -> None:
        plan, rows = self._plan, slice(batch.replicates.start, batch.replicates.stop)
        for variable, chunk in chunks.items():
            values = unpack(chunk, stored_type(variable))[:, : len(batch.replicates)]
            if variable.name not in self.variables:
                shape = (*plan.sweep.shape, len(plan.regimes), plan.replicates, *values.shape[2:])
                self.variables[variable.name] = xr.Variable(
                    dimensions_of(variable, plan),
                    np.full(shape, np.nan, values.dtype),
                    attributes_of(variable, plan),
                )
            self.variables[variable.name].data[plan.sweep.places(batch.point)][:, rows] = values
        self.done[batch.point, batch.number] = len(batch.replicates)
