"""The natural mortality that predators cause, M2, and the tonnes that they eat."""

from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, Mask, full, zeros
from operating_model.interface.recording import Variable
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.age_classes import AgeClasses
from operating_model.stocks.diets import Diet, Prey, size_preference
from operating_model.stocks.totals import StockTotals, whole_stock_f

M2 = Variable("m2", ("stock",), "1/year", "mean predation mortality")
M2_AT_AGE = Variable("m2_at_age", ("stock", "age"), "1/year", "predation mortality at age", "age")
EATEN = Variable("eaten", ("stock",), "t", "eaten by predators")
CONSUMPTION = Variable("consumption", ("stock",), "t", "prey that it ate, among the stocks")


class _Meal(NamedTuple):
    predator: int
    prey: int
    mortality: Array
    """(replicate, area, prey's age class), for the length of the period."""


class Predation:
    """Every diet in a fishery. M2 follows the fish that are there at the start of a period."""

    def __init__(self, context: Context, habitat: Mask) -> None:
        self._context, age_classes = context, context.age_classes
        self._diets = {s: stock.diet for s, stock in enumerate(context.stocks) if stock.diet}
        self._places = {name: place for place, name in enumerate(context.dimensions.stocks)}
        eaten = {self._places[name] for diet in self._diets.values() for name in diet.prey}
        self._totals = {
            prey: StockTotals(AgeClasses([age_classes.by_stock[prey]]), habitat[[prey]])
            for prey in sorted(eaten)
        }
        self.in_use = bool(eaten)
        self._escaped: dict[int, Array] = {}
        self._meals: list[_Meal] = []
        self.last_m2: dict[int, Array] = {}
        """(replicate, age) by prey: the whole stock's M2 in the latest year that has ended."""

    def _own(self, values: Array, stock: int) -> Array:
        return values[:, stock, ..., : self._context.age_classes.counts[stock]]

    def _local(self, parameter: Parameter, stock: int, year: int, period: int) -> Array:
        """(replicate, area, age class), from a parameter by age and area."""
        values = parameter.at(self._context.draws, year, period).swapaxes(1, 2)
        return self._context.age_classes.spread(stock, values)

    def _suitability(
        self, given: Prey, predator: int, prey: int, weight: Array, year: int, period: int
    ) -> Array:
        """(replicate, area, predator's age class, prey's), the third of length 1 if all agree."""
        context, draws = self._context, self._context.draws
        suitability = self._local(given.suitability, prey, year, period)[:, :, None]
        if given.by_predator_age is not None:
            rows = {
                age: context.age_classes.spread(prey, row.at(draws, year, period))
                for age, row in given.by_predator_age.items()
            }
            none = np.zeros((1, suitability.shape[-1]))
            table = [rows.get(age, none) for age, _ in context.age_classes.by_stock[predator]]
            suitability = suitability * np.stack(np.broadcast_arrays(*table), axis=1)[:, None]
        if (liking := given.size_preference) is not None:
            shape = (part.at(draws, year)[:, None, None] for part in (liking.ratio, liking.sigma))
            weights = self._own(weight, predator)[:, :, None], self._own(weight, prey)[:, None]
            suitability = suitability * size_preference(*weights, *shape)[:, None]
        return suitability

    def _hunt(
        self, predator: int, diet: Diet, numbers: Array, weight: Array, year: int, period: int
    ) -> list[_Meal]:
        def tonnes(stock: int) -> Array:
            return self._own(numbers, stock) * self._own(weight, stock)[:, None]

        suitable = {
            self._places[name]: self._suitability(
                given, predator, self._places[name], weight, year, period
            )
            for name, given in diet.prey.items()
        }

        def food() -> Array:
            each = (np.einsum("...bc,...c->...b", s, tonnes(prey)) for prey, s in suitable.items())
            return np.asarray(sum(each))

        hunters = tonnes(predator) * self._local(diet.appetite, predator, year, period)
        if all(suitability.shape[2] == 1 for suitability in suitable.values()):
            hunters = hunters.sum(axis=2, keepdims=True)
        yearly = diet.mortality(hunters, food, self._context.draws, year, period)
        rate = yearly / self._context.dimensions.periods
        return [
            _Meal(predator, prey, np.einsum("...b,...bc->...c", rate, suitability))
            for prey, suitability in suitable.items()
        ]

    def add_to(
        self, natural: Array, numbers: Array, weight: Array, year: int, period: int
    ) -> Array:
        """A period's (replicate, stock, area, age class) natural mortality, with its M2."""
        self._meals = [
            meal
            for predator, diet in self._diets.items()
            for meal in self._hunt(predator, diet, numbers, weight, year, period)
        ]
        natural = full(numbers.shape, natural)
        for meal in self._meals:
            self._own(natural, meal.prey)[...] += meal.mortality
        return natural

    def count_survivors(self, numbers: Array, survival: Array, awaiting_recruits: Mask) -> Array:
        """Take a period's survival from all else that is natural, and return it with predation."""
        without, survival = survival, full(numbers.shape, survival)
        for prey, totals in self._totals.items():
            m2 = np.asarray(sum(meal.mortality for meal in self._meals if meal.prey == prey))
            self._own(survival, prey)[...] *= np.exp(-m2)
            alive, left, spared = (
                self._own(x, prey)[:, None] for x in (numbers, survival, without)
            )
            escaping = totals.escaping(
                alive, alive * left, spared, m2[:, None], awaiting_recruits[[prey]]
            )
            self._escaped[prey] = self._escaped.get(prey, 1) * escaping[:, 0]
        return survival

    def count_eaten(self, year: int, mean_numbers: Array, weight: Array) -> None:
        """Record a period's tonnes. By Baranov's equation, the eaten are M2 x the mean numbers."""
        eaten, consumption = (zeros(mean_numbers.shape[:2]) for _ in range(2))
        for predator, prey, mortality in self._meals:
            killed = (mortality * self._own(mean_numbers, prey)).sum(axis=1)
            tonnes = (killed * self._own(weight, prey)).sum(axis=1)
            eaten[:, prey] += tonnes
            consumption[:, predator] += tonnes
        self._context.recorder.add(EATEN, year, eaten)
        self._context.recorder.add(CONSUMPTION, year, consumption)

    def end_year(self, year: int) -> None:
        """Sum up each prey's M2 at age over its periods and areas, as is done for F."""
        self.last_m2 = {prey: whole_stock_f(escaped) for prey, escaped in self._escaped.items()}
        self._escaped, recorder = {}, self._context.recorder
        stocks = self._context.fishery.facts.values()
        youngest = min(facts.ages.start for facts in stocks)
        for index, facts in enumerate(stocks):
            m2 = self.last_m2.get(index, np.zeros((1, len(facts.ages))))
            recorder.year_of(M2, year)[:, index] = m2[:, facts.fbar_columns].mean(axis=1)
            if recorder.wants(M2_AT_AGE):
                ages = slice(facts.ages.start - youngest, facts.ages.stop - youngest)
                recorder.year_of(M2_AT_AGE, year)[:, index, ages] = m2
