"""The cost of one SAM fit, with its default settings, to a stock's files.

    python benchmarks/sam.py [PATH [YARDSTICK]]

The stock is by default the simulated one of the tests. Each replicate of the batch has an error of
its own, of 15%, in the last year of its data.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import show

from management_model.assessments.base import Occasion
from management_model.assessments.sam import Sam
from mse.tools.assessing.record import DataSource, ages_of, read_record, stock_data
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import StockData, until

STOCK = Path(__file__).parent.parent / "tests" / "data" / "simulated" / "sam"
REPLICATES, NOISE = 25, 0.15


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


def microseconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return (time.process_time() - began) * 1e6


def show_sam(path: Path = STOCK, baseline: Path | None = None) -> None:
    sam, source = Sam(), DataSource(path)
    whole, caught = read_record(source, [], over_surveys=True), read_record(source, [])
    real, batch = stock_data(whole, ages_of(whole)), as_batch(stock_data(caught, ages_of(caught)))
    last, draws = batch.years[-1], Draws(1, range(REPLICATES))
    years = range(last - 1, last + 1)
    earlier = sam.estimate(until(batch, last - 1), Occasion(last - 1, years, draws, None))

    def one_more_year() -> None:
        if not sam.estimate(batch, Occasion(last, years, draws, earlier)).is_usable.all():
            raise RuntimeError("Some fits did not converge, so their time means nothing.")

    show("SAM from last year's fit", lambda: microseconds(one_more_year) / REPLICATES, baseline)
    show("SAM from nothing", lambda: microseconds(lambda: sam._fit_all_years(real)), baseline)


if __name__ == "__main__":
    show_sam(*map(Path, sys.argv[1:]))
