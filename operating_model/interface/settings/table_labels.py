"""Finds which ages, years, periods and names the texts of a table stand for."""

import re
from collections.abc import Hashable, Iterable, Sequence

from operating_model.interface.calendar import MONTHS
from operating_model.interface.settings.axes import Axes
from operating_model.interface.settings.numerals import (
    labels_turned_into,
)
from operating_model.interface.settings.scope import Table

EARLIEST_YEAR = 500
"""A whole number above this is a year, not an age or a period."""
OUTSIDE = -1
"""The place of a year that the run does not cover."""

_PREFIXES = {"age": "age|a|x", "year": "year|y|x", "period": "period|p|x"}
_PERIOD_WORDS = {12: "month", 4: "quarter"}
_PLUS_GROUP = re.compile(r"\+ ?(?:gp|group)|plus ?(?:gp|group)?")


def plain(text: object) -> str:
    """A label as it is compared: without case, and with spaces and underscores alike."""
    return " ".join(str(text).casefold().replace("_", " ").split())


def whole(text: str) -> int | None:
    """The whole number that a text such as 3, 3.0 or 2.01E+03 stands for."""
    if not re.fullmatch(r"[0-9]{1,9}(?:[.,][0-9]{1,20})?(?:[eE]\+0*[0-9])?", text):
        return None
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else None


def spreadsheet_remedy(text: str, labels: Iterable[Hashable]) -> str:
    """What to add to an error, where a cell may have been any of several labels."""
    names = labels_turned_into(text, map(str, labels))
    if len(names) < 2:
        return ""
    return (
        f" A spreadsheet turns {' and '.join(names)} into the same number. "
        "Format those cells as text, and type them again."
    )


class Matcher:
    """Finds a table's texts among some labels: as written, or else in another case or spelling."""

    def __init__(self, labels: Iterable[Hashable], table: Table) -> None:
        self._spellings = table.spellings
        self._exact = {str(label): place for place, label in enumerate(labels)}
        self._loose: dict[str, int | None] = {}
        for label, place in self._exact.items():
            self._loose[plain(label)] = None if plain(label) in self._loose else place

    def place(self, text: str) -> int | None:
        if text in self._exact:
            return self._exact[text]
        if names := labels_turned_into(text, self._exact):
            return self._exact[names[0]] if len(names) == 1 else None
        readings = (text, *self._spellings.get(text, ()), str(whole(text) or text))
        places = (self._loose.get(plain(reading)) for reading in readings)
        return next((place for place in places if place is not None), None)


class Labels:
    """What the texts of one table may stand for, on the axes of one parameter."""

    def __init__(self, axes: Axes, table: Table) -> None:
        self.axes = axes
        self._matchers = {name: Matcher(labels, table) for name, labels in axes.allowed.items()}
        self._period_word = _PERIOD_WORDS.get(axes.dimensions.periods)
        self._places: dict[tuple[str, str], int | None] = {}

    def dimension(self, heading: str) -> str | None:
        """The one that a heading such as `Year`, `Ages`, `Age (years)` or `Year/Age` names."""
        word = re.split(r"[(\[/\\]", plain(heading))[0].strip().removesuffix("s")
        word = "period" if word == self._period_word else word
        return word if word in self.axes.allowed else None

    def place(self, name: str, text: str) -> int | None:
        """Where a label is on an axis, or None if it is not one of its labels."""
        if (name, text) not in self._places:
            find = self._numbered if name in _PREFIXES else None
            self._places[name, text] = (
                find(name, text) if find else self._matchers[name].place(text)
            )
        return self._places[name, text]

    def _numbered(self, name: str, text: str) -> int | None:
        word, last = plain(text), len(self.axes.allowed[name]) - 1
        prefixes = _PREFIXES[name]
        if name == "age" and _PLUS_GROUP.fullmatch(word):
            return last
        if name == "period" and self._period_word:
            prefixes = f"{self._period_word}|{self._period_word[0]}|{prefixes}"
            months = [month.casefold() for month in MONTHS] if self._period_word == "month" else []
            for index, month in enumerate(months):
                if len(word) >= 3 and month.startswith(word):
                    return index
        is_plus = name == "age" and word.endswith("+")
        number = whole(re.sub(rf"^(?:{prefixes})[ .]?", "", word).removesuffix("+" * is_plus))
        place = None if number is None else self._matchers[name].place(str(number))
        if name == "year" and place is None and EARLIEST_YEAR < (number or 0) < 10_000:
            return OUTSIDE
        return None if is_plus and place != last else place

    def dimensions_of(self, texts: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
        """The dimensions that these texts may be labels of.

        Bare numbers are periods only where they cannot be meant as ages, or where they fit both.
        """
        free = [name for name in self.axes.allowed if name not in taken]
        places = {name: {self.place(name, text) for text in texts} for name in free}
        fitting = [name for name in free if texts and None not in places[name]]
        complete = [name for name in fitting if len(places[name]) == len(self.axes.allowed[name])]
        if len(complete) > 1 and len(places[complete[0]]) > 1:
            return complete
        natural = next((name for name in free if name in ("age", "period")), None)
        if all(whole(text) is not None for text in texts):
            fitting = [name for name in fitting if name == natural or name not in ("age", "period")]
        return ([name for name in complete if name in fitting] or fitting)[:1]
