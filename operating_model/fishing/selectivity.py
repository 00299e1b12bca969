"""Selectivity: the share of the fish of each age or size that a gear holds.

The curves of size are those of Atlantis 15.8, OSMOSE 7.2.2 and BOATS.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy.special import expit

from operating_model.fishing.encounter import (
    Encounter,
    Measure,
    Seasonal,
    SeasonalAmount,
    SeasonalShare,
    share_up_to,
)
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.logistic import logistic
from operating_model.interface.settings.base import Age, Component
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError


class Selectivity(Component, family="selectivity", key="shape"):
    """How a gear selects.

    A list or a number stands for `at_age`, `factor` for `mesh`, `l50` for `logistic`, and shapes
    by year or date for `changing`.
    """

    if_unknown = "For a constant, write the number alone."

    @classmethod
    def expand(cls, written: Any) -> Any:
        if _names_a_shape(written):
            implied = "logistic" if "l50" in written else "mesh"
            return {"shape": implied, **written}
        if isinstance(written, Mapping):
            steps = written["steps"] if written.keys() == {"steps"} else written
            if isinstance(steps, Mapping) and any(map(_names_a_shape, steps.values())):
                return {"shape": "changing", "steps": steps}
        return {"shape": "at_age", "values": written}

    @property
    def needs_lengths(self) -> bool:
        return False

    @property
    def needs_mesh(self) -> bool:
        """Whether it follows the mesh, and so any rule on mesh size."""
        return False

    def held(self, encounter: Encounter) -> Array:
        """The share that is caught, on the axes of the encounter."""
        raise NotImplementedError


def _names_a_shape(written: Any) -> bool:
    keys = {"shape", "factor", "range", "l50"}
    return isinstance(written, Mapping) and bool(written.keys() & keys)


class SelectivityAtAge(Selectivity, name="at_age"):
    """A value for each age, or one for all."""

    values: Annotated[Parameter, Over("age", "period")]
    """The share that is caught."""

    def held(self, encounter: Encounter) -> Array:
        return encounter.at_age(self.values)


class SelectivityByStage(Selectivity, name="by_stage"):
    """One value for juveniles and one for adults (Atlantis 15.8.3)."""

    juvenile: SeasonalAmount
    """The share of juveniles that is caught."""
    adult: SeasonalAmount
    """The share of adults that is caught."""
    adult_from: Age | None = None
    """The first adult age. By default the adults are the mature fish of every age."""

    def held(self, encounter: Encounter) -> Array:
        adults = encounter.maturity
        if self.adult_from is not None:
            adults = (encounter.sizes.age >= self.adult_from).astype(float)
        juvenile, adult = encounter.number(self.juvenile), encounter.number(self.adult)
        return juvenile * (1 - adults) + adult * adults


class MeshSelectivity(Selectivity, name="mesh"):
    """A logistic curve of length that moves with the mesh (Sparre 2008, A.3.2.1)."""

    factor: Seasonal
    """The length in cm at which half are caught, over the mesh in mm."""
    range: Seasonal
    """The length at which 75% are caught, less that at which 25% are."""

    @property
    def needs_lengths(self) -> bool:
        return True

    @property
    def needs_mesh(self) -> bool:
        return True

    def held(self, encounter: Encounter) -> Array:
        l50 = encounter.number(self.factor) * encounter.mesh
        return logistic(encounter.size(), l50, l50 + encounter.number(self.range) / 2)


class ChangingSelectivity(Selectivity, name="changing"):
    """One shape after another (Atlantis 15.8.1)."""

    steps: dict[int | float | str, Selectivity]
    """The selectivity from each year or date on, as in `{2010: ..., 1 July 2014: ...}`."""

    def check(self) -> None:
        _ = self.in_use  # Dates can only be read while the scenario is.

    @cached_property
    def in_use(self) -> Parameter:
        """The place among the steps of the one that holds in each year and period."""
        places = {start: place for place, start in enumerate(self.steps)}
        return Over("period").read({"steps": places})

    @property
    def needs_lengths(self) -> bool:
        return any(step.needs_lengths for step in self.steps.values())

    @property
    def needs_mesh(self) -> bool:
        return any(step.needs_mesh for step in self.steps.values())

    def held(self, encounter: Encounter) -> Array:
        in_use, held = encounter.number(self.in_use), np.zeros((1, 1, 1))
        for place, step in enumerate(self.steps.values()):
            if (in_use == place).any():
                held = np.where(in_use == place, step.held(encounter), held)
        return held


_SMALLEST_SIZE = 1e-100  # Stands for zero under a logarithm.


def bell(size: Array, peak: Array, sd: Array) -> Array:
    """A normal curve with a height of one (Atlantis 15.8.6)."""
    return np.exp(-0.5 * ((size - peak) / sd) ** 2)


def _log_ratio(size: Array, reference: Array) -> Array:
    return np.log(np.maximum(size, _SMALLEST_SIZE) / reference)


class SizeCurve(Selectivity):
    """A curve of the size of a fish."""

    by: Measure = "length"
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
        return self.at_size(self._for_stated_mesh(encounter.size(self.by), encounter), encounter)

    def _for_stated_mesh(self, size: Array, encounter: Encounter) -> Array:
        """The size that is to the curve's mesh as this size is to the rigging's."""
        if self.for_mesh is None:
            return size
        stretch = encounter.mesh / encounter.number(self.for_mesh)
        return np.asarray(size / stretch ** (3 if self.by == "weight" else 1))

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
        width = encounter.bin_width(self.by)
        if width is not None:
            width = self._for_stated_mesh(width, encounter)
        caught = share_up_to(-encounter.number(self.start), -size, width)
        if self.end is not None:
            too_large = 1 - share_up_to(encounter.number(self.end), size, width)
            caught = np.maximum(caught - too_large, 0)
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
