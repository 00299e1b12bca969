"""A batch of finished replicates, as the formula of a measure sees it."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from mse.errors import UserError
from mse.measures.sample import Sample, read_only
from mse.measures.stated import fleets_stating
from mse.measures.subjects import Kind, subjects_of, sum_by_country
from operating_model.economics.discounting import net_present_value
from operating_model.fishery import Fishery
from operating_model.interface.arrays import Array
from operating_model.interface.observations import ReferencePoints
from operating_model.interface.scope import unknown

Account = Literal["fleets", "treasury", "society"]


def reference_points(fishery: Fishery, name: str) -> Array:
    """(stock,): one reference point, and NaN for a stock without it."""
    if name not in ReferencePoints.model_fields:
        raise UserError(unknown("reference point", name, ReferencePoints.model_fields))
    return np.array([getattr(f.reference_points, name) for f in fishery.facts.values()], float)


def below(ssb: Array, level: Array) -> Array:
    """1 where SSB is below its stock's level, 0 where it is not, and NaN if there is no level."""
    return np.where(np.isnan(level), np.nan, ssb < level)


class Futures:
    """What happened under one regime, over one span of years, in a batch of replicates.

    The subjects are those that the measure is `per`, in that order: every stock, say, or every
    fleet and then every country.
    """

    def __init__(
        self,
        sample: Sample,
        regime: str,
        years: range,
        per: tuple[Kind, ...],
        risk: Callable[[], Array],
    ) -> None:
        dimensions = sample.scenario.dimensions
        self.years = years
        """The years of the span."""
        self.subjects = subjects_of(dimensions, per)
        """The kind and name of each subject."""
        self.shape = sample.size, len(self.subjects)
        """The shape to return: (replicate, subject)."""
        self._sample, self._per, self._risk = sample, per, risk
        self._fishery = sample.scenario.fisheries[regime]
        self._regime = sample.regimes.index(regime)
        first = dimensions.years.index(years.start)
        self._span = slice(first, first + len(years))
        self._totals: dict[str, Array] = {}

    def __getitem__(self, variable: str) -> Array:
        """(replicate, year, *its dimensions): a variable of the results, as it was recorded."""
        return self._sample[variable][self._regime, :, self._span]

    def yearly(self, variable: str) -> Array:
        """(replicate, year, subject): a variable summed over its other dimensions."""
        return self._sample.by(variable, *self._per)[self._regime, :, self._span]

    def total(self, variable: str) -> Array:
        """(replicate, subject): the sum over the span."""
        if variable not in self._totals:
            summed = self[variable].sum(axis=1)
            self._totals[variable] = read_only(self._sample.by_subject(variable, summed, self._per))
        return self._totals[variable]

    def stated_total(self, variable: str) -> Array:
        """As `total`, but NaN where a subject has a fleet without the days, crew or cost for it."""
        stated = fleets_stating(variable, self._fishery)
        if stated.all():
            return self.total(variable)
        return self.total(variable) + self.by_subject(np.where(stated, 0, np.nan))

    def __contains__(self, variable: str) -> bool:
        return variable in self._sample

    def mean(self, variable: str) -> Array:
        """(replicate, subject): the mean over the span."""
        return self.total(variable) / len(self.years)

    def by_subject(self, by_fleet: Array) -> Array:
        """Turn a last axis of fleets into one of subjects, summed for countries and the whole."""
        sums: dict[Kind, Callable[[], Array]] = {
            "fleet": lambda: by_fleet,
            "country": lambda: sum_by_country(by_fleet, self._fishery.dimensions),
            "whole": lambda: by_fleet.sum(axis=-1, keepdims=True),
        }
        if "stock" in self._per:
            raise UserError("what is known by fleet cannot be summed by stock.")
        return np.concatenate([sums[kind]() for kind in self._per], axis=-1)

    def discount_rate(self, account: Account) -> Array:
        """(fleet,): the yearly rate of "fleets", "treasury" or "society"."""
        return self._fishery.discount_rates.by_fleet(account)

    def present_value(self, variable: str, account: Account) -> Array:
        """(replicate, subject): a fleets' cash flow, discounted to the span's first year."""
        return self.by_subject(net_present_value(self[variable], self.discount_rate(account), 1))

    def reference_point(self, name: str) -> Array:
        """(stock,): a reference point such as "blim", and NaN for a stock without it."""
        return reference_points(self._fishery, name)

    def risk_by_year(self) -> Array:
        """(year, stock): the share of all the run's futures in which SSB is below Blim."""
        return self._risk()[self._regime, self._span]
