"""Checks a store's metadata, labels and count of finished replicates, and opens the sound arrays.

A run that stops in good order leaves checksums of the store in its record. A run that is under way
or was killed has none, nor has one from the first release. Those are held against their record and
scenario, which say what the labels and shapes must be. Values are checked when they are read.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from mse.errors import UserError
from mse.store.damage import DamageError, check_file, file_checksum
from mse.store.layout import (
    ALWAYS_RECORDED,
    DONE,
    MEASURES,
    METADATA,
    REPORT,
    STORE,
    VERSION,
    flag_meanings,
    is_variable,
)
from mse.store.plan import Counts, batch_sizes
from mse.store.record import RECORD, Record, check_format
from mse.store.shards import SHARD_FILES, Shards, dimension_names, holds_chunks, shard_span

Labels = Mapping[str, Sequence[Any]]


def store_checksums(store: Path, arrays: Mapping[str, Any]) -> dict[str, str]:
    """The checksum of each small file of a store, and of each shard's index."""
    found: dict[str, str] = {}
    for name, array in sorted(arrays.items()):
        small = [f"{name}/{METADATA}"]
        if is_variable(array):
            found |= Shards.of(store, array).index_checksums()
        else:
            chunks = (file for file in (store / name / "c").rglob("[0-9]*") if file.name.isdigit())
            small += sorted(file.relative_to(store).as_posix() for file in chunks if file.is_file())
        found |= {file: file_checksum(store, file) for file in small}
    return found


def _same_label(stored: Any, expected: Any) -> bool:
    try:
        return str(stored) == str(expected) or float(stored) == float(expected)
    except ValueError:
        return False


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Name the file, whichever of their many errors Zarr and its codecs raise."""
    try:
        yield
    except (UserError, PermissionError):
        raise
    except Exception as error:
        why = "it cannot be read" if path.exists() else "it is missing"
        raise DamageError.of(path, why) from error


class Survey:
    """The state of a store. `labels` are those that the run's scenario gives."""

    def __init__(self, folder: Path, record: Record, labels: Labels) -> None:
        self._folder, self._store, self._record = folder, folder / STORE, record
        self._expected = {**labels, **record.axes, "regime": record.regimes}
        self._sweep_shape = tuple(map(len, record.axes.values()))
        self.faults: dict[str, DamageError] = {}
        """What is wrong with each damaged array, or with the store's own metadata."""
        self.variables: dict[str, Any] = {}
        self.labels: dict[str, Sequence[Any]] = {}
        batches = len(batch_sizes(record.replicates, record.batch_size))
        self.done: Counts = np.zeros((math.prod(self._sweep_shape), batches), np.int32)
        """It also counts any batches beyond the replicates that were last asked for."""
        self._small_files: dict[str, dict[str, str]] = defaultdict(dict)
        for file, expected in record.store_checksums.items():
            if not Path(file).match(SHARD_FILES):
                self._small_files[file.partition("/")[0]][file] = expected
        self._look()

    def _look(self) -> None:
        names = list(self._small_files) or [
            path.name
            for path in sorted(self._store.glob("*"))
            if path.is_dir() and ((path / METADATA).exists() or holds_chunks(path))
        ]
        names = [name for name in names if name != DONE and name not in self._expected]
        is_begun = bool(names) or (self._store / DONE / METADATA).exists()
        if is_begun or (self._store / METADATA).exists():
            with self._noting(METADATA):
                self._check_group()
        if is_begun:
            with self._noting(DONE):
                self._count()
        for name in dict.fromkeys([*names, *ALWAYS_RECORDED] if self.done.any() else names):
            if self._small_files and name not in self._small_files:
                continue
            with self._noting(name):
                self._open_variable(name)
        used = {name for array in self.variables.values() for name in dimension_names(array)}
        used |= {*self._record.axes, "regime", "year"} if is_begun else set()
        for name in sorted(used - {"replicate"}):
            with self._noting(name):
                self._read_labels(name)
        with self._noting(DONE):
            self._check_finished()

    @contextmanager
    def _noting(self, name: str) -> Iterator[None]:
        try:
            yield
        except DamageError as error:
            self.faults.setdefault(name, error)

    def _check_group(self) -> None:
        with _reading(self._store / METADATA):
            group = zarr.open_group(self._store, mode="r", zarr_format=3, use_consolidated=False)
            check_format(group.attrs[VERSION], self._store / METADATA)

    def _open(self, name: str) -> Any:
        for file, expected in self._small_files.get(name, {}).items():
            check_file(self._store, file, expected)
        with _reading(self._store / name / METADATA):
            array = zarr.open_array(self._store, path=name, mode="r", zarr_format=3)
            dimension_names(array)
        return array

    def _values(self, name: str, array: Any) -> Any:
        """A small array's values. Zarr would give zeros for a file that is missing."""
        with _reading(self._store / name):
            return np.asarray(array[...])

    def _count(self) -> None:
        array = self._open(DONE)
        done, points = self._values(DONE, array), len(self.done)
        if done.ndim != 2 or len(done) != points or array.chunks[0] != points:
            raise DamageError.of(self._store / DONE, f"its shape does not fit {RECORD}")
        if not 0 <= done.min(initial=0) <= done.max(initial=0) <= self._record.batch_size:
            raise DamageError.of(self._store / DONE, f"its counts do not fit {RECORD}")
        more = max(0, self.done.shape[1] - done.shape[1])
        self.done = np.pad(done, ((0, 0), (0, more)))

    def _read_labels(self, name: str) -> None:
        array, file = self._open(name), self._store / name / "c" / "0"
        if not file.is_file():
            raise DamageError.of(file, "it is missing")
        labels, expected = self._values(name, array).tolist(), self._expected.get(name, ())
        is_right = len(labels) == len(expected) and all(map(_same_label, labels, expected))
        if name not in self._small_files and (dimension_names(array) != (name,) or not is_right):
            why = f"its labels are not those of {RECORD} and the scenario"
            raise DamageError.of(self._store / name, why)
        self.labels[name] = labels

    def _open_variable(self, name: str) -> None:
        array, path = self._open(name), self._store / name / METADATA
        if array.ndim == 1:  # Labels that the scenario does not give.
            return
        with _reading(path):
            if name not in self._small_files and not self._is_as_written(array):
                raise DamageError.of(path, f"it does not fit {RECORD} and the scenario")
        self.variables[name] = array

    def _is_as_written(self, array: Any) -> bool:
        """Whether a variable's metadata are what the writer would give it."""
        record, names, attributes = self._record, dimension_names(array), dict(array.attrs)
        axes, flags = len(record.axes), attributes.get("flag_names")
        own = tuple(len(self._expected[name]) for name in names[axes + 2 :])
        *points, batches = shard_span(self._sweep_shape)
        regimes, size = len(record.regimes), record.batch_size
        return (
            names[: axes + 3] == (*record.axes, "regime", "replicate", "year")
            and array.shape == (*self._sweep_shape, regimes, array.shape[axes + 1], *own)
            and array.chunks == (*[1] * axes, regimes, size, *own)
            and array.shards == (*points, regimes, batches * size, *own)
            and array.metadata.codecs[0].codecs[0].to_dict()["name"] == "transpose"
            and array.dtype in (("i1", "<i2") if flags else ("<f8",))
            and {"units", "long_name"} <= attributes.keys()
            and (not flags or attributes["flag_meanings"] == flag_meanings(flags))
        )

    def _check_finished(self) -> None:
        """In a folder without checksums, only the measures show that its run had finished."""
        record, report = self._record, self._folder / REPORT
        if record.checksums or not record.unfinished_batches(self.done):
            return
        if not (self._folder / MEASURES).exists():
            return
        if report.is_file() and b"This run is unfinished" in report.read_bytes():
            return
        if "ssb" in self.variables:
            ssb, wanted = self.variables["ssb"], batch_sizes(record.replicates, record.batch_size)
            shards, places = Shards.of(self._store, ssb), (*self._sweep_shape, len(wanted))
            has_room = ssb.shape[len(record.axes) + 1] >= record.replicates
            if has_room and any(shards.read(place) is None for place in np.ndindex(places)):
                return
        why = f"it counts fewer replicates than {RECORD} does, though the run had finished"
        raise DamageError.of(self._store / DONE, why)
