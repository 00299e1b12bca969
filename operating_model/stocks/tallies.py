"""Sums over areas and cohorts that turn a period's deaths into figures for the whole stock."""

import math

import numpy as np

from operating_model.interface.arrays import Array, Index, Mask
from operating_model.interface.compiled import kernel


@kernel
def biomass_and_spawners(
    numbers: Array, weight: Array, maturity: Array, habitat: Mask
) -> tuple[Array, Array]:
    """(replicate, stock, area): tonnes of all fish and of mature ones (Sparre 2008, A.6.5)."""
    replicates, stocks, areas, cohorts = numbers.shape
    biomass = np.zeros((replicates, stocks, areas))
    spawners = np.zeros((replicates, stocks, areas))
    for replicate in range(replicates):
        weight_row, maturity_row = replicate % len(weight), replicate % len(maturity)
        for stock in range(stocks):
            for area in range(areas):
                if habitat[stock, area]:
                    total = mature = 0.0
                    for cohort in range(cohorts):
                        fish = numbers[replicate, stock, area, cohort]
                        tonnes = fish * weight[weight_row, stock, cohort]
                        total += tonnes
                        mature += tonnes * maturity[maturity_row, stock, cohort]
                    biomass[replicate, stock, area] = total
                    spawners[replicate, stock, area] = mature
    return biomass, spawners


@kernel
def count_escapes(
    escaped: Array,
    numbers: Array,
    survivors: Array,
    natural_survival: Array,
    fishing_mortality: Array,
    age_index: Index,
    cohort_counts: Index,
    habitat: Mask,
    awaiting_recruits: Mask,
) -> None:
    """Multiply (replicate, stock, age) `escaped` by exp(-F) of the stock (Sparre 2008, A.8.3).

    That is the survivors over those who would have survived without fishing. An age with no
    fish takes the mean F of the stock's areas, unless it is still waiting for its recruits.
    """
    replicates, stocks, areas, _ = numbers.shape
    for replicate in range(replicates):
        row = replicate % len(natural_survival)
        for stock in range(stocks):
            unfished = alive = 0.0
            last = cohort_counts[stock] - 1
            for cohort in range(last + 1):
                for area in range(areas):
                    if habitat[stock, area]:
                        fish = numbers[replicate, stock, area, cohort]
                        unfished += fish * natural_survival[row, stock, area, cohort]
                        alive += survivors[replicate, stock, area, cohort]
                age = age_index[stock, cohort]
                if cohort < last and age_index[stock, cohort + 1] == age:
                    continue
                if unfished > 0:
                    escaped[replicate, stock, age] *= alive / unfished
                elif age > 0 or not awaiting_recruits[stock]:
                    total = fishing_mortality[replicate, stock, :, cohort].sum()
                    escaped[replicate, stock, age] *= math.exp(-total / habitat[stock].sum())
                unfished = alive = 0.0
