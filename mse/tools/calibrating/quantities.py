"""The quantities that can be observed, taken in full detail from a run."""

from collections.abc import Collection, Iterable, Sequence
from typing import ClassVar

import numpy as np
import pandas as pd

from mse.scenario.scenario import Scenario
from mse.simulation import simulate
from operating_model.fishery import Fishery
from operating_model.fishing.gear import add_parts
from operating_model.fishing.pairs import MetierStockPairs
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Variable
from operating_model.step import Step
from operating_model.stocks.population import BIOMASS, FBAR, RECRUITS, SSB
from operating_model.stocks.predation import EATEN, M2
from operating_model.world import Observer, World


class ModelOutput:
    """One output of a deterministic run, by period or by year."""

    def in_period(self, world: World, step: Step) -> Array:
        """Its value in a period that is over."""
        return np.zeros(0)

    def in_year(self, world: World, year: int, periods: Array) -> Array:
        """Its value in a year that is over. `periods` has those of its periods, stacked."""
        return periods


class _OutputCollector(Observer):
    def __init__(self, outputs: Sequence[ModelOutput]) -> None:
        self._outputs = outputs
        self._periods: list[list[Array]] = []
        self.by_output: list[list[Array]] = [[] for _ in outputs]

    def after_period(self, world: World, step: Step) -> None:
        self._periods.append([np.array(output.in_period(world, step)) for output in self._outputs])

    def after_year(self, world: World, year: int) -> None:
        for place, output in enumerate(self._outputs):
            periods = np.stack([modelled[place] for modelled in self._periods])
            self.by_output[place].append(output.in_year(world, year, periods))
        self._periods = []


def model_outputs(
    scenario: Scenario, regime: str | None, outputs: Sequence[ModelOutput], last_year: int
) -> list[Array]:
    """Run a scenario to `last_year`, for each output as (year, ...). No regime means no rules."""
    modelled = _OutputCollector(outputs)
    simulate(scenario, regime, Draws.central(), last_year=last_year, observer=modelled)
    return [np.stack(years) for years in modelled.by_output]


BLANK = ""
"""The label of a row that adds up over a column."""


def axis(name: str, labels: Iterable[object]) -> pd.DataFrame:
    return pd.DataFrame({name: [str(label) for label in labels]})


def period_axis(fishery: Fishery) -> pd.DataFrame:
    return axis("period", range(1, fishery.periods + 1))


def pair_axis(fishery: Fishery) -> pd.DataFrame:
    """The labels of each rigging's catch of each stock."""
    pairs, dimensions = MetierStockPairs.of(fishery), fishery.dimensions
    rows = []
    for place, rigging, stock in zip(pairs.fleet, pairs.rigging, pairs.stock, strict=True):
        fleet = dimensions.fleet_labels[place]
        groups = (label or BLANK for label in (fleet.country, fleet.gear, fleet.size))
        rows.append((dimensions.stocks[stock], fleet.name, fleet.riggings[rigging], *groups))
    return pd.DataFrame(rows, columns=["stock", "fleet", "rigging", "country", "gear", "size"])


def fleet_axis(fishery: Fishery) -> pd.DataFrame:
    rows = [
        (fleet.name, *(label or BLANK for label in (fleet.country, fleet.gear, fleet.size)))
        for fleet in fishery.dimensions.fleet_labels
    ]
    return pd.DataFrame(rows, columns=["fleet", "country", "gear", "size"])


class Quantity(ModelOutput):
    """An observable output, which is summed over any label that an observation leaves out."""

    description: ClassVar[str]
    units: ClassVar[str]
    never_summed: ClassVar[tuple[str, ...]] = ("stock",)
    """The labels over which a sum would mean nothing."""

    def __init__(self, fishery: Fishery, columns: Collection[str]) -> None:
        """`columns` are the headings of the table of observations."""
        self._fishery, self._columns = fishery, columns

    def axes(self) -> list[pd.DataFrame]:
        """The labels along each axis of a year's values."""
        raise NotImplementedError

    def caveats(self) -> list[str]:
        """Notes for the user on comparing it with observations."""
        return []

    def of_period(self, world: World, step: Step) -> Array:
        """(replicate, ...): its values in a period that is over."""
        return np.zeros((1, 0))

    def of_year(self, world: World, year: int, periods: Array) -> Array:
        """(replicate, *axes) in a year that is over, from its (replicate, period, ...) values."""
        return periods

    def in_period(self, world: World, step: Step) -> Array:
        return self.of_period(world, step)[0]

    def in_year(self, world: World, year: int, periods: Array) -> Array:
        return self.of_year(world, year, periods[None])[0]


class LandingsQuantity(Quantity):
    description, units, never_summed = "landings", "t", ()

    def _ages(self) -> list[int]:
        return sorted({age for ages in self._fishery.dimensions.ages.values() for age in ages})

    def axes(self) -> list[pd.DataFrame]:
        fishery = self._fishery
        ages = axis("age", self._ages() if "age" in self._columns else [BLANK])
        return [period_axis(fishery), pair_axis(fishery), axis("area", fishery.areas), ages]

    def caveats(self) -> list[str]:
        if any(fleet.misreporting for fleet in self._fishery.fleets.values()):
            return [
                f"Fleets misreport, and the table was compared with their true {self.description}."
            ]
        return []

    def _tonnes(self, step: Step, counted: Array) -> Array:
        parts = step.catch.by_size(step.fish)
        return add_parts(part.landed(weight * counted) for part, weight in parts)

    def of_period(self, world: World, step: Step) -> Array:
        youngest = np.array([[stock.ages.first] for stock in world.context.stocks])
        ages = world.context.age_classes.age_index + youngest
        counted = [ages == age for age in self._ages()] if "age" in self._columns else [ages >= 0]
        return np.stack([self._tonnes(step, age_classes) for age_classes in counted], axis=-1)


class DiscardsQuantity(LandingsQuantity):
    description = "discards"

    def _tonnes(self, step: Step, counted: Array) -> Array:
        parts = step.catch.by_size(step.fish)
        tonnes = add_parts(part.discarded(weight * counted) for part, weight in parts)
        return np.maximum(tonnes, 0)


class CatchQuantity(DiscardsQuantity):
    description = "catch"

    def _tonnes(self, step: Step, counted: Array) -> Array:
        return LandingsQuantity._tonnes(self, step, counted) + super()._tonnes(step, counted)


class EffortQuantity(Quantity):
    description, units, never_summed = "effort", "days", ()

    def axes(self) -> list[pd.DataFrame]:
        fishery = self._fishery
        return [period_axis(fishery), fleet_axis(fishery), axis("area", fishery.areas)]

    def of_period(self, world: World, step: Step) -> Array:
        return step.catch.effort


class PartialFQuantity(Quantity):
    """The F that a rigging causes among the fully selected fish of one area."""

    description, units, never_summed = "F by fleet and area", "per year", ("stock", "area")

    def axes(self) -> list[pd.DataFrame]:
        fishery = self._fishery
        return [period_axis(fishery), pair_axis(fishery), axis("area", fishery.areas)]

    def of_period(self, world: World, step: Step) -> Array:
        return step.catch.partial_f


class StockQuantity(Quantity):
    """A variable of the results that has one value for each stock."""

    variable: ClassVar[Variable]

    def axes(self) -> list[pd.DataFrame]:
        return [axis("stock", self._fishery.stocks)]

    def of_year(self, world: World, year: int, periods: Array) -> Array:
        """It is zero where the model has no such thing, as with predation and no predator."""
        return np.nan_to_num(world.context.recorder.year_of(self.variable, year))


class SsbQuantity(StockQuantity):
    description, units, variable = "SSB", "t", SSB


class BiomassQuantity(StockQuantity):
    description, units, variable = "biomass", "t", BIOMASS


class RecruitsQuantity(StockQuantity):
    description, units, variable = "recruits", "thousands", RECRUITS


class M2Quantity(StockQuantity):
    description, units, variable = "predation mortality", "per year", M2


class EatenQuantity(StockQuantity):
    description, units, variable = "eaten by predators", "t", EATEN


def _stock_f(world: World, step: Step, fishing: Array) -> list[Array]:
    """Each stock's (replicate, age) F in a period, over all its areas (Sparre 2008, A.8.3)."""
    unfished = step.fish.numbers * np.exp(-step.fish.natural_mortality)
    left, most = (numbers.sum(axis=2) for numbers in (unfished * np.exp(-fishing), unfished))
    total, by_stock = world.context.age_classes.total, []
    for stock in range(left.shape[1]):
        escaping = divide(total(stock, left[:, stock]), total(stock, most[:, stock]), otherwise=1)
        by_stock.append(-np.log(np.maximum(escaping, np.finfo(float).tiny)))
    return by_stock


def mean_f(world: World, step: Step, fishing: Array) -> Array:
    """(replicate, stock): what a period's F by area and age class adds to `fbar`."""
    stocks = zip(_stock_f(world, step, fishing), world.context.fishery.facts.values(), strict=True)
    return np.stack([f[:, facts.fbar_columns].mean(axis=1) for f, facts in stocks], axis=1)


class FAtAgeQuantity(Quantity):
    description, units, never_summed = "F at age", "per year", ("stock", "age")

    def axes(self) -> list[pd.DataFrame]:
        ages = self._fishery.dimensions.ages
        rows = [(stock, str(age)) for stock in ages for age in ages[stock]]
        return [period_axis(self._fishery), pd.DataFrame(rows, columns=["stock", "age"])]

    def of_period(self, world: World, step: Step) -> Array:
        return np.hstack(_stock_f(world, step, step.catch.fishing_mortality))


class MeanFQuantity(Quantity):
    """The `fbar` of the results, divided among the periods by the stock F of each."""

    description, units = "mean F", "per year"

    def axes(self) -> list[pd.DataFrame]:
        return [period_axis(self._fishery), axis("stock", self._fishery.stocks)]

    def of_period(self, world: World, step: Step) -> Array:
        return mean_f(world, step, step.catch.fishing_mortality)

    def of_year(self, world: World, year: int, periods: Array) -> Array:
        return world.context.recorder.year_of(FBAR, year)[:, None] * normalise(periods, axis=1)


class IndexQuantity(Quantity):
    """The scenario's own surveys and catch rates, at each age that they cover."""

    description, units, never_summed = "index", "", ("stock", "index")

    def axes(self) -> list[pd.DataFrame]:
        rows = [
            (name, key, str(age))
            for name, stock in self._fishery.stocks.items()
            for key, index in stock.indices.items()
            for age in (
                np.array(stock.ages.range)[index.covered_ages()] if index.by_age else [BLANK]
            )
        ]
        return [pd.DataFrame(rows, columns=["stock", "index", "age"])]

    def of_year(self, world: World, year: int, periods: Array) -> Array:
        values, record = [], world.sampler.observations.stocks
        for name, stock in self._fishery.stocks.items():
            for key, index in stock.indices.items():
                latest = record[name].indices[key].values[:, -1]
                values.append(latest[:, index.covered_ages()] if index.by_age else latest[:, None])
        return np.hstack(values)


QUANTITIES: dict[str, type[Quantity]] = {
    "landings": LandingsQuantity,
    "discards": DiscardsQuantity,
    "index": IndexQuantity,
    "ssb": SsbQuantity,
    "fbar": MeanFQuantity,
    "f_at_age": FAtAgeQuantity,
}
"""Those that a calibration can fit."""
OBSERVABLE: dict[str, type[Quantity]] = QUANTITIES | {
    "biomass": BiomassQuantity,
    "recruits": RecruitsQuantity,
    "catch": CatchQuantity,
    "effort": EffortQuantity,
    "m2": M2Quantity,
    "eaten": EatenQuantity,
}
"""Those that a scenario's `observations` can hold."""
