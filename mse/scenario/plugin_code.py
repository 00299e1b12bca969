"""A digest of a plugin's code, which follows it to all the user's code and constants it uses."""

import hashlib
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from operating_model.interface.settings.parameters import Parameter

_OURS = ("mse", "management_model", "operating_model")
_PLAIN = (str, bytes, int, float, complex, range, Path, np.generic, type(None))


def digest_of(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _package(module: str) -> str:
    return module.partition(".")[0]


def is_ours(kind: type) -> bool:
    return _package(kind.__module__) in _OURS


@cache
def _is_library(package: str) -> bool:
    """Whether a package is ours, Python's or an installed one: workers are taken to have those."""
    if package in _OURS or package in sys.builtin_module_names:
        return True
    file = getattr(sys.modules.get(package), "__file__", None)
    homes = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    return package != "__main__" and any(Path(file or "").is_relative_to(home) for home in homes)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class PluginCode:
    """The digest of a user's class or function, and the modules that it draws on.

    Comments, line numbers and the rest of a script do not count. So a script can ask for more
    replicates and resume, but not after its rule has been edited.
    """

    def __init__(self, kind: Callable[..., object]) -> None:
        self._home = _package(kind.__module__)
        self._seen: dict[int, object] = {}
        self.modules = {kind.__module__: None}
        """The user's modules that the class draws on, its own first."""
        self.digest = digest_of(self._canonical(kind))

    def _is_users(self, module: str | None) -> bool:
        if module is None or (_package(module) != self._home and _is_library(_package(module))):
            return False
        self.modules[module] = None
        return True

    def _canonical(self, value: Any) -> object:
        """Plain values that change when `value` would behave differently."""
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, list | tuple):
            return [self._canonical(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self._canonical(item)) for item in value)
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, self._canonical(value.co_consts)
        if id(value) in self._seen:
            return None
        self._seen[id(value)] = value
        if isinstance(value, Mapping):
            return self._canonical(list(value.items()))
        if isinstance(value, type | FunctionType) and not self._is_users(value.__module__):
            return value.__qualname__
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        return self._canonical(self._parts(value))

    def _parts(self, value: Any) -> object:
        if isinstance(value, ModuleType):
            return None
        if isinstance(value, Parameter):
            return value.written
        if isinstance(value, property):
            return value.fget
        if isinstance(value, cached_property):
            return value.func
        if isinstance(value, partial):
            return value.func, value.args, value.keywords
        if hasattr(value, "__wrapped__"):
            return value.__wrapped__
        if hasattr(value, "__array__"):
            return np.asarray(value).tolist()
        own = self._is_users(type(value).__module__)
        return type(value), getattr(value, "__dict__", None) if own else None

    def _class(self, kind: type) -> object:
        members = {
            name: member
            for name, member in vars(kind).items()
            if isinstance(member, FunctionType) or not name.startswith(("__", "_abc", "model_"))
        }
        if issubclass(kind, BaseModel):
            members |= {name: field.default for name, field in kind.model_fields.items()}
        return self._canonical([kind.__bases__, sorted(members.items())])

    def _function(self, function: FunctionType) -> object:
        names = list(dict.fromkeys(_names(function.__code__)))
        used = [function.__globals__[name] for name in names if name in function.__globals__]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # A variable that has no value yet.
                used.append(cell.cell_contents)
        for value in used:  # The list grows by the attributes that are used of each module.
            if isinstance(value, ModuleType) and self._is_users(value.__name__):
                taken = (vars(value)[name] for name in names if name in vars(value))
                used += [item for item in taken if not any(item is other for other in used)]
        defaults = function.__defaults__, function.__kwdefaults__
        return self._canonical([function.__code__, defaults, used])
