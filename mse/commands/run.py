"""`mse run`."""

from pathlib import Path
from typing import Annotated

import typer

from mse.commands import _options as options


def command(
    scenario: options.ScenarioName,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder; by default results/SCENARIO."),
    ] = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    deterministic: Annotated[
        bool, typer.Option("--deterministic", help="Run one future, with no chance in it.")
    ] = False,
    regimes: Annotated[
        str | None, typer.Option(metavar="A,B", help="The regimes to run, the reference first.")
    ] = None,
    changes: options.Changes = None,
    plugins: options.Plugins = None,
    precision: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MEASURE=ERROR",
            help="Add replicates until a standard error is this small, as in risk3:cod=0.005.",
        ),
    ] = None,
    max_replicates: Annotated[
        int | None, typer.Option(metavar="N", help="Where --precision gives up; by default 100000.")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Start afresh, whatever the folder holds.")
    ] = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Do not write report.html.")
    ] = False,
) -> None:
    """Compare a scenario's regimes. The same command resumes a run that was cut short."""
    from rich.console import Console

    from mse.checking.doubts import warn_of_doubts
    from mse.report.terminal import print_summary
    from mse.running import run
    from mse.runs.progress import Progress

    loaded = options.load_scenario(scenario, changes, plugins)
    with Progress(shown=True).noticing_compilation():
        warn_of_doubts(loaded)
    folder = out or Path("results", loaded.name)
    chosen = None
    if regimes is not None:
        chosen = [name.strip() for name in regimes.split(",") if name.strip()]
    try:
        results = run(
            loaded,
            replicates=replicates,
            seed=seed,
            deterministic=deterministic,
            regimes=chosen,
            out=folder,
            overwrite=overwrite,
            report=not no_report,
            precision=options.numbers("--precision", precision, "risk3:cod=0.005"),
            max_replicates=max_replicates,
            workers=workers,
            client=scheduler,
        )
    except KeyboardInterrupt:
        again = "without --overwrite " if overwrite else ""
        typer.echo(f"Stopped. The same command {again}resumes the run in {folder}.", err=True)
        raise
    print_summary(results, Console())
    typer.echo(f"Results: {folder}")
    if not no_report:
        typer.echo(f"Report: {folder / 'report.html'}")
