"""What is to be tuned: the settings with their values, and the request that they are to meet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self

from mse.errors import UserError
from mse.measures.measure import SHARES
from mse.results.advice import Limit, Request, check_bound, regime_of
from mse.results.choice import MeasureChoice
from mse.scenario.merging import find_keys
from mse.scenario.parts import paths_in_regimes
from mse.scenario.scenario import Scenario
from mse.scenario.settings import AdviceSettings

_FEWEST_STEPS, _FEWEST_STEPS_OF_SEVERAL = 40, 10
_TOLERANCE = 0.01


def values_between(low: float, high: float, step: float | None, fewest: int) -> Sequence[float]:
    """Evenly spaced values. They are decimals, so that the answer is a number one would write."""
    if not -math.inf < low < high < math.inf:
        raise UserError(f"--between needs a lower and a higher value, not {low:g} {high:g}.")
    first, last = Decimal(str(low)), Decimal(str(high))
    if step is None:
        size = Decimal(10) ** ((last - first) / fewest).adjusted()
    elif 0 < step < math.inf and Decimal(str(step)) <= last - first:
        size = Decimal(str(step))
    else:
        raise UserError(f"--step must be above 0 and at most {last - first}, not {step:g}.")
    return DecimalRange(first, size, int((last - first) / size) + 1)


@dataclass(frozen=True)
class DecimalRange(Sequence[float]):
    low: Decimal
    step: Decimal
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, place: Any) -> Any:
        value = self.low + range(self.length)[place] * self.step
        return int(value) if value == int(value) else float(value)


@dataclass(frozen=True)
class Setting:
    """One number of a regime, and the values that it may take, in rising order."""

    name: str
    """Its path as the user wrote it, or the name of its axis in the sweep."""
    paths: tuple[str, ...]
    """The places in the regime that all take the value."""
    values: Sequence[float]


def settings_by_regime(
    scenario: Scenario,
    vary: Sequence[str],
    between: Sequence[tuple[float, float]],
    steps: Sequence[float],
) -> dict[str, list[Setting]]:
    """The settings of each regime to tune: those that are named, or else the sweep's."""
    if len(between) != len(vary):
        raise UserError("give one --between LOW HIGH for each --vary, in the same order.")
    if len(steps) not in (0, len(vary)):
        raise UserError("give one --step for each --vary, in the same order, or give none.")
    found: dict[str, list[Setting]] = {}
    for name in vary:
        for regime, paths in _by_regime(
            scenario, paths_in_regimes(scenario.document, name)
        ).items():
            found.setdefault(regime, []).append(Setting(name, paths, ()))
    for regime, settings in found.items():
        keys = [find_keys(scenario.document.content, p) for each in settings for p in each.paths]
        if len(set(keys)) < len(keys):
            raise UserError(f"--vary names a setting of {regime} twice. Remove one.")
        fewest = _FEWEST_STEPS if len(settings) == 1 else _FEWEST_STEPS_OF_SEVERAL
        for number, setting in enumerate(settings):
            place = vary.index(setting.name)
            values = values_between(*between[place], steps[place] if steps else None, fewest)
            settings[number] = replace(setting, values=values)
    return found if vary else _of_the_sweep(scenario)


def _by_regime(scenario: Scenario, paths: Sequence[str]) -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for path in paths:
        regime = regime_of(scenario, path)
        if regime is None or len(find_keys(scenario.document.content, path)) < 3:
            raise UserError(
                f'--vary needs a setting of a regime, not "{path}". Write it as in '
                f"regimes.NAME.rules.0.fmsy, where NAME is one of: {', '.join(scenario.regimes)}."
            )
        found[regime] = (*found.get(regime, ()), path)
    return found


def _of_the_sweep(scenario: Scenario) -> dict[str, list[Setting]]:
    found: dict[str, list[Setting]] = {}
    for name, axis in scenario.settings.sweep.items():
        numbers = [value for value in axis.choices if isinstance(value, int | float)]
        if axis.is_managed and axis.weights is None and len(numbers) == len(axis.choices):
            for regime, paths in _by_regime(scenario, axis.set).items():
                found.setdefault(regime, []).append(Setting(name, paths, sorted(numbers)))
    if not found:
        raise UserError(
            "there is nothing to tune. Give --vary and --between, or sweep a regime's setting."
        )
    return found


@dataclass(frozen=True)
class Target:
    """A value that a measure is to reach, to within a tolerance on either side."""

    name: str
    value: float
    tolerance: float

    @property
    def limits(self) -> tuple[Limit, Limit]:
        low, high = self.value - self.tolerance, self.value + self.tolerance
        return Limit(self.name, low, is_upper=False), Limit(self.name, high, is_upper=True)


@dataclass(frozen=True)
class Goal:
    """A request, and perhaps a target. With a target and no aim, the aim is to come nearest it."""

    request: Request
    target: Target | None = None
    has_aim: bool = True

    @property
    def limits(self) -> tuple[Limit, ...]:
        """Those of the request, and those on both sides of the target."""
        return (*self.request.limits, *(self.target.limits if self.target else ()))

    @property
    def judged(self) -> list[str]:
        """The measures that decide the answer."""
        return list(dict.fromkeys([self.request.aim, *(limit.name for limit in self.limits)]))

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        asked: AdviceSettings,
        targets: Mapping[str, float],
        tolerance: float | None,
    ) -> Self:
        """If nothing at all is asked, the scenario's own `advice` is."""
        if len(targets) > 1:
            raise UserError("name one --target. Hold other measures with --at-most or --at-least.")
        if tolerance is not None and not (targets and 0 < tolerance < math.inf):
            raise UserError("--tolerance needs a --target, and must be above zero.")
        has_aim = bool(asked.maximise or asked.minimise)
        if not (has_aim or targets):
            request = None if asked.at_most or asked.at_least else Request.stated_in(scenario)
            if request is None:
                raise UserError("name one measure, with either --maximise or --minimise.")
            return cls(request)
        for name, value in targets.items():
            choice = MeasureChoice.parse(name, scenario)
            check_bound(choice, value)
            usual = _TOLERANCE * (1 if choice.measure.unit in SHARES else abs(value) or 1)
            named = {"show": [name]} if has_aim else {"maximise": name}
            request = Request.of(asked.model_copy(update=named), scenario)
            return cls(request, Target(name, value, tolerance or usual), has_aim)
        return cls(Request.of(asked, scenario))
