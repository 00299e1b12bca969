"""A period's logbook returns: its landings and discards as they are reported."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from operating_model.interface.numerics.arrays import Array, divide
from operating_model.sampling.declarations import Declarations
from operating_model.step import Step


def reported_landings(step: Step) -> Array:
    """(replicate, stock, fleet): the tonnes that fleets report, by the stock that they declare."""
    declared = step.catch.landings
    if step.declarations is not None:
        declared = step.declarations.by_stock(step.catch.landed())
    return declared * (1 - step.quota.hidden) if step.quota.hidden.any() else declared


def reported_numbers(step: Step) -> Array:
    """(replicate, stock, age class): the fish landed that are reported as their true stock."""
    pairs = step.gear.pairs
    shares = (1 - step.quota.hidden)[:, pairs.stock, pairs.fleet, None]
    if step.declarations is not None:
        shares = shares * step.declarations.as_true_stock
    return step.catch.numbers_landed(shares)


@dataclass(frozen=True)
class Returns:
    """A period's catch as it is reported, each part worked out only if it is asked for.

    Landings are first labelled as the fleet declares. Then any share that it hides, as over the
    quota of the stock declared, is left out.
    """

    step: Step
    declarations: Declarations
    """The step's, or truthful ones if it has none."""
    discards_known: Array | None
    """(replicate, stock, fleet): the share of the discards that is known. None for all."""

    @cached_property
    def is_truthful(self) -> bool:
        """Whether all landings are reported as they are."""
        return self.step.declarations is None and not self.step.quota.hidden.any()

    @cached_property
    def by_route(self) -> Array:
        """(replicate, route): tonnes landed."""
        step, routes = self.step, self.declarations.routes
        declared = self.declarations.by_route(step.catch.landed())
        if not step.quota.hidden.any():
            return declared
        return declared * (1 - step.quota.hidden)[:, routes.stock, routes.fleet]

    @cached_property
    def landings(self) -> Array:
        """(replicate, stock, fleet): tonnes."""
        return reported_landings(self.step)

    @property
    def value(self) -> Array:
        """(replicate, stock, fleet): the landings at the price that the stock fetched."""
        catch = self.step.catch
        if self.is_truthful:
            return catch.value
        of_stock = divide(*(np.einsum("rsf->rs", part) for part in (catch.value, catch.landings)))
        return self.landings * divide(catch.value, catch.landings, otherwise=of_stock[..., None])

    @property
    def discards(self) -> Array:
        """(replicate, stock, fleet): tonnes."""
        discards = self.step.catch.discards
        return discards if self.discards_known is None else discards * self.discards_known

    @property
    def landings_numbers(self) -> Array:
        """(replicate, stock, age class): the fish that are reported as their true stock."""
        return self.step.catch.landings_numbers if self.is_truthful else reported_numbers(self.step)

    @property
    def discards_numbers(self) -> Array:
        """(replicate, stock, age class)"""
        catch, known, pairs = self.step.catch, self.discards_known, self.declarations.pairs
        if known is None:
            return catch.discards_numbers
        if (known == known[:, :, :1]).all():
            return catch.discards_numbers * known[:, :, :1]
        return catch.numbers_discarded(known[:, pairs.stock, pairs.fleet, None])
