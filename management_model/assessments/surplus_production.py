"""An assessment for stocks with only a catch and an index."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from management_model.assessments.base import Assessment, Occasion
from management_model.assessments.production_fit import Assumptions, fit_production
from management_model.estimate import Estimate
from management_model.indices import biomass_index
from management_model.production import ProductionEstimate, ProductionForecast, share_at_msy
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.observations import AbundanceIndex, StockData, StockFacts
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.scope import SettingError, unknown

Spread = Annotated[float, Field(ge=1e-4)]


class Prior(Settings):
    """What is thought of a quantity before the data: a lognormal distribution."""

    median: Annotated[float, Field(gt=0)]
    """The value that it is as likely to be above as below."""
    sigma: Spread = 0.5
    """The standard deviation of its logarithm. A very small one fixes the quantity."""


class SurplusProduction(Assessment, name="surplus_production"):
    """Pella and Tomlinson's model of one biomass, fitted to the catch and the indices.

    Zeros and gaps in an index are passed over, and a missing catch is taken to be the one before.
    """

    index: Annotated[list[str], OneOrMore] | None = None
    """The surveys and catch rates to fit; by default all. One by age is summed to biomass."""
    index_sigma: Spread = 0.2
    """The standard deviation that the fit allows for in the logarithms of the indices."""
    growth_sigma: Spread = 0.15
    """The same for the biomass that a year's growth leads to."""
    shape: Annotated[float, Field(ge=0.2, le=10)] = 2
    """2 is Schaefer's curve, with most growth at half of capacity. 1 is Fox's."""
    growth_rate: Prior = Field(default={"median": 0.5})  # type: ignore[assignment]
    """The prior for r, which is `shape` times the harvest rate at MSY."""
    capacity: Prior | None = None
    """The prior for the unfished biomass, in tonnes. By default its median makes the mean catch
    the MSY, and its sigma is 1."""
    initial_depletion: Prior = Field(default={"median": 0.5})  # type: ignore[assignment]
    """The prior for the biomass at the start of the data, as a share of capacity."""
    minimum_years: Annotated[int, Field(ge=2)] = 5
    """The years with an index that it needs."""
    scale: Literal["relative", "absolute"] = "relative"
    """`relative` gives F / Fmsy times the stock's `fmsy`, and B / Bmsy times its `bmsy` (or twice
    its `btrigger`), so that rules aim at the model's own MSY. `absolute` gives the model's
    biomass as the SSB, and the catch over it as F."""

    def check(self) -> None:
        super().check()
        self.refuse_unused("in a model without ages", "recruitment_years")
        if self.beliefs is not None:
            for key in ("natural_mortality", "maturity", "landings_weight"):
                if getattr(self.beliefs, key) is not None:
                    message = "has no effect in a model without ages. Remove it."
                    raise SettingError(message, "beliefs", key)

    def verify(self, facts: StockFacts) -> None:
        super().verify(facts)
        if not facts.surveys:
            raise SettingError(
                f"needs an index of {facts.name}. Give it `surveys` or `catch_rates`."
            )
        for name in self.index or ():
            if name not in facts.surveys:
                raise SettingError(unknown(f"index of {facts.name}", name, facts.surveys), "index")
        by_age = any(facts.surveys[name] for name in self.index or facts.surveys)
        if self.beliefs is not None and self.beliefs.weight is not None and not by_age:
            raise SettingError(
                "has no effect without an index by age. Remove it.", "beliefs", "weight"
            )
        if self.scale == "relative" and not all(_msy_points(facts)):
            raise SettingError(
                f"needs fmsy, and bmsy or btrigger, in stocks.{facts.name}.reference_points. "
                "Add them, or set `scale: absolute`."
            )

    def _indices(self, data: StockData) -> list[AbundanceIndex]:
        return [data.indices[name] for name in self.index or data.indices]

    def is_ready(self, data: StockData) -> bool:
        taken = np.any([index.is_due() for index in self._indices(data)], axis=0)
        return bool(taken.sum() >= self.minimum_years)

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        landings = _without_gaps(data.landings)
        discards = np.nansum(data.discards_numbers * data.discards_weight, axis=2)
        catch, chosen = landings + discards, self._indices(data)
        indices = np.stack([biomass_index(data, n) for n in self.index or data.indices], axis=1)
        timing = np.array([(index.start + index.end) / 2 for index in chosen])
        fit = fit_production(catch, indices, timing, self._medians(catch), self._assumptions())

        enough = (indices > 0).any(axis=1).sum(axis=1) >= self.minimum_years
        biomass = np.where(enough, fit.biomass[:, -2], np.nan)
        ssb_per_tonne = rate_per_f = ones = np.ones_like(biomass)
        if self.scale == "relative":
            fmsy, bmsy = _msy_points(data.facts)
            ssb_per_tonne = bmsy / (fit.capacity * share_at_msy(self.shape))
            rate_per_f = fit.growth_rate / self.shape / fmsy
        landed_share = _without_gaps(divide(landings, catch, otherwise=np.nan))[:, -1]
        state = ProductionForecast(
            biomass=biomass,
            growth_rate=fit.growth_rate,
            capacity=fit.capacity,
            shape=self.shape * ones,
            ssb_per_tonne=ssb_per_tonne,
            rate_per_f=rate_per_f,
            landed_share=np.where(np.isnan(landed_share), 1, landed_share),
            latest_fbar=np.zeros_like(biomass),
        )
        return ProductionEstimate.of(state, state.fbar_for_catch(catch[:, -1]))

    def _medians(self, catch: Array) -> Array:
        rate = self.growth_rate.median
        medians = np.tile([rate, np.nan, self.initial_depletion.median], (len(catch), 1))
        msy_per_tonne = rate / self.shape * share_at_msy(self.shape)
        medians[:, 1] = self.capacity.median if self.capacity else catch.mean(1) / msy_per_tonne
        return medians

    def _assumptions(self) -> Assumptions:
        capacity = self.capacity.sigma if self.capacity else 1.0
        sigmas = self.growth_rate.sigma, capacity, self.initial_depletion.sigma
        return Assumptions(self.shape, self.index_sigma, self.growth_sigma, sigmas)


def _msy_points(facts: StockFacts) -> tuple[float, float]:
    """Fmsy and Bmsy, or zero for one that is not given."""
    points = facts.reference_points
    return points.fmsy or 0, points.bmsy or 2 * (points.btrigger or 0)


def _without_gaps(series: Array) -> Array:
    """(replicate, year) values, with each NaN replaced by the last number, or else the first."""
    known = ~np.isnan(series)
    if known.all():
        return series
    places = np.where(known, np.arange(series.shape[1]), known.argmax(axis=1)[:, None])
    return np.take_along_axis(series, np.maximum.accumulate(places, axis=1), axis=1)
