"""`mse run`."""

import os
from collections.abc import Container
from pathlib import Path
from typing import Annotated

import typer

from mse.commands import _options as options
from mse.errors import UserError
from mse.running.cluster.processes import WorkerProcesses


def _names_in(listed: str, known: Container[str]) -> list[str]:
    """Split a list at its commas, but not at those within a known name, such as `F 0,3`."""
    parts = listed.split(",")
    readings: dict[int, list[str]] = {0: []}  # By how many of the parts they take up.
    for end in range(1, len(parts) + 1):
        for start in sorted(readings, reverse=True):
            name = ",".join(parts[start:end]).strip()
            if not name or name in known:
                readings[end] = [*readings[start], name]
                break
    read = max(readings)
    return [name for name in (*readings[read], *map(str.strip, parts[read:])) if name]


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
    regime: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="One regime to run, by its exact name. Repeatable."),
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
    errors = options.numbers("--precision", precision, "risk3:cod=0.005")
    if regime and regimes is not None:
        raise UserError("--regime and --regimes both choose the regimes. Use one of the two.")
    with WorkerProcesses() as processes:
        if workers and not (scheduler or deterministic):
            processes.keep(min(workers, os.cpu_count() or 1) - 1)  # They import as this one does.

        from mse.running.cluster.executor import Executor
        from mse.running.progress import Progress
        from mse.store.plan import RunPlan

        loaded = options.load_scenario(
            scenario, changes, plugins, seed=seed, replicates=1 if deterministic else replicates
        )
        chosen = (regime or None) if regimes is None else _names_in(regimes, loaded.regimes)
        plan = RunPlan.of(loaded, replicates, seed, deterministic, chosen)
        executor = Executor(workers, scheduler, Progress(shown=True), processes)
        executor.expect(plan)

        from mse.running.checks import warn_of_likely_mistakes
        from mse.running.job import Job
        from mse.running.precision import Precision
        from operating_model.stocks.life_history import assumed_values

        if assumed := assumed_values(loaded.settings.stocks):
            print("Assumed:", *assumed, sep="\n  ", flush=True)
        goal = Precision.of(plan, errors, max_replicates)
        with executor.progress.watching():
            warn_of_likely_mistakes(loaded)
        folder = (out or Path("results", loaded.name)).expanduser()
        try:
            with executor:
                results = Job(plan, executor, goal).in_folder(folder, overwrite, not no_report)
        except KeyboardInterrupt:
            is_replaced = overwrite and executor.progress.advanced.is_set()
            again = "without --overwrite " if is_replaced else ""
            typer.echo(f"Stopped. The same command {again}resumes the run in {folder}.", err=True)
            raise
    from rich.console import Console

    from mse.reporting.terminal import print_summary
    from mse.store.layout import REPORT

    print_summary(results, Console())
    typer.echo(f"Results: {folder}")
    if not no_report:
        typer.echo(f"Report: {folder / REPORT}")
