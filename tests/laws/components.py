"""Draws the settings of any registered component from its fields.

A new component needs nothing here, unless it has a sum of money or a number whose plausible size
is far from 1. Those get a line in `HINTS`.
"""

from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from operating_model.interface.calendar import MONTHS, Date
from operating_model.interface.settings import base
from operating_model.interface.settings.base import Component, Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import Scope, SettingError, reading


class Money(float):
    """A number that changes with the currency."""


class PerMoney(float):
    """A coefficient of a sum of money."""


def money(low, high):
    return lambda draw: Money(draw.between(low, high))


def per_money(low, high):
    return lambda draw: PerMoney(draw.between(low, high))


def times(quantity, low, high):
    """A multiple of the first year's catch or SSB of the stock that was named last."""
    return lambda draw: draw.between(low, high) * draw.first_year[quantity][draw.stock]


def one_of(*options):
    return lambda draw: draw.one_of(options)


def a_year(draw):
    return draw.one_of(draw.dimensions.years)


CATCH, SSB = times("catch", 0.1, 1.1), times("ssb", 0.4, 1.3)
HINTS = {
    # By `component.key`, or else by key. A pair is a range.
    **dict.fromkeys(["tonnes", "initial", "tac_bounds.at_least", "tac_bounds.at_most"], CATCH),
    **dict.fromkeys(["below", "above", "until", "blim", "bpa", "btrigger", "lapses_below"], SSB),
    **dict.fromkeys(["limit", "trigger", "upper", "leave"], SSB),
    **{f"catch.{key}": CATCH for key in ["below", "above", "until"]},
    **{
        f"{name}.{key}": (0.1, 0.9)
        for name in ["fbar", "series"]
        for key in ["below", "above", "until", "series"]
    },
    **dict.fromkeys(["f", "fpa", "fmsy", "target_f", "highest_f", "f_above_upper"], (0.05, 0.5)),
    **dict.fromkeys(["sigma", "year_sd", "age_sd", "f_below_limit", "buffer"], (0.02, 0.2)),
    **dict.fromkeys(["YearRange.first", "YearRange.last"], a_year),
    **dict.fromkeys(["index", "surveys"], one_of("survey")),
    **dict.fromkeys(["linf", "reference_length"], lambda draw: draw.between(60, 100)),
    "lbspr.maturity_l50": one_of(25),
    "lbspr.maturity_l95": one_of(40),
    "linf_cv": one_of(0.1),
    **dict.fromkeys(["recent", "earlier"], one_of(1)),
    "first_capture": (10, 30),
    "high_f": (0.5, 0.8),
    "characteristic": one_of("tonnage"),
    "characteristics": lambda draw: {},
    "of": one_of("revenue", "operating_costs", "day_costs", "profit", "investment"),
    "mesh": one_of({"below": 95}, {"at_least": 85}),
    "mm": (80, 130),
    "length": (20, 45),
    "l50": (15, 25),
    "l25": (26, 32),
    "closure.share": one_of(1, 0.5, 0.9),
    "days_at_sea.days": one_of(10, 20, 40, 80, 200),
    "effort_allotment.days": (200, 3000),
    "LowBycatch.days": (5, 50),
    "LowBycatch.below": (0.1, 0.9),
    "maximum_bycatch_share.share": (0.02, 0.3),
    "minimum_target_share.share": (0.7, 0.98),
    "de_minimis": (0.02, 0.2),
    "days_per_period": one_of(5, 20, 100),
    "eu_cod_plan_days.initial": (20, 120),
    "explore.days": (5, 50),
    **dict.fromkeys(["most_days", "per_area", "per_year"], (100, 1200)),
    **dict.fromkeys(["grow_above", "shrink_below", "move_to_neighbours.below"], (0.2, 3)),
    "trip_limit.tonnes": (0.1, 2),
    "forced.tonnes": times("catch", 0.01, 0.1),
    "forced.tonnes_by_area": times("catch", 0.01, 0.05),
    "per_tonne_of": (0.01, 0.1),
    **dict.fromkeys(["number", "capacity_limit.at_most"], (4, 25)),
    "from_age": one_of(0, 10, 20),
    "constant": (-3, -1),
    "age": (0.01, 0.05),
    "inertia.reach": (20, 200),
    "Outside.share": (0.05, 0.4),
    "GearSwitch.share": (0.05, 0.3),
    "Debt.interest": (0, 0.1),
    **dict.fromkeys(["per_kg", "price", "low_price.below", "least_price"], money(0.2, 2.5)),
    **dict.fromkeys(["per_tonne", "per_day"], money(20, 400)),
    **dict.fromkeys(["fine", "unit", "revenue_per_day"], money(300, 3000)),
    **dict.fromkeys(["per_vessel", "crew_payment", "cost"], money(1e3, 3e4)),
    **dict.fromkeys(["payment", "Debt.limit", "initial_reserves"], money(1e4, 2e5)),
    **dict.fromkeys(["spending", "halving_cost"], money(1e4, 2e5)),
    **dict.fromkeys(["misreporting_fine", "discarding_fine"], money(0.5, 4)),
    "infringement_fine": money(300, 3000),
    "threshold.cash_flow": money(0, 1e5),
    **{
        f"random_utility.{key}": per_money(-1e-5, 1e-5)
        for key in ["cash_flow", "revenue", "vessel_price", "payment"]
    },
    "random_utility.practices": one_of(
        {"undersized": 0.6, "over_quota": 0.4},
        {"nothing": 0.5, "high_grading": 0.5, "least_price": Money(1.5)},
    ),
}

CHANCES = {"during": 0.2, "when": 0.2, "phase_in": 0.15, "exempt": 0.05, "fine": 0.15}
CHANCES |= {"countries": 0.1, "gears": 0.05, "sizes": 0, "mesh": 0.05, "riggings": 0.2}
CHANCES |= {"bulk": 0.9, "transfer": 0.6, "held_as": 0.6}
CHANCES |= {"areas": 0.55, "separate": 0.4, "bias": 0.15, "sigma": 0.15, "relative_to": 0.05}
"""How often an optional key is given, where that is not `USUAL_CHANCE`."""
USUAL_CHANCE = 0.35

LABELS = {
    get_args(getattr(base, f"{kind.title()}Name"))[1]: kind
    for kind in ("stock", "area", "fleet", "rigging", "country", "gear", "size")
}
DEEPEST = 3


class NoValueError(Exception):
    """The fishery has nothing that a field could name."""


def plain(written, currency=1.0):
    """Settings as a user would write them, with each sum of money multiplied by `currency`."""
    if isinstance(written, dict):
        return {key: plain(item, currency) for key, item in written.items()}
    if isinstance(written, list):
        return [plain(item, currency) for item in written]
    if isinstance(written, float):
        return float(written) * currency ** {Money: 1, PerMoney: -1}.get(type(written), 0)
    return written


class Chance:
    """Plain Python values from a seeded `random.Random`."""

    def __init__(self, random):
        self.random = random

    def happens(self, chance):
        return self.random.random() < chance

    def between(self, low, high):
        return float(f"{self.random.uniform(low, high):.3g}")

    def one_of(self, options):
        return self.random.choice(list(options))

    def some_of(self, options):
        options = list(options)
        return self.random.sample(options, self.random.randint(1, len(options)))

    def shares(self, labels):
        weights = {label: self.random.randint(1, 9) for label in labels}
        return {label: weight / sum(weights.values()) for label, weight in weights.items()}


class SettingsDraw(Chance):
    """Settings for one fishery. `first_year` has each stock's unregulated `catch` and `ssb`."""

    def __init__(self, random, dimensions, first_year):
        super().__init__(random)
        self.dimensions, self.first_year = dimensions, first_year
        self.stock = dimensions.stocks[0]
        self._depth = 0

    def valid(self, kind, tries=40):
        """Settings of a class, or of any member of a family, that pass its own checks."""
        if issubclass(kind, Component) and kind is base.FAMILIES[kind.family]:
            kind = kind.members[self.one_of(sorted(ours(kind)))]
        if self._depth >= DEEPEST:
            raise NoValueError
        self._depth += 1
        try:
            for _ in range(tries):
                try:
                    written = self._fields(kind)
                    with reading(Scope(self.dimensions, stock=self.stock)):
                        kind.model_validate(plain(written))
                except (ValidationError, SettingError, NoValueError):
                    continue
                return {kind.key: kind.name} | written if issubclass(kind, Component) else written
        finally:
            self._depth -= 1
        raise NoValueError

    def _fields(self, kind):
        owner, written = getattr(kind, "name", kind.__name__), {}
        # A stock comes first, since the size of the other numbers follows from it.
        for name in sorted(kind.model_fields, key=lambda name: name != "stock"):
            field = kind.model_fields[name]
            key = field.alias or name
            if field.is_required() or self.happens(CHANCES.get(key, USUAL_CHANCE)):
                hint = HINTS.get(f"{owner}.{key}", HINTS.get(key))
                written[key] = self._value(field.annotation, field.metadata, hint, field.default)
        return written

    def _value(self, annotation, notes, hint, default=None):
        origin, parts = get_origin(annotation), get_args(annotation)
        notes = [
            n for note in notes for n in (note.metadata if type(note) is FieldInfo else [note])
        ]
        if origin is Annotated:
            return self._value(parts[0], [*notes, *parts[1:]], hint, default)
        if names := next((note.names for note in notes if hasattr(note, "names")), None):
            return self.one_of(names) if self.happens(0.5) else self._parameter(Over(), hint, None)
        if origin in (Union, UnionType):
            part = self.one_of(part for part in parts if part is not NoneType)
            return self._value(part, notes, hint, default)
        if origin is Literal:
            return self.one_of(parts)
        if origin is list:
            items = [self._value(parts[0], [], hint) for _ in range(self.one_of([1, 1, 2]))]
            return [item for place, item in enumerate(items) if item not in items[:place]]
        if origin is dict:
            return self._mapping(*parts, hint)
        if annotation is Parameter:
            over = next((note for note in notes if isinstance(note, Over)), Over())
            return self._parameter(over, hint, default)
        if callable(hint):
            return hint(self)
        if annotation is bool:
            return self.happens(0.5)
        if annotation in (int, float, str):
            return self._scalar(annotation, notes, default)
        if isinstance(annotation, type) and issubclass(annotation, Settings):
            return self.valid(annotation, tries=10)
        raise NotImplementedError(f"teach SettingsDraw to draw a {annotation}")

    def _mapping(self, keys, values, hint):
        if keys is str:
            return hint(self) if callable(hint) else {"default": self._value(values, [], hint)}
        return {self._value(keys, [], None): self._value(values, [], hint) for _ in range(3)}

    def _scalar(self, kind, notes, default):
        for note in notes:
            if note in list(LABELS):
                return self._label(LABELS[note])
            if note == get_args(base.Period)[1]:
                return self.random.randint(1, self.dimensions.periods)
            if note == get_args(Date)[1]:
                return f"{self.one_of([1, 1, 15, 28])} {self.one_of(MONTHS)}"
        if kind is str:
            raise NoValueError
        low = next((getattr(n, key) for n in notes for key in ("ge", "gt") if hasattr(n, key)), 0)
        high = next((note.le for note in notes if hasattr(note, "le")), float("inf"))
        usual = default if isinstance(default, int | float) else 1
        if kind is int:
            return usual if usual > 50 else min(self.random.randint(low, low + 2), high)
        return min(max(self.between(0.5 * usual, 1.5 * usual), low), high)

    def _label(self, kind):
        if not (labels := self.dimensions.labels(kind)):
            raise NoValueError
        label = self.one_of(labels)
        if kind == "stock":
            self.stock = label
        return label

    def _parameter(self, over, hint, default):
        """A number, or numbers by label, through time or at random."""

        def number():
            if hint is not None:
                return hint(self) if callable(hint) else self.between(*hint)
            usual = getattr(default, "written", 0)
            if usual and over.maximum > 1:
                return min(max(self.between(0.5 * usual, 1.5 * usual), over.minimum), over.maximum)
            return self.between(max(0.05, over.minimum), min(0.95, over.maximum))

        def labels(kind):
            if kind == "age":
                return self.dimensions.ages[self.stock]
            periods = range(1, self.dimensions.periods + 1)
            return periods if kind == "period" else self.dimensions.labels(kind)

        if over.shares:
            shares = self.shares(labels(over.shares))
            return (
                {over.shares: list(shares.values())} if over.shares in ("age", "period") else shares
            )
        if over.amounts:
            return {label: number() for label in self.some_of(labels(over.amounts))}
        named = [kind for kind in over.dimensions if kind in ("fleet", "area", "stock")]
        if named and self.happens(0.3):
            return {label: number() for label in labels(self.one_of(named))}
        if "year" in over.dimensions and self.happens(0.1):
            years = self.dimensions.years
            return {years[0]: number(), self.one_of(years[1:]): number()}
        if "year" in over.dimensions and self.happens(0.12):
            low, high = sorted([number(), number()])
            return {"distribution": "uniform", "low": low, "high": high, "draw": "yearly"}
        return number()


def ours(family):
    """A family's members by name, without those that other tests have registered."""
    packages = ("operating_model.", "management_model.")
    return {name: k for name, k in family.members.items() if k.__module__.startswith(packages)}
