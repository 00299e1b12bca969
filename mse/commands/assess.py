"""`mse assess`."""

from typing import Annotated

import typer

from mse.commands import _stock_options as options
from mse.commands._options import Plugins
from mse.errors import UserError

_PEELS = 5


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
    ] = _PEELS,
    role: options.Roles = None,
    first_year: options.FirstYear = None,
    last_year: options.LastYear = None,
    plus_group: options.PlusGroup = None,
    numbers_in: options.NumbersIn = None,
    weights_in: options.WeightsIn = None,
    plugins: Plugins = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Assess a real stock from its ICES files, or by LBSPR from a table of lengths."""
    from mse.files.writing import write_files
    from mse.scenario.plugins import load_plugins
    from mse.tools.assessing.assessment import assess
    from mse.tools.assessing.lengths import assess_lengths, names_lbspr
    from mse.tools.assessing.methods import MethodChoice
    from mse.tools.assessing.record import DataSource

    load_plugins(plugins)
    if names_lbspr(method, settings):
        for_ages: dict[str, object] = {
            "terminal-f": terminal_f,
            "fix": fix,
            "fbar-ages": fbar_ages,
            "role": role,
        }
        for_ages |= {"plus-group": plus_group, "numbers-in": numbers_in, "weights-in": weights_in}
        for flag, given in (for_ages | {"peels": None if peels == _PEELS else peels}).items():
            if given is not None:
                raise UserError(f"--{flag} has no effect on LBSPR. Remove it.")
        by_length = assess_lengths(path, settings, first_year, last_year)
        files = by_length.files()
        write_files(out, files, [path, settings], overwrite)
        typer.echo(f"{by_length.summary()}\nWrote to {out}: {', '.join(files)}")
        return
    source = DataSource(
        path, options.roles(role), first_year, last_year, plus_group, numbers_in, weights_in
    )
    choice = MethodChoice(method, settings, terminal_f, options.fixed(fix))
    assessment = assess(source, choice, options.age_range(fbar_ages), peels)
    files = assessment.files()
    write_files(out, files, [settings, *choice.tables_read], overwrite)
    typer.echo(f"{assessment.summary()}\nWrote to {out}: {', '.join(files)}")
