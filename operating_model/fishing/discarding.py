"""High-grading, discarding by price, and discards that live (Atlantis 15.9.1, 15.9.9, 15.9.10)."""

from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import exprel

from operating_model.context import Context
from operating_model.fishing.catch import PeriodCatch
from operating_model.fishing.curves import Curves
from operating_model.fishing.discards import Grading, HighGrading, LowPrice
from operating_model.fishing.gear import Gear, add_parts
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide, normalise
from operating_model.interface.settings.parameters import stack
from operating_model.step import Step
from operating_model.stocks.state import in_period

_ROUNDING = 1e-9

Kind = TypeVar("Kind", bound=Grading)


def youngest_minor_ages(shares: Array, threshold: Array) -> Mask:
    """Along the last axis, the ages before the first whose share of the catch meets a threshold.

    If none does, the age with the largest share is the first to be kept.
    """
    threshold = np.minimum(threshold, shares.max(axis=-1, keepdims=True))
    return ~np.logical_or.accumulate(shares >= threshold - _ROUNDING, axis=-1)


def _must_be_landed(step: Step) -> Mask:
    """(replicate, pair): whether a landing obligation is in force."""
    pairs = step.gear.pairs
    return step.regulations.must_land()[:, pairs.stock, pairs.fleet, pairs.rigging]


class _Grader:
    """One kind of grading, on all the pairs that practise it."""

    pairs: Index

    def rejected(self, step: Step) -> Mask:
        """(replicate, its pairs, age class)"""
        raise NotImplementedError


class _HighGrader(_Grader):
    def __init__(self, context: Context, practices: dict[int, HighGrading]) -> None:
        self.pairs = np.array(list(practices))
        self._quota_used = stack([p.quota_used for p in practices.values()], context.draws)
        self._catch_share = stack([p.catch_share for p in practices.values()], context.draws)
        age_classes, stocks = context.age_classes, context.pairs.stock[self.pairs]
        ages = age_classes.age_index[stocks]
        real = age_classes.exists[stocks]
        self._of_age = (ages[:, :, None] == np.arange(ages.max() + 1)) & real[:, :, None]

    def rejected(self, step: Step) -> Mask:
        gear, fish, pairs = step.gear, step.fish, self.pairs
        stocks, fleets = gear.pairs.stock[pairs], gear.pairs.fleet[pairs]
        used = step.quota.used[:, stocks, fleets]
        near = used >= self._quota_used.at(step.year, step.period) - _ROUNDING

        pattern = step.plan.pattern[:, fleets, gear.pairs.rigging[pairs]]
        selected = fish.numbers[:, stocks] * gear.selectivity[:, gear.curve[pairs]]
        caught = np.einsum("...la,...lac->...lc", pattern * gear.catchability[:, pairs], selected)
        tonnes = caught * fish.weight[:, stocks]
        shares = normalise(np.einsum("rlc,lcy->rly", tonnes, self._of_age))
        minor = youngest_minor_ages(shares, self._catch_share.at(step.year, step.period)[..., None])
        by_age_class: Mask = np.einsum("rly,lcy->rlc", minor, self._of_age)
        return by_age_class & near[:, :, None]


class _PriceGrader(_Grader):
    def __init__(self, context: Context, practices: dict[int, LowPrice]) -> None:
        self.pairs = np.array(list(practices))
        limits = [practice.below or practice.share_of_best for practice in practices.values()]
        self._limit = stack(limits, context.draws)
        self._relative = np.array([practice.below is None for practice in practices.values()])
        fleets = context.pairs.fleet
        self._same_fleet = np.equal.outer(fleets[self.pairs], fleets)
        self._best = np.zeros((1, len(self.pairs)))

    def rejected(self, step: Step) -> Mask:
        prices = step.prices.per_kg[:, step.gear.pairs.stock] * step.prices.pair_factor[:, :, None]
        offered = (prices.max(axis=2)[:, None] * self._same_fleet).max(axis=2)
        self._best = np.maximum(self._best, offered)
        lowest = self._limit.at(step.year, step.period) * np.where(self._relative, self._best, 1)
        return prices[:, self.pairs] < lowest[:, :, None] * (1 - _ROUNDING)


class Graders:
    """Every pair's grading. Pairs that take stated tonnes have none."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._graders: list[_Grader] = []
        if near_quota := self._practised(HighGrading):
            self._graders.append(_HighGrader(context, near_quota))
        if by_price := self._practised(LowPrice):
            self._graders.append(_PriceGrader(context, by_price))
        self.in_use = bool(self._graders)

    def _practised(self, kind: type[Kind]) -> dict[int, Kind]:
        pairs = self._context.pairs
        return {
            pair: practice
            for pair, catch in enumerate(pairs.catches)
            for practice in catch.practices
            if isinstance(practice, kind) and pairs.targets[pair] is None
        }

    def sort(self, step: Step) -> None:
        """Take what is rejected out of `step.gear.retention`."""
        obliged = _must_be_landed(step)
        for grader in self._graders:
            rejected = grader.rejected(step) & ~obliged[:, grader.pairs, None]
            step.gear = step.gear.keeping(grader.pairs, ~rejected[:, :, None])


class Released(NamedTuple):
    """One period's discards that live."""

    tonnes: Array
    """(replicate, stock, fleet): those sorted out, which `PeriodCatch` leaves out."""
    numbers: Array
    """(replicate, stock, age class): the same fish."""
    over_quota: Array
    """(replicate, stock, fleet): tonnes dumped over quota, which `PeriodCatch` includes."""


@dataclass
class Survival:
    """One period's survival of discards, as (replicate, curve, age class). None if all die.

    Fish that are sorted out and live are taken out of selectivity, so that the catch equation and
    the quotas see only deaths. What is dumped over quota is known only after the quotas are
    solved, so its survivors are put back once the period is fished. Nothing lives of the catch of
    a rigging that is under a landing obligation.
    """

    chance: Array | None = None
    """The share of the fish thrown back whole that lives."""
    spared: Array | None = None
    """The share of all the fish caught that is sorted out and lives."""
    small_spared: Array | None = None
    """The part of `spared` that is small fish. None where the gear tells no sizes apart."""
    _selectivity: Array | None = None

    @classmethod
    def of(cls, curves: Curves, step: Step) -> "Survival":
        if curves.survival is None or curves.unwasted is None:
            return cls()
        gear, chance = step.gear, in_period(curves.survival, step.period)
        if (obliged := _must_be_landed(step)).any():
            chance = chance * ~obliged[:, curves.first_pair, None]
        kept_whole = divide(gear.retention, in_period(curves.unwasted, step.period), 1)
        spared = chance * np.maximum(1 - kept_whole, 0)
        if gear.marketable is None:
            return cls(chance, spared)
        small = 1 - gear.marketable - (0 if gear.small_landed is None else gear.small_landed)
        return cls(chance, spared, np.clip(chance * small, 0, spared))

    def lethal(self, curves: Index) -> Array:
        """(replicate, area, age class): the share of the catch that dies, on each area's curve."""
        return np.ones((1, 1, 1)) if self.spared is None else 1 - self.spared[:, curves]

    def lethal_part(self, gear: Gear) -> Gear:
        """The gear as if it never caught the fish that it spares."""
        if self.spared is None:
            return gear
        self._selectivity, dying = gear.selectivity, 1 - self.spared
        retention = np.minimum(divide(gear.retention, dying), 1)
        gear = replace(gear, selectivity=gear.selectivity * dying, retention=retention)
        if gear.marketable is None or self.small_spared is None:
            return gear
        marketable = divide(gear.marketable - (self.spared - self.small_spared), dying)
        small = None if gear.small_landed is None else divide(gear.small_landed, dying)
        return replace(gear, marketable=np.clip(marketable, 0, 1), small_landed=small)

    def release(self, step: Step) -> Released | None:
        """Count the discards that live, and add those dumped over quota to the survivors."""
        if self.chance is None or self.spared is None or self._selectivity is None:
            return None
        catch, fish = step.catch, step.fish
        spared = _only(catch, self._selectivity * self.spared, np.ones_like(catch.kept))
        tonnes = spared.landed(fish.landings_weight, by="stock fleet")
        if self.small_spared is not None:
            small = _only(catch, self._selectivity * self.small_spared, spared.kept)
            tonnes = tonnes + small.landed(
                fish.discards_weight - fish.landings_weight, "stock fleet"
            )
            if (gear := catch.gear).marketable_weight is not None and gear.small_weight is not None:
                heavier = (self.spared - self.small_spared) * (gear.marketable_weight - 1)
                heavier = heavier + self.small_spared * (gear.small_weight - 1)
                selected = _only(catch, self._selectivity * heavier, spared.kept)
                tonnes = tonnes + selected.landed(fish.landings_weight, "stock fleet")
        over_quota = np.zeros_like(tonnes)
        if (catch.kept < 1).any():
            dumped = _only(catch, catch.gear.landable * self.chance, 1 - catch.kept)
            over_quota = add_parts(
                _only(catch, part.landable * self.chance, dumped.kept).landed(weight, "stock fleet")
                for part, weight in catch.gear.by_size(fish)
            )
            # They meet natural mortality for the rest of the period, but are not caught again.
            fishing, natural = catch.fishing_mortality, fish.natural_mortality
            outliving = np.exp(-natural) * exprel(-fishing) / exprel(-fishing - natural)
            returned = dumped.numbers_landed(by="stock area age_class") * outliving
            step.catch = replace(catch, survivors=catch.survivors + returned)
        return Released(tonnes, spared.numbers_landed(), over_quota)


def _only(catch: PeriodCatch, selectivity: Array, share: Array) -> PeriodCatch:
    """A copy of a catch in which only some part of it counts as landings."""
    gear = replace(catch.gear, selectivity=selectivity, retention=np.ones_like(selectivity))
    return replace(catch, gear=gear, kept=share)
