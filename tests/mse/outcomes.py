"""Results whose numbers a test writes down itself."""

import numpy as np

import mse
from mse.scenario.merging import merge
from tests.support import SMALL, small

FOUR_YEARS = {"first": 2010, "last": 2013}
TWO_REGIMES = {"a": {}, "b": {}}


def fleet(**changes):
    return merge(SMALL["fleets"]["boats"], changes)


def stock_in(areas):
    """What spreads the small scenario's stock over some areas, given the share of each."""
    numbers = {"value": SMALL["stocks"]["cod"]["initial_numbers"], "times": areas}
    return {"initial_numbers": numbers, "recruitment": {"areas": areas}}


def rewritten(results, **variables):
    """Results with some variables replaced by (regime, replicate, year, ...) values.

    Trailing dimensions of length one may be left out, and leading ones are filled by repetition.
    """
    data = results.data.copy()
    for name, given in variables.items():
        like = data[name if name in data else "revenue"]
        shape = np.trim_zeros(np.array(like.shape) - 1, "b") + 1
        data[name] = like.copy(data=np.broadcast_to(given, shape).reshape(like.shape).astype(float))
    return mse.Results(data, results._record, results._sweep)


def blank(replicates=4, **parts):
    """A run of two regimes over four years, to be `rewritten`."""
    scenario = small(**{"years": FOUR_YEARS, "regimes": TWO_REGIMES} | parts)
    return mse.run(scenario, replicates=replicates, progress=False)


def row(table, measure, subject="cod", years=(2010, 2013), **columns):
    """The one row of a table of measures, or of a comparison, that fits."""
    first, last = years
    wanted = {"measure": measure, "subject": subject, "first_year": first, "last_year": last}
    for name, value in (wanted | columns).items():
        table = table[table[name] == value]
    assert len(table) == 1
    return table.iloc[0]


def value(results, measure, subject="cod", years=(2010, 2013), regime="a"):
    return row(results.measures([measure]), measure, subject, years, regime=regime)["value"]
