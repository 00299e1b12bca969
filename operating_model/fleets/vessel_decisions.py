"""How many vessels are built, withdrawn, scrapped or offered up (Sparre 2008, C.7.2 and C.7.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from operating_model.fleets.vessel_ages import AgedVessels
from operating_model.interface.numerics.arrays import Array, Index, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.numerics.logistic import logit
from operating_model.interface.provisions import OLDEST_VESSEL
from operating_model.interface.settings.base import Component, Period, Settings
from operating_model.interface.settings.parameters import Amount, Fraction, Number, Parameter, stack
from operating_model.interface.settings.scope import SettingError

Line = Literal["cash_flow", "revenue"]


class EarningsHistory:
    """Each finished year's results for one vessel, as (replicate, fleet), the latest first.

    A year in which a fleet had no vessels tells nothing, and is NaN.
    """

    def __init__(self, fleets: int) -> None:
        self._unknown = np.full((1, fleets), np.nan)
        self._lines: dict[Line, list[Array]] = {"cash_flow": [], "revenue": []}

    def add_year(self, vessels: Array, cash_flow: Array, revenue: Array) -> None:
        self._lines["cash_flow"].insert(0, divide(cash_flow, vessels, np.nan))
        self._lines["revenue"].insert(0, divide(revenue, vessels, np.nan))

    def recent(self, line: Line, years: int) -> Array:
        """(year, replicate, fleet): the last few years, with NaN for those before the run."""
        known = self._lines[line][:years]
        return np.stack(np.broadcast_arrays(*known, *[self._unknown] * (years - len(known))))

    def mean(self, line: Line, fleets: Index, years: Index, memory: Array) -> Array:
        """(replicate, one of `fleets`): the weighted mean of the years known (Sparre 2008, C.7.2).

        Each fleet looks back its own number of `years`, and weighs each by `memory` times the
        weight of the year after it.
        """
        values = self.recent(line, years.max())[:, :, fleets]
        lags = np.arange(len(values))[:, None, None]
        weights = memory**lags * (lags < years) * ~np.isnan(values)
        return divide((weights * np.nan_to_num(values)).sum(axis=0), weights.sum(axis=0), np.nan)


Role = Literal["decommissioning", "withdrawal", "attrition", "investment"]
VesselAge = Annotated[int, Field(ge=0, le=OLDEST_VESSEL)]
YearCount = Annotated[int, Field(ge=1, le=100)]

REQUIRED_RETURN = 0.1
"""The yearly cash flow that repays a vessel, as a share of its price: 20 years at about 8%."""
_FREE = 1e-100  # The price of a wholly subsidised vessel: as good as nothing in any currency.


class SettingsTable:
    """The settings of several fleets or routes, read side by side."""

    def __init__(self, members: Sequence[Settings | None], draws: Draws) -> None:
        self._members, self._draws = members, draws

    def plain(self, key: str) -> Index:
        """(member,): a setting that is a whole number or a flag."""
        return np.array([getattr(member, key) for member in self._members])

    def at(self, key: str, year: int, absent: float = 0.0) -> Array:
        """(replicate, member): a parameter in a year."""
        parameters = tuple(getattr(member, key, None) for member in self._members)
        if all(parameter is None for parameter in parameters):
            return np.full((1, len(parameters)), absent)
        draws, identity = self._draws, (parameters, str(absent))
        return draws.keep(identity, lambda: stack(parameters, draws, absent)).at(year)


@dataclass(frozen=True)
class DecisionInputs:
    """The inputs of a decision in some fleets. Arrays are (replicate, one of those fleets)."""

    role: Role
    year: int
    fleets: Index
    vessels: AgedVessels
    history: EarningsHistory
    vessel_price: Array
    """After taxes and subsidies."""
    payment: Array
    """What decommissioning offers, with a last axis for age."""


class Decision(Component, family="vessel decision"):
    """How many of a fleet's vessels enter or leave for one reason. The oldest leave first."""

    from_age: VesselAge = 0
    """The youngest vessels that may leave."""

    @property
    def start(self) -> int:
        """The period at whose start it is taken, counted from zero."""
        return 0

    @property
    def follows_money(self) -> bool:
        return True

    def check_role(self, role: Role, has_ages: bool, has_price: bool) -> None:
        """Refuse settings that mean nothing for this decision, or that the fleet cannot meet."""
        if role == "investment":
            self.refuse_unused("on new vessels", "from_age")
        if self.from_age and not has_ages:
            raise SettingError("needs the fleet's `vessel_ages`.", "from_age")

    @classmethod
    def decide(cls, settings: SettingsTable, situation: DecisionInputs) -> Array:
        """(replicate, fleet): the vessels that enter or leave, in fleets with these settings."""
        raise NotImplementedError


class Given(Decision, name="given"):
    """A stated number or share of vessels each year, the first included, whatever they earn.

    With `from_age`, this is the simple rule for attrition (Sparre 2008, C.7.3.4).
    """

    vessels: Amount | None = None
    """A number of vessels. No more leave than there are."""
    share: Fraction | None = None
    """A share of the vessels, in place of a number."""
    period: Period = 1
    """The period at whose start it happens."""

    @property
    def start(self) -> int:
        return self.period - 1

    @property
    def follows_money(self) -> bool:
        return False

    def check(self) -> None:
        if (self.vessels is None) == (self.share is None):
            raise SettingError("needs either `vessels` or `share`, and not both.")

    def check_role(self, role: Role, has_ages: bool, has_price: bool) -> None:
        super().check_role(role, has_ages, has_price)
        if role == "decommissioning":
            self.refuse_unused("here, since the scheme sets the period", "period")

    @classmethod
    def decide(cls, settings: SettingsTable, situation: DecisionInputs) -> Array:
        year, eligible = situation.year, situation.vessels.from_age(settings.plain("from_age"))
        number = settings.at("vessels", year) + settings.at("share", year) * eligible
        return number if situation.role == "investment" else np.minimum(number, eligible)


class CashFlowThreshold(Decision, name="threshold"):
    """The simple rules: vessels enter after a run of good years, or leave after a run of bad ones.

    From Sparre (2008), C.7.3.2 and C.7.3.3.
    """

    cash_flow: Number | None = None
    """A year is good above this cash flow for one vessel, and bad below it. By default it is a
    tenth of the `vessel_price` for investment, a tenth of the payment for decommissioning, and
    otherwise zero."""
    years: YearCount = 2
    """The length of the run."""
    share: Fraction = Parameter(0.05)
    """The share of the vessels that enters or leaves in each year while the run lasts."""

    def check_role(self, role: Role, has_ages: bool, has_price: bool) -> None:
        super().check_role(role, has_ages, has_price)
        if role == "investment" and self.cash_flow is None and not has_price:
            raise SettingError("needs the `cash_flow` to exceed, or the fleet's `vessel_price`.")

    @classmethod
    def decide(cls, settings: SettingsTable, situation: DecisionInputs) -> Array:
        from_age, years = settings.plain("from_age"), settings.plain("years")
        threshold = settings.at("cash_flow", situation.year, absent=np.nan)
        threshold = np.where(np.isnan(threshold), cls._required_return(situation), threshold)
        recent = situation.history.recent("cash_flow", years.max())[:, :, situation.fleets]
        beyond = recent > threshold if situation.role == "investment" else recent < threshold
        forgotten = np.arange(len(recent))[:, None, None] >= years
        share = settings.at("share", situation.year) * (beyond | forgotten).all(axis=0)
        return share * situation.vessels.from_age(from_age)

    @staticmethod
    def _required_return(situation: DecisionInputs) -> Array:
        """The default threshold: the required return on the money that is at stake."""
        if situation.role == "investment":
            return REQUIRED_RETURN * situation.vessel_price
        if situation.role == "decommissioning":
            offered = (situation.vessels.by_age * situation.payment).sum(axis=2)
            return REQUIRED_RETURN * divide(offered, situation.vessels.total)
        return np.zeros((1, 1))


class VesselRandomUtility(Decision, name="random_utility"):
    """Each year, each owner acts with the probability 1 / (1 + exp(-utility)).

    The utility is the constant plus each coefficient times its quantity (Sparre 2008, C.7.2).
    Nobody acts in the first year, when there is no past to go by.
    """

    constant: Number
    """At -3, about 5% act in a year in which the other terms add to zero."""
    cash_flow: Number | None = None
    """The coefficient of one vessel's past yearly cash flow."""
    revenue: Number | None = None
    """The coefficient of one vessel's past yearly revenue."""
    profitability: Number | None = None
    """The coefficient of that cash flow as a share of the `vessel_price`."""
    vessel_price: Number | None = None
    """The coefficient of the price of a new vessel, after taxes and subsidies."""
    payment: Number | None = None
    """The coefficient of the decommissioning payment."""
    age: Amount | None = None
    """The coefficient of the vessel's age."""
    years: YearCount = 3
    """How many past years count."""
    memory: Fraction = Parameter(0.7)
    """Each past year's weight, relative to that of the year after it."""

    @property
    def follows_money(self) -> bool:
        return any(term is not None for term in (self.cash_flow, self.revenue, self.profitability))

    def check(self) -> None:
        if not self.follows_money:
            reason = "without `cash_flow`, `revenue` or `profitability`"
            self.refuse_unused(reason, "years", "memory")

    def check_role(self, role: Role, has_ages: bool, has_price: bool) -> None:
        super().check_role(role, has_ages, has_price)
        if role != "decommissioning":
            self.refuse_unused("except on decommissioning", "payment")
        if role == "investment":
            self.refuse_unused("on new vessels", "age")
        if not has_ages:
            self.refuse_unused("without the fleet's `vessel_ages`", "age")
        if not has_price:
            self.refuse_unused(
                "without the fleet's `vessel_price`", "profitability", "vessel_price"
            )

    @classmethod
    def decide(cls, settings: SettingsTable, situation: DecisionInputs) -> Array:
        def coefficient(key: str) -> Array:
            return settings.at(key, situation.year)

        past = (situation.fleets, settings.plain("years"), coefficient("memory"))
        cash_flow, price = situation.history.mean("cash_flow", *past), situation.vessel_price
        utility = coefficient("constant") + coefficient("vessel_price") * price
        utility = utility + cash_flow * (
            coefficient("cash_flow") + coefficient("profitability") / np.maximum(price, _FREE)
        )
        if coefficient("revenue").any():
            utility = utility + coefficient("revenue") * situation.history.mean("revenue", *past)
        utility = np.where(np.isnan(utility), -np.inf, utility)

        vessels, from_age = situation.vessels, settings.plain("from_age")
        if not (coefficient("age").any() or coefficient("payment").any()):
            return _probability(utility) * vessels.from_age(from_age)
        by_age = (
            utility[:, :, None]
            + coefficient("age")[:, :, None] * vessels.ages
            + coefficient("payment")[:, :, None] * situation.payment
        )
        eligible = vessels.by_age * (vessels.ages >= from_age[:, None])
        return (_probability(by_age) * eligible).sum(axis=2)


def _probability(utility: Array) -> Array:
    """The chance of acting, when not acting has a utility of zero."""
    return logit(np.stack([utility, np.zeros_like(utility)]), axis=0)[0]


@dataclass(frozen=True)
class DecisionGroup:
    """The fleets that take one decision in the same way and at the same time."""

    model: type[Decision]
    period: int
    fleets: Index
    settings: SettingsTable

    @classmethod
    def among(cls, decisions: Sequence[Decision | None], draws: Draws) -> list[Self]:
        """Group the decisions of all fleets."""
        groups: dict[tuple[type[Decision], int], dict[int, Decision]] = {}
        for fleet, decision in enumerate(decisions):
            if decision is not None:
                groups.setdefault((type(decision), decision.start), {})[fleet] = decision
        return [
            cls(
                model, period, np.array(list(members)), SettingsTable(list(members.values()), draws)
            )
            for (model, period), members in groups.items()
        ]
