"""`mse tune`."""

from typing import Annotated

import typer

from mse.commands import _options as options
from mse.errors import UserError

NO_ANSWER = 1


def command(
    scenario: options.ScenarioName,
    vary: Annotated[
        str, typer.Option(metavar="KEY", help="The setting, as in regimes.msy.rules.0.fmsy.")
    ],
    between: Annotated[
        tuple[float, float], typer.Option(metavar="LOW HIGH", help="The range to search.")
    ],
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
    step: Annotated[
        float | None,
        typer.Option(metavar="SIZE", help="The spacing of the values; by default a power of ten."),
    ] = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    changes: options.Changes = None,
    plugins: options.Plugins = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Find the best value of a rule's setting, within limits on other measures."""
    from rich.console import Console

    from mse.results.choice import MeasureChoice
    from mse.tools.tuning import (
        MeasureLimit,
        TuningProblem,
        ValueGrid,
        print_tuning,
        tune,
    )

    objective = maximise or minimise
    if not objective or (maximise and minimise):
        raise UserError("name one measure, with either --maximise or --minimise.")
    loaded = options.load_scenario(scenario, changes, plugins, seed=seed, replicates=replicates)
    limits = [
        (MeasureChoice.parse(measure, loaded), MeasureLimit(bound, is_upper))
        for flag, given, is_upper in (("--at-most", at_most, True), ("--at-least", at_least, False))
        for measure, bound in options.numbers(flag, given, "risk3:cod=0.05").items()
    ]
    values = ValueGrid.between(*between, step)
    problem = TuningProblem(
        vary, values, MeasureChoice.parse(objective, loaded), bool(maximise), limits
    )
    result = tune(loaded, problem, replicates, seed, workers, scheduler)
    print_tuning(problem, result, Console(highlight=False))
    if result.value is None:
        raise typer.Exit(NO_ANSWER)
