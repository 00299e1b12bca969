"""Selectivity as a curve of length, age or weight (Atlantis 15.8, OSMOSE 7.2.2, BOATS)."""

from typing import Literal

import numpy as np
from pydantic import Field
from scipy.special import expit

from operating_model.fishing.encounter import Encounter, Seasonal, SeasonalAmount, SeasonalShare
from operating_model.fishing.selectivity import Selectivity
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.parameters import Parameter
from operating_model.interface.settings.scope import SettingError
from operating_model.stocks.ogives import logistic

_SMALLEST_SIZE = 1e-100  # Stands for zero under a logarithm.


def bell(size: Array, peak: Array, sd: Array) -> Array:
    """A normal curve with a height of one (Atlantis 15.8.6)."""
    return np.exp(-0.5 * ((size - peak) / sd) ** 2)


def _log_ratio(size: Array, reference: Array) -> Array:
    return np.log(np.maximum(size, _SMALLEST_SIZE) / reference)


class SizeCurve(Selectivity):
    """A curve of the size of a fish."""

    by: Literal["length", "age", "weight"] = "length"
    """What the curve's sizes are: cm, whole years or kg."""
    for_mesh: Seasonal | None = None
    """The mesh in mm that the curve describes. If it is given, the curve stretches in proportion
    to the rigging's mesh, or to its cube for weights."""

    def check(self) -> None:
        if self.by == "age":
            self.refuse_unused("on a curve by age", "for_mesh")

    @property
    def needs_lengths(self) -> bool:
        return self.by == "length"

    @property
    def needs_mesh(self) -> bool:
        return self.for_mesh is not None

    def held(self, encounter: Encounter) -> Array:
        size: Array = getattr(encounter.sizes, self.by)
        if self.for_mesh is not None:
            stretch = encounter.mesh / encounter.number(self.for_mesh)
            size = size / stretch ** (3 if self.by == "weight" else 1)
        return self.at_size(size, encounter)

    def at_size(self, size: Array, encounter: Encounter) -> Array:
        """The share that is caught of the fish of these sizes."""
        raise NotImplementedError


class KnifeEdge(SizeCurve, name="knife_edge"):
    """All fish from one size on, and none below it (Atlantis 15.8.9, OSMOSE's step)."""

    start: SeasonalAmount = Field(alias="from")
    """The smallest size that is caught."""
    end: SeasonalAmount | None = Field(default=None, alias="to")
    """The largest size that is caught, if there is one."""
    height: SeasonalShare = Parameter(1)
    """The share of the fish of those sizes that is caught."""

    def check(self) -> None:
        super().check()
        if self.end is not None and (self.end.central() < self.start.central()).any():
            raise SettingError("cannot be below `from`.", "to")

    def at_size(self, size: Array, encounter: Encounter) -> Array:
        caught = size >= encounter.number(self.start)
        if self.end is not None:
            caught = caught & (size <= encounter.number(self.end))
        return caught * encounter.number(self.height)


class Logistic(SizeCurve, name="logistic"):
    """A curve that rises to one, as for a trawl (Atlantis 15.8.5, OSMOSE's sigmoid)."""

    l50: SeasonalAmount
    """The size at which half are caught."""
    l75: Seasonal | None = None
    """The size at which 75% are caught. Give this, `range` or `slope`."""
    range: Seasonal | None = None
    """The size at which 75% are caught, less that at which 25% are."""
    slope: Seasonal | None = None
    """The b of 1 / (1 + exp(-b (size - l50)))."""

    def check(self) -> None:
        super().check()
        if sum(given is not None for given in (self.l75, self.range, self.slope)) != 1:
            raise SettingError("needs one of `l75`, `range` and `slope`, and only one.")
        if self.l75 is not None and (self.l75.central() <= self.l50.central()).any():
            raise SettingError("must be above `l50`.", "l75")

    def at_size(self, size: Array, encounter: Encounter) -> Array:
        l50 = encounter.number(self.l50)
        if self.slope is not None:
            return logistic(size, l50, l50 + np.log(3) / encounter.number(self.slope))
        if self.range is not None:
            return logistic(size, l50, l50 + encounter.number(self.range) / 2)
        assert self.l75 is not None
        return logistic(size, l50, encounter.number(self.l75))


class LogLogistic(SizeCurve, name="log_logistic"):
    """The sigmoid of BOATS, 1 / (1 + (size / l50) ^ -exponent). BOATS has it `by: weight`."""

    l50: Seasonal
    """The size at which half are caught."""
    exponent: Seasonal
    """The steepness. In BOATS it is the slope c over the length-to-weight power delta."""

    def at_size(self, size: Array, encounter: Encounter) -> Array:
        ratio = _log_ratio(size, encounter.number(self.l50))
        return np.asarray(expit(encounter.number(self.exponent) * ratio))


class Normal(SizeCurve, name="normal"):
    """A symmetrical dome, as for a gillnet (Atlantis 15.8.6, OSMOSE's Gaussian)."""

    peak: SeasonalAmount
    """The size at which all are caught."""
    sd: Seasonal
    """The standard deviation of the dome."""

    def at_size(self, size: Array, encounter: Encounter) -> Array:
        return bell(size, encounter.number(self.peak), encounter.number(self.sd))


class Lognormal(SizeCurve, name="lognormal"):
    """A dome that is symmetrical in the logarithm of size (Atlantis 15.8.7)."""

    peak: Seasonal
    """The size at which all are caught."""
    sigma: Seasonal
    """The standard deviation of the logarithm of size."""

    def at_size(self, size: Array, encounter: Encounter) -> Array:
        ratio = _log_ratio(size, encounter.number(self.peak))
        return bell(ratio, np.zeros(1), encounter.number(self.sigma))


class Gamma(SizeCurve, name="gamma"):
    """A dome with a longer tail towards large fish (Atlantis 15.8.8)."""

    peak: Seasonal
    """The size at which all are caught."""
    sd: Seasonal
    """The standard deviation of the dome."""

    def at_size(self, size: Array, encounter: Encounter) -> Array:
        peak, sd = encounter.number(self.peak), encounter.number(self.sd)
        scale = 2 * sd**2 / (np.hypot(peak, 2 * sd) + peak)
        return np.exp((peak * _log_ratio(size, peak) + peak - size) / scale)


class Bimodal(Normal, name="bimodal"):
    """The higher of two normal domes of the same width and height (Atlantis 15.8.10)."""

    second_peak: SeasonalAmount
    """The size at the top of the second dome."""

    def at_size(self, size: Array, encounter: Encounter) -> Array:
        second = self._second_dome(size, encounter)
        return np.maximum(super().at_size(size, encounter), second)

    def _second_dome(self, size: Array, encounter: Encounter) -> Array:
        return bell(size, encounter.number(self.second_peak), encounter.number(self.sd))


class Binormal(Bimodal, name="binormal"):
    """The higher of two normal domes, each with its own width and height (Atlantis 15.8.11)."""

    second_sd: Seasonal
    """The standard deviation of the second dome."""
    second_height: SeasonalAmount = Parameter(1)
    """The height of the second dome. The curve is cut off at one."""

    def _second_dome(self, size: Array, encounter: Encounter) -> Array:
        dome = bell(size, encounter.number(self.second_peak), encounter.number(self.second_sd))
        return np.minimum(encounter.number(self.second_height) * dome, 1)
