"""The files and the summary of a calibration."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from mse.files.writing import csv_bytes
from mse.tools.assessing.figures import png_of
from mse.tools.assessing.output import listed, printable
from mse.tools.calibrating.calibration import Calibration
from mse.tools.calibrating.chi_square import chi_residuals
from mse.tools.calibrating.figure import fit_figure
from mse.tools.calibrating.new_scenario import scenario_text
from mse.tools.calibrating.step import Comparison, Outcome
from operating_model.interface.numerics.arrays import Array, divide

FILES = ("scenario.yaml", "estimates.csv", "fitted.csv", "fitted.png")
_MOST_ROWS = 12


def _percent_difference(comparison: Comparison) -> Array:
    """The report's diagnostic (Sparre 2008, E.1.3): observed less fitted, as a share of fitted."""
    return 100 * divide(comparison.observed - comparison.fitted, comparison.fitted, np.nan)


def _rows(comparison: Comparison) -> pd.DataFrame:
    return comparison.labels.assign(
        observed=comparison.observed,
        before=np.nan if comparison.before is None else comparison.before,
        fitted=comparison.fitted,
        percent_difference=_percent_difference(comparison),
    )


def files(calibration: Calibration, source: Path, folder: Path) -> dict[str, bytes]:
    estimates = pd.DataFrame(
        [(step, *row) for step, own in calibration.outcomes.items() for row in own.estimates],
        columns=["step", "name", "kind", "estimate", "standard_error"],
    )
    contents = [scenario_text(calibration, source, folder).encode(), csv_bytes(estimates)]
    if comparisons := calibration.comparisons:
        rows = pd.concat(_rows(c).assign(table=c.file, quantity=c.words) for c in comparisons)
        labels = dict.fromkeys(name for c in comparisons for name in c.labels)
        rows = rows[["table", "quantity", *labels, *_rows(comparisons[0]).columns[-4:]]]
        contents += [csv_bytes(rows.fillna(dict.fromkeys(labels, "")))]
        contents += [png_of(fit_figure(comparisons))]
    return dict(zip(FILES, contents, strict=False))


def _figure(value: float) -> str:
    if np.isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _aligned(rows: list[list[str]], labels: int) -> Iterator[str]:
    """The first rows of a table, with its columns of `labels` to the left."""
    shown = [[printable(cell) for cell in row] for row in rows[: _MOST_ROWS + 1]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    for row in shown:
        cells = (f"{c:{'<' if n < labels else '>'}{widths[n]}}" for n, c in enumerate(row))
        yield f"  {'  '.join(cells)}".rstrip()
    if len(rows) > len(shown):
        yield f"  and {len(rows) - len(shown)} more"


def _step_lines(outcome: Outcome) -> Iterator[str]:
    has_errors = any(np.isfinite(estimate.standard_error) for estimate in outcome.estimates)
    rows = [["", "estimate", "standard error" * has_errors]]
    for name, kind, value, error in outcome.estimates:
        rows.append([name, "x " * (kind == "factor") + _figure(value), _figure(error)])
    yield from _aligned(rows, labels=1)
    if notes := outcome.notes + [note for table in outcome.tables for note in table.notes]:
        yield listed(notes, "  ")


def _comparison_lines(comparison: Comparison) -> Iterator[str]:
    """Where there are too many rows to show, those that fit worst come first."""
    terms = chi_residuals(comparison.observed, comparison.fitted) ** 2
    units = f" ({comparison.units})" if comparison.units else ""
    is_cut = len(terms) > _MOST_ROWS
    heading = (
        f"{comparison.file}, {comparison.words}{units}: unweighted chi-square {terms.sum():.3g}"
    )
    yield printable(heading) + "; the worst rows first" * is_cut
    table = _rows(comparison).iloc[np.argsort(-terms) if is_cut else slice(None)]
    count = len(comparison.labels.columns)
    before = "" if comparison.before is None else "before"
    rows = [[*comparison.labels.columns, "observed", before, "fitted", "difference"]]
    for *cells, difference in table.itertuples(index=False):
        percent = "" if np.isnan(difference) else f"{difference:+z.1f}%"
        rows.append([*cells[:count], *map(_figure, cells[count:]), percent])
    yield from _aligned(rows, count)


def summary(calibration: Calibration) -> str:
    parts = [[step, *_step_lines(outcome)] for step, outcome in calibration.outcomes.items()]
    parts += [list(_comparison_lines(comparison)) for comparison in calibration.comparisons]
    if calibration.doubts:
        parts.append(["This calibration should not be relied on:", listed(calibration.doubts)])
    return "\n\n".join("\n".join(lines) for lines in parts)
