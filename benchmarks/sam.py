"""The cost of one SAM fit, with its default settings, to a stock's files.

    python benchmarks/sam.py [PATH]

The stock is by default the simulated one of the tests. Each replicate of the batch has an error of
its own, of 15%, in the last year of its data.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import spread

from management_model.assessments.base import Occasion
from management_model.assessments.sam import Sam
from mse.tools.assessing.record import DataSource, ages_of, read_record, stock_data
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import StockData, until

STOCK = Path(__file__).parent.parent / "tests" / "data" / "simulated" / "sam"
REPLICATES, TRIES, NOISE = 25, 5, 0.15


def as_batch(data: StockData) -> StockData:
    random = np.random.default_rng(1)

    def noisy(values: Array) -> Array:
        values = np.repeat(values, REPLICATES, axis=0)
        values[:, -1] *= random.lognormal(0, NOISE, values[:, -1].shape)
        return values

    indices = {name: replace(i, values=noisy(i.values)) for name, i in data.indices.items()}
    catch = noisy(data.catch_numbers)
    return replace(
        data,
        landings=noisy(data.landings),
        landings_numbers=catch,
        discards_numbers=np.zeros_like(catch),
        indices=indices,
    )


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def seconds_per_fit(path: Path) -> dict[str, list[float]]:
    """CPU seconds in each of a few tries."""
    sam, source = Sam(), DataSource(path)
    whole, caught = read_record(source, [], over_surveys=True), read_record(source, [])
    real, batch = stock_data(whole, ages_of(whole)), as_batch(stock_data(caught, ages_of(caught)))
    last, draws = batch.years[-1], Draws(1, range(REPLICATES))
    years = range(last - 1, last + 1)
    earlier = sam.estimate(until(batch, last - 1), Occasion(last - 1, years, draws, None))

    def one_more_year() -> None:
        if not sam.estimate(batch, Occasion(last, years, draws, earlier)).is_usable.all():
            raise RuntimeError("Some fits did not converge, so their time means nothing.")

    return {
        "from last year's fit": [cpu_seconds(one_more_year) / REPLICATES for _ in range(TRIES)],
        "from nothing, with standard errors": [
            cpu_seconds(lambda: sam._fit_all_years(real)) for _ in range(TRIES)
        ],
    }


if __name__ == "__main__":
    for name, tries in seconds_per_fit(Path(sys.argv[1]) if sys.argv[1:] else STOCK).items():
        print(f"SAM {name}: {spread([1000 * seconds for seconds in tries])} ms a fit")
