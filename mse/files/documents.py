"""Reads YAML 1.2 into plain values, within the limits on size, and keeps the line of each."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError, YAMLWarning
from ruamel.yaml.reader import ReaderError

from mse.errors import Problem, ScenarioError
from mse.files.text import (
    PROBLEMS,
    YAML_BYTES,
    YAML_DEPTH,
    YAML_VALUES,
    decode,
    file_error,
    is_file,
)
from operating_model.interface.settings.numerals import NumeralKey, numeral

_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
NAME_KEYS = {
    *("area", "stock", "fleet", "rigging", "port", "country", "gear", "size", "regime"),
    *("areas", "stocks", "fleets", "riggings", "ports", "countries", "gears", "sizes", "surveys"),
    *("market", "index", "avoid", "companions", "title", "description"),
}
"""The keys whose value is text or a list of names, so that `TRUE` there is a word."""
_WRAP_WIDTH = 100
_PLAIN_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map")}
_MERGE = "<<"
_INDENTS = "Line the key up with its neighbours, and put text that holds a colon in quotes."
_REMEDIES = {
    "mapping values are not allowed": _INDENTS,
    "<block end>": _INDENTS,
    "expected ':'": "Write each setting as `key: value`, with a space after the colon.",
    "expected ',' or": "Close the bracket, or put a comma between its entries.",
    "quoted scalar": "Close the quotes. In a path, write / and not \\.",
    "cannot start any token": "Put the text in quotes.",
}
_TAB_IN_INDENT = re.compile(r"^ *\t[ \t]*[^\s#]", re.MULTILINE)
_COMMENT = re.compile(r"(?:^| )#.*")

Keys = tuple[Any, ...]
"""The path to a value: the keys of mappings, and the places in lists."""


@dataclass
class Document:
    """Plain mappings, lists and scalars, with the file and line of each."""

    content: Any
    places: dict[Keys, tuple[str, int | None]] = field(default_factory=dict)
    parts: dict[Any, Any] = field(default_factory=dict)
    """A scenario's `parts`, once they are out of its content. A later change may `use` them."""
    uses: tuple[Any, ...] = ()
    """Its regimes and sweep as they were written, each time that parts were written out in them."""

    def problem(self, keys: Keys, message: str) -> Problem:
        """A problem at the deepest of these keys that was written down."""
        while keys and keys not in self.places:
            keys = keys[:-1]
        return Problem(*self.places.get(keys, ("scenario", None)), message)


@dataclass(slots=True)
class _Node:
    """A scalar, a list of nodes, or a mapping to pairs of a key's line and a node."""

    value: Any
    line: int
    size: int = 1
    height: int = 0
    event: Any = None
    """A scalar's parser event, which says how and where it was written."""


def _scalar(event: events.ScalarEvent) -> Any:
    text: str = event.value
    if (event.style and not event.tag) or str(event.tag).endswith(":str"):
        return text
    return _WORDS[text] if text in _WORDS else numeral(text)


def _is_number(node: _Node) -> bool:
    return isinstance(node.value, int | float) and not isinstance(node.value, bool)


def is_number_key(key: object) -> bool:
    """Whether a key is kept as a number, which it is only if no other name would equal it."""
    return type(key) is int or (type(key) is float and math.isfinite(key) and key % 1 != 0)


def _is_joined(left: _Node, right: _Node) -> bool:
    """Whether nothing but a comma stands between two numbers."""
    return (
        _is_number(left)
        and _is_number(right)
        and right.event.start_mark.index == left.event.end_mark.index + 1
        and right.line == left.line
    )


class _TreeBuilder:
    """Builds nodes from the parser's events. `faults` collects the errors that are not fatal."""

    def __init__(self, text: str, name: str) -> None:
        self._events: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self._name = name
        self._anchors: dict[str, _Node] = {}
        self._values = 0
        self.faults: list[Problem] = []

    def root(self) -> _Node | None:
        root = None
        for event in self._events:
            if isinstance(event, events.NodeEvent):
                node = self._node(event, 0)
                if root is not None and node.value is not None:
                    raise self._error(node.line, "a second document starts here. Remove `---`.")
                root = root or node
        return root

    def _error(self, line: int, message: str) -> ScenarioError:
        return file_error(self._name, message, line)

    def _node(self, event: Any, depth: int) -> _Node:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                message = f"*{event.anchor} needs a complete &{event.anchor} above it in this file."
                raise self._error(line, message)
            node = self._anchors[event.anchor]
            self._count(node.size, depth + node.height, line)
            return node
        if event.tag and str(event.tag) not in _PLAIN_TAGS:
            raise self._error(line, "tags, which start with !, are not read. Remove it.")
        self._count(1, depth, line)
        if isinstance(event, events.ScalarEvent):
            node = _Node(_scalar(event), line, event=event)
        else:
            node = self._collection(event, depth, line)
        if event.anchor is not None:
            self._anchors[event.anchor] = node
        return node

    def _count(self, values: int, depth: int, line: int) -> None:
        self._values += values
        if depth > YAML_DEPTH:
            raise self._error(line, f"is nested more than {YAML_DEPTH} deep. Flatten it.")
        if self._values > YAML_VALUES:
            raise self._error(
                line,
                f"has more than {YAML_VALUES:,} keys and values, counting those that "
                "aliases repeat. Move long series to tables.",
            )

    def _collection(self, start: Any, depth: int, line: int) -> _Node:
        items = []
        while not isinstance(event := next(self._events), events.CollectionEndEvent):
            items.append(self._node(event, depth + 1))
        value: Any = items
        if isinstance(start, events.MappingStartEvent):
            value = self._mapping(items)
        else:
            self._check_commas(items)
        height = 1 + max((item.height for item in items), default=0)
        return _Node(value, line, 1 + sum(item.size for item in items), height)

    def _comma_fault(self, left: _Node, right: _Node) -> None:
        message = (
            f'"{left.event.value},{right.event.value}" could be one number or two. Write numbers '
            "as in 1200 or 0.25, with a space after each comma between them."
        )
        self.faults.append(Problem(self._name, left.line, message))

    def _check_commas(self, items: list[_Node]) -> None:
        """[1,2,3] is three numbers, but [0,2, 0,7] and [40,000] are not what they look like."""
        pairs = [(left, right) for left, right in pairwise(items) if left.line == right.line]
        joined = [pair for pair in pairs if _is_joined(*pair)]
        is_mixed = len(joined) < len(pairs)
        for left, right in joined:
            is_one = isinstance(left.value, int) and right.event.value.isdigit()
            if re.match("0[0-9]", right.event.value) or (is_mixed and is_one):
                self._comma_fault(left, right)
                return

    def _mapping(self, items: list[_Node]) -> dict[Any, tuple[int, _Node]]:
        merged: dict[Any, tuple[int, _Node]] = {}
        own: dict[Any, tuple[int, _Node]] = {}
        lines: dict[str, int] = {}
        for place, (key, item) in enumerate(zip(items[::2], items[1::2], strict=True)):
            if key.event is None:
                raise self._error(key.line, "a list or mapping cannot be a key. Add a name.")
            # `7`, `007` and `7.0` are three names, so only the first of them is a number as a key.
            name = key.value if is_number_key(key.value) else key.event.value
            if isinstance(name, str) and _is_number(key):
                name = NumeralKey(name)
            if place and item.value is None and _is_joined(items[2 * place - 1], key):
                self._comma_fault(items[2 * place - 1], key)
            elif str(name) in lines or name in own:
                first = lines.get(str(name)) or own[name][0]
                message = f'"{name}" is already given on line {first}. Keep one.'
                self.faults.append(Problem(self._name, key.line, message))
            elif name == _MERGE and not key.event.style:
                merged = self._merged(item, key.line)
            else:
                own[name] = (key.line, item)
            lines.setdefault(str(name), key.line)
            if len(self.faults) >= PROBLEMS:
                raise ScenarioError(self.faults)
        return merged | own

    def _merged(self, item: _Node, line: int) -> dict[Any, tuple[int, _Node]]:
        merged: dict[Any, tuple[int, _Node]] = {}
        for source in item.value if isinstance(item.value, list) else [item]:
            if not isinstance(source.value, dict):
                raise self._error(line, "<< needs a mapping to copy, as in `<<: *trawler`.")
            merged |= {key: entry for key, entry in source.value.items() if key not in merged}
        return merged


def _is_name(node: _Node, keys: Keys, in_list: bool) -> bool:
    """Whether `true`, `false` or `null` stands for itself. `null` alone still removes a key."""
    if not isinstance(node.value, bool | None) or not node.event.value.isalpha():
        return False
    if not in_list and node.event.value in ("true", "false"):
        return False  # A setting that takes text reads these as they are.
    holders = keys[-2:-1] if in_list else keys[-1:]
    is_neighbour = "neighbours" in keys[:1]
    return (in_list or node.value is not None) and (is_neighbour or bool(NAME_KEYS & {*holders}))


def _content(
    node: _Node, keys: Keys, lines: dict[Keys, int], under: Keys, in_list: bool = False
) -> Any:
    """A node's values. Those that an alias repeats are copied, so that each can be changed."""

    def child(key: Any, line: int, item: _Node) -> Any:
        lines[(*keys, key)] = line
        return _content(item, (*keys, key), lines, under, isinstance(node.value, list))

    if isinstance(node.value, dict):
        return {key: child(key, *entry) for key, entry in node.value.items()}
    if isinstance(node.value, list):
        return [child(place, item.line, item) for place, item in enumerate(node.value)]
    return node.event.value if _is_name(node, (*under, *keys), in_list) else node.value


def _syntax_error(error: Exception, text: str, name: str) -> ScenarioError:
    if isinstance(error, ReaderError):
        line = text.count("\n", 0, error.position) + 1
        return file_error(name, "has a control character in it. Type the line again.", line)
    if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
        return file_error(name, f"this is not valid YAML: {error}.")
    mark, words = error.problem_mark, f"{error.problem} {error.context}"
    if error.context_mark is not None and re.search("simple key|quoted scalar", words):
        mark = error.context_mark
    remedy = next((remedy for sign, remedy in _REMEDIES.items() if sign in words), "")
    if error.context_mark is not None and "flow" in words and error.context_mark.line < mark.line:
        remedy += f" It opens on line {error.context_mark.line + 1}."
    return file_error(
        name, f"this is not valid YAML: {error.problem}. {remedy}".strip(), mark.line + 1
    )


def _root(text: str, name: str, faults: list[Problem]) -> _Node | None:
    """Parse a text. Tabs count as spaces, except in an indent, where they are refused."""
    indented_by_tab = _TAB_IN_INDENT.search(text)
    if indented_by_tab and not text.lstrip().startswith("{"):
        line = text.count("\n", 0, indented_by_tab.start()) + 1
        raise file_error(name, "is indented with a tab. YAML needs spaces.", line)
    builder = _TreeBuilder(text.replace("\t", " "), name)
    try:
        with warnings.catch_warnings(action="ignore", category=YAMLWarning):
            return builder.root()
    except ScenarioError:
        raise
    except (YAMLError, ValueError, AssertionError, OverflowError) as error:
        raise _syntax_error(error, text, name) from None
    finally:
        faults += builder.faults


def parse_yaml(
    text: str, name: str, faults: list[Problem] | None = None, under: Keys = ()
) -> Document:
    """Parse YAML text, which messages will call `name`.

    Faults that leave it readable, such as a repeated key, go in `faults` if that is given.
    `under` is the setting that the text is the value of.
    """
    found: list[Problem] = [] if faults is None else faults
    root = _root(text, name, found)
    if faults is None and found:
        raise ScenarioError(found)
    if root is None:
        return Document(None, {(): (name, None)})
    lines: dict[Keys, int] = {(): root.line}
    content = _content(root, (), lines, under)
    return Document(content, {keys: (name, line) for keys, line in lines.items()})


def _warn_of_guess(text: str, name: str, code_page: str) -> None:
    for line, written in enumerate(text.split("\n"), 1):
        if word := next((w for w in _COMMENT.sub("", written).split() if not w.isascii()), None):
            word = word.strip("[]{},:")
            message = (
                f'is not UTF-8, and in the code page {code_page} reads "{word}". '
                "If that is wrong, save it as UTF-8."
            )
            warnings.warn(str(Problem(name, line, message)), stacklevel=2)
            return


def _unwrapped(text: str) -> str:
    """Join the lines that the first release wrapped, which it did even within a key.

    It broke a line after a space, wherever the next word would have passed its width.
    """
    lines = text.split("\n")
    for place in reversed(range(len(lines) - 1)):
        line, rest = lines[place], lines[place + 1].lstrip(" ")
        is_full = len(line) + len(rest.partition(" ")[0]) > _WRAP_WIDTH
        if line.endswith(" ") and is_full and not line.lstrip().startswith("#"):
            lines[place : place + 2] = [line + rest]
    return "\n".join(lines)


def read_yaml(path: Path, faults: list[Problem] | None = None) -> Document:
    """Read a file. One that the first release wrapped is read as it was meant."""
    text, code_page = decode(path, YAML_BYTES)
    if path.name == "scenario.yaml" and is_file(path.with_name("run.json")):
        text = _unwrapped(text)  # Even where it is valid, a wrap may have swallowed a space.
    try:
        document = parse_yaml(text, str(path), faults)
    except ScenarioError as error:
        if (joined := _unwrapped(text)) == text:
            raise
        try:
            document = parse_yaml(joined, str(path))
        except ScenarioError:
            raise error from None
    if code_page is not None:
        _warn_of_guess(text, str(path), code_page)
    return document
