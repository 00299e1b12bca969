"""A digest of a plugin's code, which follows it to all the user's code and data that it uses."""

import ast
import copyreg
import dis
import hashlib
import importlib
import importlib.util
import io
import site
import sys
import sysconfig
import threading
import uuid
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from mse.files.text import is_file
from operating_model.interface.settings.parameters import Parameter

DIGEST_LENGTH = 20
"""The first release's digests, which followed less of the code, have 16 characters."""
_OURS = ("mse", "management_model", "operating_model")
_PACKAGE_FOLDERS = {"site-packages", "dist-packages"}
_PLAIN = (str, bytes, int, float, complex, range, Path, np.generic, type(None), type(...))
_STATELESS = (type(threading.Lock()), type(threading.RLock()), ContextVar)
_READERS = ("read", "load", "genfromtxt", "fromfile", "open_data", "DictReader")
"""How the names of the functions that read files start."""
_BY_NAME = {"getattr", "vars", "__dict__"}
_ANY_GLOBAL = {"globals", "eval", "exec"}
_PYDANTIC = ("model_config", "model_fields", "model_computed_fields")


def digest_of(value: object, length: int = 16) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:length]


def _package(module: str) -> str:
    return module.partition(".")[0]


def is_ours(kind: type) -> bool:
    return _package(kind.__module__) in _OURS


def _is_installed(file: str | None) -> bool:
    """A cluster's modules put other environments' packages on the path, and they count too."""
    homes = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    path = Path(file or "")
    return any(map(path.is_relative_to, homes)) or not _PACKAGE_FOLDERS.isdisjoint(path.parts)


@cache
def _is_library(package: str) -> bool:
    """Whether a package is ours, Python's or an installed one: workers are taken to have those."""
    if package in _OURS or package in sys.builtin_module_names:
        return True
    if package.startswith(("_cython", "pybind11_builtins")):  # The types of compiled functions.
        return True
    module = sys.modules.get(package)
    file = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
    return package != "__main__" and _is_installed(file)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _labelled_data(value: Any) -> object:
    """The labels and values of a table of pandas or xarray, however it stores them; else None."""
    pandas, xarray = sys.modules.get("pandas"), sys.modules.get("xarray")
    if pandas and isinstance(value, pandas.DataFrame):
        return value.columns, value.index, [column for _, column in value.items()], value.attrs
    if pandas and isinstance(value, pandas.Series | pandas.Index):
        labels = (
            (value.index, value.name, value.attrs)
            if isinstance(value, pandas.Series)
            else list(value.names)
        )
        kinds = getattr(value.dtype, "categories", None), getattr(value.dtype, "ordered", None)
        return labels, str(value.dtype), kinds, value.to_numpy()
    if xarray and isinstance(value, xarray.DataArray | xarray.Dataset):
        return value.to_dict(data="array")
    return None


def _state(value: Any) -> object:
    """What an object is made of: as a rule, what pickle would make it again from."""
    if isinstance(value, Parameter):
        return value.written
    if isinstance(value, property):
        return value.fget
    if isinstance(value, cached_property):
        return value.func
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, weakref.ref):
        return value()
    # Each of scipy's distributions holds numpy's shared generator, which no two processes agree on.
    if isinstance(value, _STATELESS) or value is np.random.mtrand._rand:
        return None
    if isinstance(value, io.IOBase) and not isinstance(value, io.StringIO | io.BytesIO):
        return str(getattr(value, "name", ""))
    if type(value) in (np.ndarray, np.memmap):
        if value.dtype.kind in "biufcmM":
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        return str(value.dtype), value.tolist()
    interpolate = sys.modules.get("scipy.interpolate")
    if interpolate and isinstance(value, interpolate.UnivariateSpline):
        # Its work arrays hold whatever was in memory before.
        return [item for name, item in vars(value).items() if name != "_data"]
    if (data := _labelled_data(value)) is not None:
        return data
    if hasattr(value, "__wrapped__") and not hasattr(value, "pyfunc"):
        return value.__wrapped__
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        parts = reducer(value) if reducer else value.__reduce_ex__(4)
    except Exception:
        if not isinstance(value, Mapping):
            raise
        return list(value.items())
    if isinstance(parts, str):
        return parts
    return [*parts[:3], *(list(items or ()) for items in parts[3:5])]


class PluginCode:
    """The digest of a user's class or function, and the modules that it draws on.

    Comments, line numbers and the rest of a script do not count. So a script can ask for more
    replicates and resume, but not after its rule, or anything that the rule uses, has been edited.
    """

    def __init__(self, kind: Callable[..., object]) -> None:
        self._own_module, self._home = kind.__module__, _package(kind.__module__)
        self._seen: dict[int, tuple[object, str | None]] = {}
        self._texts: dict[str, None] = {}
        self._reads_files = False
        self.modules = {kind.__module__: None}
        """The user's modules that the class draws on, its own first."""
        self.opaque: list[str] = []
        """The kinds of object whose content cannot be seen. With any, no two digests agree."""
        code = self._canonical(kind)
        doubt = uuid.uuid4() if self.opaque else None
        self.digest = digest_of([code, list(self._data_files()), doubt], DIGEST_LENGTH)

    def _is_users(self, module: str | None) -> bool:
        if module is None or (_package(module) != self._home and _is_library(_package(module))):
            return False
        self.modules[module] = None
        return True

    def _data_files(self) -> Iterator[str]:
        """The digests of the files that the code names, if it reads any as it runs."""
        own = (getattr(sys.modules.get(module), "__file__", None) for module in self.modules)
        folders = [Path(), *dict.fromkeys(Path(file).parent for file in own if file)]
        for text in self._texts if self._reads_files else ():
            found = (folder / text for folder in folders if not text.endswith(".py"))
            with suppress(OSError):
                yield from dict.fromkeys(map(_file_digest, filter(is_file, found)))

    def _canonical(self, value: Any) -> object:
        """Plain values that change when `value` would behave differently."""
        home = type(value).__module__
        if isinstance(value, _PLAIN) and (home == "builtins" or not self._is_users(home)):
            if isinstance(value, str | Path) and "." in str(value):
                self._texts[str(value)] = None
            return repr(value)
        if type(value) in (list, tuple):
            return [self._canonical(item) for item in value]
        if id(value) not in self._seen:
            self._seen[id(value)] = value, None  # The value is kept, so that its id is not reused.
            try:
                self._seen[id(value)] = value, digest_of(self._content(value))
            except Exception:
                self.opaque.append(type(value).__name__)
        return self._seen[id(value)][1]

    def _content(self, value: Any) -> object:
        if type(value) in (set, frozenset):
            return sorted(repr(self._canonical(item)) for item in value)
        if type(value) is dict:
            return self._canonical(list(value.items()))
        if isinstance(value, CodeType):
            arguments = value.co_varnames[: value.co_argcount + value.co_kwonlyargcount]
            code = value.co_code, value.co_exceptiontable, value.co_names, arguments
            return code, self._canonical(value.co_consts)
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value) if self._is_users(value.__module__) else value.__qualname__
        if isinstance(value, FunctionType):
            return self._function(value)
        return self._canonical([type(value), _state(value)])

    def _module(self, module: ModuleType) -> object:
        """A helper module counts whole, but for its comments. The script and a library do not."""
        name = module.__name__
        if name in (self._own_module, "__main__"):
            return None
        if not self._is_users(name):
            return name
        file = Path(getattr(module, "__file__", None) or "")
        if not is_file(file):
            return name
        return (
            ast.dump(ast.parse(file.read_bytes())) if file.suffix == ".py" else _file_digest(file)
        )

    def _class(self, kind: type) -> object:
        members = {
            name: member
            for name, member in vars(kind).items()
            if isinstance(member, FunctionType) or not name.startswith(("__", "_abc", *_PYDANTIC))
        }
        if issubclass(kind, BaseModel):
            for name, field in kind.model_fields.items():
                members[name] = field.default, field.default_factory, field.metadata
            for name, private in kind.__private_attributes__.items():
                members[name] = private.default, private.default_factory
        return self._canonical([kind.__bases__, sorted(members.items())])

    def _function(self, function: FunctionType) -> object:
        held = [function.__defaults__, function.__kwdefaults__]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # A variable that has no value yet.
                held.append(cell.cell_contents)
        # One that was made from text, as by sympy, has no module.
        if function.__module__ is not None and not self._is_users(function.__module__):
            is_made = (
                "<locals>" in function.__qualname__ and _package(function.__module__) not in _OURS
            )
            return function.__module__, function.__qualname__, is_made and self._canonical(held)
        return self._canonical([function.__code__, self._used_by(function, held), vars(function)])

    def _used_by(self, function: FunctionType, held: list[Any]) -> list[Any]:
        """What a function holds, its globals, and what it takes from the user's modules."""
        steps, space = list(_instructions(function.__code__)), function.__globals__
        names = dict.fromkeys(step.argval for step in steps if step.opcode in dis.hasname)
        self._reads_files |= any(name.startswith(_READERS) for name in names)
        loaded = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        if _ANY_GLOBAL & set(loaded):
            loaded += [name for name in space if not name.startswith("_")]
        used = [*held, *(space[name] for name in dict.fromkeys(loaded) if name in space)]
        for level, step in zip(steps, steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                used += self._imported("." * (level.argval or 0) + step.argval, space)
        for value in used:  # The list grows by the attributes that are used of each module.
            if isinstance(value, ModuleType) and self._is_users(value.__name__):
                own = [name for name in vars(value) if not name.startswith("__")]
                taken = (vars(value)[n] for n in own if n in names or _BY_NAME & names.keys())
                used += [item for item in taken if not any(item is other for other in used)]
        return used

    def _imported(self, name: str, space: dict[str, Any]) -> list[Any]:
        """The user's module that a function imports when it is called, as a list of one or none."""
        with suppress(ImportError, ValueError):
            name = importlib.util.resolve_name(name, space.get("__package__"))
            spec = importlib.util.find_spec(_package(name))
            is_own = spec is not None and spec.has_location and not _is_installed(spec.origin)
            if _package(name) == self._home or (is_own and _package(name) not in _OURS):
                return [importlib.import_module(name)]
        return []
