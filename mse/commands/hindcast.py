"""`mse hindcast`."""

from pathlib import Path
from typing import Annotated

import typer

from mse.commands import _options as options
from mse.commands._stock_options import Overwrite


def command(
    scenario: options.ScenarioName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(
        "hindcast"
    ),
    under: Annotated[
        str | None,
        typer.Option(
            metavar="f|catch|effort",
            help="What is forced; by default F where it is recorded, or else the catch.",
        ),
    ] = None,
    replay_recruits: Annotated[
        bool, typer.Option("--replay-recruits", help="Use the recorded recruits.")
    ] = False,
    regime: Annotated[
        str | None, typer.Option(metavar="NAME", help="The rules that held; by default none.")
    ] = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    changes: options.Changes = None,
    plugins: options.Plugins = None,
    overwrite: Overwrite = False,
) -> None:
    """Run a scenario through the past, fit nothing, and set it against its observations."""
    from mse.files.writing import write_files
    from mse.tools.hindcasting.hindcast import hindcast
    from mse.tools.hindcasting.output import files, summary

    loaded = options.load_scenario(scenario, changes, plugins, replicates=replicates, seed=seed)
    found = hindcast(
        loaded,
        under=under,
        replay_recruits=replay_recruits,
        regime=regime,
        replicates=replicates,
        seed=seed,
    )
    typer.echo(summary(found))
    written = files(found)
    write_files(out, written, [Path(file) for file, _ in loaded.tables], overwrite)
    typer.echo(f"\nWrote to {out}: {', '.join(written)}")
