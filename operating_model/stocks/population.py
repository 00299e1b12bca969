"""The numbers of fish, from one New Year to the next (Sparre 2008, A.6)."""

from collections.abc import Callable

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, Mask, full, zeros
from operating_model.interface.recording import Variable
from operating_model.step import Step
from operating_model.stocks.density import DensityDependence
from operating_model.stocks.growth import BiologyModel, years_in_plus_group
from operating_model.stocks.migration import Migration
from operating_model.stocks.predation import Predation
from operating_model.stocks.recruitment import Recruitment
from operating_model.stocks.start import EquilibriumStart, stated_start
from operating_model.stocks.state import BiologyAtAge, StockState, StockYear, in_period
from operating_model.stocks.totals import StockTotals, stock_year, whole_stock_f

SSB = Variable("ssb", ("stock",), "t", "spawning stock biomass")
SSB_REPRODUCTIVE = Variable("ssb_reproductive", ("stock",), "t", "SSB that drives recruitment")
BIOMASS = Variable("biomass", ("stock",), "t", "stock biomass on 1 January")
RECRUITS = Variable("recruits", ("stock",), "thousands", "recruits")
FBAR = Variable("fbar", ("stock",), "1/year", "mean fishing mortality")
NUMBERS = Variable("numbers", ("stock", "age"), "thousands", "numbers on 1 January", "age")
FISHING_MORTALITY = Variable(
    "fishing_mortality", ("stock", "age"), "1/year", "fishing mortality at age", "age"
)
BIOMASS_BY_AREA = Variable(
    "biomass_by_area", ("stock", "area"), "t", "stock biomass on 1 January", "area"
)
BIOMASS_BY_PERIOD = Variable(
    "biomass_by_period", ("period", "stock", "area"), "t", "mean stock biomass", "period"
)


class Population:
    """Every stock's numbers, as (replicate, stock, area, age class) in thousands."""

    def __init__(self, context: Context, first_fishing: Callable[[], Array] | None) -> None:
        """`first_fishing` gives the first year's F, as (replicate, period, stock, area, age class).

        It shapes the ages of stocks that start depleted. Without it they have the unfished ones.
        """
        self._context = context
        self._age_classes = age_classes = context.age_classes
        self._biology = BiologyModel(context)
        self._migration = Migration(context)
        self._recruitment = [Recruitment(context, s) for s in range(len(context.stocks))]
        shape = (context.replicates, len(context.stocks), len(context.dimensions.areas))
        self.numbers: Array = zeros((*shape, age_classes.size))
        self._last_biomass: Array = zeros(shape)
        self._recruits = zeros(shape)
        self._escaped = full((*shape[:2], age_classes.age_counts.max()), 1)
        self._last_fishing_mortality = np.zeros_like(self._escaped)
        self._plus_years: dict[int, Array] = {}
        self._start(first_fishing)
        self.habitat: Mask = self._migration.habitat()
        self._totals = StockTotals(age_classes, self.habitat)
        self._predation = Predation(context, self.habitat)
        self._density = DensityDependence(context)

    def _start(self, first_fishing: Callable[[], Array] | None) -> None:
        """Place the first year's fish. Those of the first age wait to arrive as recruits."""
        context, year = self._context, self._context.dimensions.years.start
        depletions = [stock.initial_depletion for stock in context.stocks]
        depleted = [d is not None and (d.at(context.draws, year) < 1).any() for d in depletions]
        fishing = first_fishing() if first_fishing and any(depleted) else None
        self.catchability_scales: dict[int, Array] = {}
        """(replicate,) for each stock with `hold_depletion`."""
        for index, recruitment in enumerate(self._recruitment):
            stock, count = context.stocks[index], self._age_classes.counts[index]
            if stock.initial_numbers is not None:
                start = stated_start(context, index, recruitment)
            else:
                own = None if fishing is None else fishing[:, :, index, :, :count]
                start = EquilibriumStart(context, index, recruitment).solve(own)
            self.numbers[:, index, :, :count] = start.numbers
            self._recruits[:, index] = recruitment.unless_stated(year, start.recruits)
            if stock.hold_depletion and first_fishing:
                self.catchability_scales[index] = start.holding * (fishing is not None)
            if stock.plus_group_grows:
                self._plus_years[index] = start.plus_years

    def begin_year(self, year: int) -> BiologyAtAge:
        self._at_age = self._stated = self._biology.biology(year, self._plus_years)
        if self._density.in_use:
            if not self._density.sizes:
                self._measure_first_density(year)
            self._at_age = self._density.apply(self._stated, year)
        self._escaped.fill(1)
        return self._at_age

    def _measure_first_density(self, year: int) -> None:
        """With no year before it, the first takes its own fish, with their stated biology."""
        numbers = self.numbers.copy()
        for index, recruitment in enumerate(self._recruitment):
            numbers[:, index, :, 0] += (
                self._recruits[:, index] * recruitment.arriving(year, 0)[:, None]
            )
        stocks = self._stock_years(year, numbers, self._last_fishing_mortality)
        self._density.measure(stocks, self._biomass(numbers).sum(axis=2))

    def _biomass(self, numbers: Array) -> Array:
        """(replicate, stock, area): the tonnes of some fish on 1 January."""
        return np.einsum("...sac,...sc->...sa", numbers, self._at_age.new_year_weight)

    def recruit(self, step: Step) -> None:
        """Let the period's recruits in, and describe the fish that fleets will meet."""
        year, period, biology = step.year, step.period, self._at_age
        for index, recruitment in enumerate(self._recruitment):
            births = recruitment.birth_periods
            if period == births[0] and year > self._context.dimensions.years.start:
                if self._context.stocks[index].lag == 0:
                    recruitment.settle_ssb(year, self._ssb_before_recruits(index, year))
                self._recruits[:, index] = recruitment.recruits(year)
            if period in births:
                arrivals = self._recruits[:, index] * recruitment.arriving(year, period)[:, None]
                self.numbers[:, index, :, recruitment.first_age_class(period)] += arrivals
        if period == 0:
            self._new_year = self.numbers
        natural, weight = (
            in_period(x, period) for x in (biology.natural_mortality, biology.weight)
        )
        if self._predation.in_use:
            natural = self._predation.add_to(natural, self.numbers, weight, year, period)
        step.fish = StockState(
            numbers=self.numbers,
            natural_mortality=natural,
            habitat=self.habitat,
            length=in_period(biology.length, period),
            weight=weight,
            landings_weight=in_period(biology.landings_weight, period),
            discards_weight=in_period(biology.discards_weight, period),
            maturity=in_period(biology.maturity, period),
            sizes=biology.sizes,
            last_biomass=self._last_biomass,
        )

    def _ssb_before_recruits(self, index: int, year: int) -> Array:
        """The SSB that a stock without a lag recruits from. This year's F is not yet known."""
        first_period = self._recruitment[index].birth_periods[0] == 0
        numbers = self.numbers if first_period else self._new_year
        return self._stock_year(index, year, numbers, self._last_fishing_mortality).ssb

    def die(self, step: Step) -> None:
        """Keep the survivors of the period, and count its spawners and its fishing mortality."""
        fish, catch = step.fish, step.catch
        survival = in_period(self._at_age.natural_survival, step.period)
        awaiting = np.array([step.period < stock.birth_periods[0] for stock in self._recruitment])
        if self._predation.in_use:
            survival = self._predation.count_survivors(fish.numbers, survival, awaiting)
            self._predation.count_eaten(step.year, catch.mean_numbers, fish.weight)
        self._escaped *= self._totals.escaping(
            fish.numbers, catch.survivors, survival, catch.fishing_mortality, awaiting
        )
        self._last_biomass = self._totals.by_area(catch.mean_numbers, fish.weight)
        spawners = self._totals.by_area(catch.mean_numbers, fish.weight, fish.maturity)
        for index, recruitment in enumerate(self._recruitment):
            recruitment.count_spawners(step.year, step.period, spawners[:, index])
        self.numbers = catch.survivors
        recorder = self._context.recorder
        if recorder.wants(BIOMASS_BY_PERIOD):
            recorder.year_of(BIOMASS_BY_PERIOD, step.year)[:, step.period] = self._last_biomass

    def migrate(self, step: Step) -> None:
        self.numbers = self._migration.move(self.numbers, step.year, step.period)

    def end_year(self, year: int) -> list[StockYear]:
        """Sum up the year, and make every fish a year older."""
        self._last_fishing_mortality = mortality = whole_stock_f(self._escaped)
        if self._predation.in_use:
            self._predation.end_year(year)
        years, biomass = (
            self._stock_years(year, self._new_year, mortality),
            self._biomass(self._new_year),
        )
        self._record(year, years, biomass)
        if self._density.in_use:
            self._density.measure(years, biomass.sum(axis=2))
        older = np.zeros_like(self.numbers)
        for index, successors in enumerate(self._age_classes.successors):
            for age_class, successor in enumerate(successors):
                older[:, index, :, successor] += self.numbers[:, index, :, age_class]
        for index, so_far in self._plus_years.items():
            last = self._age_classes.counts[index] - 1
            staying, whole = (n[:, index, :, last].sum(axis=1) for n in (self.numbers, older))
            self._plus_years[index] = years_in_plus_group(so_far, staying, whole - staying)
        self.numbers = older
        return years

    def _stock_year(self, index: int, year: int, numbers: Array, mortality: Array) -> StockYear:
        recruits = np.einsum("ra->r", self._recruits[:, index])
        state = numbers[:, index], mortality[:, index], recruits
        m2 = self._predation.last_m2.get(index)
        return stock_year(self._context, self._at_age, index, year, *state, m2, self._stated)

    def _stock_years(self, year: int, numbers: Array, mortality: Array) -> list[StockYear]:
        return [self._stock_year(s, year, numbers, mortality) for s in range(numbers.shape[1])]

    def _record(self, year: int, stocks: list[StockYear], biomass: Array) -> None:
        recorder, fishery = self._context.recorder, self._context.fishery
        youngest = min(stock.ages.first for stock in self._context.stocks)
        recorder.record(BIOMASS, year, np.einsum("rsa->rs", biomass))
        recorder.record(RECRUITS, year, np.einsum("rsa->rs", self._recruits))
        if recorder.wants(BIOMASS_BY_AREA):
            recorder.record(BIOMASS_BY_AREA, year, biomass)
        for index, (facts, stock) in enumerate(zip(fishery.facts.values(), stocks, strict=True)):
            fbar = np.einsum("ra->r", stock.fishing_mortality[:, facts.fbar_columns])
            reproductive = self._recruitment[index].settle_ssb(year, stock.ssb)
            recorder.year_of(SSB, year)[:, index] = stock.ssb
            recorder.year_of(SSB_REPRODUCTIVE, year)[:, index] = reproductive
            recorder.year_of(FBAR, year)[:, index] = fbar / len(facts.fbar_ages)
            if recorder.wants(NUMBERS):
                ages = slice(facts.ages.start - youngest, facts.ages.stop - youngest)
                recorder.year_of(NUMBERS, year)[:, index, ages] = stock.numbers
                recorder.year_of(FISHING_MORTALITY, year)[:, index, ages] = stock.fishing_mortality
