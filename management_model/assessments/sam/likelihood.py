"""SAM's joint likelihood, stated plainly (Nielsen and Berg 2014; Berg and Nielsen 2016).

The fit uses a compiled form, which the tests hold to this one. Parameters are on SAM's scales, and
`states` is (year, state): the log numbers and log F of each year.
"""

import numpy as np

from management_model.assessments.sam.model import NO_KEY, SamData, SamFleet, SamModel
from operating_model.interface.numerics.arrays import Array, Index


def joint_likelihood(model: SamModel, data: SamData, parameters: Array, states: Array) -> float:
    """The negative log density of the states and the observations. The first year's is flat."""
    f_steps = np.diff(states[:, model.f_places], axis=0)
    total = _normal(f_steps, f_covariance(model, parameters))

    n_errors = states[1:, model.n_places] - expected_log_numbers(model, data, parameters, states)
    total += _normal(n_errors, np.diag(np.exp(2 * parameters[model.n_sd])))

    numbers, fishing = model.at_age(states, data)
    survivors = numbers[0] * np.exp(-fishing[0] - data.natural_mortality[0])
    for age in model.unseen_at_first(data):
        error = np.log([[numbers[0, age] / survivors[age - 1]]])
        total += _normal(error, np.exp([[2 * parameters[model.n_sd[age]]]]))

    errors = data.observed - expected_log_observations(model, data, parameters, states)
    for fleet, of_fleet in zip(model.fleets, errors, strict=True):
        covariance = observation_covariance(fleet, parameters)
        for of_year in of_fleet:
            if (seen := ~np.isnan(of_year)).any():
                total += _normal(of_year[None, seen], covariance[np.ix_(seen, seen)])
    return total


def f_covariance(model: SamModel, parameters: Array) -> Array:
    """Of the yearly steps in log F, which is a random walk."""
    places = np.arange(len(model.f_sd))
    apart = np.abs(places[:, None] - places)
    if model.f_correlation == "compound_symmetry":
        apart = np.minimum(apart, 1)
    sd, rho = np.exp(parameters[model.f_sd]), np.tanh(_keyed(parameters, np.array(model.f_rho)))
    return np.outer(sd, sd) * rho**apart


def expected_log_numbers(model: SamModel, data: SamData, parameters: Array, states: Array) -> Array:
    """(year, age) from the second year on: the recruits, and last year's survivors."""
    numbers, fishing = model.at_age(states, data)
    survivors = (numbers * np.exp(-fishing - data.natural_mortality))[:-1]
    older = survivors[:, :-1].copy()
    if model.plus_group:
        older[:, -1] += survivors[:, -1]

    spawned = np.maximum(np.arange(1, len(data.years)) - model.ages.start, 0)
    ssb = data.spawners(numbers, fishing).sum(axis=1)[spawned]
    slope, crowding = np.exp(_keyed(parameters, np.array(model.curve)))
    if model.recruitment == "ricker":
        recruits = slope * ssb * np.exp(-crowding * ssb)
    elif model.recruitment == "beverton_holt":
        recruits = slope * ssb / (1 + crowding * ssb)
    else:
        recruits = numbers[:-1, 0]
    return np.log(np.column_stack([recruits, older]))


def expected_log_observations(
    model: SamModel, data: SamData, parameters: Array, states: Array
) -> Array:
    """(fleet, year, age), with NaN where nothing was observed."""
    numbers, fishing = model.at_age(states, data)
    total = fishing + data.natural_mortality
    expected = np.empty_like(data.observed)
    for fleet, time, table in zip(model.fleets, data.times, expected, strict=True):
        present = numbers * np.exp(-time * total)
        if fleet.measures == "catch":
            multiplier = np.exp(_keyed(parameters, model.multiplier_keys(data.years)))
            seen = numbers * fishing / total * -np.expm1(-total) / multiplier
        elif fleet.measures == "ssb":
            seen = data.spawners(numbers, fishing).sum(axis=1, keepdims=True)
        elif fleet.measures == "biomass":
            seen = (present * data.weight).sum(axis=1, keepdims=True)
        else:
            seen = present
            if fleet.plus_age is not None:
                seen[:, fleet.plus_age] = present[:, fleet.plus_age :].sum(axis=1)
        catchability, power = (
            np.exp(_keyed(parameters, k)) for k in (fleet.catchability, fleet.power)
        )
        table[:] = catchability * seen**power
    return np.log(np.where(np.isnan(data.observed), np.nan, expected))


def observation_covariance(fleet: SamFleet, parameters: Array) -> Array:
    """(age, age) within a year. The correlation halves with each unit of distance between ages."""
    sd = np.exp(_keyed(parameters, fleet.sd))
    if not fleet.is_correlated:
        return np.diag(sd**2)
    position = np.cumsum([0, *np.exp(_keyed(parameters, fleet.distance))[:-1]])
    return np.outer(sd, sd) * 0.5 ** np.abs(position[:, None] - position)


def _keyed(parameters: Array, keys: Index) -> Array:
    """The parameters with these keys, and zero where there is none."""
    return np.where(keys == NO_KEY, 0, parameters[keys])


def _normal(errors: Array, covariance: Array) -> float:
    """The negative log density of independent rows, each multivariate normal with mean zero."""
    squares = np.sum(errors.T * np.linalg.solve(covariance, errors.T))
    return float(squares + len(errors) * np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2
