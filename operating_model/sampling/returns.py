"""What the fleets' returns say of one period's fishing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from operating_model.interface.arrays import Array, divide
from operating_model.sampling.claims import Claims
from operating_model.step import Step


@dataclass(frozen=True)
class Returns:
    """A period's catch as it is reported, each part worked out only if it is asked for.

    Landings are first labelled as the fleet claims. Then any share that it hides, as over the
    quota of the stock claimed, is left out.
    """

    step: Step
    claims: Claims
    """The step's, or truthful ones if it has none."""
    discards_known: Array | None
    """(replicate, stock, fleet): the share of the discards that is known. None for all."""

    @property
    def relabelled(self) -> bool:
        """Whether the claims may be false."""
        return self.step.claims is not None

    @cached_property
    def is_truthful(self) -> bool:
        """Whether all landings are reported as they are."""
        return not (self.relabelled or self.step.quota.hidden.any())

    @cached_property
    def by_route(self) -> Array:
        """(replicate, route): tonnes landed."""
        step, routes = self.step, self.claims.routes
        claimed = self.claims.by_route(step.haul.landed(step.fish.landings_weight))
        if not step.quota.hidden.any():
            return claimed
        return claimed * (1 - step.quota.hidden)[:, routes.stock, routes.fleet]

    @cached_property
    def landings(self) -> Array:
        """(replicate, stock, fleet): tonnes."""
        if self.relabelled:
            return self.claims.totals(self.by_route)
        landings = self.step.haul.landings
        return landings if self.is_truthful else landings * (1 - self.step.quota.hidden)

    @property
    def value(self) -> Array:
        """(replicate, stock, fleet): the landings at the price that the stock fetched."""
        haul = self.step.haul
        if self.is_truthful:
            return haul.value
        of_stock = divide(haul.value.sum(2, keepdims=True), haul.landings.sum(2, keepdims=True))
        return self.landings * divide(haul.value, haul.landings, otherwise=of_stock)

    @property
    def discards(self) -> Array:
        """(replicate, stock, fleet): tonnes."""
        discards = self.step.haul.discards
        return discards if self.discards_known is None else discards * self.discards_known

    @property
    def landings_numbers(self) -> Array:
        """(replicate, stock, cohort): the fish that are reported as their true stock."""
        haul, links = self.step.haul, self.claims.links
        if self.is_truthful:
            return haul.landings_numbers
        shares = (1 - self.step.quota.hidden)[:, links.stock, links.fleet, None]
        if self.relabelled:
            shares = shares * self.claims.as_own_stock()
        return np.einsum("rsac->rsc", haul.numbers_caught(shares)[0])

    @property
    def discards_numbers(self) -> Array:
        """(replicate, stock, cohort)"""
        haul, known, links = self.step.haul, self.discards_known, self.claims.links
        if known is None:
            return haul.discards_numbers
        if (known == known[:, :, :1]).all():
            return haul.discards_numbers * known[:, :, :1]
        numbers = haul.numbers_caught(known[:, links.stock, links.fleet, None])[1]
        return np.einsum("rsac->rsc", numbers)
