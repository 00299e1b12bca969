"""Reads YAML 1.2 into plain values, and remembers which line each came from."""

import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml.error import MarkedYAMLError, YAMLError, YAMLWarning
from ruamel.yaml.reader import ReaderError

from mse.errors import Problem, ScenarioError
from mse.reading import limits
from mse.reading.nodes import Builder, Node
from mse.reading.text import decode, refusal

Keys = tuple[Any, ...]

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


def _content(node: Node, keys: Keys, lines: dict[Keys, int]) -> Any:
    """A node's values. Those that an alias repeats are copied, so that each can be changed."""

    def child(key: Any, line: int, item: Node) -> Any:
        lines[(*keys, key)] = line
        return _content(item, (*keys, key), lines)

    if isinstance(node.value, dict):
        return {key: child(key, *entry) for key, entry in node.value.items()}
    if isinstance(node.value, list):
        return [child(place, item.line, item) for place, item in enumerate(node.value)]
    return node.value


def _syntax_error(error: Exception, text: str, name: str) -> ScenarioError:
    if isinstance(error, ReaderError):
        line = text.count("\n", 0, error.position) + 1
        return refusal(name, "has a control character in it. Type the line again.", line)
    if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
        return refusal(name, f"this is not valid YAML: {error}.")
    mark, words = error.problem_mark, f"{error.problem} {error.context}"
    if error.context_mark is not None and re.search("simple key|quoted scalar", words):
        mark = error.context_mark
    remedy = next((remedy for sign, remedy in _REMEDIES.items() if sign in words), "")
    if error.context_mark is not None and "flow" in words and error.context_mark.line < mark.line:
        remedy += f" It opens on line {error.context_mark.line + 1}."
    return refusal(
        name, f"this is not valid YAML: {error.problem}. {remedy}".strip(), mark.line + 1
    )


def _root(text: str, name: str, faults: list[Problem]) -> Node | None:
    """A tab is a space, unless it indents, where its width would change the meaning."""
    indented_by_tab = _TAB_IN_INDENT.search(text)
    if indented_by_tab and not text.lstrip().startswith("{"):
        line = text.count("\n", 0, indented_by_tab.start()) + 1
        raise refusal(name, "is indented with a tab. YAML needs spaces.", line)
    builder = Builder(text.replace("\t", " "), name)
    try:
        with warnings.catch_warnings(action="ignore", category=YAMLWarning):
            return builder.root()
    except ScenarioError:
        raise
    except (YAMLError, ValueError, AssertionError, OverflowError) as error:
        raise _syntax_error(error, text, name) from None
    finally:
        faults += builder.faults


def parse_yaml(text: str, name: str, faults: list[Problem] | None = None) -> Document:
    """`name` is what messages call the text.

    Faults that leave it readable, such as a repeated key, go in `faults` if that is given.
    """
    found: list[Problem] = [] if faults is None else faults
    root = _root(text, name, found)
    if faults is None and found:
        raise ScenarioError(found)
    if root is None:
        return Document(None, {(): (name, None)})
    lines: dict[Keys, int] = {(): root.line}
    content = _content(root, (), lines)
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


def read_yaml(path: Path, faults: list[Problem] | None = None) -> Document:
    text, code_page = decode(path, limits.YAML_BYTES)
    document = parse_yaml(text, str(path), faults)
    if code_page is not None:
        _warn_of_guess(text, str(path), code_page)
    return document
