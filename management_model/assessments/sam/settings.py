"""SAM's settings, and the configuration that they give for a stock."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from management_model.assessments.sam import parameters as kinds
from management_model.assessments.sam.model import (
    NO_KEY,
    FCorrelation,
    RecruitmentCurve,
    SamFleet,
    SamModel,
)
from management_model.assessments.sam.parameters import Kind, SamParameter
from operating_model.interface.numerics.arrays import Index, Mask
from operating_model.interface.observations import IndexFacts, StockFacts
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.scope import SettingError, under, unknown

Label = int | str | None


def _label(written: Any) -> Any:
    if isinstance(written, list):
        if any(isinstance(item, list) for item in written):
            raise SettingError("has a list within a list. Give one label for each age.")
        return [_label(item) for item in written]
    if written is False or written in ("none", "NA"):
        return None
    if isinstance(written, str) and written.removeprefix("-").isdecimal():
        written = int(written)
    if isinstance(written, float) or (isinstance(written, int) and written < 0):
        raise SettingError(
            f"has {written}, but takes labels that say which ages share a parameter: whole "
            "numbers from 0, words, or null for none. To state a value, use `fixed`."
        )
    return 1 if written is True else written


Labels = Annotated[list[Label] | Label | bool, BeforeValidator(_label)]


class ObservationSettings(Settings):
    """What the catch and the surveys have alike."""

    sd: Labels = 1
    """The standard deviation of the logarithm of an observation. By default all ages share one."""
    correlation: Labels = None
    """The correlation of errors between each age and the next, within a year. `true` gives all
    such pairs the same one. By default they are independent."""


class CatchSettings(ObservationSettings):
    """How SAM treats the catch at age."""

    multipliers: dict[int, Labels] = {}
    """By year: the true catch over the reported one. Years with the same label share it."""


class SurveySettings(ObservationSettings):
    """How SAM treats an index. Its lists run over its own ages."""

    catchability: Labels = "by_age"
    """By default each age has its own, but the last two share. With none it is 1."""
    power: Labels = None
    """The index follows this power of abundance. By default it is in proportion."""
    plus_group: bool = False
    """Whether its oldest age includes all older fish."""


class SamSettings(Settings):
    """SAM's configuration. The defaults are SAM's own.

    Most keys take a label for each age, or one for all. Ages with the same label share a parameter,
    and null gives none. A number belongs to one survey, and a word is shared by all that use it.
    """

    surveys: Annotated[list[str], OneOrMore] | None = None
    """The indices that it is fitted to; by default all."""
    f_states: list[Annotated[int, Field(ge=0)] | None] | None = None
    """A number for each age, or null where F is zero. Ages with the same number have the same F. By
    default only the last two do."""
    f_correlation: FCorrelation = "ar1"
    """How the yearly steps in log F are correlated among the ages."""
    f_sd: Labels = 1
    """The standard deviation of those steps. By default all ages share one."""
    n_sd: Labels = "recruits_apart"
    """That of the error in log numbers. By default recruits have one, and older fish another."""
    recruitment: RecruitmentCurve = "random_walk"
    """What the fit expects of recruits. The forecast still assumes their mean."""
    plus_group: bool = True
    """Whether the last age keeps its survivors."""
    catch: CatchSettings = Field(default_factory=CatchSettings)
    """The errors in the catch at age."""
    survey_settings: dict[str, SurveySettings] = {}
    """By name, for the indices that differ from the defaults."""
    fixed: dict[str, float] = {}
    """Parameters that are held, as in `{catch_sd_1: 0.1}`, where 1 is the youngest age that uses
    it. SAM's name, such as `logSdLogObs_0`, takes a value on SAM's scale."""

    def fitted_surveys(self, facts: StockFacts) -> list[str]:
        return self.surveys or list(facts.indices)

    def model(self, facts: StockFacts, is_caught: Mask | None = None) -> SamModel:
        """The configuration for a stock. Raises SettingError if the settings do not fit it.

        An F that acts only on ages that were never caught is zero. The parameters stay the same.
        """
        ages, keys = facts.ages, _Keys(facts.ages)
        self._check_surveys(facts)
        f_state = self._f_states(ages, is_caught)
        youngest = [np.argmax(f_state == state) for state in range(f_state.max() + 1)]
        is_stated = np.array([state is not None for state in self.f_states or ages])

        n_sd = [1, *[2] * (len(ages) - 1)] if self.n_sd == "recruits_apart" else self.n_sd
        with under("f_sd"):
            f_sd = keys.by_age(kinds.F_SD, "f_sd", self.f_sd, ages, needed=is_stated)
            if (f_sd != f_sd[youngest][f_state])[f_state != NO_KEY].any():
                raise SettingError(
                    "differs between ages that have the same F. Give them one label."
                )
        with under("n_sd"):
            n_keys = keys.by_age(kinds.N_SD, "n_sd", n_sd, ages, needed=True)
        rho, curve = NO_KEY, (NO_KEY, NO_KEY)
        if self.f_correlation != "independent":
            rho = keys.new(kinds.F_CORRELATION, "f_correlation")
        if self.recruitment != "random_walk":
            curve = (
                keys.new(kinds.RECRUITMENT, "recruitment_a"),
                keys.new(kinds.RECRUITMENT, "recruitment_b"),
            )
        with under("catch"):
            fleets = [_catch(self.catch, keys, is_stated)]
            multipliers = _multipliers(self.catch, keys, facts)
        for name in self.fitted_surveys(facts):
            with under("survey_settings", name):
                settings = self.survey_settings.get(name) or SurveySettings()
                fleets.append(_survey(name, facts.indices[name], settings, keys))
        return SamModel(
            ages=ages,
            plus_group=self.plus_group,
            f_state=f_state,
            f_sd=f_sd[youngest],
            f_correlation=self.f_correlation,
            f_rho=rho,
            n_sd=n_keys,
            recruitment=self.recruitment,
            curve=curve,
            multipliers=multipliers,
            fleets=tuple(fleets),
            parameters=self._with_fixed(keys.parameters),
        )

    def _check_surveys(self, facts: StockFacts) -> None:
        names = self.fitted_surveys(facts)
        if len(facts.ages) < 2:
            raise SettingError("needs at least 2 ages for SAM.")
        if not names:
            raise SettingError("needs a survey for SAM, and the stock has none.")
        for place, name in enumerate(names):
            if name not in facts.indices:
                raise SettingError(unknown("survey", name, facts.indices), "surveys", place)
            if name in names[:place]:
                raise SettingError(f'"{name}" is named twice. Remove one.', "surveys", place)
        for name in self.survey_settings:
            if name not in names:
                raise SettingError(unknown("fitted survey", name, names), "survey_settings", name)

    def _f_states(self, ages: range, is_caught: Mask | None) -> Index:
        labels = [*ages[:-1], ages[-2]] if self.f_states is None else self.f_states
        if len(labels) != len(ages):
            raise SettingError(_wrong_count(labels, ages), "f_states")
        if all(label is None for label in labels):
            raise SettingError("leaves every age unfished. Give some a number.", "f_states")
        stated = np.array([NO_KEY if label is None else label for label in labels])
        used = np.setdiff1d(stated if is_caught is None else stated[is_caught], NO_KEY)
        return np.where(np.isin(stated, used), np.searchsorted(used, stated), NO_KEY)

    def _with_fixed(self, parameters: list[SamParameter]) -> tuple[SamParameter, ...]:
        ours = [parameter.name for parameter in parameters]
        sams = [parameter.sam_name for parameter in parameters]
        for name, value in self.fixed.items():
            if name not in ours + sams:
                raise SettingError(unknown("parameter", name, ours + sams), "fixed", name)
            place = (ours if name in ours else sams).index(name)
            kind = parameters[place].kind
            with np.errstate(over="ignore"):
                natural = value if name in ours else float(kind.from_sam(np.array(value)))
            if parameters[place].fixed is not None:
                raise SettingError(f"is {ours[place]}, which is fixed twice.", "fixed", name)
            if not kind.lowest <= natural <= kind.highest:
                limits = f"must be from {kind.lowest:g} to {kind.highest:g}"
                raise SettingError(
                    f"makes {ours[place]} {natural:g}, but it {limits}.", "fixed", name
                )
            parameters[place] = parameters[place]._replace(fixed=natural)
        return tuple(parameters)


def _wrong_count(labels: Sequence[Label], ages: range, what: str = "ages") -> str:
    return f"has {len(labels)} values, but the {what} {ages[0]} to {ages[-1]} need {len(ages)}."


class _Keys:
    """Gives each label a parameter when it is first met."""

    def __init__(self, ages: range) -> None:
        self.ages = ages
        self.parameters: list[SamParameter] = []
        self._known: dict[tuple[str, str, Label], int] = {}

    def new(self, kind: Kind, name: str, label: Label = None) -> int:
        """A label that is one of SAM's names, as those from a `model.cfg` are, stays its name."""
        taken = {parameter.sam_name for parameter in self.parameters}
        sam_names = [f"{kind.sam_name}_{number}" for number in range(len(taken) + 1)]
        if str(label).startswith(f"{kind.sam_name}_"):
            sam_names.insert(0, str(label))
        self.parameters.append(
            SamParameter(kind, name, next(n for n in sam_names if n not in taken))
        )
        return len(self.parameters) - 1

    def by_age(
        self,
        kind: Kind,
        name: str,
        written: Sequence[Label] | Label,
        ages: range,
        needed: Mask | bool = False,
        owner: str | None = None,
    ) -> Index:
        """(the stock's ages,): keys for the labels of some `ages`. A `needed` age must have one."""
        labels = [written] * len(ages) if isinstance(written, Label) else written
        if len(labels) != len(ages):
            what = "pairs that begin at ages" if kind is kinds.AGE_CORRELATION else "ages"
            raise SettingError(_wrong_count(labels, ages, what) if ages else "has too many values.")
        keys = np.full(len(self.ages), NO_KEY)
        for age, label, is_needed in zip(ages, labels, np.full(len(ages), needed), strict=True):
            if label is None:
                if is_needed:
                    raise SettingError(f"has no parameter for age {age}. Give it a label.")
                continue
            known = kind.sam_name, "" if isinstance(label, str) else owner or name, label
            if known not in self._known:
                self._known[known] = self.new(kind, f"{name}_{age}", label)
            keys[self.ages.index(age)] = self._known[known]
        return keys


def _error_keys(
    name: str, settings: ObservationSettings, keys: _Keys, ages: range, is_observed: Mask
) -> tuple[Index, Index]:
    """Those of the standard deviations, and of the distances between ages."""
    with under("sd"):
        sd = keys.by_age(kinds.OBSERVATION_SD, f"{name}_sd", settings.sd, ages, is_observed)
    written = settings.correlation
    is_correlated = any(label is not None for label in np.atleast_1d(np.array(written, object)))
    is_between = (
        np.maximum.accumulate(is_observed)[:-1] & np.maximum.accumulate(is_observed[::-1])[-2::-1]
    )
    with under("correlation"):
        if is_correlated and len(ages) < 2:
            raise SettingError("has no effect without two ages. Remove it.")
        kind, needed = kinds.AGE_CORRELATION, is_between & is_correlated
        return sd, keys.by_age(kind, f"{name}_correlation", written, ages[:-1], needed)


def _catch(settings: CatchSettings, keys: _Keys, is_fished: Mask) -> SamFleet:
    none = np.full(len(keys.ages), NO_KEY)
    errors = _error_keys("catch", settings, keys, keys.ages, is_fished)
    return SamFleet("catch", "catch", None, none, none, *errors)


def _multipliers(settings: CatchSettings, keys: _Keys, facts: StockFacts) -> dict[int, Index]:
    by_year = {}
    for year, labels in sorted(settings.multipliers.items()):
        with under("multipliers", year):
            if not (facts.first_year or year) <= year <= (facts.last_year or year):
                span = f"{facts.first_year} to {facts.last_year}"
                raise SettingError(f"is outside the years of the record, {span}. Remove it.")
            name, kind = f"catch_multiplier_{year}", kinds.CATCH_MULTIPLIER
            by_year[year] = keys.by_age(kind, name, labels, facts.ages, owner="catch")
    return by_year


def _survey(name: str, index: IndexFacts, settings: SurveySettings, keys: _Keys) -> SamFleet:
    ages = index.ages
    if index.measures != "numbers":
        ages = keys.ages[:1]
        if settings.plus_group:
            raise SettingError(f"has no effect on an index of {index.measures}.", "plus_group")
    labels = settings.catchability
    if labels == "by_age":
        labels = [*ages[:-1], ages[max(0, len(ages) - 2)]]
    with under("catchability"):
        catchability = keys.by_age(kinds.CATCHABILITY, f"{name}_catchability", labels, ages)
    with under("power"):
        power = keys.by_age(kinds.POWER, f"{name}_power", settings.power, ages)
    errors = _error_keys(name, settings, keys, ages, np.ones(len(ages), dtype=bool))
    plus_age = keys.ages.index(ages[-1]) if settings.plus_group else None
    return SamFleet(name, index.measures, plus_age, catchability, power, *errors)
