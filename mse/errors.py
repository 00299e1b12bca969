"""The errors that a user can put right. The command line prints them without a traceback."""

import math
import traceback
from collections.abc import Iterable
from dataclasses import dataclass

plugin_files: set[str] = set()
"""Every file that has been loaded as a plugin."""


class UserError(ValueError):
    """Bad input, with a message that names the cause and the remedy."""


class OutOfMemoryError(UserError, MemoryError):
    """Takes the place of a bare MemoryError, to give the remedies."""

    def __str__(self) -> str:
        return (
            "there is not enough memory. Allow 1 GiB for each process, or use fewer processes "
            "with --workers. Fewer years, regimes or kinds of `detail` need less too. "
            "In a results folder, finished batches are kept and the same command resumes."
        )


@dataclass(frozen=True)
class Problem:
    """One fault in a file."""

    file: str
    line: int | None
    message: str

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.message}"


def in_file_order(problem: Problem) -> tuple[str, float]:
    return problem.file, problem.line or math.inf


class ScenarioError(UserError):
    """A scenario or a data file that cannot be used. `problems` lists all that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def plugin_fault(error: BaseException) -> str | None:
    """A message with the plugin's file and line, or None if no plugin is in the traceback."""
    kind = type(error).__name__
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}:{error.lineno}: {kind}: {error.msg}"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in plugin_files:
            return f"{frame.filename}:{frame.lineno}: {kind}: {error}"
    return None
