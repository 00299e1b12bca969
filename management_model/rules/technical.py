"""Limits on the size of fish and of mesh."""

import numpy as np

from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.provisions import LandingSize, MeshSize
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection, Register, RiggingSelection
from operating_model.interface.settings.base import StockName
from operating_model.interface.settings.parameters import Amount
from operating_model.interface.settings.scope import SettingError


class MinimumLandingSize(SupportingRule, FleetSelection, name="minimum_landing_size"):
    """Fish at or below a length must be discarded."""

    stock: StockName
    """The stock that it protects."""
    length: Amount
    """In cm."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if not remit.stocks[self.stock].has_lengths:
            raise SettingError(f"needs lengths. Give {self.stock} `growth` or `length_weight`.")
        remit.require_catchers([self.stock], self.fleet_mask(remit.register))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        fleets = self.fleet_mask(known.remit.register)
        return draft.with_provision(LandingSize(self.stock, fleets, known.value(self.length)))


class MinimumMeshSize(SupportingRule, RiggingSelection, name="minimum_mesh_size"):
    """Riggings with a smaller mesh must change to this one.

    That moves every selectivity curve that is given as a factor of the mesh.
    """

    mm: Amount
    """The smallest mesh allowed."""

    def meshed(self, register: Register) -> Mask:
        meshed = (
            np.isfinite(register.mesh) if register.follows_mesh is None else register.follows_mesh
        )
        return self.rigging_mask(register) & meshed

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if not self.meshed(remit.register).any():
            raise SettingError(
                "has no effect, because none of its riggings selects by its mesh. Give them a "
                "`mesh`, and a selectivity such as `{factor: 0.3, range: 6}`."
            )

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        riggings = self.meshed(known.remit.register)
        return draft.with_provision(MeshSize(riggings, known.value(self.mm)))
