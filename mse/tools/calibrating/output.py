"""The summary, tables, figure and new scenario file of a calibration."""

import io
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mse.figures.layout import LegendEntries, PanelGrid, number_axis, value_axis, year_axis
from mse.figures.style import INK, styled
from mse.files.writing import csv_bytes
from mse.files.yaml_writing import yaml_text
from mse.scenario.bundled import bundled
from mse.scenario.loading import load
from mse.scenario.merging import merge
from mse.tools.calibrating.calibration import Calibration
from mse.tools.calibrating.estimators import chi_residuals
from mse.tools.calibrating.observed import groups_of
from mse.tools.calibrating.step import FitComparison, StepResult
from mse.tools.output import BLUE, MARGIN, aligned, listed, png_of, printable
from operating_model.interface.numerics.arrays import Array, Index, divide

FILES = ("scenario.yaml", "estimates.csv", "fitted.csv", "fitted.png")
_MOST_ROWS, _MOST_SERIES = 12, 6
_BEFORE = "#b0b8c0"


def difference(base: Any, new: Any) -> Any:
    """The settings that a file which `extends` the base must give, to arrive at the new ones."""
    if not (isinstance(base, dict) and isinstance(new, dict)):
        return new
    changed = {k: difference(base.get(k), v) for k, v in new.items() if base.get(k) != v}
    changed |= dict.fromkeys(key for key in base if key not in new)
    # A mapping of another kind replaces the old one whole, and so must be given whole.
    return changed if merge(base, changed) == new else new


def _relative_to(folder: Path, file: str | Path) -> str:
    try:
        return Path(os.path.relpath(Path(file).resolve(), folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return str(Path(file).resolve())


def _renamed(value: Any, names: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [_renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def scenario_text(calibration: Calibration, source: Path, folder: Path) -> str:
    """The calibrated scenario, as a file in `folder` that extends `source`."""
    scenario = calibration.scenario
    changes = difference(load(source).document.content, scenario.document.content)
    tables = {file: _relative_to(folder, file) for file, _ in scenario.tables}
    parent = source.stem if source in bundled().values() else _relative_to(folder, source)
    text = io.StringIO()
    names = printable(f"{source.name}, calibrated by {calibration.files[0].name}")
    text.write(f"# {names}.\n")
    if calibration.warnings:
        text.write(f"# It should not be relied on:\n{listed(calibration.warnings, '# ')}\n")
    text.write(yaml_text({"extends": parent, **_renamed(changes, tables)}))
    return text.getvalue()


def _series(comparison: FitComparison) -> Iterator[Index]:
    """The rows of each series through the years, unless they are too many or too short."""
    if "year" in comparison.labels:
        groups = groups_of(comparison.labels, but="year")
        if groups.max() < _MOST_SERIES and np.bincount(groups).min() > 2:
            in_order = np.argsort(comparison.labels["year"].to_numpy(dtype=int))
            yield from (in_order[groups[in_order] == group] for group in np.unique(groups))


def _through_time(axes: Axes, comparison: FitComparison, rows: Index) -> None:
    years = comparison.labels["year"].to_numpy(dtype=int)[rows]
    if comparison.before is not None:
        axes.plot(years, comparison.before[rows], color=_BEFORE)
    axes.plot(years, comparison.fitted[rows], color=BLUE)
    axes.plot(years, comparison.observed[rows], "o", color=INK, markersize=3.5, clip_on=False)
    year_axis(axes, list(years))


def _against_each_other(axes: Axes, comparison: FitComparison) -> None:
    for values, colour in ((comparison.before, _BEFORE), (comparison.fitted, BLUE)):
        if values is not None:
            axes.plot(comparison.observed, values, "o", color=colour, markersize=4.5, alpha=0.85)
    most = 1.06 * comparison.observed.max() or 1
    axes.plot([0, most], [0, most], color=INK, linewidth=0.8, zorder=1)
    axes.set_xlim(0, most)
    number_axis(axes.xaxis, ticks=3)


@styled
def fit_figure(comparisons: Sequence[FitComparison]) -> Figure:
    """A panel for each series, or else one of the model against the observations."""
    panels: list[tuple[FitComparison, Index | None]] = []
    for comparison in comparisons:
        panels += [(comparison, rows) for rows in _series(comparison)] or [(comparison, None)]
    colours = {"observed": INK, "fitted": BLUE, "before calibration": _BEFORE}
    if all(rows is None for _, rows in panels):
        del colours["observed"]
    if all(comparison.before is None for comparison in comparisons):
        del colours["before calibration"]
    key: LegendEntries = [
        (name, Line2D([], [], color=c, marker="o", ls="")) for name, c in colours.items()
    ]
    grid = PanelGrid(len(panels), height=2, key=key, left=MARGIN, gap=MARGIN, x_label=True)
    for comparison, rows in panels:
        description = ", ".join(filter(None, (comparison.description, comparison.units)))
        if rows is None:
            axes = grid.panel(comparison.file, f"modelled {description}", "observed")
            _against_each_other(axes, comparison)
        else:
            labels = comparison.labels.drop(columns="year").iloc[rows[0]]
            named = [f"{k} {v}" if v.isdigit() else v for k, v in labels.items() if v]
            axes = grid.panel(", ".join(named) or comparison.file, description)
            _through_time(axes, comparison, rows)
        value_axis(axes)
    return grid.figure


def _percent_difference(comparison: FitComparison) -> Array:
    """Observed less fitted, as a percentage of fitted (Sparre 2008, E.1.3)."""
    return 100 * divide(comparison.observed - comparison.fitted, comparison.fitted, np.nan)


def _rows(comparison: FitComparison) -> pd.DataFrame:
    return comparison.labels.assign(
        observed=comparison.observed,
        before=np.nan if comparison.before is None else comparison.before,
        fitted=comparison.fitted,
        percent_difference=_percent_difference(comparison),
    )


def files(calibration: Calibration, source: Path, folder: Path) -> dict[str, bytes]:
    estimates = pd.DataFrame(
        [(step, *row) for step, own in calibration.results.items() for row in own.estimates],
        columns=["step", "name", "kind", "estimate", "standard_error"],
    )
    contents = [scenario_text(calibration, source, folder).encode(), csv_bytes(estimates)]
    if comparisons := calibration.comparisons:
        rows = pd.concat(_rows(c).assign(table=c.file, quantity=c.description) for c in comparisons)
        labels = dict.fromkeys(name for c in comparisons for name in c.labels)
        rows = rows[["table", "quantity", *labels, *_rows(comparisons[0]).columns[-4:]]]
        contents += [csv_bytes(rows.fillna(dict.fromkeys(labels, "")))]
        contents += [png_of(fit_figure(comparisons))]
    return dict(zip(FILES, contents, strict=False))


def _formatted(value: float) -> str:
    if np.isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _step_lines(result: StepResult) -> Iterator[str]:
    has_errors = any(np.isfinite(estimate.standard_error) for estimate in result.estimates)
    rows = [["", "estimate", "standard error" * has_errors]]
    for name, kind, value, error in result.estimates:
        rows.append([name, "x " * (kind == "factor") + _formatted(value), _formatted(error)])
    yield from aligned(rows, 1, _MOST_ROWS)
    if notes := result.notes + [note for table in result.tables for note in table.notes]:
        yield listed(notes, "  ")


def _comparison_lines(comparison: FitComparison) -> Iterator[str]:
    """A table of observed and fitted. If it must be cut, the worst rows come first."""
    terms = chi_residuals(comparison.observed, comparison.fitted) ** 2
    units = f" ({comparison.units})" if comparison.units else ""
    is_cut = len(terms) > _MOST_ROWS
    title = f"{comparison.file}, {comparison.description}{units}"
    heading = f"{title}: unweighted chi-square {terms.sum():.3g}"
    yield printable(heading) + "; the worst rows first" * is_cut
    table = _rows(comparison).iloc[np.argsort(-terms) if is_cut else slice(None)]
    count = len(comparison.labels.columns)
    before = "" if comparison.before is None else "before"
    rows = [[*comparison.labels.columns, "observed", before, "fitted", "difference"]]
    for *cells, difference in table.itertuples(index=False):
        percent = "" if np.isnan(difference) else f"{difference:+z.1f}%"
        rows.append([*cells[:count], *map(_formatted, cells[count:]), percent])
    yield from aligned(rows, count, _MOST_ROWS)


def summary(calibration: Calibration) -> str:
    parts = [[step, *_step_lines(result)] for step, result in calibration.results.items()]
    parts += [list(_comparison_lines(comparison)) for comparison in calibration.comparisons]
    if calibration.warnings:
        parts.append(["This calibration should not be relied on:", listed(calibration.warnings)])
    return "\n\n".join("\n".join(lines) for lines in parts)
