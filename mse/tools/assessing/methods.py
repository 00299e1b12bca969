"""Picks the method for a real record, and reads its settings."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import xarray as xr

from management_model.assessments.xsa import XsaSettings
from mse.errors import ScenarioError, UserError
from mse.files.documents import Document, parse_yaml, read_yaml
from mse.files.tables import read_table
from mse.scenario.loading import anchor_tables
from mse.scenario.merging import with_setting
from mse.scenario.validation import problem_at, validate
from mse.tools.assessing.fitted import Method
from mse.tools.assessing.indices import surveys_by_age
from mse.tools.assessing.record import ages_of, years_of
from mse.tools.assessing.vpa import VpaMethod, VpaSettings
from mse.tools.assessing.xsa import XsaMethod, tunable_surveys
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.scope import Scope, SettingError, Table, shown

Kind = TypeVar("Kind", bound=Settings)
_METHODS = ["xsa", "vpa"]


@dataclass(frozen=True)
class MethodChoice:
    """What the user has said about the assessment."""

    name: str | None = None
    settings: Path | None = None
    terminal_f: str | None = None
    """A table's name, or a number or a list in YAML."""
    tables_read: list[Path] = field(default_factory=list)

    @property
    def is_stated(self) -> bool:
        return any(part is not None for part in (self.name, self.settings, self.terminal_f))

    def _named(self) -> tuple[str | None, Document]:
        """The method and its settings. A file may name its `method`, as a regime does."""
        document = self._document()
        settings = dict(document.content)
        name, allowed = settings.pop("method", self.name), [self.name] if self.name else _METHODS
        if name is not None and name not in allowed:
            reason = "to agree with --method" if self.name else "for a real stock"
            message = f"is {shown(name)}, but must be {' or '.join(allowed)} {reason}."
            raise ScenarioError([problem_at(document, ("method",), message)])
        return name, Document(settings, document.places)

    def _document(self) -> Document:
        document = Document({}, {(): ("the settings", None)})
        if self.settings is not None:
            document = read_yaml(self.settings)
            content = anchor_tables(document.content or {}, self.settings.parent)
            if not isinstance(content, dict):
                message = "should hold settings, a line each, such as `min_se: 0.3`."
                raise ScenarioError([document.problem((), message)])
            document = Document(content, document.places)
        if self.terminal_f is not None:
            value = anchor_tables(self.terminal_f, Path())
            if not Path(value).is_absolute():
                value = parse_yaml(value, "--terminal-f").content
            document = with_setting(document, "terminal_f", value, "--terminal-f")
        return document

    def _table(self, file: str, sheet: str | None) -> Table:
        self.tables_read.append(Path(file))
        try:
            return read_table(Path(file), sheet)
        except ScenarioError as error:
            raise SettingError(f"has a faulty table: {error}") from None

    def _validated(self, kind: type[Kind], document: Document, record: xr.Dataset) -> Kind:
        dimensions = Dimensions(years_of(record), ages={"the stock": ages_of(record)})
        return validate(kind, document, Scope(dimensions, self._table, "the stock"))

    def xsa(self, record: xr.Dataset) -> XsaMethod:
        if self.terminal_f is not None:
            raise UserError("--terminal-f has no effect on XSA. Remove it, or use --method vpa.")
        (_, document), tunable = self._named(), tunable_surveys(record)
        settings = self._validated(XsaSettings, document, record)
        if not (settings.surveys or tunable):
            raise UserError(
                "XSA needs a survey by age, and these files have none for the stock's years and "
                "ages. Name a tuning file with --role tuning=FILE, or use --method vpa."
            )
        settings = settings.model_copy(update={"surveys": settings.surveys or tunable})
        try:
            settings.check_against(ages_of(record), surveys_by_age(record))
        except SettingError as error:
            raise ScenarioError([problem_at(document, error.keys, str(error))]) from None
        return XsaMethod(settings)

    def method(self, record: xr.Dataset) -> Method:
        """Unless one is named: XSA if there is a survey by age and no terminal F, else VPA."""
        can_tune, (name, document) = bool(tunable_surveys(record)), self._named()
        is_for_vpa = document.content.keys() & VpaSettings.model_fields.keys()
        if name == "xsa" or (name is None and can_tune and not is_for_vpa):
            return self.xsa(record)
        settings = self._validated(VpaSettings, document, record)
        return VpaMethod(settings, MethodChoice().xsa(record) if can_tune else None)
