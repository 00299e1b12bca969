"""One period of the simulation, as it passes from each part of the model to the next."""

from dataclasses import dataclass, field

from operating_model.economics.books import Books, Prices, Turnover
from operating_model.fishing.gear import Gear
from operating_model.fishing.haul import Haul
from operating_model.fleets.plan import Plan
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.regulations import Regulations
from operating_model.quotas.standing import QuotaStanding
from operating_model.sampling.claims import Claims
from operating_model.stocks.traits import Fish


@dataclass
class Step:
    """What is known so far about a period, in the order that `World.run_period` fills it in.

    Arrays have the replicate first, with length one where all replicates agree. Replace an array
    to change it: it may be shared with other periods.
    """

    year: int
    period: int
    """Counted from zero."""
    regulations: Regulations
    charges: dict[str, Array] = field(default_factory=dict)
    """(replicate, fleet) by name: what fleets pay their treasury, such as fines."""
    trades: dict[str, Array] = field(default_factory=dict)
    """(replicate, fleet) by name: what fleets pay each other. Each adds to zero over fleets."""
    turnover: Turnover | None = None
    """The money that goes with changes in vessels, in a period that has any."""
    claims: Claims | None = None
    """What the landings are reported as, if any fleet misreports."""

    vessels: Array = field(init=False)
    """(replicate, fleet)"""
    fleet_size: Array = field(init=False)
    """(replicate, fleet): vessels, relative to the number that the stated effort is for."""
    fish: Fish = field(init=False)
    prices: Prices = field(init=False)
    quota: QuotaStanding = field(init=False)
    gear: Gear = field(init=False)
    plan: Plan = field(init=False)
    haul: Haul = field(init=False)
    books: Books = field(init=False)
