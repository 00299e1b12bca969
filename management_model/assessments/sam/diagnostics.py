"""What a working group reads of a SAM fit: standard errors, parameters, residuals and warnings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from management_model.assessments.base import AssessmentFit
from management_model.assessments.sam.fitting import SamFit
from management_model.assessments.sam.likelihood import expected_log_observations
from management_model.assessments.sam.model import NO_KEY
from management_model.assessments.sam.uncertainty import UNDETERMINED, Uncertainty
from operating_model.interface.numerics.arrays import Array, Mask

_CURVES = {"random_walk": "a random walk", "ricker": "Ricker", "beverton_holt": "Beverton-Holt"}


def described(fit: SamFit, fbar_columns: slice) -> AssessmentFit:
    model, exact = fit.model, Uncertainty.exact(fit)
    errors = exact or Uncertainty.approximate(fit)
    of_states = errors.of_states()
    of_ssb, of_fbar = errors.of_log_totals(fbar_columns, range(len(fit.data.years)))
    residuals = _residuals(fit)
    return AssessmentFit(
        f"SAM converged with an objective of {fit.mode.objective:.4f}, fitted to "
        f"{', '.join(residuals)}. Recruitment is {_CURVES[model.recruitment]}.",
        fit.numbers,
        fit.fishing_mortality,
        residuals=residuals,
        tables={
            "parameters": _parameters(fit, errors.of_parameters()),
            "catchability": _catchability(fit),
            "objective": _objective(fit),
        },
        log_errors={
            "numbers": of_states[:, model.n_places],
            "fishing_mortality": np.where(
                model.f_state == NO_KEY, np.nan, of_states[:, model.f_places[model.f_state]]
            ),
            "recruits": of_states[:, model.n_places[0]],
            "ssb": of_ssb,
            "fbar": of_fbar,
        },
        warnings=_warnings(fit, of_ssb[-1], has_hessian=exact is not None),
    )


def _on_sams_scales(fit: SamFit) -> Array:
    return fit.model.scales.as_in_sam(fit.parameters)


def _residuals(fit: SamFit) -> dict[str, Array]:
    model, observed = fit.model, fit.data.observed.copy()
    observed[0, :, model.f_state == NO_KEY] = np.nan
    data, parameters = replace(fit.data, observed=observed), np.nan_to_num(_on_sams_scales(fit))
    residuals = observed - expected_log_observations(model, data, parameters, fit.states)
    return {
        fleet.name if fleet.measures != "catch" else "the catch": table
        if fleet.is_by_age
        else table[:, 0]
        for fleet, table in zip(model.fleets, residuals, strict=True)
        if not np.isnan(table).all()
    }


def _parameters(fit: SamFit, errors: Array) -> dict[str, Array | Sequence[object]]:
    parameters, estimates = fit.model.parameters, _on_sams_scales(fit)
    with np.errstate(over="ignore"):
        limits = [
            parameter.kind.from_sam(estimate + np.array([-2, 2]) * error)
            for parameter, estimate, error in zip(parameters, estimates, errors, strict=True)
        ]
    low, high = np.sort(limits, axis=1).T
    status = np.select(
        [np.isnan(estimates), fit.at_boundary, fit.is_free],
        ["no data", "at boundary", "estimated"],
        "fixed",
    )
    return {
        "parameter": [parameter.name for parameter in parameters],
        "estimate": fit.parameters,
        "low": low,
        "high": high,
        "status": status.tolist(),
        "sam_name": [parameter.sam_name for parameter in parameters],
        "sam_estimate": estimates,
        "sam_se": errors,
    }


def _catchability(fit: SamFit) -> dict[str, Array | Sequence[object]]:
    values, rows = np.append(fit.parameters, 1), []  # `NO_KEY` picks the 1.
    for fleet, observed in zip(fit.model.fleets[1:], fit.data.observed[1:], strict=True):
        for column in np.flatnonzero(~np.isnan(observed).all(axis=0)):
            age = fit.model.ages[column] if fleet.is_by_age else "all"
            keys = [fleet.catchability[column], fleet.power[column], fleet.sd[column]]
            rows.append((fleet.name, age, *values[keys]))
    names = "survey", "age", "catchability", "power", "standard_error"
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def _objective(fit: SamFit) -> dict[str, Array | Sequence[object]]:
    count, objective = int((fit.is_free | fit.at_boundary).sum()), fit.mode.objective
    return {"objective": [objective], "parameters": [count], "aic": [2 * (objective + count)]}


def _warnings(fit: SamFit, ssb_log_se: float, *, has_hessian: bool) -> list[str]:
    def listed(chosen: Mask) -> str:
        pairs = zip(fit.model.parameters, fit.parameters, chosen, strict=True)
        return ", ".join(
            p.name if np.isnan(value) else f"{p.name} = {value:.6g}" for p, value, on in pairs if on
        )

    warnings = []
    if ssb_log_se > UNDETERMINED:
        warnings.append(
            "The data do not determine the size of the stock, as happens when F is far below M. "
            "Do not use this fit."
        )
    if len(unseen := fit.model.unseen_at_first(fit.data)):
        warnings.append(
            f"The first year has no data from age {fit.model.ages[unseen[0]]} up, so those ages "
            "are taken to start in balance with the younger ones. SAM itself does not assume "
            "that. Consider joining the old ages with --plus-group."
        )
    if fit.at_boundary.any():
        warnings.append(
            f"The fit is at a boundary: {listed(fit.at_boundary)}. It can be used, but its "
            "standard errors take these as known, and may be too small. To set a value, use --fix."
        )
    if not has_hessian:
        warnings.append(
            "The data do not determine every parameter: the objective's Hessian is not positive "
            "definite. The standard errors are rough."
        )
    if np.isnan(fit.parameters).any():
        warnings.append(f"No data bear on {listed(np.isnan(fit.parameters))}.")
    return warnings
