"""The compliance rule: how far an expected fine deters an offence (Sparre 2008, 2.6.2 and F.6).

The report names the rule and gives no formula. Ours is Becker's: an offence is committed if its
gain exceeds the chance of being caught times the fine, plus the offender's own reluctance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from operating_model.behaviour import rates
from operating_model.fleets.closures import ClosureResponse, Spell, close, closed_share
from operating_model.fleets.plan import over_cells
from operating_model.interface.numerics.arrays import KG_PER_TONNE, Array, divide
from operating_model.interface.provisions import Control, Offence
from operating_model.interface.regulations import Regulations
from operating_model.step import Step


def undeterred(gain: Array, expected_fine: Array) -> Array:
    """The share of the offences that are still committed, of those that would be with no fine.

    Among those who would offend, reluctance lies evenly between nothing and the whole gain.
    """
    left = np.maximum(1 - divide(expected_fine, np.maximum(gain, 0), otherwise=1), 0)
    return np.where(expected_fine > 0, left, 1)


def expected_fine(regulations: Regulations, offence: Offence) -> Array | None:
    """(replicate, fleet): the chance of detection times the fine. None if nobody looks for it.

    Several controls each have their own chance of finding it, and the highest fine holds.
    """
    controls = [own for own in regulations.provisions_of(Control) if offence in own.fines]
    if not controls:
        return None
    unseen, fine = np.ones(1), np.zeros(1)
    for control in controls:
        strength = control.strength[:, None] * control.fleets
        unseen = unseen * (1 - strength * control.detection[:, None])
        fine = np.maximum(fine, (strength > 0) * control.fines[offence][:, None])
    return np.asarray((1 - unseen) * fine)


def fine(step: Step, offence: Offence, amount: Array) -> None:
    """Charge for the part that is detected of a (replicate, fleet) amount, in kg or days."""
    if (expected := expected_fine(step.regulations, offence)) is not None:
        step.charges[offence] = expected * amount


class Undeterred(NamedTuple):
    """The share of an offence with the catch that control leaves."""

    by_stock: Array
    """(replicate, stock, fleet)"""
    overall: Array
    """(replicate, fleet): where it cannot be committed with one stock alone."""


def _per_day(step: Step, by: str) -> tuple[Array, Array]:
    """The worth and the tonnes of a day's landings, from the fish at the start of the period."""
    gear, numbers = step.gear, step.fish.numbers
    worth, tonnes = (
        rate(step, numbers, gear) for rate in (rates.revenue_per_day, rates.landings_per_day)
    )
    formula = f"pair area -> {by}"
    return gear.pair_index.sum(formula, worth), gear.pair_index.sum(formula, tonnes)


def undeterred_with_catch(step: Step, offence: Offence) -> Undeterred | None:
    """The gain from a kg that escapes the quota is the price of a kg that the fleet lands."""
    if (expected := expected_fine(step.regulations, offence)) is None:
        return None
    worth, tonnes = (
        (amount * step.plan.pattern[:, None]).sum(axis=(3, 4))
        for amount in _per_day(step, "stock fleet rigging area")
    )
    price = divide(worth, tonnes * KG_PER_TONNE)
    mean_price = divide(worth.sum(axis=1), tonnes.sum(axis=1) * KG_PER_TONNE)
    return Undeterred(undeterred(price, expected[:, None]), undeterred(mean_price, expected))


PlannedPeriod = tuple[Array, Array, Sequence[Spell]]
"""A period's (replicate, fleet) days, their pattern, and its closures."""


def deterred_from_closures(
    step: Step, response: ClosureResponse, periods: Sequence[PlannedPeriod]
) -> ClosureResponse:
    """The response with only the infringement that control leaves, over some periods.

    The gain is the owners' margin on the days that are planned on closed grounds, less that on the
    days that would be fished in their place.
    """
    if (expected := expected_fine(step.regulations, "infringement")) is None:
        return response
    margin = step.prices.margin(*_per_day(step, "fleet rigging area"))
    obeying = response._replace(infringement=0 * response.infringement)
    gain = closed_days = np.zeros((1, 1))
    for days, pattern, spells in periods:
        if spells:
            left = close(pattern, spells, obeying)
            instead = left.remaining * over_cells(left.pattern, margin)
            gain = gain + days * (over_cells(pattern, margin) - instead)
            closed_days = closed_days + days * over_cells(pattern, closed_share(spells))
    share = undeterred(divide(gain, closed_days), expected)
    return response._replace(infringement=response.infringement * share)
