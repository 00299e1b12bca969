"""Fits a fleet's `random_utility` behaviour to the choices of its trips (Sparre 2008, B.2)."""

import copy
import itertools
from pathlib import Path
from typing import Annotated, Any, Literal, cast

import numpy as np
import pandas as pd

from mse.files.documents import Keys
from mse.results.wording import listed
from mse.scenario.scenario import Scenario
from mse.tools.calibrating.estimators import InestimableError, fit_logit
from mse.tools.calibrating.observed import TableRows
from mse.tools.calibrating.quantities import BLANK
from mse.tools.calibrating.step import (
    CalibrationStep,
    FitComparison,
    ParameterEstimate,
    StepResult,
    TableFile,
    changed,
    dotted,
    rounded,
    written_at,
)
from operating_model.behaviour.random_utility import RandomUtility
from operating_model.fishery import Fleet
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.settings.base import FleetName, OneOrMore
from operating_model.interface.settings.scope import SettingError

_BANDS = 10


class Trips:
    """A table with a row for each option of each trip. Arrays are (trip, option)."""

    def __init__(self, path: Path, options: list[str]) -> None:
        self.records = records = TableRows(path)
        trips, named = records.names("trip"), records.labels("option", options)
        records.refuse(((trips == BLANK) | (named == BLANK)).to_numpy(), "needs a trip and option.")
        repeated = pd.concat([trips, named], axis=1).duplicated().to_numpy()
        records.refuse(repeated, "repeats an option of its trip. Give each trip its own label.")
        self.options = [option for option in options if (named == option).any()]
        self._cells = pd.factorize(trips)[0], named.map(self.options.index).to_numpy(dtype=int)
        self._used = {"trip", "option"}
        self.offered = self._spread(np.ones(len(records))) > 0
        self.chosen = self.column("chosen")
        self.refuse(
            (self.chosen < 0) | (self.chosen % 1 != 0), "needs 0, 1 or a count as `chosen`."
        )
        none = self.chosen.sum(axis=1, keepdims=True) == 0
        self.refuse(none & self.offered, "belongs to a trip that chose none of its options.")

    def _spread(self, by_row: Array) -> Array:
        values = np.zeros((self._cells[0].max() + 1, len(self.options)))
        values[self._cells] = by_row
        return values

    def refuse(self, cells: Mask, message: str) -> None:
        self.records.refuse(cells[self._cells], message)

    def has(self, name: str) -> bool:
        return name.casefold() in self.records.columns

    def column(self, name: str) -> Array:
        self._used.add(name.casefold())
        return self._spread(self.records.numbers(name.casefold()))

    @property
    def unused(self) -> list[str]:
        return [name for name in self.records.columns if name not in self._used]

    def comparison(self, probabilities: Array) -> FitComparison:
        """The trips that took each option and those expected to, by the chance that it had."""
        expected = probabilities * self.chosen.sum(axis=1, keepdims=True)
        band = np.minimum(probabilities[self._cells] * _BANDS, _BANDS - 1).astype(int)
        rows = pd.DataFrame({"observed": self.chosen[self._cells], "fitted": expected[self._cells]})
        totals = rows.groupby([self._cells[1], band]).sum()
        labels = pd.DataFrame(
            [(self.options[o], f"{b / _BANDS:g} to {(b + 1) / _BANDS:g}") for o, b in totals.index],
            columns=["option", "chance"],
        )
        observed, fitted = totals.to_numpy().T
        return FitComparison("trips", "", self.records.path.name, labels, observed, fitted)


UtilityTerms = dict[Keys, Array]
"""What each coefficient multiplies, as (trip, option), by its keys within the behaviour."""

_STATED_EFFORT_HOLDS = ("constants", "characteristics")


def _has_a_share(option: str, behaviour: RandomUtility, fleet: Fleet, areas: list[str]) -> bool:
    """Whether the scenario lets the fleet choose an option at all."""
    grounds = fleet.effort.areas or fleet.effort.density
    if behaviour.choice == "area" and option in areas and grounds is not None:
        shares = grounds.central()
        return bool(shares[..., areas.index(option) % shares.shape[-1]].any())
    if behaviour.choice == "rigging":
        share = fleet.riggings[option].share
        return share is None or bool(share.central().any())
    return behaviour.practices is None or bool(getattr(behaviour.practices, option).central().any())


class ChoiceModelFit(CalibrationStep):
    """Estimate the coefficients of one choice by maximum likelihood."""

    method = "choices"

    fleets: Annotated[list[FleetName], OneOrMore]
    """The fleets that the trips stand for. Each gets the coefficients."""
    choice: Literal["area", "rigging", "fishing", "discards"]
    trips: TableFile
    keep_stated_effort: bool = False
    """Whether the stated effort takes the place of the fitted constants and characteristics."""

    @property
    def files(self) -> list[str]:
        return [self.trips]

    def _place(self, fleet: Fleet) -> int | None:
        for place, behaviour in enumerate(fleet.behaviour):
            if isinstance(behaviour, RandomUtility) and behaviour.choice == self.choice:
                return place
        return None

    def _written(self, scenario: Scenario, name: str) -> list[Any]:
        """A fleet's behaviours as it gives them, with one for this choice added if need be."""
        written = copy.deepcopy(written_at(scenario, ("fleets", name, "behaviour")) or [])
        written = written if isinstance(written, list) else [written]
        if self._place(scenario.settings.fleets[name]) is None:
            written.append({"model": "random_utility", "choice": self.choice, "value": 0})
        return written

    def apply(self, scenario: Scenario, regime: str | None) -> StepResult:
        scenario = changed(
            scenario,
            {("fleets", name, "behaviour"): self._written(scenario, name) for name in self.fleets},
        )
        areas, fleets = scenario.settings.areas, [scenario.settings.fleets[n] for n in self.fleets]
        places = [self._place(fleet) or 0 for fleet in fleets]
        behaviours = [
            cast(RandomUtility, f.behaviour[p]) for f, p in zip(fleets, places, strict=True)
        ]
        options = behaviours[0].options(areas, fleets[0].riggings)
        trips = Trips(Path(self.trips), options)
        for name, fleet, behaviour in zip(self.fleets, fleets, behaviours, strict=True):
            own = behaviour.options(areas, fleet.riggings)
            if own != options or behaviour.attributes.keys() != behaviours[0].attributes.keys():
                message = f"has {name}, whose options or attributes are not the first fleet's."
                raise SettingError(message, "fleets")
            absent = [o for o in own if o not in trips.options]
            absent = [o for o in absent if _has_a_share(o, behaviour, fleet, areas)]
            if absent and not self.keep_stated_effort:
                raise trips.records.fault(
                    f"has no rows for {listed(absent)}, which {name} can choose. "
                    "Add them, or set `keep_stated_effort: true`."
                )

        fixed = self._fixed_settings(trips, behaviours[0])
        terms = self._terms(trips, behaviours[0], fleets[0], fixed.get("unit"))
        try:
            fit = fit_logit(np.stack(list(terms.values()), axis=2), trips.chosen, trips.offered)
        except InestimableError as error:
            names = listed(dotted(keys) for keys in itertools.compress(terms, error.terms))
            raise trips.records.fault(f"{names} {error}. Add trips, or drop a column.") from None

        changes: dict[Keys, Any] = {}
        for name, place in zip(self.fleets, places, strict=True):
            written = changes["fleets", name, "behaviour"] = self._written(scenario, name)
            self._fill(written[place], fixed, dict(zip(terms, fit.coefficients, strict=True)))
        result = StepResult(changed(scenario, changes))
        for keys, value, spread in zip(terms, fit.coefficients, fit.standard_errors, strict=True):
            result.estimates.append(ParameterEstimate(dotted(keys), "value", value, spread))
        result.comparisons.append(trips.comparison(fit.probabilities))
        result.notes.append(
            f"The log-likelihood of {trips.chosen.sum():,.0f} trips is {fit.log_likelihood:,.1f}, "
            f"against {fit.null_log_likelihood:,.1f} for even chances. Constants and "
            f"characteristics are relative to {trips.options[0]}."
        )
        if "unit" in fixed:
            result.notes.append(f"`value` is the utility of {fixed['unit']:g} a day.")
        if trips.unused:
            result.notes.append(f"These columns were not used: {listed(trips.unused)}.")
        if not fit.converged:
            result.warnings.append("It did not converge: the likelihood is not at its peak.")
        return result

    def _fixed_settings(self, trips: Trips, behaviour: RandomUtility) -> dict[str, Any]:
        """The `unit` and `returns` under which the coefficients keep their fitted meaning."""
        if not trips.has("revenue"):
            return {}
        if behaviour.unit is not None:
            unit = float(behaviour.unit.central().flat[0])
        else:
            revenue = trips.column("revenue")
            unit = rounded(np.average(revenue, weights=trips.chosen * (revenue > 0) + 1e-12), 2)
        if unit <= 0:
            raise trips.records.fault("has no revenue. Leave that column out.")
        if self.choice == "discards":
            return {"unit": unit}
        return {"unit": unit, "returns": "cash_flow" if trips.has("cost") else "revenue"}

    def _terms(
        self, trips: Trips, behaviour: RandomUtility, fleet: Fleet, unit: float | None
    ) -> UtilityTerms:
        terms: UtilityTerms = {}
        if unit is not None:
            has_costs = trips.has("cost") and self.choice != "discards"
            costs = trips.column("cost") if has_costs else 0
            terms["value",] = (trips.column("revenue") - costs) / unit
            if self.choice == "fishing" and trips.has("closed_revenue"):
                terms["closures",] = -trips.column("closed_revenue") / unit
        for year in itertools.takewhile(lambda n: trips.has(f"share_{n + 1}"), itertools.count()):
            terms["tradition", year] = share = trips.column(f"share_{year + 1}")
            trips.refuse((share < 0) | (share > 1), f"needs a `share_{year + 1}` from 0 to 1.")
        for name in behaviour.attributes:
            terms["attributes", name, "coefficient"] = trips.column(name)
        others = dict(zip(trips.options[1:], np.eye(len(trips.options))[1:], strict=True))
        for name in fleet.characteristics:
            if name in behaviour.characteristics or trips.has(name):
                amount = trips.column(name)
                for option, is_it in others.items():
                    terms["characteristics", name, option] = amount * is_it
        if not others:
            raise trips.records.fault("has only one option, so there is no choice to fit.")
        return terms | {("constants", o): trips.offered * is_it for o, is_it in others.items()}

    def _fill(self, written: Any, fixed: dict[str, Any], coefficients: dict[Keys, float]) -> None:
        """Write the fit into a behaviour. A term that was not fitted must not keep its default."""
        for key in _STATED_EFFORT_HOLDS:
            written.pop(key, None)
        written |= fixed | {"value": 0, "tradition": {}}
        for (*path, last), coefficient in coefficients.items():
            if not (self.keep_stated_effort and path and path[0] in _STATED_EFFORT_HOLDS):
                part = written
                for key in path:
                    part = part.setdefault(key, {})
                part[last] = rounded(coefficient)
        written["tradition"] = list(written["tradition"].values()) or 0
