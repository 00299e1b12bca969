"""SAM's parameters: their kinds, their limits, and the scales that they are stated on.

A parameter has three scales. Users read and fix it on its natural one, such as a standard
deviation. The likelihood takes SAM's, such as its logarithm. The optimiser searches on a third.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array

_HIGHEST_CORRELATION = 1 - 1e-6
_SMALL_SD = 0.05
_SHRUNK = 0.98


class SearchScale(NamedTuple):
    """The optimiser's scale for a natural value.

    On SAM's scales the likelihood goes flat as a variance nears zero or a correlation one. A search
    would crawl towards such a boundary, and could not leave it when new data called for that. These
    scales are much like SAM's inside, but keep a slope at the boundary.
    """

    forward: Callable[[Array], Array]
    back: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    """Of the natural value by the optimiser's, given the natural one."""


_LOG = SearchScale(np.log, np.exp, lambda value: value)
_SD = SearchScale(
    lambda sd: np.log(sd**2 + _SMALL_SD**2) / 2,
    lambda searched: np.sqrt(np.exp(2 * searched) - _SMALL_SD**2),
    lambda sd: sd + _SMALL_SD**2 / sd,
)
_CORRELATION = SearchScale(
    lambda rho: np.arctanh(_SHRUNK * rho),
    lambda searched: np.tanh(searched) / _SHRUNK,
    lambda rho: 1 / _SHRUNK - _SHRUNK * rho**2,
)


@dataclass(frozen=True)
class Kind:
    """A kind of parameter. Its limits and its starting value are natural values."""

    sam_name: str
    start: float
    lowest: float = 1e-30
    highest: float = 1e30
    search: SearchScale = _LOG
    to_sam: Callable[[Array], Array] = np.log
    from_sam: Callable[[Array], Array] = np.exp
    sam_slope: Callable[[Array], Array] = np.reciprocal
    """Of SAM's value by the natural one."""


CATCHABILITY = Kind("logFpar", 1)
POWER = Kind("logQpow", 1, 0.01, 100)
F_SD = Kind("logSdLogFsta", 0.2, 1e-3, 20, _SD)
N_SD = Kind("logSdLogN", 0.3, 1e-4, 20, _SD)
OBSERVATION_SD = Kind("logSdLogObs", 0.4, 1e-4, 20, _SD)
AGE_CORRELATION = Kind(
    "transfIRARdist",
    0.3,
    1 - _HIGHEST_CORRELATION,
    _HIGHEST_CORRELATION,
    _CORRELATION,
    to_sam=lambda rho: np.log(-np.log2(rho)),
    from_sam=lambda log_distance: 0.5 ** np.exp(log_distance),
    sam_slope=lambda rho: 1 / (rho * np.log(rho)),
)
RECRUITMENT = Kind("rec_pars", 1)
F_CORRELATION = Kind(
    "itrans_rho",
    0.5,
    -_HIGHEST_CORRELATION,
    _HIGHEST_CORRELATION,
    _CORRELATION,
    to_sam=np.arctanh,
    from_sam=np.tanh,
    sam_slope=lambda rho: 1 / (1 - rho**2),
)
CATCH_MULTIPLIER = Kind("logScale", 1)


class SamParameter(NamedTuple):
    kind: Kind
    name: str
    """Ours, such as `catch_sd_1`. The number is the youngest age that uses it."""
    sam_name: str
    """As SAM prints it, such as `logSdLogObs_0`."""
    fixed: float | None = None
    """The natural value that it is held at."""


class Scales:
    """Takes a vector of all the parameters from one scale to another."""

    def __init__(self, parameters: Sequence[SamParameter]) -> None:
        kinds = [parameter.kind for parameter in parameters]
        self._places = {
            kind: np.flatnonzero([own is kind for own in kinds]) for kind in dict.fromkeys(kinds)
        }
        self.lowest = self.searched(np.array([kind.lowest for kind in kinds]))
        self.highest = self.searched(np.array([kind.highest for kind in kinds]))

    def _by_kind(self, values: Array, convert: Callable[[Kind, Array], Array]) -> Array:
        converted = np.empty(len(values))
        for kind, places in self._places.items():
            converted[places] = convert(kind, values[places])
        return converted

    def searched(self, natural: Array) -> Array:
        return self._by_kind(natural, lambda kind, values: kind.search.forward(values))

    def natural(self, searched: Array) -> Array:
        return self._by_kind(searched, lambda kind, values: kind.search.back(values))

    def as_in_sam(self, natural: Array) -> Array:
        return self._by_kind(natural, lambda kind, values: kind.to_sam(values))

    def slopes(self, natural: Array) -> Array:
        """Of each of SAM's values by the optimiser's."""
        return self._by_kind(natural, lambda kind, x: kind.sam_slope(x) * kind.search.slope(x))
