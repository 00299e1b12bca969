"""Checks a document against settings, and words what is wrong with it for a scientist."""

from typing import Any, TypeVar

from pydantic import ValidationError

from mse.errors import Problem, ScenarioError
from mse.reading.documents import Document, Keys
from mse.scenario.wording import in_plain_words
from operating_model.interface.scope import Scope, reading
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


def validate(kind: type[Checked], document: Document, scope: Scope) -> Checked:
    """The document as settings of some kind, or a ScenarioError with all of its problems."""
    try:
        with reading(scope):
            settings = kind.model_validate(document.content)
    except ValidationError as failure:
        faults = in_plain_words(failure)
        raise ScenarioError(problem_at(document, f.keys, str(f)) for f in faults) from None
    name_sources(settings)
    return settings
