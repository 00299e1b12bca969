"""`Results`, the public view of a run, and opening it from a folder."""

import itertools
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from mse.errors import UserError
from mse.files.writing import write_text
from mse.scenario.plugins import Plugin
from mse.scenario.scenario import Scenario
from mse.scenario.settings import Label
from mse.scenario.sweep import Sweep
from mse.store.copies import stored_sweep
from mse.store.reader import COMPLETE, read_store
from mse.store.record import Record
from operating_model.interface.settings.scope import unknown

if TYPE_CHECKING:
    import pandas as pd

    from mse.measures.tally import Tallies


class Results:
    """What happened under each regime, in each replicate and year.

    Get them from `mse.run` or `mse.open_results`.
    """

    def __init__(
        self,
        data: xr.Dataset,
        record: Record,
        sweep: Sweep,
        folder: Path | None = None,
        fixed: Mapping[str, Label] | None = None,
    ) -> None:
        self.data = data
        """Every variable, by any axes of the sweep, then regime, replicate, year and its own."""
        self.folder = folder
        """Where the run was written, if it was."""
        self._memo: dict[Any, Any] = {}
        """A cache of summaries and tables, so that the data are read only once."""
        self._tallies: Mapping[int, Tallies] = {}
        """By sweep point: the tallies that were made during the simulation, if any."""
        self._record, self._sweep, self._fixed = record, sweep, dict(fixed or {})

    def __repr__(self) -> str:
        sweep = "".join(f", {len(labels)} values of {name}" for name, labels in self.axes.items())
        return (
            f"<Results of {self._record.name}: regimes {', '.join(self.regimes)}{sweep}, "
            f"{self.replicates} replicates, {self.status}>"
        )

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario that was run. At one point of a sweep, it has that point's values."""
        return self._sweep.base if self.axes else self._sweep.scenario_at(self._point)

    @property
    def _point(self) -> int:
        """The number of this point in the sweep, once every axis is fixed."""
        places = [labels.index(self._fixed[name]) for name, labels in self._record.axes.items()]
        return int(np.ravel_multi_index(places, self._sweep.shape)) if places else 0

    @property
    def seed(self) -> int:
        return self._record.seed

    @property
    def deterministic(self) -> bool:
        return self._record.deterministic

    @property
    def regimes(self) -> tuple[str, ...]:
        """The regimes that were run. The first is the reference."""
        return self._record.regimes

    @property
    def replicates(self) -> int:
        """How many replicates were asked for. In an unfinished run, `data` has fewer."""
        return self._record.replicates

    @property
    def batch_size(self) -> int:
        """How many replicates were simulated, and are stored, together."""
        return self._record.batch_size

    @property
    def axes(self) -> dict[str, tuple[Label, ...]]:
        """The labels along each axis of the sweep."""
        return {name: a for name, a in self._record.axes.items() if name not in self._fixed}

    @property
    def weights(self) -> dict[str, tuple[float, ...]]:
        """For each axis of alternative worlds, weights that add to one."""
        return {name: w for name, w in self._record.weights.items() if name not in self._fixed}

    @property
    def status(self) -> str:
        """`finished`, or how far the run has come."""
        return str(self.data.attrs.get("status", "finished"))

    @property
    def finished(self) -> bool:
        return "status" not in self.data.attrs

    @property
    def versions(self) -> dict[str, str]:
        """Those of the code and libraries; the latest, if the run was resumed under others."""
        return dict(self._record.versions)

    @property
    def plugins(self) -> tuple[Plugin, ...]:
        """The users' own components that the run used."""
        return self._record.plugins

    @property
    def command(self) -> str:
        """The command that repeats the run."""
        return self._record.command(self.folder or self._record.name)

    def at(self, **labels: Label) -> "Results":
        """The results at one value of some axes. One point has only its finished replicates."""
        axes = self.axes
        for name, label in labels.items():
            if name not in axes:
                raise UserError(unknown("sweep axis", name, axes))
            if label not in axes[name]:
                options = ", ".join(map(repr, axes[name]))
                raise UserError(f"the sweep has no {name} = {label!r}. Choose from: {options}.")
        data = self.data.isel({n: axes[n].index(label) for n, label in labels.items()}, drop=True)
        if COMPLETE in data.coords and data[COMPLETE].ndim == 1:
            data = data.isel(replicate=data[COMPLETE].values).drop_vars(COMPLETE)
        part = Results(data, self._record, self._sweep, self.folder, self._fixed | labels)
        part._tallies = self._tallies
        return part

    def points(self) -> Iterator[tuple[dict[str, Label], "Results"]]:
        """The labels and results of each point that has any. A plain run is one point."""
        for values in itertools.product(*self.axes.values()):
            labels = dict(zip(self.axes, values, strict=True))
            point = self.at(**labels) if labels else self
            if point.data.sizes["replicate"]:
                yield labels, point

    def named(self, name: str = "limited_by") -> xr.DataArray:
        """A variable of codes with each code's name in its place, and "" where there is none."""
        coded = [str(key) for key, array in self.data.items() if "flag_names" in array.attrs]
        if name not in coded:
            raise UserError(unknown("variable of codes", name, coded))
        codes = self.data[name]
        names = np.array([*codes.attrs["flag_names"], ""], dtype=object)
        words = names[np.nan_to_num(codes.values, nan=-1).astype(int)]
        return xr.DataArray(words, codes.coords, codes.dims, name, {"long_name": codes.long_name})

    def measures(
        self, names: Sequence[str] | None = None, *, pooled: bool = False, described: bool = False
    ) -> "pd.DataFrame":
        """The performance measures, or those named, with their Monte Carlo errors.

        A name such as `catch.median` or `ssb.p5` gives a percentile over the futures.
        `pooled` joins weighted worlds. `described` adds each row's span, label and unit.
        """
        from mse.results.tables import measures_table

        return measures_table(self, names, pooled=pooled, described=described)

    def compare(
        self,
        first: str,
        second: str,
        names: Sequence[str] | None = None,
        *,
        pooled: bool = False,
        described: bool = False,
    ) -> "pd.DataFrame":
        """Paired differences between two regimes, and the probability that the first is higher."""
        from mse.results.tables import comparison_table

        return comparison_table(self, first, second, names, pooled=pooled, described=described)

    def advice(self) -> "pd.DataFrame":
        """Each regime at each point, over the reference set, judged by the scenario's `advice`."""
        from mse.results.advice import advice_of

        if (advice := advice_of(self)) is None:
            raise UserError("advice needs a finished run of a scenario that states `advice`.")
        return advice.cells.copy()

    def worlds(self) -> "pd.DataFrame":
        """The main measures of every regime in every world, and pooled over the reference set."""
        from mse.results.advice import world_table

        return world_table(self)

    def sensitivity(
        self, measure: str, regime: str | None = None, *, against: str | None = None
    ) -> "pd.DataFrame":
        """The share of a measure's variance between futures that each uncertain parameter explains.

        The regime is by default the first. With `against`, it is of the difference from that one.
        """
        from mse.results.sensitivity import sensitivity_of

        return sensitivity_of(self, measure, regime, against)

    def write_report(
        self,
        path: str | Path,
        *,
        reference: str | None = None,
        at: Mapping[str, Label] | None = None,
    ) -> None:
        """Write the report as one HTML file, against a reference regime and at a sweep point."""
        from mse.reporting.page import report_html

        write_text(Path(path), report_html(self, reference, at))

    def _repr_html_(self) -> str:
        from mse.reporting.page import notebook_view

        return notebook_view(self)


def open_results(folder: str | Path) -> Results:
    """Open the folder that a run wrote. Values are read as they are needed, and no code is run.

    An unfinished run opens with a warning, and holds only the replicates that are finished.
    """
    folder = Path(folder).expanduser()
    record = Record.read(folder)
    sweep = stored_sweep(folder, record)
    results = Results(read_store(folder, record, sweep), record, sweep, folder)
    if not results.finished:
        message = f"the run in {folder} is {results.status}. The same command resumes it."
        warnings.warn(message, stacklevel=2)
    return results
