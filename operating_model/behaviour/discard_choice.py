"""The choice of how much to throw back (Sparre 2008, C.7.4.4)."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from operating_model.behaviour import rates
from operating_model.behaviour.base import FleetGroup
from operating_model.behaviour.choices import Choice, side_by_side
from operating_model.fishing.discards import Discards
from operating_model.fleets.plan import joint
from operating_model.fleets.stated import StatedEffort
from operating_model.interface.numerics.arrays import Array, divide, normalise, stack_rows
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError
from operating_model.step import Step

PRACTICES = ("nothing", "undersized", "high_grading", "over_quota")


class Practices(Settings):
    """The stated share of a fleet that follows each way of discarding. Each way discards what the
    one before does, and more. One with no share is never chosen."""

    nothing: Fraction = Parameter(0)
    """Everything is landed, whatever its size."""
    undersized: Fraction = Parameter(0)
    """Fish are discarded as the rigging's `discards` and the minimum landing size say."""
    high_grading: Fraction = Parameter(0)
    """Fish that fetch less than `least_price` are discarded too."""
    over_quota: Fraction = Parameter(0)
    """Fishing goes on once a quota is gone, and that stock is discarded."""
    least_price: Annotated[Parameter, Over("period", "stock", none_in=("stock",))] | None = None
    """The lowest price per kg that is worth landing when high-grading."""

    @property
    def shares(self) -> list[Parameter]:
        return [getattr(self, practice) for practice in PRACTICES]

    def check(self) -> None:
        total = np.asarray(sum(share.central() for share in self.shares))
        worst = total.flat[np.abs(total - 1).argmax()]
        if abs(worst - 1) > 0.005:
            raise SettingError(f"have shares that add to {worst:g}. Make that 1.")
        if self.high_grading.central().any() and self.least_price is None:
            raise SettingError("needs `least_price`, below which fish go back.", "high_grading")
        if not (self.high_grading.central().any() or self.over_quota.central().any()):
            self.refuse_unused("when nobody high-grades", "least_price")


class DiscardChoice(Choice):
    """Which way of discarding to follow. Discarding pays only where quota is short."""

    def __init__(self, group: FleetGroup, practices: list[Practices]) -> None:
        super().__init__(group)
        context = group.context
        self._shares = [
            group.stack(own) for own in zip(*(p.shares for p in practices), strict=True)
        ]
        prices = [own.least_price for own in practices]
        self._least_price = group.stack(prices) if any(prices) else None
        self._stated = StatedEffort(context)
        sorted_on_deck = [not isinstance(target, Discards) for target in context.pairs.targets]
        self._pairs = np.flatnonzero(np.isin(context.pairs.fleet, group.places) & sorted_on_deck)
        self._members = np.searchsorted(group.places, context.pairs.fleet[self._pairs])

    def planned(self, step: Step) -> Array:
        gear = step.gear
        retention = gear.retention
        graded = retention
        if self._least_price is not None:
            stocks, curves = gear.pairs.stock[self._pairs], gear.curve[self._pairs]
            least = self._least_price.at(step.year, step.period)[:, self._members, stocks]
            prices = step.prices.per_kg[:, stocks] * step.prices.pair_factor[:, self._pairs, None]
            worth_landing = prices >= least[:, :, None]
            graded = retention * np.ones((len(worth_landing), 1, 1))
            graded[:, curves] *= worth_landing[:, :, None]
        everything = retention.copy()
        everything[:, gear.curve[self._pairs]] = 1
        self._retentions = [everything, retention, graded, graded]
        self._small_landed = None
        if gear.marketable is not None:
            self._small_landed = np.zeros_like(gear.marketable)
            own = gear.curve[self._pairs]
            self._small_landed[:, own] = 1 - gear.marketable[:, own]
        return normalise(side_by_side([share.at(step.year) for share in self._shares]), axis=2)

    def apply(self, step: Step, shares: Array) -> None:
        curves = step.gear.curve[self._pairs]
        kept = stack_rows([retention[:, curves] for retention in self._retentions])
        retention = step.gear.retention * np.ones((max(len(shares), len(kept)), 1, 1))
        of_pair = shares[..., 0][:, self._members]
        retention[:, curves] = np.einsum("...lp,...plac->...lac", of_pair, kept)
        small = step.gear.small_landed
        if self._small_landed is not None:
            small = np.zeros_like(retention) + (0 if small is None else small)
            small[:, curves] = of_pair[:, :, :1, None] * self._small_landed[:, curves]
        step.gear = replace(step.gear, retention=np.minimum(retention, 1), small_landed=small)
        step.plan.fishes_on = self.group.into(step.plan.fishes_on, shares[:, :, -1, 0])
        self._chosen = shares

    def taken(self, step: Step) -> Array:
        return self._chosen * (self.group.of(step.catch.days) > 0)[:, :, None, None]

    def _look(self, step: Step, numbers: Array) -> Array:
        """Note a day's landings and revenue by (replicate, fleet, practice, stock)."""
        pattern = joint(step.plan.areas, step.plan.riggings)

        gears = [replace(step.gear, retention=own, small_landed=None) for own in self._retentions]
        gears[0] = replace(gears[0], small_landed=self._small_landed)

        def by_practice(rate: rates.Rate) -> Array:
            by_pair = [rate(step, numbers, gear) for gear in gears]
            by_area = [rates.by_stock(self.group.context, values, pattern) for values in by_pair]
            return np.stack([self.group.of(values).sum(axis=3) for values in by_area], axis=2)

        self._tonnes = by_practice(rates.landings_per_day)
        self._money = by_practice(rates.revenue_per_day)
        return self._money.sum(axis=3, keepdims=True)

    def revenue(self, step: Step) -> Array:
        return self._look(step, step.catch.mean_numbers)

    def unregulated_revenue(self, step: Step) -> Array:
        return self.revenue(step)

    def opening_revenue(self, step: Step) -> Array:
        return self._look(step, step.fish.numbers)

    def costs(self, step: Step) -> Array:
        return np.zeros((1, len(self.group), len(PRACTICES), 1))

    def penalties(self, step: Step, revenue: Array) -> Array | None:
        """The revenue lost for want of quota, if the year goes on like the last period."""
        left = self.group.of(step.quota.left.swapaxes(1, 2))
        if np.isinf(left).all():
            return None
        periods = range(step.period, self.group.context.dimensions.periods)
        days = sum(self._stated.days(step.year, period) for period in periods) * step.fleet_size
        counted = self._tonnes
        if (must_land := step.regulations.must_land()).any():
            days_by_rigging = joint(step.plan.areas, step.plan.riggings).sum(axis=3)
            obliged = (must_land * days_by_rigging[:, None]).sum(axis=3).swapaxes(1, 2)
            counted = counted + self.group.of(obliged)[:, :, None] * (counted[:, :, :1] - counted)
        needed = counted * self.group.of(days)[:, :, None, None]
        lasts = np.minimum(divide(left[:, :, None], needed, otherwise=1), 1)
        landed = lasts.min(axis=3)
        # Those who fish on lose only the stocks that have run out.
        landed[:, :, -1] = (normalise(self._money) * lasts)[:, :, -1].sum(axis=2)
        return revenue * (1 - landed[..., None])
