"""Reads a calibration's settings, and takes a scenario through its steps."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from mse.errors import ScenarioError, UserError
from mse.files.documents import Document, read_yaml
from mse.scenario.changes import absolute_table_paths
from mse.scenario.scenario import Scenario
from mse.scenario.validation import problem_at, validate
from mse.tools.calibrating.choices import ChoiceModelFit
from mse.tools.calibrating.fit import ChiSquareFit
from mse.tools.calibrating.observed import calculate
from mse.tools.calibrating.step import CalibrationStep, EquilibriumStart, FitComparison, StepResult
from mse.tools.calibrating.tunings import (
    CatchabilityFromEffort,
    CatchabilityToF,
    CatchabilityToLandings,
    RecruitmentToLandings,
)
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.scope import Scope, SettingError, unknown

METHODS: dict[str, type[CalibrationStep]] = {
    kind.method: kind
    for kind in (
        EquilibriumStart,
        RecruitmentToLandings,
        CatchabilityToLandings,
        CatchabilityToF,
        CatchabilityFromEffort,
        ChiSquareFit,
        ChoiceModelFit,
    )
}


def _step(written: Any) -> CalibrationStep:
    written = {"method": written} if isinstance(written, str) else written
    if not isinstance(written, Mapping) or "method" not in written:
        raise SettingError(f"needs `method`, one of: {', '.join(METHODS)}.")
    if (method := str(written["method"])) not in METHODS:
        raise SettingError(unknown("method", method, METHODS), "method")
    return METHODS[method].model_validate({k: v for k, v in written.items() if k != "method"})


class CalibrationSettings(Settings):
    """A file of calibration settings."""

    steps: Annotated[
        list[Annotated[CalibrationStep, PlainValidator(_step)]], Field(min_length=1), OneOrMore
    ]
    """Each acts on the scenario that the one before leaves."""
    regime: str | None = None
    """The regime whose rules held when the observations were made; by default there were none."""


@dataclass(frozen=True)
class Calibration:
    """The result of `mse calibrate`."""

    original: Scenario
    results: dict[str, StepResult]
    """By the number and method of each step."""
    comparisons: list[FitComparison]
    files: list[Path]
    """The settings, and the tables that they name."""

    @property
    def scenario(self) -> Scenario:
        return list(self.results.values())[-1].scenario

    @property
    def inputs(self) -> list[Path]:
        """Every file that was read, which the output must not replace."""
        places = *self.original.document.places.values(), *self.original.tables
        return [*{Path(file) for file, _ in places}, *self.files]

    @property
    def warnings(self) -> list[str]:
        return [
            f"{step}: {warning}" for step, own in self.results.items() for warning in own.warnings
        ]


def default_settings(scenario_file: Path) -> Path:
    """`calibration.yaml` in a folder with the scenario's name, or else beside the scenario."""
    for folder in (scenario_file.with_suffix(""), scenario_file.parent):
        if (folder / "calibration.yaml").is_file():
            return folder / "calibration.yaml"
    raise UserError(
        f"there is no calibration.yaml beside {scenario_file}. Write one, or name a file with "
        f"--settings. It lists `steps`, each with a `method`: {', '.join(METHODS)}."
    )


def calibrate(scenario: Scenario, settings_file: Path) -> Calibration:
    document = read_yaml(settings_file)
    if not isinstance(document.content, Mapping):
        raise ScenarioError([document.problem((), "a calibration is a mapping with `steps`.")])
    document = Document(
        absolute_table_paths(document.content, settings_file.parent), document.places
    )
    settings = validate(CalibrationSettings, document, Scope(scenario.dimensions))
    regime = settings.regime
    if regime is not None and regime not in scenario.regimes:
        message = unknown("regime", regime, scenario.regimes)
        raise ScenarioError([problem_at(document, ("regime",), message)])

    results, current = {}, scenario
    for place, step in enumerate(settings.steps):
        try:
            result = results[f"Step {place + 1}, {step.method}"] = step.apply(current, regime)
        except SettingError as error:
            keys = ("steps", place, *error.keys)
            raise ScenarioError([problem_at(document, keys, str(error))]) from None
        current = result.scenario

    tables = [table for result in results.values() for table in result.tables]
    runs = (calculate(version, regime, tables) for version in (current, scenario))
    comparisons = [
        FitComparison(
            t.description, t.quantity.units, t.records.path.name, t.labels, t.values, *own
        )
        for t, *own in zip(tables, *runs, strict=True)
    ]
    comparisons += [own for result in results.values() for own in result.comparisons]
    files = [settings_file, *(Path(file) for step in settings.steps for file in step.files)]
    return Calibration(scenario, results, comparisons, files)
