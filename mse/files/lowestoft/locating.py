"""Finds a stock's files, from an index or by their usual names, and gives each its role."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from mse.errors import Problem, ScenarioError, UserError
from mse.files.lowestoft.data_files import (
    DataFile,
    LineReader,
    ParsedLine,
    read_data_file,
    skip_title,
)
from mse.files.lowestoft.roles import (
    BIOLOGY,
    IGNORE,
    ROLES,
    TUNING,
    decide_roles,
    from_place,
    from_whole_name,
    how_to_state,
    shared_prefix,
    why_impossible,
)
from mse.files.lowestoft.tuning import is_tuning_file
from mse.files.text import file_error, is_file
from operating_model.interface.settings.scope import unknown

StatedRoles = Mapping[str, str | Path | Iterable[str | Path]]

_LARGEST_FILE = 2_000_000
_SUFFIXES = (".dat", ".txt", ".tun", ".idx", ".ind", ".low", ".prn", ".csv", "")


@dataclass
class StockFiles:
    """A stock's data files and tuning files, with notes for the user on how they were found."""

    origin: Path
    """The index, or the folder if there is none."""
    title: str
    tables: dict[str, DataFile] = field(default_factory=dict)
    """By role."""
    tuning: list[LineReader] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
    """The names in the index that lead to no file."""
    notes: list[Problem] = field(default_factory=list)

    def note(self, message: str) -> None:
        self.notes.append(Problem(str(self.origin), None, message))


def _files_in(folder: Path) -> list[Path]:
    try:
        return sorted(filter(is_file, folder.iterdir()))
    except (OSError, ValueError):
        return []


def _find(name: str, folder: Path) -> Path | None:
    """A file as Windows would find it, or else beside the index, if its folder has moved."""
    written = Path(name.replace("\\", "/"))
    for path in (folder / written, folder / written.name):
        if is_file(path):
            return path
        alike = [file for file in _files_in(path.parent) if file.name.lower() == path.name.lower()]
        if len(alike) == 1:
            return alike[0]
    return None


def _small_texts(folder: Path) -> list[LineReader]:
    """The files in a folder that could be an index or a tuning file."""
    sources = []
    for path in _files_in(folder):
        if path.suffix.lower() in _SUFFIXES and path.stat().st_size < _LARGEST_FILE:
            try:
                sources.append(LineReader(path))
            except ScenarioError:
                continue
    return sources


def _entries(index: LineReader) -> list[ParsedLine] | None:
    """The lines that name files, or None if this is no index."""
    skip_title(index)
    sexes, entries = index.peek(), index.lines[index.place + 1 :]
    index.place = 0
    is_index = sexes and sexes.values in ((1,), (2,)) and entries and not entries[0].is_numeric
    return entries if is_index else None


def _entry(line: ParsedLine, folder: Path) -> Path | None:
    """The file that a line of the index names. The name may have spaces, or a remark after it."""
    names = line.text.strip(" \t\",;'"), re.split(r"[\s,;]", line.text)[0].strip("\"'")
    return next(filter(None, (_find(name, folder) for name in names if name)), None)


def _choose_index(folder: Path, notes: list[Problem]) -> LineReader | None:
    indices = [
        source
        for source in _small_texts(folder)
        if any(_entry(line, folder) for line in _entries(source) or [])
    ]
    if len(indices) < 2:
        return next(iter(indices), None)
    names = ", ".join(index.path.name for index in indices)
    plain = [index for index in indices if index.path.stem.lower() == "index"]
    if len(plain) != 1:
        message = f"has several index files: {names}. Name the one to read, in place of the folder."
        raise file_error(folder, message)
    notes.append(Problem(str(plain[0].path), None, f"is the index that is read, out of {names}."))
    return plain[0]


def _follow_index(index: LineReader, files: StockFiles, stated: list[tuple[str, Path]]) -> None:
    entries = _entries(index)
    if entries is None:
        raise index.error(
            None,
            "is not an index file, which has a title, a line with 1, and then the names of files. "
            "Give the index, or the folder that holds the files.",
        )
    tables: dict[Path, DataFile] = {}
    places = {}
    is_stated = {path.resolve(): path for _, path in stated}
    for place, line in enumerate(entries):
        path = _entry(line, index.path.parent)
        if path is None:
            if line.text.strip('*-" '):
                files.absent.append(line.text[:80])
                index.note(line, f'names "{line.text[:80]}", but there is no such file.')
            continue
        path = is_stated.get(path.resolve(), path)
        if (IGNORE, path) in stated or (TUNING, path) in stated:
            continue
        if path in tables:
            _read_again(index, line, place, tables[path], files)
        elif is_tuning_file(source := LineReader(path)):
            files.tuning.append(source)
        else:
            try:
                tables[path], places[path] = read_data_file(source), place
            except ScenarioError as error:
                remedy = f"To do without this file, add {how_to_state(IGNORE, path.name)}."
                raise ScenarioError([*error.problems, Problem(str(path), None, remedy)]) from None
    decided = decide_roles(tables, places, stated)
    files.tables = {**files.tables, **decided}
    unused = [file for path, file in tables.items() if path.resolve() not in is_stated]
    files.notes += index.notes + [note for file in unused for note in file.source.notes]


def _read_again(
    index: LineReader, line: ParsedLine, place: int, file: DataFile, files: StockFiles
) -> None:
    """Give a file that is listed twice, as for catch and stock weights, its place's role too."""
    content = from_place(place)
    if content is not None and content.quantity in BIOLOGY:
        index.note(line, f"names {file.source.path.name} again, so it also gives {content.role}.")
        files.tables[content.role] = file


def _follow_names(folder: Path, files: StockFiles, stated: list[tuple[str, Path]]) -> None:
    taken = {path.resolve() for _, path in stated}
    found: dict[str, Path] = {}
    paths = [path for path in _files_in(folder) if path.suffix.lower() in (".dat", ".txt")]
    prefix = shared_prefix(paths)
    for path in paths:
        content = from_whole_name(path, prefix)
        if content is None or path.resolve() in taken:
            continue
        if content.role == IGNORE or content.role in dict(stated):
            continue
        if found.setdefault(content.role, path) != path:
            message = f"has both {found[content.role].name} and {path.name}. Choose one, as in "
            remedy = how_to_state(content.role, path.name)
            raise file_error(folder, f"{message}{remedy}.")
    _read_as(found.items(), files)


def _read_as(roles: Iterable[tuple[str, Path]], files: StockFiles) -> None:
    for role, path in roles:
        if role == TUNING:
            files.tuning.append(LineReader(path))
        elif role != IGNORE:
            files.tables[role] = read_data_file(LineReader(path))


def _look_for_tuning(folder: Path, files: StockFiles, stated: list[tuple[str, Path]]) -> None:
    ignored = {path.resolve() for _, path in stated}
    found = [
        s for s in _small_texts(folder) if is_tuning_file(s) and s.path.resolve() not in ignored
    ]
    names = ", ".join(source.path.name for source in found)
    if len(found) == 1:
        files.tuning = found
        files.note(
            f"names no tuning file, so {names} is read, which is the only one in the folder."
        )
    elif found:
        remedy = how_to_state(TUNING, found[0].path.name)
        files.note(f"names no tuning file, and none is read. Choose from {names}, as in {remedy}.")


def _stated_paths(roles: StatedRoles, folder: Path) -> list[tuple[str, Path]]:
    stated = []
    for role, given in roles.items():
        if role not in ROLES:
            raise UserError(f"In the roles, {unknown('role', role, ROLES)}")
        names = [given] if isinstance(given, str | Path) else list(given)
        if len(names) > 1 and role not in (TUNING, IGNORE):
            raise UserError(f"{len(names)} files are given the role {role}. Keep one.")
        for name in map(str, names):
            beside = folder / name
            path = (
                Path(name) if is_file(Path(name)) and not is_file(beside) else _find(name, folder)
            )
            if path is None:
                raise UserError(f'There is no file "{name}" for {role}, here or in {folder}.')
            stated.append((role, path))
    return stated


def read_files(path: Path, roles: StatedRoles) -> StockFiles:
    """Read the files of an index or a folder. Those in `roles` replace what would be found."""
    notes: list[Problem] = []
    folder = path if path.is_dir() else path.parent
    index = _choose_index(path, notes) if path.is_dir() else LineReader(path)
    stated = _stated_paths(roles, folder)
    if index is None:
        files = StockFiles(folder, folder.resolve().name)
        _follow_names(folder, files, stated)
    else:
        files = StockFiles(index.path, index.title, notes=notes)
        _follow_index(index, files, stated)
    if TUNING in roles:
        files.tuning = []
    elif not files.tuning:
        _look_for_tuning(folder, files, stated)
    _read_as(stated, files)
    for role, file in files.tables.items():
        if reason := why_impossible(file, ROLES[role].quantity):
            remedy = "Correct it, or state the files' roles with --role."
            raise file.source.error(None, f"cannot be {role}: {reason}. {remedy}")
    return files
