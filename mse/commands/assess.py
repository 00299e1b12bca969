"""`mse assess`."""

from typing import Annotated

import typer

from mse.commands import _stock_options as options
from mse.commands._options import Plugins


def command(
    path: options.Files,
    out: options.Out,
    method: options.MethodName = None,
    settings: options.SettingsFile = None,
    terminal_f: options.TerminalF = None,
    fix: options.Fixed = None,
    fbar_ages: options.FbarAges = None,
    peels: Annotated[
        int, typer.Option(min=0, metavar="N", help="How many years the retrospective goes back.")
    ] = 5,
    role: options.Roles = None,
    first_year: options.FirstYear = None,
    last_year: options.LastYear = None,
    plus_group: options.PlusGroup = None,
    numbers_in: options.NumbersIn = None,
    weights_in: options.WeightsIn = None,
    plugins: Plugins = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Assess a real stock from its ICES files, by SAM, XSA, VPA, surplus production or a plugin."""
    from mse.files.writing import write_files
    from mse.scenario.plugins import load_plugins
    from mse.tools.assessing.assessment import assess
    from mse.tools.assessing.methods import MethodChoice
    from mse.tools.assessing.record import DataSource

    load_plugins(plugins)
    source = DataSource(
        path, options.roles(role), first_year, last_year, plus_group, numbers_in, weights_in
    )
    choice = MethodChoice(method, settings, terminal_f, options.fixed(fix))
    assessment = assess(source, choice, options.age_range(fbar_ages), peels)
    files = assessment.files()
    write_files(out, files, [settings, *choice.tables_read], overwrite)
    typer.echo(f"{assessment.summary()}\nWrote to {out}: {', '.join(files)}")
