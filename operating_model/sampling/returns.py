"""A period's logbook returns: its landings and discards as they are reported."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from operating_model.fishing.catch import PeriodCatch
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.sampling.declarations import Declarations
from operating_model.step import Step


def reported_landings(step: Step) -> Array:
    """(replicate, stock, fleet): the tonnes that fleets report, by the stock that they declare."""
    if step.quota.hidden.any():
        return np.einsum("rsfa->rsf", reported_by_true_area(step))
    if step.declarations is None:
        return step.catch.landings
    return step.declarations.by_stock(step.catch.landed())


def reported_by_true_area(step: Step) -> Array:
    """(replicate, stock, fleet, area): the same, by where they were really caught."""
    if step.declarations is None:
        declared = step.catch.landed(by="stock fleet area")
    else:
        routes, formula = step.declarations.by_true_cell, "pair area, row -> stock fleet area"
        declared = routes.sum(formula, step.catch.landed(), step.declarations.shares)
    return declared * (1 - step.quota.hidden)


def mean_weight(step: Step, numbers: Callable[[PeriodCatch], Array], landed: bool) -> Array:
    """(replicate, stock, age class): the mean weight of the fish that `numbers` counts in a catch.

    Where it counts none, that is the stock's stated weight in the landings or in the discards.
    """
    fish = step.fish
    stated = fish.landings_weight if landed else fish.discards_weight
    if step.catch.gear.marketable is None:
        return stated
    marketable, small = (numbers(part) for part, _ in step.catch.by_size(fish))
    if step.catch.gear.marketable_weight is not None:
        tonnes = marketable * fish.landings_weight + small * fish.discards_weight
        return divide(tonnes, numbers(step.catch), otherwise=stated)
    share = divide(small, marketable + small, otherwise=float(not landed))
    return (1 - share) * fish.landings_weight + share * fish.discards_weight


def reported_numbers(step: Step, catch: PeriodCatch, by: str = "stock age_class") -> Array:
    """The fish landed that are reported as their true stock, on the axes that `by` names."""
    pairs = step.gear.pairs
    shares = (1 - step.quota.hidden)[:, pairs.stock, pairs.fleet]
    if step.declarations is not None:
        shares = shares * step.declarations.as_true_stock
    return catch.numbers_landed(shares, by)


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
        areas = routes.true_area % step.quota.hidden.shape[3]
        return declared * (1 - step.quota.hidden)[:, routes.stock, routes.fleet, areas]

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
        catch = self.step.catch
        return catch.landings_numbers if self.is_truthful else reported_numbers(self.step, catch)

    @property
    def landings_weight(self) -> Array:
        """(replicate, stock, age class): their mean weight."""
        return mean_weight(self.step, lambda part: reported_numbers(self.step, part), landed=True)

    @property
    def discards_numbers(self) -> Array:
        """(replicate, stock, age class)"""
        catch, known = self.step.catch, self.discards_known
        if known is None:
            return catch.discards_numbers
        if (known == known[:, :, :1]).all():
            return catch.discards_numbers * known[:, :, :1]
        return self.known_discards(catch)

    @property
    def discards_weight(self) -> Array:
        """(replicate, stock, age class): their mean weight."""
        return mean_weight(self.step, self.known_discards, landed=False)

    def known_discards(self, catch: PeriodCatch, by: str = "stock age_class") -> Array:
        """The fish of a catch whose discarding is known, on the axes that `by` names."""
        known, pairs = self.discards_known, self.declarations.pairs
        if known is None:
            return catch.numbers_discarded(by=by)
        return catch.numbers_discarded(known[:, pairs.stock, pairs.fleet, None], by)
