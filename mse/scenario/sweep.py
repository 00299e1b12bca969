"""The grid of a scenario's variants, and the scenario at each of its points."""

import math
import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from mse.errors import Problem, ScenarioError, UserError
from mse.files.documents import Document, Keys
from mse.files.yaml_writing import plain_settings
from mse.scenario.changes import is_overridden
from mse.scenario.conditioning import Change
from mse.scenario.merging import find_keys, is_written, with_setting
from mse.scenario.plugins import registered
from mse.scenario.scenario import Scenario
from mse.scenario.settings import WORLD, AlternativeWorld, Label, StudySettings
from mse.scenario.validation import problem_at
from mse.scenario.worlds import changes_of_belief, changes_of_history, with_implied
from operating_model.interface.recording import coordinates
from operating_model.interface.settings.base import Component

_FIXED_KEYS = {*StudySettings.model_fields, "currency", "parts", "extends"} - {"regimes"}


def in_words(labels: Mapping[str, Label]) -> str:
    return ", ".join(f"{name} = {label}" for name, label in labels.items())


def _shared_labels(scenario: Scenario) -> dict[str, object]:
    """What every point must share for their results to lie in one array."""
    kinds = ("stock", "fleet", "area", "country", *(scenario.settings.detail or ()))
    labels = coordinates(scenario.dimensions)
    return {
        "regimes": tuple(scenario.regimes),
        "years": scenario.dimensions.years,
        **{f"{kind} labels": labels[kind] for kind in kinds if kind in labels},
    }


def _warn_of_own_starts(scenario: Scenario) -> None:
    """A regime's `override` of `managed_from` moves its rules, but not its measures."""
    years = scenario.settings.years
    shared = years.managed_from or years.first
    for name, fishery in scenario.fisheries.items():
        if (own := fishery.years.managed_from or years.first) != shared:
            message = (
                f"starts this regime's rules in {own}, but the spans of years still start from "
                f"{shared}, so that all regimes are measured alike."
            )
            keys = ("regimes", name, "override", "years")
            warnings.warn(str(problem_at(scenario.document, keys, message)), stacklevel=2)


class Sweep:
    """A grid of scenarios, numbered with the last axis fastest. Without axes it has one point.

    A scenario's `worlds` make a last axis, on which the robustness set has no weight.
    """

    def __init__(self, scenario: Scenario, components: Sequence[type[Component]] = ()) -> None:
        """`components` are classes for the points to use, where those are not registered."""
        self.base = scenario
        self._components = components
        self._axes = scenario.settings.sweep
        self.labels = {name: axis.labels for name, axis in self._axes.items()}
        self._worlds = scenario.settings.worlds
        if self._worlds:
            self.labels[WORLD] = tuple(self._worlds)
        self._implied: dict[tuple[int, ...], list[Change]] = {}
        self.shape = tuple(map(len, self.labels.values()))
        self._latest: tuple[int, Scenario] | None = None

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def weights(self) -> dict[str, tuple[float, ...]]:
        """Weights that add to one, for each axis that has them."""
        stated = {name: axis.weights for name, axis in self._axes.items()}
        stated[WORLD] = stated.get(WORLD) or [
            0 if world.robustness else world.weight for world in self._worlds.values()
        ]
        return {
            name: tuple(weight / math.fsum(weights) for weight in weights)
            for name, weights in stated.items()
            if weights
        }

    def places(self, point: int) -> tuple[int, ...]:
        """Where a point lies along each axis."""
        return tuple(map(int, np.unravel_index(point, self.shape)))

    def labels_at(self, point: int) -> dict[str, Label]:
        places = zip(self.labels.items(), self.places(point), strict=True)
        return {name: labels[place] for (name, labels), place in places}

    def scenario_at(self, point: int) -> Scenario:
        """The plain scenario, with no sweep, that a point stands for."""
        if not self.labels:
            return self.base
        latest = self._latest
        if latest is None or latest[0] != point:
            latest = self._latest = (point, self._build(point))
        return latest[1]

    def check(self) -> None:
        """Try each value of each axis once, with the other axes at their first."""
        strides = (math.prod(self.shape[axis + 1 :]) for axis in range(len(self.shape)))
        _warn_of_own_starts(self.scenario_at(0))
        problems: list[Problem] = []
        for length, stride in zip(self.shape, strides, strict=True):
            for place in range(1, length):
                try:
                    _warn_of_own_starts(self.scenario_at(place * stride))
                except ScenarioError as error:
                    problems += error.problems
        if problems:
            raise ScenarioError(problems)
        for name in self._axes:
            if reason := self._why_unused(name):
                message = f"the sweep over {name} has no effect, since {reason}."
                warnings.warn(
                    str(self.base.document.problem(("sweep", name), message)), stacklevel=2
                )

    def _why_unused(self, name: str) -> str | None:
        """Why the values of an axis all give the same simulation, if they do."""
        first, count = dict.fromkeys(self.labels, 0), len(self.labels[name])
        content = self._document(first).content
        others = (self._document(first | {name: place}).content for place in range(1, count))
        if count > 1 and all(_spelt(other) == _spelt(content) for other in others):
            return "all its values give the same settings"
        try:
            paths = [find_keys(content, dotted) for dotted in self._axes[name].set]
        except UserError:  # Its first value removed the rule that it names.
            return None
        if all(is_overridden(content, keys, list(self.base.regimes)) for keys in paths):
            return "every regime overrides what it sets"
        return None

    def _build(self, point: int) -> Scenario:
        places = dict(zip(self.labels, self.places(point), strict=True))
        document = self._document(places)
        try:
            scenario = self._scenario(with_implied(document, self._implied_by_world(places)))
        except ScenarioError as error:
            messages = [problem.message for problem in error.problems]
        else:
            self.base.tables.update(scenario.tables)
            own = _shared_labels(scenario)
            messages = [
                f"the {part} change, but all points of a sweep share them. Make separate runs."
                for part, shared in _shared_labels(self.base).items()
                if own[part] != shared
            ]
        if messages:
            moved = max(places, key=lambda name: places[name] > 0)
            keys: Keys = ("sweep", moved, "values", places[moved])
            if moved not in self._axes:
                keys = ("worlds", str(self.labels[WORLD][places[WORLD]]))
            problem, where = self.base.document.problem, in_words(self.labels_at(point))
            raise ScenarioError(problem(keys, f"in the sweep at {where}, {m}") for m in messages)
        return scenario

    def _scenario(self, document: Document) -> Scenario:
        with registered(self._components):
            return Scenario(document, self.base.name, self.base.tables)

    def _world_at(self, places: Mapping[str, int]) -> tuple[str, AlternativeWorld]:
        if not self._worlds or WORLD not in places:
            return "", AlternativeWorld()
        return list(self._worlds.items())[places[WORLD]]

    def _implied_by_world(self, places: Mapping[str, int]) -> list[Change]:
        """The changes that follow from a world's own. They are the same whatever is managed."""
        name, world = self._world_at(places)
        if not world.set:
            return []
        fixed = {axis: 0 for axis in self._axes if self._axes[axis].is_managed}
        places = {**places, **fixed}
        if (key := tuple(places.values())) not in self._implied:
            document = self._document(places)
            base = self._scenario(self._document({axis: places[axis] for axis in self._axes}))
            own, changes = self._scenario(document), []
            if _shared_labels(own) != _shared_labels(base):
                return []  # The point is then refused for that.
            try:
                if world.recondition:
                    changes = list(changes_of_history(world, base, own))
                    own = self._scenario(with_implied(document, changes))
                self._implied[key] = [*changes, *changes_of_belief(world, base, own)]
            except ScenarioError:
                raise
            except UserError as error:
                problem = problem_at(self.base.document, ("worlds", name), str(error))
                raise ScenarioError([problem]) from None
        return self._implied[key]

    def _document(self, places: Mapping[str, int]) -> Document:
        document = self.base.document
        for key in ("sweep", "worlds"):
            document = with_setting(document, key, None, "sweep")
        already: list[Keys] = []
        name, world = self._world_at(places)
        for dotted, value in world.set.items():
            try:
                already.append(_settable(document, dotted, already))
                if value is None and not is_written(document.content, dotted):
                    raise UserError(f"there is no {dotted} to remove.")
            except UserError as error:
                at, message = ("worlds", name, "set", dotted), f"worlds.{name}.set: {error}"
                raise ScenarioError([self.base.document.problem(at, message)]) from None
            document = with_setting(document, dotted, value, "worlds")
        for name, axis in self._axes.items():
            for dotted in axis.set:
                try:
                    already.append(_settable(document, dotted, already))
                except UserError as error:
                    keys, message = ("sweep", name, "set"), f"sweep.{name}.set: {error}"
                    raise ScenarioError([self.base.document.problem(keys, message)]) from None
                document = with_setting(document, dotted, axis.choices[places[name]], "sweep")
        return document


def _spelt(content: object) -> object:
    """Settings as text, in which the names 1.1 and 1.10 differ."""
    return plain_settings(content, str)


def _settable(document: Document, dotted: str, already: list[Keys]) -> Keys:
    keys = find_keys(document.content, dotted)
    if keys[0] in _FIXED_KEYS:
        raise UserError(f"`{keys[0]}` cannot be swept. Name a setting of the world or a regime.")
    if any(earlier[: len(keys)] == keys for earlier in already):
        raise UserError(
            f"{dotted} would undo what the sweep or a world has set. Set it once, first."
        )
    return keys
