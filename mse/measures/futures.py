"""The input to a performance measure: a batch of finished replicates.

A `Sample` holds the batch under every regime. `Futures` is the view of it that a measure's formula
gets, for one regime and one span of years.
"""

import string
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from mse.errors import UserError
from mse.scenario.scenario import Scenario
from operating_model.economics.settings import net_present_value
from operating_model.fishery import Fishery
from operating_model.interface import features
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.observations import ReferencePoints
from operating_model.interface.settings.scope import unknown

Kind = Literal["stock", "fleet", "country", "whole"]
Account = Literal["fleets", "treasury", "society"]
FLEETS_AND_TOTALS: tuple[Kind, ...] = ("fleet", "country", "whole")


class Subject(NamedTuple):
    """What a measure is taken for: a stock, a fleet, a country or the whole fishery."""

    kind: Kind
    name: str

    @property
    def title(self) -> str:
        return "All fleets" if self.kind == "whole" else self.name


WHOLE = Subject("whole", "all")


def subjects_of(dimensions: Dimensions, kinds: Sequence[Kind]) -> list[Subject]:
    return [
        Subject(kind, name)
        for kind in kinds
        for name in ([WHOLE.name] if kind == WHOLE.kind else dimensions.labels(kind))
    ]


def _sum_by_country(by_fleet: Array, dimensions: Dimensions) -> Array:
    """Turn a last axis of fleets into one of countries. One fleet's NaN stays in its country."""
    countries = dimensions.labels("country")
    sums = np.zeros_like(by_fleet, float, shape=(*by_fleet.shape[:-1], len(countries)))
    for place, fleet in enumerate(dimensions.fleet_labels):
        if fleet.country in countries:
            sums[..., countries.index(fleet.country)] += by_fleet[..., place]
    return sums


def spans_of(scenario: Scenario) -> dict[str, range]:
    """A scenario's spans of years, by name."""
    settings = scenario.settings
    return settings.spans_of(scenario.dimensions.years, settings.years.managed_from)


def distinct_spans(scenario: Scenario) -> list[range]:
    return list(dict.fromkeys(spans_of(scenario).values()))


def _fleets_with_inputs(variable: str, fishery: Fishery) -> Mask:
    """(fleet,): whether the scenario gives each fleet the inputs that a variable needs."""
    fleets, has = fishery.fleets.values(), fishery.fleet_features
    if variable == "effort":
        return has[features.DAYS]
    if variable == "vessels":
        return has[features.DAYS] | [(fleet.vessels.central() != 1).any() for fleet in fleets]
    if variable == "employment":
        return has[features.CREW]
    if variable == "opportunity_cost":
        return np.array([fleet.opportunity_cost is not None for fleet in fleets])
    if variable.endswith("_cost") and variable != "management_cost":
        return has.get(variable.removesuffix("_cost"), np.zeros(len(fleets), dtype=bool))
    return np.ones(len(fleets), dtype=bool)


def _reference_points(fishery: Fishery, name: str) -> Array:
    """(stock,): one reference point, and NaN for a stock without it."""
    if name not in ReferencePoints.model_fields:
        raise UserError(unknown("reference point", name, ReferencePoints.model_fields))
    return np.array([getattr(f.reference_points, name) for f in fishery.facts.values()], float)


def regime_reference_points(scenario: Scenario, regimes: Sequence[str], name: str) -> Array:
    """(regime, stock): one reference point under each of some regimes."""
    return np.array([_reference_points(scenario.fisheries[regime], name) for regime in regimes])


def below(ssb: Array, level: Array) -> Array:
    """1 where SSB is below its stock's level, 0 where it is not, and NaN if either is missing."""
    return np.where(np.isnan(ssb + level), np.nan, ssb < level)


def _read_only(values: Array) -> Array:
    view = values.view()
    view.flags.writeable = False
    return view


class Sample:
    """Some replicates of every regime at one sweep point. It reads each variable at most once."""

    def __init__(
        self,
        scenario: Scenario,
        regimes: tuple[str, ...],
        size: int,
        dimensions: Mapping[str, tuple[str, ...]],
        read: Callable[[str], Array],
    ) -> None:
        """`dimensions` has those of each variable that follow the regime, replicate and year."""
        self.scenario, self.regimes, self.size = scenario, regimes, size
        self._dimensions, self._read = dimensions, read
        self._values: dict[str, Array] = {}
        self._sums: dict[tuple[str, tuple[Kind, ...]], Array] = {}

    def __contains__(self, name: object) -> bool:
        return name in self._dimensions

    def __getitem__(self, name: str) -> Array:
        """(regime, replicate, year, *its dimensions)"""
        if name not in self._values:
            if name not in self:
                raise UserError(unknown("variable", name, self._dimensions))
            # Sums round by the layout in memory, which must not depend on the source.
            side_by_side = np.ascontiguousarray(np.moveaxis(self._read(name), 1, -1), float)
            self._values[name] = _read_only(np.moveaxis(side_by_side, -1, 1))
        return self._values[name]

    def by(self, name: str, *kinds: Kind) -> Array:
        """(regime, replicate, year, subject): a variable summed over its other dimensions."""
        if (name, kinds) not in self._sums:
            self._sums[name, kinds] = _read_only(self.by_subject(name, self[name], kinds))
        return self._sums[name, kinds]

    def by_subject(self, name: str, values: Array, kinds: tuple[Kind, ...]) -> Array:
        """Turn the last axes of some values, which are a variable's own, into one of subjects."""
        sums = [self._by_kind(name, values, kind) for kind in kinds]
        return sums[0] if len(sums) == 1 else np.concatenate(sums, axis=-1)

    def _by_kind(self, name: str, values: Array, kind: Kind) -> Array:
        own = self._dimensions[name]
        axes = string.ascii_letters[: len(own)]
        if kind in own:
            return np.einsum(f"...{axes}->...{axes[own.index(kind)]}", values)
        if kind == "whole":
            return np.einsum(f"...{axes}->...", values)[..., None]
        if kind == "country" and "fleet" in own:
            return _sum_by_country(self._by_kind(name, values, "fleet"), self.scenario.dimensions)
        raise UserError(f"`{name}` is not recorded by {kind}.")


class Futures:
    """The simulated results of one regime, over one span of years, in a batch of replicates.

    A future is one replicate: an iteration in FLR, or a simulation in openMSE. A measure, which is
    a performance statistic in the terms of ICES, is worked out from these.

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
            self._totals[variable] = _read_only(
                self._sample.by_subject(variable, summed, self._per)
            )
        return self._totals[variable]

    def stated_total(self, variable: str) -> Array:
        """As `total`, but NaN where a subject has a fleet without the days, crew or cost for it."""
        stated = _fleets_with_inputs(variable, self._fishery)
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
            "country": lambda: _sum_by_country(by_fleet, self._fishery.dimensions),
            "whole": lambda: by_fleet.sum(axis=-1, keepdims=True),
        }
        if "stock" in self._per:
            raise UserError("what is known by fleet cannot be summed by stock.")
        return np.concatenate([sums[kind]() for kind in self._per], axis=-1)

    def discount_rate(self, account: Account) -> Array:
        """(fleet,): the yearly rate of "fleets", "treasury" or "society"."""
        return self._fishery.discount_rates.by_fleet(account)

    def present_value(self, variable: str, account: Account) -> Array:
        """(replicate, subject): a cash flow by fleet, discounted to the span's first year."""
        return self.by_subject(net_present_value(self[variable], self.discount_rate(account), 1))

    def reference_point(self, name: str) -> Array:
        """(stock,): a reference point such as "blim", and NaN for a stock without it."""
        return _reference_points(self._fishery, name)

    def risk_by_year(self) -> Array:
        """(year, stock): the share of all the run's futures in which SSB is below Blim."""
        return self._risk()[self._regime, self._span]
