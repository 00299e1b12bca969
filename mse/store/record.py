"""What a run was: the content of `run.json`."""

import json
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, PositiveInt

from mse.errors import UserError
from mse.files.shell import as_argument, command_line
from mse.files.writing import write_durably
from mse.scenario.plugins import Plugin
from mse.scenario.settings import Label
from mse.store.damage import DamageError, checksum, content_checksum
from mse.store.inputs import Inputs
from mse.store.layout import STORE
from mse.store.plan import Batch, Counts, RunPlan, batch_sizes, stored_batches
from mse.store.versions import DISTRIBUTION, MODEL_CODE, versions

FORMAT = 1
"""The version of a results folder's layout."""
RECORD = "run.json"
_OWN_CHECKSUMS = "own_checksums"


def check_format(version: Any, where: Path) -> None:
    if isinstance(version, int) and version > FORMAT:
        raise UserError(
            f"{where} is in results format {version}, and this {DISTRIBUTION} reads formats up to "
            f"{FORMAT}. Upgrade {DISTRIBUTION} to open it, or restore the file if it is damaged."
        )


class ReplicateRange(BaseModel):
    """The replicates from `first` to `last`, at some points of the sweep. All count from 0."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    first: int
    last: int
    points: tuple[int, ...]

    def batches(self, size: int) -> Iterator[Batch]:
        for point in self.points:
            for start in range(self.first, self.last + 1, size):
                yield Batch(point, start // size, range(start, min(start + size, self.last + 1)))


def _ranges(batches: Iterable[Batch]) -> tuple[ReplicateRange, ...]:
    """Join batches that follow one another, and then points that have the same replicates."""
    starts: dict[tuple[int, int], int] = {}  # By the point, and where the replicates stop.
    for point, _, own in sorted(batches, key=lambda batch: batch[:2]):
        starts[point, own.stop] = starts.pop((point, own.start), own.start)
    points = defaultdict(list)
    for (point, stop), start in starts.items():
        points[start, stop - 1].append(point)
    return tuple(ReplicateRange(first=a, last=b, points=tuple(at)) for (a, b), at in points.items())


class EarlierVersions(BaseModel):
    """The versions that a run had before it was resumed under others, and what they simulated."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    versions: dict[str, str]
    replicates: tuple[ReplicateRange, ...]


def _checksums_of(content: dict[str, Any]) -> dict[str, str]:
    """The versions have a checksum of their own, since no number depends on what they say."""
    rest = {key: value for key, value in content.items() if key not in ("versions", _OWN_CHECKSUMS)}
    parts = {"versions": content["versions"], "rest": rest}
    return {name: checksum(json.dumps(part).encode()) for name, part in parts.items()}


class Record(BaseModel):
    """What identifies a run, and labels its results without reading its scenario."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    format: int = FORMAT
    name: str
    fingerprint: str
    """A digest of the settings and tables that affect the simulation."""
    seed: int
    deterministic: bool
    replicates: PositiveInt
    batch_size: PositiveInt
    regimes: tuple[str, ...]
    axes: dict[str, tuple[Label, ...]]
    weights: dict[str, tuple[float, ...]]
    plugins: tuple[Plugin, ...]
    versions: dict[str, str]
    """Those that simulated every replicate that `earlier_versions` does not list."""
    earlier_versions: tuple[EarlierVersions, ...] = ()
    files: tuple[str, ...] = ()
    """The copies of inputs in the folder. No file but these and the results is ever removed."""
    measure_files: tuple[str, ...] = ()
    """The files that define the user's own measures, which have no part in the simulation."""
    checksums: dict[str, str] = {}
    """Of each of `files`. The first release kept none."""
    store_checksums: dict[str, str] = {}
    """Of the store's small files and its shards' indexes, unless a run may be changing them."""

    @classmethod
    def of(cls, plan: RunPlan, inputs: Inputs, copies: Mapping[str, bytes]) -> Self:
        return cls(
            name=plan.scenario.name,
            fingerprint=inputs.fingerprint,
            seed=plan.seed,
            deterministic=plan.deterministic,
            replicates=plan.replicates,
            batch_size=plan.batch_size,
            regimes=plan.regimes,
            axes=plan.sweep.labels,
            weights=plan.sweep.weights,
            plugins=inputs.plugins,
            versions=versions(),
            files=inputs.names,
            measure_files=inputs.measure_files,
            checksums={name: content_checksum(name, copies[name]) for name in copies},
        )

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / RECORD
        remedy = "Restore it from a backup, or run again with --overwrite"
        if not path.is_file():
            if (folder / STORE).exists():
                raise DamageError(f"{path} is missing. {remedy}.")
            problem = f"has no {RECORD}" if folder.is_dir() else "is not a folder"
            raise UserError(f"{folder} {problem}. Name the folder that a run wrote.")
        damaged = DamageError(f"{path} is damaged, or is not the record of a run. {remedy}.")
        try:
            content = json.loads(path.read_bytes())
            check_format(content["format"], path)
            record = cls.model_validate(content)
            if record.checksums or _OWN_CHECKSUMS in content:
                written, found = content[_OWN_CHECKSUMS], _checksums_of(content)
                if written["rest"] != found["rest"]:
                    raise damaged
                if written["versions"] != found["versions"]:
                    message = f"the versions in {path} have changed since the run wrote them."
                    warnings.warn(message, stacklevel=1)
        except UserError:
            raise
        except (ValueError, KeyError, TypeError):
            raise damaged from None
        return record

    def write(self, folder: Path) -> None:
        content = json.loads(self.model_dump_json())
        content[_OWN_CHECKSUMS] = _checksums_of(content)
        write_durably(folder / RECORD, json.dumps(content, indent=2, ensure_ascii=False).encode())

    def makers(self, done: Counts) -> dict[Batch, dict[str, str]]:
        """The versions that simulated each stored batch. One that has grown was simulated anew."""
        earlier = {
            batch: each.versions
            for each in self.earlier_versions
            for replicates in each.replicates
            for batch in replicates.batches(self.batch_size)
        }
        return {b: earlier.get(b, self.versions) for b in stored_batches(done, self.batch_size)}

    def crediting(self, makers: Mapping[Batch, dict[str, str]]) -> Self:
        """The record with a list of the batches that other versions than its own made."""
        made = defaultdict(list)
        for batch, maker in makers.items():
            if maker != self.versions:
                made[tuple(maker.items())].append(batch)
        earlier = (EarlierVersions(versions=dict(v), replicates=_ranges(made[v])) for v in made)
        return self.model_copy(update={"earlier_versions": tuple(earlier)})

    def settled(self, done: Counts) -> Self:
        """The record at the end of a run, naming only the versions that made something."""
        if not self.earlier_versions:
            return self
        makers = self.makers(done)
        latest = self.versions if self.versions in makers.values() else [*makers.values()][-1]
        return self.model_copy(update={"versions": latest}).crediting(makers)

    def difference(self, other: "Record") -> str | None:
        """What keeps the batches of two runs from being joined, if anything does."""

        def identity(record: Record) -> dict[str, Any]:
            return {
                "other settings or tables": record.fingerprint,
                f"seed {self.seed}": record.seed,
                "no chance" if self.deterministic else "chance": record.deterministic,
                f"the regimes {', '.join(self.regimes)}": record.regimes,
                "other code in its plugins": [(p.name, p.digest) for p in record.plugins],
                f"another version of {DISTRIBUTION}": (
                    record.versions.get(MODEL_CODE),
                    record.batch_size,
                ),
            }

        theirs = identity(other)
        return next((what for what, own in identity(self).items() if own != theirs[what]), None)

    def unfinished_batches(self, done: Counts) -> int:
        wanted = batch_sizes(self.replicates, self.batch_size)
        finished = np.sum(done[:, : len(wanted)] >= wanted[: done.shape[1]])
        return len(done) * len(wanted) - int(finished)

    def status(self, done: Counts) -> str:
        missing = self.unfinished_batches(done)
        total = len(done) * len(batch_sizes(self.replicates, self.batch_size))
        return f"unfinished: {total - missing} of {total} batches" if missing else "finished"

    def command(self, source: str | Path) -> str:
        """The command that runs this again from a folder, or from a scenario's name."""
        place = as_argument(source) if isinstance(source, Path) else source
        words = ["mse", "run", f"./{place}" if place.startswith("-") else place]
        if self.deterministic:
            words += ["--deterministic"]
        else:
            words += ["--replicates", str(self.replicates), "--seed", str(self.seed)]
        if any("," in name or name != name.strip() or not name for name in self.regimes):
            words += [word for name in self.regimes for word in ("--regime", name)]
        else:
            words += ["--regimes", ",".join(self.regimes)]
        if isinstance(source, Path):
            components = (plugin.file for plugin in self.plugins if plugin.file)
            for file in dict.fromkeys([*components, *self.measure_files]):
                words += ["--plugin", as_argument(source / file)]
            words += ["--out", f"{place}-again"]
        return command_line(words)
