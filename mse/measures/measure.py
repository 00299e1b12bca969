"""The definition of a performance measure, the decorator that adds one, and their registry."""

import importlib
import inspect
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, get_args

import numpy as np

from mse.errors import UserError
from mse.measures.futures import Futures, Kind
from mse.measures.moments import Ratio
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.scope import unknown

Better = Literal["higher", "lower", "nearer zero", "neither"]
Formula = Callable[[Futures], Array | tuple[Array, Array]]
Decorated = TypeVar("Decorated", bound=Formula)

SHARES = PROBABILITY, FRACTION = "probability", "fraction"
"""The units that are stored from 0 to 1, and shown as percentages."""
_RESERVED = tuple(f"mse.measures.{topic}" for topic in ("stocks", "fleets", "management"))
"""The modules whose names no plugin may take. Those of the others were free in the first release,
so a user's measure of the same name replaces ours."""
_BUILT_IN = (*_RESERVED, "mse.measures.advice")
_HINTS = {"ssb_no_fishing": " Add `detail: no_fishing` to the scenario, and run it again."}


@dataclass(frozen=True)
class Measure:
    """A performance statistic: its formula, and how it is labelled and judged."""

    name: str
    label: str
    definition: str
    unit: str
    better: Better
    per: tuple[Kind, ...]
    needs: tuple[str, ...]
    formula: Formula

    @property
    def is_built_in(self) -> bool:
        return self.formula.__module__ in _BUILT_IN

    def evaluate(self, futures: Futures) -> Ratio:
        """(replicate, subject). A future in which it is NaN adds nothing to either part."""
        try:
            outcome = self.formula(futures)
            parts = outcome if isinstance(outcome, tuple) else (outcome, np.ones(futures.shape))
            top, bottom = (np.asarray(part, dtype=float) for part in parts)
        except Exception as error:
            if self.is_built_in:
                raise
            cause = error if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
            raise UserError(f'the measure "{self.name}" failed: {cause}') from error
        for part in (top, bottom):
            self._check(part, futures.shape)
        missing = np.isnan(top + bottom)
        if missing.any():
            return Ratio(np.where(missing, 0, top), np.where(missing, 0, bottom))
        return Ratio(top, bottom)

    def _check(self, values: Array, shape: tuple[int, int]) -> None:
        if values.shape != shape:
            raise UserError(
                f'the measure "{self.name}" gave an array of shape {values.shape}. '
                f"Return (replicate, subject), which here is {shape}."
            )
        if np.isinf(values).any():
            raise UserError(
                f'the measure "{self.name}" gave an infinite value. To divide by what may be '
                "zero, return the numerator and the denominator as a pair."
            )


_register: dict[str, Measure] = {}


def measure(
    label: str,
    *,
    unit: str,
    better: Better,
    per: Kind | Sequence[Kind] = "stock",
    needs: Sequence[str] = (),
    name: str | None = None,
) -> Callable[[Decorated], Decorated]:
    """Add a function to the performance measures, under its own name unless `name` is given.

    The function takes `Futures` and returns an array of (replicate, subject), whose mean over the
    replicates is the measure. It may return a pair of them, for the ratio of their means. Its
    docstring is the measure's definition.

    `per` is what it is measured for: any of "stock", "fleet", "country" and "whole". In `unit`,
    "currency" stands for the scenario's. A run that lacks a variable in `needs` goes without it.
    """
    kinds: tuple[Kind, ...] = (per,) if isinstance(per, str) else tuple(per)
    for what, given, allowed in (("direction", [better], Better), ("kind of subject", kinds, Kind)):
        for word in given:
            if word not in get_args(allowed):
                raise UserError(f'measure "{label}": {unknown(what, word, get_args(allowed))}')

    def add(formula: Decorated) -> Decorated:
        key = name or formula.__name__
        definition = " ".join((inspect.getdoc(formula) or "").split())
        taken = (_register if formula.__module__ in _BUILT_IN else registered()).get(key)
        is_clash = taken is not None and taken.formula.__module__ != formula.__module__
        if taken and is_clash and (taken.formula.__module__ in _RESERVED or not taken.is_built_in):
            raise UserError(
                f'there is already a measure "{key}", in {taken.formula.__module__}. '
                "Give yours another name."
            )
        _register[key] = Measure(key, label, definition, unit, better, kinds, tuple(needs), formula)
        return formula

    return add


def registered() -> dict[str, Measure]:
    """Every measure by name: ours by topic, and then the user's."""
    for module in _BUILT_IN:
        importlib.import_module(module)
    place = {module: number for number, module in enumerate(_BUILT_IN)}
    return dict(
        sorted(
            _register.items(), key=lambda item: place.get(item[1].formula.__module__, len(place))
        )
    )


def measure_named(name: str) -> Measure:
    known = registered()
    if name not in known:
        raise UserError(unknown("measure", name, known))
    return known[name]


def measures_for(
    variables: Container[Any], names: str | Sequence[str] | None = None
) -> list[Measure]:
    """The named measures, or else all that a run with these variables allows."""
    if names is None:
        return [m for m in registered().values() if all(need in variables for need in m.needs)]
    chosen = [measure_named(n) for n in dict.fromkeys([names] if isinstance(names, str) else names)]
    for one in chosen:
        for need in one.needs:
            if need not in variables:
                problem = f'the measure "{one.name}" needs `{need}`, which this run lacks.'
                raise UserError(problem + _HINTS.get(need, ""))
    return chosen
