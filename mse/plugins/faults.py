"""Words an error in a user's code as one message, with its file and line."""

import traceback
from collections.abc import Collection
from typing import TYPE_CHECKING

from mse.plugins.components import code_files, components_in

if TYPE_CHECKING:
    from mse.scenario.scenario import Scenario


def fault_in(error: BaseException, files: Collection[str]) -> str | None:
    """The error, at the last line of these files that led to it. None if none did."""
    kind = type(error).__name__
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}:{error.lineno}: {kind}: {error.msg}"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in files:
            return f"{frame.filename}:{frame.lineno}: {kind}: {error}"
    return None


def plugin_fault(error: Exception, scenario: "Scenario") -> str | None:
    """What went wrong in a simulation, if a user's component is to blame."""
    for kind in components_in([scenario.settings, *scenario.fisheries.values()]):
        if fault := fault_in(error, code_files(kind)):
            return f'the {kind.family} "{kind.name}" failed at {fault}'
    return None
