"""The regulations for one year. The operating model obeys nothing else."""

from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from operating_model.interface.calendar import DAYS_IN_YEAR
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array, Mask, divide, full, zeros
from operating_model.interface.settings.scope import unknown


def axes(*names: str) -> dict[str, Any]:
    """The metadata that has a provision's array checked: `field(metadata=axes("fleet"))`."""
    return {"axes": names}


@dataclass(frozen=True, kw_only=True)
class Provision:
    """One clause of the regulations, such as a closure or a tax.

    Every array of floats in a provision has the replicate first, with length one if all agree,
    and is neither negative nor NaN. Masks have no replicate axis.
    """

    strength: Array = field(default_factory=lambda: np.ones(1), metadata=axes("replicate"))
    """(replicate,): 1 where it is in force, 0 where it is not, and between while phased in."""

    def scaled(self, factor: Array) -> Self:
        """The same provision, with its strength multiplied by a factor for each replicate."""
        return replace(self, strength=self.strength * factor)


@dataclass(frozen=True)
class YearlyTac(Provision):
    """The TAC that next year's rules start from, where the one in force is not for one year."""

    stock: str
    tonnes: Array = field(metadata=axes("replicate"))


@dataclass(frozen=True)
class LandingObligation(Provision):
    """A stock's quotas count the discards of some riggings, as well as all landings."""

    stock: str
    riggings: Mask = field(metadata=axes("fleet", "rigging"))
    de_minimis: Array = field(metadata=axes("replicate"))
    """The share of their catch of it that they may still discard uncounted."""
    counted_by_fleet: Array = field(metadata=axes("replicate", "fleet"))
    """The share of each fleet's known discards that management expects to count, under this
    obligation and any drafted before it."""
    counted: Array = field(metadata=axes("replicate"))
    """The same for all the fleets together."""


Kind = TypeVar("Kind", bound=Provision)


@dataclass(frozen=True)
class Regulations:
    """The regulations for one year, in every replicate. Methods return an amended copy."""

    dimensions: Dimensions
    tac: Array
    """(replicate, stock): total allowable catch in tonnes. Infinite where there is none."""
    shares: Array
    """(replicate, stock, fleet): each fleet's share of the TAC. Where a stock's shares are all
    zero, they follow the landings that the fleets plan for the first year."""
    target_f: Array
    """(replicate, stock): the mean F that the advice aims at. Infinite where there is none."""
    effort_factor: Array
    """(replicate, fleet): multiplies the days that a fleet plans, and then caps them there.
    Infinite where effort is not managed."""
    days: Array
    """(replicate, fleet): days at sea allotted for the year. A fleet scales its plan to them,
    before `effort_factor`, and is capped there. Infinite where there is no allotment."""
    provisions: tuple[Provision, ...] = ()

    @classmethod
    def unregulated(cls, dimensions: Dimensions, replicates: int) -> Self:
        """Regulations that forbid nothing."""
        stocks, fleets = len(dimensions.stocks), len(dimensions.fleets)
        return cls(
            dimensions,
            tac=full((replicates, stocks), np.inf),
            shares=zeros((replicates, stocks, fleets)),
            target_f=full((replicates, stocks), np.inf),
            effort_factor=full((replicates, fleets), np.inf),
            days=full((replicates, fleets), np.inf),
        )

    def locked(self) -> Self:
        """These regulations, with arrays that can no longer be changed in place."""
        for table in (self.tac, self.shares, self.target_f, self.effort_factor, self.days):
            table.flags.writeable = False
        return self

    def axis_lengths(self) -> dict[str, int]:
        """The length of each axis that an array of a provision may have."""
        dimensions = self.dimensions
        return {
            "replicate": len(self.tac),
            "stock": len(dimensions.stocks),
            **dimensions.cell_sizes,
            "period": dimensions.periods,
            "day": DAYS_IN_YEAR,
        }

    def factor_on(self, planned: Array) -> Array:
        """(replicate, fleet): what multiplies and caps the days that fleets plan for the year.

        It joins `days` and `effort_factor`, and is infinite where neither is set.
        """
        allotted = np.isfinite(self.days)
        if not allotted.any():
            return self.effort_factor
        scale = divide(np.where(allotted, self.days, 0), planned)
        further = np.where(np.isfinite(self.effort_factor), self.effort_factor, 1)
        return np.where(allotted, scale * further, self.effort_factor)

    def tac_of(self, stock: str) -> Array:
        """(replicate,): a stock's TAC in tonnes. Infinite where there is none."""
        return self.tac[:, self._column(stock)]

    def target_f_of(self, stock: str) -> Array:
        """(replicate,): the mean F advised for a stock. Infinite where there is none."""
        return self.target_f[:, self._column(stock)]

    def shares_of(self, stock: str) -> Array:
        """(replicate, fleet): the fleets' shares of a stock's TAC."""
        return self.shares[:, self._column(stock)]

    def counts_discards(self, stock: str) -> Mask:
        """(replicate,): whether a stock's TAC counts any discards, besides its landings."""
        counts = np.zeros(1, dtype=bool)
        for obligation in self.provisions_of(LandingObligation):
            if obligation.stock == stock:
                counts = counts | (obligation.strength > 0)
        return counts

    def discards_counted(self, stock: str) -> Array:
        """(replicate,): the share of a stock's known discards that its TAC is expected to count."""
        share = np.zeros(1)
        for obligation in self.provisions_of(LandingObligation):
            if obligation.stock == stock:
                share = np.maximum(share, (obligation.strength > 0) * obligation.counted)
        return share

    def de_minimis(self) -> Array:
        """(replicate, stock, fleet, rigging): the share of the catch that may be discarded
        uncounted. It is infinite where there is no landing obligation."""
        dimensions = self.dimensions
        shares = np.full((1, len(dimensions.stocks), *dimensions.cells[:2]), np.inf)
        for obligation in self.provisions_of(LandingObligation):
            covered = (
                dimensions.mask("stock", [obligation.stock])[:, None, None] & obligation.riggings
            )
            own = np.where(obligation.strength > 0, obligation.de_minimis, np.inf)
            shares = np.minimum(shares, np.where(covered, own[:, None, None, None], np.inf))
        return shares

    def must_land(self) -> Mask:
        """(replicate, stock, fleet, rigging): whether a landing obligation holds."""
        return np.isfinite(self.de_minimis())

    def counted(self, landings: Array, catch: Array) -> Array:
        """(replicate, stock, fleet): the landings, with the discards that TACs should count."""
        shares = np.zeros((1, *self.shares.shape[1:]))
        for obligation in self.provisions_of(LandingObligation):
            own = (obligation.strength > 0)[:, None] * obligation.counted_by_fleet
            of_stock = self.dimensions.mask("stock", [obligation.stock])[:, None]
            shares = np.maximum(shares, own[:, None] * of_stock)
        return (1 - shares) * landings + shares * catch

    def with_tac(self, stock: str, tonnes: ArrayLike) -> Self:
        """Set a stock's TAC: one number, or one for each replicate."""
        return replace(self, tac=self._amended(self.tac, stock, tonnes, "a TAC"))

    def with_target_f(self, stock: str, fbar: ArrayLike) -> Self:
        """Record the mean F that is advised for a stock, for later rules to use."""
        return replace(self, target_f=self._amended(self.target_f, stock, fbar, "a target F"))

    def with_shares(self, stock: str, shares: ArrayLike) -> Self:
        """Set the fleets' shares of a stock's TAC, as (fleet,) or (replicate, fleet)."""
        return replace(self, shares=self._amended(self.shares, stock, shares, "shares"))

    def with_effort_factor(self, factor: ArrayLike) -> Self:
        """Set the factor on planned days, as a number, (fleet,) or (replicate, fleet)."""
        return replace(self, effort_factor=_fitted(factor, self.effort_factor.shape, "a factor"))

    def with_days(self, days: ArrayLike) -> Self:
        """Allot days at sea to whole fleets, as a number, (fleet,) or (replicate, fleet)."""
        return replace(self, days=_fitted(days, self.days.shape, "an allotment of days"))

    def with_provision(self, provision: Provision) -> Self:
        """Add a clause, such as a closure."""
        return replace(self, provisions=(*self.provisions, provision))

    def provisions_of(self, kind: type[Kind]) -> list[Kind]:
        """The provisions of one kind that are in force in any replicate, in the rules' order."""
        return [p for p in self.provisions if isinstance(p, kind) and p.strength.any()]

    def _column(self, stock: str) -> int:
        if stock not in self.dimensions.ages:
            raise ValueError(unknown("stock", stock, self.dimensions.stocks))
        return self.dimensions.stocks.index(stock)

    def _amended(self, table: Array, stock: str, values: ArrayLike, what: str) -> Array:
        column = self._column(stock)
        table = table.copy(order="K")
        table[:, column] = _fitted(values, table[:, column].shape, what)
        return table


def _fitted(values: ArrayLike, shape: tuple[int, ...], what: str) -> Array:
    values = np.asarray(values, dtype=float)
    try:
        return full(shape, values)
    except ValueError:
        raise ValueError(f"{what} has the shape {values.shape}, but needs {shape}") from None
