"""Reads a folder's Zarr store lazily.

Dask is left out on purpose. It would send the reading to whichever cluster is connected, and the
workers there may not see this disk.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from mse.errors import UserError
from mse.runs.chunks import as_floats
from mse.runs.labelling import labelled
from mse.runs.plan import batch_sizes
from mse.runs.record import Record, check_format

STORE = "results.zarr"
DONE = "replicates_done"
VERSION = "format_version"


def dimension_names(array: Any) -> tuple[str, ...]:
    return tuple(array.metadata.dimension_names)


class _StoredArray(BackendArray):
    """Refuses to read once its run is gone. Zarr would give NaN, or another run's numbers."""

    def __init__(self, array: Any, folder: Path, record: Record) -> None:
        self._array, self._folder, self._record = array, folder, record
        self.shape = array.shape
        self.dtype = as_floats(np.empty(0, array.dtype)).dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> NDArray[Any]:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        if self._record.difference(Record.read(self._folder)):
            raise UserError(f"{self._folder} now holds another run. Open it again.")
        try:
            return as_floats(np.asarray(self._array.oindex[key]))
        except (ValueError, RuntimeError) as error:
            raise _damaged(self._folder / STORE / self._array.basename, error) from error


def _damaged(path: Path, error: Exception) -> UserError:
    return UserError(f"{path} is damaged ({error}). Restore it, or run again with --overwrite.")


def _arrays(path: Path) -> dict[str, Any]:
    if not (path / "zarr.json").exists():
        return {}
    try:
        group = zarr.open_group(path, mode="r")
        check_format(group.attrs.get(VERSION), path)
        return dict(group.arrays())
    except UserError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise _damaged(path, error) from error


def read_store(folder: Path, record: Record) -> xr.Dataset:
    """The results that are done. A run that has only just begun has none."""
    folder = folder.absolute()
    arrays = _arrays(folder / STORE)
    batches = len(batch_sizes(record.replicates, record.batch_size))
    done = np.zeros((math.prod(map(len, record.axes.values())), batches), np.int32)
    if DONE in arrays:
        counted = arrays.pop(DONE)[:, :batches]
        done[:, : counted.shape[1]] = counted
    variables = {
        name: xr.Variable(
            dimension_names(array),
            indexing.LazilyIndexedArray(_StoredArray(array, folder, record)),
            dict(array.attrs),
        )
        for name, array in arrays.items()
        if array.ndim > 1 and done.any()
    }
    labels = {name: array[:].tolist() for name, array in arrays.items() if array.ndim == 1}
    return labelled(variables, labels | record.axes | {"regime": record.regimes}, record, done)
