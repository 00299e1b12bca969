"""The settings of a regime's management procedure: its assessments, its rules and its data lag."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from management_model.assessments.base import Assessment
from management_model.knowledge import Remit
from management_model.reference_points import BelievedPoints
from management_model.rules.base import Rule, effects_of, problems_of
from operating_model.interface.observations import StockFacts
from operating_model.interface.selection import Register
from operating_model.interface.settings.base import (
    AnyNumberOf,
    Settings,
    StockName,
    register_package,
)
from operating_model.interface.settings.scope import SettingError, under

register_package("management_model.assessments")
register_package("management_model.rules")


class Management(Settings):
    """An assessment, and the rules that follow from it."""

    assessment: Annotated[list[Assessment], AnyNumberOf] = []
    """One assessment for every stock, or a list of them that name their `stocks`."""
    rules: list[Rule] = []
    """Applied in order, each to the regulations that those before it have drafted."""
    reference_points: dict[StockName, BelievedPoints] = {}
    """By stock: the reference points that the rules go by, where those are not the stock's."""
    lag: Annotated[int, Field(ge=1, le=100)] = 2
    """Years from the last data to the year that is regulated."""

    def check(self) -> None:
        super().check()
        named = [stock for method in self.assessment for stock in method.stocks or [""]]
        for stock in named:
            if named.count(stock) > 1:
                subject = stock or "the stocks that none names"
                raise SettingError(f"has two methods for {subject}. Keep one.", "assessment")
        for place, method in enumerate(self.assessment if self.lag == 1 else ()):
            with under("assessment", place):
                method.refuse_unused("with a `lag` of 1, which leaves none", "intermediate_year")

    def method_for(self, stock: str) -> Assessment | None:
        named = [method for method in self.assessment if stock in (method.stocks or ())]
        general = [method for method in self.assessment if method.stocks is None]
        return next(iter(named + general), None)

    def remit(
        self, stocks: Mapping[str, StockFacts], register: Register, managed_from: int | None = None
    ) -> Remit:
        years = register.dimensions.years
        managed = range(managed_from or years.start, years.stop)
        believed = {
            name: replace(stocks[name], reference_points=own.over(stocks[name].reference_points))
            for name, own in self.reference_points.items()
        }
        stocks = {**stocks, **believed}
        methods = {stock: method for stock in stocks if (method := self.method_for(stock))}
        with_errors = frozenset(s for s, method in methods.items() if method.gives_standard_errors)
        by_length = frozenset(s for s, method in methods.items() if not method.gives_biomass)
        return Remit(
            stocks,
            register,
            frozenset(methods) - by_length,
            managed,
            with_standard_errors=with_errors,
            assessed_by_length=by_length,
        )

    def problems(self, remit: Remit) -> Iterator[SettingError]:
        """Everything that the assessments and rules need, and the scenario lacks."""
        for stock, facts in remit.stocks.items():
            method = self.method_for(stock)
            try:
                if method is not None:
                    with under("assessment", self.assessment.index(method)):
                        method.verify(facts)
            except SettingError as problem:
                yield problem
        for stock, points in self.reference_points.items():
            try:
                with under("reference_points", stock):
                    points.verify(self.method_for(stock), has_rules=bool(self.rules))
            except SettingError as problem:
                yield problem
        used = [self.method_for(stock) for stock in remit.stocks]
        for place, method in enumerate(self.assessment):
            if not any(method is other for other in used):
                message = "has no stock to assess, since the others name them all. Remove it."
                yield SettingError(message, "assessment", place)
        remit = replace(remit, overall=effects_of(self.rules, remit))
        for error in problems_of(self.rules, remit):
            yield SettingError(str(error), "rules", *error.keys)
