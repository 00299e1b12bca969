"""Reads a working group's `model.cfg`, and puts it in the words of our own settings of SAM."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from management_model.assessments.sam import parameters as kinds
from management_model.assessments.sam.parameters import Kind
from mse.errors import Problem, ScenarioError
from mse.files.documents import Document, Keys
from mse.files.text import decode, file_error, normalised
from operating_model.interface.observations import StockData

FILE_NAME = "model.cfg"

Value = float | str | None

_F_CORRELATIONS: dict[Value, str] = {0: "independent", 1: "compound_symmetry", 2: "ar1"}
_CURVES: dict[Value, str] = {0: "random_walk", 1: "ricker", 2: "beverton_holt"}
_FLAGS: dict[Value, bool] = {0: False, 1: True}
_OBEYED = (
    *("minAge", "maxAge", "maxAgePlusGroup", "fbarRange", "keyLogFsta", "corFlag", "keyVarF"),
    *("keyVarLogN", "stockRecruitmentModelCode", "keyLogFpar", "keyQpow", "keyVarObs"),
    *("obsCorStruct", "keyCorObs", "keyBiomassTreat"),
    *("noScaledYears", "keyScaledYears", "keyParScaledYA"),
)
_BIOLOGY = ("stockWeight", "catchWeight", "mature", "mortality")
_NEUTRAL: dict[str, Value] = {
    **dict.fromkeys(("fixVarToWeight", "fracMixF", "fracMixN", "fracMixObs"), 0),
    **dict.fromkeys(("logNMeanAssumption", "initState", *(f"{b}Model" for b in _BIOLOGY)), 0),
    "obsLikelihoodFlag": "LN",
    "predVarObsLink": -1,
}
"""The options that we lack, each with the value that turns it off. Any other must be empty."""
_OF_BIOLOGY = {f"key{b[0].upper()}{b[1:]}{key}" for b in _BIOLOGY for key in ("Mean", "ObsVar")}
"""These act only through an option that must be off."""


class _Option(NamedTuple):
    line: int
    values: list[Value]
    """Row after row. NA is None."""


def _value(word: str) -> Value:
    try:
        return None if word == "NA" else float(word)
    except ValueError:
        return word.strip("\"'")


def _read_options(path: Path) -> dict[str, _Option]:
    options: dict[str, _Option] = {}
    for number, line in enumerate(normalised(decode(path).content).splitlines(), 1):
        words = line.partition("#")[0].split()
        if words and words[0].startswith("$"):
            name = words.pop(0)[1:]
            if name in options:
                raise file_error(path, f"has {name} a second time. Remove one.", number)
            options[name] = _Option(number, [])
        if words and not options:
            raise file_error(path, "should begin with an option of SAM, such as $minAge.", number)
        if words:
            next(reversed(options.values())).values.extend(map(_value, words))
    if not options:
        raise file_error(path, "has no options of SAM, such as $minAge.")
    return options


def _shown(value: Value) -> str:
    return f"{value:g}" if isinstance(value, float | int) else value or "NA"


@dataclass(frozen=True)
class Configuration:
    settings: Document
    fbar_ages: range | None


class _Translation:
    """An option that the file leaves out keeps SAM's default, as it does in SAM."""

    def __init__(self, path: Path, data: StockData) -> None:
        self._path, self._options, self._data = path, _read_options(path), data
        self._ages, self._fleets = data.facts.ages, 1 + len(data.indices)
        self.document = Document({}, {(): (str(path), None)})

    def _error(self, name: str, message: str) -> ScenarioError:
        return file_error(self._path, f"{name} {message}", self._options[name].line)

    def _put(self, name: str, keys: Keys, value: Any) -> None:
        content = self.document.content
        for key in keys[:-1]:
            content = content.setdefault(key, {})
        content[keys[-1]] = value
        self.document.places[keys] = str(self._path), self._options[name].line

    def _values(self, name: str, count: int, need: str) -> list[Value]:
        values = self._options[name].values
        if len(values) != count:
            raise self._error(name, f"has {len(values)} values, but needs {count}: {need}.")
        return values

    def _whole(self, name: str, count: int, need: str) -> list[int]:
        """Whole numbers, with -1 for NA."""
        values = [-1.0 if value is None else value for value in self._values(name, count, need)]
        for value in values:
            if isinstance(value, str) or not value.is_integer():
                raise self._error(name, f'has "{_shown(value)}", but takes only whole numbers.')
        return list(map(int, values))

    def _rows(self, name: str, columns: int) -> list[list[int]]:
        need = f"{columns} for the catch, and for each of the {self._fleets - 1} surveys"
        keys = self._whole(name, self._fleets * columns, need)
        return [keys[start : start + columns] for start in range(0, len(keys), columns)]

    def _chosen(self, name: str, value: Value, choices: dict[Value, Any]) -> Any:
        if value not in choices:
            offered = ", ".join(map(_shown, choices))
            raise self._error(name, f"is {_shown(value)}, which is not supported. Use {offered}.")
        return choices[value]

    def refuse_unsupported(self) -> None:
        problems = []
        for name, (line, values) in self._options.items():
            neutral = _NEUTRAL.get(name)
            if name not in (*_OBEYED, *_OF_BIOLOGY) and set(values) - {neutral, None}:
                remedy = "leave it empty" if neutral is None else f"set it to {_shown(neutral)}"
                message = f"{name} is not supported. To fit the model without it, {remedy}."
                problems.append(Problem(str(self._path), line, message))
        if problems:
            raise ScenarioError(problems)

    def check_ages(self) -> None:
        for name, age in (("minAge", self._ages[0]), ("maxAge", self._ages[-1])):
            if name in self._options and (stated := self._whole(name, 1, "an age")[0]) != age:
                can_join = name == "maxAge" and stated in self._ages
                remedy = f"Use --plus-group {stated}" if can_join else "Make them agree"
                raise self._error(name, f"is {stated}, but in the data it is {age}. {remedy}.")

    def fbar_ages(self) -> range | None:
        if "fbarRange" not in self._options:
            return None
        first, last = self._whole("fbarRange", 2, "the first and the last age")
        if not self._ages[0] <= first <= last <= self._ages[-1]:
            raise self._error("fbarRange", "must be a first and a last age of the stock.")
        return range(first, last + 1)

    def _of_the_catch(self, name: str) -> list[int]:
        own, *others = self._rows(name, len(self._ages))
        if any(key >= 0 for row in others for key in row):
            raise self._error(
                name, "has keys below its first row, but only one catch fleet is supported."
            )
        return own

    def translate_process(self) -> None:
        for name, key, choices in (
            ("corFlag", "f_correlation", _F_CORRELATIONS),
            ("stockRecruitmentModelCode", "recruitment", _CURVES),
        ):
            if name in self._options:
                (code,) = self._values(name, 1, "a code")
                self._put(name, (key,), self._chosen(name, code, choices))
        states = [*self._ages[:-1], self._ages[-2]]
        if "keyLogFsta" in self._options:
            states = self._of_the_catch("keyLogFsta")
            self._put("keyLogFsta", ("f_states",), [None if key < 0 else key for key in states])
        if "keyVarF" in self._options:  # A state takes the key of its youngest age.
            keys = self._of_the_catch("keyVarF")
            keys = [-1 if state < 0 else keys[states.index(state)] for state in states]
            self._put("keyVarF", ("f_sd",), _labels(kinds.F_SD, keys))
        if "keyVarLogN" in self._options:
            keys = self._whole("keyVarLogN", len(self._ages), "one for each age")
            self._put("keyVarLogN", ("n_sd",), _labels(kinds.N_SD, keys))

    def translate_multipliers(self) -> None:
        if "noScaledYears" not in self._options:
            return
        (count,), ages = self._whole("noScaledYears", 1, "a count"), len(self._ages)
        for name in {"keyScaledYears", "keyParScaledYA"} - self._options.keys():
            self._options[name] = _Option(self._options["noScaledYears"].line, [])
        years = self._whole("keyScaledYears", count, "as many as noScaledYears")
        keys = self._whole("keyParScaledYA", count * ages, "a row of ages for each scaled year")
        if len(set(years)) < count:
            raise self._error("keyScaledYears", "has a year twice. Remove one.")
        for row, year in enumerate(years):
            if year in self._data.years:
                labels = _labels(kinds.CATCH_MULTIPLIER, keys[row * ages : (row + 1) * ages])
                self._put("keyParScaledYA", ("catch", "multipliers", year), labels)

    def translate_fleet(self, row: int, survey: str | None) -> None:
        """`survey` is None for the catch."""
        at: Keys = ("catch",) if survey is None else ("survey_settings", survey)
        columns, is_by_age = range(len(self._ages)), True
        if survey is not None:
            index = self._data.facts.indices[survey]
            is_by_age, first = index.measures == "numbers", index.ages.start - self._ages.start
            columns = range(first, first + len(index.ages)) if is_by_age else range(1)
        for name, key, kind in (
            ("keyVarObs", "sd", kinds.OBSERVATION_SD),
            ("keyLogFpar", "catchability", kinds.CATCHABILITY),
            ("keyQpow", "power", kinds.POWER),
        ):
            if name in self._options:
                keys = self._rows(name, len(self._ages))[row]
                if survey is not None or key == "sd":
                    self._put(name, (*at, key), _labels(kind, [keys[c] for c in columns]))
                elif max(keys) >= 0:
                    raise self._error(name, "has keys in its first row, which is the catch's.")
        if not is_by_age and "keyBiomassTreat" in self._options:
            treatment = self._values("keyBiomassTreat", self._fleets, "one for each fleet")[row]
            self._chosen("keyBiomassTreat", treatment, {0: "ssb"})
        if is_by_age:
            self._translate_plus_group(row, at, columns)
            self._translate_correlation(row, at, columns)

    def _translate_plus_group(self, row: int, at: Keys, columns: range) -> None:
        name = "maxAgePlusGroup"
        if name not in self._options or (row and len(self._options[name].values) == 1):
            return  # Early versions of SAM have one value, which is the catch's.
        count = 1 if len(self._options[name].values) == 1 else self._fleets
        is_plus = self._chosen(name, self._values(name, count, "one for each fleet")[row], _FLAGS)
        if row and "keyVarObs" in self._options:  # The oldest age may have no values at all.
            is_plus &= max([-1, *self._rows("keyVarObs", len(self._ages))[row][columns.stop :]]) < 0
        self._put(name, (*at, "plus_group") if row else ("plus_group",), is_plus)

    def _translate_correlation(self, row: int, at: Keys, columns: range) -> None:
        name = "obsCorStruct"
        if name not in self._options:
            return
        structure = self._values(name, self._fleets, "one for each fleet")[row]
        if self._chosen(name, structure, {"ID": False, "AR": True}) and len(columns) > 1:
            has_keys = "keyCorObs" in self._options
            keys = self._rows("keyCorObs", len(self._ages) - 1)[row] if has_keys else []
            labels = _labels(kinds.AGE_CORRELATION, keys[columns.start : columns.stop - 1])
            if not any(labels):
                raise self._error(
                    name, f"is AR for fleet {row + 1}, which has no keys in keyCorObs."
                )
            self._put("keyCorObs", (*at, "correlation"), labels)


def _labels(kind: Kind, keys: list[int]) -> list[str | None]:
    """SAM's names for the parameters. As words, they are shared by all the fleets that use them."""
    return [None if key < 0 else f"{kind.sam_name}_{key}" for key in keys]


def read_configuration(path: Path, data: StockData) -> Configuration:
    """The file's rows are the catch, and then the indices of `data` in their order."""
    translation = _Translation(path, data)
    translation.refuse_unsupported()
    translation.check_ages()
    translation.translate_process()
    for row, survey in enumerate([None, *data.indices]):
        if survey is None or survey in data.facts.indices:
            translation.translate_fleet(row, survey)
    translation.translate_multipliers()
    return Configuration(translation.document, translation.fbar_ages())
