"""Relative stability: how a TAC is shared among countries and fleets (Sparre 2008, D.6)."""

from itertools import compress
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from management_model.knowledge import Knowledge, Remit, RuleEffects
from management_model.rules.base import SupportingRule, YearRange, first_without
from operating_model.interface import features
from operating_model.interface.logbook_parts import LogbookParts
from operating_model.interface.numerics.arrays import Array, normalise, stack_rows
from operating_model.interface.observations import FleetData
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import (
    AreaName,
    CountryName,
    OneOrMore,
    Period,
    RiggingName,
    Settings,
    StockName,
)
from operating_model.interface.settings.parameters import Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError

_ROUNDING = 0.005  # Enough for shares that were rounded to three decimals.


class TrackRecord(Settings):
    """The years of the logbooks on which a right rests (Sparre 2008, D.6.1.2)."""

    years: Annotated[int, Field(ge=1)] | None = None
    """How many of the latest known years count; by default all."""
    reference_years: YearRange | None = None
    """In place of `years`: a fixed run of years, as in `{first: 2005, last: 2007}`."""
    discount: Annotated[float, Field(gt=0, le=1)] = 1
    """The weight of each year, relative to the year after it."""

    def check(self) -> None:
        super().check()
        if self.reference_years is not None:
            self.refuse_unused("beside `reference_years`", "years")

    def verify_years(self, remit: Remit, remedy: str) -> None:
        span, years = self.reference_years, remit.dimensions.years
        if span is not None and not any(map(span.covers, years)):
            message = f"covers none of the simulated years, {years[0]} to {years[-1]}."
            raise SettingError(f"{message} {remedy}", "reference_years")

    def weights(self, years: range) -> Array:
        """(year,): the weight of each year of history."""
        age = np.arange(len(years))[::-1]
        counted = age < (self.years or len(years))
        if self.reference_years is not None:
            counted = np.array([self.reference_years.covers(year) for year in years], dtype=bool)
        return np.where(counted, np.power(float(self.discount), age), 0.0)


class RelativeStability(SupportingRule, TrackRecord, name="relative_stability"):
    """Share TACs in proportion to the fleets' reported history.

    Where there is none yet, the shares stay as drafted. Without this rule they follow all past
    landings, and the known discards too under a landing obligation.
    """

    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """The stocks whose TACs it shares; by default all."""
    basis: Literal["landings", "catch", "value", "effort"] | None = None
    """What counts: the stock's landings, its known catch, the value of its landings, or the days of
    the fleets that catch it. By default its landings, or its catch under a landing obligation."""
    areas: Annotated[list[AreaName], OneOrMore] | None = None
    """Only what is reported from these areas counts; by default all."""
    riggings: Annotated[list[RiggingName], OneOrMore] | None = None
    """Only what is reported for these riggings."""
    periods: Annotated[list[Period], OneOrMore] | None = None
    """Only what is reported for these periods."""

    @property
    def _parts(self) -> LogbookParts | None:
        if not (self.periods or self.riggings or self.areas):
            return None
        return LogbookParts.within(periods=self.periods, riggings=self.riggings, areas=self.areas)

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects(logbooks=frozenset([self._parts] if self._parts else []))

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.stocks or not remit.overall.tacs - remit.earlier.lifted:
            for stock in self.stocks or sorted(remit.overall.tacs) or remit.stocks:
                remit.require_shares(stock)
        if self.basis == "effort":
            catchers = remit.catchers(self.stocks or sorted(remit.overall.tacs))
            if fleet := first_without(features.DAYS, catchers, remit.register):
                raise SettingError(
                    f"needs {features.DAYS} for {fleet}. Add that, or share by `landings`.", "basis"
                )
        self.verify_years(remit, "For an older key, use `fixed_shares`.")

    def _history(self, known: Knowledge, record: FleetData) -> Array:
        """(replicate, year, stock, fleet): what counts, unless that is effort."""
        if self.basis == "catch":
            return record.landings + record.discards
        stated = {"landings": record.landings, "value": record.value}
        return stated[self.basis] if self.basis in stated else known.counted(record)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        record = known.observations.parts[self._parts] if self._parts else known.observations.fleets
        if self.basis == "effort":
            history = record.effort[:, :, None] * known.remit.register.catches
        else:
            history = self._history(known, record)
        by_stock = normalise(np.einsum("rysf,y->rsf", history, self.weights(record.years)))
        if self.reference_years is None:
            by_stock = known.as_before_trading(self, by_stock)
        for stock in self.stocks or known.dimensions.stocks:
            shares = by_stock[:, known.dimensions.stocks.index(stock)]
            has_history = shares.any(axis=1, keepdims=True)
            draft = draft.with_shares(stock, np.where(has_history, shares, draft.shares_of(stock)))
        return draft


class FixedShares(SupportingRule, name="fixed_shares"):
    """Share a TAC by a stated key, among fleets or among countries."""

    stock: StockName
    """The stock whose TAC it shares."""
    by_fleet: Annotated[Parameter, Over("fleet", shares="fleet")] | None = None
    """Each fleet's share. They add to 1, and a fleet left out has none."""
    by_country: dict[CountryName, Fraction] | None = None
    """Each country's share, which goes to its fleets in proportion to their shares as drafted."""

    def check(self) -> None:
        super().check()
        if (self.by_fleet is None) == (self.by_country is None):
            raise SettingError("needs either `by_fleet` or `by_country`.")
        if self.by_country is not None:
            totals = np.ravel(sum(share.central() for share in self.by_country.values()))
            for total in totals[np.abs(totals - 1) > _ROUNDING]:
                raise SettingError(f"must add to 1, but adds to {total:g}.", "by_country")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        remit.require_shares(self.stock)
        for fleet in compress(remit.dimensions.fleet_labels, remit.catchers([self.stock])):
            if self.by_country and fleet.country is None:
                raise SettingError(f"needs a `country` for the fleet {fleet.name}.", "by_country")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        if self.by_fleet is not None:
            return draft.with_shares(self.stock, known.value(self.by_fleet))
        assert self.by_country is not None
        countries = [fleet.country for fleet in known.dimensions.fleet_labels]
        members = np.equal.outer(list(self.by_country), np.array(countries, dtype=str))
        drafted = known.shares(draft, self.stock)[:, None] * members
        # A country with no history divides its share equally among the fleets that could use it.
        equal = members & known.remit.catchers([self.stock])
        equal = np.where(equal.any(axis=1, keepdims=True), equal, members)
        within = normalise(np.where(drafted.any(axis=2, keepdims=True), drafted, equal))
        key = normalise(stack_rows([known.value(share) for share in self.by_country.values()]))
        shares = np.einsum("...c,...cf->...f", key, within)
        return draft.with_shares(self.stock, shares)
