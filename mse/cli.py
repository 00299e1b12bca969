"""The `mse` command. Its modules import the scientific stack only once a command runs."""

import atexit
import gc
import importlib
import io
import pkgutil
import re
import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from mse import commands
from mse.commands._options import PAIR
from mse.errors import OutOfMemoryError, UserError, plugin_fault

BAD_INPUT = 2
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # Terminal control codes.


def _show_version(asked: bool) -> None:
    if asked:
        from mse import __version__

        print(f"fisheries-mse {__version__}")
        raise typer.Exit


def _main_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


_SEARCHED = ("maximise", "minimise")


def _with_pairs_apart(args: list[str], names: set[str]) -> list[str]:
    """Repeat each of some options before its second value: `--between 1 --between 2`."""
    words = list(args)
    for place in reversed(range(len(args))):
        name, joined, _ = args[place].partition("=")
        if name in names:
            second = place + (1 if joined else 2)
            if second >= len(args) or args[second].startswith("--"):
                raise UserError(f"{name} needs two values, as in {name} 0.1 0.5.")
            words.insert(second, name)
    return words


class _StrictCommand(TyperCommand):
    """Speaks up about two values for an option that takes one. Typer would drop the first unsaid.

    The last one counts, as scripts expect. But two aims for `mse tune` are refused,
    since they ask for a search that it would not make.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options: list[Any] = [p for p in self.params if p.param_type_name == "option"]
        args = _with_pairs_apart(args, {o.opts[0] for o in options if o.metavar == PAIR})
        single = [option for option in options if not (option.multiple or option.is_flag)]
        for option in single:
            option.multiple = True
        try:
            given = self.make_parser(ctx).parse_args(list(args))[0]
        finally:
            for option in single:
                option.multiple = False
        for option in single:
            values = given.get(option.name)
            if isinstance(values, list) and len(set(values)) > 1:
                shown = (v if isinstance(v, str) else " ".join(v) for v in dict.fromkeys(values))
                problem = f"{option.opts[0]} is given as {' and as '.join(shown)}"
                if option.name in _SEARCHED:
                    raise UserError(f"{problem}, but can be given only once. Keep one.")
                warnings.warn(f"{problem}. Only the last counts.", stacklevel=1)
        return super().parse_args(ctx, args)


def application() -> typer.Typer:
    app = typer.Typer(
        name="mse",
        help="Compare ways of managing a fishery, over many possible futures.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_main_options)
    for found in pkgutil.iter_modules(commands.__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"mse.commands.{found.name}")
            summary = module.command.__doc__.partition(".")[0]
            name = found.name.rstrip("_")
            app.command(name, cls=_StrictCommand, short_help=f"{summary}.")(module.command)
    return app


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    print(_CONTROLS.sub("?", f"Warning: {message}"), file=sys.stderr)


def _user_message(error: Exception) -> str | None:
    """The message for an error that the user can put right, or None for a bug of ours."""
    if isinstance(error, UserError):
        return str(error)
    if isinstance(error, MemoryError):
        return str(OutOfMemoryError())
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return plugin_fault(error) or f"{place}{error.strerror or error}."
    from management_model.errors import ComponentError

    return str(error) if isinstance(error, ComponentError) else plugin_fault(error)


def main() -> None:
    gc.set_threshold(20_000)  # Imports make a million objects, and almost no garbage.
    atexit.register(gc.freeze)  # Skips the collection at exit, which takes a second.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Its code page may lack a letter of some name.
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            # On Windows, click would expand `%`, `$` and `*` in a run's names, even in quotes.
            application()(prog_name="mse", windows_expand_args=sys.argv[1:2] != ["run"])
        except Exception as error:
            if (message := _user_message(error)) is None:
                raise
            print(_CONTROLS.sub("?", message), file=sys.stderr)
            raise SystemExit(BAD_INPUT) from None
