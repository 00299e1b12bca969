"""Picks the `Assessment` for a real stock, and checks its settings against the record."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import xarray as xr

from management_model.assessments.base import Assessment, AssessmentFit, NoFitError
from management_model.assessments.sam import Sam
from management_model.assessments.shortcut import Perfect
from management_model.assessments.surplus_production import SurplusProduction
from management_model.assessments.vpa import back_calculate, numbers_from_catch
from management_model.assessments.xsa import Xsa
from mse.errors import ScenarioError, UserError
from mse.files.documents import Document, parse_yaml, read_yaml
from mse.files.tables import read_table
from mse.files.text import is_file, locate
from mse.scenario.changes import absolute_table_paths
from mse.scenario.merging import with_setting
from mse.scenario.validation import problem_at, validate
from mse.tools.assessing.model_cfg import FILE_NAME, read_configuration
from mse.tools.assessing.record import STOCK_NAME, ages_of, holds_weights, stock_data
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.observations import StockData
from operating_model.interface.settings.base import AgeSpan, parameters_in
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import (
    Scope,
    SettingError,
    Table,
    current_scope,
    shown,
    unknown,
)

_YEARS_IN_MEAN = _AGES_IN_MEAN = 3
_FIRST_F, _TOLERANCE, _MOST_ITERATIONS = 0.5, 1e-10, 20_000
_LOWEST_F = 1e-3  # An iteration that ends below this at every age has found only the root F = 0.


def _tuning_surveys(data: StockData) -> list[str]:
    """The surveys of numbers at age that have values below the plus group, which XSA can use."""
    return [
        name
        for name, index in data.indices.items()
        if index.by_age
        and not holds_weights(name)
        and (index.values[0, :, :-1] > 0).sum(axis=0).max() > 1
    ]


class RealStockVpa(Assessment):
    """The VPA from a terminal F that is stated, tuned by XSA, or assumed.

    It takes the place of a regime's `vpa`, which starts from the true F.
    """

    name: ClassVar[str] = "vpa"

    terminal_f: Annotated[Parameter, Over("age", blank=np.nan, maximum=20)] | None = None
    """F at age in the last year. A table by year may also give the last age's F in earlier ones."""
    oldest_f_ages: AgeSpan | None = None
    """The ages whose mean F the last two ages take in earlier years."""

    def check(self) -> None:
        scope = current_scope()
        ages = scope.dimensions.ages[scope.stock or ""]
        if self.oldest_f_ages is not None and self.oldest_f_ages.last >= ages[-2]:
            raise SettingError(
                f"must be below the last two ages, from {ages[-2]}.", "oldest_f_ages"
            )
        if self.terminal_f is None:
            return
        last_year, oldest = self._stated_f()
        if np.isnan(last_year).any():
            age, year = ages[np.argmax(np.isnan(last_year))], scope.dimensions.years[-1]
            raise SettingError(f"has no value for age {age} in {year}. Add it.", "terminal_f")
        if oldest is not None:
            self.refuse_unused("where `terminal_f` gives the oldest F", "oldest_f_ages")

    def _stated_f(self) -> tuple[Array, Array | None]:
        """F in the last year, and the last age's in every year if any earlier one is given."""
        assert self.terminal_f is not None
        table = self.terminal_f.central()[0, :, 0]
        by_year = len(table) > 1 and not np.isnan(table[:-1, -1]).all()
        ages = len(self.terminal_f.axes.allowed["age"])
        return np.broadcast_to(table[-1], ages), table[:, -1] if by_year else None

    def _terminal_f(self, data: StockData) -> tuple[Array | None, Array | None, str]:
        if self.terminal_f is not None:
            return *self._stated_f(), "The VPA starts from the stated F in the last year."
        if surveys := _tuning_surveys(data):
            tuned = Xsa(surveys=surveys)._fit_all_years(data)
            assert tuned.fishing_mortality is not None
            description = f"The VPA takes the last year's F from XSA. {tuned.description}"
            return tuned.fishing_mortality[-1], None, description
        description = (
            f"The VPA takes the last year's F to be the mean of the {_YEARS_IN_MEAN} before. No "
            "survey checks that, so its recent years may be far from the truth."
        )
        return None, None, description

    def _fit_all_years(self, data: StockData) -> AssessmentFit:
        ages, chosen = data.facts.ages, self.oldest_f_ages
        terminal_f, stated, description = self._terminal_f(data)
        oldest_f: Array | slice
        if stated is None:
            younger = chosen.range if chosen else ages[:-2][-_AGES_IN_MEAN:]
            oldest_f = slice(younger.start - ages.start, younger.stop - ages.start)
            description += (
                f" The last two ages have the mean F of ages {younger[0]} to {younger[-1]}."
            )
        else:
            oldest_f = stated[None, : len(data.years)]
        tables = _back_calculated(data.catch_numbers, data.natural_mortality, terminal_f, oldest_f)
        return AssessmentFit(description, *tables)


def _back_calculated(
    catch: Array, natural: Array, terminal_f: Array | None, oldest_f: Array | slice
) -> tuple[Array, Array]:
    """Iterate until the last year agrees with those before it, wherever it depends on them.

    Without a terminal F it has their mean F. An age with no catch has their mean numbers.
    """
    numbers, fishing = np.ones_like(catch), np.full_like(catch, _FIRST_F)
    recent = np.s_[:, -1 - _YEARS_IN_MEAN : -1]
    for _ in range(_MOST_ITERATIONS):
        last_f = fishing[recent].mean(axis=1) if terminal_f is None else terminal_f[None]
        last = numbers_from_catch(catch[:, -1], last_f, natural[:, -1])
        last_f = np.where(last > 0, last_f, 0)
        last = np.where(last > 0, last, numbers[recent].mean(axis=1))
        before = numbers
        numbers, fishing = back_calculate(catch, natural, last_f, oldest_f, last)
        if not np.isfinite(numbers).all() or (terminal_f is None and last_f.max() < _LOWEST_F):
            break
        if np.allclose(numbers, before, rtol=_TOLERANCE, atol=1e-12):
            return numbers[0], fishing[0]
    raise NoFitError(
        "The VPA did not converge. State the last year's F with --terminal-f, "
        "or join the old ages with --plus-group."
    )


def _methods() -> dict[str, type[Assessment]]:
    """The methods that can assess a real stock, by name: ours, and any plugin's."""
    members = Assessment.members.items()
    fitted = {name: kind for name, kind in members if not issubclass(kind, Perfect)}
    return fitted | {"vpa": RealStockVpa}


@dataclass(frozen=True)
class MethodChoice:
    """The user's --method, --settings, --terminal-f and --fix."""

    name: str | None = None
    settings: Path | None = None
    terminal_f: str | None = None
    """A table's name, or a number or a list in YAML."""
    fixed: Mapping[str, float] = field(default_factory=dict)
    tables_read: list[Path] = field(default_factory=list)

    @property
    def is_stated(self) -> bool:
        parts = self.name, self.settings, self.terminal_f
        return bool(self.fixed) or any(part is not None for part in parts)

    @property
    def _model_cfg(self) -> Path | None:
        return self.settings if self.settings and self.settings.suffix.lower() == ".cfg" else None

    @property
    def is_sam(self) -> bool:
        if Assessment.members[Sam.name] is not Sam:  # A plugin has taken the name.
            return False
        if self.name is not None or self.settings is None:
            return (self.name or "").lower() == Sam.name
        return self._model_cfg is not None or self._yaml().content.get("method") == Sam.name

    def beside(self, stock: Path, notes: list[str]) -> Self:
        """With the `model.cfg` of a stock's folder as the settings, if SAM has no others."""
        found = locate(stock if stock.is_dir() else stock.parent, FILE_NAME)
        if not is_file(found) or self._model_cfg is not None:
            return self
        if self.is_sam and self.settings is None:
            notes.append(f"The configuration is that of {found}.")
            self.tables_read.append(found)
            return replace(self, settings=found)
        if self.is_sam:
            notes.append(f"{found} is not used, since --settings takes its place.")
        elif not self.is_stated:
            notes.append(f"The folder has a {FILE_NAME}. To fit that model, add --method sam.")
        return self

    def fbar_ages(self, record: xr.Dataset) -> range | None:
        """Those that a `model.cfg` states."""
        if self._model_cfg is None:
            return None
        return read_configuration(self._model_cfg, stock_data(record, ages_of(record))).fbar_ages

    def translated(self, record: xr.Dataset) -> dict[str, Any] | None:
        """The settings that a `model.cfg` comes to, for --settings or a regime."""
        if self._model_cfg is None:
            return None
        return self._document(stock_data(record, ages_of(record))).content

    def method(self, record: xr.Dataset) -> Assessment:
        """The method with its settings, verified against the record."""
        data = stock_data(record, ages_of(record))
        written = self._document(data)
        kind = self._kind(written, data)
        title = kind.name.upper() if kind in (Xsa, Sam) else kind.name
        if self.terminal_f is not None and "terminal_f" not in kind.model_fields:
            raise UserError(
                f"--terminal-f has no effect on {title}. Remove it, or use --method vpa."
            )
        if self.fixed and kind is not Sam:
            raise UserError(f"--fix has no effect on {title}. Remove it, or use --method sam.")
        settings = {key: item for key, item in written.content.items() if key != "method"}
        document = Document(settings, written.places)
        required = [key for key, own in kind.model_fields.items() if own.is_required()]
        if required and self.settings is None and self.terminal_f is None:
            keys = ", ".join(f"`{key}`" for key in required)
            raise UserError(
                f"{kind.name} needs {keys}. Write a YAML file, and name it with --settings."
            )
        method = self._validated(kind, document, data)
        try:
            method = _for_real_stock(method, data)
            method.verify(data.facts)
        except SettingError as error:
            raise ScenarioError([problem_at(document, error.keys, str(error))]) from None
        return method

    def _kind(self, document: Document, data: StockData) -> type[Assessment]:
        """The method that --method or the settings name.

        By default it is XSA if there is a survey by age and no setting of the VPA, or else the VPA.
        """
        methods, name = _methods(), self.name
        if name is not None and name not in Assessment.members:
            name = name.lower()
        written = document.content.get("method", name)
        if isinstance(written, str) and written in Assessment.members.keys() - methods.keys():
            raise UserError(
                f'The method "{written}" needs the true stock, which only a simulation has. '
                f"Choose from: {', '.join(methods)}."
            )
        if name is not None and name not in methods:
            message = unknown(Assessment.family, self.name, methods)
            raise UserError(f"--method: {message} {Assessment.if_unknown}")
        allowed = [name] if name else list(methods)
        if written is not None and written not in allowed:
            reason = "to agree with --method" if name else "for a real stock"
            message = f"is {shown(written)}, but must be {' or '.join(allowed)} {reason}."
            raise ScenarioError([problem_at(document, ("method",), message)])
        is_for_vpa = document.content.keys() & {"terminal_f", "oldest_f_ages"}
        default = "xsa" if _tuning_surveys(data) and not is_for_vpa else "vpa"
        return methods[written or name or default]

    def _validated(self, kind: type[Assessment], document: Document, data: StockData) -> Assessment:
        dimensions = Dimensions(data.years, ages={STOCK_NAME: data.facts.ages})
        try:
            return validate(kind, document, Scope(dimensions, self._table, STOCK_NAME))
        except ScenarioError as error:  # A list of the keys must not offer those of a regime.
            keys = ", ".join(Assessment.model_fields)
            raise ScenarioError(
                replace(problem, message=re.sub(f"{keys}, |, {keys}", "", problem.message))
                for problem in error.problems
            ) from None

    def _yaml(self) -> Document:
        if self.settings is None:
            return Document({}, {(): ("the settings", None)})
        document = read_yaml(self.settings)
        content = absolute_table_paths(document.content or {}, self.settings.parent)
        if not isinstance(content, dict):
            message = "should hold settings, a line each, such as `min_se: 0.3`."
            raise ScenarioError([document.problem((), message)])
        return Document(content, document.places)

    def _document(self, data: StockData) -> Document:
        if self._model_cfg is None:
            document = self._yaml()
        elif not self.is_sam:
            raise UserError(f"{self.settings} configures SAM. Use --method sam, or other settings.")
        else:
            document = read_configuration(self._model_cfg, data).settings
            document.content = {"method": Sam.name, **document.content}
        if self.fixed and isinstance(stated := document.content.get("fixed", {}), dict):
            document.content["fixed"] = {**stated, **self.fixed}
            document.places |= {("fixed", name): ("--fix", None) for name in self.fixed}
        if self.terminal_f is not None:
            value = absolute_table_paths(self.terminal_f, Path())
            if not Path(value).is_absolute():
                value = parse_yaml(value, "--terminal-f").content
            document = with_setting(document, "terminal_f", value, "--terminal-f")
        return document

    def _table(self, file: str, grid: str | None) -> Table:
        self.tables_read.append(Path(file))
        try:
            return read_table(Path(file), grid)
        except ScenarioError as error:
            raise SettingError(f"has a faulty table: {error}") from None


def _for_real_stock(method: Assessment, data: StockData) -> Assessment:
    """Refuse the settings that only a regime can obey, and give defaults that suit the record."""
    if method.beliefs is not None and "beliefs" in method.model_fields_set:
        raise SettingError("is for a regime. Put a real stock's biology in its files.", "beliefs")
    method.refuse_unused("outside a regime", *Assessment.model_fields)
    for path, parameter in parameters_in(method):
        if parameter.is_random:
            raise SettingError("cannot be a distribution.", *path.split("."))
    if isinstance(method, Xsa) and not method.surveys:
        if not (surveys := _tuning_surveys(data)):
            raise UserError(
                "XSA needs a survey by age, and these files have none for the stock's years and "
                "ages. Name a tuning file with --role tuning=FILE, or use --method vpa."
            )
        return method.model_copy(update={"surveys": surveys})
    if isinstance(method, Sam):
        method.refuse_unused("outside a regime", "parameters_every")
        if not data.facts.indices:
            raise UserError(
                "SAM needs a survey, and these files have none for the stock's years and ages. "
                "Name a tuning file with --role tuning=FILE, or use --method vpa."
            )
    if isinstance(method, SurplusProduction):
        if not data.indices:
            raise UserError(
                "Surplus production needs an index, and these files have none. "
                "Name a tuning file with --role tuning=FILE."
            )
        if method.scale == "relative":
            method.refuse_unused("without a scenario's reference points", "scale")
        return method.model_copy(update={"scale": "absolute"})
    return method
