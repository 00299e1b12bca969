"""Applies one rule to the draft: its trigger, its phase-in, and checks of the result."""

from collections.abc import Iterator
from dataclasses import Field, fields, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from management_model.errors import ComponentError, attributing_errors, replicates_of
from management_model.knowledge import Knowledge
from management_model.obligation import latest_uptake, restated
from management_model.rules.base import Rule
from operating_model.interface.numerics.arrays import Array, by_replicate
from operating_model.interface.regulations import Provision, Regulations

_SHARE_TOLERANCE = 1e-6


class Fault(NamedTuple):
    """Something invalid in a rule's result. The text completes "the rule gave ..."."""

    text: str
    row: int | None = None
    """The place in the batch of the first replicate at fault, if it is not all of them."""


class _RegulationArray(NamedTuple):
    """How one array of `Regulations` is checked, and named in messages."""

    title: str
    axes: tuple[str, ...]
    may_be_infinite: bool = True


_REGULATION_ARRAYS = {
    "tac": _RegulationArray("a TAC", ("stock",)),
    "target_f": _RegulationArray("a target F", ("stock",)),
    "shares": _RegulationArray("a share", ("stock", "fleet"), may_be_infinite=False),
    "effort_factor": _RegulationArray("an effort factor", ("fleet",)),
    "days": _RegulationArray("an allotment of days", ("fleet",)),
}


def apply_rule(rule: Rule, known: Knowledge, draft: Regulations) -> Regulations:
    """The draft as a rule amends it.

    The rule is kept out of the replicates where `known.years_in_force` is zero. Within its years
    it is applied even if it is in force nowhere, so that what it remembers of one replicate does
    not depend on the others in the batch.
    """
    title = f'the rule "{rule.name}"'
    with attributing_errors(rule, title, known.year, known.draws):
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
        fault = next(_faults(amended, draft), None)
    if fault is not None:
        where = replicates_of(known.draws)
        if fault.row is not None:
            where = f"replicate {known.draws.replicates[fault.row]}"
        raise ComponentError(f"in {known.year}, {where}, {title} gave {fault.text}.")
    strength = np.minimum(years / rule.phase_in, 1)
    if rule.when is not None:
        known.triggered.append(strength)
    if rule.phase_in > 1:
        memory["origin"] = _starting_limits(known, memory.get("origin"))
    if (strength < 1).any():
        amended = _phase_in(draft, amended, strength, memory.get("origin", {}))
    return amended.locked()


def _starting_limits(known: Knowledge, earlier: dict[str, Array] | None) -> dict[str, Array]:
    """The limits that a phase-in starts from: the last known landings, F and days at its start."""
    record, stocks = known.observations, known.dimensions.stocks
    latest = {"tac": np.full((known.replicates, len(stocks)), np.nan)}
    latest["target_f"] = latest["tac"].copy()
    latest["days"] = np.full((known.replicates, len(known.dimensions.fleets)), np.nan)
    for column, stock in enumerate(stocks):
        if record.stocks[stock].years:
            latest["tac"][:, column] = latest_uptake(known, stock)
        else:
            planned, share = known.planned_landings()[column].sum(), known.discards_counted(stock)
            if share.any():
                planned = planned + share * known.usual_fishing().discards[column].sum()
            latest["tac"][:, column] = planned
        if stock in known.estimates:
            latest["target_f"][:, column] = known.estimates[stock].fbar
    if record.fleets.years:
        latest["days"][:] = record.fleets.effort[:, -1]
    if earlier is None:
        return latest
    tacs = [
        restated(earlier["tac"][:, column], known, stock) for column, stock in enumerate(stocks)
    ]
    earlier = earlier | {"tac": np.column_stack(tacs)}
    running = (known.years_in_force > 1)[:, None]
    return {
        name: np.where(running & np.isfinite(earlier[name]), earlier[name], values)
        for name, values in latest.items()
    }


def _phase_in(
    draft: Regulations, amended: Regulations, strength: Array, starting_limits: dict[str, Array]
) -> Regulations:
    """Interpolate between a draft and its amendment, by the strength of a rule that is phased in.

    A limit that the draft lacks comes down from its `starting_limits`, or applies in full if that
    is not known or is lower. A limit that the amendment lifts stays until the strength is 1.
    """
    arrays: dict[str, Any] = {}
    for name in ("tac", "target_f", "days", "effort_factor"):
        old, new = getattr(draft, name), getattr(amended, name)
        if new is not old:
            unlimited = (
                1.0 if name == "effort_factor" else np.fmax(starting_limits.get(name, np.nan), new)
            )
            start = np.where(np.isinf(old), unlimited, old)
            arrays[name] = _interpolate(old, new, strength, start, np.isfinite(new))
    if amended.shares is not draft.shares:
        old, new = draft.shares, amended.shares
        start = np.where(old.any(axis=2, keepdims=True), old, new)
        arrays["shares"] = _interpolate(old, new, strength, start, new.any(axis=2, keepdims=True))
    return replace(amended, **arrays, provisions=_phased_provisions(draft, amended, strength))


def _interpolate(old: Array, new: Array, strength: Array, start: Array, is_set: ArrayLike) -> Array:
    share = by_replicate(strength, old)
    with np.errstate(invalid="ignore"):
        partial = np.where(is_set, start + share * (new - start), old)
    return np.where(share == 0, old, np.where(share == 1, new, partial))


def _phased_provisions(
    draft: Regulations, amended: Regulations, strength: Array
) -> tuple[Provision, ...]:
    """Scale added provisions by the strength, and removed ones by 1 less the strength."""
    before, after = set(map(id, draft.provisions)), set(map(id, amended.provisions))
    return (
        *(p if id(p) in after else p.scaled(1 - strength) for p in draft.provisions),
        *(p.scaled(strength) for p in amended.provisions if id(p) not in before),
    )


def _faults(amended: object, draft: Regulations) -> Iterator[Fault]:
    """The faults in what a rule changed. Take only the first: each check relies on the last."""
    if not isinstance(amended, Regulations):
        kind = "nothing" if amended is None else f"a value of type {type(amended).__name__}"
        yield Fault(f"{kind}. End `apply` with `return draft`, or `return draft.with_tac(...)`")
        return
    for name, array in _REGULATION_ARRAYS.items():
        if getattr(amended, name) is not getattr(draft, name):
            yield from _array_faults(getattr(amended, name), getattr(draft, name), array, draft)
    if amended.shares is not draft.shares:
        totals = amended.shares.sum(axis=2)
        for row, stock in np.argwhere(totals > 1 + _SHARE_TOLERANCE):
            name, total = draft.dimensions.stocks[stock], totals[row, stock]
            yield Fault(f"shares of {name} that add to {total:g}, which is more than 1", row)
    drafted = set(map(id, draft.provisions))
    for provision in amended.provisions:
        if id(provision) not in drafted:
            yield from _provision_faults(provision, draft)


def _describe_invalid(value: float) -> str:
    if np.isnan(value):
        return "not a number (NaN)"
    return f"{'negative' if value < 0 else 'too large'} ({value:g})"


def _array_faults(
    values: Array, drafted: Array, array: _RegulationArray, draft: Regulations
) -> Iterator[Fault]:
    if not isinstance(values, np.ndarray) or values.dtype != float:
        yield Fault(f"{array.title} that is not an array of floats")
    elif values.shape != drafted.shape:
        yield Fault(f"{array.title} with the shape {values.shape}, where {drafted.shape} is needed")
    else:
        valid = values >= 0 if array.may_be_infinite else (values >= 0) & (values < np.inf)
        for row, *place in () if valid.all() else np.argwhere(~valid):
            labels = zip(array.axes, place, strict=True)
            subject = " and ".join(draft.dimensions.labels(axis)[at] for axis, at in labels)
            yield Fault(
                f"{array.title} for {subject} that is {_describe_invalid(values[row, *place])}", row
            )


def _provision_faults(provision: object, draft: Regulations) -> Iterator[Fault]:
    kind = type(provision).__name__
    if not isinstance(provision, Provision):
        yield Fault(f"a value of type {kind} as a provision")
        return
    replicates = len(draft.tac)
    for field in fields(provision):
        values, title = getattr(provision, field.name), f"{kind} whose `{field.name}`"
        is_array = isinstance(values, np.ndarray)
        if field.type in (Array, Array | None) and values is not None and not is_array:
            yield Fault(f"{title} is not an array. Give one with the replicate first")
        elif is_array and "axes" in field.metadata:
            yield from _shape_faults(values, field.metadata["axes"], title, draft)
        if not is_array or not (values.dtype == float or _counts_as_numbers(field, values)):
            continue
        if values.ndim == 0 or len(values) not in (1, replicates):
            yield Fault(f"{title} has the shape {values.shape}, without the replicate first")
        valid = (values >= 0) & (values <= (1 if field.name == "strength" else np.inf))
        for place in () if valid.all() else np.argwhere(~valid):
            row = place[0] if len(values) == replicates else None
            yield Fault(f"{title} is {_describe_invalid(values[*place])}", row)


def _counts_as_numbers(field: Field[Any], values: Array) -> bool:
    """Whole numbers are quantities where floats were asked for, and otherwise labels."""
    return field.type in (Array, Array | None) and values.dtype.kind in "iuf"


def _shape_faults(
    values: Array, axes: tuple[str, ...], title: str, draft: Regulations
) -> Iterator[Fault]:
    lengths = draft.axis_lengths()
    shape = tuple(lengths[axis] for axis in axes)
    is_mask = axes[0] != "replicate"
    if values.shape != shape and (is_mask or values.shape != (1, *shape[1:])):
        yield Fault(f"{title} has the shape {values.shape}, not ({', '.join(axes)}) = {shape}")
    if is_mask != (values.dtype == bool):
        yield Fault(f"{title} must hold {'true or false' if is_mask else 'numbers'}")
