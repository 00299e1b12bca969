"""The one kind of parameter: any number in a scenario may vary by label, in time or at random."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic_core import CoreSchema, core_schema

from operating_model.interface.numerics.arrays import Array, full, normalise, stack_rows
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.axes import MOST_VALUES_IN_ALL, Axes, TooLargeError
from operating_model.interface.settings.forms import Fixed, Form, Parser
from operating_model.interface.settings.scope import SettingError, current_scope

_SHARE_TOLERANCE = 0.005  # Enough for shares that were rounded to three decimals.


class Values:
    """The numbers of one parameter, or of a stack of them, for a batch of replicates.

    What comes out has the replicate first, with length one unless the values are random. It is
    shared between callers, and cannot be written to.
    """

    def __init__(self, parts: list[Array], axes: Axes, stacked: bool) -> None:
        self._parts = parts
        self._stacked = stacked
        self._shape = (len(parts), *axes.shape) if stacked else axes.shape
        self._years = axes.dimensions.years
        self._periods = axes.dimensions.periods
        self.varies_by_year = any(part.shape[1] > 1 for part in parts)
        self.varies_by_period = any(part.shape[2] > 1 for part in parts)
        self.is_zero = not any(part.any() for part in parts)
        self._year: int | None = None
        self._kept: dict[int, Array] = {}

    def at(self, year: int, period: int = 0) -> Array:
        """(replicate, *dimensions) in a calendar year, and a period counted from zero."""
        row = self._years.index(year) if self.varies_by_year else 0
        period = period if self.varies_by_period else 0
        if row != self._year:
            self._year, self._kept = row, {}
        if period not in self._kept:
            parts = [p[:, row % p.shape[1], period % p.shape[2]] for p in self._parts]
            values = stack_rows(parts) if self._stacked else parts[0]
            values = full((len(values), *self._shape), values)
            values.flags.writeable = False
            self._kept[period] = values
        return self._kept[period]

    def by_period(self, year: int) -> Array:
        """(replicate, period, *dimensions) in a year. The period has length one if all agree."""
        if not self.varies_by_period:
            return self.at(year)[:, None]
        return stack_rows([self.at(year, period) for period in range(self._periods)])

    def by_year(self) -> Array:
        """(replicate, year, *dimensions) in the first period of every year."""
        if self.varies_by_year:
            return stack_rows([self.at(year) for year in self._years])
        values = self.at(self._years.start)[:, None]
        return np.broadcast_to(values, (len(values), len(self._years), *self._shape))


class Parameter:
    """A setting that is a number, in any of the ways that a scenario may write one.

    Declare it as `Annotated[Parameter, Over(...)]`, with `Parameter(0.2)` for a default.
    """

    over: "Over"
    axes: Axes
    form: Form

    def __init__(self, written: object) -> None:
        self.written = written
        self.source = ""
        """The name of its random numbers, which is its place in the scenario."""

    def __repr__(self) -> str:
        return f"Parameter({self.written!r})"

    @property
    def is_random(self) -> bool:
        return not isinstance(self.form, Fixed)

    def evaluate(self, draws: Draws) -> Array:
        """(replicate, year, period, *dimensions), with length one where nothing varies."""
        values = self.form.evaluate(draws, self.source)
        if self.is_random:
            values = np.clip(values, self.over.lowest, self.over.maximum)
        if self.over.shares:
            values = normalise(_spread(values, self.axes, self.over.shares), self._share_axis)
        return values

    @property
    def _share_axis(self) -> int:
        return self.axes.names.index(str(self.over.shares))

    def central(self) -> Array:
        """What a deterministic run uses, laid out as by `evaluate`. For checking settings."""
        return self.evaluate(Draws.central())

    def values(self, draws: Draws) -> Values:
        return draws.keep(self, lambda: Values([self.evaluate(draws)], self.axes, stacked=False))

    def at(self, draws: Draws, year: int, period: int = 0) -> Array:
        """(replicate, *dimensions) in a calendar year, and a period counted from zero."""
        return self.values(draws).at(year, period)


def stack(parameters: Sequence[Parameter | None], draws: Draws, absent: float = 0.0) -> Values:
    """Parameters with the same dimensions as one: (replicate, parameter, *dimensions).

    At least one must be given. `absent` stands in for the others.
    """
    axes = next(parameter.axes for parameter in parameters if parameter is not None)
    parts = [axes.constant(absent) if p is None else p.evaluate(draws) for p in parameters]
    return Values(parts, axes, stacked=True)


def _spread(values: Array, axes: Axes, name: str) -> Array:
    shape = list(values.shape)
    shape[axes.names.index(name)] = len(axes.allowed[name])
    return np.broadcast_to(values, shape)


@dataclass(frozen=True, init=False)
class Over:
    """Declares what a parameter may vary over, besides the year, and which values are allowed.

    A list runs along the first of `age` and `period` that is named. A random value is cut off at
    the limits; any other value beyond them is refused.
    """

    dimensions: tuple[str, ...]
    minimum: float
    maximum: float
    positive: bool
    """Zero is refused too."""
    shares: str | None
    """A dimension over which the values add to one. A label left out has none."""
    amounts: str | None
    """A dimension among which the values are divided, so that one number cannot stand for all."""
    none_in: tuple[str, ...]
    """Further dimensions in which a label left out has none."""
    blank: float | None
    """What an empty cell stands for, where one is allowed."""

    def __init__(
        self,
        *dimensions: str,
        minimum: float = 0.0,
        maximum: float = np.inf,
        positive: bool = False,
        shares: str | None = None,
        amounts: str | None = None,
        none_in: tuple[str, ...] = (),
        blank: float | None = None,
        yearly: bool = True,
    ) -> None:
        self.__dict__.update(
            dimensions=(*dimensions, "year") if yearly else dimensions,
            minimum=minimum,
            maximum=maximum,
            positive=positive,
            shares=shares,
            amounts=amounts,
            none_in=none_in,
            blank=blank,
        )

    @property
    def lowest(self) -> float:
        return 1e-12 if self.positive else self.minimum

    def read(self, written: object) -> Parameter:
        """Parse and check what the user wrote."""
        parameter = Parameter(written.written if isinstance(written, Parameter) else written)
        missing = {name: 0.0 for name in (self.shares, self.amounts, *self.none_in) if name}
        parameter.over = self
        scope = current_scope()
        parameter.axes = Axes.over(self.dimensions, scope, missing)
        if scope.values > MOST_VALUES_IN_ALL:
            raise TooLargeError
        with np.errstate(all="ignore"):
            parameter.form = Parser(parameter.axes, self.blank).parse(parameter.written)
            central = parameter.form.evaluate(Draws.central(), "")
        scope.values += central.size
        self._check(central, parameter.axes)
        return parameter

    def _check(self, values: Array, axes: Axes) -> None:
        if np.isinf(values).any() or (self.blank is None and np.isnan(values).any()):
            raise SettingError("must stay a finite number in every year.")
        if self.positive and (values <= 0).any():
            raise SettingError(f"must be above zero, but reaches {np.nanmin(values):g}.")
        if (values < self.minimum).any():
            limit = "be negative" if self.minimum == 0 else f"be below {self.minimum:g}"
            raise SettingError(f"cannot {limit}, but reaches {np.nanmin(values):g}.")
        if (values > self.maximum).any():
            hint = " Write 15% as 0.15." if self.maximum == 1 else ""
            raise SettingError(
                f"cannot be above {self.maximum:g}, but reaches {np.nanmax(values):g}.{hint}"
            )
        if self.shares:
            totals = _spread(values, axes, self.shares).sum(axes.names.index(self.shares))
            worst = totals.flat[np.abs(totals - 1).argmax()]
            if abs(worst - 1) > _SHARE_TOLERANCE:
                raise SettingError(f"must add to 1 over the {self.shares}s, but adds to {worst:g}.")
        if self.amounts and values.any():
            labels = axes.allowed[self.amounts]
            if values.shape[axes.names.index(self.amounts)] < len(labels):
                raise SettingError(
                    f"must be given for each {self.amounts}, as in {{{labels[0]}: ...}}."
                )

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        written = core_schema.plain_serializer_function_ser_schema(lambda value: value.written)
        return core_schema.no_info_plain_validator_function(self.read, serialization=written)

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, Any]:
        return {"type": ["number", "array", "object", "string"]}


Number = Annotated[Parameter, Over(minimum=-np.inf)]
Amount = Annotated[Parameter, Over()]
Positive = Annotated[Parameter, Over(positive=True)]
Fraction = Annotated[Parameter, Over(maximum=1)]
Correlation = Annotated[Parameter, Over(minimum=-0.999, maximum=0.999)]
