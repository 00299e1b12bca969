"""Fills in a stock from its life history, with published values for whatever is left out."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import reduce
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import (
    Scope,
    SettingError,
    current_scope,
    reading,
    shown,
    under,
)
from operating_model.stocks.known_biology import L95_OVER_L75, first_value

NAME = "life_history"
LINF, K, T0, L50 = "growth.linf", "growth.k", "growth.t0", "maturity.l50"
M, STEEPNESS, B0 = "natural_mortality", "recruitment.steepness", "recruitment.unfished_ssb"
_WKLIFE = "as in ICES's WKLIFE simulations"
_OLDEST = 200
_IMPAIRED = 0.7


def _l75(l50: Any, linf: Any, k: Any) -> Any:
    """From a year of growth between 50% and 95% mature."""
    return l50 + np.maximum(linf - l50, linf / 100) * -np.expm1(-k) / L95_OVER_L75


def _blim(b0: float, steepness: float) -> float:
    """Where Beverton and Holt's curve gives 70% of the unfished recruits."""
    return b0 * _IMPAIRED * (1 - steepness) / (4 * steepness - _IMPAIRED * (5 * steepness - 1))


class Default(NamedTuple):
    """The value of one key that is left out: a number, or a formula of other keys."""

    key: str
    value: float | Callable[..., Any]
    source: str
    of: Sequence[str] = ()
    unless: Sequence[str] = ()
    """It is not wanted where any of these keys is given."""


_OTHER_CURVE = ("recruitment.a", "recruitment.b")
DEFAULTS = (
    Default(K, lambda linf: 3.15 * linf**-0.64, "Gislason and others 2008", [LINF]),
    Default(T0, -0.1, _WKLIFE),
    Default(M, lambda k, linf: 4.118 * k**0.73 * linf**-0.33, "Then and others 2015", [K, LINF]),
    Default(L50, lambda linf: 0.72 * linf**0.93, "as in FLife", [LINF]),
    Default("maturity.l75", _l75, "a year from 50% to 95%, as in FLife", [L50, LINF, K]),
    Default("length_weight.a", 1e-5, "a Fulton's condition factor of 1", unless=["weight"]),
    Default("length_spread.cv", 0.1, "as in LBSPR", unless=["landings_weight", "discards_weight"]),
    Default(STEEPNESS, 0.75, _WKLIFE, unless=_OTHER_CURVE),
    Default("recruitment.sigma", 0.6, _WKLIFE),
    Default(
        B0,
        1000,
        "tonnes; an arbitrary scale",
        unless=[*_OTHER_CURVE, "recruitment.unfished_recruits", "initial_numbers"],
    ),
    Default("initial_depletion", 1, "unfished", unless=["initial_numbers"]),
)


class Assumption(NamedTuple):
    """A value that was filled in."""

    key: str
    value: str
    source: str


@dataclass(frozen=True)
class Assumed:
    """What `defaults: life_history` filled in."""

    assumptions: tuple[Assumption, ...]


def _item(written: Any, key: str) -> Any:
    """What is written under a dotted key, or None."""
    for step in key.split("."):
        written = written.get(step) if isinstance(written, Mapping) else None
    return written


def _central(written: Mapping[str, Any], key: str) -> float:
    with under(*key.split(".")):
        value = first_value(Over(minimum=-np.inf).read(_item(written, key)))
        if value <= 0 and key != T0:
            raise SettingError("must be above zero.")
    return value


class _Filling:
    """A copy of a stock as written, and the assumptions that have been added to it."""

    def __init__(self, written: Mapping[str, Any]) -> None:
        if _item(written, LINF) is None:
            raise SettingError("needs at least `growth: {linf: ...}`, in cm.", "defaults")
        self.stock = deepcopy({key: item for key, item in written.items() if item is not None})
        self.assumptions: list[Assumption] = []

    def _is_open(self, key: str) -> bool:
        """Whether a key is left out, and its part is not written in some other form."""
        name, _, inner = key.partition(".")
        part = self.stock.get(name)
        if part is None or not inner:
            return part is None
        if not isinstance(part, Mapping) or part.get(inner) is not None:
            return False
        if name == "recruitment" and inner not in ("model", "sigma"):
            return part.get("model") in ("beverton_holt", "ricker")
        own_keys = {"maturity": {"l50", "l75"}, "length_spread": {"bin_width"}}.get(name)
        return own_keys is None or bool(part.keys() & own_keys)

    def assume(self, key: str, value: Any, source: str, text: str | None = None) -> None:
        if self._is_open(key):
            name, _, inner = key.partition(".")
            self.stock[name] = {**self.stock.get(name, {}), inner: value} if inner else value
            self.assumptions.append(Assumption(key, text or f"{value:.4g}", source))

    def add(self, defaults: Sequence[Default]) -> None:
        for key, value, source, of, unless in defaults:
            if self._is_open(key) and all(_item(self.stock, other) is None for other in unless):
                given = (_central(self.stock, other) for other in of)
                self.assume(key, float(value(*given)) if callable(value) else value, source)

    def add_ages(self) -> None:
        """It reads no table and nothing by age, since the ages come before all other settings."""
        if not self._is_open("ages"):
            return
        with reading(Scope(Dimensions(current_scope().dimensions.years))):
            try:
                k, t0, mortality = (_central(self.stock, key) for key in (K, T0, M))
            except SettingError:
                message = (
                    "needs `ages`, unless its growth and M are positive, with no list or table."
                )
                raise SettingError(message) from None
        last = math.ceil(max(t0 - math.log(0.05) / k, -math.log(0.05) / mortality))
        last = min(max(last, 3), _OLDEST)
        source = "until fish have 95% of Linf, and 5% are left"
        self.assume("ages", {"first": 1, "last": last}, source, f"1 to {last}")

    def add_reference_points(self) -> None:
        """They need an unfished SSB that is the same in every replicate."""
        b0 = _item(self.stock, B0)
        if type(b0) not in (int, float) or _item(self.stock, "recruitment.unfished_recruits"):
            return
        self.assume("reference_points.b0", b0, "the unfished SSB")
        is_beverton_holt = _item(self.stock, "recruitment.model") == "beverton_holt"
        if is_beverton_holt and 0.2 < (steepness := _central(self.stock, STEEPNESS)) < 1:
            source = f"70% of the unfished recruits, {_WKLIFE}"
            self.assume("reference_points.blim", float(f"{_blim(b0, steepness):.4g}"), source)


def ages_as_written(written: Mapping[str, Any], years: range) -> Any:
    """A stock's `ages`, stated or by default. None if they cannot be told."""
    if written.get("ages") is None and written.get("defaults") == NAME:
        with suppress(SettingError), reading(Scope(Dimensions(years))):
            filling = _Filling(written)
            filling.add([default for default in DEFAULTS if default.key in (K, T0, M)])
            filling.add_ages()
            return filling.stock["ages"]
    return written.get("ages")


@dataclass(frozen=True)
class _Derived:
    """A form of parameter: a formula of the first values of others, replicate by replicate."""

    formula: Callable[..., Array]
    parents: Sequence[Parameter]
    axes: int

    def evaluate(self, draws: Draws, source: str) -> Array:
        values = self.formula(*(parent.evaluate(draws)[:, 0, 0] for parent in self.parents))
        return values.reshape(-1, *[1] * (self.axes - 1))


class StockDefaults(Settings):
    defaults: Annotated[
        Assumed | None,
        PlainValidator(
            lambda filled: filled, json_schema_input_type=Literal["life_history"] | None
        ),
        PlainSerializer(lambda assumed: assumed and NAME),
    ] = None
    """With `life_history`, the stock needs only `growth.linf`. Its ages, M, maturity, recruitment
    and the rest take published values where they are left out, and `mse check` lists those."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        written = super().expand(written)
        if not isinstance(written, Mapping) or written.get("defaults") is None:
            return written
        if written["defaults"] != NAME:
            raise SettingError(
                f"is {shown(written['defaults'])}, but can only be `{NAME}`.", "defaults"
            )
        filling = _Filling(written)
        filling.assume("recruitment.model", "beverton_holt", _WKLIFE, "beverton_holt")
        filling.add(DEFAULTS)
        filling.add_ages()
        filling.add_reference_points()
        return {**filling.stock, "defaults": Assumed(tuple(filling.assumptions))}

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        return () if self.defaults is None else self.defaults.assumptions

    def check(self) -> None:
        """A default that follows from an uncertain value is made to follow each draw of it."""
        filled = {assumption.key for assumption in self.assumptions}
        for default in DEFAULTS:
            if default.key in filled and callable(default.value):
                own, *parents = (self._parameter(key) for key in (default.key, *default.of))
                for key, parent in zip(default.of, parents, strict=True):
                    if np.ptp(parent.central()):
                        message = f"changes through time, so `{default.key}` must be stated."
                        raise SettingError(message, *key.split("."))
                if any(parent.is_random for parent in parents):
                    own.form = _Derived(default.value, parents, own.central().ndim)
        super().check()

    def _parameter(self, key: str) -> Parameter:
        found: Any = reduce(getattr, key.split("."), self)
        assert isinstance(found, Parameter)
        return found


def assumed_values(stocks: Mapping[str, StockDefaults]) -> list[str]:
    """A line for each value that a stock's `defaults` filled in."""
    return [
        f"{name}: {key} = {value} ({source})"
        for name, stock in stocks.items()
        for key, value, source in stock.assumptions
    ]
