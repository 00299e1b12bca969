"""Applies one rule: where its trigger holds, as strongly as it is phased in, and checked."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from management_model.errors import ComponentError, blaming, replicates_of
from management_model.inspection import faults
from management_model.knowledge import Knowledge
from management_model.rules.base import Rule
from operating_model.interface.numerics.arrays import Array, by_replicate
from operating_model.interface.regulations import Provision, Regulations


def enact(rule: Rule, known: Knowledge, draft: Regulations) -> Regulations:
    """The draft as a rule amends it.

    The rule is kept out of the replicates where `known.years_in_force` is zero. Within its years
    it is applied even if it is in force nowhere, so that what it remembers of one replicate does
    not depend on the others in the batch.
    """
    title = f'the rule "{rule.name}"'
    with blaming(rule, title, known.year, known.draws):
        in_force = known.years_in_force > 0
        if rule.when is not None:
            in_force = in_force & rule.when.holds(known)
            known.triggered.append(np.zeros(1))
        if rule.during is not None and not rule.during.covers(known.year):
            return draft
        memory = known.memories.setdefault(("trigger", id(rule)), {})
        memory["years"] = years = (memory.get("years", 0) + 1) * in_force
        known = replace(known, years_in_force=years)
        amended = rule.apply(known, draft)
        fault = next(faults(amended, draft), None)
    if fault is not None:
        where = replicates_of(known.draws)
        if fault.row is not None:
            where = f"replicate {known.draws.replicates[fault.row]}"
        raise ComponentError(f"in {known.year}, {where}, {title} gave {fault.text}.")
    strength = np.minimum(years / rule.phase_in, 1)
    if rule.when is not None:
        known.triggered.append(strength)
    if rule.phase_in > 1:
        memory["origin"] = _origin(known, memory.get("origin"))
    if (strength < 1).any():
        amended = blend(draft, amended, strength, memory.get("origin", {}))
    return amended.locked()


def _origin(known: Knowledge, earlier: dict[str, Array] | None) -> dict[str, Array]:
    """What each kind of limit is phased in from: the level last known as the rule started."""
    record, stocks = known.observations, known.dimensions.stocks
    latest = {"tac": np.full((known.replicates, len(stocks)), np.nan)}
    latest["target_f"] = latest["tac"].copy()
    latest["days"] = np.full((known.replicates, len(known.dimensions.fleets)), np.nan)
    for column, stock in enumerate(stocks):
        if record.stocks[stock].years:
            latest["tac"][:, column] = record.stocks[stock].landings[:, -1]
        else:
            latest["tac"][:, column] = known.planned_landings()[column].sum()
        if stock in known.estimates:
            latest["target_f"][:, column] = known.estimates[stock].fbar
    if record.fleets.years:
        latest["days"][:] = record.fleets.effort[:, -1]
    if earlier is None:
        return latest
    running = (known.years_in_force > 1)[:, None]
    return {
        name: np.where(running & np.isfinite(earlier[name]), earlier[name], values)
        for name, values in latest.items()
    }


def blend(
    draft: Regulations, amended: Regulations, strength: Array, origin: dict[str, Array]
) -> Regulations:
    """Regulations that lie a share of the way from a draft to its amendment.

    A limit that the draft lacks comes down from its `origin`, or applies in full if that is not
    known or is lower. A limit that the amendment lifts stays until the strength is 1.
    """
    tables: dict[str, Any] = {}
    for name in ("tac", "target_f", "days", "effort_factor"):
        old, new = getattr(draft, name), getattr(amended, name)
        if new is not old:
            unlimited = 1.0 if name == "effort_factor" else np.fmax(origin.get(name, np.nan), new)
            start = np.where(np.isinf(old), unlimited, old)
            tables[name] = _between(old, new, strength, start, np.isfinite(new))
    if amended.shares is not draft.shares:
        old, new = draft.shares, amended.shares
        start = np.where(old.any(axis=2, keepdims=True), old, new)
        tables["shares"] = _between(old, new, strength, start, new.any(axis=2, keepdims=True))
    return replace(amended, **tables, provisions=_provisions(draft, amended, strength))


def _between(old: Array, new: Array, strength: Array, start: Array, is_set: ArrayLike) -> Array:
    share = by_replicate(strength, old)
    with np.errstate(invalid="ignore"):
        partial = np.where(is_set, start + share * (new - start), old)
    return np.where(share == 0, old, np.where(share == 1, new, partial))


def _provisions(draft: Regulations, amended: Regulations, strength: Array) -> tuple[Provision, ...]:
    """What the rule removed fades as what it added grows."""
    before, after = set(map(id, draft.provisions)), set(map(id, amended.provisions))
    return (
        *(p if id(p) in after else p.scaled(1 - strength) for p in draft.provisions),
        *(p.scaled(strength) for p in amended.provisions if id(p) not in before),
    )
