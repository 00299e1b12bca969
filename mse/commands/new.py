"""`mse new`."""

from typing import Annotated

import typer


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Writes NAME.yaml.")],
    source: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="SCENARIO", help="Copy a bundled scenario, with its tables."
        ),
    ] = None,
) -> None:
    """Write a scenario to start from. No file is ever overwritten."""
    from mse.files.shell import as_argument, command_line
    from mse.scenario.bundled import start_scenario

    scenario, *others = start_scenario(name, source)
    print(*(f"Wrote {path}" for path in (scenario, *others)), sep="\n")
    quoted = command_line([as_argument(scenario)])
    print(f"Edit it, try it with `mse check {quoted}`, and then `mse run {quoted}`.")
