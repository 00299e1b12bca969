"""The year whose biology and selectivity are held constant."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from mse.errors import UserError
from mse.files.documents import Document
from mse.scenario.scenario import Scenario
from mse.simulation import simulate
from mse.tools.refpoints.fishing_pattern import FishingPattern
from mse.tools.refpoints.steady_state import SteadyStates
from operating_model.context import Context
from operating_model.fishery import Stock
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import parameters_in
from operating_model.interface.settings.parameters import Parameter
from operating_model.step import Step
from operating_model.stocks.curves import SteepnessCurve
from operating_model.stocks.per_recruit import Cohorts
from operating_model.stocks.population import FBAR
from operating_model.stocks.recruitment import Recruitment
from operating_model.stocks.settings import StockBiology
from operating_model.world import Observer, World


class _LatestYear(Observer):
    """Keeps the world, and the periods of its latest year."""

    world: World
    steps: list[Step]

    def after_period(self, world: World, step: Step) -> None:
        self.world, self.steps = world, [*(self.steps if step.period else ()), step]


def _refuse_feedback(scenario: Scenario, stock: str) -> None:
    """Refuse biology that would change with the level of fishing."""
    if scenario.settings.stocks[stock].density_dependence:
        cause = "has `density_dependence`"
    elif stock in scenario.settings.predators_of(stock):
        cause = "is in its own `diet`"
    else:
        return
    raise UserError(
        f"{stock} {cause}, and reference points hold the biology constant. Remove that, or "
        "sweep a constant F in the whole scenario."
    )


@dataclass(frozen=True)
class BaseYear:
    """A stock and the fishing on it in one year of a deterministic run with no regulation."""

    scenario: Scenario
    stock: str
    year: int
    fbar: float
    context: Context
    steps: list[Step]

    @classmethod
    def take(cls, scenario: Scenario, stock: str, year: int) -> "BaseYear":
        _refuse_feedback(scenario, stock)
        index, latest = scenario.dimensions.stocks.index(stock), _LatestYear()
        simulate(scenario, None, Draws.central(), last_year=year, observer=latest)
        context = latest.world.context
        fbar = float(context.recorder.year_of(FBAR, year)[0, index])
        if not fbar > 0:
            raise UserError(
                f"Nothing fishes the ages of the mean F of {stock} in {year}, so its selectivity "
                "is not known. Choose another year, or give a fleet some effort."
            )
        return cls(scenario, stock, year, fbar, context, latest.steps)

    @property
    def settings(self) -> Stock:
        return self.scenario.settings.stocks[self.stock]

    @property
    def index(self) -> int:
        return self.scenario.dimensions.stocks.index(self.stock)

    @cached_property
    def pattern(self) -> FishingPattern:
        return FishingPattern(self.context, self.index, self.steps)

    def steady_states(self) -> SteadyStates:
        return SteadyStates(self.context, self.index, self.year, self.pattern, self.fbar)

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
        kept = {*StockBiology.model_fields, "defaults"} - {"hold_depletion"}
        biology = {key: item for key, item in own.items() if key in kept}
        biology["ages"] = dict(self.settings.ages)
        content = {
            "years": {"first": dimensions.years.start, "last": dimensions.years.start + years - 1},
            "periods": dimensions.periods,
            "areas": list(dimensions.areas),
            "stocks": {self.stock: self._lasting(_replaced(biology, constant))},
            "fleets": {"all": self._fleet()},
        }
        return Scenario(Document(content), self.scenario.name, self.scenario.tables)

    def _lasting(self, stock: dict[str, Any]) -> dict[str, Any]:
        """A stock's written settings, without other stocks or what holds only in stated years.

        A curve by steepness keeps the unfished SSB of the scenario's first year.
        """
        model, curve = self.settings.recruitment, dict(stock.get("recruitment") or {})
        curve.pop("stated", None)
        if model.inflow is not None:
            inflow = {
                k: v for k, v in curve.pop("inflow").items() if k not in ("years", "dated_to")
            }
            curve |= {} if model.inflow.every is None else {"inflow": inflow}
        if isinstance(model, SteepnessCurve) and model.needs_spawners_per_recruit:
            first = Recruitment(self.context, self.index).spawners_per_recruit
            own = Cohorts(self.context, self.index, self.year)
            if first is not None and not np.allclose(first, own.unfished().spawners.ordinary):
                recruits, ssb = model.unfished(self.context.draws, self.year, first)
                missing = {"unfished_recruits": float(recruits[0]), "unfished_ssb": float(ssb[0])}
                curve = missing | curve
        stock = {key: item for key, item in stock.items() if key != "diet"}
        if self.scenario.settings.predators_of(self.stock):
            stock["natural_mortality"] = self._natural_mortality()
        return stock | {"recruitment": curve}

    def _natural_mortality(self) -> dict[str, Any]:
        """By area, age and period: the year's M with its predation, as a setting."""
        dimensions = self.scenario.dimensions
        natural = self.pattern.as_fished().biology.natural_mortality[0, :, self.index]
        by_age = self._mean_at_age(natural[..., : self.context.age_classes.counts[self.index]])
        by_area = map(_compact, by_age * dimensions.periods)
        return {"area": dict(zip(dimensions.areas, by_area, strict=True))}

    def _fleet(self) -> dict[str, Any]:
        areas, periods = self.scenario.dimensions.areas, self.scenario.dimensions.periods
        at_age = self._at_age()
        highest = float(at_age[0].max())
        riggings = {}
        for area, fishing, discarded in zip(areas, *at_age, strict=True):
            catch = {
                "catchability": {area: len(areas) * periods * highest / self.fbar},
                "selectivity": _compact(fishing / highest),
                "discards": _compact(discarded),
            }
            riggings[area] = {"share": {area: 1}, "catches": {self.stock: catch}}
        effort = {"days": self.fbar, "areas": dict.fromkeys(areas, 1 / len(areas))}
        return {"vessels": 1, "max_days": 365, "effort": effort, "riggings": riggings}

    def _at_age(self) -> tuple[Array, Array]:
        """(area, age, period): F for the length of a period, and the share that is discarded."""
        fished = self.pattern.as_fished()
        landed = fished.landed
        if self.settings.length_spread is not None:
            landed = self._weight_landed / self.landings_scale
        fishing, landed = self._mean_at_age(fished.fishing), self._mean_at_age(landed)
        return fishing, np.clip(1 - divide(landed, fishing, otherwise=1), 0, 1)

    @cached_property
    def _weight_landed(self) -> Array:
        """(period, area, age class): the F that would land the same tonnes of average fish."""
        fished = self.pattern.as_fished()
        weight = fished.biology.weight[0, :, self.index, None, : fished.landed.shape[-1]]
        return divide(fished.landed_kg, weight)

    @cached_property
    def landings_scale(self) -> float:
        """What the landings of `held_constant` must be multiplied by.

        Fish that are selected by length weigh more than their age. Its one fleet selects by age, so
        it carries their extra weight in the share that it lands, which is scaled to stay below 1.
        """
        if self.settings.length_spread is None:
            return 1.0
        return float(divide(self._weight_landed, self.pattern.as_fished().fishing).max()) or 1.0

    def _mean_at_age(self, values: Array) -> Array:
        """(period, area, age class) to (area, age, period), by numbers, or alike if none live."""
        alive = np.stack([step.catch.mean_numbers[0, self.index] for step in self.steps])
        alive = alive[..., : values.shape[-1]]
        total = partial(self.context.age_classes.total, self.index)
        plain = total(values) / total(np.ones_like(values))
        return np.moveaxis(divide(total(values * alive), total(alive), plain), 0, -1)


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
