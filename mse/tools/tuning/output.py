"""What `mse tune` prints and writes: its tables, its figure, and the scenario with the answer."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mse.errors import UserError
from mse.figures.layout import PanelGrid, colour_bar, number_axis, value_axis
from mse.figures.marks import DASHED
from mse.figures.style import AIM_SHADES, BEST_COLOUR, INK, styled
from mse.files.writing import csv_bytes, remove_together, write_files
from mse.files.yaml_writing import plain_settings, yaml_text
from mse.results.advice import error_column
from mse.results.wording import listed, printable
from mse.scenario.scenario import Scenario
from mse.tools.output import BLUE, png_of
from mse.tools.tuning.problem import Goal, Setting
from mse.tools.tuning.trials import JOURNAL, Performance
from mse.tools.tuning.tuning import TunedRegime, Tuning, excess, in_words

TRIALS, FIGURE, TUNED = "trials.csv", "tuning.png", "tuned.yaml"
_FAILS: dict[str, Any] = {"marker": "x", "color": "#a11d21", "linestyle": "none", "markersize": 5}
_ANSWER: dict[str, Any] = {"marker": "s", "color": BEST_COLOUR, "linestyle": "none"}
_ANSWER |= {"markersize": 13, "fillstyle": "none", "markeredgewidth": 2}


def check_folder(folder: Path, scenario: Scenario, overwrite: bool) -> None:
    """Refuse, before the search, to replace an input or a file that no search wrote."""
    inputs = {
        Path(file).resolve() for file, _ in (*scenario.document.places.values(), *scenario.tables)
    }
    for path in (folder / name for name in (TRIALS, FIGURE, TUNED, JOURNAL)):
        if path.resolve() in inputs:
            raise UserError(
                f"{path} is one of the inputs, and would be lost. Choose another --out."
            )
        if path.exists() and not (overwrite or (folder / JOURNAL).exists()):
            raise UserError(f"{path} exists. Choose another --out, or add --overwrite.")


def write_tuning(tuning: Tuning, folder: Path) -> list[Path]:
    files = {TRIALS: csv_bytes(tuning.table()), FIGURE: png_of(tuning_figure(tuning))}
    if (scenario := tuning.tuned_scenario()) is None:
        remove_together([folder / TUNED])
    else:
        files[TUNED] = _scenario_text(scenario, folder).encode()
    write_files(folder, files, (), overwrite=True)
    return [folder / name for name in files]


def _scenario_text(scenario: Scenario, folder: Path) -> str:
    """The whole scenario, with its tables named as they are seen from the folder."""
    tables = {file for file, _ in scenario.tables}

    def from_folder(value: Any) -> Any:
        if isinstance(value, str) and value in tables:
            with suppress(ValueError):  # On Windows, there is no path to another drive.
                return Path(os.path.relpath(Path(value).resolve(), folder.resolve())).as_posix()
        return value

    content = plain_settings(scenario.document.content, from_folder)
    return f"# Written by `mse tune`. {TRIALS} has what it tried.\n{yaml_text(content)}"


def _short_names(settings: Sequence[Setting]) -> list[str]:
    """The last key of each path, if that tells them apart."""
    names = [setting.name.rpartition(".")[2] for setting in settings]
    return names if len(set(names)) == len(names) else [setting.name for setting in settings]


@styled
def tuning_figure(tuning: Tuning) -> Figure:
    """For one setting, each measure along it. For several, the cells tried, shaded by the aim."""
    request, limits, drawn = tuning.goal.request, tuning.goal.limits, tuning.goal.judged
    counts = [len(own.settings) - 1 or len(drawn) for own in tuning.regimes.values()]
    key = [("Breaks a limit", Line2D([], [], **_FAILS)), ("The answer", Line2D([], [], **_ANSWER))]
    is_shaded = any(len(own.settings) > 1 for own in tuning.regimes.values())
    grid = PanelGrid(
        sum(counts),
        2,
        height=2.6,
        key=list(key),
        left=0.8,
        gap=0.8,
        below=0.7 * is_shaded,
        x_label=True,
    )
    aims = [found[request.aim] for own in tuning.regimes.values() for found in own.trials.values()]
    for regime, own in tuning.regimes.items():
        names, tried = _short_names(own.settings), sorted(own.trials)
        x, *others = np.transpose(tried)
        measured = {name: np.array([own.trials[v][name] for v in tried]) for name in drawn}
        for name in () if others else drawn:
            axes = grid.panel(regime, name, names[0])
            axes.plot(x, measured[name], "o-", color=BLUE, markersize=3, clip_on=False)
            for limit in (limit for limit in limits if limit.name == name):
                axes.axhline(limit.bound, color=INK, linewidth=0.7, linestyle=DASHED)
            _mark(axes, tuning.goal, own, x, measured[name])
        for name, y in zip(names[1:], others, strict=True):
            axes = grid.panel(regime, name, names[0])
            shades = {"cmap": AIM_SHADES, "vmin": np.nanmin(aims), "vmax": np.nanmax(aims)}
            dots = axes.scatter(x, y, 70, measured[request.aim], edgecolors=INK, lw=0.4, **shades)
            _mark(axes, tuning.goal, own, x, y)
    if is_shaded:
        colour_bar(grid, 0, dots, request.aim)
    return grid.figure


def _mark(axes: Axes, goal: Goal, own: TunedRegime, x: Any, y: Any) -> None:
    tried = sorted(own.trials)
    fails = np.array([excess(goal, own.trials[values]) > 0 for values in tried])
    is_answer = np.array([values == own.answer for values in tried])
    axes.plot(x[fails], y[fails], **_FAILS)
    axes.plot(x[is_answer], y[is_answer], **_ANSWER)
    number_axis(axes.xaxis)
    value_axis(axes, from_zero=False)


def _number(value: float, error: float) -> str:
    """To the second digit of its standard error."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:,.6g}"
    decimals = max(0, 1 - math.floor(math.log10(max(error, 1e-6 * abs(value)))))
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"


def _cells(goal: Goal, found: Performance) -> list[str]:
    return [_number(found[name], found[error_column(name)]) for name in goal.judged]


def _table(title: str, *headings: str) -> Table:
    table = Table(title=Text(printable(title)), title_justify="left", box=None)
    for heading in (*headings, ""):
        table.add_column(Text(printable(heading)), justify="right", overflow="fold")
    return table


def _conclusion(goal: Goal, own: TunedRegime) -> Iterator[str]:
    request, settings = goal.request, own.settings
    demands = listed(
        [*["the limits"] * bool(request.limits), *["the target"] * bool(goal.target)] or [""]
    )
    if own.answer is not None:
        best = f"with the {'highest' if request.maximise else 'lowest'}"
        best = best if goal.has_aim else "which is nearest the target for"
        yield f"Best: {in_words(settings, own.answer)}, {best} {request.measures[request.aim]}."
        if demands:
            yield f"Fresh replicates confirm that it meets {demands}."
        pairs = zip(settings, own.answer, strict=True)
        if goal.has_aim and any(value in (s.values[0], s.values[-1]) for s, value in pairs):
            yield "It is at the end of the range, so a better value may lie beyond."
    elif own.closest is None:
        yield (
            f"No value of {listed(s.name for s in settings)} is confirmed: those that met "
            f"{demands} in the search failed on fresh replicates. Use more replicates, or a wider "
            "range."
        )
    else:
        ranges = listed(f"{s.name} from {s.values[0]} to {s.values[-1]}" for s in settings)
        yield f"No value of {ranges} meets {demands}."
        yield f"The closest is {listed(map(str, own.closest))}."
        if goal.target:
            yield "A smaller --step or a larger --tolerance may help."
    if len(settings) > 1:
        cells = math.prod(len(setting.values) for setting in settings)
        yield f"The search ran {len(own.trials):,} of the {cells:,} cells."


def print_tuning(tuning: Tuning, console: Console) -> None:
    goal, measures = tuning.goal, tuning.goal.request.measures

    def say(text: str) -> None:
        console.print(Text(printable(text)), soft_wrap=True)

    for limit in goal.request.limits:
        side = "at most" if limit.is_upper else "at least"
        say(f"Limit: {measures[limit.name]} is {side} {limit.bound:g}.")
    if target := goal.target:
        say(f"Target: {measures[target.name]} is {target.value:g}, to within {target.tolerance:g}.")
    for regime, own in tuning.regimes.items():
        names = _short_names(own.settings) if len(own.settings) > 1 else ["value"]
        of = f" of {regime}" if len(tuning.regimes) > 1 else ""
        searched = _table(f"The search{of} (± standard error)", *names, *goal.judged)
        for values, found in sorted(own.trials.items()):
            verdict = "fails" if excess(goal, found) else ""
            searched.add_row(*map(str, values), *_cells(goal, found), verdict)
        console.print("", searched, "")
        if own.confirmations:
            fresh = _table("On fresh replicates", *names, "seed", *goal.judged)
            for values, seed, found, passed in own.confirmations:
                verdict = "" if passed else "fails"
                fresh.add_row(*map(str, (*values, seed)), *_cells(goal, found), verdict)
            console.print(fresh, "")
    for regime, own in tuning.regimes.items():
        say(f"{regime}: " * (len(tuning.regimes) > 1) + " ".join(_conclusion(goal, own)))
