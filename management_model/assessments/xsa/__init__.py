"""Extended Survivors Analysis (Shepherd 1999; Darby and Flatman 1994)."""

from management_model.assessments.xsa.fit import XsaFit, fit_xsa
from management_model.assessments.xsa.method import Xsa
from management_model.assessments.xsa.settings import XsaSettings

__all__ = ["Xsa", "XsaFit", "XsaSettings", "fit_xsa"]
