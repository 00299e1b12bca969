"""The names in a results folder, and the dimensions and attributes of its variables."""

import re
from collections.abc import Iterable
from typing import Any

from mse.errors import UserError
from mse.store.plan import RunPlan
from mse.store.shards import dimension_names
from operating_model.interface.recording import MONEY, Variable

MEASURES, POOLED_MEASURES, REPORT = "measures.csv", "measures-pooled.csv", "report.html"
ADVICE, WORLDS = "measures-advice.csv", "measures-worlds.csv"
STORE = "results.zarr"
DONE = "replicates_done"
VERSION = "format_version"
METADATA = "zarr.json"
_OF_STOCKS = "ssb ssb_reproductive biomass recruits fbar ssb_estimated fbar_estimated fbar_advised"
_OTHERS = "assessment_failed tac landings discards effort limited_by vessels revenue cash_flow"
ALWAYS_RECORDED = tuple(f"{_OF_STOCKS} {_OTHERS} employment".split())
"""Every batch of every run in this format has these variables, so one that is absent was lost."""


def is_variable(array: Any) -> bool:
    """Whether an array holds results, and not labels or the count of finished replicates."""
    return "replicate" in dimension_names(array)


def dimensions_of(variable: Variable, plan: RunPlan) -> tuple[str, ...]:
    for axis in plan.sweep.labels:
        if axis.casefold() == variable.name.casefold():  # Some disks ignore the case of letters.
            raise UserError(f"sweep.{axis} has the name of a result. Give the axis another.")
    return (*plan.sweep.labels, "regime", "replicate", "year", *variable.dimensions)


def flag_meanings(flags: Iterable[str]) -> str:
    return " ".join(re.sub(r"\s", "_", flag) for flag in flags)


def attributes_of(variable: Variable, plan: RunPlan) -> dict[str, Any]:
    """A variable's CF attributes. CF allows no spaces in flags, so `flag_names` has them too."""
    units = variable.units.replace(MONEY, plan.scenario.settings.currency)
    attributes: dict[str, Any] = {"units": units, "long_name": variable.long_name}
    if variable.flags:
        attributes["flag_values"] = list(range(len(variable.flags)))
        attributes["flag_meanings"] = flag_meanings(variable.flags)
        attributes["flag_names"] = list(variable.flags)
    return attributes
