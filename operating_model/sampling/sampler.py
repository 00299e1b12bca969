"""Samples each period, and adds each year to the record that management sees."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from operating_model.context import Context
from operating_model.fishery import Fleet
from operating_model.interface.logbook_parts import LogbookParts
from operating_model.interface.numerics.arrays import Array, Mask, divide, full
from operating_model.interface.observations import Observations
from operating_model.interface.settings.parameters import stack
from operating_model.sampling.assumed_mortality import AssumedMortality
from operating_model.sampling.declarations import Declarations
from operating_model.sampling.logbooks import Logbooks
from operating_model.sampling.returns import Returns
from operating_model.sampling.stock_record import StockRecord, YearsCatch
from operating_model.step import Step
from operating_model.stocks.age_classes import AgeClasses
from operating_model.stocks.state import StockYear


class CatchAtAge:
    """The running totals of a year's periods, as (replicate, stock, age class)."""

    def __init__(self, age_classes: AgeClasses, changing: Mask) -> None:
        """`changing` marks the stocks whose mean weights depend on the fishing."""
        self._age_classes, self._changing = age_classes, changing
        self._periods = 0

    def add(self, numbers: Array, weights: Array) -> None:
        if not self._periods:
            self._numbers, self._first_weights, self._weights = numbers, weights, weights
            self._excess: Array | float = 0.0
            """The tonnes beyond those that the first period's weights would give."""
            self._steady = self._age_classes.counts == self._age_classes.age_counts
            self._steady &= ~self._changing
            """(stock,): whether all the fish of an age have had the same weight."""
        else:
            self._numbers, self._weights = self._numbers + numbers, self._weights + weights
            change = weights - self._first_weights
            if self._steady.any():
                self._steady &= ~change.any(axis=(0, 2))
            if not self._steady.all():
                self._excess = self._excess + numbers * change
        self._periods += 1

    def end_year(self) -> list[tuple[Array, Array]]:
        """Each stock's (replicate, age) numbers, and their mean weight.

        An age with no catch has the plain mean weight of its periods and age classes.
        """
        total, periods, self._periods = self._age_classes.total, self._periods, 0
        if not self._steady.all():
            tonnes = self._numbers * self._first_weights + self._excess
        at_age = []
        for stock, count in enumerate(self._age_classes.counts):
            numbers, weight = (
                total(stock, self._numbers[:, stock]),
                self._first_weights[:, stock, :count],
            )
            if not self._steady[stock]:
                plain = total(stock, self._weights[:, stock]) / total(
                    stock, np.full(count, periods)
                )
                weight = divide(total(stock, tonnes[:, stock]), numbers, otherwise=plain)
            at_age.append((numbers, weight))
        return at_age


class LateRecruits:
    """Restates the first age of a stock whose recruits arrive during the year.

    Assessments count all of a year's recruits on 1 January. So the record charges them only the
    natural mortality that they meet after they arrive, and counts as mature only those that are
    there to be in the SSB.
    """

    def __init__(self, context: Context, stock: int) -> None:
        self._context, self._stock = context, stock
        arrivals = context.stocks[stock].recruitment.periods
        assert arrivals is not None
        self._arrivals = arrivals.values(context.draws)
        self._surviving: Array = np.zeros(1)

    @classmethod
    def by_stock(cls, context: Context) -> dict[int, "LateRecruits"]:
        """For the stocks that have any. One of a single age has older fish beside its recruits."""
        return {
            index: cls(context, index)
            for index, stock in enumerate(context.stocks)
            if stock.recruitment.birth_periods() != [0] and len(stock.ages.range) > 1
        }

    def observe(self, step: Step) -> None:
        fish, stock = step.fish, self._stock
        present, by_area = fish.numbers[:, stock, :, 0], fish.natural_mortality[:, stock, :, 0]
        natural = divide((by_area * present).sum(1), present.sum(1), otherwise=by_area.mean(1))
        arrived = self._arrivals.at(step.year, step.period)
        self._surviving = (arrived + (self._surviving if step.period else 0)) * np.exp(-natural)

    def restate(self, year: int, stock: StockYear) -> StockYear:
        shape = self._context.replicates, stock.numbers.shape[1]
        natural, maturity = full(shape, stock.natural_mortality), full(shape, stock.maturity)
        natural[:, 0] = -np.log(self._surviving)
        maturity[:, 0] *= self._arrivals.at(year, 0)
        return replace(stock, natural_mortality=natural, maturity=maturity)


class Sampler:
    """Observes each period, and adds a year to the record at the end of each year."""

    def __init__(self, context: Context) -> None:
        fleets = context.fleets
        relabelled = any(fleet.misreporting for fleet in fleets)
        can_misreport = relabelled or any(_can_hide(fleet) for fleet in fleets)
        known = stack([fleet.discards_known for fleet in fleets], context.draws)
        self._discards_known = None if (known.by_year() == 1).all() else known
        self._incomplete = can_misreport or self._discards_known is not None
        self._truthful = Declarations.truthful(context.dimensions, context.pairs)
        self._logbooks = Logbooks(context, can_misreport)
        changing = np.array([stock.has_two_weights for stock in context.stocks])
        self._landings, self._discards, self._true_landings, self._true_discards = (
            CatchAtAge(context.age_classes, changing) for _ in range(4)
        )
        self._records = {
            name: StockRecord(context, index, relabelled, self._incomplete)
            for index, name in enumerate(context.dimensions.stocks)
        }
        self._index_samplers = [
            o for r in self._records.values() for o in r.index_samplers.values()
        ]
        self._length_samplers = [
            r.catch_length_sampler for r in self._records.values() if r.catch_length_sampler
        ]
        self._late_recruits = LateRecruits.by_stock(context)
        self._assumed = [AssumedMortality(context, s) for s in range(len(context.stocks))]

    @property
    def observations(self) -> Observations:
        """The record of every year that has ended."""
        stocks = {name: record.data() for name, record in self._records.items()}
        return Observations(stocks, self._logbooks.data(), self._logbooks.parts())

    def keep_logbook_parts(self, asked: Iterable[LogbookParts], lag: int) -> None:
        self._logbooks.keep_parts(asked, lag)

    def sample(self, step: Step) -> None:
        known = None
        if self._discards_known is not None:
            known = self._discards_known.at(step.year).swapaxes(1, 2)
        returns = Returns(step, step.declarations or self._truthful, known)
        fish, catch = step.fish, step.catch
        self._logbooks.add(returns)
        self._landings.add(returns.landings_numbers, returns.landings_weight)
        self._discards.add(returns.discards_numbers, returns.discards_weight)
        if self._incomplete:
            self._true_landings.add(catch.landings_numbers, fish.landings_weight)
            self._true_discards.add(catch.discards_numbers, fish.discards_weight)
        for index_sampler in self._index_samplers:
            index_sampler.observe(returns, self._logbooks.effort_error(step.year))
        for length_sampler in self._length_samplers:
            length_sampler.observe(returns)
        for recruits in self._late_recruits.values():
            recruits.observe(step)

    def end_year(self, year: int, stocks: list[StockYear]) -> None:
        tonnes = np.einsum("rsf->rs", self._logbooks.end_year(year))
        landed = true_landed = self._landings.end_year()
        discarded = true_discarded = self._discards.end_year()
        if self._incomplete:
            true_landed = self._true_landings.end_year()
            true_discarded = self._true_discards.end_year()
        for index, record in enumerate(self._records.values()):
            true = true_landed[index][0], true_discarded[index][0]
            catch = YearsCatch(tonnes[:, index], *landed[index], *discarded[index], *true)
            late = self._late_recruits.get(index)
            stock = stocks[index] if late is None else late.restate(year, stocks[index])
            stock = self._assumed[index].restate(year, stocks[index], stock)
            record.end_year(year, stock, catch)


def _can_hide(fleet: Fleet) -> bool:
    return "hide" in (fleet.compliance.response, fleet.compliance.over_quota)
