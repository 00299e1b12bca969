"""Writes the tables of measures and the report into a results folder."""

from pathlib import Path

import pandas as pd

from mse.errors import UserError
from mse.files.shell import as_argument, command_line
from mse.files.writing import WriteError, all_or_none, as_text, write_csv
from mse.measures.measure import registered
from mse.results.advice import advice_of, leading_point, world_table
from mse.results.results import Results
from mse.results.summary import At, every_measure, summary_of
from mse.results.tables import DESCRIPTIONS
from mse.store.layout import ADVICE, MEASURES, POOLED_MEASURES, REPORT, WORLDS


def refuse_to_drop_measures(folder: Path) -> None:
    """Refuse to rebuild a folder without the plugin whose measures it holds, and so lose them."""
    try:
        written = pd.read_csv(folder / MEASURES, usecols=["measure"], dtype=str, na_filter=False)
    except (OSError, ValueError):
        return
    known = {as_text(name) for name in registered()}
    if lost := [name for name in written["measure"].unique() if name not in known]:
        raise UserError(
            f"{folder / MEASURES} has measures from a plugin: {', '.join(lost)}. "
            f"Add --plugin FILE to keep them, or delete {MEASURES} to go without. "
            "If there is no such plugin, the file is damaged: delete it, and it is made again."
        )


def write_summaries(
    results: Results, folder: Path, report: bool = True, reference: str | None = None, at: At = None
) -> None:
    """Write the measures and, if it is wanted, the report."""
    summary_of(results, reference, leading_point(results, at))  # Refuse a wrong name first.
    with all_or_none():
        write_csv(folder / MEASURES, every_measure(results).drop(columns=DESCRIPTIONS))
        if results.weights and results.finished:
            pooled = every_measure(results, pooled=True)
            write_csv(folder / POOLED_MEASURES, pooled.drop(columns=DESCRIPTIONS))
            write_csv(folder / WORLDS, world_table(results, at))
        if advice := advice_of(results):
            write_csv(folder / ADVICE, advice.cells)
        if report:
            results.write_report(folder / REPORT, reference=reference, at=at)


def write_summaries_of_run(results: Results, folder: Path, report: bool) -> None:
    """As `write_summaries`, but a failure to write says that the simulation is safe."""
    try:
        write_summaries(results, folder, report)
    except WriteError as error:
        again = command_line(["mse", "report", as_argument(folder)])
        raise UserError(f"{error} The results are stored, and `{again}` will finish.") from None
