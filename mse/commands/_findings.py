"""What the commands that read a folder of results share."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from mse.results.results import Results

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder that `mse run` wrote.")]
Reference = Annotated[
    str | None,
    typer.Option(metavar="REGIME", help="The regime to compare with; by default the first."),
]
At = Annotated[
    list[str] | None,
    typer.Option(metavar="AXIS=VALUE", help="The point of a sweep to show in full. Repeatable."),
]


def open_folder(folder: Path, plugins: list[Path] | None) -> "Results":
    """Open results, with the user's own measures. The caller says if they are unfinished."""
    from mse.results.results import open_results
    from mse.scenario.plugins import load_plugins

    load_plugins(plugins)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the run in .* is unfinished")
        return open_results(folder)
