"""Measures of the management procedure itself: assessment bias and failure, and quota uptake."""

import numpy as np

from mse.measures.futures import Futures
from mse.measures.measure import FRACTION, measure
from mse.measures.moments import Ratio
from operating_model.interface.numerics.arrays import Array


def where_known(numerator: Array, denominator: Array) -> Ratio:
    """Sums over the years in which both have a value."""
    known = ~np.isnan(numerator + denominator)
    return Ratio(*(np.where(known, part, 0).sum(axis=1) for part in (numerator, denominator)))


def share_of_years(happened: Array) -> Ratio:
    """The share of the years with a value in which that is 1."""
    return where_known(happened, np.ones_like(happened))


@measure("Assessment bias in SSB", unit=FRACTION, better="nearer zero", needs=["ssb_estimated"])
def assessment_bias(futures: Futures) -> Ratio:
    """How far the first estimate of each year's SSB is above the truth, as a share of the truth."""
    return where_known(futures["ssb_estimated"] - futures["ssb"], futures["ssb"])


@measure("Assessment bias in F", unit=FRACTION, better="nearer zero", needs=["fbar_estimated"])
def assessment_bias_fbar(futures: Futures) -> Ratio:
    """How far the first estimate of each year's F is above the truth, as a share of the truth."""
    return where_known(futures["fbar_estimated"] - futures["fbar"], futures["fbar"])


@measure("Failed assessments", unit=FRACTION, better="lower", needs=["assessment_failed"])
def failed_assessments(futures: Futures) -> Ratio:
    """The share of assessments that failed, and gave way to their fallback."""
    return share_of_years(futures["assessment_failed"])


@measure("Uninformed assessments", unit=FRACTION, better="lower", needs=["assessment_uninformed"])
def uninformed_assessments(futures: Futures) -> Ratio:
    """The share of a production model's estimates that its priors decided more than the data."""
    return share_of_years(futures["assessment_uninformed"])


@measure("Quota uptake", unit=FRACTION, better="neither", needs=["quota_taken"])
def quota_uptake(futures: Futures) -> Ratio:
    """The catch counted against the TAC, as a share of it, in the years that have one."""
    return where_known(futures["quota_taken"], futures["tac"])
