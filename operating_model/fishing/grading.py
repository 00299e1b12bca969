"""Discarding that answers to the quota and the market (Atlantis 15.9.9, 15.9.10)."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from operating_model.context import Context
from operating_model.fishing.discards import Grading, HighGrading, LowPrice
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide, expand, normalise
from operating_model.interface.settings.parameters import stack
from operating_model.step import Step

_ROUNDING = 1e-9

Kind = TypeVar("Kind", bound=Grading)


def youngest_minor_ages(shares: Array, threshold: Array) -> Mask:
    """Along the last axis, the ages before the first whose share of the catch meets a threshold.

    If none does, the age with the largest share is the first to be kept.
    """
    threshold = np.minimum(threshold, shares.max(axis=-1, keepdims=True))
    return ~np.logical_or.accumulate(shares >= threshold - _ROUNDING, axis=-1)


class _Grader:
    """One kind of grading, on all the links that practise it."""

    links: Index

    def rejected(self, step: Step) -> Mask:
        """(replicate, its links, cohort)"""
        raise NotImplementedError


class _HighGrader(_Grader):
    def __init__(self, context: Context, practices: dict[int, HighGrading]) -> None:
        self.links = np.array(list(practices))
        self._quota_used = stack([p.quota_used for p in practices.values()], context.draws)
        self._catch_share = stack([p.catch_share for p in practices.values()], context.draws)
        cohorts, stocks = context.cohorts, context.links.stock[self.links]
        ages = cohorts.age_index[stocks]
        real = cohorts.exists[stocks]
        self._of_age = (ages[:, :, None] == np.arange(ages.max() + 1)) & real[:, :, None]

    def rejected(self, step: Step) -> Mask:
        gear, fish, links = step.gear, step.fish, self.links
        stocks, fleets = gear.links.stock[links], gear.links.fleet[links]
        held, left = step.quota.held[:, stocks, fleets], step.quota.left[:, stocks, fleets]
        limited = np.isfinite(held)
        used = 1 - divide(np.where(limited, left, 0), held)
        near = limited & (used >= self._quota_used.at(step.year, step.period) - _ROUNDING)

        pattern = step.plan.pattern[:, fleets, gear.links.rigging[links]]
        met = np.einsum(
            "...la,...lac->...lc", pattern * gear.catchability[:, links], fish.numbers[:, stocks]
        )
        tonnes = met * gear.selectivity[:, gear.curve[links]] * fish.weight[:, stocks]
        shares = normalise(np.einsum("rlc,lcy->rly", tonnes, self._of_age))
        minor = youngest_minor_ages(shares, self._catch_share.at(step.year, step.period)[..., None])
        by_cohort: Mask = np.einsum("rly,lcy->rlc", minor, self._of_age)
        return by_cohort & near[:, :, None]


class _PriceGrader(_Grader):
    def __init__(self, context: Context, practices: dict[int, LowPrice]) -> None:
        self.links = np.array(list(practices))
        limits = [practice.below or practice.share_of_best for practice in practices.values()]
        self._limit = stack(limits, context.draws)
        self._relative = np.array([practice.below is None for practice in practices.values()])
        fleets = context.links.fleet
        self._same_fleet = np.equal.outer(fleets[self.links], fleets)
        self._best = np.zeros((1, len(self.links)))

    def rejected(self, step: Step) -> Mask:
        prices = step.prices.per_kg[:, step.gear.links.stock] * step.prices.link_factor[:, :, None]
        offered = (prices.max(axis=2)[:, None] * self._same_fleet).max(axis=2)
        self._best = np.maximum(self._best, offered)
        lowest = self._limit.at(step.year, step.period) * np.where(self._relative, self._best, 1)
        return prices[:, self.links] < lowest[:, :, None] * (1 - _ROUNDING)


class Graders:
    """Every link's grading. Links that take stated tonnes have none."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._graders: list[_Grader] = []
        if near_quota := self._practised(HighGrading):
            self._graders.append(_HighGrader(context, near_quota))
        if by_price := self._practised(LowPrice):
            self._graders.append(_PriceGrader(context, by_price))
        self.in_use = bool(self._graders)

    def _practised(self, kind: type[Kind]) -> dict[int, Kind]:
        links = self._context.links
        return {
            link: practice
            for link, catch in enumerate(links.catches)
            for practice in catch.practices
            if isinstance(practice, kind) and links.demands[link] is None
        }

    def sort(self, step: Step) -> None:
        """Take what is rejected out of `step.gear.retention`."""
        gear, stocks = step.gear, self._context.dimensions.stocks
        retention = expand(gear.retention, self._context.replicates)
        obliged = np.stack(np.broadcast_arrays(*map(step.regulations.counts_discards, stocks)), 1)
        for grader in self._graders:
            rejected = grader.rejected(step) & ~obliged[:, gear.links.stock[grader.links], None]
            retention[:, gear.curve[grader.links]] *= ~rejected
        step.gear = replace(gear, retention=retention)
