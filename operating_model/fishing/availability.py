"""How much of a stock a gear can reach (Atlantis 15.4, 15.7)."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import numpy as np

from operating_model.fishing.encounter import Encounter, ShareAtAge
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, unknown

LocalShare = Annotated[Parameter, Over("period", "area", maximum=1)]
LocalAmount = Annotated[Parameter, Over("period", "area")]
Shares = dict[str, LocalShare]

_SHARE_TOLERANCE = 0.005


def _check_shares(settings: Settings, *keys: str) -> None:
    for key in keys:
        shares: Shares = getattr(settings, key)
        total = np.asarray(sum(share.central() for share in shares.values()))
        worst = total.flat[np.abs(total - 1).argmax()]
        if shares and abs(worst - 1) > _SHARE_TOLERANCE:
            raise SettingError(f"must add to 1, but adds to {worst:g}.", key)


def _evaluated(shares: Shares, draws: Draws) -> dict[str, Array]:
    values = {name: share.evaluate(draws) for name, share in shares.items()}
    total = sum(values.values())
    return {name: divide(share, total) for name, share in values.items()}


class Whereabouts(Settings):
    """Where within an area a stock lives. Name the layers and the habitats as you like."""

    depths: Shares = {}
    """The share of the fish in each layer, as in `{midwater: 0.3, bottom: 0.7}`."""
    night_depths: Shares = {}
    """The same at night, if it differs."""
    habitats: Shares = {}
    """The share of the fish in each habitat, as in `{reef: 0.4, sand: 0.6}`."""

    def check(self) -> None:
        _check_shares(self, "depths", "night_depths", "habitats")
        if self.night_depths and not self.depths:
            raise SettingError("needs `depths`, which then hold by day.", "night_depths")


class Patchiness(Settings):
    """Fishing on patchy grounds, after Ellis and Pantus (Atlantis 15.7.3)."""

    cover: LocalAmount
    """How many times over the gear covers the area."""
    depletion: LocalShare
    """The share of the fish that one pass takes."""
    pattern: Annotated[Parameter, Over("period", "area", minimum=-1)] = Parameter(0)
    """How the passes fall: -1 evenly, 0 at random, and above 0 in clusters."""
    patches: Annotated[Parameter, Over("period", "area", positive=True)] = Parameter(2)
    """The number of patches that are fished with different intensities."""

    def exposed(self, overlap: Array, draws: Draws) -> Array:
        """The share of the fish that is exposed, given the share in habitats within reach."""
        depletion, pattern = self.depletion.evaluate(draws), self.pattern.evaluate(draws)
        per_pass = divide(np.log(np.maximum(1 + depletion * pattern, 1e-300)), pattern, depletion)
        missed = np.exp(-divide(self.cover.evaluate(draws), overlap) * per_pass)
        return np.asarray(1 - (overlap * missed + 1 - overlap) ** self.patches.evaluate(draws))


class Reach(Settings):
    """Where within an area, and when in the day, a rigging fishes."""

    depths: Shares = {}
    """The share of its effort in each of the layers that the stocks' `whereabouts` name."""
    night: LocalShare = Parameter(0)
    """The share of its effort at night."""
    habitats: Annotated[list[str], OneOrMore] | None = None
    """The habitats that it can work; by default all."""
    patchiness: Patchiness | None = None
    """Takes the place of the plain overlap of habitats."""

    def check(self) -> None:
        _check_shares(self, "depths")
        if not self.depths:
            self.refuse_unused("without `depths`", "night")

    def check_against(self, stocks: Mapping[str, Whereabouts], caught: Iterable[str]) -> None:
        """Refuse layers and habitats that no stock has, and a catch whose stock names none."""
        layers = [layer for s in stocks.values() for layer in (*s.depths, *s.night_depths)]
        habitats = [habitat for stock in stocks.values() for habitat in stock.habitats]
        for key, kind, known in (("depths", "layer", layers), ("habitats", "habitat", habitats)):
            for name in getattr(self, key) or ():
                for stock in caught:
                    if not getattr(stocks[stock], key):
                        raise SettingError(f"needs `{key}` in the `whereabouts` of {stock}.", key)
                if name not in known:
                    raise SettingError(unknown(kind, name, known), key)

    def overlap(self, fish: Whereabouts, draws: Draws) -> Array:
        """(replicate, year, period, area): the multiplier on catchability."""
        overlap = np.ones((1, 1, 1, 1))
        if self.habitats is not None:
            shares = _evaluated(fish.habitats, draws)
            overlap = overlap * sum(shares[name] for name in shares if name in self.habitats)
        if self.patchiness is not None:
            overlap = self.patchiness.exposed(overlap, draws)
        if self.depths:
            by_day = self._in_the_same_layer(fish.depths, draws)
            by_night = self._in_the_same_layer(fish.night_depths or fish.depths, draws)
            overlap = overlap * (by_day + (by_night - by_day) * self.night.evaluate(draws))
        return overlap

    def _in_the_same_layer(self, depths: Shares, draws: Draws) -> Array:
        effort, fish = _evaluated(self.depths, draws), _evaluated(depths, draws)
        return np.asarray(sum(share * fish.get(layer, 0) for layer, share in effort.items()))


class Escapement(Settings):
    """Fish that the gear would hold, but that get away unharmed. A number or a list is `share`."""

    share: ShareAtAge = Parameter(0)
    """The share that escapes."""
    per_cm: Annotated[Parameter, Over("period", minimum=-1, maximum=1)] | None = None
    """What each cm of length adds to that share, which stays between 0 and 1."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        if isinstance(written, Mapping) and written.keys() & {"share", "per_cm"}:
            return written
        return {"share": written}

    @property
    def needs_lengths(self) -> bool:
        return self.per_cm is not None

    def escaping(self, encounter: Encounter) -> Array:
        """(replicate, period, age class)"""
        share = encounter.at_age(self.share)
        if self.per_cm is None:
            return share
        return np.clip(share + encounter.number(self.per_cm) * encounter.size(), 0, 1)
