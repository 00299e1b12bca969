"""Builds up the record that management sees."""

from typing import TYPE_CHECKING

import numpy as np

from operating_model.context import Context
from operating_model.interface.observations import Observations
from operating_model.interface.settings.parameters import stack
from operating_model.sampling.catch_at_age import CatchAtAge
from operating_model.sampling.claims import Claims
from operating_model.sampling.late_recruits import LateRecruits
from operating_model.sampling.logbooks import Logbooks
from operating_model.sampling.returns import Returns
from operating_model.sampling.stock_record import StockRecord, YearsCatch
from operating_model.step import Step
from operating_model.stocks.traits import StockYear

if TYPE_CHECKING:
    from operating_model.fishery import Fleet


class Sampler:
    """Observes each period, and adds a year to the record at the end of each year."""

    def __init__(self, context: Context) -> None:
        fleets = context.fleets
        relabelled = any(fleet.misreporting for fleet in fleets)
        can_misreport = relabelled or any(_can_hide(fleet) for fleet in fleets)
        known = stack([fleet.discards_known for fleet in fleets], context.draws)
        self._discards_known = None if (known.by_year() == 1).all() else known
        self._incomplete = can_misreport or self._discards_known is not None
        self._truthful = Claims.truthful(context.dimensions, context.links)
        self._logbooks = Logbooks(context, can_misreport)
        self._landings, self._discards, self._true_landings, self._true_discards = (
            CatchAtAge(context.cohorts) for _ in range(4)
        )
        self._records = {
            name: StockRecord(context, index, relabelled, self._incomplete)
            for index, name in enumerate(context.dimensions.stocks)
        }
        self._observers = [o for r in self._records.values() for o in r.observers.values()]
        self._late_recruits = LateRecruits.by_stock(context)

    @property
    def observations(self) -> Observations:
        """The record of every year that has ended."""
        stocks = {name: record.data() for name, record in self._records.items()}
        return Observations(stocks, self._logbooks.data())

    def sample(self, step: Step) -> None:
        known = None
        if self._discards_known is not None:
            known = self._discards_known.at(step.year).swapaxes(1, 2)
        returns = Returns(step, step.claims or self._truthful, known)
        fish, haul = step.fish, step.haul
        self._logbooks.add(returns)
        self._landings.add(returns.landings_numbers, fish.landings_weight)
        self._discards.add(returns.discards_numbers, fish.discards_weight)
        if self._incomplete:
            self._true_landings.add(haul.landings_numbers, fish.landings_weight)
            self._true_discards.add(haul.discards_numbers, fish.discards_weight)
        for observer in self._observers:
            observer.observe(returns, self._logbooks.effort_error(step.year))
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
            record.end_year(year, stock, catch)


def _can_hide(fleet: "Fleet") -> bool:
    return "hide" in (fleet.compliance.response, fleet.compliance.over_quota)
