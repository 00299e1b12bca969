"""Each year's lengths, weights, maturity and natural mortality (Sparre 2008, A.2)."""

from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, expand
from operating_model.interface.settings.base import parameters_in
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.ogives import logistic
from operating_model.stocks.settings import Growth, LengthWeight, MaturityByLength
from operating_model.stocks.traits import Sizes, Traits


def von_bertalanffy(age: Array, linf: Array, k: Array, t0: Array) -> Array:
    """Length at an age in years, and zero before `t0` (Sparre 2008, A.2.1.1)."""
    return linf * (1 - np.exp(-k * np.maximum(age - t0, 0)))


def weight_at_length(length: Array, condition: Array, exponent: Array) -> Array:
    """Weight in kg from length in cm (Sparre 2008, A.2.2.1)."""
    cubed = length * length * length if (exponent == 3).all() else length**exponent
    return condition * cubed


class _Body(NamedTuple):
    """(replicate, time, cohort), for some times of the year."""

    length: Array
    weight: Array
    maturity: Array


class _StockGrowth:
    """One stock's growth, which remembers how long its fish were at the end of last year."""

    def __init__(self, context: Context, index: int) -> None:
        self._context, self._index = context, index
        self._stock = stock = context.stocks[index]
        self._draws, years = context.draws, context.dimensions.years
        self._cohorts = context.cohorts.by_stock[index]
        self._shortest: Array | None = None
        noise = []
        for key, part in (("growth", stock.growth), ("length_weight", stock.length_weight)):
            sd = 0 if part is None else part.sd.values(self._draws).by_year()
            source = f"stocks.{context.dimensions.stocks[index]}.{key}"
            noise.append(self._draws.normal_factor(source, years, sd))
        self._growth_noise = noise[0]
        self._condition_noise = (noise[0] + noise[1]) / 2  # Sparre 2008, A.2.2.1.b
        parts: list[object] = [
            stock.weight,
            stock.landings_weight,
            stock.discards_weight,
            stock.growth,
        ]
        parts += [stock.length_weight, stock.maturity, stock.natural_mortality]
        self.varies = bool((self._condition_noise != 1).any()) or any(
            parameter.values(self._draws).varies_by_year
            for _, parameter in parameters_in([*parts, stock.recruitment.periods])
        )

    def at_age(self, parameter: Parameter, year: int) -> Array:
        """(replicate, period, ..., cohort), from a parameter whose first dimension is age."""
        values = np.moveaxis(parameter.values(self._draws).by_period(year), 2, -1)
        return self._context.cohorts.spread(self._index, values)

    def _number(self, parameter: Parameter, year: int) -> Array:
        return parameter.values(self._draws).by_period(year)[:, :, None]

    def _new_year_age(self, year: int) -> Array:
        """(replicate, 1, cohort): years since birth on 1 January (Sparre 2008, A.2.1.2)."""
        periods = self._context.dimensions.periods
        arrivals = self._stock.recruitment.periods
        mean_birth = np.zeros(1)
        if arrivals is not None:
            mean_birth = (arrivals.values(self._draws).by_period(year) * np.arange(periods)).sum(1)
        births = [mean_birth if c.birth_period is None else c.birth_period for c in self._cohorts]
        delay = np.stack(np.broadcast_arrays(mean_birth, *births)[1:], axis=-1) / periods
        return (np.array([cohort.age for cohort in self._cohorts]) - delay)[:, None]

    def _grow(self, growth: Growth, year: int) -> tuple[Array, Array]:
        """Lengths on 1 January and in mid-period, never below last year's (A.12.1)."""
        dimensions = self._context.dimensions
        times = np.append(0, (np.arange(dimensions.periods) + 0.5) / dimensions.periods)
        noise = self._growth_noise[:, dimensions.years.index(year), None, None]
        age = self._new_year_age(year) + times[:, None]
        length = von_bertalanffy(
            expand(age, max(len(age), len(noise))),
            self._number(growth.linf, year),
            self._number(growth.k, year) * noise,
            self._number(growth.t0, year),
        )
        if self._shortest is not None:
            length = np.maximum(length, self._shortest[:, None])
        self._shortest = self._a_year_older(length[:, -1])
        return length[:, :1], length[:, 1:]

    def _a_year_older(self, length: Array) -> Array:
        """The least length of each cohort next year: that of the smallest fish that join it."""
        shortest = np.full_like(length, np.inf)
        for cohort, successor in enumerate(self._context.cohorts.successors[self._index][:-1]):
            np.minimum(shortest[:, successor], length[:, cohort], out=shortest[:, successor])
        return np.where(np.isinf(shortest), 0, shortest)

    def _condition(self, relation: LengthWeight, year: int) -> tuple[Array, Array]:
        noise = self._condition_noise[:, self._context.dimensions.years.index(year), None, None]
        return self._number(relation.a, year) * noise, self._number(relation.b, year)

    def _body(self, length: Array | None, year: int, periods: slice) -> _Body:
        stock = self._stock
        if stock.weight is not None:
            weight = self.at_age(stock.weight, year)[:, periods]
        if stock.length_weight is not None:
            condition, exponent = self._condition(stock.length_weight, year)
            if length is None:
                length = (weight / condition[:, periods]) ** (1 / exponent)
            else:
                weight = weight_at_length(length, condition[:, periods], exponent)
        if length is None:
            length = np.full((1, 1, len(self._cohorts)), np.nan)
        if isinstance(stock.maturity, MaturityByLength):
            l50, l75 = (
                self._number(size, year) for size in (stock.maturity.l50, stock.maturity.l75)
            )
            return _Body(length, weight, logistic(length, l50, l75))
        return _Body(length, weight, self.at_age(stock.maturity, year))

    def bodies(self, year: int) -> tuple[_Body, _Body]:
        """The fish on 1 January, and in the middle of each period."""
        growth = self._stock.growth
        first, middle = (None, None) if growth is None else self._grow(growth, year)
        return self._body(first, year, slice(1)), self._body(middle, year, slice(None))


class Biology:
    """Works out each year's traits, or reuses the first year's if nothing changes."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._stocks = [_StockGrowth(context, index) for index in range(len(context.stocks))]
        self._traits: Traits | None = None

    def traits(self, year: int) -> Traits:
        if self._traits is None or any(stock.varies for stock in self._stocks):
            self._traits = self._work_out(year)
        return self._traits

    def _work_out(self, year: int) -> Traits:
        cohorts, periods = self._context.cohorts, self._context.dimensions.periods
        new_year, middle = zip(*(stock.bodies(year) for stock in self._stocks), strict=True)
        sizes, landed, discarded, mortality = [], [], [], []
        parts = zip(self._context.stocks, self._stocks, middle, cohorts.by_stock, strict=True)
        for stock, growth, body, members in parts:
            ages = np.array([[[float(cohort.age) for cohort in members]]])
            sizes.append(Sizes(ages, body.length, body.weight))
            stated = stock.landings_weight
            landed.append(body.weight if stated is None else growth.at_age(stated, year))
            stated = stock.discards_weight
            discarded.append(landed[-1] if stated is None else growth.at_age(stated, year))
            mortality.append(growth.at_age(stock.natural_mortality, year) / periods)
        weights = [body.weight for body in middle]
        weight = cohorts.join(weights, axis=2)

        def unless_the_same(parts: list[Array]) -> Array:
            same = all(part is own for part, own in zip(parts, weights, strict=True))
            return weight if same else cohorts.join(parts, axis=2)

        natural_mortality = cohorts.join(mortality, axis=2)
        return Traits(
            sizes=sizes,
            length=cohorts.join([body.length for body in middle], axis=2),
            weight=weight,
            landings_weight=unless_the_same(landed),
            discards_weight=unless_the_same(discarded),
            maturity=cohorts.join([body.maturity for body in middle], axis=2),
            natural_mortality=natural_mortality,
            natural_survival=np.exp(-natural_mortality),
            new_year_weight=cohorts.join([body.weight[:, 0] for body in new_year]),
            new_year_maturity=cohorts.join([body.maturity[:, 0] for body in new_year]),
        )
