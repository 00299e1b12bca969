"""The errors of SAM's equations at some parameters: their means and their precision.

The residual of an index with a power is divided by that power, so that no parameter multiplies a
state. With s for each residual's standard deviation, the precision is W = Q / (s s'), where Q is
the inverse of the correlations. Q has a closed form, with entries only for linked equations.
"""

import numpy as np

from management_model.assessments.sam.banded import SparseMatrix
from management_model.assessments.sam.equations import Equations
from management_model.assessments.sam.model import NO_KEY
from operating_model.interface.numerics.arrays import Array


class ErrorModel:
    """`parameters` are on SAM's scales, and so are all derivatives."""

    def __init__(self, equations: Equations, observed: Array, parameters: Array) -> None:
        self._equations, self._parameters = equations, parameters
        links, count = equations.links, equations.count
        log_sd = equations.sd_design @ parameters
        self._power = np.exp(equations.power_design @ parameters)
        self._inverse_sd = self._power * np.exp(-log_sd)
        self.targets = (observed - equations.mean_design @ parameters) / self._power

        self._distances = np.exp(parameters) * np.log(2)
        rho, others = np.exp(-links.distances @ self._distances), links.size - 1
        self._rho = rho = np.where(links.of_f, np.tanh(parameters[equations.model.f_rho]), rho)
        self._denominator = (1 - rho) * (1 + others * rho)
        self._linking = linking = -rho / self._denominator
        """Q's entry for each link. The diagonal gains -rho times as much at both of its ends."""
        diagonal = 1 + sum(np.bincount(end, -rho * linking, count) for end in links[:2])
        rows, columns = equations.entries
        values = np.concatenate([diagonal, linking, linking])
        values *= self._inverse_sd[rows] * self._inverse_sd[columns]
        self.precision = SparseMatrix(rows, columns, values, (count, count))

        half_log_determinants = (np.log1p(-rho) + np.log1p(others * rho) / others) / links.size
        self.constant = log_sd.sum() + half_log_determinants.sum() + count * np.log(2 * np.pi) / 2
        """The part of the negative log density that does not depend on the residuals."""

    def gradient(self, by_target: Array, products: Array) -> Array:
        """The derivative of sum(W * products) / 2 + `constant` + by_target . `targets`.

        `products` is symmetric, with a value for each entry of the precision.
        """
        equations, precision, inverse_sd = self._equations, self.precision, self._inverse_sd
        (first, second, *_), count = equations.links, equations.count
        by_log_sd = -(precision._replace(values=precision.values * products) @ np.ones(count))
        squares = products[:count] * inverse_sd**2
        crossed = products[count : count + len(first)] * inverse_sd[first] * inverse_sd[second]
        on_diagonal, on_link = self._slopes_of_q()
        by_rho = on_diagonal * (squares[first] + squares[second]) / 2 + on_link * crossed
        return (
            (by_log_sd + 1) @ equations.sd_design
            - (by_target / self._power) @ equations.mean_design
            - (by_target * self.targets + by_log_sd) @ equations.power_design
            + (by_rho + self._linking) @ self._slopes_of_rho()
        )

    def slopes_of_targets(self) -> Array:
        """(equation, parameter)"""
        means, powers = self._equations.mean_design, self._equations.power_design
        return -means / self._power[:, None] - powers * self.targets[:, None]

    def slopes_of_weighted(self, residuals: Array, weighted: Array) -> Array:
        """(equation, parameter): the derivatives of `weighted`, which is W r, with r held fixed."""
        equations, inverse_sd = self._equations, self._inverse_sd
        (first, second, *_), design = equations.links, equations.power_design - equations.sd_design
        by_sd = weighted[:, None] * design + self.precision @ (residuals[:, None] * design)

        (on_diagonal, on_link), standard = self._slopes_of_q(), residuals * inverse_sd
        ends, other_ends = np.array([first, second]), np.array([second, first])
        values = inverse_sd[ends] * (on_diagonal * standard[ends] + on_link * standard[other_ends])
        links = np.tile(np.arange(len(first), dtype=np.uint64), 2)
        shape = equations.count, len(first)
        by_rho = SparseMatrix(ends.ravel().astype(np.uint64), links, values.ravel(), shape)
        return by_sd + by_rho @ self._slopes_of_rho()

    def _slopes_of_q(self) -> tuple[Array, Array]:
        """(link,): by its correlation, on the diagonal at either end and at the link itself."""
        rho, others = self._rho, self._equations.links.size - 1
        on_link = -(1 + others * rho**2) / self._denominator**2
        return -self._linking - rho * on_link, on_link

    def _slopes_of_rho(self) -> Array:
        """(link, parameter)"""
        links, key = self._equations.links, self._equations.model.f_rho
        slopes = links.distances * -self._distances * self._rho[:, None]
        if key != NO_KEY:
            slopes[:, key] = links.of_f * (1 - self._rho**2)
        return slopes
