"""A stock's real record from the years before the run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ModelWrapValidatorHandler, model_validator

from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, current_scope, reading

AtAge = Annotated[Parameter, Over("age")]
ShareAtAge = Annotated[Parameter, Over("age", maximum=1)]
WithGaps = Annotated[Parameter, Over("age", blank=np.nan)]

_BIOLOGY = ("weight", "maturity", "natural_mortality")
_LONGEST = 1000


class History(Settings):
    """What was recorded of a stock before the run. Assessments see it as their oldest data.

    Each value is usually a table with a row for each year and a column for each age. In catches
    and surveys an empty cell is a missing value.
    """

    first_year: int
    """The history runs from this year to the one before the run."""
    landings: Annotated[Parameter, Over(blank=np.nan)] | None = None
    """Tonnes; by default the numbers landed x their weights."""
    landings_numbers: WithGaps | None = None
    """Thousands. Give the whole catch here if the discards are not told apart."""
    discards_numbers: WithGaps | None = None
    """Thousands; by default none."""
    weight: AtAge | None = None
    """Weight in the stock, in kg. It is needed beside any numbers."""
    landings_weight: AtAge | None = None
    """By default as in the stock."""
    discards_weight: AtAge | None = None
    """By default as in the landings."""
    maturity: ShareAtAge | None = None
    """It is needed beside any numbers."""
    natural_mortality: AtAge | None = None
    """It is needed beside any numbers."""
    f_before_spawning: ShareAtAge | None = None
    """By default as in the first year of the run."""
    m_before_spawning: ShareAtAge | None = None
    """By default as in the first year of the run."""
    numbers: AtAge | None = None
    """Published numbers on 1 January. With `fishing_mortality` they stand as the truth of those
    years, so that the assessments that use the truth can advise from the first year."""
    fishing_mortality: AtAge | None = None
    """Published F."""
    surveys: dict[str, WithGaps] = {}
    """The past values of the stock's `surveys` and `catch_rates`, by name."""

    @model_validator(mode="wrap")
    @classmethod
    def _in_its_own_years(cls, written: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(written, Mapping):
            return build(written)
        scope, first = current_scope(), as_number(written.get("first_year"))
        start = scope.dimensions.years.start
        if first is None:
            raise SettingError("needs `first_year`, the year of its oldest data.")
        if type(first) is not int or not start - _LONGEST <= first < start:
            raise SettingError(f"must be a year before {start}, when the run starts.", "first_year")
        with reading(
            replace(scope, dimensions=replace(scope.dimensions, years=range(first, start)))
        ):
            return build(written)

    def check(self) -> None:
        super().check()
        for key, partner in (
            ("discards_numbers", "landings_numbers"),
            ("numbers", "fishing_mortality"),
            ("fishing_mortality", "numbers"),
            *((key, partner) for key in ("landings_numbers", "numbers") for partner in _BIOLOGY),
        ):
            if getattr(self, key) is not None and getattr(self, partner) is None:
                raise SettingError(f"needs `{partner}` beside it, for the same years.", key)
        if self.landings_numbers is None and self.numbers is None:
            others = (
                "landings_weight",
                "discards_weight",
                "f_before_spawning",
                "m_before_spawning",
            )
            self.refuse_unused("without `landings_numbers` or `numbers`", *_BIOLOGY, *others)
        named = {(key,): value for key, value in self if isinstance(value, Parameter)}
        series = {("surveys", name): value for name, value in self.surveys.items()}
        for keys, parameter in (*named.items(), *series.items()):
            if np.isnan(parameter.central()).all():
                raise SettingError(f"has no value from {self.first_year} to the run.", *keys)
