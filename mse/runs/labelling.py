"""Puts labels on a run's arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from mse.runs.plan import Counts
from mse.runs.record import Record

COMPLETE = "complete"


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
