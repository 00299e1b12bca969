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
from mse.tools.refpoints.equilibrium import Equilibrium
from mse.tools.refpoints.long_run import LongRun, Trial
from mse.tools.refpoints.snapshot import Snapshot
from operating_model.interface.settings.scope import unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEAR_MSY = 0.95


class Point(NamedTuple):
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
    """The curves without chance, by mean F."""
    simulated: pd.DataFrame
    """The long run at each F that was simulated. It is empty if none was."""

    def plot(self) -> "Figure":
        """The curves, with the points marked on them."""
        from mse.tools.refpoints.figure import draw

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
    trial = Trial(
        replicates,
        years,
        scenario.settings.seed if seed is None else seed,
        f_sigma,
        f_autocorrelation,
    )
    stock, year = _chosen(scenario, stock, year)
    _check(spr, risk, trial)
    snapshot = Snapshot.take(scenario, stock, year)
    equilibrium, blim = snapshot.equilibrium(), snapshot.settings.reference_points.blim
    points = list(_steady_points(equilibrium, snapshot, spr))
    marks = [p.fbar for p in points if p.point not in ("Fcrash", "Status quo") and p.fbar > 0]
    top = min(2 * max(marks, default=1), HIGHEST_F)
    simulated = pd.DataFrame()
    if simulate:
        with Console(stderr=True, quiet=not progress).status("Simulating") as status:
            long_run = LongRun(snapshot, trial, lambda f: status.update(f"Simulating F = {f:.3f}"))
            points += _simulated_points(long_run, top, risk, blim)
        simulated = pd.DataFrame([outcome for _, outcome in sorted(long_run.outcomes.items())])
    reach = 1.1 * max(top, *(point.fbar for point in points if point.fbar > 0))
    curves = pd.DataFrame([_steady(equilibrium, "", "", f) for f in np.linspace(0, reach, 201)])
    curves = curves.drop(columns=["point", "basis", "risk", "note"])
    table = pd.DataFrame(points).set_index("point")
    return ReferencePointFindings(stock, year, blim, table, curves, simulated)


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


def _check(spr: Sequence[float], risk: float, trial: Trial) -> None:
    for holds, message in (
        (
            all(0 < share < 1 for share in spr),
            "Each spr must be between 0 and 1: write 30% as 0.3.",
        ),
        (0 < risk < 1, "The risk must be between 0 and 1: write 5% as 0.05."),
        (trial.replicates >= 1, "There must be at least one replicate."),
        (10 <= trial.years <= 2000, "The years to simulate must be from 10 to 2000."),
        (trial.seed >= 0, "The seed cannot be negative."),
        (0 <= trial.f_sigma <= 2, "The sigma of F must be from 0 to 2."),
        (abs(trial.f_autocorrelation) < 1, "The autocorrelation of F must be between -1 and 1."),
        (trial.f_sigma or not trial.f_autocorrelation, "An autocorrelation of F needs a sigma."),
    ):
        if not holds:
            raise UserError(message)


def _steady(curves: Equilibrium, name: str, basis: str, fbar: float, lacking: str = "") -> Point:
    if np.isnan(fbar):
        return Point(name, basis, fbar, note=lacking)
    per_recruit = curves.per_recruit.landings(fbar), curves.per_recruit.ssb(fbar)
    return Point(name, basis, fbar, curves.landings(fbar), curves.ssb(fbar), *per_recruit)


def _steady_points(
    curves: Equilibrium, snapshot: Snapshot, spr: Sequence[float]
) -> Iterator[Point]:
    per_recruit, beyond = curves.per_recruit, f"not reached by an F of {HIGHEST_F:g}"
    yield _steady(curves, "Unfished", "equilibrium", 0)
    yield _steady(curves, "Status quo", "equilibrium", snapshot.fbar)
    yield _steady(curves, "F0.1", "per recruit", per_recruit.f01(), beyond)
    yield _steady(curves, "Fmax", "per recruit", per_recruit.fmax(), "the yield has no peak")
    for share in dict.fromkeys(spr):
        name = f"F{100 * share:g}%"
        yield _steady(curves, name, "per recruit", per_recruit.f_at_share(share), beyond)
    yield _steady(curves, "Fmsy", "equilibrium", curves.fmsy(), "the landings have no peak")
    lacking = "the stock dies out even unfished" if curves.ssb(0) == 0 else beyond
    crash = _steady(curves, "Fcrash", "equilibrium", curves.fcrash(), lacking)
    yield crash if crash.note else crash._replace(landings=0, ssb=0)


def _simulated_points(run: LongRun, top: float, risk: float, blim: float | None) -> Iterator[Point]:
    def point(name: str, level: float, lacking: str) -> Point:
        if np.isnan(level):
            return Point(name, "simulation", level, note=lacking)
        found = run.at(level)
        return Point(name, "simulation", found.fbar, found.landings, found.ssb, risk=found.risk)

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
