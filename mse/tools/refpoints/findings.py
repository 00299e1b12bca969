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
from mse.tools.refpoints.base_year import BaseYear, LongRun, LongRunSettings
from mse.tools.refpoints.equilibrium import EquilibriumCurves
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
    equilibrium, blim = base_year.equilibrium(), base_year.settings.reference_points.blim
    points = list(_equilibrium_points(equilibrium, base_year, spr))
    marks = [p.fbar for p in points if p.point not in ("Fcrash", "Status quo") and p.fbar > 0]
    top = min(2 * max(marks, default=1), HIGHEST_F)
    simulated = pd.DataFrame()
    if simulate:
        with Console(stderr=True, quiet=not progress).status("Simulating") as status:
            long_run = LongRun(
                base_year, settings, lambda f: status.update(f"Simulating F = {f:.3f}")
            )
            points += _simulated_points(long_run, top, risk, blim)
        simulated = pd.DataFrame([result for _, result in sorted(long_run.results.items())])
    reach = 1.1 * max(top, *(point.fbar for point in points if point.fbar > 0))
    curves = pd.DataFrame(
        [_equilibrium_point(equilibrium, "", "", f) for f in np.linspace(0, reach, 201)]
    )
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


def _equilibrium_point(
    curves: EquilibriumCurves, name: str, basis: str, fbar: float, lacking: str = ""
) -> ReferencePointRow:
    if np.isnan(fbar):
        return ReferencePointRow(name, basis, fbar, note=lacking)
    per_recruit = curves.per_recruit.landings(fbar), curves.per_recruit.ssb(fbar)
    return ReferencePointRow(
        name, basis, fbar, curves.landings(fbar), curves.ssb(fbar), *per_recruit
    )


def _equilibrium_points(
    curves: EquilibriumCurves, base_year: BaseYear, spr: Sequence[float]
) -> Iterator[ReferencePointRow]:
    per_recruit, beyond = curves.per_recruit, f"not reached by an F of {HIGHEST_F:g}"
    yield _equilibrium_point(curves, "Unfished", "equilibrium", 0)
    yield _equilibrium_point(curves, "Status quo", "equilibrium", base_year.fbar)
    yield _equilibrium_point(curves, "F0.1", "per recruit", per_recruit.f01(), beyond)
    yield _equilibrium_point(
        curves, "Fmax", "per recruit", per_recruit.fmax(), "the yield has no peak"
    )
    for share in dict.fromkeys(spr):
        name = f"F{100 * share:g}%"
        yield _equilibrium_point(curves, name, "per recruit", per_recruit.f_at_share(share), beyond)
    yield _equilibrium_point(
        curves, "Fmsy", "equilibrium", curves.fmsy(), "the landings have no peak"
    )
    lacking = "the stock dies out even unfished" if curves.ssb(0) == 0 else beyond
    crash = _equilibrium_point(curves, "Fcrash", "equilibrium", curves.fcrash(), lacking)
    yield crash if crash.note else crash._replace(landings=0, ssb=0)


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
