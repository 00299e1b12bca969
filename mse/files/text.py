"""The one place where a user's file becomes text."""

import codecs
import re
import stat
import unicodedata
from pathlib import Path
from typing import NamedTuple

from mse.errors import Problem, ScenarioError

FILE_BYTES = 10_000_000
YAML_BYTES = 2_000_000
YAML_DEPTH = 40
YAML_VALUES = 200_000
"""With every alias written out."""
TABLE_CELLS = 500_000
WORKBOOK_BYTES = 50_000_000
"""Once it is unpacked."""
EXTENDS_DEPTH = 20
PROBLEMS = 100
"""Listed at once."""


CODE_PAGES = ("cp1252", "cp1250", "cp1257", "cp1251", "cp1254", "cp850", "mac_roman")
"""What Windows and spreadsheets save in, the likeliest first."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "is a workbook or an archive. A workbook's name must end in .xlsx.",
    b"\xd0\xcf\x11\xe0": "is an old or locked Office file. Save it as .xlsx or as CSV.",
    b"{\\rtf": "is formatted text (RTF). Save it as plain text.",
}
_SAMPLE = 100_000
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_UNDECODED = re.compile(r"[\udc80-\udcff]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
# A sign within a word, a Latin word with three accents in a row, or a word in two alphabets.
_GARBLED = re.compile(
    r"[a-zA-Z][\u00a1-\u00b3\u00b5-\u00bf\u00d7\u00f7\u0192\u02c6-\u02dd\u2020-\u2022\u2030][a-zA-Z]"
    r"|[\u00c0-\u017f]{3}|[a-zA-Z][\u0400-\u04ff]|[\u0400-\u04ff][a-zA-Z]|\ufffd|[\u2500-\u259f]"
)


class Text(NamedTuple):
    content: str
    code_page: str | None
    """The encoding, if it had to be guessed."""


def refusal(path: Path | str, message: str, line: int | None = None) -> ScenarioError:
    return ScenarioError([Problem(str(path), line, message)])


def _comparable(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def locate(folder: Path, name: str) -> Path:
    """A file that another names, found as Windows or macOS would find it."""
    path = folder / name
    try:
        if path.exists():
            return path
        found = folder
        for part in Path(name.replace("\\", "/")).expanduser().parts:
            if (found / part).exists():
                found /= part
            else:
                [found] = (
                    own for own in found.iterdir() if _comparable(own.name) == _comparable(part)
                )
    except (OSError, ValueError, RuntimeError):
        return path
    return found


def read_bytes(path: Path, most: int = FILE_BYTES) -> bytes:
    """A file's content, unless there is more of it than `most`."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise refusal(path, "is not an ordinary file. Name a file.")
        with path.open("rb") as file:
            content = file.read(most + 1)
    except FileNotFoundError:
        raise refusal(path, "there is no such file. Check its name and folder.") from None
    except ScenarioError:
        raise
    except (OSError, ValueError) as error:
        raise refusal(path, f"cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(content) > most:
        raise refusal(path, f"is larger than the limit of {most / 1e6:g} MB. Split it.")
    return content


def _stated_encoding(content: bytes) -> str | None:
    """From a byte-order mark, or from the zero that UTF-16 puts beside each Latin letter."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:_SAMPLE]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    return None


def _guess(content: bytes) -> Text:
    """Text that is not all UTF-8. Where it mostly is, the rest was pasted in from Windows."""
    text = content.decode("utf-8", "surrogateescape")
    sample = text[:_SAMPLE]
    if len(_BEYOND_ASCII.findall(sample)) >= 2 * len(_UNDECODED.findall(sample)) > 0:
        strays = range(0x80, 0x100)
        own = {0xDC00 + byte: bytes([byte]).decode(CODE_PAGES[0], "replace") for byte in strays}
        return Text(text.translate(own), CODE_PAGES[0])
    readings = {page: content[:_SAMPLE].decode(page, "replace") for page in CODE_PAGES}
    code_page = min(readings, key=lambda page: len(_GARBLED.findall(readings[page])))
    return Text(content.decode(code_page, "replace"), code_page)


def tidy(text: str) -> str:
    """Text with one kind each of line end, space, minus and accent."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = _INVISIBLE.sub("", _SPACES.sub(" ", text)).replace("\N{MINUS SIGN}", "-")
    return unicodedata.normalize("NFC", text)


def decode(path: Path, most: int = FILE_BYTES) -> Text:
    """A file's text, in whichever encoding it was saved."""
    content = read_bytes(path, most)
    for start, message in _NOT_TEXT.items():
        if content.startswith(start):
            raise refusal(path, message)
    stated, guessed = _stated_encoding(content), None
    try:
        text = content.decode(stated or "utf-8")
    except UnicodeDecodeError:
        if stated is not None:
            raise refusal(path, "is damaged, or mixes encodings. Save it as UTF-8.") from None
        text, guessed = _guess(content)
    text = text.rstrip("\x00\x1a")  # Old editors mark or pad the end.
    if "\x00" in text:
        raise refusal(path, "is not text. Save it as plain text, in UTF-8.")
    return Text(tidy(text), guessed)


def read_text(path: Path) -> str:
    """A file's text, with its lines ending in a line feed."""
    return decode(path).content
