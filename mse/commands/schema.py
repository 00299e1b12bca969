"""`mse schema`."""

import json
from typing import Annotated

import typer

from mse.commands._options import Plugins


def command(
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print the reference of every key instead.")
    ] = False,
    plugins: Plugins = None,
) -> None:
    """Print the JSON Schema of scenario files, for an editor."""
    from mse.scenario.plugins import load_plugins
    from mse.scenario.reference import json_schema, reference

    load_plugins(plugins)
    print(reference() if markdown else json.dumps(json_schema(), indent=1))
