"""The state of one period, as it passes from each stage of the model to the next."""

from dataclasses import dataclass, field

from operating_model.economics.books import PeriodAccounts, Prices, VesselPayments
from operating_model.fishing.catch import PeriodCatch
from operating_model.fishing.gear import Gear
from operating_model.fleets.plan import EffortPlan
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.regulations import Regulations
from operating_model.quotas.ledger import QuotaStanding
from operating_model.sampling.declarations import Declarations
from operating_model.stocks.state import StockState


@dataclass
class Step:
    """The state of one period, which the stages of `World.run_period` fill in and read.

    Arrays have the replicate first, with length one where all replicates agree. Replace an array
    to change it: it may be shared with other periods.
    """

    year: int
    period: int
    """Counted from zero."""
    regulations: Regulations
    """Set by management, and read by every stage that obeys a rule."""

    vessels: Array = field(init=False)
    """(replicate, fleet). Written by `vessels.enter_and_leave`; read by effort, the accounts and
    the sampler."""
    fleet_size: Array = field(init=False)
    """(replicate, fleet): vessels, relative to the number that the stated effort is for. Written
    with `vessels`; read by effort and behaviours."""
    vessel_payments: VesselPayments | None = None
    """Written with `vessels` in a period in which any enter or leave; read by the accounts."""
    fish: StockState = field(init=False)
    """Written by `stocks.recruit`; read by fishing, behaviours, quotas and the sampler."""
    prices: Prices = field(init=False)
    """Written by `market.quote`, and amended by a choice of port; read by behaviours, fishing,
    quotas and the accounts."""
    quota: QuotaStanding = field(init=False)
    """Written by `quotas.open`, and read by behaviours and grading. `quotas.limit` adds what
    becomes of catch over quota, which `fishing.catch` and the sampler read."""
    gear: Gear = field(init=False)
    """Written by `fishing.rig`, amended by a choice of discards and by `fishing.settle`; read by
    behaviours, `quotas.limit` and `fishing.catch`."""
    plan: EffortPlan = field(init=False)
    """Written by `effort.plan`, amended in turn by `behaviours.choose`, `effort.restrict` and
    `quotas.limit`; read by fishing, `effort.count`, the accounts and `behaviours.learn`."""
    declarations: Declarations | None = None
    """The labels under which landings are reported, if any fleet misreports. Written by
    `quotas.limit`; read by quotas and the sampler."""
    catch: PeriodCatch = field(init=False)
    """Written by `fishing.catch`; read by `stocks.die`, the counts of quota and effort, the
    accounts, `behaviours.learn` and the sampler."""
    charges: dict[str, Array] = field(default_factory=dict)
    """(replicate, fleet) by name: what fleets pay their treasury, such as fines. Written by
    `quotas.count` and `effort.count`; read by the accounts."""
    trades: dict[str, Array] = field(default_factory=dict)
    """(replicate, fleet) by name: what fleets pay each other, which adds to zero over fleets.
    Written by `quotas.count`; read by the accounts."""
    books: PeriodAccounts = field(init=False)
    """Written by `accounts.keep`; read by `behaviours.learn` and `vessels.learn`."""
