"""Decides each file's role, such as `catch_numbers`, by a vote.

The evidence is its name, its title, its type code and its place in the index. Any may be wrong.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mse.errors import Problem, ScenarioError
from mse.files.lowestoft.data_files import DataFile, FormatCode
from mse.files.text import file_error

PARTS = ("catch", "landings", "discards")
TONNES, NUMBERS, WEIGHT = "tonnes", "numbers_at_age", "weight_at_age"
TUNING, IGNORE = "tuning", "ignore"
SHARES = ("maturity", "f_before_spawning", "m_before_spawning", "landed_share")
BIOLOGY = ("stock_weight", "natural_mortality", *SHARES[:3])
ESTIMATES = ("numbers", "fishing_mortality")


class Content(NamedTuple):
    """What a file holds."""

    quantity: str
    part: str | None = None
    """For tonnes, numbers and weights: whether of the catch, the landings or the discards."""

    @property
    def role(self) -> str:
        suffix = {TONNES: "", NUMBERS: "_numbers", WEIGHT: "_weight"}.get(self.quantity)
        return self.quantity if suffix is None else f"{self.part or 'catch'}{suffix}"


def _of(part: str) -> list[Content]:
    return [Content(quantity, part) for quantity in (TONNES, NUMBERS, WEIGHT)]


ROLES = {
    content.role: content
    for content in (
        *(content for part in PARTS for content in _of(part)),
        *map(Content, (*BIOLOGY, "landed_share", *ESTIMATES, TUNING, IGNORE)),
    )
}

_STANDARD = [*_of("landings"), *map(Content, BIOLOGY)]
_CODES = {
    **dict(enumerate(_STANDARD, 1)),
    **dict.fromkeys((9, 10, 11), Content(IGNORE)),
    **dict(enumerate(map(Content, reversed(ESTIMATES)), 12)),
    **dict(enumerate([*_of("discards"), *_of("catch"), *map(Content, reversed(ESTIMATES))], 21)),
}

_NAMES = {
    "catch": "ca caton",
    "catch_numbers": "cn canum",
    "catch_weight": "cw weca",
    "landings": "la laton",
    "landings_numbers": "ln lanum",
    "landings_weight": "lw wela weland",
    "discards": "da diton diston",
    "discards_numbers": "dn dinum disnum",
    "discards_weight": "dw wedi wedis",
    "stock_weight": "sw west",
    "natural_mortality": "nm natmor",
    "maturity": "mo mat matprop",
    "f_before_spawning": "pf fprop",
    "m_before_spawning": "pm mprop",
    "landed_share": "lf",
    "numbers": "n",
    "fishing_mortality": "f",
    TUNING: "survey surveys fleet tun",
    IGNORE: "fo fn",
}
_BY_NAME = {name: ROLES[role] for role, names in _NAMES.items() for name in names.split()}

# The first that matches decides. FLR's names for its slots come before plain words.
_TITLES = {
    r"harvest\.spwn|prop\.f\b|\b(f|fishing mortality)\W+before": "f_before_spawning",
    r"\bm\.spwn|prop\.m\b|\b(m|natural mortality)\W+before": "m_before_spawning",
    r"oldest age|last year|terminal f": IGNORE,
    r"natural.mortality": "natural_mortality",
    r"matur": "maturity",
    r"fishing.mortality|\bharvest\b": "fishing_mortality",
    r"stock.(mean.)?(wt|weight)|weights?\b.{0,16}\bin (the )?stock": "stock_weight",
    r"stock.(n\b|numbers)": "numbers",
    r"weight|\.wt\b": WEIGHT,
    r"number|\.no?\b|thousands": NUMBERS,
    r"tonnes|\btons\b|yield": TONNES,
}
_TITLE_PARTS = {"discards": r"discard", "landings": r"landing", "catch": r"catch"}
Evidence = dict[str, Content]
"""What one file seems to hold, by the kind of evidence: its name, its title and so on."""


def from_code(code: int) -> Content | None:
    return _CODES.get(code)


def from_place(place: int) -> Content | None:
    """What a place in the index implies. Only the first eight have a fixed meaning."""
    return _STANDARD[place] if place < len(_STANDARD) else None


def shared_prefix(paths: list[Path]) -> str:
    """What comes before the usual names in a folder, as in cod_cn.dat and cod_cw.dat."""
    stems = {path.stem.lower() for path in paths}
    prefixes = {
        stem.removesuffix(numbers)
        for numbers, weight in (("cn", "cw"), ("canum", "weca"))
        for stem in stems
        if stem.endswith(numbers) and stem.removesuffix(numbers) + weight in stems
    }
    return prefixes.pop() if len(prefixes) == 1 else ""


def from_whole_name(path: Path, prefix: str) -> Content | None:
    return _BY_NAME.get(path.stem.lower().removeprefix(prefix))


def from_name(path: Path) -> Content | None:
    """What a usual file name implies, by itself or as in cod_canum.txt and COD4CN.DAT."""
    words = re.findall(r"[a-z]+", path.stem.lower())
    for word in words:
        if word in _BY_NAME and (len(word) > 3 or len(words) == 1):
            return _BY_NAME[word]
    endings = [name for name in _BY_NAME if len(name) > 1 and path.stem.lower().endswith(name)]
    return _BY_NAME[max(endings, key=len)] if endings else None


def from_title(title: str) -> Content | None:
    title = title.lower()
    parts = [part for part, pattern in _TITLE_PARTS.items() if re.search(pattern, title)]
    for pattern, quantity in _TITLES.items():
        if re.search(pattern, title):
            is_part = quantity in (TONNES, NUMBERS, WEIGHT) and len(parts) == 1
            return Content(quantity, parts[0] if is_part else None)
    return None


def how_to_state(role: str, file: str) -> str:
    return f'--role {role}={file} (in Python, roles={{"{role}": "{file}"}})'


def why_impossible(file: DataFile, quantity: str) -> str | None:
    """Why a file cannot hold some quantity, if it cannot."""
    if quantity == TONNES and file.by_year() is None:
        return "it has several numbers a year"
    if quantity in SHARES and np.any(file.values > 1 + 1e-6):
        return f"it has a share of {np.nanmax(file.values):g}, which is above 1"
    by_age = file.format is FormatCode.TABLE and file.values.shape[1] == len(file.ages)
    if quantity in (NUMBERS, *ESTIMATES) and not by_age and np.any(file.values > 0):
        return "it is not a table by year and age"
    return None


def _is_credible(said: Mapping[Path, Content | None], files: Mapping[Path, DataFile]) -> bool:
    """Whether to trust the type codes, or the places: not if two files contradict them."""
    stated = {path: content.quantity for path, content in said.items() if content}
    return sum(bool(why_impossible(files[path], stated[path])) for path in stated) < 2


def _evidence(files: Mapping[Path, DataFile], places: Mapping[Path, int]) -> dict[Path, Evidence]:
    codes = {path: from_code(file.code) for path, file in files.items()}
    order = {path: from_place(places[path]) for path in files}
    names = {path: from_name(path) for path in files}
    titles = {path: from_title(file.source.title) for path, file in files.items()}
    kinds = {"name": names, "title": titles}
    if len(set(codes.values())) > len(codes) / 2 and _is_credible(codes, files):
        kinds["type code"] = codes
    if _is_credible(order, files):
        kinds["place in the index"] = order
    return {
        path: {kind: content for kind, said in kinds.items() if (content := said[path])}
        for path in files
    }


def _vote(path: Path, evidence: Evidence, aspect: Callable[[Content], str | None]) -> str | None:
    """The majority verdict of the evidence. A tie is for the user to settle."""
    votes = Counter(filter(None, map(aspect, evidence.values()))).most_common(2)
    if len(votes) == 2 and votes[0][1] == votes[1][1]:
        views = ", and ".join(f"{content.role} by its {kind}" for kind, content in evidence.items())
        remedy = how_to_state(next(iter(evidence.values())).role, path.name)
        message = f"has a doubtful role: it is {views}. State the role, as in {remedy}."
        raise file_error(path, message)
    return votes[0][0] if votes else None


def _quantity(file: DataFile, evidence: Evidence) -> str | None:
    path = file.source.path
    possible = {kind: c for kind, c in evidence.items() if not why_impossible(file, c.quantity)}
    numbers_are_wrong = 2 * len(possible) < len(evidence)
    return _vote(path, evidence if numbers_are_wrong else possible, lambda c: c.quantity)


def _part(path: Path, evidence: Evidence, is_split: bool) -> str | None:
    """Catch, landings or discards. Unless the files split the catch, "landings" means catch."""
    if not is_split:
        return _vote(path, evidence, lambda c: "catch" if c.part == "landings" else c.part)
    if "type code" in evidence and evidence["type code"].part != "landings":
        return evidence["type code"].part
    return _vote(path, evidence, lambda content: content.part)


def _clashes(roles: Mapping[Path, str]) -> list[Problem]:
    first: dict[str, Path] = {}
    return [
        Problem(
            str(path),
            None,
            f"seems to hold {role}, and so does {first[role].name}. State the role of one, "
            f"as in {how_to_state(IGNORE, path.name)}.",
        )
        for path, role in roles.items()
        if role != IGNORE and first.setdefault(role, path) != path
    ]


def decide_roles(
    files: Mapping[Path, DataFile], places: Mapping[Path, int], stated: list[tuple[str, Path]]
) -> dict[str, DataFile]:
    """The file for each role, leaving out the files and the roles that are `stated`."""
    evidence = _evidence(files, places)
    named = {path: ROLES[role] for role, path in stated}
    taken = dict(stated)
    open_files = {path: file for path, file in files.items() if path not in named}
    quantities = {path: _quantity(file, evidence[path]) for path, file in open_files.items()}
    counts = Counter(
        [*quantities.values(), *(named[path].quantity for path in named.keys() & files)]
    )
    roles = {}
    for path, quantity in quantities.items():
        source = files[path].source
        agreeing = {kind: c for kind, c in evidence[path].items() if c.quantity == quantity}
        part = None
        if quantity in (TONNES, NUMBERS, WEIGHT):
            part = _part(path, agreeing, counts[NUMBERS] > 1 or counts[quantity] > 1)
        role = Content(quantity or IGNORE, part).role
        coded = from_code(files[path].code)
        if quantity is None:
            source.note(None, "is not used: nothing shows what it holds. State its role to use it.")
        elif role not in taken and (coded is None or coded.quantity != quantity):
            grounds = ", ".join(agreeing)
            source.note(None, f"is read as {role}, despite its type code (going by: {grounds}).")
        if role not in taken:
            roles[path] = role
    if clashes := _clashes(roles):
        raise ScenarioError(clashes)
    return {role: files[path] for path, role in roles.items() if role != IGNORE}
