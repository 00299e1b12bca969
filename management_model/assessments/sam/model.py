"""A configuration of SAM, and the data that it is fitted to.

A key is the place of a parameter in the vector of all of them, or `NO_KEY`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from management_model.assessments.sam.parameters import SamParameter, Scales
from operating_model.interface.numerics.arrays import Array, Index, Mask

NO_KEY = -1

FCorrelation = Literal["independent", "compound_symmetry", "ar1"]
RecruitmentCurve = Literal["random_walk", "ricker", "beverton_holt"]
Measures = Literal["catch", "numbers", "biomass", "ssb"]


@dataclass(frozen=True, eq=False)
class SamFleet:
    """The catch or an index. Keys are by age, and an index without ages uses the first."""

    name: str
    measures: Measures
    plus_age: int | None
    """The column of a survey's oldest age, if that includes all older fish."""
    catchability: Index
    power: Index
    sd: Index
    distance: Index
    """From each age to the next. It has no key if the ages' errors are independent."""

    @property
    def is_by_age(self) -> bool:
        return self.measures in ("catch", "numbers")

    @property
    def is_correlated(self) -> bool:
        return bool((self.distance != NO_KEY).any())


@dataclass(frozen=True, eq=False)
class SamModel:
    """Which ages share which states and parameters."""

    ages: range
    plus_group: bool
    f_state: Index
    """(age,): each age's place among the year's log F, or `NO_KEY` if it is not fished."""
    f_sd: Index
    """(F state,)"""
    f_correlation: FCorrelation
    f_rho: int
    n_sd: Index
    """(age,)"""
    recruitment: RecruitmentCurve
    curve: tuple[int, int]
    """The keys of the stock-recruit curve's slope and density dependence."""
    multipliers: Mapping[int, Index]
    """By year and then by age: the keys of the true catch over the reported one."""
    fleets: tuple[SamFleet, ...]
    """The catch comes first."""
    parameters: tuple[SamParameter, ...]

    @cached_property
    def scales(self) -> Scales:
        return Scales(self.parameters)

    @cached_property
    def _places(self) -> Index:
        """Each F state follows the numbers of its youngest age, which keeps the Hessian narrow."""
        youngest = [np.argmax(self.f_state == state) for state in range(len(self.f_sd))]
        return np.argsort(np.argsort([*range(len(self.ages)), *youngest], kind="stable"))

    @property
    def states_a_year(self) -> int:
        return len(self._places)

    @property
    def n_places(self) -> Index:
        """(age,): where log N is among a year's states."""
        return self._places[: len(self.ages)]

    @property
    def f_places(self) -> Index:
        """(F state,): where log F is among a year's states."""
        return self._places[len(self.ages) :]

    def multiplier_keys(self, years: range) -> Index:
        """(year, age)"""
        none = np.full(len(self.ages), NO_KEY)
        return np.array([self.multipliers.get(year, none) for year in years])

    def is_fished(self, data: "SamData") -> Mask:
        """(year, age)"""
        return (self.f_state != NO_KEY) & ~data.closed[:, None]

    def unseen_at_first(self, data: "SamData") -> Index:
        """The columns of the oldest ages, if the first year has no data for two or more of them.

        They meet in the plus group, so later data may tell only their sum, and SAM's likelihood has
        no mode. Here each is expected to be what the age below it would leave in a year.
        """
        seen = ~np.isnan(data.observed[:, 0])
        by_age = np.flatnonzero(seen[[fleet.is_by_age for fleet in self.fleets]].any(axis=0))
        unseen = np.arange(max(by_age, default=0) + 1, len(self.ages))
        return unseen if len(unseen) > 1 else unseen[:0]

    def at_age(self, states: Array, data: "SamData") -> tuple[Array, Array]:
        """Numbers and F as (year, age), from (year, state)."""
        fishing = np.exp(states[:, self.f_places[self.f_state]]) * self.is_fished(data)
        return np.exp(states[:, self.n_places]), fishing


@dataclass(frozen=True)
class SamData:
    """One replicate's data. Tables are (year, age) unless stated."""

    years: range
    observed: Array
    """(fleet, year, age): logarithms, with NaN where there is none."""
    times: Array
    """(fleet,): the fraction of the year at which each survey is taken."""
    closed: Mask
    """(year,): whether F is known to be zero."""
    natural_mortality: Array
    weight: Array
    maturity: Array
    f_before_spawning: Array
    m_before_spawning: Array

    def spawners(self, numbers: Array, fishing: Array) -> Array:
        """The tonnes that each age adds to SSB."""
        dying = self.f_before_spawning * fishing + self.m_before_spawning * self.natural_mortality
        return numbers * self.weight * self.maturity * np.exp(-dying)
