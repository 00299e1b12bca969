"""The length-based spawning potential ratio as an assessment, from the lengths of the catch."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field

from management_model.assessments.base import Assessment, Occasion
from management_model.estimate import Estimate
from management_model.lengths import pooled, require_catch_lengths
from management_model.spr import SprFit, SprModel
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.observations import (
    LengthFrequencies,
    LifeHistory,
    StockData,
    StockFacts,
)
from operating_model.interface.recording import Variable
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.scope import SettingError

SPR_ESTIMATED = Variable("spr_estimated", ("stock",), "1", "spawning potential ratio as assessed")

AboveZero = Annotated[float, Field(gt=0)]


class SprBiology(Settings):
    """The life history that LBSPR takes as known. In a regime, it is by default the stock's."""

    linf: AboveZero | None = None
    """The mean asymptotic length, in cm."""
    m_over_k: Annotated[float, Field(gt=0, le=20)] | None = None
    """Natural mortality over von Bertalanffy's growth rate."""
    maturity_l50: AboveZero | None = None
    """The length at which half are mature."""
    maturity_l95: AboveZero | None = None
    """The length at which 95% are."""
    linf_cv: Annotated[float, Field(gt=0, le=0.3)] | None = None
    """The CV of Linf among fish; by default that of the stock's `length_spread`, or else 0.1."""
    fecundity_exponent: Annotated[float, Field(gt=0, le=10)] | None = None
    """The power of length that a fish's eggs follow; by default that of its weight, or else 3."""

    def biology(self, known: LifeHistory) -> dict[str, float]:
        """These settings, with the stock's values for those left out. Refuses any gap."""
        mortality = known.natural_mortality
        stocks_own = {
            "linf": known.linf,
            "m_over_k": mortality and known.k and mortality / known.k,
            "maturity_l50": known.maturity_l50,
            "maturity_l95": known.maturity_l95,
            "linf_cv": known.length_cv or 0.1,
            "fecundity_exponent": known.weight_exponent or 3.0,
        }
        values = {key: getattr(self, key) or own for key, own in stocks_own.items()}
        if missing := [f"`{key}`" for key, value in values.items() if not value]:
            raise SettingError(f"needs {', '.join(missing)}, to describe the stock's life history.")
        found = {key: float(value or 0) for key, value in values.items()}
        for key, larger in (("maturity_l50", "maturity_l95"), ("maturity_l50", "linf")):
            if found[key] >= found[larger]:
                message = (
                    f"needs `{key}`, {found[key]:g}, to be below `{larger}`, {found[larger]:g}."
                )
                raise SettingError(message)
        return found

    def fit(self, known: LifeHistory, sample: LengthFrequencies, counts: Array) -> SprFit:
        """Fit (row, class) counts, on classes that are extended to zero and past every fish."""
        biology, width = self.biology(known), sample.class_width
        longest = SprModel.longest(biology["linf"], biology["linf_cv"])
        below = math.floor(sample.start / width + 1e-9)
        above = max(math.ceil((longest - sample.start) / width) - counts.shape[1], 0)
        edges = sample.start + width * np.arange(-below, counts.shape[1] + above + 1)
        return SprFit(SprModel(**biology, edges=edges), np.pad(counts, ((0, 0), (below, above))))


@dataclass(frozen=True)
class SprEstimate(Estimate):
    """An estimate with no SSB and no forecast. Its F is that of the fully selected fish."""

    spr: Array
    f_over_m: Array
    sl50: Array
    sl95: Array

    @cached_property
    def is_usable(self) -> Mask:
        return np.isfinite(self.spr)

    def advanced(self, data: StockData) -> Self:
        return self

    def further_results(self) -> Mapping[Variable, Array]:
        return {SPR_ESTIMATED: self.spr}


class Lbspr(SprBiology, Assessment, name="lbspr"):
    """The spawning potential ratio from the lengths of the catch (Hordyk and others 2016).

    It assumes a steady state, and selection that does not fall for large fish. It gives no biomass,
    so it serves the rule `spr_target`, and no rule that needs a forecast.
    """

    if_biased = "LBSPR gives the F of fully selected fish, and takes the stock to be steady."
    gives_biomass: ClassVar[bool] = False

    pooled_years: Annotated[int, Field(ge=1)] = 1
    """How many of the latest yearly samples are added together."""

    def check(self) -> None:
        super().check()
        self.refuse_unused("without a forecast", "intermediate_year", "recruitment_years")
        if self.beliefs is not None:
            raise SettingError("has no effect. State `linf`, `m_over_k` and the rest.", "beliefs")

    def verify(self, facts: StockFacts) -> None:
        super().verify(facts)
        require_catch_lengths(facts)
        self.biology(facts.life_history)

    def is_ready(self, data: StockData) -> bool:
        return data.catch_lengths is not None and bool(data.catch_lengths.due.any())

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        sample, known = data.catch_lengths, data.facts.life_history
        assert sample is not None
        fit = self.fit(known, sample, pooled(sample, self.pooled_years))
        sl50, sl95, f_over_m = fit.fishing
        mortality = fit.model.m_over_k * known.k if known.k else known.natural_mortality or np.nan
        return SprEstimate(np.nan * sl50, f_over_m * mortality, fit.spr, f_over_m, sl50, sl95)
