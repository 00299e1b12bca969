"""Takes the surveys and works out the commercial catch rates."""

import numpy as np
from scipy.special import exprel

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.sampling.index_settings import CatchRate, IndexSeries, Survey
from operating_model.sampling.lengths import LengthSampler, SurveyGear
from operating_model.sampling.returns import Returns, mean_weight


def mean_survival(mortality: Array, start: float, end: float) -> Array:
    """The mean share of a period's first fish that is alive between two fractions of the period."""
    return np.exp(-mortality * start) * exprel(-mortality * (end - start))


class IndexSampler:
    """Samples one index through the year. A subclass says which abundance it measures."""

    def __init__(self, context: Context, stock: int, name: str, index: IndexSeries) -> None:
        self._context, self._stock, self._index = context, stock, index
        self._years = index.years_taken(context.dimensions.years)
        source = f"stocks.{context.dimensions.stocks[stock]}.indices.{name}"
        self._noise = index.factors(context.draws, source)
        self._covered = index.covered_ages()
        self._seen = np.zeros((context.replicates, len(self._covered)))
        self.length_sampler: LengthSampler | None = None

    def observe(self, returns: Returns, effort_error: Array) -> None:
        """Take in a period. `effort_error` is (replicate, fleet): reported days for each true."""
        if returns.step.year in self._years:
            self._observe(returns, effort_error)

    def _observe(self, returns: Returns, effort_error: Array) -> None:
        raise NotImplementedError

    def _abundance(self) -> Array:
        """(replicate, age): the year's numbers or tonnes, before catchability and noise."""
        raise NotImplementedError

    def end_year(self, year: int) -> Array:
        """The year's index, as (replicate, age) or (replicate,). NaN where it has no value."""
        index, draws = self._index, self._context.draws
        if year not in self._years:
            return np.full((1, 1) if index.by_age else 1, np.nan)
        catchability, exponent = index.catchability.at(draws, year), index.exponent.at(draws, year)
        noise = self._noise[:, self._context.dimensions.years.index(year)]
        abundance = self._abundance()
        if index.by_age:
            return np.where(self._covered, catchability * abundance**exponent * noise, np.nan)
        # The power acts on the tonnes that the index selects, so catchability stays a factor.
        catchability = catchability * self._covered
        scale = catchability.max(axis=1)
        selected = divide((catchability * abundance).sum(axis=1), scale)
        return scale * selected ** exponent[:, 0] * noise[:, 0]


class SurveySampler(IndexSampler):
    """The mean numbers or tonnes in the survey's areas, from its start to its end."""

    def __init__(self, context: Context, stock: int, name: str, survey: Survey) -> None:
        super().__init__(context, stock, name, survey)
        self._areas = np.flatnonzero(context.dimensions.mask("area", survey.areas))
        if survey.lengths is not None:
            source = f"indices.{name}.lengths"
            self.length_sampler = LengthSampler(context, stock, survey.lengths, source, self._years)
        self._gear = None
        if survey.selectivity is not None or survey.lengths is not None:
            self._gear = SurveyGear(context, stock, survey.selectivity, self.length_sampler)
        periods = context.dimensions.periods
        start, end = (round(time * periods, 9) for time in survey.timing)
        self._parts: dict[int, tuple[float, float, float]] = {}
        """By period: the fractions of it between which the survey runs, and their weight."""
        for period in range(min(int(start), periods - 1), periods):
            first, last = max(start - period, 0), min(end - period, 1)
            if last > first or not self._parts:
                self._parts[period] = (
                    first,
                    last,
                    (last - first) / (end - start) if end > start else 1,
                )

    def _observe(self, returns: Returns, effort_error: Array) -> None:
        step, stock = returns.step, self._stock
        if step.period not in self._parts:
            return
        start, end, weight = self._parts[step.period]
        fish, areas = step.fish, self._areas
        numbers = fish.numbers[:, stock, areas]
        if end > 0:
            fishing = step.catch.fishing_mortality[:, stock, areas]
            numbers = numbers * mean_survival(
                fishing + fish.natural_mortality[:, stock, areas], start, end
            )
        seen, kg = np.einsum("rac->rc", numbers) * weight, fish.weight[:, stock]
        if self._gear is not None:
            catchability = self._index.catchability.at(self._context.draws, step.year)
            seen, kg = self._gear.catch(step, seen, catchability * self._covered)
        if self._index.measures != "numbers":
            seen = seen * kg
        if self._index.measures == "ssb":
            seen = seen * fish.maturity[:, stock, : seen.shape[1]]
        self._seen += self._context.age_classes.total(stock, seen)

    def _abundance(self) -> Array:
        seen, self._seen = self._seen, np.zeros_like(self._seen)
        return seen


class CatchRateSampler(IndexSampler):
    """The tonnes that are reported for some cells and periods, over the days reported there.

    They are given the ages of the fish that were truly landed there.
    """

    def __init__(self, context: Context, stock: int, name: str, rate: CatchRate) -> None:
        super().__init__(context, stock, name, rate)
        pairs = context.pairs
        catching = np.zeros(context.dimensions.cells[:2], dtype=bool)
        catching[pairs.fleet[pairs.stock == stock], pairs.rigging[pairs.stock == stock]] = True
        self._cells = rate.cell_mask(context.fishery.fleet_register) & catching[:, :, None]
        own = self._cells[pairs.fleet, pairs.rigging] & (pairs.stock == stock)[:, None]
        self._pairs = own[None].astype(float)
        self._periods = rate.covered_periods()
        self._reported, self._landed, self._days = np.zeros((3, context.replicates))

    def _observe(self, returns: Returns, effort_error: Array) -> None:
        step, routes, stock = returns.step, returns.declarations.routes, self._stock
        counted = self._cells[routes.fleet, routes.rigging, routes.area] & (routes.stock == stock)
        counted &= self._periods[routes.periods(step.period)]
        if counted.any():
            self._reported += returns.by_route[:, counted].sum(axis=1)
        if not self._periods[step.period]:
            return
        catch = step.catch
        inside = np.einsum("rfga,fga->rf", catch.pattern, self._cells.astype(float))
        self._days += (catch.days * inside * effort_error).sum(axis=1)
        numbers = catch.numbers_landed(self._pairs)[:, stock]
        weight = mean_weight(step, lambda part: part.numbers_landed(self._pairs), landed=True)
        tonnes = numbers * weight[:, stock]
        self._landed += tonnes.sum(axis=1)
        self._seen += self._context.age_classes.total(
            stock, numbers if self._index.by_age else tonnes
        )

    def _abundance(self) -> Array:
        raised = divide(self._reported, self._landed, np.where(self._reported > 0, np.nan, 0))
        rate = self._seen * divide(raised, self._days, otherwise=np.nan)[:, None]
        for total in (self._seen, self._reported, self._landed, self._days):
            total.fill(0)
        return rate


def index_sampler(
    context: Context, stock: int, name: str, index: Survey | CatchRate
) -> IndexSampler:
    if isinstance(index, Survey):
        return SurveySampler(context, stock, name, index)
    return CatchRateSampler(context, stock, name, index)
