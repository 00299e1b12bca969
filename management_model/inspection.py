"""Checks that what a rule gave back can be obeyed."""

from collections.abc import Iterator
from dataclasses import Field, fields
from typing import Any, NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.regulations import Provision, Regulations

_SHARE_TOLERANCE = 1e-6


class Fault(NamedTuple):
    """What is wrong, worded to follow "gave"."""

    text: str
    row: int | None = None
    """The place in the batch of the first replicate at fault, if it is not all of them."""


class _Table(NamedTuple):
    title: str
    axes: tuple[str, ...]
    may_be_infinite: bool = True


_TABLES = {
    "tac": _Table("a TAC", ("stock",)),
    "target_f": _Table("a target F", ("stock",)),
    "shares": _Table("a share", ("stock", "fleet"), may_be_infinite=False),
    "effort_factor": _Table("an effort factor", ("fleet",)),
    "days": _Table("an allotment of days", ("fleet",)),
}


def faults(amended: object, draft: Regulations) -> Iterator[Fault]:
    """What is wrong in the parts of a sound draft that a rule has changed. Take the first only."""
    if not isinstance(amended, Regulations):
        kind = "nothing" if amended is None else f"a value of type {type(amended).__name__}"
        yield Fault(f"{kind}. End `apply` with `return draft`, or `return draft.with_tac(...)`")
        return
    for name, table in _TABLES.items():
        if getattr(amended, name) is not getattr(draft, name):
            yield from _table_faults(getattr(amended, name), getattr(draft, name), table, draft)
    if amended.shares is not draft.shares:
        totals = amended.shares.sum(axis=2)
        for row, stock in np.argwhere(totals > 1 + _SHARE_TOLERANCE):
            name, total = draft.dimensions.stocks[stock], totals[row, stock]
            yield Fault(f"shares of {name} that add to {total:g}, which is more than 1", row)
    drafted = set(map(id, draft.provisions))
    for provision in amended.provisions:
        if id(provision) not in drafted:
            yield from _provision_faults(provision, draft)


def _unfit(value: float) -> str:
    if np.isnan(value):
        return "not a number (NaN)"
    return f"{'negative' if value < 0 else 'too large'} ({value:g})"


def _table_faults(
    values: Array, sound: Array, table: _Table, draft: Regulations
) -> Iterator[Fault]:
    if not isinstance(values, np.ndarray) or values.dtype != float:
        yield Fault(f"{table.title} that is not an array of floats")
    elif values.shape != sound.shape:
        yield Fault(f"{table.title} with the shape {values.shape}, where {sound.shape} is needed")
    else:
        fit = values >= 0 if table.may_be_infinite else (values >= 0) & (values < np.inf)
        for row, *place in () if fit.all() else np.argwhere(~fit):
            labels = zip(table.axes, place, strict=True)
            subject = " and ".join(draft.dimensions.labels(axis)[at] for axis, at in labels)
            yield Fault(f"{table.title} for {subject} that is {_unfit(values[row, *place])}", row)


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
        fit = (values >= 0) & (values <= (1 if field.name == "strength" else np.inf))
        for place in () if fit.all() else np.argwhere(~fit):
            row = place[0] if len(values) == replicates else None
            yield Fault(f"{title} is {_unfit(values[*place])}", row)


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
