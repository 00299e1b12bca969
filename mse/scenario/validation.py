"""Checks a document against settings, and places each problem at its file, line and key."""

from collections.abc import Iterable
from typing import Any, TypeVar

from pydantic import ValidationError

from mse.errors import Problem, ScenarioError
from mse.reading import limits
from mse.reading.documents import Document, Keys
from mse.scenario.wording import in_plain_words
from operating_model.interface.axes import MOST_VALUES_IN_ALL, TooLargeError
from operating_model.interface.scope import Scope, SettingError, reading
from operating_model.interface.settings import Settings, name_sources

Checked = TypeVar("Checked", bound=Settings)


def _written_keys(content: Any, location: Keys) -> Keys:
    """A location, without the steps that only shorthands and unions put into it."""
    keys = []
    for step in location:
        places = range(len(content)) if isinstance(content, list) else content
        if isinstance(places, dict) and step not in places:
            step = next((key for key in places if str(key) == step), step)
        if isinstance(places, dict | range) and step in places:
            content = content[step]
            keys.append(step)
    return tuple(keys)


def problem_at(document: Document, location: Keys, message: str) -> Problem:
    """A problem whose message starts with the key that it is about."""
    keys = _written_keys(document.content, location)
    subject = ".".join(map(str, keys)) or "the top level"
    joint = ": " if message.startswith(("there is", "in ", '"')) else " "
    return document.problem(keys, f"{subject}{joint}{message}")


def placed(document: Document, faults: Iterable[SettingError]) -> list[Problem]:
    """One problem for each fault. A fault that aliases repeat is told once."""
    problems: dict[object, Problem] = {}
    for fault in faults:
        problem = problem_at(document, fault.keys, str(fault))
        ending = _written_keys(document.content, fault.keys)[2:] or fault.keys
        same = (
            problem
            if problem.line is None
            else (problem.file, problem.line, ending[-2:], str(fault))
        )
        problems.setdefault(same, problem)
        if len(problems) == limits.PROBLEMS:
            return [*problems.values(), Problem(problem.file, None, "may have more problems.")]
    return list(problems.values())


def attempt(kind: type[Checked], content: Any, scope: Scope) -> Checked | list[SettingError]:
    """The content as settings of some kind, or else what is wrong with it."""
    try:
        with reading(scope):
            settings = kind.model_validate(content)
    except ValidationError as failure:
        return in_plain_words(failure)
    except TooLargeError:
        message = f"is too large: its parameters hold over {MOST_VALUES_IN_ALL:,} values."
        return [SettingError(f"{message} Let them vary over fewer dimensions.")]
    name_sources(settings)
    return settings


def validate(kind: type[Checked], document: Document, scope: Scope) -> Checked:
    """The document as settings of some kind, or a ScenarioError with its problems."""
    settings = attempt(kind, document.content, scope)
    if isinstance(settings, list):
        raise ScenarioError(placed(document, settings))
    return settings
