"""`mse export`."""

from pathlib import Path
from typing import Annotated

import typer

from mse.commands._options import At, Folder, Plugins, Reference, open_folder, pairs
from mse.errors import UserError


def command(
    folder: Folder,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write; by default DIR/export.")
    ] = None,
    formats: Annotated[
        str, typer.Option("--format", metavar="A,B", help="Any of csv, netcdf, svg and png.")
    ] = "csv,netcdf,svg",
    variables: Annotated[
        str | None, typer.Option(metavar="A,B", help="Only these variables, such as ssb,landings.")
    ] = None,
    percentiles: Annotated[
        str | None, typer.Option(metavar="A,B", help="Of every measure, such as 5,50,95.")
    ] = None,
    reference: Reference = None,
    at: At = None,
    plugin: Plugins = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files that are in --out already.")
    ] = False,
) -> None:
    """Write a run's results as tidy CSV and NetCDF, and its figures as SVG or PNG."""
    from mse.reporting.export import export

    kinds = {kind.strip().lower() for kind in formats.split(",")}
    for option, value, users in (
        ("--variables", variables, ("csv", "netcdf")),
        ("--percentiles", percentiles, ("csv",)),
        ("--at", at, ("svg", "png")),
        ("--reference", reference, ("csv", "svg", "png")),
    ):
        if value and kinds.isdisjoint(users):
            raise UserError(f"{option} has no effect unless --format has {' or '.join(users)}.")
    results = open_folder(folder, plugin)
    if not results.finished:
        print(f"The run is {results.status}. Only finished replicates have values.")
    written = export(
        results,
        out or folder / "export",
        kinds,
        None if variables is None else [name.strip() for name in variables.split(",")],
        overwrite=overwrite or out is None,
        reference=reference,
        at=pairs("--at", at, "m=0.3"),
        percentiles=[level.strip() for level in percentiles.split(",")] if percentiles else (),
    )
    for path in written:
        print(path)
