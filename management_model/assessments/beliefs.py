"""What an assessment takes a stock's biology to be, where that is not the truth."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import StockData, StockFacts
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError

AtAge = Annotated[Parameter, Over("age")]


class Biased(Settings):
    """A belief that is a multiple of the truth."""

    bias: AtAge
    """The multiple: 1.2 is 20% too high."""


def _belief(maximum: float) -> PlainValidator:
    return PlainValidator(partial(_read, maximum=maximum), json_schema_input_type=Biased | AtAge)


def _read(written: Any, *, maximum: float) -> Biased | Parameter:
    if isinstance(written, Mapping) and "bias" in written:
        return Biased.model_validate(written)
    return Over("age", maximum=maximum).read(written)


Belief = Annotated[Biased | Parameter, _belief(np.inf)]


class Beliefs(Settings):
    """Each is given as the stock's own setting is, or as `{bias: 1.2}` times the recorded value.

    It holds for every year of the data, and for the forecast.
    """

    natural_mortality: Belief | None = None
    """Per year."""
    weight: Belief | None = None
    """Weight at age in the stock, in kg."""
    landings_weight: Belief | None = None
    """Weight at age in the landings."""
    discards_weight: Belief | None = None
    """Weight at age in the discards."""
    maturity: Annotated[Biased | Parameter, _belief(1)] | None = None
    """The share that is mature at each age. A bias never takes it above 1."""

    def _held(self) -> Iterator[tuple[str, Parameter]]:
        for key, belief in self:
            if belief is not None:
                yield key, belief.bias if isinstance(belief, Biased) else belief

    def verify(self, facts: StockFacts) -> None:
        for key, parameter in self._held():
            ages = parameter.axes.allowed["age"]
            if parameter.central().shape[-1] > 1 and ages != tuple(facts.ages):
                raise SettingError(
                    f"is by age, and does not fit the ages of {facts.name}. "
                    "Give each stock its own assessment, and name it in `stocks`.",
                    key,
                )

    def applied_to(self, data: StockData, draws: Draws, run: range) -> StockData:
        """The record as it is believed to be. Years before the run take its first year's belief."""
        rows = np.maximum(np.arange(data.years.start, data.years.stop) - run.start, 0)
        changes: dict[str, Any] = {}
        for key, parameter in self._held():
            name = "stock_weight" if key == "weight" else key
            recorded: Array = getattr(data, name)
            values = parameter.values(draws).by_year()[:, rows]
            if values.shape[2] != recorded.shape[2]:
                values = np.repeat(values[..., :1], recorded.shape[2], axis=2)
            values = values * recorded if isinstance(getattr(self, key), Biased) else values
            changes[name] = np.minimum(values, 1) if key == "maturity" else values
        return replace(data, **changes)
