"""Fits chosen settings by the modified chi-square (Sparre 2008, E.1.2.10)."""

import itertools
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from mse.errors import ScenarioError
from mse.files.documents import Keys
from mse.results.wording import listed
from mse.scenario.scenario import Scenario
from mse.tools.calibrating.estimators import ChiSquare, ChiSquareMinimum
from mse.tools.calibrating.observed import ObservedTable, calculate
from mse.tools.calibrating.quantities import QUANTITIES
from mse.tools.calibrating.step import (
    DIGITS,
    CalibrationStep,
    ParameterEstimate,
    StepResult,
    TableFile,
    changed,
    dotted,
    equilibrate,
    find_settings,
    is_number,
    scaled,
    spin_up,
    written_at,
)
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.scope import SettingError, under

PositiveNumber = Annotated[float, Field(gt=0)]


class FreeParameter(Settings):
    """Settings that are multiplied by one fitted factor."""

    set: Annotated[list[str], OneOrMore]
    """Their paths, in which `*` stands for any name or part of one."""
    each: bool = False
    """Whether each setting that is found has a factor of its own."""
    factor_between: tuple[PositiveNumber, PositiveNumber] = (0.001, 1000)

    @classmethod
    def expand(cls, written: Any) -> Any:
        return written if isinstance(written, Mapping) else {"set": written}

    def check(self) -> None:
        low, high = self.factor_between
        if not low <= 1 <= high or low == high:
            message = "must run from below 1 to above it, since 1 is the scenario as it stands."
            raise SettingError(message, "factor_between")


class FitTarget(Settings):
    """One table to fit to, under the name of what it holds."""

    landings: TableFile | None = None
    discards: TableFile | None = None
    index: TableFile | None = None
    ssb: TableFile | None = None
    fbar: TableFile | None = None
    f_at_age: TableFile | None = None
    relative_over: str | None = None
    """A column along which only the proportions count. For an index it is `year` unless `none`."""
    weight: PositiveNumber = 1
    """Multiplies the table's chi-square."""
    cv: PositiveNumber | None = None
    """In place of `weight`: the observations' relative error, which frees the sum of its units."""

    @property
    def tables(self) -> dict[str, str]:
        return {name: file for name in QUANTITIES if (file := getattr(self, name))}

    def check(self) -> None:
        if len(self.tables) != 1:
            raise SettingError(f"needs exactly one of: {', '.join(QUANTITIES)}.")
        if self.cv is not None:
            self.refuse_unused("beside `cv`", "weight")

    def read(self, scenario: Scenario) -> ObservedTable:
        ((name, file),) = self.tables.items()
        over = self.relative_over or ("year" if self.index else "none")
        column = None if over == "none" else over
        return ObservedTable(Path(file), QUANTITIES[name], scenario.settings, column)

    def weights(self, table: ObservedTable) -> Array:
        if self.cv is None:
            return np.full(len(table.values), self.weight)
        table.records.refuse(table.values == 0, "is zero, so it has no `cv`. Use `weight`.")
        return 1 / (self.cv**2 * table.values)


class _FittedFactor(NamedTuple):
    name: str
    settings: list[Keys]
    limits: tuple[float, float]


class ChiSquareFit(CalibrationStep):
    """Find the factors on some settings that bring the scenario closest to some tables."""

    method = "fit"

    parameters: Annotated[dict[str, FreeParameter], Field(min_length=1)]
    """The free parameters, under names of your own."""
    to: Annotated[list[FitTarget], OneOrMore]
    in_equilibrium: bool = False
    """Whether the stocks start each run, and the new scenario, from their equilibrium."""
    most_steps: Annotated[int, Field(ge=1)] = 100
    """The search gives up after this many steps."""

    @property
    def files(self) -> list[str]:
        return [file for target in self.to for file in target.tables.values()]

    def _factors(self, scenario: Scenario) -> list[_FittedFactor]:
        factors: list[_FittedFactor] = []
        taken: list[Keys] = []
        for name, free in self.parameters.items():
            with under("parameters", name):
                found = [keys for path in free.set for keys in find_settings(scenario, path)]
                for keys in found:
                    _check_free(scenario, keys, taken)
                    taken.append(keys)
                _check_scalable(scenario, found)
            groups = {f"{name}: {_varying(k, found)}": [k] for k in found} if free.each else {}
            for label, settings in (groups or {name: found}).items():
                factors.append(_FittedFactor(label, settings, free.factor_between))
        return factors

    def apply(self, scenario: Scenario, regime: str | None) -> StepResult:
        factors, stocks = self._factors(scenario), list(scenario.dimensions.stocks)
        tables = [target.read(scenario) for target in self.to]
        for table, start in zip(tables, calculate(scenario, regime, tables), strict=True):
            table.refuse_unreachable(start)
        observed = np.concatenate([table.values for table in tables])

        def model(values: Array) -> Array:
            try:
                candidate = _multiplied(scenario, factors, values)
            except ScenarioError:  # Such as a share above 1.
                return np.full(len(observed), np.nan)
            candidate = spin_up(candidate, regime, stocks) if self.in_equilibrium else candidate
            return np.concatenate(calculate(candidate, regime, tables))

        weights = np.concatenate(list(map(FitTarget.weights, self.to, tables)))
        limits = np.array([factor.limits for factor in factors]).T
        best = ChiSquare(model, observed, weights).minimum(limits, self.most_steps)

        fitted = _multiplied(scenario, factors, best.factors, DIGITS)
        result = equilibrate(fitted, regime, stocks) if self.in_equilibrium else StepResult(fitted)
        result.tables += tables
        result.warnings += self._warnings(best, [f'"{factor.name}"' for factor in factors])
        degrees_of_freedom = max(
            0, sum(table.degrees_of_freedom for table in tables) - len(factors)
        )
        dispersion = (
            best.chi_square / degrees_of_freedom
            if degrees_of_freedom and not result.warnings
            else np.nan
        )
        rows = zip(factors, best.factors, np.sqrt(best.variances * dispersion), strict=True)
        result.estimates[:0] = [_estimate(scenario, *row) for row in rows]
        result.notes.append(
            f"The weighted chi-square went from {best.starting_chi_square:.4g} to "
            f"{best.chi_square:.4g}. Degrees of freedom: {degrees_of_freedom}."
        )
        return result

    def _warnings(self, best: ChiSquareMinimum, names: list[str]) -> Iterator[str]:
        if not best.converged:
            yield "It did not converge. Raise `most_steps`, or start from values that are closer."
        for which, warning in (
            (best.insensitive, "These observations do not respond to {}."),
            (best.confounded, "These observations cannot tell apart {}. Fit fewer, or add data."),
            (best.at_bound, "A limit, and not the observations, stopped {}."),
        ):
            if which.any():
                yield warning.format(listed(itertools.compress(names, which)))


def _check_free(scenario: Scenario, keys: Keys, taken: list[Keys]) -> None:
    for other in taken:
        if all(mine == theirs for mine, theirs in zip(keys, other, strict=False)):
            raise SettingError(f"reaches {dotted(keys)}, which is already being fitted.")
    if written_at(scenario, keys) == 0:
        raise SettingError(f"reaches {dotted(keys)}, which is 0. Give it a start to multiply.")


def _check_scalable(scenario: Scenario, settings: list[Keys]) -> None:
    """Refuse settings that can be neither raised nor lowered, such as names and shares."""
    for value in (0.99, 1.01):
        try:
            _multiplied(scenario, [_FittedFactor("", settings, (0, np.inf))], np.array([value]))
        except ScenarioError as error:
            problem = error.problems[0].message
        else:
            return
    raise SettingError(f"cannot be multiplied by a factor, for then {problem}")


def _varying(keys: Keys, among: list[Keys]) -> str:
    """The parts of a path that tell it from the others."""
    own = [k for n, k in enumerate(keys) if any(other[n : n + 1] != (k,) for other in among)]
    return dotted(tuple(own) or keys[-1:])


def _multiplied(
    scenario: Scenario, factors: list[_FittedFactor], values: Array, digits: int | None = None
) -> Scenario:
    changes = {
        keys: scaled(written_at(scenario, keys), value, digits)
        for factor, value in zip(factors, values, strict=True)
        for keys in factor.settings
    }
    return changed(scenario, changes)


def _estimate(
    scenario: Scenario, factor: _FittedFactor, value: float, log_error: float
) -> ParameterEstimate:
    """The setting's new value if it is one number, and otherwise its factor."""
    first, *others = (as_number(written_at(scenario, keys)) for keys in factor.settings)
    if is_number(first) and all(other == first for other in others):
        return ParameterEstimate(
            factor.name, "value", first * value, abs(first) * value * log_error
        )
    return ParameterEstimate(factor.name, "factor", value, value * log_error)
