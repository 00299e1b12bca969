"""The interface of assessment methods, their assumed biology, and the fallback for a failed fit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, PlainValidator

from management_model.errors import ComponentError, attributing_errors
from management_model.estimate import AgeEstimate, Estimate
from management_model.forecast import Forecast
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import StockData, StockFacts, until
from operating_model.interface.settings.base import Component, OneOrMore, Settings, StockName
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, under

AtAge = Annotated[Parameter, Over("age")]


class Biased(Settings):
    """A belief that is a multiple of the truth."""

    bias: AtAge
    """The multiple: 1.2 is 20% too high."""


def _belief(maximum: float) -> PlainValidator:
    return PlainValidator(partial(_read, maximum=maximum), json_schema_input_type=Biased | AtAge)


def _read(written: Any, *, maximum: float) -> Biased | Parameter:
    if isinstance(written, Mapping) and "bias" in written:
        return Biased.model_validate(written)
    return Over("age", maximum=maximum).read(written)


Belief = Annotated[Biased | Parameter, _belief(np.inf)]


class Beliefs(Settings):
    """Each is given as the stock's own setting is, or as `{bias: 1.2}` times the recorded value.

    It holds for every year of the data, and for the forecast.
    """

    natural_mortality: Belief | None = None
    """Per year."""
    weight: Belief | None = None
    """Weight at age in the stock, in kg."""
    landings_weight: Belief | None = None
    """Weight at age in the landings."""
    discards_weight: Belief | None = None
    """Weight at age in the discards."""
    maturity: Annotated[Biased | Parameter, _belief(1)] | None = None
    """The share that is mature at each age. A bias never takes it above 1."""

    def _stated(self) -> Iterator[tuple[str, Parameter]]:
        for key, belief in self:
            if belief is not None:
                yield key, belief.bias if isinstance(belief, Biased) else belief

    def verify(self, facts: StockFacts) -> None:
        for key, parameter in self._stated():
            ages = parameter.axes.allowed["age"]
            if parameter.central().shape[-1] > 1 and ages != tuple(facts.ages):
                raise SettingError(
                    f"is by age, and does not fit the ages of {facts.name}. "
                    "Give each stock its own assessment, and name it in `stocks`.",
                    key,
                )

    def applied_to(self, data: StockData, draws: Draws, run: range) -> StockData:
        """The data with the assumed biology. Years before the run take its first year's values."""
        rows = np.maximum(np.arange(data.years.start, data.years.stop) - run.start, 0)
        changes: dict[str, Any] = {}
        for key, parameter in self._stated():
            name = "stock_weight" if key == "weight" else key
            recorded: Array = getattr(data, name)
            values = parameter.values(draws).by_year()[:, rows]
            if values.shape[2] != recorded.shape[2]:
                values = np.repeat(values[..., :1], recorded.shape[2], axis=2)
            values = values * recorded if isinstance(getattr(self, key), Biased) else values
            changes[name] = np.minimum(values, 1) if key == "maturity" else values
        return replace(data, **changes)


@dataclass(frozen=True)
class Occasion:
    """The context of one assessment: its last data year, random numbers and previous estimate."""

    year: int
    """The last year of the data."""
    years: range
    """The years of the whole run."""
    draws: Draws
    previous: Estimate | None
    """The estimate for the year before, if there is one."""

    def value(self, parameter: Parameter) -> Array:
        """(replicate, *dimensions): a setting in this year. Before the run it is as at first."""
        return parameter.at(self.draws, max(self.year, self.years.start))

    def normal(self, source: str, shape: tuple[int, ...] = ()) -> Array:
        """(replicate, *shape): this year's standard normal numbers, the same in every regime."""
        years = self.years if self.year in self.years else range(self.year, self.year + 1)
        return self.draws.normal(source, years, shape)[:, years.index(self.year)]


class NoFitError(ValueError):
    """A method gave no estimate for a real stock. The message says why."""


@dataclass(frozen=True)
class AssessmentFit:
    """A method's estimates for every year of one stock's data. A year without any is NaN."""

    description: str
    """How it was fitted, in a sentence or two."""
    numbers: Array | None = None
    """(year, age) on 1 January. None for a model without ages."""
    fishing_mortality: Array | None = None
    """(year, age)"""
    series: Mapping[str, Array] = field(default_factory=dict)
    """(year,) quantities by name. They add to, or replace, those that follow from numbers and F."""
    residuals: Mapping[str, Array] = field(default_factory=dict)
    """By index: the log of observed over fitted, as (year, age) or (year,)."""
    tables: Mapping[str, Mapping[str, Array | Sequence[object]]] = field(default_factory=dict)
    """Further tables by name, such as catchabilities, each as its columns."""
    is_sequential: bool = False
    """Whether each year was estimated from the data up to it alone, and so is never revised."""
    log_errors: Mapping[str, Array] = field(default_factory=dict)
    """The standard errors of the logarithms of `numbers`, `fishing_mortality` or any series."""
    warnings: Sequence[str] = ()
    """Reasons to doubt the fit, in a sentence or two each."""


class Assessment(Component, family="assessment method", key="method"):
    """How management estimates a stock."""

    if_unknown = "Load one of your own with --plugin FILE."
    reserved = frozenset({"perfect", "shortcut", "surplus_production", "vpa", "xsa"})
    if_biased: ClassVar[str] = ""
    """What to tell a user whose run finds the estimates far from the truth."""
    gives_biomass: ClassVar[bool] = True
    """Whether it estimates the stock's size, from which a forecast can be made."""
    years_needed: ClassVar[int] = 1
    """Until it has this many years of data there is no estimate, and fleets fish as planned."""
    gives_standard_errors: ClassVar[bool] = False
    """Whether its estimates have `ssb_log_se` and `fbar_log_se`, to record and for rules to use."""
    seconds_a_fit: ClassVar[float] = 0
    """About what one replicate's fit costs, if that is a millisecond or more. It makes batches
    smaller, so that they spread over more cores."""

    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """The stocks that it assesses; by default all that no other assessment names."""
    every: Annotated[int, Field(ge=1)] = 1
    """Years between assessments. Between them, the last estimate is projected forward."""
    intermediate_year: Literal["tac", "status_quo"] = "tac"
    """What the forecast assumes until the advice year. With `tac`, the regulations are obeyed: any
    TAC is taken, as far as days at sea and closures allow. `status_quo` keeps the latest F."""
    recruitment_years: Annotated[int, Field(ge=1)] = 40
    """The forecast assumes the mean recruitment of up to this many years before the last data
    year."""
    beliefs: Beliefs | None = None
    """Natural mortality, weights and maturity that it uses in place of the true ones."""

    @property
    def recruitment_span(self) -> slice:
        """The years of the data to give to `mean_recruitment`."""
        return slice(-self.recruitment_years - 1, None)

    def verify(self, facts: StockFacts) -> None:
        """Raise SettingError if the stock lacks something that the method needs."""
        if self.beliefs is not None:
            with under("beliefs"):
                self.beliefs.verify(facts)

    def is_ready(self, data: StockData) -> bool:
        """Whether there are the data for a first estimate. It must not depend on chance."""
        return len(data.years) >= self.years_needed

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        """The stock in the last year of the data, with NaN where the method fails."""
        raise NotImplementedError

    def _fit_all_years(self, data: StockData) -> AssessmentFit:
        """Assess a real stock, whose data have one replicate. Raises NoFitError.

        A method that estimates past years too overrides this. Any other is run year by year.
        """
        return _fit_sequentially(self, data)


class StockAssessor:
    """Assesses one stock year after year. Where that fails, it projects its last estimate."""

    def __init__(self, method: Assessment, draws: Draws, years: range) -> None:
        self.method = method
        self._draws, self._years = draws, years
        self._since_assessed = 0
        self.estimate: Estimate | None = None
        self.failed: Mask | None = None
        """(replicate,): where this year's assessment failed. None if none was made."""

    def update(self, data: StockData) -> None:
        """Take in one more year of data."""
        previous, self.failed = self.estimate, None
        if previous is None and not self.method.is_ready(data):
            return
        if self.method.beliefs is not None:
            data = self.method.beliefs.applied_to(data, self._draws, self._years)
        self._data = data
        self._since_assessed += 1
        if previous is not None and self._since_assessed < self.method.every:
            self.estimate = previous.advanced(data)
            return
        self._since_assessed = 0
        occasion = Occasion(data.years[-1], self._years, self._draws, previous)
        estimate = self.method.estimate(data, occasion)
        _check_shape(estimate, len(self._draws))
        self.failed = ~estimate.is_usable
        if previous is not None:
            estimate = estimate.following(previous)
            if self.failed.any():
                estimate = estimate.replaced(self.failed, previous.advanced(data))
        self.estimate = estimate

    def forecast(self, between: Sequence[Callable[[Forecast], Array]]) -> Forecast:
        """The stock at the start of the advice year.

        Each of `between` gives the F of one intermediate year, from the stock at its start.
        """
        assert self.estimate is not None
        forecast = self.estimate.next_year(self._data)
        for expected_f in between:
            is_regulated = self.method.intermediate_year == "tac"
            forecast = forecast.after(expected_f(forecast) if is_regulated else self.estimate.fbar)
        return forecast


def _terminal_estimates(method: Assessment, data: StockData) -> dict[int, Estimate]:
    """By year: the usable estimates of a regime that assesses from the first year of the data.

    An exception before the first of them is taken to mean that the data are still too few.
    """
    draws, estimates = Draws.central(), dict[int, Estimate]()
    assessor = StockAssessor(method, draws, data.years)
    for year in data.years:
        try:
            with attributing_errors(method, f'the assessment "{method.name}"', year, draws):
                assessor.update(until(data, year))
        except ComponentError:
            if estimates or year == data.years[-1]:
                raise
            continue
        if assessor.estimate is not None and (assessor.failed is None or not assessor.failed[0]):
            estimates[year] = assessor.estimate
    return estimates


def _fit_sequentially(method: Assessment, data: StockData) -> AssessmentFit:
    estimates, last = _terminal_estimates(method, data), data.years[-1]
    if last not in estimates:
        reason = (
            "Look for gaps in the data that it uses. A real stock has no `truth`."
            if method.is_ready(data)
            else f"It needs more data than these {len(data.years)} years hold."
        )
        raise NoFitError(f'The assessment "{method.name}" gave no estimate for {last}. {reason}')

    def by_year(name: str) -> Array:
        blank = np.full(getattr(estimates[last], name)[0].shape, np.nan)
        rows = {year: getattr(estimate, name)[0] for year, estimate in estimates.items()}
        return np.stack([rows.get(year, blank) for year in data.years])

    fit = AssessmentFit(
        f'The assessment "{method.name}" estimates only the last year of its data, so each year '
        "is as first assessed, from the data up to it.",
        series={"ssb": by_year("ssb"), "fbar": by_year("fbar")},
        is_sequential=True,
    )
    if not all(isinstance(estimate, AgeEstimate) for estimate in estimates.values()):
        return fit
    fishing = by_year("fbar")[:, None] * by_year("pattern")
    return replace(fit, numbers=by_year("numbers"), fishing_mortality=fishing)


def _check_shape(estimate: object, replicates: int) -> None:
    """Refuse a plugin's estimate if it has the wrong type or shape."""
    if not isinstance(estimate, Estimate):
        raise TypeError(
            f"`estimate` gave {type(estimate).__name__}, but must give an Estimate, "
            "such as AgeEstimate.of(...)."
        )
    single = "ssb", "fbar", "ssb_log_se", "fbar_log_se", "at_boundary"
    for name, values in estimate.arrays().items():
        shape = np.shape(values)
        if shape[:1] != (replicates,) or (name in single and len(shape) > 1):
            raise ValueError(
                f"the estimate's `{name}` has the shape {shape}, "
                f"but needs one row for each of the {replicates} replicates."
            )
