"""The search for SAM's parameters: a quasi-Newton method that keeps within their limits."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from management_model.assessments.sam.laplace import Laplace, Mode, Sensitivity
from management_model.assessments.sam.model import NO_KEY, SamModel
from operating_model.interface.numerics.arrays import Array

_MOST_ITERATIONS = 200
_MOST_HALVINGS = 8
_LONGEST_STEP = 1.0
_LEAST_CURVATURE = 1e-3
_FAR_FROM_OPTIMUM = 1.0
"""While a step gains more than this, the curvature is worked out afresh and not updated."""
_NEAR = 0.2
_ROUNDING = 1e-3
"""With a variance at its boundary, a gain below this can be lost in rounding."""


class Tolerance(NamedTuple):
    objective: float
    """The fit has converged once a further step would gain less than this."""
    states: float


FULL = Tolerance(1e-9, 1e-8)
IN_THE_LOOP = Tolerance(1e-4, 2e-5)


@dataclass(frozen=True, eq=False)
class Point:
    """A mode, with its parameters and derivatives on the optimiser's scales."""

    model: SamModel
    searched: Array
    natural: Array
    mode: Mode

    @cached_property
    def slopes(self) -> Array:
        return self.model.scales.slopes(self.natural)

    @cached_property
    def gradient(self) -> Array:
        return self.mode.gradient() * self.slopes

    @cached_property
    def sensitivity(self) -> Sensitivity:
        states, information = self.mode.sensitivity()
        information = information * np.outer(self.slopes, self.slopes)
        return Sensitivity(
            states * self.slopes, information + _LEAST_CURVATURE * np.eye(len(information))
        )


class Optimum(NamedTuple):
    point: Point
    nearby: Sensitivity
    """That of the point, or of one close by at which it was already worked out."""


class Search:
    """Moves one replicate's parameters. Those that are fixed, or that no data bear on, stay put."""

    def __init__(self, laplace: Laplace, tolerance: Tolerance) -> None:
        self._laplace, self._tolerance = laplace, tolerance
        self._model = model = laplace.equations.model
        is_fixed = np.array([parameter.fixed is not None for parameter in model.parameters])
        self.is_estimated = laplace.equations.is_used & ~is_fixed
        self.estimates_curve = NO_KEY not in model.curve and self.is_estimated[[*model.curve]].all()

    def start(self, natural: Array, states: Array) -> Point | None:
        return self._point(self._model.scales.searched(natural), states.ravel(), None)

    def _point(self, searched: Array, states: Array, weighted: Array | None) -> Point | None:
        natural = self._model.scales.natural(searched)
        parameters = self._model.scales.as_in_sam(natural)
        mode = self._laplace.mode(parameters, states, self._tolerance.states, weighted)
        return None if mode is None else Point(self._model, searched, natural, mode)

    def moved(self, point: Point, step: Array, sensitivity: Sensitivity) -> Point | None:
        scales, mode = self._model.scales, point.mode
        searched = np.where(
            step, np.clip(point.searched + step, scales.lowest, scales.highest), point.searched
        )
        return self._point(searched, mode.states + sensitivity.states @ step, mode.weighted)

    def minimise(self, point: Point) -> Optimum | None:
        """From the average information, which BFGS's update then corrects. None if it fails."""
        anchor, curvature = point, point.sensitivity.information
        for _ in range(_MOST_ITERATIONS):
            if not (np.isfinite(curvature).all() and np.isfinite(point.gradient).all()):
                return None
            step = self._step(point, curvature)
            gain = -step @ (point.gradient + curvature @ step / 2)
            if gain < self._tolerance.objective:
                is_near = np.abs(point.searched - anchor.searched).max() < _NEAR
                return Optimum(point, (anchor if is_near else point).sensitivity)
            better = self._line_search(point, step, anchor.sensitivity)
            if better is None and anchor is point:
                return Optimum(point, point.sensitivity) if gain < _ROUNDING else None
            if better is None or point.mode.objective - better.mode.objective > _FAR_FROM_OPTIMUM:
                point = anchor = better or point
                curvature = anchor.sensitivity.information
            else:
                change = (better.gradient - point.gradient) * self.is_estimated
                curvature = _updated(curvature, better.searched - point.searched, change)
                point = better
        return None

    def _step(self, point: Point, curvature: Array) -> Array:
        """The best step that the limits allow, if the objective is quadratic."""
        scales, gradient = self._model.scales, point.gradient
        lowest = np.maximum(scales.lowest - point.searched, -_LONGEST_STEP)
        highest = np.minimum(scales.highest - point.searched, _LONGEST_STEP)
        free = self.is_estimated & (np.where(gradient > 0, -lowest, highest) > 1e-14)
        step, curvature = np.zeros(len(free)), curvature[free][:, free]
        step[free] = _within(curvature, gradient[free], lowest[free], highest[free])
        return step

    def _line_search(self, point: Point, step: Array, sensitivity: Sensitivity) -> Point | None:
        for _ in range(_MOST_HALVINGS):
            trial = self.moved(point, step, sensitivity)
            enough = point.mode.objective + 1e-4 * step @ point.gradient
            if trial is not None and trial.mode.objective < enough:
                return trial
            step = step / 3
        return None


def _within(curvature: Array, gradient: Array, lowest: Array, highest: Array) -> Array:
    """The minimum of a quadratic within a box."""
    step = np.linalg.solve(curvature, -gradient).astype(float)
    if ((lowest <= step) & (step <= highest)).all():
        return step
    from scipy.optimize import lsq_linear  # It is slow to import, and most runs have no SAM.

    values, vectors = np.linalg.eigh(curvature)
    roots = np.sqrt(np.maximum(values, _LEAST_CURVATURE**2))
    return lsq_linear(
        roots[:, None] * vectors.T, -gradient @ vectors / roots, (lowest, highest), "bvls"
    ).x


def _updated(curvature: Array, step: Array, change: Array) -> Array:
    """BFGS's update for a change in the gradient, with Powell's damping to keep it positive."""
    expected = curvature @ step
    along, found = step @ expected, step @ change
    if found < 0.2 * along:
        change = expected + 0.8 * along / (along - found) * (change - expected)
    return (
        curvature
        - np.outer(expected, expected) / along
        + np.outer(change, change) / (step @ change)
    )
