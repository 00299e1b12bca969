"""The catch and its two parts, landings and discards, of which a set of files gives some."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mse.reading.lowestoft.clues import PARTS
from operating_model.interface.arrays import Array, divide


def _tonnes(numbers: Array, weight: Array) -> Array:
    """Where there are no fish, their weight may be missing."""
    return np.where(numbers > 0, numbers * weight, 0)


def _complete_numbers(tables: dict[str, Array]) -> Iterator[str]:
    share = tables.pop("landed_share", None)
    discarded = np.nan_to_num(tables.get("discards_numbers", 0))
    if "catch_numbers" not in tables:
        tables["catch_numbers"] = tables["landings_numbers"] + discarded
    catch = tables["catch_numbers"]
    if "landings_numbers" not in tables:
        if "discards_numbers" in tables:
            tables["landings_numbers"] = np.maximum(0, catch - discarded)
            yield (
                "is taken to have its discards within catch_numbers. If that file holds only "
                "landings, give it the role landings_numbers."
            )
        elif share is not None:
            tables["landings_numbers"] = catch * share
    if "landings_numbers" in tables and "discards_numbers" not in tables:
        tables["discards_numbers"] = np.maximum(0, catch - tables["landings_numbers"])


def _complete_weight(tables: dict[str, Array]) -> Iterator[str]:
    if "catch_weight" in tables or "landings_weight" not in tables:
        return
    weight, landed = (
        tables["landings_weight"],
        tables.get("landings_numbers", tables["catch_numbers"]),
    )
    discarded = np.nan_to_num(tables.get("discards_numbers", np.zeros_like(landed)))
    if discarded.any() and "discards_weight" not in tables:
        yield "has no weights of discards, so they are taken to be those of the landings."
    both = _tonnes(landed, weight) + _tonnes(discarded, tables.get("discards_weight", weight))
    tables["catch_weight"] = np.where(discarded > 0, divide(both, landed + discarded), weight)


def complete_parts(tables: dict[str, Array]) -> Iterator[str]:
    """Add to a stock's tables what follows from them, and yield each assumption that it takes."""
    yield from _complete_numbers(tables)
    yield from _complete_weight(tables)
    if "catch" not in tables and "landings" in tables:
        discarded = np.nan_to_num(tables.get("discards_numbers", 0)).any()
        if "discards" in tables or not discarded:
            tables["catch"] = tables["landings"] + np.nan_to_num(tables.get("discards", 0))


def sum_of_products_ratio(data: xr.Dataset) -> float | None:
    """The median over years of numbers x weights, over the tonnes that are stated."""
    for part in PARTS[:2]:
        if {part, f"{part}_numbers", f"{part}_weight"} <= set(data):
            products = _tonnes(data[f"{part}_numbers"].values, data[f"{part}_weight"].values)
            ratios = divide(products.sum(axis=1), data[part].values)
            if (known := ratios > 0).any():
                return float(np.median(ratios[known]))
    return None
