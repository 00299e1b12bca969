"""The settings of a stock's biology."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PlainValidator

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.observations import ReferencePoints
from operating_model.interface.settings.base import (
    Age,
    AgeSpan,
    AnyNumberOf,
    AreaName,
    OneOrMore,
    Period,
    Settings,
    Span,
)
from operating_model.interface.settings.parameters import Amount, Number, Over, Parameter, Positive
from operating_model.interface.settings.scope import SettingError, current_scope, under
from operating_model.stocks.age_classes import LAST_SPLIT_AGE, AgeClass
from operating_model.stocks.curves import PeriodShares, RecruitmentModel, SteepnessCurve, Success
from operating_model.stocks.density_responses import DensityResponse
from operating_model.stocks.diets import Diet
from operating_model.stocks.lengths import LengthSpread, in_many_futures

Weight = Annotated[Parameter, Over("age", "period")]
InitialNumbers = Annotated[Parameter, Over("age", "area", amounts="area", yearly=False)]
ShareAtAge = Annotated[Parameter, Over("age", maximum=1)]


class Ages(Span):
    """A stock's ages. The last is a plus group."""

    first: Annotated[int, Field(ge=0, le=200)]
    """The age at which recruits arrive."""
    last: Annotated[int, Field(ge=0, le=200)]
    """The plus group."""


class Growth(Settings):
    """Length at age by von Bertalanffy's curve (Sparre 2008, A.2.1.1)."""

    linf: Positive
    """The length that old fish approach, in cm."""
    k: Positive
    """The rate of approach, per year."""
    t0: Number = Parameter(0)
    """The age at which length would be zero."""
    sd: Amount = Parameter(0)
    """The standard deviation of a yearly normal factor on `k`. Fish never shrink."""
    plus_group: Literal["first_age", "mean_age"] = "first_age"
    """Whether the plus group keeps the size of its first age, as in TEMAS, or grows with the mean
    age of its fish, which rises when F falls. Stating either ends the warning that it matters."""


class LengthWeight(Settings):
    """Weight in kg as a x length ^ b (Sparre 2008, A.2.2.1)."""

    a: Annotated[Parameter, Over("period", positive=True)]
    """The condition factor. A list gives its seasons."""
    b: Positive = Parameter(3)
    """The exponent."""
    sd: Amount = Parameter(0)
    """The standard deviation of a yearly normal factor. Its mean with growth's multiplies `a`."""


class MaturityByLength(Settings):
    """A logistic curve of length (Sparre 2008, A.2.3.1)."""

    l50: Positive
    """The length at which half are mature."""
    l75: Positive
    """The length at which three quarters are mature."""

    def check(self) -> None:
        if (self.l75.central() <= self.l50.central()).any():
            raise SettingError("must be above `l50`.", "l75")


def _maturity(written: Any) -> MaturityByLength | Parameter:
    if isinstance(written, Mapping) and written.keys() & {"l50", "l75"}:
        return MaturityByLength.model_validate(written)
    return Over("age", maximum=1).read(written)


class Spawning(Settings):
    """Makes recruitment depend on the SSB of the reproductive volume (Sparre 2008, A.6.6.2)."""

    periods: PeriodShares | None = None
    """The share of the year's eggs laid in each period; by default even."""
    success: Success = Parameter(1)
    """How much a tonne of spawners counts in each area, from 0 to 1."""


class Flow(Settings):
    """Fish that move from one area to another at the end of a period."""

    origin: AreaName = Field(alias="from")
    """The area that the fish leave."""
    destination: AreaName = Field(alias="to")
    """The area that they go to."""
    fraction: Annotated[Parameter, Over("age", "period", maximum=1)]
    """The share of the fish in the first area that move."""
    periods: Annotated[list[Period], OneOrMore] | None = None
    """By default every period."""
    ages: Annotated[list[Age], OneOrMore] | None = None
    """By default every age."""

    def check(self) -> None:
        if self.origin == self.destination:
            raise SettingError("is where the fish come from. Those that stay need no flow.", "to")

    def applies(self, ages: range, periods: int) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """(period, age): when and to which fish."""
        return np.outer(
            [not self.periods or period in self.periods for period in range(1, periods + 1)],
            [not self.ages or age in self.ages for age in ages],
        )


class StockBiology(Settings):
    ages: Ages
    """The first age and the plus group."""
    initial_numbers: InitialNumbers | None = None
    """Thousands on 1 January of the first year. The first age holds that year's recruits."""
    initial_depletion: Annotated[Parameter, Over(positive=True, yearly=False)] | None = None
    """In place of `initial_numbers`: the first SSB over the unfished, so 1 starts it unfished. Its
    ages are those of an equilibrium under the first year's pattern of fishing."""
    hold_depletion: bool = False
    """Whether all catchabilities on the stock are scaled so that the first year's fishing holds it
    at `initial_depletion`. That is then its present depletion too, while effort stays the same."""
    weight: Weight | None = None
    """Weight at age in kg. Without it, weight follows from `growth` and `length_weight`."""
    landings_weight: Weight | None = None
    """Weight at age in the landings; by default as in the stock."""
    discards_weight: Weight | None = None
    """Weight at age of the small fish that a rigging's `discards` sort out; by default as in the
    landings. Fish that are thrown back for any other reason keep the landings' weight."""
    growth: Growth | None = None
    """Length at age, by von Bertalanffy's curve."""
    length_weight: LengthWeight | None = None
    """Gives weights from `growth`, or else lengths from `weight`."""
    length_spread: LengthSpread | None = None
    """How lengths differ within an age. By default all the fish of an age have one length."""
    maturity: Annotated[
        MaturityByLength | Parameter,
        PlainValidator(_maturity, json_schema_input_type=MaturityByLength | ShareAtAge),
    ]
    """The share that is mature at each age, or `{l50: ..., l75: ...}` by length."""
    natural_mortality: Annotated[Parameter, Over("age", "period", "area")]
    """Per year, without what the stocks that have it in their `diet` add."""
    diet: Diet | None = None
    """The stocks that it eats, and so adds to the natural mortality of."""
    density_dependence: Annotated[list[DensityResponse], AnyNumberOf] = []
    """How its weight, maturity and natural mortality follow the size of this stock or another."""
    f_before_spawning: ShareAtAge = Parameter(0)
    """The share of the year's fishing mortality that comes before `ssb` is counted."""
    m_before_spawning: ShareAtAge = Parameter(0)
    """The share of the year's natural mortality that comes before `ssb` is counted."""
    recruitment: RecruitmentModel
    """How many young fish join the stock."""
    spawning: Spawning | None = None
    """When and where spawning succeeds, if recruitment does not go by ordinary SSB."""
    migration: list[Flow] = []
    """The flows of fish between areas."""
    fbar_ages: AgeSpan | None = None
    """The ages that mean F is taken over; by default all."""
    reference_points: ReferencePoints = Field(default_factory=dict)  # type: ignore[assignment]
    """The levels of SSB and F that rules and measures go by."""

    @property
    def has_lengths(self) -> bool:
        return self.growth is not None or self.length_weight is not None

    @cached_property
    def length_edges(self) -> Array:
        """(bin + 1,): the edges in cm of the bins of its `length_spread`."""
        assert self.length_spread is not None
        if self.growth is not None:
            return self.length_spread.edges(in_many_futures(self.growth.linf).max())
        assert self.weight is not None
        assert self.length_weight is not None
        heaviest, relation = in_many_futures(self.weight).max(), self.length_weight
        a, b = in_many_futures(relation.a).min(), in_many_futures(relation.b).min()
        return self.length_spread.edges((heaviest / a) ** (1 / b))

    @property
    def has_two_weights(self) -> bool:
        """Whether the fish of one age that are sorted out weigh less than those that are kept."""
        return self.discards_weight is not None or self.length_spread is not None

    @property
    def plus_group_grows(self) -> bool:
        return self.growth is not None and self.growth.plus_group == "mean_age"

    @property
    def lag(self) -> int:
        return max(1, self.ages.first) if self.recruitment.lag is None else self.recruitment.lag

    def list_age_classes(self) -> list[AgeClass]:
        """The youngest fish are split by birth period if that sets their length."""
        births = self.recruitment.birth_periods()
        split = self.growth is not None and len(births) > 1
        last_split = min(LAST_SPLIT_AGE, self.ages.last - 1) if split else -1
        return [
            AgeClass(age, birth)
            for age in self.ages.range
            for birth in (births if age <= last_split else [None])
        ]

    def check(self) -> None:
        super().check()
        self._check_sizes()
        self._check_spread()
        self._check_recruitment()
        self._check_start()
        self._check_migration()

    def _check_sizes(self) -> None:
        if self.weight is None and (self.growth is None or self.length_weight is None):
            raise SettingError("needs `weight` at age, or both `growth` and `length_weight`.")
        if self.weight is not None and self.growth is not None:
            self.refuse_unused("beside both `weight` and `growth`", "length_weight")
        if self.weight is not None and self.length_weight and self.length_weight.sd.central().any():
            raise SettingError("has no effect beside `weight`. Remove it.", "length_weight", "sd")
        if isinstance(self.maturity, MaturityByLength) and not self.has_lengths:
            raise SettingError("is by length, so the stock needs `growth`.", "maturity")
        if self.plus_group_grows and len(self.ages.range) == 1:
            message = "cannot be `mean_age` where recruits join the plus group. Add an age."
            raise SettingError(message, "growth", "plus_group")

    def _check_spread(self) -> None:
        if self.length_spread is None:
            return
        if not self.has_lengths:
            raise SettingError("needs the stock's `growth` or `length_weight`.", "length_spread")
        for key in ("landings_weight", "discards_weight"):
            if getattr(self, key) is not None:
                raise SettingError("follows from `length_spread` and the gear. Remove one.", key)
        with under("length_spread"):
            _ = self.length_edges

    def _check_recruitment(self) -> None:
        recruitment = self.recruitment
        before, needed = recruitment.ssb_before, self.lag - 1
        if before is not None and (needed < 1 or len(before) not in (1, needed)):
            raise SettingError(
                f"has {len(before)} values, but a lag of {self.lag} uses {max(0, needed)}: "
                "the first year's recruits are in `initial_numbers`.",
                "recruitment",
                "ssb_before",
            )
        inflow = recruitment.inflow
        if inflow is not None and inflow.success is not None and self.spawning is None:
            raise SettingError("needs the stock's `spawning`.", "recruitment", "inflow", "success")
        if self.lag == 0 and self.spawning is not None:
            season = self.spawning.periods
            if season is None or season.central()[:, :, recruitment.birth_periods()[0] :].any():
                message = "cannot be 0 unless spawning ends before the first recruits arrive."
                raise SettingError(message, "recruitment", "lag")

    def _check_start(self) -> None:
        depletion = self.initial_depletion
        if self.hold_depletion and (depletion is None or (depletion.central() >= 1).any()):
            raise SettingError("needs an `initial_depletion` below 1.", "hold_depletion")
        if self.initial_numbers is not None:
            self.refuse_unused("beside `initial_numbers`", "initial_depletion")
        elif self.initial_depletion is None:
            raise SettingError("needs `initial_numbers`, or else an `initial_depletion`.")
        elif not self.recruitment.is_bounded:
            message = "needs an unfished size, but recruitment has no bound. Give it a `b`."
            raise SettingError(message, "initial_depletion")
        if not self.natural_mortality.central()[0, 0, :, -1].any(axis=0).all():
            self.refuse_unfished("needs natural mortality in the plus group, in every area")
        if self.density_dependence:
            self.refuse_unfished("cannot be worked out beside `density_dependence`")

    def refuse_unfished(self, reason: str) -> None:
        """Refuse any setting that rests on the stock's unfished equilibrium."""
        curve = self.recruitment
        if self.initial_depletion is not None:
            raise SettingError(f"{reason}. Give `initial_numbers` instead.", "initial_depletion")
        if isinstance(curve, SteepnessCurve) and curve.needs_spawners_per_recruit:
            message = f"{reason}. Give both `unfished_recruits` and `unfished_ssb`."
            raise SettingError(message, "recruitment", "steepness")

    def _check_migration(self) -> None:
        periods = current_scope().dimensions.periods
        for origin in dict.fromkeys(flow.origin for flow in self.migration):
            leaving = sum(
                flow.fraction.central() * flow.applies(self.ages.range, periods)
                for flow in self.migration
                if flow.origin == origin
            )
            if np.max(leaving) > 1 + 1e-9:
                *_, period, age = np.unravel_index(np.argmax(leaving), np.shape(leaving))
                raise SettingError(
                    f"moves {np.max(leaving):.0%} of the fish of age {self.ages.first + age} out "
                    f'of "{origin}" in period {period + 1}. Lower the fractions to add to 1.',
                    "migration",
                )
