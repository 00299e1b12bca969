"""The yearly totals of what each fleet reports."""

from collections.abc import Iterable

import numpy as np

from operating_model.context import Context
from operating_model.interface.logbook_parts import LogbookParts
from operating_model.interface.numerics.arrays import Array, stack_rows
from operating_model.interface.observations import FleetData
from operating_model.interface.recording import Variable
from operating_model.sampling.declarations import add_up
from operating_model.sampling.logbook_parts import PartLogbooks
from operating_model.sampling.returns import Returns
from operating_model.sampling.stock_record import Series

LANDINGS_REPORTED = Variable("landings_reported", ("stock", "fleet"), "t", "reported landings")
REPORTED_BY_AREA, REPORTED_BY_RIGGING, REPORTED_BY_PERIOD = (
    Variable(f"landings_reported_by_{detail}", dimensions, "t", "reported landings", detail)
    for detail, dimensions in (
        ("area", ("stock", "fleet", "area")),
        ("rigging", ("stock", "fleet", "rigging")),
        ("period", ("period", "stock", "fleet")),
    )
)


class Logbooks:
    """Adds up the returns, and records the reported landings if they can differ from the true."""

    def __init__(self, context: Context, can_misreport: bool) -> None:
        self._context, self._can_misreport = context, can_misreport
        dimensions = context.dimensions
        years, stocks, fleets = map(len, (dimensions.years, dimensions.stocks, dimensions.fleets))
        shapes = dict.fromkeys(("effort", "vessels", "decommissioned"), (fleets,))
        by_stock = dict.fromkeys(("landings", "discards", "value"), (stocks, fleets))
        self._series = {
            name: Series(years, *shape, rows=context.replicates)
            for name, shape in (*shapes.items(), *by_stock.items())
        }
        self._totals: dict[str, Array] = {}
        self._decommissioned: Array = np.zeros((1, fleets))
        self._parts: dict[LogbookParts, PartLogbooks] = {}
        self._effort_error = stack_rows(
            [
                np.ones((1, years))
                if fleet.reported_effort is None
                else fleet.reported_effort.factors(context.draws, f"fleets.{name}.reported_effort")
                for name, fleet in context.fishery.fleets.items()
            ]
        )

    def keep_parts(self, asked: Iterable[LogbookParts], lag: int) -> None:
        """Keep the logbooks in more detail too, for a management whose data are `lag` years old."""
        self._parts = {parts: PartLogbooks(self._context, parts, lag) for parts in asked}

    def effort_error(self, year: int) -> Array:
        """(replicate, fleet): the days that are reported for each day at sea."""
        return self._effort_error[:, :, self._context.dimensions.years.index(year)]

    def add(self, returns: Returns) -> None:
        step = returns.step
        if step.vessel_payments is not None:
            self._decommissioned = self._decommissioned + step.vessel_payments.decommissioned
        for logbooks in self._parts.values():
            logbooks.add(returns, self.effort_error(step.year))
        parts = {
            "decommissioned": self._decommissioned,
            "effort": step.catch.days,
            "vessels": step.vessels,
            "landings": returns.landings,
            "discards": returns.discards,
            "value": returns.value,
        }
        self._totals = {k: v + self._totals[k] for k, v in parts.items()} if step.period else parts
        if self._can_misreport:
            self._record(returns)

    def end_year(self, year: int) -> Array:
        """Close the year, and give its landings as (replicate, stock, fleet)."""
        totals = self._totals
        totals["effort"] = totals["effort"] * self.effort_error(year)
        for name in ("vessels", "decommissioned"):
            totals[name] = totals[name] / self._context.dimensions.periods
        for logbooks in self._parts.values():
            logbooks.end_year()
        for name, values in totals.items():
            self._series[name].append(values)
        return totals["landings"]

    def data(self) -> FleetData:
        values = {name: series.values for name, series in self._series.items()}
        return FleetData(self._context.dimensions.years[: values["effort"].shape[1]], **values)

    def parts(self) -> dict[LogbookParts, FleetData]:
        return {asked: logbooks.data(self.data()) for asked, logbooks in self._parts.items()}

    def _record(self, returns: Returns) -> None:
        recorder, dimensions, step = self._context.recorder, self._context.dimensions, returns.step
        recorder.add(LANDINGS_REPORTED, step.year, returns.landings)
        routes = returns.declarations.routes
        for variable in filter(
            recorder.wants, (REPORTED_BY_AREA, REPORTED_BY_RIGGING, REPORTED_BY_PERIOD)
        ):
            riggings, fleets = dimensions.labels("rigging"), dimensions.fleet_labels
            named = zip(routes.fleet, routes.rigging, strict=True)
            labels = {
                "stock": routes.stock,
                "fleet": routes.fleet,
                "area": routes.area,
                "rigging": np.array([riggings.index(fleets[f].riggings[r]) for f, r in named]),
                "period": routes.periods(step.period),
            }
            shape = recorder.year_of(variable, step.year).shape[1:]
            chosen = tuple(labels[name] for name in variable.dimensions)
            recorder.add(variable, step.year, add_up(returns.by_route, chosen, shape))
