"""What calibration steps share: their results, changes to settings, and the equilibrium start."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Annotated, Any, ClassVar, NamedTuple, TypeGuard

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from mse.files.documents import Document, Keys
from mse.scenario.scenario import Scenario
from mse.tools.calibrating.observed import ObservedTable
from mse.tools.calibrating.quantities import ModelOutput, SsbQuantity, model_outputs
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.settings.base import OneOrMore, Settings, StockName
from operating_model.interface.settings.forms import TABLE_SUFFIXES
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.scope import SettingError, unknown
from operating_model.step import Step
from operating_model.stocks.population import RECRUITS
from operating_model.world import World


def _table_file(name: str) -> str:
    if not name.casefold().endswith(TABLE_SUFFIXES):
        raise SettingError(f"needs the name of a table that ends in {', '.join(TABLE_SUFFIXES)}.")
    return name


TableFile = Annotated[str, AfterValidator(_table_file)]


class ParameterEstimate(NamedTuple):
    """One number that a step has estimated."""

    name: str
    kind: str
    """`factor` if it multiplies what the scenario had, or else `value`."""
    value: float
    standard_error: float = float("nan")


@dataclass(frozen=True)
class FitComparison:
    """Observations beside the model's values for them."""

    description: str
    units: str
    file: str
    labels: pd.DataFrame
    observed: Array
    fitted: Array
    before: Array | None = None
    """The values of the scenario that the calibration started from."""


@dataclass
class StepResult:
    """The scenario that a step leaves, with its estimates and diagnostics."""

    scenario: Scenario
    estimates: list[ParameterEstimate] = field(default_factory=list)
    tables: list[ObservedTable] = field(default_factory=list)
    """To be compared with the scenario that the last step leaves."""
    comparisons: list[FitComparison] = field(default_factory=list)
    """Comparisons that need no run of the model."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Reasons not to trust the estimates."""


class CalibrationStep(Settings):
    """One adjustment of a scenario."""

    method: ClassVar[str]

    def apply(self, scenario: Scenario, regime: str | None) -> StepResult:
        """Raises SettingError for a fault in the step's own settings."""
        raise NotImplementedError

    @property
    def files(self) -> list[str]:
        """The tables that it reads."""
        return []


DIGITS = 6
"""The significant digits of the numbers that a calibration writes."""


def is_number(written: object) -> TypeGuard[float]:
    return isinstance(written, int | float) and not isinstance(written, bool)


def dotted(keys: Keys) -> str:
    return ".".join(map(str, keys))


def written_at(scenario: Scenario, keys: Keys) -> Any:
    """The setting at some keys, as it was written. None if it is absent."""
    content = scenario.document.content
    for key in keys:
        content = {str(name): item for name, item in _children(content).items()}.get(str(key))
    return content


def changed(scenario: Scenario, changes: Mapping[Keys, Any]) -> Scenario:
    """A scenario with some settings replaced whole, or removed by None.

    Each keeps its place in the user's file, which also makes this quick enough for a search.
    """
    content = scenario.document.content
    for keys, value in changes.items():
        content = _replaced(content, keys, value)
    return Scenario(Document(content, scenario.document.places), scenario.name, scenario.tables)


def _replaced(content: Any, keys: Keys, value: Any) -> Any:
    if not keys:
        return value
    items = dict(_children(content))
    key = next((name for name in items if str(name) == str(keys[0])), keys[0])
    items[key] = _replaced(items.get(key), keys[1:], value)
    if items[key] is None:
        del items[key]
    return list(items.values()) if isinstance(content, list) else items


def _children(content: Any) -> dict[Any, Any]:
    if isinstance(content, list):
        return dict(enumerate(content))
    return content if isinstance(content, dict) else {}


def _matches(content: Any, parts: list[str], keys: Keys) -> Iterator[Keys]:
    if not parts:
        yield keys
        return
    for key, item in _children(content).items():
        length = str(key).count(".") + 1  # A name may itself hold dots.
        if fnmatchcase(str(key), ".".join(parts[:length])):
            yield from _matches(item, parts[length:], (*keys, key))


def find_settings(scenario: Scenario, pattern: str) -> list[Keys]:
    """The written settings that a path stands for. In it, `*` is any run of letters of a name."""
    parts = pattern.split(".")
    if found := list(_matches(scenario.document.content, parts, ())):
        return found
    depth, reached = 0, list[Keys]([()])
    while deeper := list(_matches(scenario.document.content, parts[: depth + 1], ())):
        depth, reached = depth + 1, deeper
    known = dict.fromkeys(key for keys in reached for key in _children(written_at(scenario, keys)))
    raise SettingError(
        f"in {'.'.join(parts[:depth]) or 'the scenario'}, {unknown('key', parts[depth], known)} "
        "A setting needs a starting value in the scenario to be fitted."
    )


def rounded(value: Any, digits: int | None = DIGITS) -> Any:
    """Numbers, or lists and mappings of them, as plain floats of so many digits."""
    if isinstance(value, list):
        return [rounded(item, digits) for item in value]
    if isinstance(value, dict):
        return {key: rounded(item, digits) for key, item in value.items()}
    return float(value if digits is None else f"{value:.{digits}g}")


def scaled(written: Any, factor: Any, digits: int | None) -> Any:
    """A parameter times a factor, which is a number or else is itself written as a parameter."""
    written = as_number(written)
    if is_number(factor):
        if is_number(written):
            return rounded(written * factor, digits)
        if isinstance(written, list):
            return [scaled(item, factor, digits) for item in written]
        if isinstance(written, dict) and is_number(written.get("times")):
            return written | {"times": rounded(written["times"] * factor, digits)}
    return {"value": written, "times": rounded(factor, digits)}


_MOST_YEARS = 1000
_SETTLED = 1e-10
_LEVEL = 0.01
_EXTINCT = 1e-6


class _NumbersAtAge(ModelOutput):
    """(area, age): a stock as `initial_numbers` gives it, with the year's recruits first."""

    def __init__(self, stock: int) -> None:
        self._stock = stock

    def in_period(self, world: World, step: Step) -> Array:
        return world.context.age_classes.total(self._stock, step.fish.numbers[0, self._stock])

    def in_year(self, world: World, year: int, periods: Array) -> Array:
        context, numbers = world.context, periods[0].copy()
        arrival = context.stocks[self._stock].recruitment.birth_periods()[0]
        recruits = context.recorder.year_of(RECRUITS, year)[0, self._stock]
        if numbers.shape[1] > 1:  # A lone plus group holds its survivors as well.
            numbers[:, 0] = recruits * normalise(periods[arrival, :, 0])
        return numbers


def _starting_from(
    scenario: Scenario, numbers: dict[str, Array], digits: int | None = None
) -> Scenario:
    changes: dict[Keys, Any] = {}
    for stock, by_area in numbers.items():
        lists = rounded(by_area.tolist(), digits)
        named = dict(zip(scenario.dimensions.areas, lists, strict=True))
        changes["stocks", stock, "initial_numbers"] = lists[0] if len(lists) == 1 else named
        changes["stocks", stock, "initial_depletion"] = None
        changes["stocks", stock, "recruitment", "ssb_before"] = None
    return changed(scenario, changes)


def spin_up(
    scenario: Scenario, regime: str | None, stocks: list[str], digits: int | None = None
) -> Scenario:
    """Restart from the last year's numbers until they stop changing, or for `_MOST_YEARS`."""
    years = scenario.dimensions.years
    if len(years) < 2:
        raise SettingError("needs a scenario of at least two years, to find an equilibrium.")
    outputs = [_NumbersAtAge(scenario.dimensions.stocks.index(stock)) for stock in stocks]
    most = np.zeros(len(stocks))
    for _ in range(1 + _MOST_YEARS // len(years)):
        modelled = model_outputs(scenario, regime, outputs, years[-1])
        last = {stock: numbers[-1] for stock, numbers in zip(stocks, modelled, strict=True)}
        most = np.maximum(most, [numbers[0].max() for numbers in modelled])
        if (_SETTLED * most >= [np.abs(n[-1] - n[0]).max() for n in modelled]).all():
            break
        scenario = _starting_from(scenario, last)
    return _starting_from(scenario, last, digits)


def equilibrate(scenario: Scenario, regime: str | None, stocks: list[str]) -> StepResult:
    """Start some stocks from equilibrium (Sparre 2008, E.1.3, tuning 1), and warn if it fails."""
    result = StepResult(spin_up(scenario, regime, stocks, DIGITS))
    dimensions, outputs = scenario.dimensions, [SsbQuantity(scenario.settings, ())]
    (before,) = model_outputs(scenario, regime, outputs, dimensions.years[0])
    (after,) = model_outputs(result.scenario, regime, outputs, dimensions.years[-1])
    for stock in stocks:
        place = dimensions.stocks.index(stock)
        start, ssb = before[0, place], after[:, place]
        factor = float(divide(ssb[0], start, otherwise=np.nan))
        result.estimates.append(ParameterEstimate(f"first year's SSB of {stock}", "factor", factor))
        if ssb[0] <= _EXTINCT * start:
            result.warnings.append(
                f"{stock} dies out under this fishing, so it has no equilibrium."
            )
        elif np.ptp(ssb) > _LEVEL * ssb[0]:
            result.warnings.append(
                f"{stock} is not in equilibrium: its SSB still ranges from {ssb.min():,.0f} to "
                f"{ssb.max():,.0f} t. Look for settings or fleets that change through the years."
            )
        own = scenario.settings.stocks[stock]
        if any(given and given.is_random for given in (own.initial_numbers, own.initial_depletion)):
            result.notes.append(f"The initial numbers of {stock} are no longer random.")
    return result


class EquilibriumStart(CalibrationStep):
    """Start from the numbers at which every year is like the last."""

    method = "equilibrium"

    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """By default all."""

    def apply(self, scenario: Scenario, regime: str | None) -> StepResult:
        return equilibrate(scenario, regime, self.stocks or list(scenario.dimensions.stocks))
