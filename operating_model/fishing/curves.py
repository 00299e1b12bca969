"""A year's curves of selection and retention, worked out once for all the links that share them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from operating_model.context import Context
from operating_model.fishing.discards import Discards, Grading, Undersized, Waste
from operating_model.fishing.encounter import Encounter
from operating_model.interface.numerics.arrays import Array, Index, zeros
from operating_model.interface.provisions import LandingSize, MeshSize
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import parameters_in
from operating_model.stocks.traits import Traits


@dataclass(frozen=True)
class Curves:
    """Selection and retention as (replicate, period, curve, cohort)."""

    of_link: Index
    stock: Index
    selectivity: Array
    retention: Array
    survival: Array | None
    """The share of the fish thrown back whole that lives. None if all die, on every link."""
    unwasted: Array | None
    """The factor in `retention` that is due to waste. None where `survival` is."""


class CurveMaker:
    """Groups links by their gear and by the rules on it, and gives each group its curves."""

    def __init__(self, context: Context) -> None:
        self._context = context
        links = context.links
        self._kinds: list[Hashable] = []
        self._varies = False
        for link, (rigging, catch) in enumerate(zip(links.riggings, links.catches, strict=True)):
            parts = [catch.selectivity, catch.escapement, catch.discards, catch.discard_survival]
            described = [*parts, rigging.mesh if catch.selectivity.needs_mesh else None]
            parameters = [parameter for _, parameter in parameters_in(described)]
            own = any(parameter.is_random for parameter in parameters)
            own |= context.fleets[links.fleet[link]].alters_curves
            own |= bool(catch.demands) or any(isinstance(p, Grading) for p in catch.practices)
            self._kinds.append(link if own else (links.stock[link], repr(described)))
            self._varies |= any(p.values(context.draws).varies_by_year for p in parameters)
        self._any_survive = any(catch.discard_survival is not None for catch in links.catches)
        self._last: tuple[Traits, Curves] | None = None

    def curves(self, year: int, regulations: Regulations, traits: Traits) -> Curves:
        meshes = regulations.provisions_of(MeshSize)
        sizes = regulations.provisions_of(LandingSize)
        unruled = not meshes and not sizes
        if unruled and not self._varies and self._last and self._last[0] is traits:
            return self._last[1]
        links, dimensions = self._context.links, self._context.dimensions
        places: dict[Hashable, int] = {}
        of_link, stocks, own_curves = [], [], []
        for link, kind in enumerate(self._kinds):
            fleet, stock = links.fleet[link], links.stock[link]
            own_meshes = [rule for rule in meshes if rule.riggings[fleet, links.rigging[link]]]
            name = dimensions.stocks[stock]
            own_sizes = [rule for rule in sizes if rule.stock == name and rule.fleets[fleet]]
            key = (kind, *map(id, own_meshes), *map(id, own_sizes))
            if key not in places:
                places[key] = len(places)
                stocks.append(stock)
                encounter = self._encounter(link, year, traits, own_meshes, own_sizes)
                own_curves.append(self._curves_of(link, encounter))
            of_link.append(places[key])
        selectivity, retention, survival, unwasted = zip(*own_curves, strict=True)
        curves = Curves(
            np.array(of_link),
            np.array(stocks),
            self._joined(selectivity),
            self._joined(retention),
            self._joined(survival) if self._any_survive else None,
            self._joined(unwasted) if self._any_survive else None,
        )
        self._last = (traits, curves) if unruled else None
        return curves

    def _encounter(
        self, link: int, year: int, traits: Traits, meshes: list[MeshSize], sizes: list[LandingSize]
    ) -> Encounter:
        context, links = self._context, self._context.links
        stock, stated = links.stock[link], links.riggings[link].mesh
        mesh = np.full((1, 1), np.nan)
        if stated is not None:
            mesh = stated.values(context.draws).by_period(year)
        for least in meshes:
            mesh = mesh + least.strength[:, None] * np.maximum(least.mesh[:, None] - mesh, 0)
        fish = traits.sizes[stock]
        legal = np.ones_like(fish.age, dtype=float)
        for size in sizes:  # Sparre 2008, A.3.3.2
            undersized = fish.length <= size.length[:, None, None]
            legal = legal * (1 - undersized * size.strength[:, None, None])
        maturity = traits.maturity[:, :, stock, : context.cohorts.counts[stock]]
        return Encounter(
            year, context.draws, context.cohorts, stock, fish, maturity, mesh[:, :, None], 1 - legal
        )

    def _curves_of(self, link: int, encounter: Encounter) -> tuple[Array, Array, Array, Array]:
        """One link's curves, in the order of `Curves`."""
        catch, demand = self._context.links.catches[link], self._context.links.demands[link]
        held = catch.selectivity.held(encounter)
        if catch.escapement is not None:
            held = held * (1 - catch.escapement.escaping(encounter))
        kept = unwasted = np.ones_like(encounter.undersized)
        if not any(isinstance(practice, Undersized) for practice in catch.practices):
            kept = 1 - encounter.undersized
        for practice in catch.practices:
            share = practice.kept(encounter)
            kept = kept * share
            unwasted = unwasted * share if isinstance(practice, Waste) else unwasted
        survival = np.zeros((1, 1, 1))
        if catch.discard_survival is not None:
            survival = encounter.at_age(catch.discard_survival)
        return held, 0 * kept if isinstance(demand, Discards) else kept, survival, unwasted

    def _joined(self, curves: Sequence[Array]) -> Array:
        leading = np.broadcast_shapes(*{curve.shape[:2] for curve in curves})
        joined = zeros((*leading, len(curves), self._context.cohorts.size))
        for place, curve in enumerate(curves):
            joined[:, :, place, : curve.shape[2]] = curve
        return joined
