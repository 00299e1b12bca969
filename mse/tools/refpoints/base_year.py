"""The year whose biology and selectivity are held constant, and its long run at each F."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from management_model.catch import HIGHEST_F
from mse.errors import UserError
from mse.files.documents import Document
from mse.scenario.scenario import Scenario
from mse.simulation import batch_size, simulate
from mse.tools.refpoints.equilibrium import EquilibriumCurves, PerRecruit, crossing, peak
from operating_model.fishery import Stock
from operating_model.fishing.catch import PeriodCatch
from operating_model.fishing.fishing import LANDINGS
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import StockData
from operating_model.interface.settings.base import parameters_in
from operating_model.interface.settings.parameters import Parameter
from operating_model.step import Step
from operating_model.stocks.population import FBAR, SSB, SSB_REPRODUCTIVE
from operating_model.stocks.settings import StockBiology
from operating_model.world import Observer, World

_STEPS = 12
_F_TOLERANCE = 1e-3


class _LatestYear(Observer):
    """Keeps the world, and the catch in each period of its latest year."""

    world: World
    catches: list[PeriodCatch]

    def after_period(self, world: World, step: Step) -> None:
        self.world, self.catches = world, [*(self.catches if step.period else ()), step.catch]


@dataclass(frozen=True)
class BaseYear:
    """A stock and the fishing on it in one year of a deterministic run with no regulation."""

    scenario: Scenario
    stock: str
    year: int
    data: StockData
    """The record, which ends with that year."""
    fbar: float
    reproductive_share: float
    """The SSB that drives recruitment, over the ordinary SSB."""
    fishing: Array
    """(area, age, period): fishing mortality, for the length of a period."""
    discarded: Array
    """(area, age, period): the share of the catch that is discarded."""

    @classmethod
    def take(cls, scenario: Scenario, stock: str, year: int) -> "BaseYear":
        index, latest = scenario.dimensions.stocks.index(stock), _LatestYear()
        simulate(scenario, None, Draws.central(), last_year=year, observer=latest)
        world, recorder = latest.world, latest.world.context.recorder
        fbar, ssb, reproductive = (
            float(recorder.year_of(variable, year)[0, index])
            for variable in (FBAR, SSB, SSB_REPRODUCTIVE)
        )
        if not fbar > 0:
            raise UserError(
                f"Nothing fishes the ages of the mean F of {stock} in {year}, so its selectivity "
                "is not known. Choose another year, or give a fleet some effort."
            )
        fishing, discarded = np.stack([_at_age(world, h, index) for h in latest.catches], axis=-1)
        data = world.sampler.observations.stocks[stock]
        share = reproductive / ssb if ssb > 0 else 1.0
        return cls(scenario, stock, year, data, fbar, share, fishing, discarded)

    @property
    def settings(self) -> Stock:
        return self.scenario.settings.stocks[self.stock]

    def per_recruit(self) -> PerRecruit:
        """The stock as if it had one area and one period, with the same F at age in the year."""
        data, truth = self.data, self.data.truth
        landed = divide(data.landings_numbers, data.catch_numbers, otherwise=np.nan)
        landed = (landed if truth.landed_share is None else truth.landed_share)[0, -1]
        retained = divide(
            (self.fishing * (1 - self.discarded)).sum((0, 2)), self.fishing.sum((0, 2))
        )
        natural = data.natural_mortality[0, -1].copy()
        natural[0] *= self._share_of_first_year()
        if natural[-1] == 0:
            raise UserError(
                f"The plus group of {self.stock} has no natural mortality, so without fishing it "
                "would grow for ever. Give it some."
            )
        return PerRecruit(
            pattern=truth.fishing_mortality[0, -1] / self.fbar,
            natural_mortality=natural,
            landed_weight=np.where(np.isnan(landed), retained, landed)
            * data.landings_weight[0, -1],
            mature_weight=data.stock_weight[0, -1] * data.maturity[0, -1],
            f_before_spawning=data.f_before_spawning[0, -1],
            m_before_spawning=data.m_before_spawning[0, -1],
        )

    def _share_of_first_year(self) -> float:
        """How much of their first year recruits spend in the stock, on average."""
        arrivals = self.settings.recruitment.periods
        if arrivals is None:
            return 1.0
        shares = arrivals.values(Draws.central()).by_period(self.year)[0]
        return float(shares @ (1 - np.arange(len(shares)) / len(shares)))

    def equilibrium(self) -> EquilibriumCurves:
        model, draws, year = self.settings.recruitment, Draws.central(), self.year

        def recruits_from(ssb: Array) -> Array:
            spawners, inflow = ssb * self.reproductive_share, model.inflow
            recruits = model.recruits(spawners, draws, year)
            if inflow is not None:
                factor = inflow.factor.at(draws, year)
                strong = recruits * factor
                if inflow.multiplies == "ssb":
                    strong = model.recruits(spawners * factor, draws, year)
                chance = 1 / (inflow.every.at(draws, year) - inflow.autocorrelation.at(draws, year))
                recruits = recruits + chance * (strong - recruits)
            return recruits * model.trend.at(draws, year)

        return EquilibriumCurves(self.per_recruit(), recruits_from)

    def held_constant(self, years: int) -> Scenario:
        """The stock alone, with the year's biology for a number of years, and one fleet.

        The fleet fishes every area, age and period as all the fleets did. Its days at sea are in
        units of mean F: `fbar` days give the year's mortality.
        """
        dimensions, written = self.scenario.dimensions, self.scenario.document.content
        row = dimensions.years.index(self.year)
        constant = {
            id(parameter.written): _in_one_year(parameter, row)
            for _, parameter in parameters_in(self.settings)
            if parameter.axes.dimensions.years == dimensions.years
            and parameter.central().shape[1] > 1
        }
        own = next(item for name, item in written["stocks"].items() if str(name) == self.stock)
        biology = {key: item for key, item in own.items() if key in StockBiology.model_fields}
        content = {
            "years": {"first": dimensions.years.start, "last": dimensions.years.start + years - 1},
            "periods": dimensions.periods,
            "areas": list(dimensions.areas),
            "stocks": {self.stock: _replaced(biology, constant)},
            "fleets": {"all": self._fleet()},
        }
        return Scenario(Document(content), self.scenario.name, self.scenario.tables)

    def _fleet(self) -> dict[str, Any]:
        areas, periods = self.scenario.dimensions.areas, self.scenario.dimensions.periods
        highest = float(self.fishing.max())
        riggings = {}
        for area, fishing, discarded in zip(areas, self.fishing, self.discarded, strict=True):
            catch = {
                "catchability": {area: len(areas) * periods * highest / self.fbar},
                "selectivity": _compact(fishing / highest),
                "discards": _compact(discarded),
            }
            riggings[area] = {"share": {area: 1}, "catches": {self.stock: catch}}
        effort = {"days": self.fbar, "areas": dict.fromkeys(areas, 1 / len(areas))}
        return {"vessels": 1, "max_days": 365, "effort": effort, "riggings": riggings}


def _at_age(world: World, catch: PeriodCatch, stock: int) -> Array:
    """(2, area, age): a period's fishing mortality, and the share of the catch discarded."""

    def total(by_age_class: Array) -> Array:
        return world.context.age_classes.total(stock, by_age_class[0, stock])

    by = "stock area age_class"
    landed, discarded = total(catch.numbers_landed(by=by)), total(catch.numbers_discarded(by=by))
    caught, alive = landed + discarded, catch.mean_numbers
    plain = total(catch.fishing_mortality) / total(np.ones_like(alive))
    fishing = divide(total(catch.fishing_mortality * alive), total(alive), otherwise=plain)
    anywhere = divide(discarded.sum(axis=0), caught.sum(axis=0))
    return np.stack([fishing, np.clip(divide(discarded, caught, otherwise=anywhere), 0, 1)])


def _compact(by_age_and_period: Array) -> Any:
    """Values as they are written, by period only if the periods differ."""
    steady = np.allclose(by_age_and_period, by_age_and_period[:, :1], rtol=1e-12, atol=0)
    return (by_age_and_period[:, 0] if steady else by_age_and_period).tolist()


def _in_one_year(parameter: Parameter, row: int) -> Any:
    """A parameter's central values of one year, written as a setting for every year."""

    def nested(values: Array, names: tuple[str, ...]) -> Any:
        if not names:
            return float(values)
        if len(values) == 1:
            return nested(values[0], names[1:])
        labelled = zip(parameter.axes.allowed[names[0]], values, strict=True)
        return {names[0]: {label: nested(part, names[1:]) for label, part in labelled}}

    return nested(parameter.central()[0, row], parameter.axes.names[2:])


def _replaced(written: Any, by_identity: Mapping[int, Any]) -> Any:
    """A copy of some written settings, with other values in place of certain objects."""
    if id(written) in by_identity:
        return by_identity[id(written)]
    if isinstance(written, Mapping):
        return {key: _replaced(item, by_identity) for key, item in written.items()}
    if isinstance(written, list):
        return [_replaced(item, by_identity) for item in written]
    return written


@dataclass(frozen=True)
class LongRunSettings:
    """How the long run is simulated."""

    replicates: int
    years: int
    """The first half lets the stock settle, and the second is measured."""
    seed: int
    f_sigma: float
    f_autocorrelation: float


class LongRunResult(NamedTuple):
    """The long run at one level of fishing."""

    fbar: float
    """The mean that comes about, which is the level itself unless fish have refuges."""
    landings: float
    """The median over replicates of their mean landings."""
    landings_low: float
    landings_high: float
    """The 5th and 95th percentiles over replicates and years."""
    ssb: float
    """The median over replicates and years."""
    ssb_low: float
    ssb_high: float
    risk: float
    """The share of replicates and years with SSB below Blim. NaN without a Blim."""


class LongRun:
    """Stochastic projections at constant levels of F, each run once and on the same replicates."""

    def __init__(
        self, base_year: BaseYear, settings: LongRunSettings, progress: Callable[[float], None]
    ) -> None:
        self._scenario, self._settings, self._progress = (
            base_year.held_constant(settings.years),
            settings,
            progress,
        )
        self._blim = base_year.settings.reference_points.blim
        self.results: dict[float, LongRunResult] = {}
        """By level of fishing."""

    def at(self, level: float) -> LongRunResult:
        """The long run at the effort that would have given this mean F in the base year."""
        if level not in self.results:
            self._progress(level)
            self.results[level] = self._simulate(float(level))
        return self.results[level]

    def _simulate(self, level: float) -> LongRunResult:
        settings = self._settings
        days = {"distribution": "lognormal", "mean": level, "sigma": settings.f_sigma}
        days |= {"draw": "yearly", "autocorrelation": settings.f_autocorrelation}
        scenario = self._scenario.with_settings(
            {"fleets.all.effort.days": days if settings.f_sigma else level}
        )
        numbers, size = range(settings.replicates), batch_size(scenario)
        regime = next(iter(scenario.regimes))
        batches = []
        for start in numbers[::size]:
            results = simulate(
                scenario, regime, Draws(settings.seed, numbers[start : start + size])
            )
            batches.append([results[v].reshape(-1, settings.years) for v in (FBAR, LANDINGS, SSB)])
        fbar, landings, ssb = np.concatenate(batches, axis=1)[:, :, settings.years // 2 :]
        return LongRunResult._make(
            [
                fbar.mean(),
                np.median(landings.mean(axis=1)),
                *np.percentile(landings, [5, 95]),
                *np.percentile(ssb, [50, 5, 95]),
                np.nan if self._blim is None else (ssb < self._blim).mean(),
            ]
        )

    def grid(self, top: float, risk: float) -> Array:
        """Levels from zero to `top`, and on until both landings have fallen and risk is passed."""
        levels = list(np.linspace(0, min(top, HIGHEST_F), _STEPS + 1))
        while levels[-1] < HIGHEST_F:
            last, most = self.at(levels[-1]), max(self.at(level).landings for level in levels)
            if last.landings <= 0.9 * most and not last.risk <= risk:
                break
            levels.append(min(1.2 * levels[-1], HIGHEST_F))
        return np.array(levels)

    def level_of_msy(self, grid: Array) -> float:
        return peak(lambda level: self.at(level).landings, grid, _F_TOLERANCE)

    def level_of_landings(self, grid: Array, tonnes: float) -> float:
        """The first level along the grid at which landings fall below some tonnes."""
        return crossing(lambda level: self.at(level).landings - tonnes, grid, _F_TOLERANCE)

    def level_of_risk(self, grid: Array, risk: float) -> float:
        """The highest simulated level below the first one that exceeds a risk."""
        if np.isnan(crossing(lambda level: risk - self.at(level).risk, grid, _F_TOLERANCE)):
            return np.nan
        unsafe = min(level for level, result in self.results.items() if result.risk > risk)
        return max(level for level in self.results if level < unsafe)
