"""The report's section on assumptions: the model's size, the regimes and reference points."""

import inspect
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from mse.results.wording import NO_VALUE, counted, listed, quoted
from mse.scenario.scenario import Scenario
from operating_model.interface.observations import ReferencePoints
from operating_model.interface.settings.base import Component
from operating_model.interface.settings.forms import TABLE_SUFFIXES

_STEPS = {
    1: "yearly",
    2: "half-yearly",
    3: "four-monthly",
    4: "quarterly",
    6: "two-monthly",
    12: "monthly",
}


class RegimePart(NamedTuple):
    """An assessment, a rule or a change to the world, under one regime."""

    name: str
    meaning: str
    settings: str


def sizes(scenario: Scenario) -> str:
    dimensions, years = scenario.dimensions, scenario.settings.years
    parts = ((dimensions.stocks, "stock"), (dimensions.fleets, "fleet"), (dimensions.areas, "area"))
    counts = listed(counted(len(labels), noun) for labels, noun in parts)
    managed = f" The rules apply from {years.managed_from}." if years.managed_from else ""
    steps = _STEPS[dimensions.periods]
    return f"The model has {counts}, in {steps} steps from {years.first} to {years.last}.{managed}"


def regime_parts(scenario: Scenario, regimes: Sequence[str]) -> dict[str, list[RegimePart]]:
    """The parts of each regime. Nothing is explained twice, nor the first regime repeated."""
    first, *others = regimes
    parts = {name: _parts_of(scenario, name) for name in regimes}
    shared = len(parts[first])
    for name in others:
        if shared > 1 and parts[name][:shared] == parts[first]:
            parts[name][:shared] = [RegimePart(f"Everything in {quoted(first)}", "", "")]
    explained = set()
    for own in parts.values():
        for place, part in enumerate(own):
            own[place] = part._replace(meaning="") if part.name in explained else part
            explained.add(part.name)
    return parts


def _parts_of(scenario: Scenario, name: str) -> list[RegimePart]:
    """A regime's assessments and rules, with the settings that the scenario states for them."""
    regime = scenario.regimes[name]
    regimes = scenario.document.content.get("regimes") or {}
    written = {str(key): settings for key, settings in regimes.items()}.get(name) or {}
    parts = []
    for components, key in ((regime.assessment, "assessment"), (regime.rules, "rules")):
        stated = written.get(key) or []
        stated = stated if isinstance(stated, list) else [stated]
        parts += [_part(*pair) for pair in zip(components, stated, strict=True)]
    if "lag" in written:
        parts.append(
            RegimePart("lag", "Years from the last data to the year regulated.", str(regime.lag))
        )
    if regime.override:
        parts.append(
            RegimePart("override", "The true world differs.", _inline(regime.override, bare=True))
        )
    return parts


def _part(component: Component, written: Any) -> RegimePart:
    settings = dict(written) if isinstance(written, Mapping) else {}
    settings.pop(component.key, None)
    summary = inspect.cleandoc(type(component).__doc__ or "").split("\n\n")[0].replace("`", "")
    return RegimePart(component.name, " ".join(summary.split()), _inline(settings, bare=True))


def _inline(value: Any, bare: bool = False) -> str:
    if isinstance(value, Mapping):
        text = ", ".join(f"{key}: {_inline(item)}" for key, item in value.items())
        return text if bare else f"{{{text}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, str) and value.casefold().endswith(TABLE_SUFFIXES):
        return PurePath(value).name  # The folders of its author mean nothing to a reader.
    return str(value).lower() if isinstance(value, bool) else str(value)


def reference_point_table(scenario: Scenario) -> tuple[list[str], dict[str, list[str]]]:
    """The names of the reference points in use, and each stock's values."""
    points = {name: facts.reference_points for name, facts in scenario.settings.facts.items()}
    names = [
        name
        for name in ReferencePoints.model_fields
        if any(getattr(stock, name) is not None for stock in points.values())
    ]
    rows = {
        stock: [NO_VALUE if (v := getattr(given, name)) is None else f"{v:,.10g}" for name in names]
        for stock, given in points.items()
    }
    return [name.capitalize() + (" (t)" if name[0] == "b" else "") for name in names], rows
