"""A harvest rule of your own. `own-components.yaml` shows how to run it."""

import numpy as np

import mse


class SmoothedHarvest(mse.Rule, name="smoothed_harvest"):
    """The mean of last year's TAC and a share of the forecast biomass."""

    stock: mse.StockName
    rate: mse.Fraction = mse.Parameter(0.2)
    """The share of the biomass."""

    def verify(self, remit: mse.Remit) -> None:
        remit.require_assessment(self.stock)

    def apply(self, known: mse.Knowledge, draft: mse.Regulations) -> mse.Regulations:
        if self.stock not in known.estimates:  # The first data have yet to come in.
            return draft
        target = known.value(self.rate) * known.forecast(self.stock).biomass
        last = known.previous.tac_of(self.stock)  # Infinite where there was none.
        tac = np.where(np.isfinite(last), (last + target) / 2, target)
        usable = known.estimates[self.stock].is_usable
        return draft.with_tac(self.stock, np.where(usable, tac, draft.tac_of(self.stock)))
