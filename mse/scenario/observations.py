"""The tables of what was observed of the real fishery, which a scenario can be set against."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

from mse.errors import UserError
from mse.files.tables import Records, records_of
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.forms import TABLE_SUFFIXES
from operating_model.interface.settings.scope import SettingError, current_scope, label_meant

ObservedQuantity = Literal[
    "ssb",
    "biomass",
    "recruits",
    "fbar",
    "f_at_age",
    "catch",
    "landings",
    "discards",
    "effort",
    "index",
    "m2",
    "eaten",
]
_DETAILS = ("period", "area", "age", "index", "fleet", "rigging", "country", "gear", "size")
_NOT_VALUES = ("year", "stock", *_DETAILS, "source")


class Observation(Settings):
    """A table with a `year`, a column for each label that it tells apart, and one of values."""

    table: str
    """Its file. The name alone may stand for this whole mapping."""
    relative_over: str | None = None
    """A column, such as `year`, along which only the proportions count."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        return written if isinstance(written, Mapping) else {"table": written}

    @cached_property
    def records(self) -> Records:
        """Read when the settings are checked, and so kept with a run's other tables."""
        read = current_scope().read_table
        if read is None or not self.table.casefold().endswith(TABLE_SUFFIXES):
            kinds = ", ".join(TABLE_SUFFIXES)
            raise SettingError(f"needs the name of a table that is saved as {kinds}.")
        try:
            return records_of(read(self.table, None), Path(self.table))
        except UserError as error:
            raise SettingError(f"cannot use {error}") from None

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {heading.casefold(): place for place, heading in enumerate(self.records.header)}

    @cached_property
    def _values(self) -> dict[int, tuple[int, float]]:
        """The year and value of each row that has one, by its place."""
        name, columns = Path(self.table).name, self._columns
        others = [place for heading, place in columns.items() if heading not in _NOT_VALUES]
        if "year" not in columns or len(others) != 1:
            raise SettingError(
                f"{name} needs a column `year` and one of values. "
                f"Any others must be among: {', '.join(_NOT_VALUES[1:])}."
            )
        found = {}
        for place, (line, row) in enumerate(
            zip(self.records.lines, self.records.rows, strict=True)
        ):
            year, value = row[columns["year"]], row[others[0]]
            if value is None:
                continue
            if not (isinstance(year, float) and year.is_integer() and isinstance(value, float)):
                raise SettingError(f"{name}:{line} needs a whole year, and a number or a blank.")
            found[place] = int(year), value
        return found

    def check(self) -> None:
        if not self._values:
            raise SettingError(f"{Path(self.table).name} has no values.")
        if self.relative_over is not None and self.relative_over not in self._columns:
            raise SettingError(f"is not a column of {Path(self.table).name}.", "relative_over")

    @property
    def years(self) -> set[int]:
        return {year for year, _ in self._values.values()}

    def yearly_totals(self, stocks: Sequence[str]) -> Iterator[tuple[str, int, float]]:
        """The stock, year and value of each row that is for the whole of one of some stocks."""
        columns, spelling = self._columns, {stock.casefold(): stock for stock in stocks}
        details = [columns[name] for name in _DETAILS if name in columns]
        for place, (year, value) in self._values.items() if self.relative_over is None else ():
            row, texts = self.records.rows[place], self.records.texts[place]
            name = texts[columns["stock"]] if "stock" in columns else ""
            stock = label_meant(name, stocks) or spelling.get(name.casefold())
            stock = stocks[0] if not name and len(stocks) == 1 else stock
            if stock is not None and all(row[column] is None for column in details):
                yield stock, year, value


class ObservationSettings(Settings):
    """The key of a scenario that holds the real fishery's record."""

    observations: dict[ObservedQuantity, Annotated[list[Observation], OneOrMore]] = {}
    """One or more tables for each quantity. `mse hindcast` sets the model against them, and the
    report's time series show each stock's yearly totals. No regime sees them."""
