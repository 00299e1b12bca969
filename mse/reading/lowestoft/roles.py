"""Decides what each file of an index holds, from clues of which any one may be wrong."""

from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from mse.errors import Problem, ScenarioError
from mse.reading.lowestoft import clues
from mse.reading.lowestoft.clues import IGNORE, NUMBERS, TONNES, WEIGHT, Clue
from mse.reading.lowestoft.tables import DataFile, Layout

Evidence = dict[str, Clue]
"""One file's clues, by where each comes from."""


def how_to_state(role: str, file: str) -> str:
    return f'--role {role}={file} (in Python, roles={{"{role}": "{file}"}})'


def objection(file: DataFile, quantity: str) -> str | None:
    """Why a file cannot hold some quantity, if it cannot."""
    if quantity == TONNES and file.by_year() is None:
        return "it has several numbers a year"
    if quantity in clues.SHARES and np.any(file.values > 1 + 1e-6):
        return f"it has a share of {np.nanmax(file.values):g}, which is above 1"
    by_age = file.layout is Layout.TABLE and file.values.shape[1] == len(file.ages)
    if quantity in (NUMBERS, *clues.ESTIMATES) and not by_age and np.any(file.values > 0):
        return "it is not a table by year and age"
    return None


def _is_credible(said: Mapping[Path, Clue | None], files: Mapping[Path, DataFile]) -> bool:
    """Codes, or places, are trusted together: not if they ask the impossible of two files."""
    return (
        sum(bool(clue and objection(files[path], clue.quantity)) for path, clue in said.items()) < 2
    )


def _evidence(files: Mapping[Path, DataFile], places: Mapping[Path, int]) -> dict[Path, Evidence]:
    codes = {path: clues.from_code(file.code) for path, file in files.items()}
    order = {path: clues.from_place(places[path]) for path in files}
    names = {path: clues.from_name(path) for path in files}
    titles = {path: clues.from_title(file.source.title) for path, file in files.items()}
    kinds = {"name": names, "title": titles}
    if len(set(codes.values())) > len(codes) / 2 and _is_credible(codes, files):
        kinds["type code"] = codes
    if _is_credible(order, files):
        kinds["place in the index"] = order
    return {
        path: {kind: clue for kind, said in kinds.items() if (clue := said[path])} for path in files
    }


def _vote(path: Path, evidence: Evidence, aspect: Callable[[Clue], str | None]) -> str | None:
    """What most clues say. A tie is for the user to settle."""
    votes = Counter(filter(None, map(aspect, evidence.values()))).most_common(2)
    if len(votes) == 2 and votes[0][1] == votes[1][1]:
        views = ", and ".join(f"{clue.role} by its {kind}" for kind, clue in evidence.items())
        remedy = how_to_state(next(iter(evidence.values())).role, path.name)
        message = f"has a doubtful role: it is {views}. State the role, as in {remedy}."
        raise ScenarioError([Problem(str(path), None, message)])
    return votes[0][0] if votes else None


def _quantity(file: DataFile, evidence: Evidence) -> str | None:
    path = file.source.path
    possible = {kind: clue for kind, clue in evidence.items() if not objection(file, clue.quantity)}
    if 2 * len(possible) < len(evidence):
        return _vote(path, evidence, lambda clue: clue.quantity)  # Its numbers are at fault.
    return _vote(path, possible, lambda clue: clue.quantity)


def _part(path: Path, evidence: Evidence, is_split: bool) -> str | None:
    """Unless a set is split into parts, "landings" and "catch" both mean all that it knows of."""
    if not is_split:
        return _vote(path, evidence, lambda clue: "catch" if clue.part == "landings" else clue.part)
    if "type code" in evidence and evidence["type code"].part != "landings":
        return evidence["type code"].part
    return _vote(path, evidence, lambda clue: clue.part)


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
    named = {path: clues.ROLES[role] for role, path in stated}
    taken = dict(stated)
    open_files = {path: file for path, file in files.items() if path not in named}
    quantities = {path: _quantity(file, evidence[path]) for path, file in open_files.items()}
    counts = Counter(
        [*quantities.values(), *(named[path].quantity for path in named.keys() & files)]
    )
    roles = {}
    for path, quantity in quantities.items():
        source = files[path].source
        agreeing = {
            kind: clue for kind, clue in evidence[path].items() if clue.quantity == quantity
        }
        part = None
        if quantity in (TONNES, NUMBERS, WEIGHT):
            part = _part(path, agreeing, counts[NUMBERS] > 1 or counts[quantity] > 1)
        role = Clue(quantity or IGNORE, part).role
        coded = clues.from_code(files[path].code)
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
