"""The fleets' accounts (Sparre 2008, C.3 and C.4)."""

import numpy as np

from operating_model.context import Context
from operating_model.economics.books import Books
from operating_model.interface.arrays import divide
from operating_model.interface.parameters import stack
from operating_model.interface.recording import MONEY, Variable
from operating_model.step import Step

REVENUE = Variable("revenue", ("fleet",), MONEY, "revenue")
CASH_FLOW = Variable("cash_flow", ("fleet",), MONEY, "net cash flow of the fleet")
EMPLOYMENT = Variable("employment", ("fleet",), "full-time jobs", "crew employed")


class Accounts:
    """Keeps every fleet's books."""

    def __init__(self, context: Context) -> None:
        self._context = context
        fleets, draws = context.fleets, context.draws
        self._fixed = stack([fleet.costs.per_vessel for fleet in fleets], draws)
        self._crew_share = stack([fleet.costs.crew_share for fleet in fleets], draws)
        self._crew = stack([fleet.crew for fleet in fleets], draws)

    def keep(self, step: Step) -> None:
        year, periods, recorder = (
            step.year,
            self._context.dimensions.periods,
            self._context.recorder,
        )
        revenue = np.einsum("rsf->rf", step.haul.value)
        operating = np.einsum("...fa,...fa->...f", step.haul.effort, step.prices.day_cost)
        crew_pay = self._crew_share.at(year) * np.maximum(revenue - operating, 0)
        fixed = self._fixed.at(year) * step.vessels / periods
        payments = sum([*step.charges.values(), *step.trades.values()])
        step.books = Books(revenue, operating, revenue - operating - crew_pay - fixed - payments)
        crew = self._crew.at(year) * step.vessels
        recorder.add(REVENUE, year, revenue)
        recorder.add(CASH_FLOW, year, step.books.cash_flow)
        recorder.add(EMPLOYMENT, year, crew * divide(step.plan.days, step.plan.capacity) / periods)
