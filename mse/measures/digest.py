"""What the figures need from a run, kept in memory that does not grow with its replicates."""

import math
from functools import cached_property
from itertools import islice

import numpy as np

from mse.measures.cases import Case, below_blim
from mse.measures.moments import half_width, proportion_interval
from mse.measures.sample import Sample
from mse.measures.subjects import Kind
from operating_model.interface.arrays import Array

MOST_KEPT = 2000
"""Medians and bands come from this many replicates at most. Means and risks come from them all."""


class RunningMean:
    """The mean of the first n replicates, at each of some values of n."""

    def __init__(self, counts: Array) -> None:
        self._counts, self._seen = counts, 0
        self._total: Array | float = 0.0
        self._means: list[Array] = []

    def add(self, values: Array) -> None:
        """`values` has the replicate first."""
        totals = self._total + values.cumsum(axis=0)
        for count in self._counts[len(self._means) :]:
            if count <= self._seen + len(values):
                self._means.append(totals[count - self._seen - 1] / count)
        self._total, self._seen = totals[-1], self._seen + len(values)

    @property
    def means(self) -> Array:
        return np.array(self._means)


class Digest:
    """One sweep point, read a batch at a time."""

    def __init__(self, case: Case, reference: str, long_term: range) -> None:
        point, replicates = case.first, len(case.replicates)
        years, settings = point.scenario.dimensions.years, point.scenario.settings
        self._case, self._reference = case, point.regimes.index(reference)
        self._long_term = slice(years.index(long_term[0]), years.index(long_term[-1]) + 1)
        self.managed_years = range(settings.years.managed_from or years.start, years.stop)
        self._managed = slice(years.index(self.managed_years[0]), None)
        self._seen = 0
        self._series: dict[tuple[str, Kind], Array] = {}
        self._sums: dict[str, Array] = {}
        self.causes: list[str] = list(point.data["limited_by"].attrs["flag_names"])
        self.counts = np.unique(np.geomspace(min(10, replicates), replicates, 40).round()).astype(
            int
        )
        """The numbers of replicates at which convergence is noted."""
        self._running = {name: RunningMean(self.counts) for name in ("below", "gap", "gap_squared")}
        for ((_, batch),) in case.batches():
            self._take_in(batch)

    def _take_in(self, batch: Sample) -> None:
        self._seen += batch.size
        codes = batch["limited_by"][:, :, self._managed]
        counts = [(codes == code).sum(axis=(1, 2)) for code in range(len(self.causes))]
        self._add("limited_by", np.stack(counts, axis=-1))
        seasonal = "effort_season" in batch
        days = batch["effort_season" if seasonal else "effort"][:, :, self._managed].sum(
            axis=(1, 2)
        )
        self._add("effort", days if seasonal else days.sum(axis=1, keepdims=True))

        ssb = batch["ssb"][:, :, self._long_term].mean(axis=2).swapaxes(0, 1)
        gap = ssb - ssb[:, [self._reference]]
        self._running["below"].add(below_blim(batch)[:, :, self._long_term].swapaxes(0, 1))
        self._running["gap"].add(gap)
        self._running["gap_squared"].add(gap**2)

    def _add(self, name: str, values: Array) -> None:
        self._sums[name] = self._sums.get(name, 0) + values

    def series(self, name: str, kind: Kind) -> Array:
        """(regime, replicate, year, subject): a variable in the first `MOST_KEPT` replicates."""
        if (name, kind) not in self._series:
            first = islice(self._case.batches(), math.ceil(MOST_KEPT / self._case.first.batch_size))
            parts = [batch.by(name, kind) for ((_, batch),) in first]
            self._series[name, kind] = np.concatenate(parts, axis=1)[:, :MOST_KEPT]
        return self._series[name, kind].copy()

    @cached_property
    def limits(self) -> Array:
        """(regime, fleet, cause): the share of managed years in which each held a fleet back."""
        return self._sums["limited_by"] / (self._seen * len(self.managed_years))

    @cached_property
    def effort(self) -> Array:
        """(regime, period, area): mean days at sea in the managed years."""
        return self._sums["effort"] / (self._seen * len(self.managed_years))

    def running_risk(self) -> Array:
        """(3, count, regime, stock): long-term risk3 between the ends of its interval."""
        risk = self._running["below"].means.max(axis=2)
        low, high = proportion_interval(risk, self.counts[:, None, None])
        return np.array([low, risk, high])

    def running_gap(self) -> Array:
        """(3, count, regime, stock): the same for long-term SSB less the reference regime's."""
        gap, counts = self._running["gap"].means, self.counts[:, None, None]
        variance = np.maximum(self._running["gap_squared"].means - gap**2, 0)
        reach = half_width(np.sqrt(variance / np.maximum(counts - 1, 1)), counts)
        return np.array([gap - reach, gap, gap + reach])
