"""The options of the commands that read a working group's files."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from mse.errors import UserError

_DATA, _ASSESSMENT = "Data", "Assessment"

Files = Annotated[
    Path,
    typer.Argument(
        metavar="PATH",
        help="A Lowestoft index file, its folder, or a folder in SAM's layout.",
        readable=False,
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace files of the same names in that folder.")
]
Roles = Annotated[
    list[str] | None,
    typer.Option(
        "--role",
        metavar="ROLE=FILE",
        help="State what a file holds, as in maturity=mo.txt or tuning=fleet.dat. Repeatable.",
        rich_help_panel=_DATA,
    ),
]
FirstYear = Annotated[
    int | None, typer.Option(metavar="YEAR", help="Leave out earlier data.", rich_help_panel=_DATA)
]
LastYear = Annotated[
    int | None, typer.Option(metavar="YEAR", help="Leave out later data.", rich_help_panel=_DATA)
]
PlusGroup = Annotated[
    int | None,
    typer.Option(metavar="AGE", help="Join the ages from this one up.", rich_help_panel=_DATA),
]
NumbersIn = Annotated[
    Literal["ones", "thousands", "millions"] | None,
    typer.Option(help="The unit of numbers of fish; by default thousands.", rich_help_panel=_DATA),
]
WeightsIn = Annotated[
    Literal["g", "kg"] | None,
    typer.Option(help="The unit of weights at age; by default kg.", rich_help_panel=_DATA),
]
MethodName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="sam, xsa, vpa, surplus_production, lbspr or a plugin's. By default XSA if there "
        "is a survey by age, or else the VPA.",
        rich_help_panel=_ASSESSMENT,
    ),
]
SettingsFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="The method's settings, in YAML, or SAM's model.cfg.",
        rich_help_panel=_ASSESSMENT,
    ),
]
TerminalF = Annotated[
    str | None,
    typer.Option(
        metavar="F",
        help="The VPA's F in the last year: a number, a list by age, or a CSV table.",
        rich_help_panel=_ASSESSMENT,
    ),
]
Fixed = Annotated[
    list[str] | None,
    typer.Option(
        "--fix",
        metavar="NAME=VALUE",
        help="Hold a parameter of SAM, as in catch_sd_1=0.1. Repeatable.",
        rich_help_panel=_ASSESSMENT,
    ),
]
FbarAges = Annotated[
    str | None,
    typer.Option(
        metavar="FIRST-LAST", help="The ages of the mean F, as in 3-5.", rich_help_panel=_ASSESSMENT
    ),
]


def roles(written: list[str] | None) -> dict[str, list[str]]:
    files: dict[str, list[str]] = {}
    for text in written or ():
        role, _, name = (part.strip() for part in text.partition("="))
        if not role or not name:
            raise UserError(f'--role needs a role and a file, as in maturity=mo.txt, not "{text}".')
        files.setdefault(role.lower().replace("-", "_"), []).append(name)
    return files


def fixed(written: list[str] | None) -> dict[str, float]:
    values: dict[str, float] = {}
    for text in written or ():
        name, _, value = (part.strip() for part in text.rpartition("="))
        if name in values:
            raise UserError(f'--fix names "{name}" twice. Remove one.')
        try:
            values[name] = float(value)
        except ValueError:
            name = ""
        if not name:
            raise UserError(f'--fix needs a name and a number, as in catch_sd_1=0.1, not "{text}".')
    return values


def age_range(written: str | None) -> range | None:
    if written is None:
        return None
    match = re.fullmatch(r"([0-9]{1,3})(?:\s*(?:[-:, ]|to)\s*([0-9]{1,3}))?", written.strip())
    ages = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
    if not ages:
        raise UserError(f'--fbar-ages needs a first and a last age, as in 3-5, not "{written}".')
    return ages
