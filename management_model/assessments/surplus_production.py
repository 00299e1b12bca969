"""Surplus production as an assessment: its settings, its priors and its estimate."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from management_model.assessments.base import Assessment, AssessmentFit, NoFitError, Occasion
from management_model.assessments.production_fit import (
    ProductionControls,
    ProductionFit,
    fit_production,
)
from management_model.estimate import Estimate
from management_model.indices import as_biomass, mean_of_known
from management_model.production import (
    ProductionEstimate,
    ProductionForecast,
    intrinsic_rate,
    share_at_msy,
)
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.observations import AbundanceIndex, StockData, StockFacts
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.scope import SettingError, unknown

_USUAL_COMPENSATION = 12.0  # That of a steepness of 0.75.
_USUAL_RATE, _RATE_SIGMA, _SIGMA = 0.5, 0.3, 0.5

LogSigma = Annotated[float, Field(ge=1e-4)]


class Prior(Settings):
    """A lognormal prior distribution."""

    median: Annotated[float, Field(gt=0)]
    """The value that it is as likely to be above as below."""
    sigma: LogSigma = 0.5
    """The standard deviation of its logarithm. A very small one fixes the quantity."""


class _Fitted(NamedTuple):
    fit: ProductionFit
    catch: Array
    """(replicate, year)"""
    indices: Array
    """(replicate, index, year)"""
    uninformed: Mask


class SurplusProduction(Assessment, name="surplus_production"):
    """Pella and Tomlinson's model of one biomass, fitted to the catch and the indices.

    Zeros and gaps in an index are passed over, and a missing catch is taken to be the one before.
    """

    if_biased = (
        "Data with little contrast leave a production model to its priors. Set "
        "`initial_depletion`, `growth_rate` and `capacity` for the stock, and give it its `bmsy`."
    )

    index: Annotated[list[str], OneOrMore] | None = None
    """The surveys and catch rates to fit; by default all. One by age is summed to biomass."""
    index_sigma: LogSigma = 0.2
    """The standard deviation that the fit allows for in the logarithms of the indices."""
    growth_sigma: LogSigma = 0.15
    """The same for the biomass that a year's growth leads to."""
    shape: Annotated[float, Field(ge=0.2, le=10)] = 2
    """2 is Schaefer's curve, with most growth at half of capacity. 1 is Fox's."""
    growth_rate: Prior | None = None
    """The prior for r, which is `shape` times the harvest rate at MSY. By default it follows from
    the stock's M, maturity, weights and steepness, with a sigma of 0.3."""
    capacity: Prior | None = None
    """The prior for the unfished biomass, in tonnes. By default its median makes the mean catch
    the MSY, and its sigma is 0.5."""
    initial_depletion: Prior | None = None
    """The prior for the biomass at the start of the data, as a share of capacity. By default its
    median puts the mean of the indices at Bmsy, and its sigma is 0.5."""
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
            in_prior = () if self.growth_rate is None else ("natural_mortality", "maturity")
            for key in (*in_prior, "landings_weight"):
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
        is_weighed = by_age or self.growth_rate is None
        if self.beliefs is not None and self.beliefs.weight is not None and not is_weighed:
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

    def _fit(self, data: StockData) -> _Fitted:
        discards = np.nansum(data.discards_numbers * data.discards_weight, axis=2)
        catch = _without_gaps(data.landings) + discards
        indices = np.stack([as_biomass(i, data.stock_weight) for i in self._indices(data)], axis=1)
        timing = np.array([_midpoint(index) for index in self._indices(data)])
        medians, sigmas = self._priors(data, catch, indices)
        controls = ProductionControls(self.shape, self.index_sigma, self.growth_sigma, sigmas)
        fit = fit_production(catch, indices, timing, medians, controls)
        return _Fitted(fit, catch, indices, fit.is_uninformed(controls))

    def _has_enough(self, indices: Array) -> Mask:
        return (indices > 0).any(axis=1).sum(axis=1) >= self.minimum_years

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        (fit, catch, indices, uninformed), landings = self._fit(data), _without_gaps(data.landings)
        biomass = np.where(self._has_enough(indices), fit.biomass[:, -2], np.nan)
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
        return ProductionEstimate.of(
            state, state.fbar_for_catch(catch[:, -1]), uninformed.astype(float)
        )

    def _fit_all_years(self, data: StockData) -> AssessmentFit:
        fit, catch, indices, uninformed = self._fit(data)
        if not self._has_enough(indices)[0]:
            raise NoFitError(
                f"Surplus production needs {self.minimum_years} years with an index "
                "(`minimum_years`). A survey by age counts only in years that have all its ages."
            )
        rate, capacity, biomass = fit.growth_rate[0], fit.capacity[0], fit.biomass[0]
        if np.isnan(rate):
            raise NoFitError(
                "Surplus production did not converge. Narrow the priors for `growth_rate`, "
                "`capacity` and `initial_depletion`."
            )
        residuals, logs = {}, np.log(biomass)
        for name, values in zip(self.index or data.indices, indices[0], strict=True):
            if (values > 0).any():
                fitted = logs[:-1] + _midpoint(data.indices[name]) * np.diff(logs)
                log_ratios = np.log(np.where(values > 0, values, np.nan)) - fitted
                residuals[name] = log_ratios - np.nanmean(log_ratios)
        bmsy, fmsy = capacity * share_at_msy(self.shape), rate / self.shape
        parameters = {"growth_rate": rate, "capacity": capacity, "bmsy": bmsy}
        parameters |= {"harvest_rate_at_msy": fmsy, "msy": bmsy * fmsy}
        harvest_rate = catch[0] / biomass[:-1]
        caution = (
            "The data add little to the priors" if uninformed[0] else "These depend on the priors"
        )
        return AssessmentFit(
            f"Surplus production was fitted to {', '.join(residuals)}. It gives r = {rate:.3g}, "
            f"K = {capacity:,.0f} t and MSY = {bmsy * fmsy:,.0f} t. {caution}, "
            "so set those for the stock.",
            series={
                "biomass": biomass[:-1],
                "catch": catch[0],
                "harvest_rate": harvest_rate,
                "b_over_bmsy": biomass[:-1] / bmsy,
                "f_over_fmsy": harvest_rate / fmsy,
            },
            residuals=residuals,
            tables={"parameters": {"name": list(parameters), "value": list(parameters.values())}},
        )

    def _priors(
        self, data: StockData, catch: Array, indices: Array
    ) -> tuple[Array, tuple[float, float, float]]:
        """The (replicate, 3) medians and the sigmas, of r, capacity and initial depletion.

        Left to themselves, the last two agree that the stock has on average been at its MSY.
        """
        at_msy, medians = share_at_msy(self.shape), np.empty((len(catch), 3))
        if self.growth_rate is not None:
            medians[:, 0], rate_sigma = self.growth_rate.median, self.growth_rate.sigma
        else:
            rate, rate_sigma = _rate_from_life_history(data)
            medians[:, 0] = rate * self.shape / 2
        medians[:, 1] = catch.mean(axis=1) / (medians[:, 0] / self.shape * at_msy)
        medians[:, 2] = np.minimum(at_msy * _first_over_mean(indices), 1)
        stated = self.capacity, self.initial_depletion
        for column, prior in enumerate(stated, start=1):
            if prior is not None:
                medians[:, column] = prior.median
        capacity, depletion = (_SIGMA if prior is None else prior.sigma for prior in stated)
        return medians, (rate_sigma, capacity, depletion)


def _rate_from_life_history(data: StockData) -> tuple[Array, float]:
    """Schaefer's r as (replicate,), and its sigma. A record of tonnes alone has a vague one."""
    natural, fecundity = data.natural_mortality[:, -1], (data.stock_weight * data.maturity)[:, -1]
    if np.isnan(natural + fecundity).any():
        return np.full(1, _USUAL_RATE), _SIGMA
    compensation = data.facts.life_history.compensation_ratio or _USUAL_COMPENSATION
    rate = intrinsic_rate(data.facts.ages, natural, fecundity, compensation)
    return np.where(rate > 0, rate, _USUAL_RATE), _RATE_SIGMA


def _first_over_mean(indices: Array) -> Array:
    """(replicate,): the first value of an index over its mean, averaged over those that begin in
    the first year with any. It is 1 if there are none."""
    usable = indices > 0
    means = divide(np.where(usable, indices, 0).sum(axis=2), usable.sum(axis=2), otherwise=np.nan)
    start = usable.any(axis=1).argmax(axis=1)
    first = np.where(usable, indices, np.nan)[np.arange(len(indices)), :, start]
    return np.nan_to_num(mean_of_known(first / means), nan=1)


def _midpoint(index: AbundanceIndex) -> float:
    return (index.start + index.end) / 2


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
