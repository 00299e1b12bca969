"""Reads a faulty scenario a second time, to find the problems that the first ones hide.

Settings are checked against each other only once each is valid. Here an invalid one is replaced
by `FAULTY`, so that the checks which do not touch it can still be made.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, NoReturn

from pydantic import TypeAdapter, ValidationError

from mse.reading.documents import Keys
from operating_model.interface.scope import Scope, SettingError, reading
from operating_model.interface.settings import Settings, keys_of, read_by
from operating_model.interface.vocabulary import closest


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
