"""The `mse` command. Its modules import the scientific stack only once a command runs."""

import importlib
import pkgutil
import sys
import warnings

import typer

from mse import commands
from mse.errors import UserError

BAD_INPUT = 2


def application() -> typer.Typer:
    app = typer.Typer(
        name="mse",
        help="Compare ways of managing a fishery, over many possible futures.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(lambda: None)
    for found in pkgutil.iter_modules(commands.__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"mse.commands.{found.name}")
            app.command(found.name.rstrip("_"))(module.command)
    return app


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def main() -> None:
    warnings.showwarning = _show_warning
    try:
        application()(prog_name="mse")
    except UserError as error:
        print(error, file=sys.stderr)
        raise SystemExit(BAD_INPUT) from None
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"{place}{error.strerror or error}.", file=sys.stderr)
        raise SystemExit(BAD_INPUT) from None
