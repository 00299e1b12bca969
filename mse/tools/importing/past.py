"""A stock's past numbers and F: the published ones, or else those of our own assessment."""

from dataclasses import dataclass, replace

import xarray as xr

from management_model.assessments.xsa import XsaSettings
from mse.errors import UserError
from mse.files.lowestoft.roles import ESTIMATES
from mse.tools.assessing.fitted import NoFitError
from mse.tools.assessing.methods import MethodChoice
from mse.tools.assessing.record import (
    Selection,
    ages_of,
    oldest_always_caught,
    read_record,
    since_last_gap,
    with_plus_group,
)
from mse.tools.assessing.xsa import XsaMethod
from mse.tools.importing.published import Published, with_published


@dataclass(frozen=True)
class Past:
    stock: xr.Dataset
    """The record, with `numbers` and `fishing_mortality`."""
    xsa: XsaSettings | None
    """Settings with which XSA fits this record, if any are known."""


def _default_xsa(stock: xr.Dataset) -> XsaSettings | None:
    try:
        method = MethodChoice().xsa(stock)
        method.fit(since_last_gap(stock, []))
    except UserError:
        return None
    return method.settings


def _assessed(
    record: xr.Dataset, plus_group: int | None, choice: MethodChoice, notes: list[str]
) -> Past:
    """An old age with no catch would get an F of zero, and become a refuge in the simulation."""
    record = since_last_gap(record.drop_vars(ESTIMATES, errors="ignore"), notes)
    oldest = oldest_always_caught(record) if plus_group is None else plus_group
    if plus_group is None and oldest < ages_of(record)[-1]:
        notes.append(
            f"The ages from {oldest} up are joined, as older ones have no catch in some "
            "years (--plus-group)."
        )
    record = with_plus_group(record, oldest)
    method = choice.method(record)
    try:
        fitted = method.fit(record)
    except NoFitError as error:
        published = "Or give published values, with --numbers and --fishing-mortality."
        raise NoFitError(f"{error} {published}") from None
    notes.append(f"The stock's past numbers and F are assessed here (--settings). {fitted.account}")
    xsa = method.settings if isinstance(method, XsaMethod) else _default_xsa(fitted.stock)
    return Past(fitted.stock, xsa)


def find_past(
    selection: Selection, published: Published, choice: MethodChoice, notes: list[str]
) -> Past:
    """Published values are used if they are named or lie with the files, unless a method is."""
    if published.files and choice.is_stated:
        raise UserError(
            "--method, --settings and --terminal-f have no effect beside published numbers and F. "
            "Remove one or the other."
        )
    record = read_record(replace(selection, roles={**selection.roles, **published.roles}), notes)
    estimates = None if choice.is_stated else published.estimates(record, selection.numbers_in)
    if estimates is None and not choice.is_stated:
        estimates = Published.beside(selection.path).estimates(record, selection.numbers_in)
    if estimates is None:
        return _assessed(record, selection.plus_group, choice, notes)
    stock = with_published(record, estimates, notes)
    if selection.plus_group is not None:
        stock = with_plus_group(stock, selection.plus_group)
    return Past(stock, _default_xsa(stock))
