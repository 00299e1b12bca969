"""The settings of the observation model: sampling, surveys, reporting and misreporting."""

import itertools
from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator

from operating_model.fishing.settings import FleetGear
from operating_model.interface import features
from operating_model.interface.selection import Register
from operating_model.interface.settings.base import (
    AnyNumberOf,
    AreaName,
    OneOrMore,
    Period,
    RiggingName,
    Settings,
    StockName,
)
from operating_model.interface.settings.parameters import Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError, current_scope, under, unknown
from operating_model.sampling.history import History
from operating_model.sampling.index_settings import (
    CatchError,
    CatchRate,
    EffortError,
    Survey,
    varies_by_age,
)
from operating_model.sampling.length_settings import CatchLengthSample, LengthSample
from operating_model.stocks.settings import StockBiology


class FalseLabels(Settings):
    """What landings are passed off as. A label that is left out stays true."""

    stock: StockName | None = None
    """They count against this stock's quota, and enter its statistics."""
    area: AreaName | None = None
    """They are reported from this area."""
    rigging: RiggingName | None = None
    """They are reported as caught with this rigging of the fleet."""
    period: Period | None = None
    """They are reported for this period of the same year."""

    def check(self) -> None:
        super().check()
        if all(label is None for _, label in self):
            raise SettingError(
                "needs a stock, area, rigging or period. Leave it out for unreported landings."
            )


class Misreport(Settings):
    """A share of some of a fleet's true landings that goes unreported, or is reported falsely."""

    share: Fraction = Parameter(0)
    """The share of those landings, whatever the quota."""
    share_at_no_quota: Fraction | None = None
    """As the fleet's quota falls from what its plan would land to nothing, the share moves in a
    straight line from `share` to this."""
    reported_as: FalseLabels | None = Field(default=None, alias="as")
    """The false labels, as in `{stock: western_cod}`. Without any, nothing is reported."""
    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """The true stocks that it applies to; by default all."""
    areas: Annotated[list[AreaName], OneOrMore] | None = None
    """Only what is truly caught in these areas."""
    riggings: Annotated[list[RiggingName], OneOrMore] | None = None
    """Only what is truly caught with these riggings."""
    periods: Annotated[list[Period], OneOrMore] | None = None
    """Only what is truly caught in these periods."""

    def check(self) -> None:
        super().check()
        if not self.model_fields_set & {"share", "share_at_no_quota"}:
            raise SettingError("needs `share`, `share_at_no_quota` or both.")

    def covers(self, stock: str, rigging: str, area: str) -> bool:
        pairs = ((stock, self.stocks), (rigging, self.riggings), (area, self.areas))
        return all(chosen is None or label in chosen for label, chosen in pairs)

    def applies_in(self, period: int) -> bool:
        """Whether it holds in a period counted from zero."""
        return self.periods is None or period + 1 in self.periods


class CatchSampling(Settings):
    """The errors in a stock's catch at age."""

    landings: CatchError | None = None
    """The error in the numbers landed. The stock's total in tonnes follows them."""
    discards: CatchError | None = None
    """The error in the discards that are known."""


AtAge = Annotated[Parameter, Over("age")]


def _assumed_mortality(written: object) -> Parameter | Literal["actual"]:
    return (
        "actual" if isinstance(written, str) and written == "actual" else Over("age").read(written)
    )


AssumedM = Annotated[
    Parameter | Literal["actual"],
    PlainValidator(_assumed_mortality, json_schema_input_type=Literal["actual"] | AtAge),
]


class StockSampling(Settings):
    """How a stock is observed."""

    sampling: CatchSampling | None = None
    """By default the catch at age is known exactly, as far as it is reported."""
    catch_lengths: CatchLengthSample | None = None
    """A yearly sample of the lengths in the catch. The stock needs a `length_spread`."""
    surveys: dict[str, Survey] = {}
    """Research surveys, by name."""
    catch_rates: dict[str, CatchRate] = {}
    """Commercial catch rates, by name. Assessments and rules use them as they do surveys."""
    assumed_natural_mortality: AssumedM | None = None
    """The M at age that assessments and forecasts use in the years of the run, or `actual` for the
    true one. By default it is `natural_mortality`, plus what predators and density added to that
    in the first year."""
    history: History | None = None
    """The real record from before the run."""

    @property
    def indices(self) -> dict[str, Survey | CatchRate]:
        return {**self.surveys, **self.catch_rates}

    def indices_by_age(self) -> dict[str, bool]:
        """The name of each index of abundance, and whether it is by age."""
        return {name: index.by_age for name, index in self.indices.items()}

    def check(self) -> None:
        super().check()
        for name in self.catch_rates:
            if name in self.surveys:
                raise SettingError("is also the name of a survey. Rename one.", "catch_rates", name)
        past = self.history.surveys if self.history else {}
        for name, values in past.items():
            with under("history", "surveys", name):
                self._check_past_values(name, values)
        run = current_scope().dimensions.years
        for name, index in self.indices.items():
            if name not in past and not set(index.years_taken(run)) & set(run):
                key = "surveys" if name in self.surveys else "catch_rates"
                raise SettingError("is taken in no year of the run. Change its years.", key, name)

    def check_lengths(self, biology: StockBiology) -> None:
        """Refuse samples and surveys that need lengths which the stock does not have."""
        samples: dict[tuple[str, ...], LengthSample | None] = {
            ("catch_lengths",): self.catch_lengths
        }
        for name, survey in self.surveys.items():
            samples["surveys", name, "lengths"] = survey.lengths
            if survey.selectivity and survey.selectivity.needs_lengths and not biology.has_lengths:
                message = "is by length, so the stock needs `growth` or `length_weight`."
                raise SettingError(message, "surveys", name, "selectivity")
        for keys, sample in samples.items():
            with under(*keys):
                if sample is not None and biology.length_spread is None:
                    raise SettingError("needs the stock's `length_spread`, such as 0.1.")
                if sample is not None:
                    sample.bins_in_a_class(biology.length_edges)

    def _check_past_values(self, name: str, values: Parameter) -> None:
        if name not in self.indices:
            raise SettingError(unknown("survey or catch rate", name, self.indices))
        index = self.indices[name]
        if not index.by_age and varies_by_age(values):
            raise SettingError(f"is by age, but {name} measures {index.measures}. Give one a year.")
        if index.by_age and not varies_by_age(values) and index.covered_ages().sum() > 1:
            raise SettingError(f"needs a column for each age, as {name} measures numbers at age.")

    def check_catch_rates(
        self, stock: str, register: Register, fleets: Mapping[str, FleetGear]
    ) -> None:
        """Refuse a catch rate whose riggings never catch the stock, or have no days to count."""
        for name, rate in self.catch_rates.items():
            with under("catch_rates", name):
                rate.check_selection(register)
                picked = rate.rigging_mask(register)
                catchers = [
                    label
                    for (label, fleet), row in zip(fleets.items(), picked, strict=True)
                    for rigging in itertools.compress(fleet.riggings.values(), row)
                    if stock in rigging.catches
                ]
                if not catchers:
                    raise SettingError(f"picks no rigging that catches {stock}. Pick another.")
                for label in catchers:
                    if not register.features[features.DAYS][list(fleets).index(label)]:
                        remedy = "Add them, or leave the fleet out."
                        raise SettingError(f"needs `effort.days` for {label}. {remedy}")


def _truth_as_number(written: object) -> object:
    if isinstance(written, dict):
        return {key: _truth_as_number(value) for key, value in written.items()}
    return float(written) if isinstance(written, bool) else written


class FleetReporting(FleetGear):
    """What a fleet reports."""

    discards_known: Annotated[
        Parameter, Over("stock", maximum=1), BeforeValidator(_truth_as_number)
    ] = Parameter(1)
    """Whether its discards enter the statistics: `true`, `false`, or the share that does."""
    reported_effort: EffortError | None = None
    """By default its logbooks hold its true days at sea."""
    misreporting: Annotated[list[Misreport], AnyNumberOf] = []
    """Landings that it does not report, or reports as another stock, area, rigging or period."""

    def check(self) -> None:
        super().check()
        for place, misreport in enumerate(self.misreporting):
            with under("misreporting", place):
                self._check_labels(misreport)
        if len(self.misreporting) > 1:
            self._check_total_misreported()

    def _check_labels(self, misreport: Misreport) -> None:
        false = misreport.reported_as
        named = [(name, ("riggings",)) for name in misreport.riggings or ()]
        for name, keys in named + ([(false.rigging, ("as", "rigging"))] if false else []):
            if name is not None and name not in self.riggings:
                raise SettingError(
                    unknown("rigging in this fleet called", name, self.riggings), *keys
                )
        riggings = [self.riggings[name] for name in misreport.riggings or self.riggings]
        for stock in misreport.stocks or ():
            if not any(stock in rigging.catches for rigging in riggings):
                raise SettingError(f"names {stock}, which is not caught here. Remove it.", "stocks")
        dimensions = current_scope().dimensions
        true = {
            "stock": misreport.stocks or [stock for r in riggings for stock in r.catches],
            "area": misreport.areas or dimensions.areas,
            "rigging": misreport.riggings or self.riggings,
            "period": misreport.periods or range(1, dimensions.periods + 1),
        }
        if false and all(label is None or set(true[kind]) == {label} for kind, label in false):
            raise SettingError("has no effect, since these are the true labels. Change one.", "as")

    def _check_total_misreported(self) -> None:
        dimensions = current_scope().dimensions
        caught = [(stock, name) for name, r in self.riggings.items() for stock in r.catches]
        cells = itertools.product(caught, dimensions.areas, range(dimensions.periods))
        lows = [entry.share.central() for entry in self.misreporting]
        highs = [(entry.share_at_no_quota or entry.share).central() for entry in self.misreporting]
        for (stock, rigging), area, period in cells:
            applies = [
                entry.covers(stock, rigging, area) and entry.applies_in(period)
                for entry in self.misreporting
            ]
            total = max(np.max(sum(itertools.compress(ends, applies))) for ends in (lows, highs))
            if total > 1 + 1e-9:
                message = f"covers {total:.0%} of some landings of {stock}. Lower the shares."
                raise SettingError(message, "misreporting")
