"""Finds rules that load but do nothing, or less than they seem to, because of the other rules.

Packages and ladders are flattened into one list, which is followed through each managed year. Only
what is certain is reported, so a plugin is taken to read and to set everything.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from management_model.assessments.shortcut import Perfect
from management_model.knowledge import Remit
from management_model.random_sources import as_written
from management_model.regime import Management
from management_model.rules import quota_systems as systems
from management_model.rules.base import Rule
from management_model.rules.closures import ClosureForTac
from management_model.rules.data_limited import CatchRateTrend, EmpiricalRule, TwoOverThree
from management_model.rules.effort import EffortAllotment, EffortChangeLimit
from management_model.rules.eu_cod_plan import EuCodPlan
from management_model.rules.f_cubed import FCubed
from management_model.rules.harvest import GroupRule, HarvestRule
from management_model.rules.mixed_fisheries import EffortFromAdvice
from management_model.rules.packages import Ladder, Package
from management_model.rules.shares import FixedShares, RelativeStability
from management_model.rules.tac import CompanionTac, TacAmendment, TacRule

Keys = tuple[str | int, ...]
Finding = tuple[Keys, str]
"""The keys of a setting within its regime, and what is wrong with it."""
Item = tuple[str, str]
"""A part of the regulations, and the stock that it is for."""

TAC, SHARES = "TAC", "shares"
ADVISING = (HarvestRule, GroupRule, EuCodPlan)
"""The rules that turn an F into a TAC."""


@dataclass(frozen=True, eq=False)
class PlacedRule:
    """A rule, with what the packages and ladders around it add."""

    keys: Keys
    rule: Rule
    years: frozenset[int]
    """The managed years in which it may apply."""
    conditions: frozenset[Hashable]
    """It applies only where all of these hold. The same condition is the same member."""
    is_gradual: bool
    """Whether it is phased in, and so blends with the draft."""

    @property
    def place(self) -> str:
        return f"`{self.rule.name}` (rules.{'.'.join(map(str, self.keys[1:]))})"

    @property
    def is_plugin(self) -> bool:
        return not type(self.rule).__module__.startswith("management_model.")


def flattened(regime: Management, remit: Remit) -> list[PlacedRule]:
    """Every rule in the order in which it is applied. A package comes before its own rules."""

    def place(rule: Rule, keys: Keys, around: PlacedRule, *more: Hashable) -> Iterator[PlacedRule]:
        years = frozenset(filter(rule.during.covers if rule.during else None, around.years))
        conditions = around.conditions.union(more, [as_written(rule.when)] if rule.when else [])
        placed = PlacedRule(keys, rule, years, conditions, around.is_gradual or rule.phase_in > 1)
        yield placed
        for number, inner in enumerate(rule.rules if isinstance(rule, Package) else ()):
            yield from place(inner, (*keys, "rules", number), placed)
        for number, inner in enumerate(rule.rungs if isinstance(rule, Ladder) else ()):
            yield from place(inner, (*keys, "rungs", number), placed, (keys, number))

    whole = PlacedRule((), Package.model_construct(), frozenset(remit.years), frozenset(), False)
    return [p for at, rule in enumerate(regime.rules) for p in place(rule, ("rules", at), whole)]


def tac_stocks(rule: Rule) -> list[str]:
    """The stocks to which a built-in rule gives a TAC of its own."""
    if isinstance(rule, GroupRule):
        return rule.group
    return [rule.stock] if isinstance(rule, TacRule) else []


def _amended_stocks(rule: Rule) -> list[str]:
    if isinstance(rule, CompanionTac):
        return [rule.stock, *rule.companions]
    return [rule.stock] if isinstance(rule, TacAmendment) else []


class RuleFlow:
    """Which rules' results reach the fleets, and which are overwritten first."""

    def __init__(self, regime: Management, remit: Remit) -> None:
        self._regime, self._remit = regime, remit
        self.rules = flattened(regime, remit)

    def before(self, placed: PlacedRule) -> Sequence[PlacedRule]:
        return self.rules[: self.rules.index(placed)]

    def after(self, placed: PlacedRule) -> Sequence[PlacedRule]:
        return self.rules[self.rules.index(placed) + 1 :]

    def _writes(self, rule: Rule) -> set[Item]:
        """All that a rule changes, if that is only things that a later rule could overwrite."""
        if isinstance(rule, RelativeStability):
            return {(SHARES, stock) for stock in rule.stocks or self._remit.stocks}
        if isinstance(rule, FixedShares):
            return {(SHARES, rule.stock)}
        if isinstance(rule, systems.BankingAndBorrowing | systems.DeemedValueRule):
            return {(rule.name, rule.stock)}
        if isinstance(rule, ClosureForTac):
            return set()
        return {(TAC, stock) for stock in tac_stocks(rule) + _amended_stocks(rule)}

    def _reads(self, placed: PlacedRule, item: Item) -> bool:
        """Whether a rule passes an item on to some other part of the regulations."""
        rule, (part, stock) = placed.rule, item
        if placed.is_plugin:
            return True
        if isinstance(rule, EffortFromAdvice):
            takes = part == TAC or (part == SHARES and isinstance(rule, FCubed))
            return takes and stock in rule.managed(self._remit)
        if isinstance(rule, systems.BasketTac):
            return rule.tonnes is None and stock in rule.stocks
        if isinstance(rule, systems.RegionalTac):
            return rule.share is not None and item == (TAC, rule.stock)
        is_linking = isinstance(rule, CompanionTac | ClosureForTac)
        return is_linking and part == TAC and stock in _amended_stocks(rule)

    def needs(self, placed: PlacedRule, year: int) -> frozenset[Hashable]:
        """All that must hold in a year for a rule to act: its conditions, and enough data."""
        rule, known_years = (
            placed.rule,
            year - self._regime.lag - self._remit.dimensions.years[0] + 1,
        )
        data: list[Hashable] = []
        if isinstance(rule, ADVISING):
            never_fails = [
                s for s in tac_stocks(rule) if isinstance(self._regime.method_for(s), Perfect)
            ]
            data = [s for s in tac_stocks(rule) if s not in never_fails or known_years < 1]
        elif isinstance(rule, CatchRateTrend | TwoOverThree):
            span = rule.years if isinstance(rule, CatchRateTrend) else rule.recent + rule.earlier
            index = self._remit.stocks[rule.stock].indices.get(rule.index or "")
            if index is not None and index.lag is not None:
                known_years += self._regime.lag - index.lag
            data = [(rule.stock, rule.index, count) for count in range(known_years, span)]
        elif isinstance(rule, EmpiricalRule):
            data = [placed.keys]  # Whether it has the data that it needs is known only in the run.
        elif isinstance(rule, RelativeStability):
            has_history = known_years > 0 and rule.reference_years is None
            data = [] if has_history else [("history", as_written(rule.reference_years))]
        return placed.conditions.union(data)

    def _replaces(self, placed: PlacedRule, item: Item) -> bool:
        """Whether a rule sets an item with no regard to what was drafted."""
        rule = placed.rule
        amends = isinstance(rule, TacAmendment) or getattr(rule, "by_country", None)
        return not (amends or placed.is_gradual) and item in self._writes(rule)

    def _overwriter(self, placed: PlacedRule, item: Item, year: int) -> PlacedRule | None:
        needs = self.needs(placed, year)
        for later in self.after(placed):
            if year in later.years:
                if self._reads(later, item):
                    return None
                if self._replaces(later, item) and self.needs(later, year) <= needs:
                    return later
        return None

    def overwritten(self, placed: PlacedRule) -> Iterator[Finding]:
        items = () if placed.is_plugin else sorted(self._writes(placed.rule))
        culprits = [self._overwriter(placed, i, y) for i in items for y in sorted(placed.years)]
        if culprits and all(culprits) and (first := culprits[0]):
            remedy = "Remove one, or give the later one its own `during` or `when`."
            yield placed.keys, f"has no effect, because {first.place} overwrites it. {remedy}"

    def unused_shares(self, placed: PlacedRule) -> Iterator[Finding]:
        """Shares of TACs that a rule on effort factors turns into days."""
        setters = [stock for other in self.rules for stock in tac_stocks(other.rule)]
        stocks = [s for part, s in self._writes(placed.rule) if part == SHARES and s in setters]

        def lifter(stock: str, year: int) -> PlacedRule | None:
            found = None
            for later in (other for other in self.after(placed) if year in other.years):
                rule = later.rule
                if self._reads(later, (SHARES, stock)):
                    return None
                if stock in tac_stocks(rule):
                    found = None
                elif isinstance(rule, EffortFromAdvice) and stock in rule.managed(self._remit):
                    is_certain = later.conditions <= placed.conditions and not later.is_gradual
                    found = later if is_certain and not rule.keep_tacs else found
            return found

        lifters = [lifter(stock, year) for stock in sorted(stocks) for year in sorted(placed.years)]
        if lifters and all(lifters) and (first := lifters[0]):
            message = (
                f"has no effect once {first.place} allots days, because that scales the fleets' "
                "own effort. Use `f_cubed`, which follows the shares, or give it `keep_tacs: true`."
            )
            yield placed.keys, message

    def nothing_to_amend(self, placed: PlacedRule) -> Iterator[Finding]:
        """A rule on TACs or days whose years never meet those of a rule that sets any."""
        rule, earlier = placed.rule, [p for p in self.before(placed) if p.years & placed.years]
        if any(other.is_plugin for other in earlier):
            return
        for stock in _amended_stocks(rule)[:1]:
            if not any(stock in tac_stocks(other.rule) for other in earlier):
                problem = f"no earlier rule sets a TAC for {stock} in its years"
                yield placed.keys, f"has no effect, because {problem}. Change a `during`."
        if isinstance(rule, EffortChangeLimit):
            register = self._remit.register
            allotting = [
                p.rule for p in earlier if isinstance(p.rule, EffortFromAdvice | EffortAllotment)
            ]
            if not any(
                (a.fleet_mask(register) & rule.fleet_mask(register)).any() for a in allotting
            ):
                problem = "no earlier rule allots days to its fleets in its years"
                yield placed.keys, f"has no effect, because {problem}. Widen one of them."

    def unused_initial(self, placed: PlacedRule) -> Iterator[Finding]:
        """An `initial` TAC, where there is always a real one from the year before."""
        rule = placed.rule
        if placed.is_plugin or getattr(rule, "initial", None) is None or not placed.years:
            return
        stock = getattr(rule, "stock", None)
        years = sorted(placed.years)

        def has_tac(year: int) -> bool:
            setters = (p for p in self.rules if stock in tac_stocks(p.rule) and year in p.years)
            return any(not self.needs(setter, year) for setter in setters)

        if years and all(has_tac(year - 1) for year in years):
            problem = f"{stock} already has a TAC in the year before this rule first applies"
            yield (*placed.keys, "initial"), f"has no effect, because {problem}. Remove it."
