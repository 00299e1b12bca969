"""Laplace's approximation to SAM's marginal likelihood, with its exact gradient.

The joint objective is J = r' W r / 2 and a constant, for residuals r with slopes D. At the mode of
the states, its Hessian H gives the objective J + log det H / 2 - n log(2 pi) / 2. The gradient
needs S, the inverse of H, only within the band of H (Kristensen and others 2016).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from management_model.assessments.sam.banded import Factor, SparseMatrix
from management_model.assessments.sam.derivatives import (
    Derivatives,
    differentiate,
    hessian_band,
    traces,
)
from management_model.assessments.sam.equations import Equations
from management_model.assessments.sam.error_model import ErrorModel
from management_model.assessments.sam.model import SamData
from operating_model.interface.numerics.arrays import Array

_MOST_STEPS = 150
_LONGEST_STEP = 1.0


class Sensitivity(NamedTuple):
    """How a mode answers to the parameters."""

    states: Array
    """(state, parameter): the derivatives of the mode."""
    information: Array
    """(parameter, parameter): the average information (Gilmour and others 1995). It is close to the
    objective's Hessian, is never indefinite, and costs about as much as one gradient."""


@dataclass(frozen=True, eq=False)
class Mode:
    """The most likely states for some parameters, which are on SAM's scales."""

    equations: Equations
    errors: ErrorModel
    states: Array
    """(state,), year after year."""
    residuals: Array
    weighted: Array
    """W r."""
    derivatives: Derivatives
    slopes: SparseMatrix
    hessian: Factor

    @cached_property
    def joint(self) -> float:
        return float(self.residuals @ self.weighted / 2 + self.errors.constant)

    @cached_property
    def objective(self) -> float:
        """The negative log marginal likelihood."""
        volume = len(self.states) * np.log(2 * np.pi) - self.hessian.log_determinant()
        return float(self.joint - volume / 2)

    def gradient(self) -> Array:
        equations, precision, r = self.equations, self.errors.precision, self.residuals
        inverse = self.hessian.inverse_band()
        traced = traces(equations.slots, self.derivatives, precision, self.weighted, inverse)

        # The log determinant changes with the states too, and they follow the parameters.
        by_state = self._by_state(traced.slopes)
        by_state += self.slopes.transposed() @ (precision @ traced.curvatures) / 2
        adjoint = self.hessian.solve(by_state)
        shift = traced.curvatures / 2 - self.slopes @ adjoint

        rows, columns = equations.entries
        products = r[rows] * (r + shift)[columns] + shift[rows] * r[columns] + traced.covariances
        by_target = self.weighted + precision @ shift
        gradient = self.errors.gradient(by_target, products)
        if len(equations.curve_terms):
            of_residuals, of_gradient = self._by_crowding()
            of_trace = traced.slopes[equations.n_slots[equations.curve_terms]].sum()
            crowding = by_target @ of_residuals + of_trace - adjoint @ of_gradient
            gradient[equations.model.curve[1]] += crowding
        return gradient

    def sensitivity(self) -> Sensitivity:
        equations, precision, transposed = (
            self.equations,
            self.errors.precision,
            self.slopes.transposed(),
        )
        of_residuals, crowding = self.errors.slopes_of_targets(), equations.model.curve[1]
        of_weighted = self.errors.slopes_of_weighted(self.residuals, self.weighted)
        of_gradient = np.zeros((len(self.states), of_residuals.shape[1]))
        if len(equations.curve_terms):
            in_curve, of_gradient[:, crowding] = self._by_crowding()
            of_residuals[:, crowding] += in_curve
        changes = of_residuals + Factor(precision.band()).solve(of_weighted)
        states = -self.hessian.solve(of_gradient + transposed @ (precision @ changes))

        # What the states cannot absorb of each change is information. A variance has half as much.
        left = changes + self.slopes @ states
        weights = np.where(of_residuals.any(axis=0), 1, np.sqrt(0.5))
        return Sensitivity(states, left.T @ (precision @ left) * np.outer(weights, weights))

    def _by_state(self, by_slot: Array) -> Array:
        return self.slopes._replace(values=by_slot).transposed() @ np.ones(self.equations.count)

    def _by_crowding(self) -> tuple[Array, Array]:
        """The derivatives of r, and of D' W r with W r fixed, by the log crowding within g."""
        equations, at = self.equations, self.derivatives
        slots = equations.n_slots[equations.curve_terms]
        rows, (share, phi1) = equations.slot_rows[slots], at.terms[equations.curve_terms, :2].T
        of_residuals, by_slot = np.zeros(equations.count), np.zeros_like(at.slopes)
        of_residuals[rows] = -at.curves[rows, 0]
        by_slot[slots] = -self.weighted[rows] * at.curves[rows, 1] * share
        by_slot[slots + 1] = by_slot[slots] * phi1
        return of_residuals, self._by_state(by_slot)


class Laplace:
    """Finds the mode of one replicate's states."""

    def __init__(self, equations: Equations, data: SamData) -> None:
        self.equations = equations
        self._observed, self._terms = equations.observed(data), equations.terms(data)

    def mode(
        self, parameters: Array, states: Array, tolerance: float, weighted: Array | None = None
    ) -> Mode | None:
        """Newton's method from some states, until none moves by `tolerance`. None if it fails.

        The Hessian takes W r from where each step was aimed, as sequential quadratic programming
        takes its multipliers. Where a variance is near zero, the true W r is far off after a step.
        `weighted` is a first guess at it.
        """
        equations, slots = self.equations, self.equations.slots
        errors = ErrorModel(equations, self._observed, parameters)
        precision, log_crowding = errors.precision, parameters[equations.model.curve[1]]
        shape, none = (equations.count, len(states)), np.zeros(equations.count)
        weighted = none if weighted is None else weighted
        longest, last_step = _LONGEST_STEP, np.zeros(len(states))
        for count in range(_MOST_STEPS):
            at = differentiate(slots, self._terms, states, errors.targets, log_crowding)
            for multipliers in (weighted, none):
                band = hessian_band(slots, at, precision, multipliers, equations.band_shape)
                if (hessian := Factor(band)).is_positive_definite:
                    break
            else:
                return None
            slopes = SparseMatrix(equations.slot_rows, slots.states, at.slopes, shape)
            step = -hessian.solve(slopes.transposed() @ (precision @ at.residuals))
            is_exact = count > 0 and multipliers is weighted
            residuals = at.residuals + slopes @ step
            weighted, length = precision @ residuals, np.abs(step).max()
            if length < tolerance and is_exact:
                return Mode(
                    equations, errors, states + step, residuals, weighted, at, slopes, hessian
                )
            turns_back = length > longest and step @ last_step < 0  # It may be going in a cycle.
            longest = longest / 2 if turns_back else min(1.2 * longest, _LONGEST_STEP)
            last_step = step if length < longest else step * longest / length
            states = states + last_step
        return None
