"""Which fleets state what a variable rests on. The others record a zero or a stand-in for it."""

import numpy as np

from operating_model.fishery import Fishery
from operating_model.interface import features
from operating_model.interface.arrays import Mask


def fleets_stating(variable: str, fishery: Fishery) -> Mask:
    """(fleet,)"""
    fleets, has = fishery.fleets.values(), fishery.fleet_features
    if variable == "effort":
        return has[features.DAYS]
    if variable == "vessels":
        return has[features.DAYS] | [(fleet.vessels.central() != 1).any() for fleet in fleets]
    if variable == "employment":
        return has[features.CREW]
    if variable == "opportunity_cost":
        return np.array([fleet.opportunity_cost is not None for fleet in fleets])
    if variable.endswith("_cost") and variable != "management_cost":
        return has.get(variable.removesuffix("_cost"), np.zeros(len(fleets), dtype=bool))
    return np.ones(len(fleets), dtype=bool)
