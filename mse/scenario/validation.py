"""Checks a document against settings, and words each problem with its file, line and key.

The dimensions are read first, so that all else can be checked against them. Pydantic's errors are
then put into words that tell a scientist what to change.

Settings are checked against each other only once each is valid, so one error can hide others.
Error recovery reads a faulty scenario again with `_INVALID` in place of each invalid setting, and
makes the checks that do not touch those.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, NoReturn, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from mse.errors import Problem, ScenarioError
from mse.files.documents import Document, Keys
from mse.files.text import PROBLEMS
from operating_model.interface.dimensions import ONLY_AREA, Dimensions, FleetLabels
from operating_model.interface.settings.axes import MOST_VALUES_IN_ALL, TooLargeError
from operating_model.interface.settings.base import (
    NoMapping,
    Settings,
    Stray,
    keys_of,
    name_sources,
    read_by,
)
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.scope import Scope, SettingError, closest, reading, shown
from operating_model.stocks.life_history import ages_as_written

_MOST = {"years": 1000, "areas": 1000, "stocks": 200, "fleets": 2000, "regimes": 200}
_MOST_CELLS = 200_000_000
_MOST_RIGGING_CELLS = 20_000_000
_MOST_POINTS = 100_000
_MOST_ERRORS = 2000
_REQUIREMENTS = {
    "int": "be a whole number",
    "float": "be one plain number, written as in 1200 or 0.25",
    "finite_number": "be a finite number",
    "bool": "be true or false",
    "string": "be a name or some text",
    "list": "be a list, as in [a, b]",
    "tuple": "be a list, as in [a, b]",
    "dict": "be a mapping by name, as in {{name: ...}}",
    "literal_error": "be {expected}",
    "enum": "be {expected}",
    "greater_than": "be above {gt:,.10g}",
    "greater_than_equal": "be at least {ge:,.10g}",
    "less_than": "be below {lt:,.10g}",
    "less_than_equal": "be at most {le:,.10g}",
    "too_short": "have at least {min_length}",
    "too_long": "have at most {max_length}",
}

Checked = TypeVar("Checked", bound=Settings)


class FormError(SettingError):
    """A key or a value of the wrong form, which is a fault whatever else the scenario says."""


def _mapping(written: Any) -> dict[Any, Any]:
    return written if isinstance(written, dict) else {}


def _whole(written: Any) -> int | None:
    """A whole number as validation will read it, where 4.0 and "4" are both 4."""
    try:
        number = float(as_number(written))
    except (TypeError, ValueError, OverflowError):
        return None
    return int(number) if number.is_integer() and not isinstance(written, bool) else None


def _as_name(written: Any) -> str:
    return str(written).lower() if isinstance(written, bool) else str(written)


def _fleet(name: Any, written: Any) -> FleetLabels:
    fleet = _mapping(written)
    country, gear, size = (fleet.get(key) for key in ("country", "gear", "size"))
    labels = (None if label is None else _as_name(label) for label in (country, gear, size))
    return FleetLabels(str(name), tuple(map(str, _mapping(fleet.get("riggings")))), *labels)


class StatedDimensions:
    """The dimensions that a scenario states. Faulty ones are left for validation to name."""

    def __init__(self, content: dict[Any, Any]) -> None:
        self._content = content
        self.guessed: list[Keys] = []
        """The settings that could not be read, and so have a placeholder."""
        stocks, fleets = (self._named(key) for key in ("stocks", "fleets"))
        years = self._span(content.get("years"), 9999, "years")
        self.dimensions = Dimensions(
            years=years,
            periods=self._periods(),
            areas=self._areas(),
            ages={
                str(name): self._span(
                    ages_as_written(_mapping(stock), years), 200, "stocks", name, "ages"
                )
                for name, stock in stocks.items()
            },
            fleet_labels=tuple(_fleet(*item) for item in fleets.items()),
            ports=tuple(map(str, _mapping(content.get("ports")))),
        )

    def _named(self, key: str) -> dict[Any, Any]:
        if not (members := _mapping(self._content.get(key))):
            self.guessed.append((key,))
        return members

    def _span(self, written: Any, most: int, *keys: Any) -> range:
        first, last = (_whole(_mapping(written).get(key)) for key in ("first", "last"))
        if first is not None and last is not None and 0 <= first <= last <= most:
            return range(first, last + 1)
        self.guessed.append(keys)
        return range(1)

    def _periods(self) -> int:
        periods = _whole(self._content.get("periods", 1))
        if periods is not None and periods in (1, 2, 3, 4, 6, 12):
            return periods
        self.guessed.append(("periods",))
        return 1

    def _areas(self) -> tuple[str, ...]:
        written = self._content.get("areas", ONLY_AREA)
        names = list(written) if isinstance(written, list | tuple) else [written]
        areas = tuple(dict.fromkeys(map(_as_name, names)))
        if not names or any(name is None or isinstance(name, dict | list) for name in names):
            self.guessed.append(("areas",))
        return areas or (ONLY_AREA,)

    def size_errors(self) -> Iterator[SettingError]:
        """Each way in which the model is larger than can be simulated."""
        dimensions = self.dimensions
        for key, most in _MOST.items():
            count = len(getattr(dimensions, key, _mapping(self._content.get(key))))
            if count > most:
                yield SettingError(f"has {count:,} {key}, and the limit is {most:,}.", key)
        fleets, riggings, areas = dimensions.cells
        steps = len(dimensions.years) * dimensions.periods
        ages = sum(map(len, dimensions.ages.values()))
        sweep = _mapping(self._content.get("sweep")).values()
        axes = [_mapping(axis).get("values") for axis in sweep]
        for what, count, most in (
            (
                "years x periods x areas x (ages + riggings)",
                steps * areas * (ages + fleets * riggings),
                _MOST_CELLS,
            ),
            (
                "riggings x (ages + stocks x areas)",
                fleets * riggings * (ages + len(dimensions.ages) * areas),
                _MOST_RIGGING_CELLS,
            ),
            (
                "the number of points in its sweep",
                math.prod(len(values) for values in axes if isinstance(values, list | dict)),
                _MOST_POINTS,
            ),
        ):
            if count > most:
                yield SettingError(f"is too large: {what} is above {most:,}. Use fewer.")

    def is_certain(self, fault: SettingError) -> bool:
        """Whether an error holds whatever the guessed dimensions turn out to be."""
        steps = tuple(map(str, fault.keys))
        return isinstance(fault, FormError) or any(
            steps[: len(keys)] == tuple(map(str, keys)) for keys in self.guessed
        )


def _requirement(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    need = _REQUIREMENTS.get(kind) or _REQUIREMENTS.get(kind.partition("_")[0])
    if need is None:
        return f"be put right: {error['msg'].removeprefix('Value error, ').rstrip('.')}"
    return need.format(**context).replace("'", "")


def _unknown_key_message(key: Any, known: Mapping[str, str]) -> str:
    first, dot, rest = str(key).partition(".")
    if dot and first in known:
        return f"is not a known key. Nest it, as in {first}: {{{rest.partition('.')[0]}: ...}}."
    if (close := closest(key, known)) is not None:
        return f'is not a known key. Did you mean "{close}"?'
    if not known:
        return "is not a known key, and none is taken here. Remove it."
    return f"is not a known key. Check its indentation, or choose from: {', '.join(known)}."


def _no_mapping_message(given: NoMapping) -> str:
    keys, fields = keys_of(given.kind), given.kind.model_fields
    needed = [f"{key}: ..." for key, name in keys.items() if fields[name].is_required()]
    form = f", as in {{{', '.join(needed)}}}" if needed else f". Its keys are: {', '.join(keys)}"
    return f"is {shown(given.written)}, but must be a mapping{form}."


def _fault(error: ErrorDetails) -> SettingError:
    keys, given, cause = error["loc"], error["input"], error.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        return SettingError(str(cause), *keys, *cause.keys)
    if isinstance(given, Stray):
        return FormError(_unknown_key_message(keys[-1], given.known), *keys)
    if isinstance(given, NoMapping):
        return FormError(_no_mapping_message(given), *keys)
    if error["type"] == "invalid_key":
        return FormError("is not a known key. Check its indentation.", *keys)
    if error["type"] == "missing":
        return FormError(f"needs `{keys[-1]}`.", *keys[:-1])
    if error["type"] in ("too_short", "too_long"):
        return FormError(f"has {len(given)} entries, but must {_requirement(error)}.", *keys)
    return FormError(f"is {shown(given)}, but must {_requirement(error)}.", *keys)


def _in_plain_words(failure: ValidationError) -> list[SettingError]:
    """Pydantic's errors, reworded. A misspelt key is not also reported as missing."""
    errors = failure.errors(include_url=False)[:_MOST_ERRORS]
    meant = {
        (*error["loc"][:-1], closest(error["loc"][-1], error["input"].known))
        for error in errors
        if isinstance(error["input"], Stray)
    }
    return [
        _fault(error) for error in errors if error["type"] != "missing" or error["loc"] not in meant
    ]


def _written_keys(content: Any, location: Keys) -> Keys:
    """A location, without the steps that only shorthands and unions put into it."""
    keys = []
    for step in location:
        places = range(len(content)) if isinstance(content, list) else content
        if isinstance(places, dict) and step not in places:
            step = next((key for key in places if str(key) == step), step)
        if isinstance(places, dict | range) and step in places:
            content = content[step]
            keys.append(step)
    return tuple(keys)


def problem_at(document: Document, location: Keys, message: str) -> Problem:
    """A problem whose message starts with the key that it is about."""
    keys = _written_keys(document.content, location)
    subject = ".".join(map(str, keys)) or "the top level"
    joint = ": " if message.startswith(("there is", "in ", '"')) else " "
    return document.problem(keys, f"{subject}{joint}{message}")


def as_problems(document: Document, faults: Iterable[SettingError]) -> list[Problem]:
    """Each error with its file and line. One that YAML aliases repeat is reported once."""
    problems: dict[object, Problem] = {}
    for fault in faults:
        problem = problem_at(document, fault.keys, str(fault))
        ending = _written_keys(document.content, fault.keys)[2:] or fault.keys
        same = (
            problem
            if problem.line is None
            else (problem.file, problem.line, ending[-2:], str(fault))
        )
        problems.setdefault(same, problem)
        if len(problems) == PROBLEMS:
            return [*problems.values(), Problem(problem.file, None, "may have more problems.")]
    return list(problems.values())


def try_validate(kind: type[Checked], content: Any, scope: Scope) -> Checked | list[SettingError]:
    """The content as settings of some kind, or else what is wrong with it."""
    try:
        with reading(scope):
            settings = kind.model_validate(content)
    except ValidationError as failure:
        return _in_plain_words(failure)
    except TooLargeError:
        message = f"is too large: its parameters hold over {MOST_VALUES_IN_ALL:,} values."
        return [SettingError(f"{message} Let them vary over fewer dimensions.")]
    name_sources(settings)
    return settings


def validate(kind: type[Checked], document: Document, scope: Scope) -> Checked:
    """The document as settings of some kind, or a ScenarioError with its problems."""
    settings = try_validate(kind, document.content, scope)
    if isinstance(settings, list):
        raise ScenarioError(as_problems(document, settings))
    return settings


class _Invalid:
    """Stands for an invalid setting. Any use of it raises, which ends the check that used it."""

    def _refuse(self, *other: object) -> NoReturn:
        raise AttributeError("this setting is faulty")

    __bool__ = __eq__ = __ne__ = __hash__ = __str__ = __getattr__ = _refuse


_INVALID: Any = _Invalid()


@cache
def _field_reader(kind: type[Settings], name: str) -> TypeAdapter[tuple[Any]]:
    field = kind.model_fields[name]
    annotation = Annotated[field.annotation, None, *field.metadata]  # type: ignore[name-defined]
    return TypeAdapter(tuple[annotation], config=kind.model_config)


def _by_field(kind: type[Settings], written: Mapping[str, Any]) -> Settings:
    """Validate each field by itself, and put `_INVALID` for those that fail."""
    keys = keys_of(kind)
    misspelt = {closest(key, keys) for key in written if key not in keys} - written.keys()
    values = dict.fromkeys(keys.values(), _INVALID)
    for key, name in keys.items():
        field = kind.model_fields[name]
        if key not in misspelt and (key in written or not field.is_required()):
            item = written.get(key, field.get_default(call_default_factory=True))
            with suppress(Exception):
                [values[name]] = _field_reader(kind, name).validate_python([item])
    given = {name for key, name in keys.items() if key in written or key in misspelt}
    settings = kind.model_construct(given)
    vars(settings).update(values)
    return settings


class ErrorRecovery:
    """Reads the valid parts of faulty settings, and collects the errors that their checks find."""

    def __init__(self, kind: type[Settings], content: Any, scope: Scope) -> None:
        self._found: dict[int, tuple[Settings, SettingError]] = {}
        self.settings = _INVALID
        with reading(scope), read_by(self._read), suppress(Exception):
            self.settings = kind.model_validate(content)

    def _read(self, kind: type[Settings], written: Any, build: Callable[[Any], Any]) -> Any:
        try:
            chosen, written = kind._choose(written)
            if chosen is not kind:
                return chosen.model_validate(written)
            written = kind._prepared(written)
            try:
                settings = build(written)
            except ValidationError:
                settings = _by_field(kind, written)
        except Exception:
            return _INVALID
        with suppress(Exception):
            try:
                settings.check()
            except SettingError as error:
                self._found[id(settings)] = settings, error
        return settings

    def faults(self) -> Iterator[SettingError]:
        return self._faults_in(self.settings, ())

    def _faults_in(self, part: Any, keys: Keys) -> Iterator[SettingError]:
        children: Any = ()
        if id(part) in self._found:
            _, error = self._found[id(part)]
            yield SettingError(str(error), *keys, *error.keys)
        if isinstance(part, Settings):
            children = ((key, getattr(part, name)) for key, name in keys_of(type(part)).items())
        elif isinstance(part, dict | list):
            children = part.items() if isinstance(part, dict) else enumerate(part)
        for key, child in children:
            yield from self._faults_in(child, (*keys, key))
