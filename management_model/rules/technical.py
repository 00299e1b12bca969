"""Technical measures: limits on the size of fish and of mesh, and on the catch's composition.

See Sparre 2008, A.3.3 and F.4.4.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import AllOrNothingRule, SupportingRule, require_of_all
from operating_model.interface import features
from operating_model.interface.calendar import Date, days_between
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.provisions import BycatchLimit, LandingSize, MeshSize, Response
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import CellSelection, Register
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.interface.settings.parameters import Amount, Fraction
from operating_model.interface.settings.scope import SettingError

Stocks = Annotated[list[StockName], OneOrMore]


class TechnicalRule(SupportingRule, CellSelection):
    """A rule on the gear or the catch of some ways of fishing, between two dates."""

    start: Date = Field(default="1 January", alias="from")  # type: ignore[assignment]
    """The first day on which it holds."""
    end: Date = Field(default="31 December", alias="to")  # type: ignore[assignment]
    """The last day on which it holds. It may come before `from`, to span New Year."""

    @property
    def days(self) -> Mask:
        return days_between(self.start, self.end)


class MinimumLandingSize(TechnicalRule, name="minimum_landing_size"):
    """Fish at or below a length must be discarded."""

    stock: StockName
    """The stock that it protects."""
    length: Amount
    """In cm."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if not remit.stocks[self.stock].has_lengths:
            raise SettingError(f"needs lengths. Give {self.stock} `growth` or `length_weight`.")
        remit.require_catchers([self.stock], self.fleet_mask(remit.register))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        cells, length = self.cell_mask(known.remit.register), known.value(self.length)
        return draft.with_provision(LandingSize(cells, self.days, self.stock, length))


class MinimumMeshSize(TechnicalRule, name="minimum_mesh_size"):
    """Riggings with a smaller mesh must change to this one.

    That moves every selectivity curve that is given as a factor of the mesh.
    """

    mm: Amount
    """The smallest mesh allowed."""

    def meshed(self, register: Register) -> Mask:
        meshed = (
            np.isfinite(register.mesh) if register.follows_mesh is None else register.follows_mesh
        )
        return self.rigging_mask(register) & meshed

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if not self.meshed(remit.register).any():
            raise SettingError(
                "has no effect, because none of its riggings selects by its mesh. Give them a "
                "`mesh`, and a selectivity such as `{factor: 0.3, range: 6}`."
            )

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        register = known.remit.register
        cells = self.cell_mask(register) & self.meshed(register)[:, :, None]
        return draft.with_provision(MeshSize(cells, self.days, known.value(self.mm)))


class CompositionRule(TechnicalRule, AllOrNothingRule):
    """A rule on the shares of the stocks in what a rigging lands from an area."""

    response: Response = "discard"
    """What a fleet does where its catch would break the rule: `discard` the excess, `move` to those
    of its areas where it would not, or `change_rigging`. One with nowhere to go discards."""

    def limited(self, remit: Remit) -> Mask:
        """(stock,): the stocks of which there may be only so much."""
        raise NotImplementedError

    def largest_share(self, known: Knowledge) -> Array | None:
        """(replicate,): their share of the landings, or None if they may not be kept."""
        raise NotImplementedError

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        register, dimensions = remit.register, remit.dimensions
        fleets = self.fleet_mask(register) & (self.limited(remit) @ register.catches)
        if not fleets.any():
            raise SettingError("has no effect: none of its fleets catches a stock that it limits.")
        require_of_all(self, register, features.FREE_CATCH)
        if self.response == "move" and len(dimensions.areas) == 1:
            raise SettingError("cannot be `move` in a sea of one area.", "response")
        riggings = np.array([len(fleet.riggings) for fleet in dimensions.fleet_labels])
        if self.response == "change_rigging" and (riggings[fleets] == 1).all():
            raise SettingError("needs a fleet with another rigging to change to.", "response")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        cells, stocks = self.cell_mask(known.remit.register), self.limited(known.remit)
        return draft.with_provision(
            BycatchLimit(cells, self.days, stocks, self.largest_share(known), self.response)
        )


class MinimumTargetShare(CompositionRule, name="minimum_target_share"):
    """Target stocks must make up a share of what a rigging lands from an area, by weight."""

    stocks: Stocks
    """The targets, which count together."""
    share: Fraction
    """The least that they may make up."""

    def verify(self, remit: Remit) -> None:
        remit.require_catchers(self.stocks, self.fleet_mask(remit.register))
        super().verify(remit)

    def limited(self, remit: Remit) -> Mask:
        return ~remit.dimensions.mask("stock", self.stocks)

    def largest_share(self, known: Knowledge) -> Array:
        return 1 - known.value(self.share)


class BycatchRule(CompositionRule):
    """A rule that names the stocks which it limits."""

    stocks: Stocks
    """The stocks that it limits, which count together."""

    def verify(self, remit: Remit) -> None:
        remit.require_catchers(self.stocks, self.fleet_mask(remit.register))
        super().verify(remit)

    def limited(self, remit: Remit) -> Mask:
        return remit.dimensions.mask("stock", self.stocks)


class MaximumBycatchShare(BycatchRule, name="maximum_bycatch_share"):
    """Some stocks may make up only a share of what a rigging lands from an area, by weight."""

    share: Fraction
    """The most that they may make up."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        others = ~self.limited(remit) @ remit.register.catches
        if not (others & self.fleet_mask(remit.register)).any():
            raise SettingError(
                "are all that its fleets catch, so they could land nothing. If that is meant, "
                "use `retention_ban`.",
                "stocks",
            )

    def largest_share(self, known: Knowledge) -> Array:
        return known.value(self.share)


class RetentionBan(BycatchRule, name="retention_ban"):
    """Fishing may go on, but some stocks may not be kept on board (Annex G, Article 10(4))."""

    def largest_share(self, known: Knowledge) -> None:
        return None
