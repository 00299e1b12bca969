"""Which discards count against quotas: the landing obligation, its exemptions and its evasion."""

from typing import NamedTuple

import numpy as np

from operating_model.behaviour.deterrence import undeterred_with_catch
from operating_model.fishing.gear import Gear
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.regulations import LandingObligation
from operating_model.step import Step
from operating_model.stocks.state import StockState


class Fates(NamedTuple):
    """Tonnes of dead discards, as (replicate, stock, fleet, rigging, area)."""

    counted: Array
    illegal: Array
    """Those that ought to count, but go back unrecorded."""


def caught_by_cell(
    gear: Gear, fish: StockState, partial_f: Array, mean_numbers: Array
) -> tuple[Array, Array]:
    """(replicate, stock, fleet, rigging, area): the tonnes that are landable, and unwanted."""
    formula = "row, curve area -> stock fleet rigging area"
    return (
        gear.pair_index.sum(formula, partial_f, gear.landings_rates(mean_numbers, fish)),
        gear.pair_index.sum(formula, partial_f, gear.unwanted_rates(mean_numbers, fish)),
    )


class Obligation(NamedTuple):
    """One period's landing obligations."""

    de_minimis: Array
    """As `Regulations.de_minimis` gives it, with a further axis of length one for the area."""
    illegal: Array
    """(replicate, stock, fleet, rigging, area): the share of the unwanted catch that should be
    landed, but is not."""

    @classmethod
    def of(cls, step: Step, illegal_discards: Array) -> "Obligation | None":
        """`illegal_discards` is (replicate, fleet): the share with no control."""
        if not step.regulations.provisions_of(LandingObligation):
            return None
        illegal = illegal_discards[:, None]
        if (undeterred := undeterred_with_catch(step, "discarding")) is not None:
            illegal = illegal * undeterred.by_stock
        return cls(step.regulations.de_minimis()[..., None], illegal[..., None, None])

    def fates_of_catch(self, step: Step) -> Fates:
        """What became of the period's discards."""
        catch = step.catch
        caught = caught_by_cell(catch.gear, step.fish, catch.indexed_partial_f, catch.mean_numbers)
        return self.fates(*caught, catch.kept[:, :, :, None])

    def fates(self, landable: Array, unwanted: Array, kept: Array | float) -> Fates:
        """What becomes of a catch's discards, if `kept` of the landable fish are landed.

        Only unwanted fish come under the de minimis allowance, and none that are over a limit.
        """
        holds = np.isfinite(self.de_minimis)
        allowance = np.where(holds, self.de_minimis, 0) * (landable + unwanted)
        due = holds * np.maximum(unwanted - allowance, 0)
        return Fates(due * (1 - self.illegal) + holds * landable * (1 - kept), due * self.illegal)
