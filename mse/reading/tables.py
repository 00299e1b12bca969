"""Reads a table of labels and numbers."""

import csv
import io
from pathlib import Path

from mse.errors import Problem, ScenarioError
from mse.reading.text import read_text
from operating_model.interface.scope import Table


def _cell(text: str) -> float | str | None:
    try:
        return float(text) if text.strip() not in ("", "NA") else None
    except ValueError:
        return text.strip()


def read_table(path: Path, sheet: str | None = None) -> Table:
    """The header and the rows of a CSV file."""
    reader = csv.reader(io.StringIO(read_text(path)))
    numbered = ((reader.line_num, row) for row in reader)
    rows = {line: row for line, row in numbered if any(row) and not row[0].startswith("#")}
    if not rows:
        raise ScenarioError([Problem(str(path), None, "is empty.")])
    header = tuple(name.strip() for name in rows.pop(min(rows)))
    for line, row in rows.items():
        if len(row) != len(header):
            message = f"has {len(row)} cells, but the header has {len(header)}."
            raise ScenarioError([Problem(str(path), line, message)])
    cells = tuple(tuple(map(_cell, row)) for row in rows.values())
    return Table(path.name, header, cells, tuple(rows))
