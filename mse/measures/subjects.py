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
    countries = dimensions.labels("country")
    sums = np.zeros_like(by_fleet, float, shape=(*by_fleet.shape[:-1], len(countries)))
    for place, fleet in enumerate(dimensions.fleet_labels):
        if fleet.country in countries:
            sums[..., countries.index(fleet.country)] += by_fleet[..., place]
    return sums
