"""Measures of the stocks and their catch: size, fishing mortality, risk, recovery and yield."""

import numpy as np

from mse.measures.futures import FLEETS_AND_TOTALS, Futures, below
from mse.measures.measure import FRACTION, PROBABILITY, measure
from mse.measures.moments import Ratio
from operating_model.interface.numerics.arrays import Array


def _below(futures: Futures, reference_point: str) -> Array:
    return below(futures["ssb"], futures.reference_point(reference_point))


def _catch(futures: Futures) -> Array:
    return futures.yearly("landings") + futures.yearly("discards")


def _still_to_recover(futures: Futures) -> Array:
    """(replicate, year, stock): 1 until SSB first reaches Bpa, or Blim if there is no Bpa."""
    bpa = futures.reference_point("bpa")
    target = np.where(np.isnan(bpa), futures.reference_point("blim"), bpa)
    return below(futures["ssb"], target).cumprod(axis=1)


@measure("Spawning stock (SSB)", unit="t", better="higher")
def ssb(futures: Futures) -> Array:
    """Mean spawning stock biomass."""
    return futures.mean("ssb")


@measure("Fishing mortality (F)", unit="1/year", better="lower")
def fbar(futures: Futures) -> Array:
    """Mean fishing mortality, over the stock's `fbar_ages`."""
    return futures.mean("fbar")


@measure("Risk below Blim, mean year", unit=PROBABILITY, better="lower")
def risk1(futures: Futures) -> Array:
    """The mean of the yearly probabilities that SSB is below Blim."""
    return _below(futures, "blim").mean(axis=1)


@measure("Risk below Blim, at least once", unit=PROBABILITY, better="lower")
def risk2(futures: Futures) -> Array:
    """The probability that SSB is below Blim in at least one year."""
    return _below(futures, "blim").max(axis=1)


@measure("Risk below Blim, worst year", unit=PROBABILITY, better="lower")
def risk3(futures: Futures) -> Array:
    """The highest yearly probability that SSB is below Blim.

    ICES calls a rule precautionary if this is at most 5%.
    """
    worst_year = futures.risk_by_year().argmax(axis=0)
    return _below(futures, "blim")[:, worst_year, np.arange(len(worst_year))]


@measure("Risk below Bpa, mean year", unit=PROBABILITY, better="lower")
def risk_bpa(futures: Futures) -> Array:
    """The mean of the yearly probabilities that SSB is below Bpa."""
    return _below(futures, "bpa").mean(axis=1)


@measure("Time to recovery", unit="years", better="lower")
def recovery_time(futures: Futures) -> Array:
    """Years from the start of the span until SSB is first at or above Bpa (Blim if there is none).

    A future that does not get there counts as the length of the span.
    """
    return _still_to_recover(futures).sum(axis=1)


@measure("Chance of recovery", unit=PROBABILITY, better="higher")
def recovered(futures: Futures) -> Array:
    """The probability that SSB is at or above Bpa (Blim if there is none) in at least one year."""
    return 1 - _still_to_recover(futures)[:, -1]


@measure("Recruitment", unit="thousands", better="higher")
def recruits(futures: Futures) -> Array:
    """Mean recruits a year."""
    return futures.mean("recruits")


@measure("Landings", unit="t/year", better="higher", per=("stock", *FLEETS_AND_TOTALS))
def landings(futures: Futures) -> Array:
    """Mean true landings, whether reported or not."""
    return futures.mean("landings")


@measure("Discards", unit="t/year", better="lower", per=("stock", *FLEETS_AND_TOTALS))
def discards(futures: Futures) -> Array:
    """Mean true discards."""
    return futures.mean("discards")


@measure("Imposed catch not taken", unit="t/year", better="lower", needs=["catch_not_taken"])
def catch_not_taken(futures: Futures) -> Array:
    """Mean tonnes that the scenario imposes, but that the stock or a rule did not allow."""
    return futures.mean("catch_not_taken")


@measure("Yearly change in catch", unit=FRACTION, better="lower")
def catch_variation(futures: Futures) -> Ratio:
    """The changes in catch from one year to the next, up or down, over the catch before them."""
    catch = _catch(futures)
    return Ratio(np.abs(np.diff(catch, axis=1)).sum(axis=1), catch[:, :-1].sum(axis=1))


@measure("Years closed", unit="years", better="lower")
def years_closed(futures: Futures) -> Array:
    """The number of years in which the TAC is zero or nothing is landed."""
    landed = futures.yearly("landings")
    return np.where(np.isnan(landed), np.nan, (futures["tac"] == 0) | (landed == 0)).sum(axis=1)
