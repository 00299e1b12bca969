"""The fleets' reserves and debts, and the vessels that debt costs them (Atlantis guide, 17.4.1)."""

import numpy as np

from operating_model.context import Context
from operating_model.fleets.vessel_decisions import Columns
from operating_model.interface.numerics.arrays import Array, divide


class Reserves:
    """One vessel's balance in each fleet, as (replicate, fleet). It is negative for a debt.

    A vessel that leaves takes its part with it, so that only earnings and spending change it.
    """

    def __init__(self, context: Context) -> None:
        debts = [fleet.dynamics.debt for fleet in context.fleets]
        self._kept = np.array([debt is not None for debt in debts])
        self._years = np.array([debt.years if debt else 1 for debt in debts])
        self._borrows = np.array([debt is None or debt.borrows_to_invest for debt in debts])
        self._settings = Columns(debts, context.draws)
        self._balance = self._settings.at("initial_reserves", context.dimensions.years.start)
        self._years_over = np.zeros((1, len(debts)), dtype=np.intp)

    def forced_out(self, year: int, vessels: Array) -> Array:
        return vessels * self._settings.at("share", year) * (self._years_over >= self._years)

    def affordable(self, vessels: Array, price: Array) -> Array:
        """The most new vessels that each fleet can pay for."""
        funds = np.maximum(self._balance, 0) * vessels
        return np.where(self._borrows, np.inf, divide(funds, price, otherwise=np.inf))

    def spend(self, money: Array, vessels: Array, new_vessels: Array | float = 0.0) -> None:
        """Pay out of the funds of `vessels`, which any new ones then share."""
        drawn = money + self._balance * new_vessels
        self._balance = self._balance - divide(drawn, vessels + new_vessels)

    def end_year(self, year: int, cash_flow: Array, vessels: Array) -> Array:
        """Add interest and one vessel's cash flow. Returns each fleet's total, if it keeps one."""
        interest = self._settings.at("interest", year) * np.minimum(self._balance, 0)
        self._balance = self._balance + interest + np.nan_to_num(cash_flow)
        over = -self._balance > self._settings.at("limit", year)
        self._years_over = (self._years_over + 1) * over
        return np.where(self._kept, self._balance * vessels, np.nan)
