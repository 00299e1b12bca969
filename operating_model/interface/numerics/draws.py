"""Common random numbers: a draw depends only on seed, replicate, named source and year."""

import hashlib
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from operating_model.interface.numerics.arrays import Array, replicate_first

Bits = NDArray[np.uint64]
Kept = TypeVar("Kept")

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def _splitmix(state: Bits, steps: Bits) -> Bits:
    """SplitMix64's output after a number of steps (Steele, Lea and Flood 2014).

    NumPy's generators give one stream at a time. This gives any place in any number of streams
    at once, which is what makes a draw independent of its batch.
    """
    bits = state + (steps + np.uint64(1)) * _GOLDEN_GAMMA
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def lognormal_factor(normal: Array, sigma: ArrayLike) -> Array:
    """A factor with mean 1 whose logarithm has standard deviation `sigma`."""
    sigma = np.asarray(sigma, dtype=float)
    return np.exp(sigma * normal - sigma**2 / 2)


class Draws:
    """The random numbers of one batch of replicates, shared by every regime.

    Methods return (replicate, year, *shape). A deterministic run gets one row that holds the
    centre of the distribution: 0.5, 0 or a factor of 1.
    """

    def __init__(self, seed: int, replicates: Sequence[int], deterministic: bool = False) -> None:
        self.seed = seed
        self.replicates = np.asarray(replicates, dtype=np.intp)
        self.deterministic = deterministic
        self._kept: dict[Hashable, Any] = {}

    @classmethod
    def central(cls) -> "Draws":
        """The single replicate of a deterministic run."""
        return cls(0, [0], deterministic=True)

    def __len__(self) -> int:
        return len(self.replicates)

    def keep(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """Make something once for this batch, however many regimes ask for it."""
        if key not in self._kept:
            self._kept[key] = make()
        kept: Kept = self._kept[key]
        return kept

    def uniform(self, source: str, years: Sequence[int], shape: tuple[int, ...] = ()) -> Array:
        """Numbers strictly between 0 and 1."""
        if self.deterministic:
            return np.full((1, len(years), *shape), 0.5)
        digest = hashlib.blake2b(f"{self.seed}:{source}".encode(), digest_size=8).digest()
        bits = np.frombuffer(digest, dtype="<u8")
        bits = _splitmix(bits, self.replicates.astype(np.uint64))
        for steps in (np.asarray(years), np.arange(math.prod(shape))):
            bits = _splitmix(bits[..., None, :], steps.astype(np.uint64)[:, None])
        fractions = ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
        return replicate_first(fractions.reshape(len(years), *shape, len(self)))

    def normal(
        self,
        source: str,
        years: Sequence[int],
        shape: tuple[int, ...] = (),
        autocorrelation: ArrayLike = 0.0,
    ) -> Array:
        """Standard normal numbers, with a stationary first-order correlation between years.

        `autocorrelation` is a number, or broadcasts against the result.
        """
        key = ("normal", source, tuple(years), shape)
        shocks = self.keep(key, lambda: ndtri(self.uniform(source, years, shape)))
        if not np.any(autocorrelation):
            return shocks
        series = shocks.copy(order="K")
        memory = np.broadcast_to(autocorrelation, series.shape)
        for year in range(1, len(years)):
            kept = memory[:, year]
            series[:, year] = kept * series[:, year - 1] + np.sqrt(1 - kept**2) * shocks[:, year]
        return series

    def lognormal_factor(
        self,
        source: str,
        years: Sequence[int],
        sigma: ArrayLike,
        shape: tuple[int, ...] = (),
        autocorrelation: ArrayLike = 0.0,
    ) -> Array:
        """Factors with mean 1. `sigma` is a number, or broadcasts against the result."""
        if self.deterministic or not np.any(sigma):
            return np.ones((1, len(years), *shape))
        return lognormal_factor(self.normal(source, years, shape, autocorrelation), sigma)

    def normal_factor(
        self, source: str, years: Sequence[int], sd: ArrayLike, shape: tuple[int, ...] = ()
    ) -> Array:
        """Factors around 1 with standard deviation `sd`, cut off at zero."""
        if self.deterministic or not np.any(sd):
            return np.ones((1, len(years), *shape))
        return np.maximum(0, 1 + np.asarray(sd, dtype=float) * self.normal(source, years, shape))
