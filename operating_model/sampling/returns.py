"""What the fleets' returns say of one period's fishing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from operating_model.interface.numerics.arrays import Array, divide
from operating_model.sampling.claims import Claims
from operating_model.sampling.tally import reported_landings, reported_numbers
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

    @cached_property
    def is_truthful(self) -> bool:
        """Whether all landings are reported as they are."""
        return self.step.claims is None and not self.step.quota.hidden.any()

    @cached_property
    def by_route(self) -> Array:
        """(replicate, route): tonnes landed."""
        step, routes = self.step, self.claims.routes
        claimed = self.claims.by_route(step.haul.landed())
        if not step.quota.hidden.any():
            return claimed
        return claimed * (1 - step.quota.hidden)[:, routes.stock, routes.fleet]

    @cached_property
    def landings(self) -> Array:
        """(replicate, stock, fleet): tonnes."""
        return reported_landings(self.step)

    @property
    def value(self) -> Array:
        """(replicate, stock, fleet): the landings at the price that the stock fetched."""
        haul = self.step.haul
        if self.is_truthful:
            return haul.value
        of_stock = divide(*(np.einsum("rsf->rs", part) for part in (haul.value, haul.landings)))
        return self.landings * divide(haul.value, haul.landings, otherwise=of_stock[..., None])

    @property
    def discards(self) -> Array:
        """(replicate, stock, fleet): tonnes."""
        discards = self.step.haul.discards
        return discards if self.discards_known is None else discards * self.discards_known

    @property
    def landings_numbers(self) -> Array:
        """(replicate, stock, cohort): the fish that are reported as their true stock."""
        return self.step.haul.landings_numbers if self.is_truthful else reported_numbers(self.step)

    @property
    def discards_numbers(self) -> Array:
        """(replicate, stock, cohort)"""
        haul, known, links = self.step.haul, self.discards_known, self.claims.links
        if known is None:
            return haul.discards_numbers
        if (known == known[:, :, :1]).all():
            return haul.discards_numbers * known[:, :, :1]
        return haul.numbers_discarded(known[:, links.stock, links.fleet, None])
