"""Measures that requests for advice ask for: catch, status against targets, and a rule's work."""

import numpy as np

from mse.measures.futures import FLEETS_AND_TOTALS, Futures
from mse.measures.management import share_of_years, where_known
from mse.measures.measure import FRACTION, PROBABILITY, measure
from mse.measures.moments import TIE, Ratio, quotient
from operating_model.interface.numerics.arrays import Array

KOBE_BIOMASS, KOBE_MORTALITY = ("bmsy", "btrigger", "bpa"), ("fmsy", "fpa")
"""A Kobe plot is drawn against the first of each that a stock has."""
_RATIO = "ratio"


@measure("Catch", unit="t/year", better="higher", per=("stock", *FLEETS_AND_TOTALS))
def catch(futures: Futures) -> Array:
    """Mean true landings and discards."""
    return futures.mean("landings") + futures.mean("discards")


@measure("In the green Kobe quadrant", unit=PROBABILITY, better="higher")
def kobe_green(futures: Futures) -> Array:
    """The mean of the yearly probabilities that SSB is at least Bmsy, and F at most Fmsy.

    As in the Kobe plot, a stock that lacks them is held to Btrigger or Bpa, and to Fpa.
    """
    biomass = futures["ssb"] / _first_stated(futures, KOBE_BIOMASS)
    mortality = futures["fbar"] / _first_stated(futures, KOBE_MORTALITY)
    is_green = (biomass >= 1) & (mortality <= 1 + TIE)
    return np.where(np.isnan(biomass + mortality), np.nan, is_green).mean(axis=1)


def _first_stated(futures: Futures, names: tuple[str, ...]) -> Array:
    points = futures.reference_point(names[0])
    for name in names[1:]:
        points = np.where(np.isnan(points), futures.reference_point(name), points)
    return points


@measure("SSB over Bmsy", unit=_RATIO, better="higher")
def ssb_over_bmsy(futures: Futures) -> Array:
    """Mean SSB, over the stock's `bmsy`."""
    return futures.mean("ssb") / futures.reference_point("bmsy")


@measure("SSB over unfished", unit=_RATIO, better="higher")
def ssb_over_b0(futures: Futures) -> Array:
    """Mean SSB, over the stock's `b0`."""
    return futures.mean("ssb") / futures.reference_point("b0")


@measure("SSB over that with no fishing", unit=_RATIO, better="higher", needs=["ssb_no_fishing"])
def ssb_over_no_fishing(futures: Futures) -> Array:
    """The mean of each year's SSB over that of the same future with no fishing (dynamic B0)."""
    return quotient(futures["ssb"], futures["ssb_no_fishing"]).mean(axis=1)


@measure("Realised over advised F", unit=_RATIO, better="neither", needs=["fbar_advised"])
def fbar_over_advised(futures: Futures) -> Ratio:
    """The true mean F over the one that the harvest rule advised, in the years with advice."""
    return where_known(futures["fbar"], futures["fbar_advised"])


@measure("Limit on change binds", unit=FRACTION, better="neither", needs=["tac_change_limited"])
def change_limit_binds(futures: Futures) -> Ratio:
    """The share of its years in which a limit on change altered the TAC."""
    return share_of_years(futures["tac_change_limited"])


@measure("Rule on its slope", unit=FRACTION, better="lower", needs=["rule_on_slope"])
def on_slope(futures: Futures) -> Ratio:
    """The share of its years in which the harvest rule saw the stock below its trigger."""
    return share_of_years(futures["rule_on_slope"])
