"""The top level of a scenario file: the study's keys, with its spans, sweep and regimes."""

import json
import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import PurePath
from typing import Annotated, Any, Literal

from pydantic import Field

from management_model.regime import Management
from mse.files.documents import NAME_KEYS
from mse.scenario.observations import ObservationSettings
from operating_model.fishery import Fishery
from operating_model.interface.recording import Detail
from operating_model.interface.settings.base import (
    FAMILIES,
    AnyNumberOf,
    OneOrMore,
    Settings,
    Span,
    register_package,
)
from operating_model.interface.settings.forms import TABLE_SUFFIXES
from operating_model.interface.settings.numerals import Numeral, NumeralKey, as_number
from operating_model.interface.settings.scope import SettingError, all_labels, current_scope

register_package("operating_model.behaviour")

DEFAULT_SPAN, WHOLE_RUN = "long", "whole"
_TERM = 5
"""Years in the short term, and in the medium term."""
MOST_REPLICATES = 10_000_000
_DIMENSIONS = "regime replicate year period age stock fleet area rigging country port point batch"
_COLUMNS = (
    "complete measure subject_kind subject first_year last_year value standard_error "
    "span label unit better replicates replicates_done"
)
_RESERVED = f"{_DIMENSIONS} {_COLUMNS}".split()
"""Names that the results use, and so a sweep's axis cannot."""

WORLD = "world"
"""The axis of the results along which a scenario's `worlds` lie."""

_FRACTION = re.compile(r"-?(?:[0-9]*\.[0-9]+|[0-9.]+[eE]-[0-9]+)")

Label = int | float | str


def span_names(spans: Mapping[str, range]) -> dict[range, str]:
    """One name for each run of years: the default span's if it is one of them, or the first."""
    return {spans[name]: name for name in (*reversed(list(spans)), DEFAULT_SPAN)}


class YearSpan(Span):
    """A run of the simulated years, with both ends included."""

    def check(self) -> None:
        super().check()
        years = current_scope().dimensions.years
        for key, year in (("first", self.first), ("last", self.last)):
            if years and year not in years:
                raise SettingError(f"must be from {years[0]} to {years[-1]}.", key)


class AdviceSettings(Settings):
    """What a request for advice asks for. Each measure is written as in `risk3:cod:long`."""

    maximise: str | None = None
    """The measure that is to be as high as the limits allow; by default `catch`."""
    minimise: str | None = None
    """In its place, a measure that is to be as low as they allow."""
    at_most: dict[str, float] = {}
    """Upper limits, as in `{risk3: 0.05}`."""
    at_least: dict[str, float] = {}
    """Lower limits."""
    show: Annotated[list[str], AnyNumberOf] = []
    """Further measures for the tables, such as `catch.median`."""

    def check(self) -> None:
        if self.maximise:
            self.refuse_unused("beside `maximise`", "minimise")


class ReportSettings(Settings):
    """The keys of a scenario that shape its measures and its report."""

    spans: dict[str, YearSpan] = {}
    """The years that measures are taken over, by name. `short`, `medium` and `long` replace the
    defaults, which are managed years 1 to 5, 6 to 10 and the rest, or thirds if there are fewer
    than 15. Any other name adds a span. `whole`, from the first year to the last, is always there.
    """
    advice: AdviceSettings | None = None
    """An aim and limits. The report then leads with the regimes and settings that meet them."""

    def check(self) -> None:
        super().check()
        if WHOLE_RUN in self.spans:
            raise SettingError(
                "is always the whole run. Give this span another name.", "spans", WHOLE_RUN
            )

    def spans_of(self, years: range, managed_from: int | None) -> dict[str, range]:
        """Every span by name. Two names may stand for the same years."""
        managed = range(managed_from or years.start, years.stop)
        term = min(_TERM, len(managed) // 3)
        terms = {
            "short": managed[:term],
            "medium": managed[term : 2 * term],
            "long": managed[2 * term :],
        }
        stated = {name: span.range for name, span in self.spans.items()}
        return {name: span for name, span in (terms | stated).items() if span} | {WHOLE_RUN: years}


def value_in_words(value: Any) -> str:
    if isinstance(value, str):
        return PurePath(value).name if value.casefold().endswith(TABLE_SUFFIXES) else value
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{key}: {value_in_words(item)}" for key, item in value.items()) + "}"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(value_in_words, value)) + "]"
    return str(value) if isinstance(value, Numeral) else json.dumps(value, default=str)


def _component_name(value: Any) -> str | None:
    keys = (family.key for family in FAMILIES.values())
    names = (value[key] for key in keys if isinstance(value, Mapping) and key in value)
    return next(map(str, names), None)


def _labels(values: list[Any], are_names: bool) -> tuple[Label, ...]:
    """Numbers stand for themselves, components go by name, and anything else is written out."""
    are_numbers = all(isinstance(v, int | float) and not isinstance(v, bool) for v in values)
    if are_numbers and not (are_names and any(isinstance(v, Numeral) for v in values)):
        whole = all(isinstance(value, int) for value in values)
        return tuple(int(value) if whole else float(value) for value in values)
    names = [_component_name(value) or value_in_words(value) for value in values]
    return tuple(names if len(set(names)) == len(names) else map(value_in_words, values))


def _own_labels(keys: list[Any]) -> list[Any]:
    """A user's labels. A series of decimals, such as 0.10 and 0.15, is one of numbers."""
    numbers = [
        as_number(key) if isinstance(key, NumeralKey) and _FRACTION.fullmatch(key) else key
        for key in keys
    ]
    is_series = len(set(numbers)) == len(keys) and not any(isinstance(n, str) for n in numbers)
    return numbers if is_series else [str(k) if isinstance(k, str) else k for k in keys]


class Axis(Settings):
    """One setting to vary. It becomes a dimension of the results and a column of the measures."""

    set: Annotated[list[str], OneOrMore]
    """The path of the setting, such as `stocks.cod.natural_mortality`, or several to set alike."""
    values: Any
    """A list of the values to try, or a mapping from a label of your own to each value."""
    weights: list[Annotated[float, Field(ge=0)]] | None = None
    """How plausible each value is, which makes them alternative worlds that can be pooled."""

    def check(self) -> None:
        if not isinstance(self.values, list | tuple | Mapping) or not self.values:
            message = "must be a list such as [0.1, 0.2], or a mapping such as {low: 0.1, high: 2}."
            raise SettingError(message, "values")
        labels = self.labels
        for place, label in enumerate(labels):
            if label in labels[:place]:
                message = f'has "{label}" twice. Remove one, or give each a label of its own.'
                raise SettingError(message, "values")
        if self.weights is not None and len(self.weights) != len(labels):
            message = f"has {len(self.weights)} weights for {len(labels)} values. Give one each."
            raise SettingError(message, "weights")
        if self.weights is not None and not any(self.weights):
            raise SettingError("are all zero. Give at least one value some weight.", "weights")

    @cached_property
    def labels(self) -> tuple[Label, ...]:
        """What the results call each value. A mapping gives its keys."""
        if isinstance(self.values, Mapping):
            return _labels(_own_labels(list(self.values)), are_names=True)
        ends = {dotted.rstrip("0123456789.[]").rpartition(".")[2] for dotted in self.set}
        known = all_labels(current_scope().dimensions)
        are_known = ends <= {*NAME_KEYS, "from", "to"} and known >= set(map(str, self.values))
        return _labels(list(self.values), are_known or ends <= {"country", "gear", "size"})

    @property
    def is_managed(self) -> bool:
        """Whether it varies something that managers choose, and not the true world."""
        return all(path.startswith("regimes.") and ".override" not in path for path in self.set)

    @property
    def choices(self) -> list[Any]:
        return list(self.values.values() if isinstance(self.values, Mapping) else self.values)


class AlternativeWorld(Settings):
    """An operating model with a name: the scenario, with a bundle of changes."""

    description: str = ""
    """What the world stands for, in a sentence, for the report."""
    set: dict[str, Any] = {}
    """The settings that differ, each by its path as for `--set`."""
    weight: Annotated[float, Field(gt=0)] = 1
    """How plausible it is, beside the other worlds of the reference set."""
    robustness: bool = False
    """Whether it is in the robustness set, which is shown but neither pooled nor tuned on."""
    recondition: bool = False
    """Whether a stock whose M it changes is fitted to its `history` again."""
    known: bool = False
    """Whether management is told the world's M and reference points. If it is not, assessments
    and rules keep those of the scenario."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        return {} if written is None else written

    def check(self) -> None:
        if self.robustness:
            self.refuse_unused("in the robustness set, which is not pooled", "weight")
        if not self.set:
            self.refuse_unused("in a world that changes nothing", "recondition", "known")


class SweepSettings(Settings):
    """The keys of a scenario that turn it into a grid of variants."""

    sweep: dict[str, Axis] = {}
    """Settings to vary, each under a name of your own. Every combination of values is run."""
    worlds: dict[str, AlternativeWorld] = {}
    """Alternative operating models, by name. Every regime and point of a sweep is run in each."""

    def check(self) -> None:
        super().check()
        if self.worlds and all(world.robustness for world in self.worlds.values()):
            raise SettingError("needs one in the reference set. Add `base: {}`.", "worlds")
        taken = {*_RESERVED, *[WORLD] * bool(self.worlds)}
        for name in self.sweep:
            if name.casefold() in taken:  # Each is a folder's name, and some disks ignore case.
                raise SettingError("is a name that the results use. Pick another.", "sweep", name)
            if not name.isidentifier() or name.startswith("__"):
                message = "needs a name of letters, digits and underscores, starting with a letter."
                raise SettingError(message, "sweep", name)
            taken.add(name.casefold())


class Regime(Management):
    """One way of managing the fishery."""

    description: str = ""
    """What the regime is, in a sentence, for the report."""
    override: dict[str, Any] = {}
    """Parts of the true world that differ under this regime, from the first year on."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        return {} if written is None else written


class GeneralSettings(Settings):
    """The keys of a scenario that name it, and set its replicates and what they record."""

    format: Literal[1] = 1
    """The version of the scenario format."""
    title: str = ""
    """Heads the report; by default the name of the file."""
    description: str = ""
    """What the scenario is for, and which of its figures are assumed."""
    replicates: Annotated[int, Field(ge=1, le=MOST_REPLICATES)] = 1000
    """The number of possible futures."""
    seed: Annotated[int, Field(ge=0)] = 1
    """Picks the random numbers."""
    detail: Annotated[list[Detail], OneOrMore] | None = None
    """Further results to keep."""


class StudySettings(ObservationSettings, SweepSettings, ReportSettings, GeneralSettings):
    """Everything in a scenario that is not the true world."""

    regimes: Annotated[dict[str, Regime], Field(min_length=1)] = {"unregulated": {}}  # type: ignore[dict-item]
    """The regimes to compare. The first is the reference."""


class ScenarioSettings(StudySettings, Fishery):
    """A scenario file."""
