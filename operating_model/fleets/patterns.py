"""Arithmetic on shares of days by (replicate, fleet, rigging, area)."""

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.sparse import dense_sum


def joint(areas: Array, riggings: Array) -> Array:
    """The share for each rigging and area, from that of the area and the rigging's within it."""
    return dense_sum("fleet area, fleet rigging area -> fleet rigging area", areas, riggings)


def over_riggings(riggings: Array, values: Array) -> Array:
    """(replicate, fleet, area): the sum of `values`, weighted by the riggings' shares."""
    return dense_sum("fleet rigging area, fleet rigging area -> fleet area", riggings, values)


def over_cells(pattern: Array, values: Array) -> Array:
    """(replicate, fleet): the sum of `values`, weighted by the pattern."""
    return dense_sum("fleet rigging area, fleet rigging area -> fleet", pattern, values)
