"""The findings that every results folder holds."""

from pathlib import Path
from typing import TYPE_CHECKING

from mse.measures.findings import At, every_measure, findings_of
from mse.measures.tables import DESCRIPTIONS, measures_table
from mse.report.files import write_csv

if TYPE_CHECKING:
    from mse.results import Results

MEASURES, POOLED_MEASURES, REPORT = "measures.csv", "measures-pooled.csv", "report.html"


def write_findings(
    results: "Results",
    folder: Path,
    report: bool = True,
    reference: str | None = None,
    at: At = None,
) -> None:
    """Write the measures and, if it is wanted, the report."""
    findings_of(results, reference, at)  # Refuse a wrong name before anything is written.
    write_csv(folder / MEASURES, every_measure(results).drop(columns=DESCRIPTIONS))
    if results.weights and results.finished:
        write_csv(folder / POOLED_MEASURES, measures_table(results, pooled=True))
    if report:
        from mse.report.page import write_report  # Only a report needs matplotlib.

        write_report(results, folder / REPORT, reference=reference, at=at)
