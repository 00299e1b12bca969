"""Conditions a stock on its history again, with another natural mortality.

The same catches then imply other numbers and F. They are found by a VPA that is tuned to the
published numbers, as if those were a survey with a constant catchability at each age.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import exprel

from mse.errors import UserError
from mse.files.documents import Keys
from operating_model.fishery import Fishery, Stock
from operating_model.fishing.selectivity import SelectivityAtAge
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.parameters import Parameter

Change = tuple[Keys, Any]
"""The keys of a setting, and what is to be written there."""

_POWERS_OF_SSB = {
    "constant": {},
    "hockey_stick": {"breakpoint": 1},
    **{model: {"a": -1, "b": -1} for model in ("beverton_holt", "ricker", "deriso_schnute")},
}
"""How the parameters of each stock-recruit curve follow a change in the scale of SSB."""
_MOST_ROUNDS, _NEWTON_STEPS, _TOLERANCE = 500, 6, 1e-9
_LARGEST_FACTOR = 100


class Reconstruction(NamedTuple):
    """A history under another M."""

    factors: Array
    """(year, age): the new numbers over the old, with a last row for the year after the history."""
    fishing_mortality: Array
    """(year, age)"""


def _f_leaving(catch_per_survivor: Array, natural: Array) -> Array:
    """The F at which Baranov's catch is so many times the survivors, by Newton's method."""
    fishing = np.log1p(catch_per_survivor * np.exp(-natural / 2))
    for _ in range(_NEWTON_STEPS):
        total = np.maximum(fishing + natural, 1e-12)
        slope = (natural * exprel(total) + fishing * np.exp(total)) / total
        fishing = fishing - (fishing * exprel(total) - catch_per_survivor) / np.maximum(slope, 1)
    return fishing


def reconstruct(fishing: Array, natural: Array, new_natural: Array) -> Reconstruction:
    """Work back along the cohorts, from survivors whose factor is the mean one at their age.

    All three are (year, age), with a plus group. Factors leave intact any process error in the
    published numbers, so an unchanged M gives them back exactly.
    """
    years, ages = fishing.shape
    older = np.minimum(np.arange(1, ages + 1), ages - 1)
    catch_per_survivor = fishing * exprel(fishing + natural)
    factors, new_fishing = np.ones((years + 1, ages)), fishing.copy()
    for _ in range(_MOST_ROUNDS):
        for year in reversed(range(years)):
            survivors = factors[year + 1, older]
            new_fishing[year] = _f_leaving(catch_per_survivor[year] / survivors, new_natural[year])
            change = new_fishing[year] + new_natural[year] - fishing[year] - natural[year]
            factors[year] = survivors * np.exp(change)
        if np.abs(np.log(factors)).max() > np.log(_LARGEST_FACTOR):
            break
        mean = _geometric_mean(factors[:-1])
        if np.allclose(mean, factors[-1], rtol=_TOLERANCE, atol=0):
            return Reconstruction(factors, new_fishing)
        factors[-1] = mean
    raise UserError(
        "no stock of a credible size gives its catches and its trend with that M. "
        "The change in M must be well below the past F."
    )


def _geometric_mean(values: Array) -> Array:
    return np.asarray(np.exp(np.log(values).mean(axis=0)))


def _by_year(parameter: Parameter | None) -> Array:
    assert parameter is not None
    return parameter.values(Draws.central()).by_year()[0]


def yearly_m(stock: Stock) -> Array:
    """(year, age): a stock's M in the run, with no chance, as a mean over periods and areas."""
    parameter = stock.natural_mortality
    names, years = parameter.axes.names, parameter.axes.dimensions.years
    within = tuple(place for place, name in enumerate(names) if name not in ("year", "age"))
    means = parameter.central().mean(axis=within)
    return np.broadcast_to(means, (len(years), len(stock.ages.range)))


def as_steps(first_year: int, values: Array) -> dict[str, Any]:
    """(year, age) values, as a scenario would write them."""
    return {"steps": dict(enumerate(values.tolist(), first_year))}


def _times(parameter: Parameter, factor: Array | float) -> dict[str, Any]:
    return {"value": parameter.written, "times": np.asarray(factor).tolist()}


def reconditioned(name: str, before: Stock, world: Fishery, is_known: bool) -> Iterator[Change]:
    """The changes that fit a world's stock to its history, now that its M is not as `before`.

    The past M changes in the same proportion as that of the run's first year. Assessments see the
    new one only if it `is_known`.
    """
    stock, at = world.stocks[name], ("stocks", name)
    history = stock.history
    if history is None or history.numbers is None or stock.initial_numbers is None:
        raise UserError(
            "it needs `initial_numbers`, and a `history` with `numbers` and `fishing_mortality`, "
            "as `mse import` writes them."
        )
    fishing, natural = _by_year(history.fishing_mortality), _by_year(history.natural_mortality)
    old_m, new_m = yearly_m(before)[0], yearly_m(stock)[0]
    new_natural = np.where(old_m > 0, natural * divide(new_m, old_m), new_m)
    factors, new_fishing = reconstruct(fishing, natural, new_natural)

    first = history.first_year
    yield (*at, "history", "numbers"), as_steps(first, _by_year(history.numbers) * factors[:-1])
    yield (*at, "history", "fishing_mortality"), as_steps(first, new_fishing)
    if is_known:
        yield (*at, "history", "natural_mortality"), as_steps(first, new_natural)
    yield (*at, "initial_numbers"), _times(stock.initial_numbers, factors[-1])

    spawners = _by_year(history.numbers) * _by_year(history.weight) * _by_year(history.maturity)
    of_ssb = float(_geometric_mean(divide((spawners * factors[:-1]).sum(1), spawners.sum(1), 1)))
    yield from _recruitment(at, stock, float(factors[-1, 0]), of_ssb)
    for point in ("blim", "bpa", "btrigger"):
        level = getattr(stock.reference_points, point)
        if level is not None and level == getattr(before.reference_points, point):
            yield (*at, "reference_points", point), level * of_ssb

    yield from _surveys(at, stock, factors[:-1], new_fishing + new_natural - fishing - natural)
    yield from _fleets(name, world, divide(new_fishing[-1], fishing[-1], 1 / factors[-1]))


def _recruitment(at: Keys, stock: Stock, of_recruits: float, of_ssb: float) -> Iterator[Change]:
    """Stretch the curve along both of its axes."""
    model, at = stock.recruitment, (*at, "recruitment")
    powers = _POWERS_OF_SSB.get(model.name)
    if powers is None or any(getattr(model, key) is None for key in powers) or model.stated:
        raise UserError(f"its `{model.name}` recruitment cannot be rescaled as it is written.")
    yield (*at, "trend"), _times(model.trend, of_recruits)
    for key, power in powers.items():
        yield (*at, key), _times(getattr(model, key), of_ssb**power)
    if model.ssb_before is not None:
        yield (*at, "ssb_before"), [ssb * of_ssb for ssb in model.ssb_before]


def _surveys(at: Keys, stock: Stock, factors: Array, change_in_z: Array) -> Iterator[Change]:
    """Each survey is to see as much as it did, of the fish that are alive when it is taken."""
    for name, survey in stock.surveys.items():
        exponent = _by_year(survey.exponent)[0]
        if not survey.by_age and (exponent != 1).any():
            raise UserError(f"its survey {name} is of biomass, and has an `exponent`.")
        alive = _geometric_mean(factors * np.exp(-change_in_z * np.mean(survey.timing)))
        yield (*at, "surveys", name, "catchability"), _times(survey.catchability, alive**-exponent)


def _fleets(stock: str, world: Fishery, of_f: Array) -> Iterator[Change]:
    """The same effort is to take the same catch, so F changes at each age by these factors."""
    for fleet_name, fleet in world.fleets.items():
        for rigging_name, rigging in fleet.riggings.items():
            if (catch := rigging.catches.get(stock)) is None:
                continue
            if not (catch.needs_effort and isinstance(catch.selectivity, SelectivityAtAge)):
                raise UserError(f"{fleet_name} needs a catchability, and a selectivity at age.")
            at = ("fleets", fleet_name, "riggings", rigging_name, "catches", stock)
            yield (*at, "availability"), _times(catch.availability, of_f.max())
            yield (*at, "selectivity"), _times(catch.selectivity.values, of_f / of_f.max())
