"""Data that are simulated from SAM's own equations, written out a second time."""

from types import SimpleNamespace

import numpy as np

from management_model.assessments.sam.model import SamData
from operating_model.interface.observations import IndexFacts, ReferencePoints, StockFacts

TIMES = {"spring": 0.2, "autumn": 0.8, "eggs": 0.3, "acoustic": 0.5}


def facts_of(ages, surveys):
    indices = {
        "spring": IndexFacts("numbers", ages[:-1]),
        "autumn": IndexFacts("numbers", ages[1:]),
        "eggs": IndexFacts("ssb", ages),
        "acoustic": IndexFacts("biomass", ages),
    }
    indices = {name: indices[name] for name in surveys}
    return StockFacts("cod", ages, ages[1:-1], ReferencePoints(), indices=indices)


def simulated(seed, years=30, ages=range(1, 6), surveys=("spring", "autumn")):
    """The truth, and data with SAM's default sharing of parameters."""
    random, count = np.random.default_rng(seed), len(ages)
    apart = np.abs(np.subtract.outer(range(count - 1), range(count - 1)))
    steps = random.multivariate_normal(np.zeros(count - 1), 0.12**2 * 0.7**apart, years)
    fishing = np.linspace(0.2, 0.6, count - 1) * np.exp(steps.cumsum(axis=0))
    fishing = fishing[:, [*range(count - 1), -1]]
    natural = np.tile(np.linspace(0.4, 0.2, count), (years, 1))
    total = fishing + natural
    numbers = np.tile(1e4 * np.exp(-0.7 * np.arange(count)), (years, 1))
    for year in range(1, years):
        left = numbers[year - 1] * np.exp(-total[year - 1])
        expected = [numbers[year - 1, 0], *left[:-2], left[-2:].sum()]
        numbers[year] = expected * random.lognormal(0, [0.3, *[0.15] * (count - 1)])

    weight, maturity = (np.tile(np.linspace(low, 1, count), (years, 1)) for low in (0.2, 0))
    before = np.full((years, count), 0.25)
    ssb = (numbers * weight * maturity * np.exp(-0.25 * total)).sum(axis=1)
    facts = facts_of(ages, surveys)
    observed = np.full((1 + len(surveys), years, count), np.nan)
    observed[0] = np.log(numbers * fishing / total * (1 - np.exp(-total)))
    observed[0] += random.normal(0, 0.15, (years, count))
    for table, (name, index) in zip(observed[1:], facts.indices.items(), strict=True):
        present = numbers * np.exp(-TIMES[name] * total)
        if index.measures == "numbers":
            columns = np.array(index.ages) - ages.start
            table[:, columns] = np.log(0.01 * present[:, columns])
        else:
            table[:, 0] = np.log(ssb if index.measures == "ssb" else (present * weight).sum(axis=1))
        table += random.normal(0, 0.25, table.shape)
    data = SamData(
        range(2000, 2000 + years),
        observed,
        np.array([0, *(TIMES[name] for name in surveys)]),
        np.zeros(years, dtype=bool),
        natural,
        weight,
        maturity,
        before,
        before,
    )
    return SimpleNamespace(facts=facts, data=data, numbers=numbers, fishing=fishing, ssb=ssb)
