"""Reference points for an imported stock: the stated ones, and stand-ins for the rest."""

from dataclasses import dataclass

import numpy as np

from mse.errors import UserError
from mse.scenario.scenario import Scenario
from mse.tools.importing.recruitment import RecruitmentFit
from mse.tools.importing.writing import rounded
from mse.tools.refpoints.findings import reference_points
from mse.tools.refpoints.snapshot import Snapshot

BPA_OVER_BLIM = 1.4  # exp(1.645 x 0.2), for an error of 0.2 in log SSB.
_NOTABLE_GROWTH = 1.5
_BASES = {
    "Fmsy": "the F with the highest landings at equilibrium",
    "Fmsy simulated": "the constant F with the highest simulated landings",
    "Fp05": "the highest constant F with a simulated risk to Blim of at most 5%",
    "F40%": "F40%, since the yield per recruit has no peak before recruitment fails",
}


@dataclass(frozen=True)
class StatedPoints:
    blim: float | None = None
    btrigger: float | None = None
    fmsy: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not 0 < value < np.inf:
                raise UserError(f"--{name} must be a number above zero.")
        if self.blim and self.btrigger and self.btrigger < self.blim:
            raise UserError("--btrigger cannot be below --blim.")


def biomass_points(
    stated: StatedPoints, hockey_stick: RecruitmentFit, notes: list[str]
) -> dict[str, float]:
    blim, btrigger = stated.blim, stated.btrigger
    if blim is None:
        blim, basis = hockey_stick.scale, "the breakpoint of a hockey stick"
        if btrigger is not None:
            blim, basis = btrigger / BPA_OVER_BLIM, f"Btrigger / {BPA_OVER_BLIM}"
        blim = rounded(blim, 3)
        notes.append(f"Blim is {blim:,.10g} t: {basis}. It is not an official value (--blim).")
    if btrigger is None:
        btrigger = rounded(BPA_OVER_BLIM * blim, 3)
        notes.append(f"Btrigger is {btrigger:,.10g} t: {BPA_OVER_BLIM} x Blim (--btrigger).")
    return {"blim": blim, "btrigger": btrigger}


def simulated_fmsy(scenario: Scenario, notes: list[str]) -> float:
    """The F of the highest long-run landings, unless chance or the risk to Blim holds it lower.

    If only the fall in recruitment makes the landings peak, that F is at the edge of a collapse.
    """
    points = reference_points(
        scenario, replicates=100, years=60, f_sigma=0.2, f_autocorrelation=0.5
    ).points.fbar
    found = points[list(_BASES)].where(points > 0).dropna()
    if points["Fmax"] > 0 and not points["Fmax"] >= points["Fcrash"]:
        found = found.drop("F40%", errors="ignore")
    if found.empty:
        raise UserError("No Fmsy can be found for this stock. State one with --fmsy.")
    fmsy, basis = rounded(found.min(), 2), _BASES[str(found.idxmin())]
    notes.append(f"Fmsy is {fmsy:g}: {basis}. It is not an official value (--fmsy).")
    return fmsy


def note_long_run(scenario: Scenario, highest_ssb: float, notes: list[str]) -> None:
    """Say where the assumptions lead, if that is outside all experience of the stock."""
    (name,), years = scenario.dimensions.stocks, scenario.settings.years
    snapshot = Snapshot.take(scenario, name, years.managed_from or years.first)
    equilibrium = snapshot.equilibrium()
    if equilibrium.ssb(snapshot.fbar) == 0:
        notes.append("With this recruitment and biology, the stock dies out at its recent F.")
    ssb = equilibrium.ssb(snapshot.settings.reference_points.fmsy or 0)
    if ssb > _NOTABLE_GROWTH * highest_ssb:
        notes.append(
            f"At Fmsy, SSB settles near {rounded(ssb, 2):,.10g} t, which is "
            f"{ssb / highest_ssb:.1f} times the highest on record. Growth and survival do not "
            "fall as the stock grows."
        )
