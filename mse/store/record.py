"""What a run was: the content of `run.json`."""

import json
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, PositiveInt

from mse.errors import UserError
from mse.files.shell import as_argument, command_line
from mse.scenario.plugins import Plugin
from mse.scenario.settings import Label
from mse.store.inputs import Inputs
from mse.store.plan import Counts, RunPlan, batch_sizes
from mse.store.versions import DISTRIBUTION, MODEL_CODE, versions

FORMAT = 1
"""The version of a results folder's layout."""
RECORD = "run.json"


def check_format(version: Any, where: Path) -> None:
    if isinstance(version, int) and version > FORMAT:
        raise UserError(
            f"{where} is in results format {version}, and this {DISTRIBUTION} reads formats up to "
            f"{FORMAT}. Upgrade {DISTRIBUTION} to open it."
        )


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
    files: tuple[str, ...] = ()
    """The copies of inputs in the folder. No file but these and the results is ever removed."""
    measure_files: tuple[str, ...] = ()
    """The files that define the user's own measures, which have no part in the simulation."""

    @classmethod
    def of(cls, plan: RunPlan, inputs: Inputs) -> Self:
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
        )

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / RECORD
        if not path.is_file():
            problem = f"has no {RECORD}" if folder.is_dir() else "is not a folder"
            raise UserError(f"{folder} {problem}. Name the folder that a run wrote.")
        try:
            content = json.loads(path.read_bytes())
            check_format(content["format"], folder)
            return cls.model_validate(content)
        except UserError:
            raise
        except (ValueError, KeyError, TypeError):
            raise UserError(f"{path} is damaged, or is not the record of a run.") from None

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
        return int(np.sum(done[:, : len(wanted)] < wanted))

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
