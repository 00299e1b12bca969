"""Checks a document against settings, and words what is wrong with it for a scientist."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from mse.errors import Problem, ScenarioError
from mse.reading.documents import Document, Keys
from operating_model.interface.scope import Scope, SettingError, reading
from operating_model.interface.settings import Settings, name_sources

Checked = TypeVar("Checked", bound=Settings)


def _written_keys(content: Any, location: Keys) -> Keys:
    """A location, without the steps that only shorthands and unions put into it."""
    keys = []
    for key in location:
        places = range(len(content)) if isinstance(content, list) else content
        if isinstance(places, dict | range) and key in places:
            content = content[key]
            keys.append(key)
    return tuple(keys)


def problem_at(document: Document, location: Keys, message: str) -> Problem:
    """A problem whose message starts with the key that it is about."""
    keys = _written_keys(document.content, location)
    subject = ".".join(map(str, keys)) or "the scenario"
    joint = ": " if message.startswith(("there is", "in ", '"')) else " "
    return document.problem(keys, f"{subject}{joint}{message}")


def _problem(document: Document, error: Mapping[str, Any]) -> Problem:
    location, cause = tuple(error["loc"]), error.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        return problem_at(document, (*location, *cause.keys), str(cause))
    if error["type"] == "missing":
        return problem_at(document, location[:-1], f"needs `{location[-1]}`.")
    if error["type"] == "extra_forbidden":
        return problem_at(document, location, "is not a known key.")
    return problem_at(document, location, f"is refused: {error['msg']}.")


def validate(kind: type[Checked], document: Document, scope: Scope) -> Checked:
    """The document as settings of some kind, or a ScenarioError with all of its problems."""
    try:
        with reading(scope):
            settings = kind.model_validate(document.content)
    except ValidationError as failure:
        raise ScenarioError(_problem(document, error) for error in failure.errors()) from None
    name_sources(settings)
    return settings
