"""Text that may be a number or a name, such as the ICES rectangle `37E9`.

Only the setting that takes it can tell which. So a number keeps its spelling, for where a name is
wanted, and text is read as a number where a number is wanted.
"""

import re
from collections.abc import Iterable
from typing import Any

_WHOLE = re.compile(r"[-+]?[0-9][0-9_]{0,99}")
_DECIMAL = re.compile(r"[-+]?(?:[0-9][0-9_]*(?:\.[0-9_]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)")
_EXCEL_SCIENTIFIC = re.compile(r"[0-9](?:\.[0-9]+)?E[-+][0-9]{2,3}")
_MIDNIGHT = " 00:00:00"
"""What follows a date that is read from a workbook."""


class Numeral:
    """A number whose `str` is its spelling, where Python would spell it in another way."""

    text: str

    def __str__(self) -> str:
        return self.text


class _WholeNumeral(Numeral, int):
    pass


class _DecimalNumeral(Numeral, float):
    pass


class NumeralKey(str):
    """A key such as `007` that had no quotes. It is text, since `7` may be another key."""

    def __repr__(self) -> str:
        """As it was written. A run's fingerprint is made from this."""
        return str(self)


def number_in(text: str) -> int | float | None:
    """The number that a text spells, as in YAML 1.2, or None."""
    if _WHOLE.fullmatch(text):
        return int(text.replace("_", ""))
    if _DECIMAL.fullmatch(text):
        return float(text.replace("_", ""))
    return float(text.replace(".", "")) if _NOT_FINITE.fullmatch(text) else None


def numeral(text: str) -> Any:
    """The number that a text spells, which keeps that spelling. Other text stays as it is."""
    number = number_in(text)
    if number is None:
        return text
    if str(number) == text:
        return number
    spelt = _WholeNumeral(number) if isinstance(number, int) else _DecimalNumeral(number)
    spelt.text = text
    return spelt


def as_number(written: Any) -> Any:
    """A plain number for a numeral, or for one in quotes. Anything else stays as it is."""
    if isinstance(written, str | Numeral):
        number = number_in(str(written).strip())
        return written if number is None else number
    return written


def labels_equal_to(text: str, labels: Iterable[str]) -> list[str]:
    """The labels that spell the same number as a text does."""
    number = number_in(text)
    return [] if number is None else [label for label in labels if number_in(label) == number]


def labels_turned_into(text: str, labels: Iterable[str]) -> list[str]:
    """The labels that a spreadsheet or a program may have turned into this text.

    `7` may have been `007`, and `3.70E+10` may have been `37E9`. But `007` was never anything else.
    """
    if text.endswith(_MIDNIGHT):
        return [label for label in labels if label + _MIDNIGHT == text]
    text = text.replace(",", ".")
    is_printed = _EXCEL_SCIENTIFIC.fullmatch(text) or str(number_in(text)) == text
    return labels_equal_to(text, labels) if is_printed else []
