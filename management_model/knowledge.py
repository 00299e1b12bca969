"""What a rule may know: when it is checked, and when it is applied."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from management_model.estimate import Estimate
from management_model.forecast import Forecast
from operating_model.interface.arrays import Array
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.draws import Draws
from operating_model.interface.observations import Observations, StockFacts
from operating_model.interface.parameters import Parameter
from operating_model.interface.regulations import Regulations
from operating_model.interface.scope import SettingError
from operating_model.interface.selection import Register


@dataclass(frozen=True)
class Remit:
    """The stocks and fleets that a regime manages, as they are known before the run."""

    stocks: Mapping[str, StockFacts]
    register: Register
    assessed: frozenset[str]
    """The stocks that the regime assesses."""

    @property
    def dimensions(self) -> Dimensions:
        return self.register.dimensions

    def reference_point(self, stock: str, name: str) -> float:
        """A stock's reference point. It is a SettingError if the scenario gives none."""
        value: float | None = getattr(self.stocks[stock].reference_points, name)
        if value is None:
            raise SettingError(
                f"needs {name} for {stock}. Add it to stocks.{stock}.reference_points."
            )
        return value

    def require_assessment(self, stock: str) -> None:
        if stock not in self.assessed:
            raise SettingError(
                f"needs an assessment of {stock}. "
                "Give the regime one, such as `assessment: {method: vpa}`."
            )


@dataclass(frozen=True)
class Knowledge:
    """What management knows as it drafts one year's regulations.

    Arrays have the replicate first. Do not write to them.
    """

    year: int
    """The year that the regulations are for."""
    remit: Remit
    observations: Observations
    """The record up to `year` less the lag. It has no years at first."""
    estimates: Mapping[str, Estimate]
    """By stock, for the last year of the record. A stock is absent until it has been assessed."""
    previous: Regulations
    """Last year's regulations."""
    draws: Draws
    make_forecast: Callable[[str], Forecast] = field(repr=False)
    memories: dict[int, dict[str, Any]] = field(repr=False)

    @property
    def replicates(self) -> int:
        return len(self.draws)

    @property
    def dimensions(self) -> Dimensions:
        return self.remit.dimensions

    def forecast(self, stock: str) -> Forecast:
        """An assessed stock at the start of `year`."""
        return self.make_forecast(stock)

    def reference_point(self, stock: str, name: str) -> float:
        return self.remit.reference_point(stock, name)

    def value(self, parameter: Parameter) -> Array:
        """(replicate, *dimensions): a setting in this year, with one row if it is not random."""
        return parameter.at(self.draws, self.year)

    def memory(self, rule: object) -> dict[str, Any]:
        """Where a rule keeps what it wants to know next year, for this batch and regime."""
        return self.memories.setdefault(id(rule), {})
