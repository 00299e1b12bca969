"""Writes a command so that the system's shell passes on every word as it is."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

_PLAIN = re.compile(r"[\w./\\:+-]+")
_ESCAPES_QUOTES = re.compile(r'"|%.*[%:]')
"""What double quotes do not protect in the Command Prompt: a quote, and a variable's name."""


def _for_command_prompt(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    # Python halves the backslashes that come before a quote.
    inner = re.sub(r'(\\*)"', r'\1\1\\"', word)
    quoted = '"' + re.sub(r"(\\+)\Z", r"\1\1", inner) + '"'
    return re.sub(r'["%^&|<>()!]', r"^\g<0>", quoted) if _ESCAPES_QUOTES.search(word) else quoted


def command_line(words: Iterable[str]) -> str:
    """A line for a POSIX shell or, on Windows, for the Command Prompt."""
    return " ".join(map(_for_command_prompt, words)) if os.name == "nt" else shlex.join(words)


def as_argument(path: Path) -> str:
    """A path that will not be taken for an option or a home folder, and that ends in a name."""
    is_ambiguous = str(path).startswith(("-", "~")) or path.name in ("", "..")
    return str(path.resolve() if is_ambiguous else path)
