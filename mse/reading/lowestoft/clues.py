"""What a file's type code, its place in the index, its name and its title say that it holds."""

import re
from pathlib import Path
from typing import NamedTuple

PARTS = ("catch", "landings", "discards")
TONNES, NUMBERS, WEIGHT = "tonnes", "numbers_at_age", "weight_at_age"
TUNING, IGNORE = "tuning", "ignore"
SHARES = ("maturity", "f_before_spawning", "m_before_spawning", "landed_share")
BIOLOGY = ("stock_weight", "natural_mortality", *SHARES[:3])
ESTIMATES = ("numbers", "fishing_mortality")


class Clue(NamedTuple):
    quantity: str
    part: str | None = None
    """For tonnes, numbers and weights: whether of the catch, the landings or the discards."""

    @property
    def role(self) -> str:
        suffix = {TONNES: "", NUMBERS: "_numbers", WEIGHT: "_weight"}.get(self.quantity)
        return self.quantity if suffix is None else f"{self.part or 'catch'}{suffix}"


def _of(part: str) -> list[Clue]:
    return [Clue(quantity, part) for quantity in (TONNES, NUMBERS, WEIGHT)]


ROLES = {
    clue.role: clue
    for clue in (
        *(clue for part in PARTS for clue in _of(part)),
        *map(Clue, (*BIOLOGY, "landed_share", *ESTIMATES, TUNING, IGNORE)),
    )
}

_STANDARD = [*_of("landings"), *map(Clue, BIOLOGY)]
_CODES = {
    **dict(enumerate(_STANDARD, 1)),
    **dict.fromkeys((9, 10, 11), Clue(IGNORE)),
    **dict(enumerate(map(Clue, reversed(ESTIMATES)), 12)),
    **dict(enumerate([*_of("discards"), *_of("catch"), *map(Clue, reversed(ESTIMATES))], 21)),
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


def from_code(code: int) -> Clue | None:
    return _CODES.get(code)


def from_place(place: int) -> Clue | None:
    """Only the first eight places of an index have a fixed meaning."""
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


def from_whole_name(path: Path, prefix: str) -> Clue | None:
    return _BY_NAME.get(path.stem.lower().removeprefix(prefix))


def from_name(path: Path) -> Clue | None:
    """A usual name, by itself or as in cod_canum.txt and COD4CN.DAT."""
    words = re.findall(r"[a-z]+", path.stem.lower())
    for word in words:
        if word in _BY_NAME and (len(word) > 3 or len(words) == 1):
            return _BY_NAME[word]
    endings = [name for name in _BY_NAME if len(name) > 1 and path.stem.lower().endswith(name)]
    return _BY_NAME[max(endings, key=len)] if endings else None


def from_title(title: str) -> Clue | None:
    title = title.lower()
    parts = [part for part, pattern in _TITLE_PARTS.items() if re.search(pattern, title)]
    for pattern, quantity in _TITLES.items():
        if re.search(pattern, title):
            is_part = quantity in (TONNES, NUMBERS, WEIGHT) and len(parts) == 1
            return Clue(quantity, parts[0] if is_part else None)
    return None
