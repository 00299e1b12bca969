"""Lines up a stock's files by year and age, as one dataset.

Of the catch and its two parts, landings and discards, what the files lack is derived if it can be.
"""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from mse.errors import Problem, ScenarioError
from mse.files.lowestoft.data_files import DataFile, FormatCode
from mse.files.lowestoft.locating import StatedRoles, StockFiles, read_files
from mse.files.lowestoft.roles import PARTS, how_to_state
from mse.files.lowestoft.tuning import TuningFleet, read_tuning_file
from mse.files.text import file_error
from operating_model.interface.numerics.arrays import Array, divide

_BIOLOGY = ("stock_weight", "natural_mortality", "maturity")
_NEEDED = ("catch_numbers", "catch_weight", *_BIOLOGY)
_NONE_IF_ABSENT = ("f_before_spawning", "m_before_spawning")
_DESCRIPTIONS = {
    **{part: (part, "t") for part in PARTS},
    **{f"{part}_numbers": (f"{part} at age", "thousands") for part in PARTS},
    **{f"{part}_weight": (f"weight at age in the {part}", "kg") for part in (*PARTS, "stock")},
    "natural_mortality": ("natural mortality", "per year"),
    "maturity": ("share that is mature", "1"),
    "f_before_spawning": ("share of fishing mortality before spawning", "1"),
    "m_before_spawning": ("share of natural mortality before spawning", "1"),
    "numbers": ("estimated numbers on 1 January", "thousands"),
    "fishing_mortality": ("estimated fishing mortality", "per year"),
}


def _tonnes(numbers: Array, weight: Array) -> Array:
    """Numbers x weight, which is zero where there are no fish even if the weight is missing."""
    return np.where(numbers > 0, numbers * weight, 0)


def _complete_numbers(tables: dict[str, Array]) -> Iterator[str]:
    share = tables.pop("landed_share", None)
    discarded = np.nan_to_num(tables.get("discards_numbers", 0))
    if "catch_numbers" not in tables:
        tables["catch_numbers"] = tables["landings_numbers"] + discarded
    catch = tables["catch_numbers"]
    if "landings_numbers" not in tables:
        if "discards_numbers" in tables:
            tables["landings_numbers"] = np.maximum(0, catch - discarded)
            yield (
                "is taken to have its discards within catch_numbers. If that file holds only "
                "landings, give it the role landings_numbers."
            )
        elif share is not None:
            tables["landings_numbers"] = catch * share
    if "landings_numbers" in tables and "discards_numbers" not in tables:
        tables["discards_numbers"] = np.maximum(0, catch - tables["landings_numbers"])


def _complete_weight(tables: dict[str, Array]) -> Iterator[str]:
    if "catch_weight" in tables or "landings_weight" not in tables:
        return
    weight, landed = (
        tables["landings_weight"],
        tables.get("landings_numbers", tables["catch_numbers"]),
    )
    discarded = np.nan_to_num(tables.get("discards_numbers", np.zeros_like(landed)))
    if discarded.any() and "discards_weight" not in tables:
        yield "has no weights of discards, so they are taken to be those of the landings."
    both = _tonnes(landed, weight) + _tonnes(discarded, tables.get("discards_weight", weight))
    tables["catch_weight"] = np.where(discarded > 0, divide(both, landed + discarded), weight)


def _complete_parts(tables: dict[str, Array]) -> Iterator[str]:
    """Add to a stock's tables what follows from them, and yield each assumption that it takes."""
    yield from _complete_numbers(tables)
    yield from _complete_weight(tables)
    if "catch" not in tables and "landings" in tables:
        discarded = np.nan_to_num(tables.get("discards_numbers", 0)).any()
        if "discards" in tables or not discarded:
            tables["catch"] = tables["landings"] + np.nan_to_num(tables.get("discards", 0))


def sum_of_products_ratio(data: xr.Dataset) -> float | None:
    """The median over years of numbers x weights, over the tonnes that are stated."""
    for part in PARTS[:2]:
        if {part, f"{part}_numbers", f"{part}_weight"} <= set(data):
            products = _tonnes(data[f"{part}_numbers"].values, data[f"{part}_weight"].values)
            ratios = divide(products.sum(axis=1), data[part].values)
            if (known := ratios > 0).any():
                return float(np.median(ratios[known]))
    return None


def spans(labels: Iterable[int]) -> str:
    """Years or ages in words, as in "1978 to 1980, 1984"."""
    ordered = np.array(sorted(labels))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)


Axes = tuple[range, range]
"""Years and ages."""


def _along(file: DataFile, values: Array, axis: int, axes: Axes, of_catch: Axes) -> Array:
    """Values on the dataset's years (axis 0) or ages (axis 1), with NaN where they lack."""
    own, unit = ((file.years, "years"), (file.ages, "ages"))[axis]
    wanted, caught = axes[axis], of_catch[axis]
    if not set(own) & set(caught):
        message = f"has the {unit} {spans(own)}, but the catch at age has {spans(caught)}."
        raise file.source.error(None, f"{message} Correct the header.")
    if lacking := set(caught) - set(own):
        file.source.note(None, f"lacks these {unit} of the catch at age: {spans(lacking)}.")
    if surplus := set(own) - set(wanted):
        file.source.note(None, f"has {unit} with no catch at age, left out: {spans(surplus)}.")
    places = np.array(wanted) - own.start
    inside = np.isin(wanted, own).reshape((-1, 1) if axis == 0 else -1)
    return np.where(inside, values.take(places, axis, mode="clip"), np.nan)


def _aligned(role: str, file: DataFile, axes: Axes, of_catch: Axes) -> Array:
    years, ages = axes
    series = file.by_year() if role in PARTS else None
    values = file.values if series is None else series[:, None]
    if file.format in (FormatCode.TABLE, FormatCode.BY_YEAR):
        values = _along(file, values, 0, axes, of_catch)
    if role in PARTS:
        return np.broadcast_to(values[: len(years), 0], len(years)).copy()
    if file.format in (FormatCode.TABLE, FormatCode.BY_AGE) and values.shape[1] == len(file.ages):
        values = _along(file, values, 1, axes, of_catch)
    return np.broadcast_to(values, (len(years), len(ages))).copy()


def _missing_tables_error(files: StockFiles, roles: list[str]) -> ScenarioError:
    absent = f" These of its files do not exist: {', '.join(files.absent)}." if files.absent else ""
    found = ", ".join(f"{file.source.path.name} as {role}" for role, file in files.tables.items())
    found = f"Found: {found}" if found else "It needs an index file, or SAM's names such as cn.dat"
    message = (
        f"has no table of {', '.join(roles)}.{absent} {found}. "
        f"Name a file with {how_to_state(roles[0], 'FILE')}."
    )
    return file_error(files.origin, message)


def _over_surveys(of_catch: Axes, files: StockFiles, surveys: xr.Dataset) -> Axes:
    """The catch's years and ages, and the surveys' too. Earlier ones need the stock's biology."""
    (years, ages), surveyed = of_catch, surveys.survey_year.values
    biology = [files.tables[role] for role in _BIOLOGY if role in files.tables]
    first_years = [
        f.years.start for f in biology if f.format in (FormatCode.TABLE, FormatCode.BY_YEAR)
    ]
    first_ages = [
        f.ages.start for f in biology if f.format in (FormatCode.TABLE, FormatCode.BY_AGE)
    ]
    first_year = max([min([years.start, *surveyed]), *first_years])
    first_age = max([min([ages.start, *surveys.survey_age.values]), *first_ages])
    return (
        range(min(first_year, years.start), max([years[-1], *surveyed]) + 1),
        range(min(first_age, ages.start), ages.stop),
    )


def _tables(files: StockFiles, surveys: xr.Dataset | None) -> tuple[dict[str, Array], range, range]:
    """On the years and ages of the catch, widened to those of any `surveys`."""
    catch = files.tables.get("catch_numbers") or files.tables.get("landings_numbers")
    if catch is None:
        raise _missing_tables_error(files, ["catch_numbers"])
    of_catch = catch.years, catch.ages
    years, ages = axes = of_catch if surveys is None else _over_surveys(of_catch, files, surveys)
    tables = {role: _aligned(role, file, axes, of_catch) for role, file in files.tables.items()}
    for message in _complete_parts(tables):
        files.note(message)
    needed = (*_NEEDED, *(_NONE_IF_ABSENT if files.absent else ()))
    if lacking := [role for role in needed if role not in tables]:
        raise _missing_tables_error(files, lacking)
    for role in _NONE_IF_ABSENT:
        if role not in tables:
            files.note(f"has no table of {role}, so that is taken as 0.")
            tables[role] = np.zeros((len(years), len(ages)))
    return tables, years, ages


def _surveys(files: StockFiles) -> xr.Dataset:
    """The tuning indices, on their own years and ages, which often go beyond the catch's."""
    surveys: dict[str, TuningFleet] = {}
    for source in files.tuning:
        for survey in read_tuning_file(source):
            name, count = survey.name, 1
            while name in surveys:
                name = f"{survey.name} ({(count := count + 1)})"
            if count > 1:
                source.note(None, f'has another fleet "{survey.name}", which is named "{name}".')
            surveys[name] = survey
    years = sorted({year for survey in surveys.values() for year in survey.years})
    ages = sorted({age for survey in surveys.values() for age in survey.ages or ()})
    by_age = np.full((len(surveys), len(years), len(ages)), np.nan)
    biomass = np.full(by_age.shape[:2], np.nan)
    for place, survey in enumerate(surveys.values()):
        rows = np.searchsorted(years, survey.years)
        if survey.ages is None:
            biomass[place, rows] = survey.index[:, 0]
        else:
            by_age[place, rows[:, None], np.searchsorted(ages, survey.ages)] = survey.index
    dimensions = ("survey", "survey_year", "survey_age")
    return xr.Dataset(
        {
            "index": (dimensions, by_age, {"long_name": "catch at age over effort"}),
            "biomass_index": (dimensions[:2], biomass, {"long_name": "catch over effort"}),
        },
        {
            "survey": np.array(list(surveys), dtype=str),
            "survey_year": np.array(years, dtype=int),
            "survey_age": np.array(ages, dtype=int),
            "survey_start": ("survey", np.array([s.start for s in surveys.values()], dtype=float)),
            "survey_end": ("survey", np.array([s.end for s in surveys.values()], dtype=float)),
        },
    )


def _merged(notes: list[Problem]) -> list[Problem]:
    """The notes, with one for all files that have the same message."""
    merged: dict[object, Problem] = {}
    for note in dict.fromkeys(notes):
        key = note if note.line else note.message
        names = f"{merged[key].file}, {Path(note.file).name}" if key in merged else note.file
        merged[key] = replace(note, file=names)
    return list(merged.values())


def read_stock(
    path: Path, roles: StatedRoles, *, over_surveys: bool = False
) -> tuple[xr.Dataset, list[Problem]]:
    """The dataset of `read_lowestoft`, and what a user should know about how it was read.

    With `over_surveys`, the tables also cover the years and young ages that only surveys have.
    """
    files = read_files(path, roles)
    surveys = _surveys(files)
    tables, years, ages = _tables(files, surveys if over_surveys else None)
    data = surveys.assign_coords(year=list(years), age=list(ages))
    for role, (long_name, units) in _DESCRIPTIONS.items():
        if role in tables:
            attributes = {"long_name": long_name, "units": units}
            if role in files.tables:
                attributes["file"] = files.tables[role].source.path.name
            data[role] = (("year", "age")[: tables[role].ndim], tables[role], attributes)
    ratio = sum_of_products_ratio(data)
    if ratio is not None and not 0.9 < ratio < 1.1:
        files.note(
            f"has a catch at age whose numbers x weights are typically {ratio:.3g} times its catch "
            "in tonnes. Check the files' roles, and that they are in thousands and kg."
        )
    sources = [file.source for file in files.tables.values()] + files.tuning
    notes = _merged([*files.notes, *(note for source in sources for note in source.notes)])
    return data.assign_attrs(title=files.title, notes="\n".join(map(str, notes))), notes


def read_lowestoft(path: str | Path, *, roles: StatedRoles | None = None) -> xr.Dataset:
    """Read an assessment's input files: an index file, or a folder with one or in SAM's layout.

    Tables such as `catch_numbers`, `stock_weight` and `natural_mortality` are by `year` and `age`,
    on those of the catch. `index` is by `survey`, `survey_year` and `survey_age`. NaN is missing.

    `roles` states what files hold, as in `{"maturity": "mo_raw.dat", "tuning": "fleet.txt"}`.
    Whatever was doubtful is given in a warning, and kept in `attrs["notes"]`. Files that cannot be
    read raise `ScenarioError`.
    """
    data, notes = read_stock(Path(path), roles or {})
    if notes:
        warnings.warn(data.attrs["notes"], stacklevel=2)
    return data
