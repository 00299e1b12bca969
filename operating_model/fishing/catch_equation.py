"""Baranov's catch equation for one period (Sparre 2008, A.5 to A.7).

Mortalities are for the length of the period, and arguments broadcast against each other. A run
works out the same for every fleet at once in `harvest`, whose tests hold it to these functions.
"""

import numpy as np
from scipy.special import exprel

from operating_model.interface.numerics.arrays import Array


def fishing_mortality(days: Array, catchability: Array, selectivity: Array) -> Array:
    """F = E q S, for one metier on one age class in one area (A.5.1.6)."""
    return days * catchability * selectivity


def total_mortality(fishing: Array, natural: Array) -> Array:
    """Z = F + M, where F is the sum over all metiers."""
    return fishing + natural


def mean_numbers(numbers: Array | float, total: Array) -> Array:
    """The average number alive over the period, N (1 - exp(-Z)) / Z (A.6.5.1)."""
    return numbers * exprel(-total)


def catch_numbers(numbers: Array, fishing: Array, total: Array) -> Array:
    """C = F N (1 - exp(-Z)) / Z, for the F of one metier or of all (A.7.1)."""
    return mean_numbers(numbers * fishing, total)


def survivors(numbers: Array, total: Array) -> Array:
    """The number alive at the end of the period, N exp(-Z)."""
    return numbers * np.exp(-total)
