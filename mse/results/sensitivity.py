"""Which uncertain parameters explain the spread of a measure, or of a difference between regimes.

A run stores no parameters. They are drawn again, since a draw depends only on the seed.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mse.errors import UserError
from mse.measures.futures import spans_of
from mse.measures.measure import measures_for
from mse.measures.moments import TIE
from mse.results.choice import MeasureChoice
from mse.results.ensembles import Ensemble, MeasureKey, ensembles_of
from mse.results.percentiles import Column, values_by_future
from mse.results.tables import reference_regime
from mse.scenario.scenario import Scenario
from operating_model.fishery import Fishery
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import parameters_in
from operating_model.interface.settings.forms import Combined, Distribution, Fixed, Form
from operating_model.interface.settings.parameters import Parameter

if TYPE_CHECKING:
    from mse.results.results import Results

FEWEST_FUTURES, MOST_FUTURES = 30, 5000
_DEGREE = 3
_SAME = 0.999
"""Values whose ranks are correlated as closely as this come from one draw."""
_COLUMNS = ["parameter", "share", "standard_error", "rank_correlation"]


def _is_uncertain(form: Form) -> bool:
    """Whether some of it is drawn once for a whole future, and is not noise from year to year."""
    if isinstance(form, Combined):
        return any(map(_is_uncertain, form.parts))
    if isinstance(form, Distribution):
        return "year" not in form.independent or any(map(_is_uncertain, (form.first, form.second)))
    return not isinstance(form, Fixed)


def uncertain_parameters(scenario: Scenario, regimes: Sequence[str]) -> list[tuple[str, Parameter]]:
    """Those of the world and of the management under some regimes, with their paths."""
    found: dict[int, tuple[str, Parameter]] = {}
    for regime in regimes:
        world = {key: getattr(scenario.fisheries[regime], key) for key in Fishery.model_fields}
        managed = parameters_in(scenario.regimes[regime], f"regimes.{regime}")
        for path, parameter in (*parameters_in(world), *managed):
            if _is_uncertain(parameter.form):
                found[id(parameter)] = path, parameter
    return list(found.values())


def _ranks(values: Array) -> Array:
    """Ranks along the first axis, with a mean of 0 and a standard deviation of 1."""
    ranks = pd.DataFrame(values).rank().to_numpy()
    return np.asarray((ranks - ranks.mean(axis=0)) / ranks.std(axis=0)).reshape(values.shape)


def _draws_of(path: str, parameter: Parameter, batches: Sequence[Draws]) -> dict[str, Array]:
    """The ranks of each of a parameter's own draws: one, or one for each age, say."""
    means = np.concatenate([parameter.evaluate(draws).mean(axis=(1, 2)) for draws in batches])
    axes = parameter.axes
    labels = [
        [f"{name} {label}" if length > 1 else "" for label in axes.allowed[name][:length]]
        for name, length in zip(axes.names[3:], means.shape[1:], strict=True)
    ]
    distinct: dict[str, Array] = {}
    for place, values in zip(product(*labels), means.reshape(len(means), -1).T, strict=True):
        if np.ptp(values) > 0 and _twin_of(ranks := _ranks(values), distinct) is None:
            distinct[f"{path} ({', '.join(filter(None, place))})"] = ranks
    return distinct if len(distinct) > 1 else dict(zip([path], distinct.values(), strict=False))


def _twin_of(ranks: Array, others: dict[str, Array]) -> str | None:
    return next((name for name, own in others.items() if abs(np.mean(own * ranks)) > _SAME), None)


def _inputs(
    ensemble: Ensemble, regimes: Sequence[str], replicates: Array
) -> Iterator[tuple[str, Array]]:
    """Each draw's name and ranks. Parameters that share one cannot be told apart, so are joined."""
    point, size = ensemble.first, ensemble.first.batch_size
    starts = range(0, len(replicates), size)
    batches = [Draws(point.seed, replicates[at : at + size].tolist()) for at in starts]
    ranks: dict[str, Array] = {}
    names: dict[str, list[str]] = {}
    for path, parameter in uncertain_parameters(point.scenario, regimes):
        for name, own in _draws_of(path, parameter, batches).items():
            first = _twin_of(own, ranks) or (
                f"{name} under {regimes[-1]}" if name in ranks else name
            )
            ranks.setdefault(first, own)
            names.setdefault(first, [first]).append(first if name in ranks else name)
    return ((" and ".join(dict.fromkeys(names[first])), ranks[first]) for first in ranks)


def share_explained(ranks: Array, values: Array) -> tuple[float, float]:
    """A first-order index of sensitivity, and its standard error.

    It is the adjusted R squared of a cubic in the ranks of one input. The error is by the delta
    method.
    """
    design, values = np.vander(ranks, _DEGREE + 1), values - values.mean()
    residuals = values - design @ np.linalg.lstsq(design, values, rcond=None)[0]
    count, variance = len(values), np.mean(values**2)
    unexplained = np.mean(residuals**2) / variance
    influence = (unexplained * values**2 - residuals**2) / variance
    share = 1 - unexplained * (count - 1) / (count - _DEGREE - 1)
    return max(float(share), 0), float(influence.std() / np.sqrt(count))


def sensitivity_table(
    ensemble: Ensemble, choice: MeasureChoice, regime: str, against: str | None = None
) -> pd.DataFrame:
    """The share of the variance that each parameter explains by itself, the largest first.

    It has no rows where the measure, or the difference, is the same in every future.
    """
    regimes, point = [regime, *filter(None, [against])], ensemble.first
    if choice.percentile is not None:
        raise UserError(
            f"{choice.name} has no spread over the futures. Name {choice.measure.name}."
        )
    if not uncertain_parameters(point.scenario, regimes):
        raise UserError("the scenario has no uncertain parameter. Give some a `distribution`.")
    measures_for(point.data, choice.measure.name)  # Refuses one that the run lacks.
    key = MeasureKey(choice.name, choice.subject, spans_of(point.scenario)[choice.span])
    columns = [Column(name, choice.measure, key) for name in regimes]
    first, *second = values_by_future(ensemble, columns, MOST_FUTURES)[:, 0]
    values = first - sum(second)
    known = ~np.isnan(values)
    if known.sum() < FEWEST_FUTURES:
        raise UserError(f"this needs a value of {choice} in {FEWEST_FUTURES} futures or more.")
    values, replicates = values[known], ensemble.replicates[: len(known)][known]
    if np.ptp(values) <= TIE * np.abs(first[known]).max():
        return pd.DataFrame(columns=_COLUMNS)
    rows = [
        (name, *share_explained(ranks, values), float(np.mean(ranks * _ranks(values))))
        for name, ranks in _inputs(ensemble, regimes, replicates)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).sort_values(
        "share", ascending=False, ignore_index=True
    )


def sensitivity_of(
    results: "Results", measure: str, regime: str | None, against: str | None
) -> pd.DataFrame:
    for axis in results.axes:
        raise UserError(f"this is for one point of a sweep. Pick it with results.at({axis}=...).")
    choice = MeasureChoice.parse(measure, results.scenario)
    against = None if against is None else reference_regime(results, against)
    ensemble = next(ensembles_of(results))
    return sensitivity_table(ensemble, choice, reference_regime(results, regime), against)
