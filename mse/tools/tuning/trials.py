"""Simulates the values that a search asks for, and keeps a journal from which it can resume."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mse.errors import ScenarioError, UserError
from mse.files.writing import write_text
from mse.measures.futures import spans_of
from mse.measures.measure import measures_for
from mse.results.advice import error_column, side_by_side
from mse.results.choice import MeasureChoice
from mse.results.tables import measures_table
from mse.results.wording import printable
from mse.running.cluster.executor import Executor
from mse.running.job import Job
from mse.scenario.merging import find_keys
from mse.scenario.plugin_code import digest_of
from mse.scenario.plugins import function_sources
from mse.scenario.scenario import Scenario
from mse.store.inputs import Inputs
from mse.store.plan import RunPlan
from mse.store.versions import MODEL_CODE, versions
from mse.tools.tuning.problem import Setting

JOURNAL = "search.json"
_AXIS = "tuned_value"

Values = tuple[float, ...]
"""One for each of a regime's settings."""
Performance = dict[str, float]
"""Each measure and its standard error, by the names of their columns."""


def without_tuned_axes(scenario: Scenario, settings: Mapping[str, list[Setting]]) -> Scenario:
    """The scenario without the axes of its sweep that the search takes the place of."""
    content, changes = scenario.document.content, dict[str, Any]()
    tuned = {find_keys(content, p) for own in settings.values() for s in own for p in s.paths}
    for name, world in scenario.settings.worlds.items():
        for path in world.set:
            keys = find_keys(content, path)
            if any(own[: len(keys)] == keys for own in tuned):
                raise UserError(f"the world {name} sets {path}, which would undo what is tuned.")
    for name, axis in scenario.settings.sweep.items():
        if axis.weights is None:
            if tuned.isdisjoint(find_keys(content, path) for path in axis.set):
                raise UserError(
                    f"the sweep over {name} has no single best value. Give it `weights` to tune "
                    f"across its worlds, or remove it with --set sweep.{name}=null."
                )
            changes[f"sweep.{name}"] = None
    if changes and len(changes) == len(scenario.settings.sweep):
        changes = {"sweep": None}
    return scenario.with_settings(changes) if changes else scenario


def _as_searched(scenario: Scenario, measures: Mapping[str, MeasureChoice]) -> Scenario:
    """Without the robustness set, and with the future of no fishing if a measure needs it."""
    settings = scenario.settings
    changes: dict[str, Any] = {
        f"worlds.{name}": None for name, world in settings.worlds.items() if world.robustness
    }
    if any("ssb_no_fishing" in choice.measure.needs for choice in measures.values()):
        changes["detail"] = list(dict.fromkeys([*(settings.detail or ()), "no_fishing"]))
    return scenario.with_settings(changes) if changes else scenario


def changes_for(settings: Sequence[Setting], values: Values) -> dict[str, float]:
    pairs = zip(settings, values, strict=True)
    return {path: value for setting, value in pairs for path in setting.paths}


class Trials:
    """Runs one regime at a time, over the pooled reference set. Nothing is simulated twice."""

    def __init__(
        self, plan: RunPlan, measures: Mapping[str, MeasureChoice], executor: Executor
    ) -> None:
        self._scenario = _as_searched(plan.scenario, measures)
        self._replicates, self._measures, self._executor = plan.replicates, measures, executor
        self._done: dict[str, Performance] = {}
        self._journal: _Journal | None = None

    def keep_journal(self, folder: Path, overwrite: bool) -> int:
        """Take up the journal in a folder, or start one. Gives the number of runs that it has."""
        plan = RunPlan.of(self._scenario, self._replicates)
        inputs, own = Inputs(plan), [c.measure for c in self._measures.values()]
        identity = [
            inputs.fingerprint,
            [plugin.digest for plugin in inputs.plugins],
            [list(function_sources(m.formula, m.name).values()) for m in own if not m.is_built_in],
            versions().get(MODEL_CODE),
            plan.sweep.weights,
            spans_of(self._scenario),
            self._replicates,
            sorted(self._measures),
        ]
        self._journal = _Journal(folder / JOURNAL, digest_of(repr(identity)))
        self._done = {} if overwrite else self._journal.read()
        self._journal.write(self._done)
        return len(self._done)

    def of(
        self, regime: str, settings: Sequence[Setting], values: Sequence[Values], seed: int
    ) -> list[Performance]:
        """The performance at some values, which differ in the first setting alone."""
        keys = {own: json.dumps([seed, changes_for(settings, own)]) for own in values}
        if new := [own for own in values if keys[own] not in self._done]:
            if len(settings) > 1:  # Such a search is long, and its runs come one at a time.
                tried = " and ".join(map(str, new[0]))
                self._executor.progress.say(f"Trying {printable(regime)} at {tried}, seed {seed}.")
            found = self._simulate(regime, settings, new, seed)
            self._done.update(zip((keys[own] for own in new), found, strict=True))
            if self._journal is not None:
                self._journal.write(self._done)
        return [self._done[keys[own]] for own in values]

    def _simulate(
        self, regime: str, settings: Sequence[Setting], values: Sequence[Values], seed: int
    ) -> list[Performance]:
        for own in values:
            try:
                scenario = self._scenario.with_settings(changes_for(settings, own))
            except ScenarioError as error:
                is_whole = all(value == int(value) for value in own)
                hint = "" if is_whole else " For a whole number, give --step 1."
                tried = " and ".join(f"{value:g}" for value in own)
                raise UserError(f"cannot try {tried}: {error}{hint}") from None
        if len(values) > 1:
            axis = {"set": list(settings[0].paths), "values": [own[0] for own in values]}
            others = changes_for(settings[1:], values[0][1:])
            scenario = self._scenario.with_settings({**others, f"sweep.{_AXIS}": axis})
        plan = RunPlan.of(scenario, self._replicates, seed, regimes=[regime])
        results = Job(plan, self._executor).without_folder()
        # A measure that this regime cannot have, such as of a rule that it lacks, is left empty.
        possible = measures_for(results.data)
        names = [c.name for c in self._measures.values() if c.measure in possible]
        table = measures_table(
            results, ["ssb", *names], pooled=bool(results.weights), described=True
        )
        columns = [column for name in self._measures for column in (name, error_column(name))]
        rows = side_by_side(table, self._measures)[columns].to_numpy(float).tolist()
        return [dict(zip(columns, row, strict=True)) for row in rows]


class _Journal(NamedTuple):
    path: Path
    identity: str
    """A digest of all that decides a run's measures, apart from its values and its seed."""

    def read(self) -> dict[str, Performance]:
        if not self.path.exists():
            return {}
        remedy = "Choose another --out, or add --overwrite."
        try:
            content = json.loads(self.path.read_bytes())
            is_whole = content["checksum"] == digest_of(json.dumps(content["runs"]))
            is_same = content["identity"] == self.identity
        except (ValueError, KeyError, TypeError):
            is_whole = False
        if not is_whole:
            raise UserError(f"{self.path} is damaged, or is not the journal of a search. {remedy}")
        if not is_same:
            raise UserError(
                f"{self.path.parent} holds a search with another scenario, other measures or "
                f"replicates, or another version of the model. {remedy}"
            )
        return dict(content["runs"])

    def write(self, runs: Mapping[str, Performance]) -> None:
        content = {"identity": self.identity, "checksum": digest_of(json.dumps(runs)), "runs": runs}
        write_text(self.path, json.dumps(content, indent=1))
