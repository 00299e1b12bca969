"""Warnings of rules that are valid, but cannot do all that they seem meant to."""

from collections.abc import Callable, Iterator
from itertools import compress

import numpy as np

from management_model.conditions import SeriesCondition
from management_model.idle_rules import ADVISING, Finding, PlacedRule, RuleFlow, tac_stocks
from management_model.knowledge import Remit, central_level
from management_model.regime import Management
from management_model.rules.base import effects_of
from management_model.rules.closures import ClosureRule, RotatingClosure
from management_model.rules.control import ControlRule
from management_model.rules.f_cubed import FCubed
from management_model.rules.harvest import GroupRule, HarvestRule
from management_model.rules.landing_obligation import LandingObligationRule
from management_model.rules.mixed_fisheries import CombinedEffortRule, EffortFromAdvice
from management_model.rules.packages import Ladder
from management_model.rules.shares import FixedShares, RelativeStability
from management_model.rules.tac import MultiYearTac, TacChangeLimit
from management_model.usual_fishing import UsualFishing


def _never_in_force(placed: PlacedRule, remit: Remit) -> Iterator[Finding]:
    when = placed.rule.when
    if not placed.years and placed.rule.during:
        yield ("during",), "has no year in common with the `during` around it. Widen one of them."
    elif placed.years and isinstance(when, SeriesCondition):
        key, level = ("above", when.above) if when.below is None else ("below", when.below)
        if level is not None and not (when.series.is_random or level.is_random):
            excess = (when.series.central() - level.central()).ravel()
            excess = np.broadcast_to(excess, len(remit.dimensions.years))
            excess = excess[: max(placed.years) + 1 - remit.dimensions.years.start]
            if not (excess > 0 if key == "above" else excess < 0).any():
                yield ("when", key), "is never passed by the series, so the rule never applies."


def _too_few_years(placed: PlacedRule) -> Iterator[Finding]:
    rule, years = placed.rule, len(placed.years)
    if isinstance(rule, Ladder) and years:
        reached = rule.start + (years - 1) // rule.every
        if reached < len(rule.rungs):
            problem = f"{years} years have too few reviews, at one every {rule.every}"
            yield ("rungs", reached), f"can never be reached, because {problem}. Lower `every`."
    if isinstance(rule, RotatingClosure) and 0 < years <= rule.years_each:
        yield ("years_each",), f"covers all {years} of the rule's years, so it never moves on."


def _doubtful_shares(placed: PlacedRule, regime: Management, remit: Remit) -> Iterator[Finding]:
    rule = placed.rule
    if isinstance(rule, RelativeStability) and placed.years:
        if rule.years == 1 and rule.discount < 1:
            yield ("discount",), "has no effect on a single year. Raise `years`."
        span, last = rule.reference_years, max(placed.years) - regime.lag
        if span is not None and span.first is not None and span.first > last:
            yield ("reference_years",), f"start after the last data that the rule sees, of {last}."
    if isinstance(rule, FixedShares) and rule.by_fleet is not None:
        unable = rule.by_fleet.central().any(axis=(0, 1, 2)) & ~remit.catchers([rule.stock])
        for fleet in compress(remit.dimensions.fleets, unable):
            yield ("by_fleet",), f"gives a share to {fleet}, which catches no {rule.stock}."


def _doubtful_days(placed: PlacedRule, flow: RuleFlow, remit: Remit) -> Iterator[Finding]:
    """Find TACs that stay beside a rule's days, and fleets that get neither."""
    rule = placed.rule
    if not isinstance(rule, EffortFromAdvice):
        return
    overlapping = [other for other in flow.rules if other.years & placed.years]
    with_tac = {stock for other in overlapping for stock in tac_stocks(other.rule)}
    counted = [stock for stock in rule.managed(remit) if stock in with_tac]
    others = [
        other.rule
        for other in overlapping
        if isinstance(other.rule, EffortFromAdvice) and other is not placed
    ]
    fleets, is_certain = rule.fleet_mask(remit.register), not any(p.is_plugin for p in flow.rules)
    if (
        isinstance(rule, CombinedEffortRule)
        and rule.combine != "minimum"
        and is_certain
        and len(counted) == 1
    ):
        yield ("combine",), f"has no effect, because only {counted[0]} has advice to combine."
    if rule.keep_tacs:
        return
    fishing = fleets & remit.catchers(counted)
    replaced = {stock for other in (rule, *others) for stock in other.managed(remit)}
    for stock in sorted(with_tac - replaced):
        if (remit.catchers([stock]) & fishing).any():
            remedy = "Add it to `stocks`" if stock in remit.assessed else "Assess that stock too"
            message = (
                f"leaves the TAC for {stock} in force, which can stop fleets before their days "
                f"are used. {remedy}, or remove its TAC, if days alone are to limit them."
            )
            yield (), message
    covered = np.any([other.fleet_mask(remit.register) for other in (rule, *others)], axis=0)
    if isinstance(rule, FCubed) and (free := remit.catchers(counted) & ~covered).any():
        fleet = remit.dimensions.fleets[free.argmax()]
        yield (), f"lifts the TAC of {fleet} too, but gives it no days. Add `keep_tacs: true`."


def _days_in_closed_season(
    placed: PlacedRule, flow: RuleFlow, remit: Remit, usual: Callable[[], UsualFishing]
) -> Iterator[Finding]:
    rule, register = placed.rule, remit.register
    if not isinstance(rule, EffortFromAdvice) or "closed_days" in rule.model_fields_set:
        return
    for other in flow.rules:
        ban = other.rule
        if not isinstance(ban, ClosureRule) or isinstance(ban, RotatingClosure):
            continue
        is_whole = ban.fine is None and ban.effort == "displaced" and ban.share.central().max() == 1
        if is_whole and other.years & placed.years:
            fished = usual().pattern.sum(axis=0) > 0
            is_shut = ~(fished & ~ban.cell_mask(register)).any(axis=(1, 2))
            if (is_shut & fished.any(axis=(1, 2)) & rule.fleet_mask(register)).any():
                message = (
                    f"allots days of which some fall in the season that {other.place} closes. "
                    "They are lost, so F will be below the advice. Write `closed_days: moved` to "
                    "have them fished in the open season, or `closed_days: lost` to keep this."
                )
                yield (), message
                return


def _ambiguous_lapse(placed: PlacedRule, flow: RuleFlow, remit: Remit) -> Iterator[Finding]:
    rule = placed.rule
    if not (isinstance(rule, TacChangeLimit) and isinstance(name := rule.lapses_below, str)):
        return
    for other in flow.before(placed):
        advice = other.rule
        if isinstance(advice, HarvestRule | GroupRule) and rule.stock in tac_stocks(advice):
            if (own := advice.own_points().get(name)) is None:
                continue
            stated = remit.reference_point(rule.stock, name)
            if (central_level(own, remit, [rule.stock]) != stated).any():
                message = (
                    f"is the stock's {name}, {stated:,g} t, but {other.place} has its own. "
                    f"Write `stock_{name}` or `rule_{name}` to say which you mean."
                )
                yield ("lapses_below",), message
                return


def _unassessed_escape(placed: PlacedRule, remit: Remit) -> Iterator[Finding]:
    rule = placed.rule
    if not isinstance(rule, TacChangeLimit) or rule.only_above is None:
        return
    if rule.stock not in remit.assessed:
        message = f"has no effect, because {rule.stock} is not assessed. The limit always holds."
        yield ("only_above",), message


def _bulk_twice(placed: PlacedRule, flow: RuleFlow) -> Iterator[Finding]:
    rule = placed.rule
    if isinstance(rule, MultiYearTac):
        for other in flow.before(placed):
            first = other.rule
            is_bulk = isinstance(first, MultiYearTac) and first.bulk and first.stock == rule.stock
            if is_bulk and other.years & placed.years:
                yield (), f"takes the bulk TAC of {other.place} for one year's. Keep one of them."
                return


def _late_obligation(
    placed: PlacedRule, flow: RuleFlow, lifted: frozenset[str]
) -> Iterator[Finding]:
    rule = placed.rule
    if isinstance(rule, LandingObligationRule) and rule.stock not in lifted:
        for other in flow.before(placed):
            advises = isinstance(other.rule, ADVISING) and rule.stock in tac_stocks(other.rule)
            if advises and other.years & placed.years:
                message = (
                    f"comes after {other.place}, whose TAC is then the forecast landings, though "
                    "discards count against it. To advise on the catch, move it above that rule."
                )
                yield (), message
                return


def _idle_fines(placed: PlacedRule, flow: RuleFlow) -> Iterator[Finding]:
    """Find a fine for breaking a rule that the regime does not have."""
    rule, others = placed.rule, [other for other in flow.rules if other.years & placed.years]
    if not isinstance(rule, ControlRule) or any(other.is_plugin for other in others):
        return
    has_ban = any(isinstance(o.rule, ClosureRule) and o.rule.fine is None for o in others)
    if rule.infringement_fine is not None and not has_ban:
        yield ("infringement_fine",), "has no effect, because nothing is closed in its years."
    has_obligation = any(isinstance(other.rule, LandingObligationRule) for other in others)
    if rule.discarding_fine is not None and not has_obligation:
        yield ("discarding_fine",), "has no effect without a `landing_obligation` in its years."


def rule_warnings(
    regime: Management, remit: Remit, usual: Callable[[], UsualFishing]
) -> Iterator[Finding]:
    """Each doubtful setting of a regime's rules, with keys that start within the regime."""
    flow, lifted = RuleFlow(regime, remit), effects_of(regime.rules, remit).lifted
    for placed in flow.rules:
        for keys, message in (
            *_never_in_force(placed, remit),
            *_too_few_years(placed),
            *_doubtful_shares(placed, regime, remit),
            *_doubtful_days(placed, flow, remit),
            *_days_in_closed_season(placed, flow, remit, usual),
            *_ambiguous_lapse(placed, flow, remit),
            *_unassessed_escape(placed, remit),
            *_bulk_twice(placed, flow),
            *_idle_fines(placed, flow),
            *_late_obligation(placed, flow, lifted),
        ):
            yield (*placed.keys, *keys), message
        if placed.years:
            yield from flow.overwritten(placed)
            yield from flow.unused_shares(placed)
            yield from flow.nothing_to_amend(placed)
            yield from flow.unused_initial(placed)
