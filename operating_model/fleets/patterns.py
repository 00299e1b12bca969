"""Arithmetic on shares of days by (replicate, fleet, rigging, area)."""

import numpy as np

from operating_model.interface.arrays import Array
from operating_model.interface.memory import empty


def joint(areas: Array, riggings: Array) -> Array:
    """The share for each rigging and area, from that of the area and the rigging's within it."""
    shape = (max(len(areas), len(riggings)), *riggings.shape[1:])
    return np.multiply(areas[:, :, None], riggings, out=empty(shape))


def over_riggings(riggings: Array, values: Array) -> Array:
    """(replicate, fleet, area): the sum of `values`, weighted by the riggings' shares."""
    return np.einsum("...fga,...fga->...fa", riggings, values)


def over_cells(pattern: Array, values: Array) -> Array:
    """(replicate, fleet): the sum of `values`, weighted by the pattern."""
    return np.einsum("...fga,...fga->...f", pattern, values)
