"""The reference points that management goes by: a regime's own, or estimates made in the loop."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from management_model.assessments.base import Assessment
from management_model.catch import HIGHEST_F
from management_model.forecast import AgeForecast, Forecast
from management_model.production import ProductionForecast, share_at_msy
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.observations import ReferencePoints
from operating_model.interface.recording import Variable
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.scope import SettingError, under

ESTIMATED_POINTS = {
    "fmsy": Variable("fmsy_estimated", ("stock",), "1/year", "Fmsy as last estimated"),
    "b0": Variable("b0_estimated", ("stock",), "t", "unfished SSB as last estimated"),
}
Share = Annotated[float, Field(gt=0, lt=1)]
_HALVINGS, _SMALL_F = 40, 1e-5


class Reestimation(Settings):
    """Estimates Fmsy, Bmsy and B0 from the assessment, for the rules to use until the next time."""

    every: Annotated[int, Field(ge=1)]
    """Years from one estimate to the next. The first is made as soon as there is an assessment."""
    spr: Share | None = None
    """Fmsy is the F that leaves this share of the unfished SSB per recruit. By default it is F0.1,
    or the Fmsy of a surplus production model."""
    shares_of_b0: dict[Literal["blim", "bpa", "btrigger"], Share] = {}
    """Further points that follow the estimate of B0, as in `{btrigger: 0.4}`."""

    def points(self, state: Forecast) -> dict[str, Array]:
        """(replicate,) by name, from the estimated stock in the last year of the data."""
        if isinstance(state, AgeForecast):
            fmsy = _f01(state) if self.spr is None else _f_at_spr(state, self.spr)
            bmsy, b0 = (state.recruits * ssb_per_recruit(state, f) for f in (fmsy, 0 * fmsy))
        elif isinstance(state, ProductionForecast) and self.spr is None:
            fmsy = state.growth_rate / state.shape / state.rate_per_f
            b0 = state.capacity * state.ssb_per_tonne
            bmsy = b0 * np.vectorize(share_at_msy)(state.shape)
        else:
            raise SettingError("`reestimate` needs an assessment by age to work per recruit.")
        shares = {str(name): share * b0 for name, share in self.shares_of_b0.items()}
        return {"fmsy": fmsy, "bmsy": bmsy, "b0": b0, **shares}


class BelievedPoints(ReferencePoints):
    """Reference points for a regime's rules. Measures and risks still go by the stock's own."""

    reestimate: Reestimation | None = None
    """Replaces the stated points with estimates, once there are any."""

    def check(self) -> None:
        self.over(ReferencePoints()).check()

    def verify(self, method: Assessment | None, has_rules: bool) -> None:
        """Refuse estimates that the stock's assessment cannot give, or that nothing would use."""
        if self.reestimate is None:
            return
        if method is None or not method.gives_biomass or not has_rules:
            raise SettingError("needs an assessment of its biomass, and rules.", "reestimate")
        if method.name == "surplus_production":
            with under("reestimate"):
                self.reestimate.refuse_unused("in a production model, which has its Fmsy", "spr")

    def over(self, true: ReferencePoints) -> ReferencePoints:
        """The stock's points, with those that are stated here in their place."""
        stated = {name: getattr(self, name) for name in ReferencePoints.model_fields}
        return true.model_copy(update={k: v for k, v in stated.items() if v is not None})


class PointEstimator:
    """Keeps one stock's estimated points. A replicate with no usable estimate waits a year."""

    def __init__(self, settings: Reestimation) -> None:
        self._settings = settings
        self._age: Array = np.full(1, np.inf)
        self.points: dict[str, Array] = {}
        """(replicate,) by name, with NaN where there has been no estimate yet."""

    def update(self, state: Callable[[], Forecast], usable: Mask) -> None:
        self._age = self._age + 1
        due = usable & (self._age >= self._settings.every)
        if due.any():
            with np.errstate(all="ignore"):
                found = self._settings.points(state())
            for values in found.values():
                due = due & np.isfinite(values) & (values > 0)
            for name, values in found.items():
                self.points[name] = np.where(due, values, self.points.get(name, np.nan))
            self._age = np.where(due, 0, self._age)


def _numbers_per_recruit(state: AgeForecast, fbar: Array) -> Array:
    """(replicate, age) on 1 January at equilibrium, with a plus group."""
    mortality = state.natural_mortality + fbar[:, None] * state.pattern
    numbers = np.exp(mortality - mortality.cumsum(axis=1))
    numbers[:, -1] /= -np.expm1(-mortality[:, -1])
    return numbers


def ssb_per_recruit(state: AgeForecast, fbar: Array) -> Array:
    return replace(state, numbers=_numbers_per_recruit(state, fbar), latest_fbar=fbar).ssb


def yield_per_recruit(state: AgeForecast, fbar: Array) -> Array:
    return replace(state, numbers=_numbers_per_recruit(state, fbar)).landings(fbar)


def _f_where(falling: Callable[[Array], Array], share: float, none: Array) -> Array:
    """The F at which a falling function has come down to a share of its value with no fishing."""
    level, low, high = share * falling(none), none, none + HIGHEST_F
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_above = falling(middle) > level
        low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
    return np.where(level > 0, high, np.nan)


def _f_at_spr(state: AgeForecast, share: float) -> Array:
    return _f_where(partial(ssb_per_recruit, state), share, np.zeros(len(state.numbers)))


def _f01(state: AgeForecast) -> Array:
    """The F at which the slope of yield per recruit is a tenth of that at the origin."""

    def gain(fbar: Array) -> Array:
        return yield_per_recruit(state, fbar + _SMALL_F) - yield_per_recruit(state, fbar)

    return _f_where(gain, 0.1, np.zeros(len(state.numbers)))
