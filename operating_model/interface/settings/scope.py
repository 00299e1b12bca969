"""The scope that settings are checked in while a scenario is read, and the errors they raise."""

import difflib
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from operating_model.interface.dimensions import Dimensions
from operating_model.interface.settings.numerals import labels_equal_to

# Only words whose values carry over: `sd` is not a `sigma`, nor FLR's `alpha` our `a`.
_ALSO_CALLED = {
    "autocorrelation": ("rho", "phi", "ar1"),
    "beverton_holt": ("bh",),
    "catchability": ("q",),
    "closure": ("mpa", "closed_area", "closed_season"),
    "during": ("years",),
    "f": ("fbar", "ftarget", "f_target", "target_f"),
    "first": ("start", "from", "min"),
    "high": ("max", "upper"),
    "hockey_stick": ("segreg",),
    "landings": ("yield",),
    "last": ("end", "to", "max"),
    "logistic": ("sigmoid",),
    "low": ("min", "lower"),
    "max_iterations": ("maxit",),
    "natural_mortality": ("m",),
    "normal": ("dome", "gaussian"),
    "periods": ("seasons", "steps"),
    "q_plateau_age": ("qage",),
    "q_power_to_age": ("rage",),
    "replicates": ("iterations", "iters", "nsim", "simulations"),
    "riggings": ("gears", "metiers"),
    "rules": ("hcr",),
    "sigma": ("cv", "sigma_r", "sigmar"),
    "stocks": ("species",),
    "surplus_production": ("spict", "schaefer"),
    "table": ("file", "csv"),
    "tonnes": ("tac", "quota"),
}
_SHORT = 4  # Names as short as "sam" and "xsa" are alike by chance.
_DIGITS = re.compile(r"[0-9]+")


def _may_be_slip(written: str, name: str) -> bool:
    """Another number is another thing: to rename `l95` to `l75` would give a wrong curve."""
    numbers, own = _DIGITS.findall(written), _DIGITS.findall(name)
    if numbers and own and numbers != own:
        return False
    return max(len(written), len(name)) > _SHORT or written[:1] == name[:1]


def closest(name: object, known: Iterable[object]) -> str | None:
    """The known name that this one may be a slip, or another word, for."""
    written = str(name).casefold()
    options = {str(option).casefold(): str(option) for option in known}
    meant = [option for option in options if written in _ALSO_CALLED.get(option, ())]
    if written in options or not meant:
        slips = [option for option in options if _may_be_slip(written, option)]
        meant = difflib.get_close_matches(written, slips, n=1)
    return options[meant[0]] if meant else None


Key = str | int

_LONGEST_SHOWN = 60


class SettingError(ValueError):
    """A setting that cannot be obeyed. `keys` lead from the checked object to the fault."""

    def __init__(self, message: str, *keys: Key) -> None:
        super().__init__(message)
        self.keys = keys


@contextmanager
def under(*keys: Key) -> Iterator[None]:
    """Place any refusal raised in the block beneath these keys."""
    try:
        yield
    except SettingError as error:
        error.keys = (*keys, *error.keys)
        raise


def shown(written: object) -> str:
    """What a user wrote, in a few words."""
    if written is None:
        return "empty"
    if isinstance(written, Mapping | list | tuple):
        return "a mapping" if isinstance(written, Mapping) else "a list"
    text = str(written).lower() if isinstance(written, bool) else str(written)
    text = text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."
    return f'"{text}"' if isinstance(written, str) else text


def unknown(kind: str, name: object, known: Iterable[object]) -> str:
    """Say that there is no such thing, and what the user may have meant."""
    options = list(dict.fromkeys(map(str, known)))
    if (close := closest(name, options)) is not None:
        return f'there is no {kind} "{name}". Did you mean "{close}"?'
    if not options:
        return f'there is no {kind} "{name}", nor any other. Define it first.'
    return f'there is no {kind} "{name}". Choose from: {", ".join(options)}.'


def all_labels(dimensions: Dimensions) -> set[str]:
    """The names of everything that has a dimension, or that fleets are grouped by."""
    kinds = ("area", "stock", "fleet", "rigging", "port", "country", "gear", "size")
    return {label for kind in kinds for label in dimensions.labels(kind)}


def label_meant(name: str, known: Sequence[str]) -> str | None:
    """A name if it is known, or else the one known name that is the same number, as `07` is `7`."""
    return name if name in known else only(labels_equal_to(name, known))


def only(names: Sequence[str]) -> str | None:
    return names[0] if len(names) == 1 else None


def find_label(kind: str, name: str, known: Sequence[str]) -> str:
    """The label that a name stands for, with a warning if it is spelt in another way."""
    label = label_meant(name, known)
    if label is None:
        raise SettingError(unknown(kind, name, known))
    if label != name:
        message = f'there is no {kind} "{name}", so it is taken for "{label}". Write them alike.'
        warnings.warn(message, stacklevel=1)
    return label


@dataclass(frozen=True)
class Table:
    """The cells of a CSV file or a sheet as trimmed text, with any title and the header."""

    name: str
    rows: tuple[tuple[str, ...], ...]
    lines: Sequence[int]
    """The line of the file that each row came from."""
    numbers: Mapping[str, float | str]
    """The number that each text stands for, NaN for a blank, or else why it is not one."""
    spellings: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """How a text reads in other code pages, where the file's own had to be guessed."""
    spaced: bool = False
    """Whether spaces part the cells, so that an empty one cannot be seen."""
    memo: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """The values that have been read from it, since every point of a sweep asks for them again."""

    def is_number(self, text: str) -> bool:
        number = self.numbers[text]
        return isinstance(number, float) and not math.isnan(number)


@dataclass
class Scope:
    """The scenario being read."""

    dimensions: Dimensions
    read_table: Callable[[str, str | None], Table] | None = None
    """Gives the table for a file name and a sheet."""
    stock: str | None = None
    """The stock named last. Ages in a parameter are this stock's."""
    values: int = 0
    """How many numbers the parameters read so far hold."""


_scope: ContextVar[Scope] = ContextVar("scope")


def current_scope() -> Scope:
    """The scope of the scenario being read."""
    try:
        return _scope.get()
    except LookupError:
        raise RuntimeError(
            "Settings are checked against a scenario: give them to mse.load."
        ) from None


@contextmanager
def reading(scope: Scope) -> Iterator[Scope]:
    """Check the settings that are built in the block against a scope."""
    token = _scope.set(scope)
    try:
        yield scope
    finally:
        _scope.reset(token)
