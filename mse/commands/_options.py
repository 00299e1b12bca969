"""The arguments and options that several commands share."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mse.errors import UserError

if TYPE_CHECKING:
    from mse.results.results import Results
    from mse.scenario.scenario import Scenario

PAIR = "LOW HIGH"
"""Marks a repeatable option that takes two values each time, and gets them in one list."""

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a bundled scenario's name.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a setting, as in stocks.cod.price=2. Repeatable."
    ),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A Python file of your own components."),
]
Replicates = Annotated[
    int | None, typer.Option(metavar="N", help="How many futures; by default the scenario's.")
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="The random seed; by default the scenario's.")
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="How many processes simulate. With 1, only this one does."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        "--scheduler-file",
        metavar="ADDRESS",
        help="Use an existing dask cluster, by its scheduler's address or file.",
    ),
]


def pairs(option: str, written: list[str] | None, example: str) -> dict[str, Any]:
    """The KEY=VALUE texts of an option, with each value read as YAML."""
    from mse.files.documents import parse_yaml

    values = {}
    for text in written or ():
        key, _, value = (part.strip() for part in text.partition("="))
        if not key or not value:
            raise UserError(f'{option} needs a name and a value, as in {example}, not "{text}".')
        if key in values:
            raise UserError(f"{option} gives {key} twice. Remove one.")
        values[key] = parse_yaml(value, f"{option} {key}", under=tuple(key.split("."))).content
    return values


def numbers(option: str, written: list[str] | None, example: str) -> dict[str, float]:
    """The NAME=NUMBER texts of an option."""
    from operating_model.interface.settings.numerals import as_number

    values = {name: as_number(value) for name, value in pairs(option, written, example).items()}
    for name, value in values.items():
        if type(value) not in (int, float) or not math.isfinite(value):
            raise UserError(f'{option} {name} needs a number, as in {example}, not "{value}".')
    return values


def load_scenario(
    name: str,
    changes: list[str] | None = None,
    plugins: list[Path] | None = None,
    **outranking: object,
) -> "Scenario":
    """`outranking` holds the options that win over the setting of the same name, such as `seed`."""
    from mse.scenario.loading import load
    from mse.scenario.plugins import load_plugins
    from mse.store.copies import check_source

    check_source(name, bool(plugins))  # Before any damaged copy of a plugin is run.
    load_plugins(plugins)
    settings = pairs("--set", changes, "stocks.cod.price=2")
    for key, value in outranking.items():
        if value is not None and settings.get(key, value) != value:
            message = f"--set {key} has no effect, since the other options make it {value}."
            warnings.warn(message, stacklevel=2)
    return load(name, settings)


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
    from mse.store.copies import check_copies
    from mse.store.record import Record

    if plugins:  # They may be the folder's own copies.
        check_copies(folder.expanduser(), Record.read(folder.expanduser()))
    load_plugins(plugins)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the run in .* is unfinished")
        return open_results(folder)
