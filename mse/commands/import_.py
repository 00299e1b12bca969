"""`mse import`."""

import shlex
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from mse.commands import _stock_options as options
from mse.commands._options import Plugins


def _published(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text, rich_help_panel="Assessment")


def _option(metavar: str | None, text: str, **limits: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Scenario", **limits)


def command(
    path: options.Files,
    out: options.Out,
    numbers: Annotated[Path | None, _published("Published numbers, by year and age.")] = None,
    fishing_mortality: Annotated[Path | None, _published("Published F, by year and age.")] = None,
    method: options.MethodName = None,
    settings: options.SettingsFile = None,
    terminal_f: options.TerminalF = None,
    fix: options.Fixed = None,
    fbar_ages: options.FbarAges = None,
    name: Annotated[
        str | None, _option("TEXT", "The stock's name; by default from the title.")
    ] = None,
    years: Annotated[int, _option("N", "How many years are managed.", min=1, max=500)] = 20,
    recent_years: Annotated[
        int, _option("N", "How many years give the mean biology and selectivity.", min=1)
    ] = 5,
    recruitment: Annotated[
        Literal["hockey_stick", "beverton_holt", "ricker", "constant"],
        _option(None, "The stock-recruit curve."),
    ] = "hockey_stick",
    recruitment_from: Annotated[
        int | None, _option("YEAR", "Leave earlier recruits out of its fit.")
    ] = None,
    recruitment_lag: Annotated[
        int | None,
        _option(
            "N", "Years from spawning to recruitment; by default the first age.", min=0, max=100
        ),
    ] = None,
    blim: Annotated[float | None, _option("TONNES", "By default it is estimated.")] = None,
    btrigger: Annotated[float | None, _option("TONNES", "By default 1.4 x Blim.")] = None,
    fmsy: Annotated[float | None, _option("F", "By default it is found by simulation.")] = None,
    role: options.Roles = None,
    first_year: options.FirstYear = None,
    last_year: options.LastYear = None,
    plus_group: options.PlusGroup = None,
    numbers_in: options.NumbersIn = None,
    weights_in: options.WeightsIn = None,
    plugins: Plugins = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Make a scenario that is ready to run, from a stock's ICES files."""
    from mse.files.writing import write_files
    from mse.scenario.bundled import find_stock_files
    from mse.scenario.plugins import load_plugins
    from mse.tools.assessing.methods import MethodChoice
    from mse.tools.assessing.record import DataSource
    from mse.tools.importing.assumptions import StatedPoints
    from mse.tools.importing.past import PublishedFiles
    from mse.tools.importing.stock import SCENARIO, ImportOptions, import_stock

    load_plugins(plugins)
    source = DataSource(
        find_stock_files(path),
        options.roles(role),
        first_year,
        last_year,
        plus_group,
        numbers_in,
        weights_in,
    )
    choice = MethodChoice(method, settings, terminal_f, options.fixed(fix))
    choices = ImportOptions(
        name=name,
        years=years,
        fbar_ages=options.age_range(fbar_ages),
        recent_years=recent_years,
        recruitment=recruitment,
        recruitment_from=recruitment_from,
        recruitment_lag=recruitment_lag,
        points=StatedPoints(blim, btrigger, fmsy),
    )
    imported = import_stock(source, PublishedFiles(numbers, fishing_mortality), choice, choices)
    inputs = [numbers, fishing_mortality, settings, *choice.tables_read]
    write_files(out, imported.files, inputs, overwrite)
    typer.echo(
        f"{imported.summary}\nWrote to {out}. Next: mse run {shlex.quote(str(out / SCENARIO))}"
    )
