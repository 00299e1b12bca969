"""Validated settings, and the components that a scenario picks by name."""

import importlib
import pkgutil
from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, Union, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ModelWrapValidatorHandler,
    model_validator,
)

from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.parameters import Parameter
from operating_model.interface.settings.scope import (
    SettingError,
    current_scope,
    find_label,
    unknown,
)


class Stray(NamedTuple):
    """A marker for an unknown key's value, so that the error can name the known keys."""

    known: Mapping[str, str]


class NoMapping(NamedTuple):
    """A marker for a value that should be a mapping, so that the error can name the keys."""

    written: object
    kind: type[BaseModel]


@cache
def keys_of(kind: type[BaseModel]) -> dict[str, str]:
    """The name of the field behind each key that a user may write."""
    return {field.alias or name: name for name, field in kind.model_fields.items()}


def _takes_flags(annotation: Any) -> bool:
    is_flag = annotation in (bool, Any, object, Parameter) or isinstance(annotation, bool)
    return is_flag or any(map(_takes_flags, get_args(annotation)))


def _takes_only_numbers(annotation: Any) -> bool:
    """Whether a setting is a plain number, or a list or mapping of them."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return all(type(part) is int for part in parts)
    if origin in (Annotated, dict):
        return _takes_only_numbers(parts[origin is dict])
    if origin in (Union, UnionType, list, tuple):
        return all(_takes_only_numbers(part) for part in parts if part not in (NoneType, ...))
    return annotation in (int, float)


@cache
def _number_keys(kind: type[BaseModel]) -> set[str]:
    fields = kind.model_fields
    return {k for k, name in keys_of(kind).items() if _takes_only_numbers(fields[name].annotation)}


def _as_numbers(written: Any) -> Any:
    if isinstance(written, dict):
        return {key: _as_numbers(item) for key, item in written.items()}
    return list(map(_as_numbers, written)) if isinstance(written, list) else as_number(written)


def _label_called_null(key: str) -> str | None:
    """The name that `null` stands for under a key such as `areas`, if there is one so called."""
    kind = key.removesuffix("s")
    if kind not in ("area", "stock", "fleet", "rigging", "port"):
        return None
    labels = current_scope().dimensions.labels(kind)
    return next((label for label in labels if label in ("null", "Null", "NULL")), None)


Reader = Callable[[type["Settings"], Any, Callable[[Any], Any]], Any]
_reader: ContextVar[Reader | None] = ContextVar("reader", default=None)


def _current_reader() -> Reader | None:
    """A plugin's validators travel to workers with the globals they name, and `_reader` cannot."""
    return _reader.get()


@contextmanager
def read_by(reader: Reader) -> Iterator[None]:
    """In the block, `reader` builds all settings, from their class, content and pydantic's way."""
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)


class Settings(BaseModel):
    """A part of a scenario. An unknown key is an error; a field's docstring is its reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_default=True,
        defer_build=True,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, written: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(written, cls):
            return written
        if (reader := _current_reader()) is not None:
            return reader(cls, written, build)
        chosen, written = cls._choose(written)
        if chosen is not cls:
            return chosen.model_validate(written)
        settings = build(cls._prepared(written))
        settings.check()
        return settings

    @classmethod
    def _prepared(cls, written: Any) -> Any:
        """With faults of form marked, and each value as the type that its key takes.

        A number in quotes is a number, `true` is text where it would pass for 1, and optional
        text that is empty is left out.
        """
        if not isinstance(written, Mapping):
            return NoMapping(written, cls)
        if cls.model_config["extra"] == "allow":
            return written
        known = keys_of(cls)
        prepared = {key: item if key in known else Stray(known) for key, item in written.items()}
        for key in prepared.keys() & known.keys():
            item, field = prepared[key], cls.model_fields[known[key]]
            if isinstance(item, bool) and not _takes_flags(field.annotation):
                prepared[key] = str(item).lower()
            elif key in _number_keys(cls):
                prepared[key] = _as_numbers(item)
            elif item is None and field.annotation is str and not field.is_required():
                del prepared[key]
            elif item is None:
                prepared[key] = _label_called_null(key)
        return prepared

    @classmethod
    def _choose(cls, written: Any) -> tuple[type[Self], Any]:
        return cls, cls.expand(written)

    @classmethod
    def expand(cls, written: Any) -> Any:
        """Turn a shorthand into the full mapping. In a family, only the root's is used."""
        return written

    def check(self) -> None:
        """Raise SettingError if settings that are each valid do not fit together."""

    def refuse_unused(self, reason: str, *keys: str) -> None:
        """Refuse any of these keys that the user gave, because they would have no effect."""
        for key in keys:
            if key in self.model_fields_set:
                raise SettingError(f"has no effect {reason}. Remove it.", key)


FAMILIES: dict[str, type["Component"]] = {}
"""The root class of each kind of component."""


class Component(Settings):
    """An option that a scenario picks by name. Its docstring is its entry in the reference.

    A family's root says what it is called and which key picks a member, as in
    `class Rule(Component, family="rule", key="rule")`. A member gives its name, as in
    `class FixedTac(Rule, name="fixed_tac")`.
    """

    family: ClassVar[str]
    key: ClassVar[str]
    name: ClassVar[str]
    members: ClassVar[dict[str, type[Any]]]
    if_unknown: ClassVar[str] = ""
    """What else to tell a user who names no member of the family."""
    reserved: ClassVar[Container[str] | None] = None
    """The names that no plugin may take, or None for all of ours. Never add to them: a plugin that
    has the name of a later component of ours must go on working, and so takes its place."""

    def __init_subclass__(
        cls, *, family: str | None = None, key: str = "model", name: str | None = None
    ) -> None:
        super().__init_subclass__()
        if family is not None:
            cls.family, cls.key, cls.members = family, key, {}
            FAMILIES[family] = cls
        if name is not None:
            taken = cls.members.get(name)
            if taken is not None and taken.__module__ != cls.__module__ and not _yields(taken, cls):
                raise SettingError(
                    f'there is already a {cls.family} "{name}", in {taken.__module__}. '
                    f"Give {cls.__name__} another name."
                )
            cls.name = name
            cls.members[name] = cls

    @classmethod
    def _choose(cls, written: Any) -> tuple[type[Self], Any]:
        if FAMILIES[cls.family] is not cls:
            return cls, written
        written = cls.expand(written)
        if isinstance(written, str):
            written = {cls.key: written}
        if not isinstance(written, Mapping) or cls.key not in written:
            raise SettingError(f"needs `{cls.key}`, one of: {', '.join(sorted(cls.members))}.")
        name = written[cls.key]
        if not isinstance(name, str) or name not in cls.members:
            message = unknown(cls.family, name, sorted(cls.members))
            raise SettingError(f"{message} {cls.if_unknown}".rstrip(), cls.key)
        return cls.members[name], {key: item for key, item in written.items() if key != cls.key}


def _yields(taken: type[Component], newcomer: type[Component]) -> bool:
    """Whether one of our components gives up its name to a plugin."""
    ours = [k.__module__.startswith("management_model.") for k in (taken, newcomer)]
    return ours == [True, False] and taken.reserved is not None and taken.name not in taken.reserved


def register_package(name: str) -> None:
    """Import every module of a package, so that the components in it can be found by name."""
    for module in pkgutil.iter_modules(importlib.import_module(name).__path__):
        importlib.import_module(f"{name}.{module.name}")


def _label(kind: str) -> AfterValidator:
    def check(name: str) -> str:
        scope = current_scope()
        if kind == "stock":
            scope.stock = name  # Even a wrong one, whose ages must not be another stock's.
        label = find_label(kind, name, scope.dimensions.labels(kind))
        if kind == "stock":
            scope.stock = label
        return label

    return AfterValidator(check)


StockName = Annotated[str, _label("stock")]
AreaName = Annotated[str, _label("area")]
FleetName = Annotated[str, _label("fleet")]
RiggingName = Annotated[str, _label("rigging")]
CountryName = Annotated[str, _label("country")]
GearName = Annotated[str, _label("gear")]
SizeName = Annotated[str, _label("size")]


def _as_list(written: object) -> object:
    return written if isinstance(written, list | tuple) else [written]


def _as_filled_list(written: object) -> object:
    if written == []:
        raise SettingError("is an empty list. Name at least one, or leave the key out.")
    return _as_list(written)


OneOrMore = BeforeValidator(_as_filled_list)
"""Lets a single item stand for a list of one, as in `Annotated[list[AreaName], OneOrMore]`."""
AnyNumberOf = BeforeValidator(_as_list)
"""The same, where the list may be empty."""


def _check_period(period: int) -> int:
    periods = current_scope().dimensions.periods
    if not 1 <= period <= periods:
        raise SettingError(f"there is no period {period}: they run from 1 to {periods}.")
    return period


def _check_age(age: int) -> int:
    scope = current_scope()
    ages = scope.dimensions.ages.get(scope.stock or "")
    if ages is not None and age not in ages:
        raise SettingError(f"there is no age {age}: {scope.stock} has {ages[0]} to {ages[-1]}.")
    return age


Period = Annotated[int, AfterValidator(_check_period)]
Age = Annotated[int, AfterValidator(_check_age)]
"""An age of the stock named last."""


class Span(Settings):
    """A run of whole numbers, with both ends included."""

    first: int
    """The first that is included."""
    last: int
    """The last that is included."""

    def check(self) -> None:
        if self.last < self.first:
            raise SettingError(f"cannot be before `first`, which is {self.first}.", "last")

    @property
    def range(self) -> range:
        return range(self.first, self.last + 1)


class AgeSpan(Span):
    """A run of one stock's ages."""

    first: Age
    """The youngest that is included."""
    last: Age
    """The oldest that is included."""


def parameters_in(part: object, path: str = "") -> Iterator[tuple[str, Parameter]]:
    """Every parameter within some settings, with a name for its place.

    A component in a list goes by its name and stock, not by its position. Two of a kind are
    numbered only where both are random in the same setting, so no other changes a name.
    """
    if isinstance(part, Parameter):
        yield path, part
    elif isinstance(part, Settings | dict):
        for key, item in dict(part).items():
            yield from parameters_in(item, f"{path}.{key}" if path else str(key))
    elif isinstance(part, list | tuple):
        seen: Counter[tuple[str, str, bool]] = Counter()
        others = 0
        for item in part:
            if not isinstance(item, Component):
                others += 1
                yield from parameters_in(item, f"{path}.{others}")
                continue
            kind = f"{item.name}:{getattr(item, 'stock', '')}"
            for setting, parameter in parameters_in(item):
                rivals = kind, setting, parameter.is_random
                seen[rivals] += 1
                yield f"{path}.{kind}{seen[rivals]}.{setting}", parameter


def name_sources(settings: Settings) -> None:
    """Give every parameter its own source of random numbers."""
    for path, parameter in parameters_in(settings):
        parameter.source = path
