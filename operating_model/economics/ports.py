"""Where each fleet lands its fish, and the business that this brings (Atlantis guide, 17.4.2)."""

from typing import TYPE_CHECKING

import numpy as np

from operating_model.context import Context
from operating_model.economics.variables import EMPLOYMENT, REVENUE
from operating_model.fishing.fishing import LANDINGS
from operating_model.interface.numerics.arrays import Array, normalise
from operating_model.interface.recording import MONEY, Variable

if TYPE_CHECKING:
    from operating_model.fishery import Fishery

PORT_VESSELS = Variable("port_vessels", ("port",), "vessels", "vessels based in the port")
PORT_LANDINGS = Variable("port_landings", ("port",), "t", "landings of the port's vessels")
PORT_REVENUE = Variable("port_revenue", ("port",), MONEY, "revenue of the port's vessels")
PORT_EMPLOYMENT = Variable("port_employment", ("port",), "full-time jobs", "crew from the port")


def port_shares(fishery: "Fishery") -> Array:
    """(fleet, port): the share of each fleet that is based in each port."""
    uses = [[f.ports.count(port) for port in fishery.ports] for f in fishery.fleets.values()]
    return normalise(np.array(uses, dtype=float))


def market_shares(fishery: "Fishery") -> Array:
    """(fleet, market): the share of each fleet's landings that is sold in each market."""
    ports = fishery.ports.values()
    sells = [[port.market == market for market in fishery.markets] for port in ports]
    return port_shares(fishery) @ np.array(sells, dtype=float)


def record_port_activity(context: Context, year: int, vessels: Array) -> None:
    """Add up a finished year's results by port. `vessels` is (replicate, fleet)."""
    recorder, shares = context.recorder, port_shares(context.fishery)
    by_fleet = {
        PORT_VESSELS: vessels,
        PORT_LANDINGS: recorder.year_of(LANDINGS, year).sum(axis=1),
        PORT_REVENUE: recorder.year_of(REVENUE, year),
        PORT_EMPLOYMENT: recorder.year_of(EMPLOYMENT, year),
    }
    for variable, values in by_fleet.items():
        recorder.record(variable, year, values @ shares)
