"""Works out all of a stock's reference points, and the curves that they lie on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from rich.console import Console

from management_model.catch import HIGHEST_F
from mse.errors import UserError
from mse.scenario.loading import load
from mse.scenario.scenario import Scenario
from mse.tools.refpoints.base_year import BaseYear
from mse.tools.refpoints.caveats import caveats
from mse.tools.refpoints.equilibrium import EquilibriumCurves
from mse.tools.refpoints.long_run import LongRun, LongRunSettings
from mse.tools.refpoints.steady_state import SteadyStates
from operating_model.interface.settings.scope import unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEAR_MSY = 0.95


class ReferencePointRow(NamedTuple):
    """A row of the table of points. Its values are NaN, with a note, if there is no such point."""

    point: str
    basis: str
    fbar: float
    landings: float = np.nan
    ssb: float = np.nan
    yield_per_recruit: float = np.nan
    ssb_per_recruit: float = np.nan
    risk: float = np.nan
    note: str = ""


@dataclass(frozen=True)
class ReferencePointFindings:
    """One stock's reference points. Weights are tonnes, or kg for a recruit."""

    stock: str
    year: int
    """The year whose biology and selectivity are held constant."""
    blim: float | None
    points: pd.DataFrame
    """A row for each point, indexed by its name."""
    equilibrium: pd.DataFrame
    """The deterministic curves, by mean F."""
    simulated: pd.DataFrame
    """The long run at each F that was simulated. It is empty if none was."""
    caveats: tuple[str, ...] = ()
    """Why a long run of the scenario would differ from these values, a sentence for each reason."""

    def plot(self) -> "Figure":
        """The curves, with the points marked on them."""
        from mse.tools.refpoints.output import draw

        return draw(self)


def reference_points(
    scenario: Scenario | str | Path,
    stock: str | None = None,
    *,
    year: int | None = None,
    spr: Sequence[float] = (0.3, 0.4),
    simulate: bool = True,
    risk: float = 0.05,
    replicates: int = 200,
    years: int = 100,
    seed: int | None = None,
    f_sigma: float = 0.0,
    f_autocorrelation: float = 0.0,
    progress: bool = True,
) -> ReferencePointFindings:
    """A stock's reference points, if the biology and selectivity of one year were to last.

    `stock` may be left out if there is only one, and `year` is by default the first managed one.
    `spr` lists shares of the unfished SSB per recruit.

    The simulation runs each F through `replicates` futures of `years` years, with a lognormal
    yearly error of `f_sigma` in F, and finds the highest F whose chance of SSB below Blim is at
    most `risk`. `progress` shows each F in a terminal, as it is begun.
    """
    if not isinstance(scenario, Scenario):
        scenario = load(scenario)
    settings = LongRunSettings(
        replicates,
        years,
        scenario.settings.seed if seed is None else seed,
        f_sigma,
        f_autocorrelation,
    )
    stock, year = _chosen(scenario, stock, year)
    _check(spr, risk, settings)
    base_year = BaseYear.take(scenario, stock, year)
    states, blim = base_year.steady_states(), base_year.settings.reference_points.blim
    levels = list(_equilibrium_levels(states, base_year, spr))
    points = [_equilibrium_point(states, *level) for level in levels]
    marks = [p.level for p in levels if p.point not in ("Fcrash", "Status quo") and p.level > 0]
    top = min(2 * max(marks, default=1), HIGHEST_F)
    simulated = pd.DataFrame()
    if simulate:
        with Console(stderr=True, quiet=not progress).status("Simulating") as status:
            long_run = LongRun(
                base_year, settings, lambda f: status.update(f"Simulating F = {f:.3f}")
            )
            points += _simulated_points(long_run, top, risk, blim)
        simulated = pd.DataFrame([result for _, result in sorted(long_run.results.items())])
    marks = [p.level for p in levels] + [point.fbar for point in points]
    reach = 1.1 * max(top, *(mark for mark in marks if mark > 0))
    curves = pd.DataFrame(
        [_equilibrium_point(states, "", "", f) for f in np.linspace(0, reach, 201)]
    )
    curves = curves.drop(columns=["point", "basis", "risk", "note"])
    table = pd.DataFrame(points).set_index("point")
    found = [p.level for p in levels if p.level >= 0]
    notes = tuple(caveats(base_year, states, found, simulate))
    return ReferencePointFindings(stock, year, blim, table, curves, simulated, notes)


def _chosen(scenario: Scenario, stock: str | None, year: int | None) -> tuple[str, int]:
    stocks, years = scenario.dimensions.stocks, scenario.dimensions.years
    if stock is None and len(stocks) > 1:
        raise UserError(f"Name the stock: one of {', '.join(stocks)}.")
    if stock is not None and stock not in stocks:
        raise UserError(f"In {scenario.name}, {unknown('stock', stock, stocks)}")
    if year is not None and year not in years:
        raise UserError(f"The year must be from {years[0]} to {years[-1]}, not {year}.")
    first_managed = scenario.settings.years.managed_from or years.start
    return stock or stocks[0], first_managed if year is None else year


def _check(spr: Sequence[float], risk: float, settings: LongRunSettings) -> None:
    for holds, message in (
        (
            all(0 < share < 1 for share in spr),
            "Each spr must be between 0 and 1: write 30% as 0.3.",
        ),
        (0 < risk < 1, "The risk must be between 0 and 1: write 5% as 0.05."),
        (settings.replicates >= 1, "There must be at least one replicate."),
        (10 <= settings.years <= 2000, "The years to simulate must be from 10 to 2000."),
        (settings.seed >= 0, "The seed cannot be negative."),
        (0 <= settings.f_sigma <= 2, "The sigma of F must be from 0 to 2."),
        (abs(settings.f_autocorrelation) < 1, "The autocorrelation of F must be between -1 and 1."),
        (
            settings.f_sigma or not settings.f_autocorrelation,
            "An autocorrelation of F needs a sigma.",
        ),
    ):
        if not holds:
            raise UserError(message)


class _PointLevel(NamedTuple):
    point: str
    basis: str
    level: float
    lacking: str = ""
    """The reason, should there be no such level."""


def _equilibrium_point(
    states: SteadyStates, name: str, basis: str, level: float, lacking: str = ""
) -> ReferencePointRow:
    if np.isnan(level):
        return ReferencePointRow(name, basis, level, note=lacking)
    found = states.at(level)
    landings, ssb = (0.0, 0.0) if name == "Fcrash" else (found.landings, found.ssb)
    each = found.per_recruit
    return ReferencePointRow(name, basis, each.fbar, landings, ssb, each.landings, each.ssb)


def _equilibrium_levels(
    states: SteadyStates, base_year: BaseYear, spr: Sequence[float]
) -> Iterator[_PointLevel]:
    curves = EquilibriumCurves(states)
    beyond = f"not reached by an F of {states.at(HIGHEST_F).per_recruit.fbar:.3g}"
    yield _PointLevel("Unfished", "equilibrium", 0)
    yield _PointLevel("Status quo", "equilibrium", base_year.fbar)
    yield _PointLevel("F0.1", "per recruit", curves.f01(), beyond)
    yield _PointLevel("Fmax", "per recruit", curves.fmax(), "the yield has no peak")
    for share in dict.fromkeys(spr):
        yield _PointLevel(f"F{100 * share:g}%", "per recruit", curves.f_at_share(share), beyond)
    yield _PointLevel("Fmsy", "equilibrium", curves.fmsy(), "the landings have no peak")
    lacking = "the stock dies out even unfished" if states.at(0).recruits == 0 else beyond
    yield _PointLevel("Fcrash", "equilibrium", curves.fcrash(), lacking)


def _simulated_points(
    run: LongRun, top: float, risk: float, blim: float | None
) -> Iterator[ReferencePointRow]:
    def point(name: str, level: float, lacking: str) -> ReferencePointRow:
        if np.isnan(level):
            return ReferencePointRow(name, "simulation", level, note=lacking)
        found = run.at(level)
        return ReferencePointRow(
            name, "simulation", found.fbar, found.landings, found.ssb, risk=found.risk
        )

    grid, beyond = run.grid(top, risk), f"not reached by an F of {HIGHEST_F:g}"
    best = run.level_of_msy(grid)
    yield point("Fmsy simulated", best, "the landings have no peak")
    if not np.isnan(best):
        for name, side in (("lower", grid[grid < best][::-1]), ("upper", grid[grid > best])):
            level = run.level_of_landings(np.append(best, side), _NEAR_MSY * run.at(best).landings)
            yield point(f"Fmsy {name}", level, beyond)
    if blim is None:
        beyond = "the stock has no blim in its reference_points"
    elif run.at(0).risk > risk:
        beyond = f"the risk is {run.at(0).risk:.0%} even with no fishing"
    yield point(f"Fp{100 * risk:02g}", run.level_of_risk(grid, risk), beyond)
