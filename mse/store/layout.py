"""The names in a results folder, and the dimensions and attributes of its variables."""

import re
from typing import Any

from mse.errors import UserError
from mse.store.plan import RunPlan
from mse.store.shards import dimension_names
from operating_model.interface.recording import MONEY, Variable

MEASURES, POOLED_MEASURES, REPORT = "measures.csv", "measures-pooled.csv", "report.html"
STORE = "results.zarr"
DONE = "replicates_done"
VERSION = "format_version"


def is_variable(array: Any) -> bool:
    """Whether an array holds results, and not labels or the count of finished replicates."""
    return "replicate" in dimension_names(array)


def dimensions_of(variable: Variable, plan: RunPlan) -> tuple[str, ...]:
    for axis in plan.sweep.labels:
        if axis.casefold() == variable.name.casefold():  # Some disks ignore the case of letters.
            raise UserError(f"sweep.{axis} has the name of a result. Give the axis another.")
    return (*plan.sweep.labels, "regime", "replicate", "year", *variable.dimensions)


def attributes_of(variable: Variable, plan: RunPlan) -> dict[str, Any]:
    """A variable's CF attributes. CF allows no spaces in flags, so `flag_names` has them too."""
    units = variable.units.replace(MONEY, plan.scenario.settings.currency)
    attributes: dict[str, Any] = {"units": units, "long_name": variable.long_name}
    if variable.flags:
        attributes["flag_values"] = list(range(len(variable.flags)))
        attributes["flag_meanings"] = " ".join(re.sub(r"\s", "_", f) for f in variable.flags)
        attributes["flag_names"] = list(variable.flags)
    return attributes
