"""`mse calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from mse.commands import _options as options
from mse.commands._stock_options import Overwrite

UNRELIABLE = 1


def command(
    scenario: options.ScenarioName,
    settings: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The steps to take; by default the scenario's calibration.yaml."
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(
        "calibrated"
    ),
    changes: options.Changes = None,
    plugins: options.Plugins = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit a scenario to observed landings, indices, SSB, F or trips, and write it as a new one."""
    from mse.files.writing import write_files
    from mse.scenario.bundled import find_scenario
    from mse.tools.calibrating.calibration import calibrate, default_settings
    from mse.tools.calibrating.output import files, summary

    loaded, source = options.load_scenario(scenario, changes, plugins), find_scenario(scenario)
    calibration = calibrate(loaded, settings or default_settings(source))
    typer.echo(summary(calibration))
    written = files(calibration, source, out)
    write_files(out, written, [source, *calibration.inputs], overwrite)
    typer.echo(f"\nWrote to {out}: {', '.join(written)}")
    if calibration.warnings:
        raise typer.Exit(UNRELIABLE)
