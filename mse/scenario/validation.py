"""Checks a document against settings, and places each problem at its file, line and key."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, NoReturn, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from mse.errors import Problem, ScenarioError
from mse.files.documents import Document, Keys
from mse.files.text import PROBLEMS
from operating_model.interface.settings.axes import MOST_VALUES_IN_ALL, TooLargeError
from operating_model.interface.settings.base import (
    NoMapping,
    Settings,
    Stray,
    keys_of,
    name_sources,
    read_by,
)
from operating_model.interface.settings.scope import Scope, SettingError, closest, reading, shown

_MOST_ERRORS = 2000
_NEEDS = {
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


class FormError(SettingError):
    """A key or a value of the wrong form, which is a fault whatever else the scenario says."""


def _need(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    need = _NEEDS.get(kind) or _NEEDS.get(kind.partition("_")[0])
    if need is None:
        return f"be put right: {error['msg'].removeprefix('Value error, ').rstrip('.')}"
    return need.format(**context).replace("'", "")


def _stray(key: Any, known: Mapping[str, str]) -> str:
    first, dot, rest = str(key).partition(".")
    if dot and first in known:
        return f"is not a known key. Nest it, as in {first}: {{{rest.partition('.')[0]}: ...}}."
    if (close := closest(key, known)) is not None:
        return f'is not a known key. Did you mean "{close}"?'
    if not known:
        return "is not a known key, and none is taken here. Remove it."
    return f"is not a known key. Check its indentation, or choose from: {', '.join(known)}."


def _no_mapping(given: NoMapping) -> str:
    keys, fields = keys_of(given.kind), given.kind.model_fields
    needed = [f"{key}: ..." for key, name in keys.items() if fields[name].is_required()]
    form = f", as in {{{', '.join(needed)}}}" if needed else f". Its keys are: {', '.join(keys)}"
    return f"is {shown(given.written)}, but must be a mapping{form}."


def _fault(error: ErrorDetails) -> SettingError:
    keys, given, cause = error["loc"], error["input"], error.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        return SettingError(str(cause), *keys, *cause.keys)
    if isinstance(given, Stray):
        return FormError(_stray(keys[-1], given.known), *keys)
    if isinstance(given, NoMapping):
        return FormError(_no_mapping(given), *keys)
    if error["type"] == "invalid_key":
        return FormError("is not a known key. Check its indentation.", *keys)
    if error["type"] == "missing":
        return FormError(f"needs `{keys[-1]}`.", *keys[:-1])
    if error["type"] in ("too_short", "too_long"):
        return FormError(f"has {len(given)} entries, but must {_need(error)}.", *keys)
    return FormError(f"is {shown(given)}, but must {_need(error)}.", *keys)


def in_plain_words(failure: ValidationError) -> list[SettingError]:
    """Each error, but for that of a key that is missing only because it is misspelt."""
    errors = failure.errors(include_url=False)[:_MOST_ERRORS]
    meant = {
        (*error["loc"][:-1], closest(error["loc"][-1], error["input"].known))
        for error in errors
        if isinstance(error["input"], Stray)
    }
    return [
        _fault(error) for error in errors if error["type"] != "missing" or error["loc"] not in meant
    ]


class _Faulty:
    """Any use of it raises an error, which ends the check that made the use."""

    def _refuse(self, *other: object) -> NoReturn:
        raise AttributeError("this setting is faulty")

    __bool__ = __eq__ = __ne__ = __hash__ = __str__ = __getattr__ = _refuse


FAULTY: Any = _Faulty()


@cache
def _field_reader(kind: type[Settings], name: str) -> TypeAdapter[tuple[Any]]:
    field = kind.model_fields[name]
    annotation = Annotated[field.annotation, None, *field.metadata]  # type: ignore[name-defined]
    return TypeAdapter(tuple[annotation], config=kind.model_config)


def _by_field(kind: type[Settings], written: Mapping[str, Any]) -> Settings:
    keys = keys_of(kind)
    misspelt = {closest(key, keys) for key in written if key not in keys} - written.keys()
    values = dict.fromkeys(keys.values(), FAULTY)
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


class Salvage:
    """What can be read of some faulty settings, and what their checks then find."""

    def __init__(self, kind: type[Settings], content: Any, scope: Scope) -> None:
        self._found: dict[int, tuple[Settings, SettingError]] = {}
        self.settings = FAULTY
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
            return FAULTY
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


Checked = TypeVar("Checked", bound=Settings)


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


def placed(document: Document, faults: Iterable[SettingError]) -> list[Problem]:
    """One problem for each fault. A fault that aliases repeat is told once."""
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


def attempt(kind: type[Checked], content: Any, scope: Scope) -> Checked | list[SettingError]:
    """The content as settings of some kind, or else what is wrong with it."""
    try:
        with reading(scope):
            settings = kind.model_validate(content)
    except ValidationError as failure:
        return in_plain_words(failure)
    except TooLargeError:
        message = f"is too large: its parameters hold over {MOST_VALUES_IN_ALL:,} values."
        return [SettingError(f"{message} Let them vary over fewer dimensions.")]
    name_sources(settings)
    return settings


def validate(kind: type[Checked], document: Document, scope: Scope) -> Checked:
    """The document as settings of some kind, or a ScenarioError with its problems."""
    settings = attempt(kind, document.content, scope)
    if isinstance(settings, list):
        raise ScenarioError(placed(document, settings))
    return settings
