"""The ways of writing a parameter. Each is parsed to a form, which gives an array for a batch."""

import re
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol, cast

import numpy as np
from scipy.special import ndtr

from operating_model.interface.calendar import moment
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws, lognormal_factor
from operating_model.interface.settings.axes import FLEET_GROUPS, Axes, check_size
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.scope import (
    SettingError,
    current_scope,
    find_label,
    label_meant,
    shown,
    under,
    unknown,
)
from operating_model.interface.settings.table_labels import EARLIEST_YEAR
from operating_model.interface.settings.tables import table_values

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
BASES = ("value", "table", "steps", "cycle", "distribution")
_NUMBERED = ("year", "age", "period")
_INSTANT = 1e-9
_LARGEST = 1e100
_HAS_YEAR = re.compile(r"^[0-9]{4}-|[0-9]{4}$")
_NO_PERIOD = "covers the start of no period"
_MORE_PERIODS = "Move its dates, or give the scenario more `periods`."


class Form(Protocol):
    def evaluate(self, draws: Draws, source: str) -> Array:
        """The values, laid out on the parameter's axes. `source` names its random numbers."""


@dataclass(frozen=True)
class Fixed:
    """Values that hold nothing random."""

    values: Array

    def evaluate(self, draws: Draws, source: str) -> Array:
        return self.values


@dataclass(frozen=True)
class Combined:
    """A function of other forms, at least one of them random."""

    function: Callable[..., Array]
    parts: Sequence[Form]

    def evaluate(self, draws: Draws, source: str) -> Array:
        parts = [part.evaluate(draws, f"{source}/{place}") for place, part in enumerate(self.parts)]
        if draws.deterministic:
            check_size(_joint_shape(self.function, parts)[1:])
        return self.function(*parts)


def combine(function: Callable[..., Array], *parts: Form) -> Form:
    """A function of forms, worked out at once unless one of them is random."""
    fixed = [part.values for part in parts if isinstance(part, Fixed)]
    if len(fixed) < len(parts):
        return Combined(function, parts)
    check_size(_joint_shape(function, fixed))
    return Fixed(function(*fixed))


def _joint_shape(function: Callable[..., Array], parts: Sequence[Array]) -> list[int]:
    shapes = {part.shape for part in parts}
    if isinstance(function, Pick):
        shapes.add(function.choice.shape)
    return [max(lengths) for lengths in zip(*shapes, strict=True)]


@dataclass(frozen=True)
class Pick:
    """Takes each element from the array that `choice` names."""

    choice: Array

    def __call__(self, *options: Array) -> Array:
        picked = np.zeros(np.broadcast_shapes(self.choice.shape, *{o.shape for o in options}))
        for place, option in enumerate(options):
            np.copyto(picked, option, where=self.choice == place)
        return picked


def _blend(start: Array, end: Array, progress: Array) -> Array:
    return start + (end - start) * progress


def _compound(value: Array, rate: Array, elapsed: Array) -> Array:
    with np.errstate(all="ignore"):
        return value * (1 + rate) ** elapsed


@dataclass(frozen=True)
class Distribution:
    """Values drawn for each replicate: once, every year or every period."""

    kind: Literal["normal", "lognormal", "uniform"]
    first: Form
    second: Form
    axes: Axes
    independent: tuple[str, ...]
    """The dimensions along which each element has its own draw."""
    autocorrelation: float
    shared_as: str | None

    def evaluate(self, draws: Draws, source: str) -> Array:
        first = self.first.evaluate(draws, f"{source}/0")
        second = self.second.evaluate(draws, f"{source}/1")
        if draws.deterministic:
            return (first + second) / 2 if self.kind == "uniform" else first
        normal = self._normal(draws, f"shared:{self.shared_as}" if self.shared_as else source)
        if self.kind == "lognormal":
            return first * lognormal_factor(normal, second)
        if self.kind == "normal":
            return first + second * normal
        return _blend(first, second, ndtr(normal))

    def _normal(self, draws: Draws, source: str) -> Array:
        """One series through time, with periods as steps within their years where they differ."""
        others = [name for name in self.independent if name not in ("year", "period")]
        shape = tuple(len(self.axes.allowed[name]) for name in others)
        years = self.axes.dimensions.years if "year" in self.independent else range(1)
        periods = self.axes.dimensions.periods if "period" in self.independent else 1
        steps = range(years.start * periods, years.stop * periods)
        normal = draws.normal(source, steps, shape, self.autocorrelation)
        normal = normal.reshape(-1, len(years), periods, *shape)
        return self.axes.along(normal, "replicate", "year", "period", *others)


class Parser:
    """Reads what a user wrote for one parameter."""

    def __init__(self, axes: Axes, blank: float | None = None) -> None:
        self.axes = axes
        self.blank = blank

    def parse(self, raw: object, used: frozenset[str] = frozenset()) -> Form:
        """`used` holds the dimensions that an enclosing list or mapping has already taken."""
        if raw is None and self.blank is not None:
            return Fixed(self.axes.constant(self.blank))
        if isinstance(raw, str) and raw.casefold().endswith((*TABLE_SUFFIXES, ".xls", ".ods")):
            return self._table({"table": raw})
        if isinstance(raw, list | tuple | np.ndarray):
            return self._list(list(raw), self._natural_axis(used, "a list"), used)
        if isinstance(raw, Mapping):
            return self._mapping(dict(raw), used)
        return Fixed(self.axes.constant(_number(raw)))

    def _free(self, used: frozenset[str]) -> list[str]:
        return [name for name in self.axes.allowed if name not in used]

    def _natural_axis(self, used: frozenset[str], what: str) -> str:
        for name in self._free(used):
            if name in ("age", "period"):
                return name
        free = " or ".join(self._free(used))
        remedy = f"Give one number, or a mapping by {free}." if free else "Give one number."
        raise SettingError(f"does not vary by age or period, so it cannot be {what}. {remedy}")

    def _choose(self, choice: Array, options: list[Form]) -> Form:
        return combine(Pick(choice), *options)

    def _items(self, items: Mapping[Any, Any], used: frozenset[str]) -> list[Form]:
        forms = []
        for key, item in items.items():
            with under(key):
                forms.append(self.parse(item, used))
        return forms

    def _list(self, raw: list[object], name: str, used: frozenset[str]) -> Form:
        needed = len(self.axes.allowed[name])
        if len(raw) != needed:
            message = f"has {len(raw)} values, but {self.axes.span(name)} need {needed}."
            areas = self.axes.allowed["area"] if "area" in self._free(used) else ()
            if name != "area" and len(raw) == len(areas) > 1:
                message += f" For a value in each area, write {{{areas[0]}: ...}}."
            raise SettingError(message)
        options = self._items(dict(enumerate(raw)), used | {name})
        return self._choose(self.axes.along(np.arange(needed, dtype=float), name), options)

    def _mapping(self, raw: dict[Any, Any], used: frozenset[str]) -> Form:
        keys = [key for key in raw if key != "default"]
        if not keys:
            raise SettingError("is an empty mapping. Give a number, or values by label.")
        named = [name for name in self._free(used) if name not in _NUMBERED]
        groups = [*named, *(FLEET_GROUPS if "fleet" in named else ())]
        if kind := self._kind_of_labels(raw, groups, used):
            return self._labelled(raw, kind, used)
        if len(raw) == 1 and keys[0] in (*self._free(used), *groups):
            with under(keys[0]):
                return self._named_axis(raw[keys[0]], keys[0], used)
        if any(key in BASES for key in keys):
            return self._path(raw, used)
        numbers = list(map(as_number, keys))
        if all(isinstance(key, int | float) or _HAS_YEAR.search(str(key)) for key in numbers):
            if all(not isinstance(key, int | float) or key > EARLIEST_YEAR for key in numbers):
                return self._steps(raw, used)
            return self._labelled(raw, self._natural_axis(used, "keyed by number"), used)
        known = [label for name in groups for label in self.axes.dimensions.labels(name)]
        stray = next((key for key in keys if str(key) not in known), None)
        if stray is None:
            raise SettingError("mixes labels of different kinds. Nest one mapping in the other.")
        kind = " or ".join(named) or "way to write a parameter"
        raise SettingError(unknown(kind, stray, [*known, *BASES]), stray)

    def _kind_of_labels(
        self, raw: dict[Any, Any], kinds: list[str], used: frozenset[str]
    ) -> str | None:
        """The kind of label that all the keys are: as written, or else as the same numbers."""
        keys = {str(key) for key in raw} - {"default"}
        labels = {kind: self.axes.dimensions.labels(kind) for kind in kinds}
        if exact := next((kind for kind in kinds if keys <= set(labels[kind])), None):
            return exact
        kind = next((k for k in kinds if all(label_meant(key, labels[k]) for key in keys)), None)
        natural = next((name for name in self._free(used) if name in ("age", "period")), None)
        if kind and natural:
            numbers, own = set(map(as_number, keys)), set(self.axes.allowed[natural])
            if numbers == own or (numbers < own and "default" in raw):
                warnings.warn(
                    f"the keys {', '.join(sorted(keys))} are taken for {natural}s. For {kind}s, "
                    f"spell them as in {', '.join(labels[kind][:2])}. To say that they are "
                    f"{natural}s, write {{{natural}: {{...}}}}.",
                    stacklevel=1,
                )
                return None
        return kind

    def _named_axis(self, raw: object, name: str, used: frozenset[str]) -> Form:
        if isinstance(raw, Mapping):
            return self._labelled(dict(raw), name, used)
        if isinstance(raw, list) and name in self.axes.allowed:
            return self._list(raw, name, used)
        raise SettingError(f"needs a mapping with a value for each {name}.")

    def _labelled(self, raw: dict[Any, Any], kind: str, used: frozenset[str]) -> Form:
        name = kind if kind in self.axes.allowed else "fleet"
        labels: Sequence[Hashable] = self.axes.allowed[name]
        if name != kind:
            labels = [getattr(fleet, kind) for fleet in self.axes.dimensions.fleet_labels]
        written = [str(label) for label in labels]
        places: dict[str, int] = {}
        for place, key in enumerate(raw):
            with under(key):
                if key == "default":
                    label = key
                else:
                    text = str(as_number(key) if name in _NUMBERED else key)
                    label = find_label(kind, text, list(dict.fromkeys(written)))
                if places.setdefault(label, place) != place:
                    raise SettingError(f"gives {kind} {label} a second value. Keep one.")
        options = self._items(raw, used | {name})
        absent = [label for label in written if label not in places]
        if absent and "default" not in places:
            if name not in self.axes.missing:
                raise SettingError(f"has no value for {kind} {absent[0]}. Add it, or a `default`.")
            places["default"] = len(options)
            options.append(Fixed(self.axes.constant(self.axes.missing[name])))
        choice = np.array([places.get(label, places.get("default")) for label in written], float)
        return self._choose(self.axes.along(choice, name), options)

    def _times(self, steps_per_year: int) -> Array:
        """The time in years of each year and period, rounded down to whole steps."""
        dimensions = self.axes.dimensions
        if "year" not in self.axes.allowed:
            raise SettingError("holds for the whole run, so it cannot change through time.")
        if steps_per_year > 1 and "period" not in self.axes.allowed:
            raise SettingError("is set once a year, so it cannot change within one.")
        within = np.arange(steps_per_year).repeat(dimensions.periods // steps_per_year)
        within = within[:1] if steps_per_year == 1 else within
        times = np.add.outer(np.array(dimensions.years, float), within / steps_per_year)
        return self.axes.along(times, "year", "period")

    def _steps(self, raw: object, used: frozenset[str]) -> Form:
        if not isinstance(raw, Mapping) or not raw:
            raise SettingError("needs a value from each year on, as in {2010: 0.2, 2015: 0.3}.")
        steps = dict(sorted(raw.items(), key=lambda item: moment(item[0])))
        starts = np.array([moment(key) for key in steps])
        times = self._times(1 if (starts % 1 == 0).all() else self.axes.dimensions.periods)
        choice = np.searchsorted(starts, times + _INSTANT).astype(float) - 1
        if choice.min() < 0:
            raise SettingError(f"has no value for {times.min():.0f}, the first year. Add one.")
        for place, (key, start) in enumerate(zip(steps, starts, strict=True)):
            if times.min() < start <= times.max() and place not in choice:
                raise SettingError(f"{_NO_PERIOD} before the next step. {_MORE_PERIODS}", key)
        return self._choose(choice, self._items(steps, used))

    def _table(self, raw: dict[str, Any]) -> Form:
        read = current_scope().read_table
        name = raw["table"]
        if read is None or not (isinstance(name, str) and name.casefold().endswith(TABLE_SUFFIXES)):
            kinds = ", ".join(TABLE_SUFFIXES)
            raise SettingError(f"needs the name of a table that is saved as {kinds}.", "table")
        sheet, column, where = (raw.pop(key, None) for key in ("sheet", "column", "where"))
        if where is not None and not isinstance(where, Mapping):
            raise SettingError("needs a mapping from a column to its value.", "where")
        column = None if column is None else str(column)
        where = {str(heading): wanted for heading, wanted in (where or {}).items()}
        table = read(raw.pop("table"), None if sheet is None else str(sheet))
        return Fixed(table_values(table, self.axes, column, where, self.blank))

    def _take(self, raw: dict[str, Any], key: str, used: frozenset[str]) -> Form:
        if key not in raw:
            raise SettingError(f"needs `{key}`.")
        with under(key):
            return self.parse(raw.pop(key), used)

    def _distribution(self, raw: dict[str, Any], used: frozenset[str]) -> Form:
        kinds = {"normal": "mean sd", "lognormal": "mean sigma", "uniform": "low high"}
        timings = {"once": (), "yearly": ("year",), "each_period": ("year", "period")}
        kind, draw = raw.pop("distribution"), raw.pop("draw", "once")
        for key, choice, choices in (("distribution", kind, kinds), ("draw", draw, timings)):
            if not isinstance(choice, str) or choice not in choices:
                raise SettingError(unknown(key, choice, choices), key)
        independent = raw.pop("independent", [])
        independent = independent if isinstance(independent, list) else [independent]
        for key, names in (("draw", timings[draw]), ("independent", independent)):
            for name in names:
                if not isinstance(name, str) or name not in self.axes.allowed:
                    raise SettingError(f"cannot be used: this does not vary by {name}.", key)
        memory = _number(raw.pop("autocorrelation", 0))
        if not -1 < memory < 1 or (memory and draw == "once"):
            message = "must be between -1 and 1, and needs `draw: yearly` or `each_period`."
            raise SettingError(message, "autocorrelation")
        keys = kinds[kind].split()
        if not raw.keys() >= set(keys):
            raise SettingError(f"is {kind}, so it needs `{keys[0]}` and `{keys[1]}`.")
        first, second = (self._take(raw, key, used) for key in keys)
        lowest = first.evaluate(Draws.central(), "") if kind == "uniform" else 0
        if (second.evaluate(Draws.central(), "") < lowest).any():
            floor = "`low`" if kind == "uniform" else "zero"
            raise SettingError(f"cannot be below {floor}.", keys[1])
        shared_as = raw.pop("shared_as", None)
        if isinstance(shared_as, Mapping | list):
            raise SettingError("must be a name, such as `climate`.", "shared_as")
        dimensions = tuple(dict.fromkeys([*timings[draw], *independent]))
        return Distribution(kind, first, second, self.axes, dimensions, memory, shared_as)

    def _cycle(self, raw: object, steps_per_year: int, used: frozenset[str]) -> Form:
        if not isinstance(raw, list) or not raw:
            raise SettingError("needs a list of the values to repeat.")
        elapsed = self._times(steps_per_year) - self.axes.dimensions.years.start
        choice = np.round(elapsed * steps_per_year) % len(raw)
        return self._choose(choice, self._items(dict(enumerate(raw)), used))

    def _base(self, raw: dict[str, Any], steps_per_year: int, used: frozenset[str]) -> Form:
        bases = [key for key in BASES if key in raw]
        if len(bases) > 1:
            raise SettingError(f"has both `{bases[0]}` and `{bases[1]}`. Keep one, or nest them.")
        if "table" in raw:
            return self._table(raw)
        if "distribution" in raw:
            return self._distribution(raw, used)
        if "value" in raw:
            return self._take(raw, "value", used)
        with under(bases[0]):
            if "steps" in raw:
                return self._steps(raw.pop("steps"), used)
            return self._cycle(raw.pop("cycle"), steps_per_year, used)

    def _change(
        self, form: Form, kind: str, raw: object, steps_per_year: int, used: frozenset[str]
    ) -> Form:
        """A ramp moves to a new level and stays there. A pulse holds it only for a while."""
        targets = [{"from", "to", "value"}, {"from", "to", "factor"}]
        if not isinstance(raw, Mapping) or set(raw) not in targets:
            raise SettingError("needs `from`, `to`, and either `value` or `factor`.")
        start, end = moment(raw["from"]), moment(raw["to"])
        if end < start or (kind == "ramp" and end == start):
            raise SettingError("must come after `from`.", "to")
        if start % 1 or end % 1:
            steps_per_year = self.axes.dimensions.periods
        times = self._times(steps_per_year)
        if kind == "ramp":
            progress = np.clip((times - start) / (end - start), 0, 1)
        else:
            end += 1 - 2 * _INSTANT if str(as_number(raw["to"])).isdigit() else 0
            progress = ((times > start - _INSTANT) & (times < end + _INSTANT)).astype(float)
            years = self.axes.dimensions.years
            if years.start <= start < years.stop and not progress.any():
                raise SettingError(f"{_NO_PERIOD}. {_MORE_PERIODS}")
        if "value" in raw:
            return combine(_blend, form, self._take(dict(raw), "value", used), Fixed(progress))
        factor = self._take(dict(raw), "factor", used)
        unchanged = Fixed(self.axes.constant(1))
        return combine(np.multiply, form, combine(_blend, unchanged, factor, Fixed(progress)))

    def _steps_per_year(self, raw: dict[str, Any]) -> int:
        if "steps_per_year" not in raw:
            return 1
        steps, periods = as_number(raw.pop("steps_per_year")), self.axes.dimensions.periods
        if type(steps) is not int or steps < 1 or periods % steps:
            raise SettingError(f"must divide the {periods} periods of a year.", "steps_per_year")
        if not raw.keys() & {"cycle", "ramp", "pulse", "growth_per_year", "change_per_year"}:
            raise SettingError("needs a cycle, ramp, pulse or trend to act on.", "steps_per_year")
        return steps

    def _path(self, raw: dict[str, Any], used: frozenset[str]) -> Form:
        """A base value, then its trend, ramps and pulses, then any further factor."""
        steps_per_year = self._steps_per_year(raw)
        form = self._base(raw, steps_per_year, used)
        if raw.keys() & {"growth_per_year", "change_per_year"}:
            since = moment(raw.pop("since", self.axes.dimensions.years.start))
            elapsed = Fixed(np.maximum(0, self._times(steps_per_year) - since))
            if "change_per_year" in raw:
                change = combine(np.multiply, self._take(raw, "change_per_year", used), elapsed)
                form = combine(np.add, form, change)
            if "growth_per_year" in raw:
                form = combine(_compound, form, self._take(raw, "growth_per_year", used), elapsed)
        for kind in ("ramp", "pulse"):
            changes = raw.pop(kind, [])
            for change in changes if isinstance(changes, list) else [changes]:
                with under(kind):
                    form = self._change(form, kind, change, steps_per_year, used)
        if "times" in raw:
            form = combine(np.multiply, form, self._take(raw, "times", used))
        for key in raw:
            keys = ["growth_per_year", "change_per_year", "ramp", "pulse", "times"]
            raise SettingError(unknown("use here for", key, keys), key)
        return form


def _number(raw: object) -> float:
    raw = as_number(raw)
    if isinstance(raw, bool) or not isinstance(raw, int | float | np.integer | np.floating):
        raise SettingError(f"is {shown(raw)}, but must be a number, written as in 1200 or 0.25.")
    if not -_LARGEST < cast(float, raw) < _LARGEST:
        raise SettingError("must be a finite number.")
    return float(raw)
