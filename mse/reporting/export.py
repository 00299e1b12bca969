"""Results in the forms that other tools read: tidy CSV, NetCDF, SVG and PNG."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

import dask.config
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from mse.errors import UserError
from mse.figures.style import save
from mse.files.writing import all_or_none, csv_encoding, csv_text, replacing, write_csv
from mse.measures.measure import measures_for
from mse.measures.tally import against
from mse.reporting.report_figures import draw_report_figures
from mse.results.ensembles import ensembles_of
from mse.results.percentiles import split_percentile
from mse.results.results import Results
from mse.results.summary import At, every_measure
from mse.results.tables import (
    Scores,
    differences_table,
    measures_table,
    reference_regime,
)
from operating_model.interface.settings.scope import unknown

FORMATS = ("csv", "netcdf", "svg", "png")
_FileWriter = Callable[[Path], None]
_ROWS_AT_ONCE = 200_000


def export(
    results: Results,
    folder: Path,
    formats: Collection[str],
    variables: Sequence[str] | None = None,
    *,
    overwrite: bool = False,
    reference: str | None = None,
    at: At = None,
    percentiles: Sequence[str] = (),
) -> list[Path]:
    """Write the files, and give their paths. If any cannot be written, none is."""
    known = [str(name) for name in results.data.data_vars]
    for kind, given, allowed in (
        ("format", formats, FORMATS),
        ("variable", variables or (), known),
    ):
        for name in given:
            if name not in allowed:
                raise UserError(unknown(kind, name, allowed))
    names = list(dict.fromkeys(variables or known))
    reference = reference_regime(results, reference)

    files: dict[str, _FileWriter] = {}
    if "csv" in formats:
        files |= _tables(results, names, reference, percentiles)
    if "netcdf" in formats:
        files["results.nc"] = partial(_write_netcdf, results, names)
    if pictures := [suffix for suffix in ("svg", "png") if suffix in formats]:
        for entry, figure in draw_report_figures(results, reference, at):
            files |= {f"figures/{entry.name}.{s}": partial(write_figure, figure) for s in pictures}
    for name in files:
        if not overwrite and (folder / name).exists():
            raise UserError(f"{folder / name} exists. Choose another --out, or add --overwrite.")
    with all_or_none():
        for name, write in files.items():
            write(folder / name)
    return [folder / name for name in files]


def write_figure(figure: Figure, path: Path) -> None:
    with replacing(path) as draft:
        save(figure, draft, path.suffix[1:])


def _tables(
    results: Results, names: Sequence[str], reference: str, percentiles: Sequence[str]
) -> dict[str, _FileWriter]:
    tables: dict[str, Callable[[], pd.DataFrame]] = {
        "variables.csv": lambda: _describe(results.data, names)
    }
    for pooled in (False, True) if results.weights and results.finished else (False,):
        ending = "-pooled.csv" if pooled else ".csv"
        tables[f"measures{ending}"] = partial(every_measure, results, pooled)
        if len(results.regimes) > 1:
            tables[f"comparisons{ending}"] = partial(_comparisons, results, reference, pooled)
        if percentiles:
            tables[f"percentiles{ending}"] = partial(_percentiles, results, percentiles, pooled)
    files: dict[str, _FileWriter] = {
        name: partial(_write_table, make) for name, make in tables.items()
    }
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(_file_of(results.data[name]), []).append(name)
    return files | {file: partial(_write_tidy, results, group) for file, group in groups.items()}


def _write_table(make: Callable[[], pd.DataFrame], path: Path) -> None:
    write_csv(path, make())


def _file_of(variable: xr.DataArray) -> str:
    """Variables with the same dimensions are the columns of one file."""
    own = variable.dims[variable.dims.index("year") + 1 :]
    return f"by_{'_'.join(map(str, own or ['year']))}.csv"


def _describe(data: xr.Dataset, names: Sequence[str]) -> pd.DataFrame:
    rows = [(name, _file_of(data[name]), data[name].long_name, data[name].units) for name in names]
    return pd.DataFrame(rows, columns=["variable", "file", "meaning", "unit"])


def _percentiles(results: Results, levels: Sequence[str], pooled: bool) -> pd.DataFrame:
    for level in levels:
        if split_percentile(f"ssb.p{level}")[1] is None:
            raise UserError(f'a percentile is a number from 0 to 100, not "{level}".')
    names = [f"{each.name}.p{level}" for each in measures_for(results.data) for level in levels]
    return measures_table(results, names, pooled=pooled, described=True)


def _comparisons(results: Results, reference: str, pooled: bool) -> pd.DataFrame:
    measures = measures_for(results.data)
    pairs = against(reference, results.regimes)
    scores = (Scores(ensemble, measures, pairs) for ensemble in ensembles_of(results, pooled))
    return pd.concat([differences_table(each, *pair, True) for each in scores for pair in pairs])


def _write_tidy(results: Results, names: Sequence[str], path: Path) -> None:
    """A row for each combination of labels, written a few replicates at a time."""
    data = results.data[list(names)]
    flags = [data[name].attrs.get("flag_names") for name in names]
    encoding = csv_encoding(f"{names}{flags}{[list(index) for index in data.indexes.values()]}")
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        for number, table in enumerate(_chunks(results, names)):
            file.write(csv_text(table, header=number == 0))


def _chunks(results: Results, names: Sequence[str]) -> Iterator[pd.DataFrame]:
    for labels, point in results.points():
        data = point.data[list(names)]
        first, replicates = data[names[0]], data.sizes["replicate"]
        step = max(1, _ROWS_AT_ONCE * replicates // first.size)
        for start in range(0, replicates, results.batch_size):
            batch = data.isel(replicate=slice(start, start + results.batch_size)).compute()
            for place in range(0, batch.sizes["replicate"], step):
                chunk = batch.isel(replicate=slice(place, place + step)).reset_coords(drop=True)
                table = chunk.to_dataframe(dim_order=first.dims).reset_index()
                for name in names:
                    if flags := data[name].attrs.get("flag_names"):
                        table[name] = table[name].map(dict(enumerate(flags)))
                yield table.assign(**labels)[[*labels, *table.columns]]


def _write_netcdf(results: Results, names: Sequence[str], path: Path) -> None:
    data = results.data[list(names)].drop_encoding()
    for axis in results.axes:
        if data[axis].dtype == object:
            data = data.assign_coords(
                {axis: np.array([str(label) for label in results.axes[axis]])}
            )
    data = data.chunk(dict.fromkeys(results.axes, 1) | {"replicate": results.batch_size})
    data.attrs = data.attrs | {"title": results.scenario.title, "history": results.command}
    packed = {"compression": "gzip", "compression_opts": 1}
    encoding = {name: packed | {"chunksizes": data[name].data.chunksize} for name in names}
    with replacing(path) as draft, dask.config.set(scheduler="synchronous"):
        data.to_netcdf(draft, engine="h5netcdf", encoding=encoding)
