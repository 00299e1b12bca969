"""Arithmetic on shares of days by (replicate, fleet, rigging, area), where NumPy is slow."""

import numpy as np

from operating_model.interface.arrays import Array
from operating_model.interface.compiled import frozen, kernel


@kernel
def _joint(areas: Array, riggings: Array, out: Array) -> None:
    for replicate in range(len(out)):
        where, how = areas[replicate % len(areas)], riggings[replicate % len(riggings)]
        for fleet in range(out.shape[1]):
            for rigging in range(out.shape[2]):
                for area in range(out.shape[3]):
                    share = where[fleet, area] * how[fleet, rigging, area]
                    out[replicate, fleet, rigging, area] = share


def joint(areas: Array, riggings: Array) -> Array:
    """The share for each rigging and area, from that of the area and the rigging's within it."""
    if len(areas) == len(riggings) == 1:
        return areas[:, :, None] * riggings
    out = np.empty((max(len(areas), len(riggings)), *riggings.shape[1:]))
    _joint(frozen(areas), frozen(riggings), out)
    return out


@kernel
def _over_riggings(riggings: Array, values: Array, out: Array) -> None:
    for replicate in range(len(out)):
        shares, amounts = riggings[replicate % len(riggings)], values[replicate % len(values)]
        for fleet in range(out.shape[1]):
            for area in range(out.shape[2]):
                total = 0.0
                for rigging in range(shares.shape[1]):
                    total += shares[fleet, rigging, area] * amounts[fleet, rigging, area]
                out[replicate, fleet, area] = total


def over_riggings(riggings: Array, values: Array) -> Array:
    """(replicate, fleet, area): the sum of `values`, weighted by the riggings' shares."""
    out = np.empty((max(len(riggings), len(values)), riggings.shape[1], riggings.shape[3]))
    _over_riggings(frozen(riggings), frozen(values), out)
    return out


def over_cells(pattern: Array, values: Array) -> Array:
    """(replicate, fleet): the sum of `values`, weighted by the pattern."""
    return np.einsum("...fga,...fga->...f", pattern, values)
