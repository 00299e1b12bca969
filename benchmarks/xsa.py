"""The cost of one XSA fit within a batch: 30 years, 10 ages and 2 surveys."""

import time
from dataclasses import replace

import numpy as np

from management_model.assessments.xsa import XsaFit, XsaSettings, fit_xsa
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.observations import AbundanceIndex

YEARS, AGES, NATURAL_MORTALITY = 30, range(1, 11), 0.2


def simulated(replicates: int) -> tuple[Array, list[AbundanceIndex]]:
    """Catches with 10% error and surveys with 30%, from a stock whose F wanders around 0.4."""
    random = np.random.default_rng(1)
    shape = (replicates, YEARS, len(AGES))
    effort = 0.4 * np.exp(random.normal(0, 0.08, shape[:2]).cumsum(axis=1))
    fishing = effort[..., None] / (1 + np.exp(2 * (2.5 - np.array(AGES))))
    total = fishing + NATURAL_MORTALITY
    numbers = random.lognormal(10, 0.5, shape) * np.exp(-0.5 * np.arange(len(AGES)))
    for year in range(1, YEARS):
        survivors = numbers[:, year - 1] * np.exp(-total[:, year - 1])
        numbers[:, year, 1:] = survivors[:, :-1]
        numbers[:, year, -1] += survivors[:, -1]
    catch = numbers * fishing / total * -np.expm1(-total) * random.lognormal(0, 0.1, shape)
    return catch, [
        AbundanceIndex(
            numbers * np.exp(-total * (start + 0.125)) * random.lognormal(0, 0.3, shape),
            start,
            start + 0.25,
        )
        for start in (0, 0.5)
    ]


def seconds_per_fit(replicates: int = 250, *, warm: bool = True) -> float:
    """CPU seconds. A warm fit starts from the year before's, as it does in the loop."""
    catch, indices = simulated(replicates)
    natural = np.full((1, YEARS, len(AGES)), NATURAL_MORTALITY)

    def fit(years: int, start: Array | None = None) -> XsaFit:
        known = [replace(index, values=index.values[:, :years]) for index in indices]
        return fit_xsa(catch[:, :years], natural[:, :years], known, AGES, XsaSettings(), start)

    earlier = fit(YEARS - 1).cohorts
    began = time.process_time()
    latest = fit(YEARS, earlier if warm else None)
    seconds = time.process_time() - began
    if not latest.converged.all():
        raise RuntimeError("Some fits did not converge, so their time means nothing.")
    return seconds / replicates


if __name__ == "__main__":
    for name, warm in (("from last year's fit", True), ("from nothing", False)):
        print(f"XSA {name}: {seconds_per_fit(warm=warm) * 1e6:.0f} microseconds a fit")
