"""The length-based spawning potential ratio, in its form with growth-type groups.

The model is that of Hordyk and others (2016), as in their R package LBSPR. Each group of fish has
its own Linf, and passes through the length classes in a steady state. Mortality is in units of the
growth rate k, so neither M nor k is needed, only their ratio.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, expit

from operating_model.interface.numerics.arrays import Array, Mask, normalise

_FEWEST_GROUPS = 13
_FLOOR = 1e-6  # Added to each share in the likelihood, so that a giant does not break it.
_PENALTY = 5.0, 0.01  # A beta density that keeps SL50 from Linf.
_LOWEST = np.log([1e-3, 1e-3, 1e-4])
_HIGHEST = np.log([0.999, 2, 100])
_MOST_STEPS = 100
_LONGEST_STEP = 1.0
_TOLERANCE = 1e-6


def ogive(length: Array, l50: Array | float, l95: Array | float) -> Array:
    """A logistic curve, from the lengths at 50% and at 95%."""
    return np.asarray(expit(math.log(19) * (length - l50) / (l95 - l50)))


class SprParameters(NamedTuple):
    """What the model estimates, each as (replicate,)."""

    sl50: Array
    """The length in cm at which half are selected."""
    sl95: Array
    f_over_m: Array
    """For the fish that are fully selected."""


@dataclass(frozen=True)
class SprModel:
    """A life history on some length classes. Arrays are (replicate, class) unless stated."""

    linf: float
    linf_cv: float
    m_over_k: float
    maturity_l50: float
    maturity_l95: float
    fecundity_exponent: float
    edges: Array
    """(class + 1,): evenly spaced in cm, from near zero to beyond `longest`."""

    @staticmethod
    def longest(linf: float, linf_cv: float) -> float:
        """The Linf of the largest group."""
        return linf * (1 + 2 * linf_cv)

    @cached_property
    def middles(self) -> Array:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @cached_property
    def _groups(self) -> tuple[Array, Array]:
        """(group, 1): each group's Linf, and its share of the recruits."""
        sd, width = self.linf_cv * self.linf, self.edges[1] - self.edges[0]
        deviates = np.linspace(-2, 2, max(_FEWEST_GROUPS, math.ceil((4 * sd + 1) / width)))
        return (self.linf + sd * deviates)[:, None], normalise(np.exp(-(deviates**2) / 2))[:, None]

    @cached_property
    def _time_to_cross(self) -> Array:
        """(group, class): k times the years that a group takes to grow through a class."""
        to_grow = np.maximum(self._groups[0] - self.edges, 0)
        is_crossed = to_grow[:, 1:] > 0
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(is_crossed, np.log(to_grow[:, :-1] / to_grow[:, 1:]), np.inf)

    def _numbers(self, fishing: SprParameters) -> Array:
        """(replicate, group, class): the fish that are alive for each recruit."""
        sl50, sl95, f_over_m = (part[:, None] for part in fishing)
        # As in the R package, a class dies at the selectivity of the middle of the one before.
        width = self.edges[1] - self.edges[0]
        total = self.m_over_k * (1 + f_over_m * ogive(self.middles - width, sl50, sl95))[:, None]
        passing = np.exp(-total * self._time_to_cross).cumprod(axis=2)
        return -np.diff(passing, axis=2, prepend=1) * (self._groups[1] / total)

    def composition(self, fishing: SprParameters) -> Array:
        """The share of the catch, by number, in each class."""
        selected = ogive(self.middles, fishing.sl50[:, None], fishing.sl95[:, None])
        return normalise(selected * self._numbers(fishing).sum(axis=1))

    def spr(self, fishing: SprParameters) -> Array:
        """(replicate,): the eggs of a recruit, over those that it would lay with no fishing."""
        scale = self._groups[0] / self.linf
        mature = ogive(self.middles, self.maturity_l50 * scale, self.maturity_l95 * scale)
        eggs = mature * self.middles**self.fecundity_exponent
        unfished = SprParameters(np.zeros(1), np.ones(1), np.zeros(1))
        fished, most = ((self._numbers(f) * eggs).sum(axis=(1, 2)) for f in (fishing, unfished))
        return np.asarray(fished / most)


class SprFit:
    """The most likely fishing for each row of (replicate, class) counts, by Fisher's scoring.

    The unknowns are the logarithms of SL50 / Linf, (SL95 - SL50) / Linf and F/M. Each replicate
    stops by its own test, and one that has no fish or does not converge is NaN.
    """

    def __init__(self, model: SprModel, counts: Array) -> None:
        self.model, self.counts = model, counts
        self._logs = self._minimum()
        self.fishing = self._fishing(self._logs)

    def _fishing(self, logs: Array) -> SprParameters:
        sl50, spread, f_over_m = np.exp(logs).T
        return SprParameters(self.model.linf * sl50, self.model.linf * (sl50 + spread), f_over_m)

    def _shares(self, logs: Array) -> Array:
        return self.model.composition(self._fishing(logs)) + _FLOOR

    def _slopes(self, logs: Array, shares: Array) -> Array:
        """(replicate, unknown, class): the derivatives of the shares."""
        return np.stack(
            [(self._shares(logs + step) - shares) * 1e6 for step in 1e-6 * np.eye(3)], 1
        )

    @staticmethod
    def _penalty(logs: Array) -> tuple[Array, Array]:
        """The factor on the negative log-likelihood, and its derivative by the first unknown."""
        (a, b), x = _PENALTY, np.exp(logs[:, 0])
        density = x ** (a - 1) * (1 - x) ** (b - 1) * math.exp(-betaln(a, b))
        return 1 + density, density * (a - 1 + (1 - b) * x / (1 - x))

    @staticmethod
    def _misfit(counts: Array, shares: Array) -> Array:
        return np.asarray((counts * np.log((normalise(counts) + _FLOOR) / shares)).sum(axis=1))

    @staticmethod
    def _information(counts: Array, shares: Array, slopes: Array) -> Array:
        weighted = slopes * (counts.sum(axis=1, keepdims=True) / shares)[:, None]
        return np.asarray((weighted[:, :, None] * slopes[:, None]).sum(axis=3))

    def _start(self) -> Array:
        """SL50 where the counts first reach half their peak, a fair slope, and F = M."""
        counts, model = self.counts, self.model
        rising = (counts >= counts.max(axis=1, keepdims=True) / 2).argmax(axis=1)
        sl50 = np.minimum(model.middles[rising] / model.linf, 0.8)
        return np.log(np.column_stack([sl50, sl50 / 4, np.ones_like(sl50)]))

    def _minimum(self) -> Array:
        """Levenberg's damping shortens a step that brings less than it should."""
        logs, found = self._start(), np.full((len(self.counts), 3), np.nan)
        rows = np.flatnonzero(self.counts.any(axis=1))
        logs, damping = logs[rows], np.ones(len(rows))
        shares = self._shares(logs)
        for _ in range(_MOST_STEPS):
            if not rows.size:
                break
            counts = self.counts[rows]
            best, step, expected = self._step(counts, logs, shares, damping)
            trial = np.clip(logs + step, _LOWEST, _HIGHEST)
            trial_shares = self._shares(trial)
            gain = best - self._misfit(counts, trial_shares) * self._penalty(trial)[0]
            logs = np.where(gain[:, None] > 0, trial, logs)
            shares = np.where(gain[:, None] > 0, trial_shares, shares)
            damping *= np.select([gain > 0.75 * expected, gain > 0.25 * expected], [0.2, 1], 8)
            done = expected < _TOLERANCE * (1 + np.abs(best))
            found[rows[done]] = logs[done]
            rows, logs, shares, damping = (part[~done] for part in (rows, logs, shares, damping))
        return found

    def _step(
        self, counts: Array, logs: Array, shares: Array, damping: Array
    ) -> tuple[Array, Array, Array]:
        """The objective, the step to take from there, and the gain that the step should bring."""
        slopes, misfit = self._slopes(logs, shares), self._misfit(counts, shares)
        factor, factor_slope = self._penalty(logs)
        descent = factor[:, None] * (slopes * (counts / shares)[:, None]).sum(axis=2)
        descent[:, 0] -= factor_slope * misfit
        free: Mask = np.where(descent > 0, logs < _HIGHEST, logs > _LOWEST)
        curvature = factor[:, None, None] * self._information(counts, shares, slopes)
        curvature = curvature * free[:, None] * free[:, :, None]
        system = curvature + np.eye(3) * np.maximum(damping, 1e-9)[:, None, None]
        step = np.linalg.solve(system, (descent * free)[..., None])[..., 0]
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        bend = (curvature * step[:, None]).sum(axis=2)
        return misfit * factor, step, (step * (descent - bend / 2)).sum(axis=1)

    @cached_property
    def spr(self) -> Array:
        return self.model.spr(self.fishing)

    def spr_standard_error(self) -> Array:
        """(replicate,): from sampling alone, by the delta method, if each fish is independent."""
        logs, error = self._logs, np.full(len(self._logs), np.nan)
        shares = self._shares(logs)
        information = self._information(self.counts, shares, self._slopes(logs, shares))
        nudged = [self.model.spr(self._fishing(logs + step)) for step in 1e-6 * np.eye(3)]
        gradient = (np.column_stack(nudged) - self.spr[:, None]) * 1e6
        for row in np.flatnonzero(np.isfinite(self.spr)):
            covariance = np.linalg.pinv(information[row], rcond=1e-14, hermitian=True)
            error[row] = math.sqrt(max(gradient[row] @ covariance @ gradient[row], 0))
        return error
