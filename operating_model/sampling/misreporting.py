"""How much of their landings the fleets misreport in each period (Sparre 2008, D.4.1.3)."""

from dataclasses import replace

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.parameters import stack
from operating_model.quotas.ledger import QuotaShortfall
from operating_model.sampling.declarations import Declarations, Routes, add_up
from operating_model.sampling.settings import FalseLabels, Misreport
from operating_model.step import Step


def misreported(step: Step) -> Array:
    """(replicate, fleet): the tonnes that are landed, and are not reported as what they are."""
    pairs = step.gear.pairs
    truthful = (1 - step.quota.hidden)[:, pairs.stock, pairs.fleet]
    if step.declarations is not None:
        truthful = truthful * step.declarations.truthful_share
    formula = "pair area, pair area -> fleet"
    return step.gear.pair_index.sum(formula, step.catch.landed(), 1 - truthful)


class Misreporting:
    """Every fleet's misreports. Each applies to one or more cells: a pair in an area."""

    def __init__(self, context: Context) -> None:
        self._context = context
        entries = [(f, m) for f, fleet in enumerate(context.fleets) for m in fleet.misreporting]
        self.in_use = bool(entries)
        self.routes = true = Routes.truthful(context.pairs, len(context.dimensions.areas))
        """Every way, true or false, in which landings may be declared."""
        if not entries:
            return
        self._truthful = Declarations.along(true, context.dimensions, context.pairs)
        self._entries = [misreport for _, misreport in entries]
        self._share = stack([entry.share for entry in self._entries], context.draws)
        self._highest = stack(
            [e.share_at_no_quota or e.share for e in self._entries], context.draws
        )
        self._responds = any(e.share_at_no_quota is not None for e in self._entries)

        cells = [(e, c) for e, entry in enumerate(entries) for c in self._cells_of(*entry)]
        self._entry, self._cell = np.array(cells, dtype=np.intp).reshape(-1, 2).T
        self._from = Routes(*(labels[self._cell] for labels in true))
        self._is_reported = np.array([self._entries[e].reported_as is not None for e, _ in cells])
        false = [self._false_route(self._entries[e].reported_as, c) for e, c in cells]
        self._to = Routes(*np.array(false, dtype=np.intp).T)
        self.routes = Routes(
            *(np.append(a, b[self._is_reported]) for a, b in zip(true, self._to, strict=True))
        )
        self._declarations = Declarations.along(self.routes, context.dimensions, context.pairs)

    def _cells_of(self, fleet: int, misreport: Misreport) -> list[int]:
        dimensions, true = self._context.dimensions, self._truthful.routes
        riggings = dimensions.fleet_labels[fleet].riggings
        return [
            int(cell)
            for cell in np.flatnonzero(true.fleet == fleet)
            if misreport.covers(
                dimensions.stocks[true.stock[cell]],
                riggings[true.rigging[cell]],
                dimensions.areas[true.area[cell]],
            )
        ]

    def _false_route(self, labels: FalseLabels | None, cell: int) -> list[int]:
        dimensions = self._context.dimensions
        route = {name: int(of[cell]) for name, of in self._truthful.routes._asdict().items()}
        axes = {
            "stock": dimensions.stocks,
            "area": dimensions.areas,
            "rigging": dimensions.fleet_labels[route["fleet"]].riggings,
            "period": range(1, dimensions.periods + 1),
        }
        route |= {
            kind: axes[kind].index(label) for kind, label in labels or () if label is not None
        }
        return list(route.values())

    def declarations(
        self, year: int, period: int, quotas: QuotaShortfall | None, undeterred: Array | None
    ) -> Declarations | None:
        """How the period's landings will be reported, or None if no fleet misreports.

        `undeterred` is (replicate, stock, fleet): the share of it that control leaves.
        """
        if not self.in_use:
            return None
        true, false = self._from, self._to
        shares = self._share.at(year)[:, self._entry]
        if quotas is not None and self._responds:
            shortfall = quotas.shortfall(true)
            shares = shares + shortfall * (self._highest.at(year)[:, self._entry] - shares)
        shares = shares * np.array([e.applies_in(period) for e in self._entries])[self._entry]
        if quotas is not None and (swaps := false.stock != true.stock).any():
            # Nobody passes fish off as a stock that they may not land.
            barred = quotas.bars(false) & swaps
            shares = shares * ~barred if barred.any() else shares
        total = add_up(shares, (self._cell,), self._truthful.shares.shape[1:])
        shares = shares / np.maximum(1, total[:, self._cell])
        if undeterred is not None:
            shares = shares * undeterred[:, true.stock, true.fleet]
            total = add_up(shares, (self._cell,), self._truthful.shares.shape[1:])
        shares = np.hstack([np.maximum(1 - total, 0), shares[:, self._is_reported]])
        return replace(self._declarations, shares=shares)
