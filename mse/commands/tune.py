"""`mse tune`."""

from pathlib import Path
from typing import Annotated

import typer

from mse.commands import _options as options
from mse.commands._options import PAIR
from mse.errors import UserError

NO_ANSWER = 1


def command(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY",
            help="A setting, as in regimes.msy.rules.0.fmsy; by default the sweep's. Repeatable.",
        ),
    ] = None,
    between: Annotated[
        list[float] | None,
        typer.Option(metavar=PAIR, help="The range of each --vary, in their order."),
    ] = None,
    maximise: Annotated[
        str | None,
        typer.Option("--maximise", "--maximize", metavar="MEASURE", help="As in landings:cod."),
    ] = None,
    minimise: Annotated[
        str | None,
        typer.Option("--minimise", "--minimize", metavar="MEASURE", help="As in risk1:cod."),
    ] = None,
    at_most: Annotated[
        list[str] | None,
        typer.Option(metavar="MEASURE=LIMIT", help="As in risk3:cod=0.05. Repeatable."),
    ] = None,
    at_least: Annotated[
        list[str] | None,
        typer.Option(metavar="MEASURE=LIMIT", help="As in landings:cod=20000. Repeatable."),
    ] = None,
    target: Annotated[
        list[str] | None,
        typer.Option(metavar="MEASURE=VALUE", help="A value to reach, as in kobe_green=0.6."),
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="SIZE", help="How near the target is near enough.")
    ] = None,
    step: Annotated[
        list[float] | None,
        typer.Option(metavar="SIZE", help="The spacing of a --vary; by default a power of ten."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the trials, a figure and the tuned scenario."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Start afresh, whatever search --out holds.")
    ] = False,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    changes: options.Changes = None,
    plugins: options.Plugins = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Find the best settings of a regime, within limits on other measures or at a target."""
    from rich.console import Console

    from mse.scenario.settings import AdviceSettings
    from mse.tools.tuning.output import check_folder, print_tuning, write_tuning
    from mse.tools.tuning.problem import Goal, settings_by_regime
    from mse.tools.tuning.tuning import tune

    if maximise and minimise:
        raise UserError("name one measure, with either --maximise or --minimise.")
    if overwrite and out is None:
        raise UserError("--overwrite has no effect without --out.")
    loaded = options.load_scenario(scenario, changes, plugins, seed=seed, replicates=replicates)
    asked = AdviceSettings.model_construct(
        maximise=maximise,
        minimise=minimise,
        at_most=options.numbers("--at-most", at_most, "risk3:cod=0.05"),
        at_least=options.numbers("--at-least", at_least, "landings:cod=20000"),
    )
    goal = Goal.of(loaded, asked, options.numbers("--target", target, "kobe_green=0.6"), tolerance)
    ranges = list(zip(between[::2], between[1::2], strict=True)) if between else []
    settings = settings_by_regime(loaded, vary or [], ranges, step or [])
    folder = None if out is None else out.expanduser()
    if folder is not None:
        check_folder(folder, loaded, overwrite)
    tuning = tune(
        loaded,
        settings,
        goal,
        replicates=replicates,
        seed=seed,
        journal_in=folder,
        overwrite=overwrite,
        workers=workers,
        scheduler=scheduler,
    )
    print_tuning(tuning, Console(highlight=False))
    if folder is not None:
        typer.echo(f"Wrote {', '.join(map(str, write_tuning(tuning, folder)))}")
    if not tuning.is_answered:
        raise typer.Exit(NO_ANSWER)
