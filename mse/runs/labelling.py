"""Puts dimensions, labels and units on a run's arrays."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from mse.errors import UserError
from mse.runs.plan import Counts, Plan
from mse.runs.record import Record
from operating_model.interface.recording import MONEY, Variable

COMPLETE = "complete"


def dimensions_of(variable: Variable, plan: Plan) -> tuple[str, ...]:
    for axis in plan.sweep.labels:
        if axis.casefold() == variable.name.casefold():  # Some disks ignore the case of letters.
            raise UserError(f"sweep.{axis} has the name of a result. Give the axis another.")
    return (*plan.sweep.labels, "regime", "replicate", "year", *variable.dimensions)


def attributes_of(variable: Variable, plan: Plan) -> dict[str, Any]:
    """Codes follow the CF conventions. Those allow no spaces, so `flag_names` has the names too."""
    units = variable.units.replace(MONEY, plan.scenario.settings.currency)
    attributes: dict[str, Any] = {"units": units, "long_name": variable.long_name}
    if variable.flags:
        attributes["flag_values"] = list(range(len(variable.flags)))
        attributes["flag_meanings"] = " ".join(re.sub(r"\s", "_", f) for f in variable.flags)
        attributes["flag_names"] = list(variable.flags)
    return attributes


def labelled(
    variables: Mapping[str, xr.Variable],
    labels: Mapping[str, Sequence[Any]],
    record: Record,
    done: Counts,
) -> xr.Dataset:
    """The dataset that users see. A replicate that no point has finished is left out of it.

    In an unfinished sweep, the coordinate `complete` says which points have each of the rest.
    """
    replicates = np.arange(record.replicates)
    number, place = np.divmod(replicates, record.batch_size)
    used = {"regime", "year", *record.axes}.union(*(v.dims for v in variables.values()))
    coordinates = {name: list(labels[name]) for name in labels if name in used}
    ordered = {name: variables[name] for name in sorted(variables)}
    data = xr.Dataset(ordered).isel(replicate=slice(record.replicates), missing_dims="ignore")
    data = data.assign_coords({**coordinates, "replicate": replicates})
    if record.unfinished_batches(done):
        kept = np.flatnonzero(place < done.max(axis=0)[number])
        data = data.isel(replicate=kept)
        data.attrs["status"] = record.status(done)
        if record.axes:
            shape = (*map(len, record.axes.values()), len(kept))
            complete = (place[kept] < done[:, number[kept]]).reshape(shape)
            data.coords[COMPLETE] = ((*record.axes, "replicate"), complete)
    return data
