"""Each year's lengths, weights, maturity and natural mortality (Sparre 2008, A.2)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide, expand
from operating_model.interface.numerics.logistic import logistic
from operating_model.interface.settings.base import parameters_in
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.lengths import AgeLengthKey, weight_factor
from operating_model.stocks.settings import Growth, LengthWeight, MaturityByLength
from operating_model.stocks.state import BiologyAtAge, Sizes


def von_bertalanffy(age: Array, linf: Array, k: Array, t0: Array) -> Array:
    """Length at an age in years, and zero before `t0` (Sparre 2008, A.2.1.1)."""
    return linf * (1 - np.exp(-k * np.maximum(age - t0, 0)))


def weight_at_length(length: Array, condition: Array, exponent: Array) -> Array:
    """Weight in kg from length in cm (Sparre 2008, A.2.2.1)."""
    cubed = length * length * length if (exponent == 3).all() else length**exponent
    return condition * cubed


def years_in_plus_group(years: Array, staying: Array, joining: Array) -> Array:
    """How far the plus group's mean age is above its first age, a year after it was `years`."""
    return divide(staying * (years + 1), staying + joining)


class PlusGroupLengths(NamedTuple):
    """The lengths of the fish in a plus group."""

    mean: Array
    variance: Array
    """Over the square of the mean."""
    third_moment: Array
    """About the mean, and over its cube."""

    @classmethod
    def of(cls, first: Array, linf: Array, k: Array, years: Array) -> "PlusGroupLengths":
        """From the length at its `first` age, if its ages fall off geometrically with a mean of
        `years` above that age. They do so under a steady mortality."""
        to_grow = np.maximum(linf - first, 0)
        one, two, three = (1 / (1 - years * np.expm1(-power * k)) for power in (1, 2, 3))
        mean = first + to_grow * (1 - one)
        scale = divide(to_grow, mean)
        third = 3 * one * two - 2 * one**3 - three
        return cls(mean, scale**2 * (two - one**2), scale**3 * third)

    def weight_factor(self, exponent: Array) -> Array:
        """The mean weight over the weight at the mean length. It is exact for an exponent of 3."""
        spread = self.variance + (exponent - 2) / 3 * self.third_moment
        return 1 + exponent * (exponent - 1) / 2 * spread


class _AtTimes(NamedTuple):
    """Length, weight and maturity as (replicate, time, age class), at some times of the year."""

    length: Array
    weight: Array
    maturity: Array
    key: AgeLengthKey | None


class _StockGrowth:
    """One stock's growth. It keeps last year's lengths, so that no fish shrinks."""

    def __init__(self, context: Context, index: int, noisy: bool) -> None:
        self._context, self._index = context, index
        self._stock = stock = context.stocks[index]
        self._draws, years = context.draws, context.dimensions.years
        self._age_classes = context.age_classes.by_stock[index]
        self._shortest: Array | None = None
        noise = []
        for key, part in (("growth", stock.growth), ("length_weight", stock.length_weight)):
            sd = 0 if part is None or not noisy else part.sd.values(self._draws).by_year()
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
        parts += [stock.length_weight, stock.length_spread, stock.maturity, stock.natural_mortality]
        self.varies = stock.plus_group_grows or bool((self._condition_noise != 1).any())
        self.varies |= any(
            parameter.values(self._draws).varies_by_year
            for _, parameter in parameters_in([*parts, stock.recruitment.periods])
        )

    def at_age(self, parameter: Parameter, year: int) -> Array:
        """(replicate, period, ..., age class), from a parameter whose first dimension is age."""
        values = np.moveaxis(parameter.values(self._draws).by_period(year), 2, -1)
        return self._context.age_classes.spread(self._index, values)

    def _number(self, parameter: Parameter, year: int) -> Array:
        return parameter.values(self._draws).by_period(year)[:, :, None]

    def _new_year_age(self, year: int) -> Array:
        """(replicate, 1, age class): years since birth on 1 January (Sparre 2008, A.2.1.2)."""
        periods = self._context.dimensions.periods
        arrivals = self._stock.recruitment.periods
        mean_birth = np.zeros(1)
        if arrivals is not None:
            mean_birth = (arrivals.values(self._draws).by_period(year) * np.arange(periods)).sum(1)
        births = [
            mean_birth if c.birth_period is None else c.birth_period for c in self._age_classes
        ]
        delay = np.stack(np.broadcast_arrays(mean_birth, *births)[1:], axis=-1) / periods
        return (np.array([age_class.age for age_class in self._age_classes]) - delay)[:, None]

    def _grow(self, growth: Growth, year: int) -> Array:
        """Lengths on 1 January and then in mid-period, never below last year's (A.12.1)."""
        dimensions = self._context.dimensions
        times = np.append(0, (np.arange(dimensions.periods) + 0.5) / dimensions.periods)
        k, age = self._growth_rate(growth, year), self._new_year_age(year) + times[:, None]
        length = von_bertalanffy(
            expand(age, max(len(age), len(k))),
            self._number(growth.linf, year),
            k,
            self._number(growth.t0, year),
        )
        if self._shortest is not None:
            length = np.maximum(length, self._shortest[:, None])
        self._shortest = self._a_year_older(length[:, -1])
        return length

    def _growth_rate(self, growth: Growth, year: int) -> Array:
        noise = self._growth_noise[:, self._context.dimensions.years.index(year), None, None]
        return self._number(growth.k, year) * noise

    def _with_older_plus_group(
        self, growth: Growth, year: int, length: Array, years: Array
    ) -> tuple[Array, Array]:
        """The lengths with the plus group at its mean, and the factors on the weights at those."""
        linf, k = self._number(growth.linf, year), self._growth_rate(growth, year)
        plus = PlusGroupLengths.of(length[..., -1:], linf, k, years[:, None, None])
        relation, is_plus = (
            self._stock.length_weight,
            np.arange(length.shape[2]) == length.shape[2] - 1,
        )
        exponent = np.ones(1) if relation is None else self._number(relation.b, year)
        return np.where(is_plus, plus.mean, length), np.where(
            is_plus, plus.weight_factor(exponent), 1
        )

    def _a_year_older(self, length: Array) -> Array:
        """The least length of each age class next year: that of the smallest fish that join it."""
        shortest = np.full_like(length, np.inf)
        for age_class, successor in enumerate(
            self._context.age_classes.successors[self._index][:-1]
        ):
            np.minimum(shortest[:, successor], length[:, age_class], out=shortest[:, successor])
        return np.where(np.isinf(shortest), 0, shortest)

    def _condition(self, relation: LengthWeight, year: int) -> tuple[Array, Array]:
        noise = self._condition_noise[:, self._context.dimensions.years.index(year), None, None]
        return self._number(relation.a, year) * noise, self._number(relation.b, year)

    def _body(self, length: Array | None, year: int, periods: slice) -> _AtTimes:
        stock, exponent, key = self._stock, np.full(1, 3.0), None
        cv = None if stock.length_spread is None else self.at_age(stock.length_spread.cv, year)
        if stock.weight is not None:
            weight = self.at_age(stock.weight, year)[:, periods]
        if stock.length_weight is not None:
            condition, exponent = self._condition(stock.length_weight, year)
            if cv is not None:
                condition = condition * weight_factor(cv, exponent)
            if length is None:
                length = (weight / condition[:, periods]) ** (1 / exponent)
            else:
                weight = weight_at_length(length, condition[:, periods], exponent)
        if length is None:
            length = np.full((1, 1, len(self._age_classes)), np.nan)
        if cv is not None:
            key = AgeLengthKey(stock.length_edges, length, cv, exponent)
            key = key if self.varies else key.shared_through(self._draws)
        return _AtTimes(length, weight, self._maturity(length, key, year), key)

    def _maturity(self, length: Array, key: AgeLengthKey | None, year: int) -> Array:
        """With a spread of lengths, it is the share of an age's weight, so that SSB is exact."""
        maturity = self._stock.maturity
        if not isinstance(maturity, MaturityByLength):
            return self.at_age(maturity, year)
        l50, l75 = self._number(maturity.l50, year), self._number(maturity.l75, year)
        if key is None:
            return logistic(length, l50, l75)
        return key.share_of_weight(logistic(key.lengths, l50, l75))

    def bodies(self, year: int, plus_years: Array | None) -> tuple[_AtTimes, _AtTimes]:
        """The fish on 1 January, and in the middle of each period."""
        growth = self._stock.growth
        if growth is None:
            return self._body(None, year, slice(1)), self._body(None, year, slice(None))
        length, factor = self._grow(growth, year), None
        if plus_years is not None:
            length, factor = self._with_older_plus_group(growth, year, length, plus_years)
        first = self._body(length[:, :1], year, slice(1))
        middle = self._body(length[:, 1:], year, slice(None))
        if factor is None or self._stock.weight is not None:
            return first, middle
        return (
            first._replace(weight=first.weight * factor[:, :1]),
            middle._replace(weight=middle.weight * factor[:, 1:]),
        )


class BiologyModel:
    """Works out each year's biology at age, or reuses the first year's if nothing changes."""

    def __init__(self, context: Context, *, noisy: bool = True) -> None:
        """Unless it is `noisy`, growth and condition are those of an average year."""
        self._context = context
        self._stocks = [_StockGrowth(context, s, noisy) for s in range(len(context.stocks))]
        self._at_age: BiologyAtAge | None = None

    def biology(self, year: int, plus_years: Mapping[int, Array]) -> BiologyAtAge:
        """`plus_years` has the (replicate,) `years_in_plus_group` of each growing plus group."""
        if self._at_age is None or any(stock.varies for stock in self._stocks):
            self._at_age = self._work_out(year, plus_years)
        return self._at_age

    def _work_out(self, year: int, plus_years: Mapping[int, Array]) -> BiologyAtAge:
        age_classes, periods = self._context.age_classes, self._context.dimensions.periods
        bodies = [stock.bodies(year, plus_years.get(s)) for s, stock in enumerate(self._stocks)]
        new_year, middle = zip(*bodies, strict=True)
        sizes, landed, discarded, mortality = [], [], [], []
        parts = zip(self._context.stocks, self._stocks, middle, age_classes.by_stock, strict=True)
        for stock, growth, body, members in parts:
            ages = np.array([[[float(age_class.age) for age_class in members]]])
            sizes.append(Sizes(ages, body.length, body.weight, body.key))
            stated = stock.landings_weight
            landed.append(body.weight if stated is None else growth.at_age(stated, year))
            stated = stock.discards_weight
            discarded.append(landed[-1] if stated is None else growth.at_age(stated, year))
            mortality.append(growth.at_age(stock.natural_mortality, year) / periods)
        weights = [body.weight for body in middle]
        weight = age_classes.join(weights, axis=2)

        def unless_the_same(parts: list[Array]) -> Array:
            same = all(part is own for part, own in zip(parts, weights, strict=True))
            return weight if same else age_classes.join(parts, axis=2)

        natural_mortality = age_classes.join(mortality, axis=2)
        return BiologyAtAge(
            sizes=sizes,
            length=age_classes.join([body.length for body in middle], axis=2),
            weight=weight,
            landings_weight=unless_the_same(landed),
            discards_weight=unless_the_same(discarded),
            maturity=age_classes.join([body.maturity for body in middle], axis=2),
            natural_mortality=natural_mortality,
            natural_survival=np.exp(-natural_mortality),
            new_year_weight=age_classes.join([body.weight[:, 0] for body in new_year]),
            new_year_maturity=age_classes.join([body.maturity[:, 0] for body in new_year]),
        )
