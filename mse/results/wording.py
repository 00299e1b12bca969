"""Puts results into words: the formats of numbers and years, and the verdict on a difference."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mse.measures.measure import SHARES
from mse.measures.moments import TIE
from mse.results.summary import Score, Statistic
from mse.scenario.settings import WHOLE_RUN

RISK_LIMIT = 0.05
"""ICES calls a rule precautionary if risk3 is no higher."""
MINUS, DASH, NO_VALUE = "\N{MINUS SIGN}", "\N{EN DASH}", "n/a"
_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_MULTIPLES = {1e3: "thousand", 1e6: "million", 1e9: "billion", 1e12: "trillion"}
_SPANS = {"short": "short term", "medium": "medium term", "long": "long term"}
_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def format_number(value: float, digits: int = 3, signed: bool = False) -> str:
    """A number to so many significant digits, and to four decimal places at most."""
    if not math.isfinite(value):
        return NO_VALUE
    rounded = round(float(f"{value:.{digits}g}"), 4)
    if rounded == 0:
        return "0"
    places = min(4, max(0, digits - 1 - math.floor(math.log10(abs(rounded)))))
    return f"{rounded:{'+' if signed else ''},.{places}f}".replace("-", MINUS)


def percent(share: float, signed: bool = False, suffix: str = "%") -> str:
    """A share as a percentage, which rounds to 0 or to 100 only if it is that."""
    if not math.isfinite(share):
        return NO_VALUE
    size = round(100 * abs(share), 4)
    sign = MINUS if share < 0 else "+" if signed else ""
    if size == 0:
        return f"0{suffix}"
    if size < 0.05:
        return f"{sign}{format_number(size, 1)}{suffix}"
    if 99.9 < size < 100:
        size = 99.9
    return f"{sign}{size:,.{1 if size < 9.95 or 99.5 <= size < 100 else 0}f}{suffix}"


def whole_percent(share: float) -> str:
    """A share as a whole percentage, with <1% and >99% at the ends."""
    size = round(100 * share, 4)
    return "<1%" if 0 < size < 1 else ">99%" if 99 < size < 100 else f"{size:.0f}%"


@dataclass(frozen=True)
class Scale:
    """A unit to show some values in, such as `million EUR`, and what they are divided by."""

    unit: str
    divisor: float = 1

    @classmethod
    def fitting(cls, unit: str, values: ArrayLike, largest: float = 1e5) -> Self:
        """The scale on which no value reaches `largest`."""
        if unit in SHARES:
            return cls("%", 0.01)
        size = np.abs(np.nan_to_num(values)).max(initial=0)
        own = 1e3 if unit == "thousands" else 1
        if size < largest:
            return cls(unit)
        multiple = max(step for step in _MULTIPLES if step <= size * own)
        word = _MULTIPLES[multiple]
        return cls(f"{word}s" if unit == "thousands" else f"{word} {unit}", multiple / own)

    @classmethod
    def of(cls, stat: Statistic) -> Self:
        return cls.fitting(stat.unit, stat.values)

    def show(self, value: float) -> str:
        return percent(value) if self.unit == "%" else format_number(value / self.divisor)

    def show_range(self, values: ArrayLike) -> str:
        """From the least to the greatest, or one number if they would read the same."""
        known = np.array(values)[~np.isnan(values)]
        ends = map(self.show, (known.min(), known.max()) if known.size else [math.nan])
        return " to ".join(dict.fromkeys(ends))

    def show_difference(self, value: float, signed: bool = True) -> str:
        """A difference or an error. One between percentages is in points, with no % sign."""
        if self.unit == "%":
            return percent(value, signed, "")
        return format_number(value / self.divisor, 3 if signed else 2, signed)


def amount(stat: Statistic) -> str:
    """The range of a statistic over the regimes, with its unit."""
    scale = Scale.of(stat)
    return f"{scale.show_range(stat.values)} {scale.unit.replace('/year', ' a year')}"


def relative_change(stat: Statistic, score: Score) -> float | None:
    """The difference as a share of the reference's value, where that would not mislead."""
    if stat.unit in SHARES or not (score.reference > 0 and score.value >= 0):
        return None
    return score.difference / score.reference


def change(stat: Statistic, score: Score, with_unit: bool = False) -> str:
    """A difference from the reference: as a percentage if it can be, or else in its own unit."""
    relative, scale = relative_change(stat, score), Scale.of(stat)
    if relative is not None:
        return percent(relative, signed=True)
    unit = " points" if stat.unit in SHARES else f" {scale.unit}" if with_unit else ""
    return scale.show_difference(score.difference) + unit


def years_of(years: range) -> str:
    return f"{years[0]}{DASH}{years[-1]}" if len(years) > 1 else str(years[0])


def span_name(name: str) -> str:
    return "whole run" if name == WHOLE_RUN else _SPANS.get(name, name)


def span_title(name: str, years: range) -> str:
    """Such as `Long term, 2015-2024`. A user's own name for a span keeps its letter case."""
    title = span_name(name)
    return f"{title if title == name else title.capitalize()}, {years_of(years)}"


def printable(text: str) -> str:
    """A user's text on one line, without the codes that a terminal acts on and SVG forbids."""
    return " ".join(_CONTROL_CODES.sub(" ", text).split())


def quoted(name: str) -> str:
    """A regime's name in quotation marks, so that it does not read as an ordinary word."""
    return f"\N{LEFT DOUBLE QUOTATION MARK}{name}\N{RIGHT DOUBLE QUOTATION MARK}"


def listed(words: Iterable[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def number_word(count: int) -> str:
    return _COUNTS[count] if count < len(_COUNTS) else f"{count:,}"


def counted(count: int, noun: str) -> str:
    return f"{number_word(count)} {noun}{'' if count == 1 else 's'}"


def sweep_point(labels: Mapping[str, Any]) -> str:
    return ", ".join(f"{axis} = {label}" for axis, label in labels.items())


class Verdict(Enum):
    """How a regime compares with the reference regime on one statistic."""

    BETTER = "better"
    WORSE = "worse"
    HIGHER = "higher"
    LOWER = "lower"
    SAME = "same"
    UNCLEAR = "unclear"
    """The replicates cannot separate the two."""
    NONE = "none"
    """The regime is the reference, or one of the two has no value."""


def verdict(stat: Statistic, score: Score) -> Verdict:
    """Judge a difference. With a single future there is no error, so any difference counts."""
    if math.isnan(score.difference):
        return Verdict.NONE
    if score.tied_in == 1 and math.isclose(score.value, score.reference, rel_tol=TIE):
        return Verdict.SAME
    if not score.separated and not math.isnan(score.lower):
        return Verdict.UNCLEAR
    if stat.measure.better == "neither":
        return Verdict.HIGHER if score.difference > 0 else Verdict.LOWER
    gain = {
        "higher": score.difference,
        "lower": -score.difference,
        "nearer zero": abs(score.reference) - abs(score.value),
    }[stat.measure.better]
    return Verdict.BETTER if gain > 0 else Verdict.WORSE


def effect_size(stat: Statistic, score: Score) -> float:
    """How much a difference matters: in points for a share, and otherwise in proportion."""
    scale = 1 if stat.unit in SHARES else max(abs(score.value), abs(score.reference))
    return abs(score.difference) / scale if scale else 0


def win_tie_loss_shares(stat: Statistic, score: Score) -> tuple[float, float, float]:
    """The shares of futures in which a regime beats the reference, ties with it, and loses.

    They mean higher, tied and lower for a measure that has no single better direction.
    """
    shares = score.higher_in, score.tied_in, score.lower_in
    return shares[::-1] if stat.measure.better == "lower" else shares
