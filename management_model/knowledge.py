"""What a rule may know: its `Remit` before the run, and its `Knowledge` in each year.

A level is a setting that is either a number or the name of a reference point. It is looked up in
one or the other.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic_core import CoreSchema, core_schema

from management_model.estimate import Estimate
from management_model.forecast import Forecast
from management_model.usual_fishing import UsualFishing
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.logbook_parts import LogbookParts
from operating_model.interface.numerics.arrays import Array, Index, Mask, normalise
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import FleetData, Observations, StockFacts
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import Register
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, unknown

BIOMASS_POINTS = ("blim", "bpa", "btrigger", "bmsy", "b0")
MORTALITY_POINTS = ("flim", "fpa", "fmsy")
_NONE, _ALL = np.zeros(1), np.ones(1)


@dataclass(frozen=True)
class RuleEffects:
    """The kinds of regulation that some rules may set, for checking a regime before the run."""

    tacs: frozenset[str] = frozenset()
    """The stocks that may get a TAC."""
    days: bool = False
    """Whether fleets may be allotted days."""
    other_quotas: bool = False
    """Whether there may be a basket or a regional quota."""
    merged: frozenset[str] = frozenset()
    """The stocks whose TAC always ends up in a basket."""
    pooled: frozenset[str] = frozenset()
    """The stocks whose TAC is always fished in common."""
    lifted: frozenset[str] = frozenset()
    """The stocks whose TAC always gives way to days at sea."""
    own_points: frozenset[tuple[str, str]] = frozenset()
    """The stocks and names of the levels of SSB that harvest rules state for themselves."""
    logbooks: frozenset[LogbookParts] = frozenset()
    """The detail in which they read the logbooks, which must be kept from the first year."""
    banked: frozenset[str] = field(default=frozenset(), kw_only=True)
    """The stocks whose TAC has been moved by a prescribed sequence of banking and borrowing."""
    in_bulk: frozenset[str] = field(default=frozenset(), kw_only=True)
    """The stocks whose TAC may be given for several years at once."""

    def then(self, later: "RuleEffects") -> "RuleEffects":
        """The effects of these rules followed by later ones."""
        return RuleEffects(
            self.tacs | later.tacs,
            self.days or later.days,
            self.other_quotas or later.other_quotas,
            self.merged - later.tacs | later.merged,
            self.pooled | later.pooled,
            self.lifted - later.tacs | later.lifted,
            self.own_points | later.own_points,
            self.logbooks | later.logbooks,
            banked=self.banked | later.banked,
            in_bulk=self.in_bulk | later.in_bulk,
        )

    def when_conditional(self) -> "RuleEffects":
        """The effects of the same rules if they are not always in force."""
        return replace(self, merged=frozenset(), pooled=frozenset(), lifted=frozenset())


@dataclass(frozen=True)
class Remit:
    """The scope of a management procedure: its stocks, fleets and years, known before the run.

    A rule's `verify` checks its settings against this.
    """

    stocks: Mapping[str, StockFacts]
    register: Register
    assessed: frozenset[str]
    """The stocks that the regime assesses."""
    years: range
    """The years in which its rules apply."""
    earlier: RuleEffects = RuleEffects()
    """While a rule is verified: what the rules before it may set."""
    overall: RuleEffects = RuleEffects()
    """What any of the regime's rules may set."""
    with_standard_errors: frozenset[str] = frozenset()
    """The stocks whose assessment gives them."""
    assessed_by_length: frozenset[str] = frozenset()
    """The stocks whose assessment gives no biomass, and so are not among those `assessed`."""

    @property
    def dimensions(self) -> Dimensions:
        return self.register.dimensions

    def reference_point(self, stock: str, name: str) -> float:
        """A stock's reference point. It is a SettingError if the scenario gives none."""
        value: float | None = getattr(self.stocks[stock].reference_points, name)
        if value is None:
            raise SettingError(
                f"needs {name} for {stock}. Add it to stocks.{stock}.reference_points."
            )
        return value

    def require_assessment(self, stock: str) -> None:
        """Refuse the rule unless the regime assesses a stock."""
        if stock in self.assessed_by_length:
            raise SettingError(f"needs the biomass of {stock}, which its assessment does not give.")
        if stock not in self.assessed:
            raise SettingError(
                f"needs an assessment of {stock}. "
                "Give the regime one, such as `assessment: {method: vpa}`."
            )

    def catchers(self, stocks: Sequence[str]) -> Mask:
        """(fleet,): whether a fleet takes any of some stocks."""
        return self.dimensions.mask("stock", list(stocks)) @ self.register.catches

    def require_catchers(self, stocks: Sequence[str], fleets: Mask) -> None:
        """Refuse the rule unless some of its fleets take each of some stocks."""
        for stock in stocks:
            if not (self.catchers([stock]) & fleets).any():
                raise SettingError(f"applies to no fleet that catches {stock}. Widen it.")

    def require_tac(self, stock: str, *, earlier: bool = True) -> None:
        """Refuse the rule unless one before it, or else any in the regime, sets a stock's TAC."""
        effects = self.earlier if earlier else self.overall
        if stock in effects.lifted & effects.tacs:
            opening = "Move it above the rule that allots them, or give" if earlier else "Give"
            raise SettingError(
                f"has no effect once days at sea have replaced the TAC for {stock}. "
                f"{opening} that rule `keep_tacs: true`."
            )
        if stock not in effects.tacs:
            remedy = "Move it below the rule that does" if stock in self.overall.tacs else None
            raise SettingError(
                f"has no effect, because no {'earlier ' if earlier else ''}rule sets a TAC for "
                f"{stock}. {remedy or 'Put one such as `fixed_tac` or `ices_msy` before it'}."
            )
        if earlier and stock in self.earlier.merged:
            raise SettingError(
                f"has no effect once {stock} is in a basket. Move it above `basket_tac`."
            )

    def require_shares(self, stock: str) -> None:
        """Refuse a rule that shares out a stock's TAC, unless those shares will be used."""
        if stock not in self.overall.lifted & self.overall.tacs:
            self.require_tac(stock, earlier=stock in self.overall.merged)
        elif stock in self.earlier.lifted:
            self.require_tac(stock)
        if stock in self.overall.pooled and not self.overall.days:
            raise SettingError(f"has no effect, because {stock} is in a `common_pool`. Keep one.")

    def require_own_quotas(self, stock: str) -> None:
        """Refuse the rule unless fleets may hold quotas of their own for a stock."""
        self.require_tac(stock, earlier=False)
        for stocks, rule in (
            (self.overall.merged, "basket_tac"),
            (self.overall.pooled, "common_pool"),
        ):
            if stock in stocks:
                raise SettingError(
                    f"has no effect, because `{rule}` leaves fleets no quota of their own for "
                    f"{stock}. Keep one of the two."
                )


@dataclass(frozen=True)
class Knowledge:
    """The inputs to a harvest control rule, or any other rule, in one year.

    This is the perceived state of the fishery, never the true one: the observations (openMSE's
    `Data`), the assessments' estimates and forecasts, and last year's regulations.

    Arrays have the replicate first. Do not write to them.
    """

    year: int
    """The year that the regulations are for."""
    remit: Remit
    observations: Observations
    """The record up to `year` less the lag. It has no years at first."""
    estimates: Mapping[str, Estimate]
    """By stock, for the last year of the record. A stock is absent until it has been assessed."""
    previous: Regulations
    """Last year's regulations."""
    draws: Draws
    years_in_force: Index
    """(replicate,): how many years running the rule has applied, this one included. It is 0 where
    the rule's condition does not hold, and what the rule gives there is set aside."""
    make_forecast: Callable[[str], Forecast] = field(repr=False)
    logbooks: Callable[[], FleetData] = field(repr=False)
    """Gives the fleets' reports up to last year, whatever the lag: for counting quotas only."""
    planned_landings: Callable[[], Array] = field(repr=False)
    """Gives (stock, fleet): the first year's plans, which stand in for a history of landings."""
    memories: dict[Hashable, dict[str, Any]] = field(repr=False)
    usual_fishing: Callable[[], UsualFishing] = field(repr=False)
    """Gives the first year's plans in full."""
    traded: Mask = field(default_factory=lambda: np.zeros((1, 1), dtype=bool), repr=False)
    """(replicate, stock): whether there has been a market in its quota in any earlier year."""
    obligations: Regulations | None = field(default=None, repr=False)
    """This year's landing obligations, wherever they are in the list, if the regime has any."""
    triggered: list[Array] = field(default_factory=list, repr=False)
    """The strength of each rule with a `when` so far this year, to record as `triggered`."""
    estimated_points: Mapping[str, Mapping[str, Array]] = field(default_factory=dict, repr=False)
    """By stock and name: the reference points that the regime has estimated, or NaN if not yet."""

    @property
    def replicates(self) -> int:
        return len(self.draws)

    @property
    def dimensions(self) -> Dimensions:
        return self.remit.dimensions

    def forecast(self, stock: str) -> Forecast:
        """The short-term forecast of an assessed stock, from the start of `year`."""
        return self.make_forecast(stock)

    def counts_discards(self, stock: str) -> Mask:
        """(replicate,): whether a stock's TAC will count any of its discards this year."""
        if self.obligations is None:
            return np.zeros(1, dtype=bool)
        return self.obligations.counts_discards(stock)

    def discards_counted(self, stock: str) -> Array:
        """(replicate,): the share of a stock's known discards that its TAC is expected to count."""
        return _NONE if self.obligations is None else self.obligations.discards_counted(stock)

    def counted(self, record: FleetData) -> Array:
        """(replicate, year, stock, fleet): the tonnes of a record that this year's TACs count."""
        if self.obligations is None:
            return record.landings
        by_fleet = self.obligations.counted(_NONE, _ALL)[:, None]
        by_part = by_fleet.repeat(record.discards.shape[3] // by_fleet.shape[3], axis=3)
        return record.landings + record.discards * by_part

    def reference_point(self, stock: str, name: str) -> float:
        """A reference point as it is stated."""
        return self.remit.reference_point(stock, name)

    def current_point(self, stock: str, name: str) -> Array:
        """(replicate,): a reference point as the regime last estimated it, or else as stated."""
        estimate = self.estimated_points.get(stock, {}).get(name, np.full(1, np.nan))
        return np.where(np.isnan(estimate), self.reference_point(stock, name), estimate)

    def value(self, parameter: Parameter) -> Array:
        """(replicate, *dimensions): a setting in this year, with one row if it is not random."""
        return parameter.at(self.draws, self.year)

    def shares(self, regulations: Regulations, stock: str) -> Array:
        """(replicate, fleet): shares of a stock's TAC, by the fleets' plans where none are set."""
        shares = regulations.shares_of(stock)
        is_set = shares.any(axis=1, keepdims=True)
        if is_set.all():
            return shares
        planned = self.planned_landings()[self.dimensions.stocks.index(stock)]
        return np.where(is_set, shares, normalise(planned))

    def as_before_trading(self, owner: object, shares: Array) -> Array:
        """(replicate, stock, fleet) shares that follow the fleets' record, but stay as `owner` last
        gave them once a stock is `traded`. A fleet's catch then no longer shows its rights."""
        memory = self.memory(owner)
        if self.traded.any():
            shares = np.where(self.traded[:, :, None], memory.get("shares", shares), shares)
        memory["shares"] = shares
        return shares

    def memory(self, rule: object) -> dict[str, Any]:
        """A dictionary in which a rule keeps its state between years, for this batch and regime."""
        return self.memories.setdefault(id(rule), {})

    def remember(self, rule: object, name: str, values: Array) -> Array:
        """Keep an array with the replicate first, for `recall` next year. Gives it back."""
        self.memory(rule)[name] = values
        return values

    def recall(self, rule: object, name: str, otherwise: ArrayLike) -> Array:
        """What the rule remembered last year, or `otherwise` wherever it was not then in force."""
        otherwise = np.atleast_1d(np.asarray(otherwise, dtype=float))
        kept = self.memory(rule).get(name, otherwise)
        running = (self.years_in_force > 1).reshape(-1, *[1] * (kept.ndim - 1))
        return np.where(running, kept, otherwise)


Level = Parameter | str


@dataclass(frozen=True)
class NumberOr:
    """Tells pydantic to read a setting as a parameter, or as one of these reference points."""

    names: tuple[str, ...]

    def _read(self, written: object) -> Level:
        if not (isinstance(written, str) and written.isidentifier()):
            return Over().read(written)
        if written.casefold() not in self.names:
            raise SettingError(unknown("fitting reference point", written, self.names))
        return written.casefold()

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        written = core_schema.plain_serializer_function_ser_schema(
            lambda level: level if isinstance(level, str) else level.written
        )
        return core_schema.no_info_plain_validator_function(self._read, serialization=written)

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, Any]:
        number = Over().__get_pydantic_json_schema__(schema, handler)
        return {"anyOf": [{"type": "string", "enum": list(self.names)}, number]}


BiomassLevel = Annotated[Level, NumberOr(BIOMASS_POINTS)]
MortalityLevel = Annotated[Level, NumberOr(MORTALITY_POINTS)]


def level_now(level: Level, known: Knowledge, stocks: Iterable[str]) -> Array:
    """(replicate,): a level in this year. A reference point is summed over the stocks."""
    if isinstance(level, str):
        return sum((known.current_point(stock, level) for stock in stocks), _NONE)
    return known.value(level)


def central_level(level: Level, remit: Remit, stocks: Iterable[str]) -> Array:
    """A level in every year of a deterministic run. Refuses a reference point that is missing."""
    if isinstance(level, str):
        return np.full(1, sum(remit.reference_point(stock, level) for stock in stocks))
    return level.central().ravel()
