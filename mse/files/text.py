"""Finds a user's file and decodes it as text, and states the limits on all that is read.

Each limit is far above real use, and is enforced before the work.
"""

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
"""Keys and values in one file, with every alias expanded."""
TABLE_CELLS = 500_000
WORKBOOK_BYTES = 50_000_000
"""The size of a workbook once it is unzipped."""
EXTENDS_DEPTH = 20
PROBLEMS = 100
"""The most problems that one error lists."""

CODE_PAGES = ("cp1252", "cp1250", "cp1257", "cp1251", "cp1254", "cp850", "mac_roman")
"""The legacy encodings that Windows and spreadsheets save in, the likeliest first."""

_BYTE_ORDER_MARKS = {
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


def file_error(path: Path | str, message: str, line: int | None = None) -> ScenarioError:
    return ScenarioError([Problem(str(path), line, message)])


def is_file(path: Path) -> bool:
    """False too if the name is too long, or its folder cannot be read."""
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _comparable(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def locate(folder: Path, name: str) -> Path:
    """The path of `name` in `folder`, allowing backslashes and any case, as Windows would."""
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
    """A file's content. One of more than `most` bytes is refused."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise file_error(path, "is not an ordinary file. Name a file.")
        with path.open("rb") as file:
            content = file.read(most + 1)
    except FileNotFoundError:
        raise file_error(path, "there is no such file. Check its name and folder.") from None
    except ScenarioError:
        raise
    except (OSError, ValueError) as error:
        raise file_error(path, f"cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(content) > most:
        raise file_error(path, f"is larger than the limit of {most / 1e6:g} MB. Split it.")
    return content


def _stated_encoding(content: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of Latin text in UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:_SAMPLE]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    return None


def _guess_encoding(content: bytes) -> Text:
    """Decode by the likeliest code page. In text that is mostly UTF-8, the rest is cp1252."""
    text = content.decode("utf-8", "surrogateescape")
    sample = text[:_SAMPLE]
    if len(_BEYOND_ASCII.findall(sample)) >= 2 * len(_UNDECODED.findall(sample)) > 0:
        strays = range(0x80, 0x100)
        own = {0xDC00 + byte: bytes([byte]).decode(CODE_PAGES[0], "replace") for byte in strays}
        return Text(text.translate(own), CODE_PAGES[0])
    readings = {page: content[:_SAMPLE].decode(page, "replace") for page in CODE_PAGES}
    code_page = min(readings, key=lambda page: len(_GARBLED.findall(readings[page])))
    return Text(content.decode(code_page, "replace"), code_page)


def normalised(text: str) -> str:
    """Normalise line ends, spaces, minus signs and accents, and drop invisible characters."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = _INVISIBLE.sub("", _SPACES.sub(" ", text)).replace("\N{MINUS SIGN}", "-")
    return unicodedata.normalize("NFC", text)


def decode(path: Path, most: int = FILE_BYTES) -> Text:
    """A file's text, in whichever encoding it was saved."""
    content = read_bytes(path, most)
    for start, message in _NOT_TEXT.items():
        if content.startswith(start):
            raise file_error(path, message)
    stated, guessed = _stated_encoding(content), None
    try:
        text = content.decode(stated or "utf-8")
    except UnicodeDecodeError:
        if stated is not None:
            raise file_error(path, "is damaged, or mixes encodings. Save it as UTF-8.") from None
        text, guessed = _guess_encoding(content)
    text = text.rstrip("\x00\x1a")  # Old editors mark or pad the end.
    if "\x00" in text:
        raise file_error(path, "is not text. Save it as plain text, in UTF-8.")
    return Text(normalised(text), guessed)
