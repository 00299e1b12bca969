"""Puts pydantic's errors into words that tell a scientist what to change."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from operating_model.interface.scope import SettingError, shown
from operating_model.interface.settings import NoMapping, Stray, keys_of
from operating_model.interface.vocabulary import closest

_MOST_ERRORS = 2000
_NEEDS = {
    "int": "be a whole number",
    "float": "be one plain number, written as in 1200 or 0.25",
    "finite_number": "be a finite number",
    "bool": "be true or false",
    "string": "be a name or some text",
    "list": "be a list, as in [a, b]",
    "tuple": "be a list, as in [a, b]",
    "dict": "be a mapping by name, as in {{name: ...}}",
    "literal_error": "be {expected}",
    "enum": "be {expected}",
    "greater_than": "be above {gt:,.10g}",
    "greater_than_equal": "be at least {ge:,.10g}",
    "less_than": "be below {lt:,.10g}",
    "less_than_equal": "be at most {le:,.10g}",
    "too_short": "have at least {min_length}",
    "too_long": "have at most {max_length}",
}


class FormError(SettingError):
    """A key or a value of the wrong form, which is a fault whatever else the scenario says."""


def _need(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    need = _NEEDS.get(kind) or _NEEDS.get(kind.partition("_")[0])
    if need is None:
        return f"be put right: {error['msg'].removeprefix('Value error, ').rstrip('.')}"
    return need.format(**context).replace("'", "")


def _stray(key: Any, known: Mapping[str, str]) -> str:
    first, dot, rest = str(key).partition(".")
    if dot and first in known:
        return f"is not a known key. Nest it, as in {first}: {{{rest.partition('.')[0]}: ...}}."
    if (close := closest(key, known)) is not None:
        return f'is not a known key. Did you mean "{close}"?'
    if not known:
        return "is not a known key, and none is taken here. Remove it."
    return f"is not a known key. Check its indentation, or choose from: {', '.join(known)}."


def _no_mapping(given: NoMapping) -> str:
    keys, fields = keys_of(given.kind), given.kind.model_fields
    needed = [f"{key}: ..." for key, name in keys.items() if fields[name].is_required()]
    form = f", as in {{{', '.join(needed)}}}" if needed else f". Its keys are: {', '.join(keys)}"
    return f"is {shown(given.written)}, but must be a mapping{form}."


def _fault(error: ErrorDetails) -> SettingError:
    keys, given, cause = error["loc"], error["input"], error.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        return SettingError(str(cause), *keys, *cause.keys)
    if isinstance(given, Stray):
        return FormError(_stray(keys[-1], given.known), *keys)
    if isinstance(given, NoMapping):
        return FormError(_no_mapping(given), *keys)
    if error["type"] == "invalid_key":
        return FormError("is not a known key. Check its indentation.", *keys)
    if error["type"] == "missing":
        return FormError(f"needs `{keys[-1]}`.", *keys[:-1])
    if error["type"] in ("too_short", "too_long"):
        return FormError(f"has {len(given)} entries, but must {_need(error)}.", *keys)
    return FormError(f"is {shown(given)}, but must {_need(error)}.", *keys)


def in_plain_words(failure: ValidationError) -> list[SettingError]:
    """Each error, but for that of a key that is missing only because it is misspelt."""
    errors = failure.errors(include_url=False)[:_MOST_ERRORS]
    meant = {
        (*error["loc"][:-1], closest(error["loc"][-1], error["input"].known))
        for error in errors
        if isinstance(error["input"], Stray)
    }
    return [
        _fault(error) for error in errors if error["type"] != "missing" or error["loc"] not in meant
    ]
