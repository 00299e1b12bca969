"""A simulated stock whose truth is known, and its files as a working group would write them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from operating_model.interface.observations import AbundanceIndex

AGES = range(1, 8)
WEIGHT = np.array([0.1, 0.4, 1.0, 1.8, 2.7, 3.6, 5.0])
MATURITY = np.array([0, 0.3, 0.8, 1, 1, 1, 1])
NATURAL = np.array([0.5, 0.35, 0.25, 0.2, 0.2, 0.2, 0.2])
SELECTIVITY = np.array([0.1, 0.6, 1, 1, 1, 1, 1])
CATCHABILITY = np.array([0.002, 0.004, 0.005, 0.005, 0.005, 0.005, 0.005])
SEASONS = {"Spring": (0.2, 0.3), "Autumn": (0.7, 0.9)}


@dataclass
class Truth:
    """Tables are (year, age)."""

    years: range
    numbers: np.ndarray
    fishing: np.ndarray
    catch: np.ndarray
    surveys: dict

    @property
    def ssb(self):
        return self.numbers @ (WEIGHT * MATURITY)

    @property
    def indices(self):
        return [AbundanceIndex(self.surveys[name][None], *SEASONS[name]) for name in self.surveys]


def simulated(years=25, noise=0.0, seed=1):
    """The catches obey Pope's equation, and `noise` is the sigma of the surveys."""
    random = np.random.default_rng(seed)
    fishing = np.outer(0.5 + 0.25 * np.sin(np.arange(years) / 3), SELECTIVITY)
    total = fishing + NATURAL
    numbers = random.lognormal(10, 0.4, (years, 1)) * np.exp(-0.7 * np.arange(len(AGES)))
    for year in range(1, years):
        left = numbers[year - 1] * np.exp(-total[year - 1])
        numbers[year, 1:] = left[:-1]
        numbers[year, -1] += left[-1]
    catch = numbers * np.exp(-NATURAL / 2) * -np.expm1(-fishing)
    catch[:, -1] = (numbers * fishing / total * -np.expm1(-total))[:, -1]
    surveys = {}
    for name, (start, end) in SEASONS.items():
        alive = (np.exp(-total * start) - np.exp(-total * end)) / (total * (end - start))
        surveys[name] = CATCHABILITY * numbers * alive * random.lognormal(0, noise, total.shape)
    return Truth(range(2021 - years, 2021), numbers, fishing, catch, surveys)


def rows(table):
    return "".join(
        " ".join(f"{value:.10g}" for value in row) + "\n" for row in np.atleast_2d(table)
    )


def write_stock(folder, truth, surveys=True, **tables):
    """SAM's layout. `tables` adds files, or replaces them, by their names."""
    folder.mkdir(parents=True, exist_ok=True)
    span = f"{truth.years[0]} {truth.years[-1]}"
    usual = {"cn": truth.catch, "cw": WEIGHT, "sw": WEIGHT, "nm": NATURAL, "mo": MATURITY}
    for name, table in (usual | {"pf": 0 * WEIGHT, "pm": 0 * WEIGHT} | tables).items():
        header = f"Test cod\n1 2\n{span}\n1 7\n{1 if np.ndim(table) == 2 else 2}\n"
        (folder / f"{name}.dat").write_text(header + rows(table))
    if surveys:
        fleets = [
            f"{name}\n{span}\n1 1 {' '.join(map(str, SEASONS.get(name, (0, 0))))}\n"
            + ("1 7\n" if values.ndim == 2 else "-1 -1\n")
            + rows(np.column_stack([np.ones(len(values)), values]))
            for name, values in truth.surveys.items()
        ]
        text = f"Surveys\n{100 + len(fleets)}\n{''.join(fleets)}"
        (folder / "survey.dat").write_text(text, encoding="utf-8")
    return folder


def write_estimates(folder, truth):
    """The true numbers and F as tables, and the options that name them."""
    options = []
    for name, table in (("numbers", truth.numbers), ("fishing-mortality", truth.fishing)):
        path = folder / f"published-{name}.csv"
        pd.DataFrame(table, pd.Index(truth.years, name="year"), AGES).to_csv(path)
        options += [f"--{name}", path]
    return options


def read_by_year(path):
    return pd.read_csv(path, index_col="year")
