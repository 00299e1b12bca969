"""`mse list`."""

import shutil
import textwrap
from typing import Annotated

import typer

from mse.commands._options import Plugins


def command(
    kind: Annotated[
        str | None,
        typer.Argument(
            metavar="[KIND]",
            help="A kind of component, such as rules, or `components` for all. Or one thing, such "
            "as fixed_tac or stock, for its keys.",
        ),
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Show the bundled scenarios, or the rules, assessments and other components to pick from."""
    if kind is None and not plugins:
        from mse.scenario.bundled import titles

        _show("Bundled scenarios", titles())
        print("Run one with `mse run NAME`. `mse list components` shows the rules and models.")
        return

    from mse.scenario.keys import families_named, summaries
    from mse.scenario.plugins import load_plugins
    from mse.scenario.reference import explained, sections_named

    load_plugins(plugins)
    if families := families_named(kind or "components"):
        for family in families:
            _show(f"{family.family.capitalize()}, picked by `{family.key}`", summaries(family))
        print("`mse list NAME` shows the keys of one.")
        return
    for heading, section in sections_named(str(kind)).items():
        _show(f"{heading}\n{section.about}\n", {key.name: explained(key) for key in section.keys})


def _show(heading: str, entries: dict[str, str]) -> None:
    width, room = max(map(len, entries), default=0), shutil.get_terminal_size((100, 0)).columns
    print(heading)
    for name, text in entries.items():
        start = f"  {name.ljust(width)}  "
        lines = textwrap.wrap(text, max(30, room - len(start)))
        print((start + f"\n{' ' * len(start)}".join(lines)).rstrip())
    print()
