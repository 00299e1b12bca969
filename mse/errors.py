"""The errors that a user can put right. The command line prints them without a traceback."""

import math
from collections.abc import Iterable
from dataclasses import dataclass


class UserError(ValueError):
    """Bad input, with a message that names the cause and the remedy."""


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
