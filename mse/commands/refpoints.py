"""`mse refpoints`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import mse.commands._options as options
from mse.errors import UserError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def command(
    scenario: options.ScenarioName,
    stock: Annotated[
        list[str] | None, _option("NAME", "By default every stock. Repeatable.")
    ] = None,
    out: Annotated[
        Path | None,
        _option("DIR", "Where the tables and figures go; by default refpoints/SCENARIO."),
    ] = None,
    year: Annotated[
        int | None,
        _option("YEAR", "Whose biology and selectivity last; by default the first managed."),
    ] = None,
    spr: Annotated[
        list[float] | None,
        _option(
            "SHARE", "A share of unfished SSB per recruit; by default 0.3 and 0.4. Repeatable."
        ),
    ] = None,
    no_simulation: Annotated[
        bool, typer.Option("--no-simulation", help="Give only the points without chance.")
    ] = False,
    risk: Annotated[
        float | None, _option("P", "The accepted chance of SSB below Blim; by default 0.05.")
    ] = None,
    replicates: Annotated[int | None, _option("N", "Futures for each F; by default 200.")] = None,
    years: Annotated[
        int | None, _option("N", "Their length, by default 100. The second half is measured.")
    ] = None,
    seed: options.Seed = None,
    f_sigma: Annotated[
        float | None, _option("X", "A lognormal yearly error in F; by default none.")
    ] = None,
    f_autocorrelation: Annotated[
        float | None, _option("X", "That error's correlation from year to year.")
    ] = None,
    changes: options.Changes = None,
    plugins: options.Plugins = None,
) -> None:
    """Work out reference points: per recruit, at equilibrium, and by simulation."""
    from rich.console import Console

    from mse.tools.refpoints.findings import reference_points
    from mse.tools.refpoints.output import print_points, write_summaries

    trial = {"risk": risk, "replicates": replicates, "years": years, "seed": seed}
    trial |= {"f_sigma": f_sigma, "f_autocorrelation": f_autocorrelation}
    given: dict[str, Any] = {name: value for name, value in trial.items() if value is not None}
    if no_simulation and given:
        flag = next(iter(given)).replace("_", "-")
        raise UserError(f"--{flag} has no effect beside --no-simulation. Remove one.")
    if spr:
        given["spr"] = spr
    loaded, console = (
        options.load_scenario(scenario, changes, plugins, seed=seed, replicates=replicates),
        Console(),
    )
    findings = []
    for name in dict.fromkeys(stock or loaded.dimensions.stocks):
        found = reference_points(loaded, name, year=year, simulate=not no_simulation, **given)
        print_points(found, console)
        findings.append(found)
    folder = out or Path("refpoints", loaded.name)
    write_summaries(findings, folder)
    console.print(f"The tables and figures are in {folder}", markup=False, highlight=False)
