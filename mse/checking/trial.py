"""Simulates a scenario's first years, to show what its figures lead to."""

from dataclasses import dataclass

from mse.scenario.scenario import Scenario
from operating_model.interface.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.interface.regulations import Regulations
from operating_model.world import World


@dataclass(frozen=True)
class StockYear:
    """One stock's first year. Biomass and catches are in tonnes."""

    ssb: float
    biomass: float
    fbar: float
    landings: float
    discards: float
    recruits: float
    next_recruits: float
    """Those of the second year, which are the first that the recruitment model gives."""


@dataclass(frozen=True)
class Trial:
    """The first year, with no regulation and no chance."""

    stocks: dict[str, StockYear]
    values_a_year: int
    """How many numbers the true world records."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Trial":
        dimensions = scenario.dimensions
        recorder = Recorder(dimensions, 1, scenario.settings.detail or ())
        world = World(scenario.settings, Draws.central(), recorder)
        years = dimensions.years[:2]
        for year in years:
            world.run_year(year, Regulations.unregulated(dimensions, 1))
        results = {variable.name: values[0] for variable, values in recorder.results().items()}
        names = ("ssb", "biomass", "fbar", "landings", "discards", "recruits")
        stocks = {
            stock: StockYear(
                **{name: float(results[name][0, place].sum()) for name in names},
                next_recruits=float(results["recruits"][len(years) - 1, place]),
            )
            for place, stock in enumerate(dimensions.stocks)
        }
        return cls(stocks, sum(values[0].size for values in results.values()))
