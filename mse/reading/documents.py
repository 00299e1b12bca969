"""Reads YAML 1.2 into plain values, and remembers which line each came from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, MappingNode, Node, SequenceNode
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from mse.errors import Problem, ScenarioError
from mse.reading.text import read_text

Keys = tuple[Any, ...]


@dataclass
class Document:
    """Plain mappings, lists and scalars, with the file and line of each."""

    content: Any
    places: dict[Keys, tuple[str, int | None]] = field(default_factory=dict)

    def problem(self, keys: Keys, message: str) -> Problem:
        """A problem at the deepest of these keys that was written down."""
        while keys and keys not in self.places:
            keys = keys[:-1]
        return Problem(*self.places.get(keys, ("scenario", None)), message)


def _note_places(node: Node, keys: Keys, document: Document, name: str) -> None:
    children: list[tuple[Any, Node, Node]] = []
    if isinstance(node, MappingNode):
        for key, value in node.value:
            children.append((int(key.value) if key.tag.endswith(":int") else key.value, key, value))
    elif isinstance(node, SequenceNode):
        children = [(place, item, item) for place, item in enumerate(node.value)]
    for key, start, value in children:
        document.places[(*keys, key)] = (name, start.start_mark.line + 1)
        _note_places(value, (*keys, key), document, name)


def _unshared(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _unshared(item) for key, item in value.items()}
    return [_unshared(item) for item in value] if isinstance(value, list) else value


def parse_yaml(text: str, name: str) -> Document:
    """`name` is what messages call the text."""
    yaml = YAML(typ="safe", pure=True)
    try:
        node = yaml.compose(text)
        if node is None:
            return Document(None, {(): (name, None)})
        document = Document(_unshared(yaml.constructor.construct_document(node)), {(): (name, 1)})
    except YAMLError as error:
        mark = error.problem_mark if isinstance(error, MarkedYAMLError) else None
        message = f"this is not valid YAML: {getattr(error, 'problem', error)}."
        raise ScenarioError([Problem(name, mark and mark.line + 1, message)]) from None
    _note_places(node, (), document, name)
    return document


def read_yaml(path: Path) -> Document:
    return parse_yaml(read_text(path), str(path))
