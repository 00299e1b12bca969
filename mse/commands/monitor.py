"""`mse monitor`."""

from pathlib import Path
from typing import Annotated

import typer

from mse.commands._options import At, Folder, Plugins, open_folder, pairs


def command(
    folder: Folder,
    observed: Annotated[
        Path, typer.Argument(metavar="TABLE", help="Columns year, stock, series, age and value.")
    ],
    regime: Annotated[
        str | None, typer.Option(metavar="NAME", help="The regime that has been in force.")
    ] = None,
    interval: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of futures that counts as within.")
    ] = 0.95,
    at: At = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write; by default DIR/monitor.")
    ] = None,
    plugins: Plugins = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files that are in --out already.")
    ] = False,
) -> None:
    """Check for exceptional circumstances, in the indices and catches seen since a run."""
    from mse.files.writing import csv_bytes, write_files
    from mse.tools.monitoring import monitor
    from mse.tools.output import png_of

    results, place = open_folder(folder, plugins), pairs("--at", at, "m=0.3")
    found = monitor(results, observed.expanduser(), regime=regime, interval=interval, at=place)
    typer.echo(found.summary())
    files = {"monitoring.csv": csv_bytes(found.table), "monitoring.png": png_of(found.plot())}
    target = (out or folder / "monitor").expanduser()
    write_files(target, files, [observed], overwrite or out is None)
    typer.echo(f"Wrote to {target}: {', '.join(files)}")
