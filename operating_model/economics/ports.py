"""Where each fleet lands its fish, and the business that this brings (Atlantis guide, 17.4.2)."""

from typing import TYPE_CHECKING

import numpy as np

from operating_model.interface.arrays import Array, normalise

if TYPE_CHECKING:
    from operating_model.fishery import Fishery


def port_shares(fishery: "Fishery") -> Array:
    """(fleet, port): the share of each fleet that is based in each port."""
    uses = [[f.ports.count(port) for port in fishery.ports] for f in fishery.fleets.values()]
    return normalise(np.array(uses, dtype=float))


def market_shares(fishery: "Fishery") -> Array:
    """(fleet, market): the share of each fleet's landings that is sold in each market."""
    ports = fishery.ports.values()
    sells = [[getattr(p, "market", None) == market for market in fishery.markets] for p in ports]
    return port_shares(fishery) @ np.array(sells, dtype=float)
