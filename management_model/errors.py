"""The error that stops a run when a rule or an assessment is at fault."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from operating_model.interface.numerics.draws import Draws

_REMEDIES = {
    "'Parameter'": "A setting may vary, so take this year's with `known.value(self.NAME)`, or in "
    "an assessment with `occasion.value`.",
    "truth value of an array": "It holds every replicate, so choose with `np.where`, not `if`.",
}
"""Hints for common mistakes in plugins, keyed by a part of Python's error message."""


class ComponentError(ValueError):
    """A rule or an assessment raised an exception, or gave something that cannot be obeyed."""


def describe_error(error: Exception, component: object) -> str:
    """An exception in one line, with the last place that it passed in the component's own file."""

    def is_own(frame: FrameType) -> bool:
        return bool(frame.f_globals.get("__name__") == type(component).__module__)

    places = [
        f" ({frame.f_code.co_filename}:{line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if is_own(frame)
    ]
    remedies = "".join(f". {remedy}" for sign, remedy in _REMEDIES.items() if sign in str(error))
    return f"{type(error).__name__}: {error}{places[-1] if places else ''}{remedies}"


def replicates_of(draws: Draws) -> str:
    """Name a batch's replicates for a message, as in `replicates 0 to 99`."""
    first, last = draws.replicates[[0, -1]]
    return f"replicate {first}" if first == last else f"replicates {first} to {last}"


@contextmanager
def attributing_errors(component: object, title: str, year: int, draws: Draws) -> Iterator[None]:
    """Turn any exception in the block into an error that names the component and the year."""
    try:
        yield
    except (ComponentError, MemoryError):
        raise
    except Exception as error:
        raise ComponentError(
            f"{title} failed in {year}, {replicates_of(draws)}: {describe_error(error, component)}"
        ) from error
