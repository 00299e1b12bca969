"""Common random numbers for the settings of rules and assessments, across a scenario's regimes.

A random setting's source is named by its place in its regime. That is not enough where a regime
has two rules of one kind that are random in the same setting, or has a rule inside a package. So
regimes are also compared with each other, and a rule that is written alike keeps one name.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, count
from typing import NamedTuple

from management_model.assessments.base import Assessment
from management_model.regime import Management
from management_model.rules.base import Rule
from operating_model.interface.settings.base import Component, Settings, name_sources
from operating_model.interface.settings.parameters import Parameter


class RandomSetting(NamedTuple):
    """A random setting of a rule or an assessment, told apart by what was written."""

    kind: tuple[str, str, str]
    """The component's name, its stock, and the setting's keys within it."""
    content: frozenset[tuple[str, Hashable]]
    """All of the component's settings, and the conditions of any packages that it is in."""
    copy: int
    """Counts the components that one regime has written exactly alike."""


def as_written(part: object) -> Hashable:
    """Settings in a form that is equal wherever the same was written."""
    if isinstance(part, Parameter):
        return as_written(part.written)
    if isinstance(part, Settings | dict):
        items = frozenset((key, as_written(item)) for key, item in dict(part).items())
        return type(part) if isinstance(part, Component) else None, items
    if isinstance(part, list | tuple):
        return tuple(map(as_written, part))
    return part if isinstance(part, int | float) else repr(part)


def _random_parameters(
    part: object, owners: tuple[Component, ...] = (), keys: str = ""
) -> Iterator[tuple[tuple[Component, ...], str, Parameter]]:
    """Each random parameter, with the rules or assessment around it, and its keys in the last."""
    if isinstance(part, Rule | Assessment):
        owners, keys = (*owners, part), ""
    if isinstance(part, Parameter):
        if part.is_random and owners:
            yield owners, keys, part
    elif isinstance(part, Settings | dict):
        for key, item in dict(part).items():
            yield from _random_parameters(item, owners, f"{keys}.{key}")
    elif isinstance(part, list | tuple):
        for item in part:
            yield from _random_parameters(item, owners, keys)


def _random_settings(regime: Management) -> dict[RandomSetting, Parameter]:
    copies: Counter[Hashable] = Counter()
    settings = {}
    for (*packages, owner), keys, parameter in _random_parameters(regime):
        kind = owner.name, getattr(owner, "stock", None) or "", keys
        content = frozenset((key, as_written(item)) for key, item in owner)
        content |= {("within", as_written([getattr(outer, "when", None) for outer in packages]))}
        copies[kind, content] += 1
        settings[RandomSetting(kind, content, copies[kind, content])] = parameter
    return settings


def _name_one_kind(regimes: list[dict[RandomSetting, Parameter]]) -> None:
    """Give one name to a setting in every regime, and different names to any two that meet.

    The regimes with the fewest go first, so that a rule that stands alone keeps its own name. A
    setting takes the name of the most similar one that it never meets, which is likely a variant.
    """
    names: dict[RandomSetting, str] = {}

    def likeness(setting: RandomSetting) -> list[tuple[int, str]]:
        shared = [(len(setting.content & other.content), name) for other, name in names.items()]
        return sorted(shared, key=lambda pair: -pair[0])

    for regime in sorted(regimes, key=len):
        new = [setting for setting in regime if setting not in names]
        for setting in sorted(new, key=lambda s: -max([0, *(n for n, _ in likeness(s))])):
            taken = {names.get(other) for met in regimes if setting in met for other in met}
            own = regime[setting].source
            similar = (name for _, name in likeness(setting))
            offered = chain(similar, [own], (f"{own}#{number}" for number in count(2)))
            names[setting] = next(name for name in offered if name not in taken)
    for regime in regimes:
        for setting, parameter in regime.items():
            parameter.source = names[setting]


def name_common_sources(regimes: Iterable[Management]) -> None:
    """Name every regime's sources, so that the same rule meets the same draws in all of them."""
    by_kind: dict[Hashable, dict[int, dict[RandomSetting, Parameter]]] = defaultdict(dict)
    for place, regime in enumerate(regimes):
        name_sources(regime)
        for setting, parameter in _random_settings(regime).items():
            by_kind[setting.kind].setdefault(place, {})[setting] = parameter
    for by_regime in by_kind.values():
        _name_one_kind(list(by_regime.values()))
