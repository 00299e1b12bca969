"""Says where a stock's reference points will differ from a long run of its scenario."""

from collections.abc import Iterator, Sequence

import numpy as np

from mse.tools.refpoints.base_year import BaseYear
from mse.tools.refpoints.fishing_pattern import curve_is_decided_in_the_run
from mse.tools.refpoints.steady_state import SteadyStates
from operating_model.interface.settings.base import parameters_in
from operating_model.stocks.settings import StockBiology

_MOST_NAMED = 4


def caveats(
    base_year: BaseYear, states: SteadyStates, levels: Sequence[float], simulated: bool
) -> Iterator[str]:
    """A sentence for each reason. With none, a deterministic run settles at each of `levels`."""
    context, stock, year = base_year.context, base_year.settings, base_year.year
    pairs = context.pairs
    responsive, changing = [], _changes([getattr(stock, key) for key in StockBiology.model_fields])
    for pair in np.flatnonzero(pairs.stock == base_year.index).tolist():
        fleet, catch = context.fleets[pairs.fleet[pair]], pairs.catches[pair]
        rigging = [value for key, value in pairs.riggings[pair] if key != "catches"]
        changing |= _changes([catch, rigging, fleet.effort, fleet.vessels, fleet.max_days])
        changing |= bool(catch.creep.central().any())
        name = context.dimensions.fleets[pairs.fleet[pair]]
        joined = any(refit.to == name for f in context.fleets for refit in f.dynamics.refits)
        if (
            fleet.behaviour
            or fleet.dynamics.is_active
            or joined
            or catch.biomass_exponent.central().any()
            or curve_is_decided_in_the_run(context, pair)
        ):
            responsive.append(name)
    if changing:
        yield f"The biology or the fishing changes through time, and is held here as in {year}."
    if names := list(dict.fromkeys(responsive)):
        who = ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} fleets"
        yield (
            f"In a run, the fishing of {who} answers to the stock "
            f"or to earnings. Here it keeps the pattern of {year}."
        )
    if predators := context.fishery.predators_of(base_year.stock):
        yield f"The mortality from {' and '.join(predators)} is held as in {year}."
    inflow = stock.recruitment.inflow
    if stock.recruitment.stated is not None or (inflow is not None and inflow.years):
        yield "Recruits and inflows that are stated for certain years play no part."
    if inflow is not None and inflow.every is not None:
        yield "The equilibrium weights inflow years by their chance, as a deterministic run does."
    if any(map(states.straddles_an_edge, levels)):
        yield "At some F the plus group's length keeps crossing a knife edge, and never settles."
    if any(map(states.may_cycle, levels)):
        yield "Recruitment falls so steeply at a high SSB that the stock may go in cycles."
    if simulated and _ages_hide_sizes(base_year):
        yield (
            f"The simulated points fish each age as in {year}, though the sizes within it change. "
            "The others follow the sizes."
        )


def _changes(settings: list[object]) -> bool:
    return any(
        (np.diff(parameter.central(), axis=1) ** 2 > 0).any()
        for _, parameter in parameters_in(settings)
    )


def _ages_hide_sizes(base_year: BaseYear) -> bool:
    """Whether F or landings at age would change, by over 0.1%, with the sizes within an age."""
    age_classes, index = base_year.context.age_classes, base_year.index
    fished = base_year.pattern.as_fished()
    now = np.stack([fished.fishing, fished.landed])
    ages = age_classes.age_index[index, : age_classes.counts[index]]
    others = [now[..., np.searchsorted(ages, ages)]]
    if base_year.settings.plus_group_grows:
        grown = map(base_year.pattern.with_plus_group, (0, 100))
        others += [np.stack([other.fishing, other.landed]) for other in grown]
    return any(np.abs(other - now).max() > 1e-3 * now.max() for other in others)
