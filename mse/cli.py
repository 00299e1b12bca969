"""The `mse` command. Its modules import the scientific stack only once a command runs."""

import atexit
import gc
import importlib
import io
import pkgutil
import re
import sys
import warnings
from typing import Annotated

import typer

from mse import commands
from mse.errors import UserError, plugin_fault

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
            app.command(found.name.rstrip("_"), short_help=f"{summary}.")(module.command)
    return app


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    print(_CONTROLS.sub("?", f"Warning: {message}"), file=sys.stderr)


def _user_message(error: Exception) -> str | None:
    """The message for an error that the user can put right, or None for a bug of ours."""
    if isinstance(error, UserError):
        return str(error)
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
