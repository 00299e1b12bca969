"""The number of vessels in each fleet (Sparre 2008, A.4.1)."""

import numpy as np

from operating_model.context import Context
from operating_model.economics.market import record_port_activity
from operating_model.fleets.vessel_ages import AgedVessels
from operating_model.fleets.vessel_decisions import SettingsTable
from operating_model.fleets.vessel_entry_exit import EntryAndExit
from operating_model.interface.numerics.arrays import divide
from operating_model.interface.recording import MONEY, Variable
from operating_model.interface.settings.parameters import stack
from operating_model.step import Step

VESSELS = Variable("vessels", ("fleet",), "vessels", "vessels, as the mean over the year")
VESSEL_AGE = Variable("vessel_age", ("fleet",), "years", "mean age of vessels at the year's end")
TONNAGE = Variable("tonnage", ("fleet",), "GT", "tonnage of the fleet")
CAPITAL = Variable("capital", ("fleet",), MONEY, "the fleet's vessels at the price of new ones")


class Vessels:
    """Every fleet's vessels: those that the scenario states, and what becomes of them."""

    def __init__(self, context: Context) -> None:
        self._context = context
        fleets, years = context.fleets, context.dimensions.years
        self._stated = stack([fleet.vessels for fleet in fleets], context.draws)
        self._fleets = SettingsTable(fleets, context.draws)
        self._has_ages = np.array([fleet.vessel_ages is not None for fleet in fleets])
        self._one_each = AgedVessels.one_each([f.vessel_ages for f in fleets], len(years))
        self._vessel_periods = np.zeros((1, 1))
        self._changes = EntryAndExit(context, self._one_each.times(self._stated.at(years.start)))

    def enter_and_leave(self, step: Step) -> None:
        changes = self._changes
        if step.period == 0:
            if step.year > self._context.dimensions.years.start:
                changes.vessels = self._on_stated_path(changes.vessels.a_year_older(), step.year)
            changes.begin_year(step)
        step.vessel_payments = changes.act(step)
        step.vessels = changes.vessels.total
        if step.period == 0 or step.vessel_payments is not None:
            self._size = divide(step.vessels, self._stated.at(step.year), otherwise=1)
        step.fleet_size = self._size

    def _on_stated_path(self, vessels: AgedVessels, year: int) -> AgedVessels:
        """Scale each fleet as its stated number changes. One that had none starts anew."""
        if not self._stated.varies_by_year:
            return vessels
        stated, before = self._stated.at(year), self._stated.at(year - 1)
        relative = AgedVessels(
            divide(vessels.at_least, before[:, :, None], self._one_each.at_least)
        )
        return relative.times(stated)

    def learn(self, step: Step) -> None:
        self._changes.learn(step)
        self._vessel_periods = step.vessels + (self._vessel_periods if step.period else 0)
        if step.period == self._context.dimensions.periods - 1:
            self._record(step.year)

    def _record(self, year: int) -> None:
        context, recorder = self._context, self._context.recorder
        vessels = self._vessel_periods / context.dimensions.periods
        recorder.record(VESSELS, year, vessels)
        if self._has_ages.any():
            ages = np.where(self._has_ages, self._changes.vessels.mean_age, np.nan)
            recorder.record(VESSEL_AGE, year, ages)
        if (tonnage := context.fishery.fleet_register.characteristics.get("tonnage")) is not None:
            recorder.record(TONNAGE, year, vessels * tonnage)
        if any(fleet.vessel_price is not None for fleet in context.fleets):
            recorder.record(CAPITAL, year, vessels * self._fleets.at("vessel_price", year, np.nan))
        if any(fleet.ports for fleet in context.fleets):
            record_port_activity(context, year, vessels)
