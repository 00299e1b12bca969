"""Whom a measure is taken for: a stock, a fleet, a country or the whole fishery."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from operating_model.interface.arrays import Array
from operating_model.interface.dimensions import Dimensions

Kind = Literal["stock", "fleet", "country", "whole"]
FLEETS_AND_TOTALS: tuple[Kind, ...] = ("fleet", "country", "whole")


class Subject(NamedTuple):
    kind: Kind
    name: str

    @property
    def title(self) -> str:
        return "All fleets" if self.kind == "whole" else self.name


WHOLE = Subject("whole", "all")


def subjects_of(dimensions: Dimensions, kinds: Sequence[Kind]) -> list[Subject]:
    return [
        Subject(kind, name)
        for kind in kinds
        for name in ([WHOLE.name] if kind == WHOLE.kind else dimensions.labels(kind))
    ]


def sum_by_country(by_fleet: Array, dimensions: Dimensions) -> Array:
    """Turn a last axis of fleets into one of countries. One fleet's NaN stays in its country."""
    flags = np.array([fleet.country for fleet in dimensions.fleet_labels], object)
    member = (flags[:, None] == np.array(dimensions.labels("country"), object)).astype(float)
    missing = np.isnan(by_fleet)
    if not missing.any():
        return by_fleet @ member
    return np.where(missing @ member > 0, np.nan, np.where(missing, 0, by_fleet) @ member)
