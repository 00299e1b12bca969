"""Settings that are either a number or the name of one of a stock's reference points."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic_core import CoreSchema, core_schema

from management_model.knowledge import Knowledge, Remit
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, unknown

BIOMASS_POINTS = ("blim", "bpa", "btrigger", "bmsy", "b0")
MORTALITY_POINTS = ("flim", "fpa", "fmsy")

Level = Parameter | str


@dataclass(frozen=True)
class _NumberOr:
    names: tuple[str, ...]

    def _read(self, written: object) -> Level:
        if not (isinstance(written, str) and written.isidentifier()):
            return Over().read(written)
        if written.casefold() not in self.names:
            raise SettingError(unknown("fitting reference point", written, self.names))
        return written.casefold()

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        written = core_schema.plain_serializer_function_ser_schema(
            lambda level: level if isinstance(level, str) else level.written
        )
        return core_schema.no_info_plain_validator_function(self._read, serialization=written)

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, Any]:
        number = Over().__get_pydantic_json_schema__(schema, handler)
        return {"anyOf": [{"type": "string", "enum": list(self.names)}, number]}


BiomassLevel = Annotated[Level, _NumberOr(BIOMASS_POINTS)]
MortalityLevel = Annotated[Level, _NumberOr(MORTALITY_POINTS)]


def level_now(level: Level, known: Knowledge, stocks: Iterable[str]) -> Array:
    """(replicate,): a level in this year. A reference point is summed over the stocks."""
    if isinstance(level, str):
        return np.full(1, sum(known.reference_point(stock, level) for stock in stocks))
    return known.value(level)


def central_level(level: Level, remit: Remit, stocks: Iterable[str]) -> Array:
    """A level in every year of a deterministic run. Refuses a reference point that is missing."""
    if isinstance(level, str):
        return np.full(1, sum(remit.reference_point(stock, level) for stock in stocks))
    return level.central().ravel()
