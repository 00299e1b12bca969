"""Every key that a scenario may have, gathered from the classes that declare them."""

import re
from dataclasses import dataclass, field
from typing import Any

from pydantic.fields import FieldInfo

from mse.scenario.catalogue import description, field_description
from mse.scenario.settings import ScenarioSettings
from mse.scenario.shapes import Shape, Shapes
from operating_model.interface.parameters import Parameter
from operating_model.interface.settings import FAMILIES, Component, Settings, keys_of


@dataclass(frozen=True)
class Key:
    name: str
    shape: Shape
    meaning: str
    required: bool
    default: Any
    """As it would be written. None if it is not a plain value."""


@dataclass
class Section:
    """The keys of one class of settings. A family has a section for each member too."""

    kind: type[Settings]
    title: str
    keys: list[Key] = field(default_factory=list)
    members: dict[str, "Section"] = field(default_factory=dict)
    picked_by: str | None = None

    @property
    def about(self) -> str:
        return description(self.kind)

    @property
    def anchor(self) -> str:
        return re.sub(r"[^\w-]", "", self.title.casefold().replace(" ", "-"))

    @property
    def has_shorthand(self) -> bool:
        return any("expand" in vars(base) for base in self.kind.__mro__ if base is not Settings)


def _default(declared: FieldInfo) -> Any:
    default = declared.default
    default = default.written if isinstance(default, Parameter) else default
    is_plain = isinstance(default, int | float | str | list) and default not in ("", [])
    return default if is_plain and default != float("inf") else None


class Sections:
    """The top level first, and then each other part in the order that it is met."""

    def __init__(self) -> None:
        self._found: dict[type[Settings], Section] = {}
        self._shapes = Shapes(self._reference)
        self._reference(ScenarioSettings)
        self.all = list(self._found.values())

    def _title(self, kind: type[Settings]) -> str:
        if kind is ScenarioSettings:
            return "Scenario"
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", kind.__name__)
        title = next((name for name, root in FAMILIES.items() if root is kind), words).capitalize()
        while any(section.title == title for section in self._found.values()):
            title += " 2"
        return title

    def _reference(self, kind: type[Settings]) -> Shape:
        if kind not in self._found:
            self._found[kind] = section = Section(kind, self._title(kind))
            section.keys = self._keys(kind)
            if issubclass(kind, Component) and kind in FAMILIES.values():
                section.picked_by = kind.key
                for name, member in sorted(kind.members.items()):
                    section.members[name] = Section(member, name, self._keys(member))
        section = self._found[kind]
        link = f"[{section.title.lower()}](#{section.anchor})"
        return Shape({"$ref": f"#/definitions/{section.anchor}"}, link)

    def _keys(self, kind: type[Settings]) -> list[Key]:
        kind.model_rebuild()
        keys = []
        for key, name in keys_of(kind).items():
            declared = kind.model_fields[name]
            shape = self._shapes.of(declared.annotation, declared.metadata)
            meaning = " ".join((declared.description or field_description(kind, name)).split())
            keys.append(Key(key, shape, meaning, declared.is_required(), _default(declared)))
        return keys
