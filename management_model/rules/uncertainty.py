"""A rule that answers to the assessment's own uncertainty."""

from typing import Annotated

import numpy as np
from scipy.special import ndtri

from management_model.knowledge import Knowledge, Remit
from management_model.rules.tac import TacAmendment
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.parameters import Amount, Over, Parameter
from operating_model.interface.settings.scope import SettingError


class UncertaintyBuffer(TacAmendment, name="uncertainty_buffer"):
    """Lower a TAC by more, the less sure the assessment is of the SSB.

    This is the P* approach. The TAC is taken as the median of a lognormal
    limit, whose sigma is the standard error of log SSB. It is lowered until it has only a stated
    chance of being above that limit.
    """

    probability: Annotated[Parameter, Over(positive=True, maximum=0.5)] = Parameter(0.4)
    """That chance, P*. At 0.5 there is no buffer."""
    least_sigma: Amount = Parameter(0)
    """A floor under sigma, since an assessment is seldom as sure as it says."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.stock not in remit.with_standard_errors:
            raise SettingError(
                f"needs an assessment of {self.stock} that gives standard errors, such as `sam`. "
                "For a fixed buffer, use `tac_bounds`."
            )

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        estimate = known.estimates.get(self.stock)
        sigma = known.value(self.least_sigma)
        if estimate is not None and estimate.ssb_log_se is not None:
            sigma = np.fmax(sigma, estimate.ssb_log_se)
        buffer = np.exp(ndtri(known.value(self.probability)) * sigma)
        return draft.with_tac(self.stock, draft.tac_of(self.stock) * buffer)
