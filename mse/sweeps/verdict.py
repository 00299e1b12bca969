"""Words the outcome of tuning for the terminal."""

import math

from rich.console import Console
from rich.table import Table
from rich.text import Text

from mse.sweeps.search import Reading, Trial
from mse.sweeps.tuning import Answer, Question


def _number(reading: Reading) -> str:
    """To the second digit of its standard error."""
    value, error = reading
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:,.6g}"
    decimals = max(0, 1 - math.floor(math.log10(max(error, 1e-6 * abs(value)))))
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"


def _cells(trial: Trial) -> list[str]:
    return [_number(reading) for reading in (trial.objective, *trial.limited)]


def _table(title: str, question: Question, *first: str) -> Table:
    table = Table(title=title, title_justify="left", box=None)
    choices = (question.objective, *(choice for choice, _ in question.limits))
    for heading in (*first, *(choice.measure.name for choice in choices), ""):
        table.add_column(Text(heading), justify="right")
    return table


def _conclusion(question: Question, answer: Answer) -> str:
    values, setting = question.values, question.setting
    low, high = values.at(0), values.at(values.count - 1)
    if answer.value is not None:
        most = "highest" if question.maximise else "lowest"
        found = f"Best: {setting} = {answer.value}, with the {most} {question.objective}."
        if question.limits:
            found += " Fresh replicates confirm that it meets the limits."
        if answer.value in (low, high):
            found += " It is at the end of the range, so a better value may lie beyond."
        return found
    if answer.checks:
        return (
            f"No value of {setting} is confirmed: those that met the limits in the search failed "
            "on fresh replicates. Use more replicates, or a wider range."
        )
    return (
        f"No value of {setting} from {low} to {high} meets the limits. "
        f"The closest is {answer.closest}."
    )


def print_answer(question: Question, answer: Answer, console: Console) -> None:
    for choice, limit in question.limits:
        side = "at most" if limit.is_upper else "at least"
        console.print(Text(f"Limit: {choice} is {side} {limit.bound:g}."), soft_wrap=True)
    limits = [limit for _, limit in question.limits]
    search = _table("The search (± standard error)", question, "value")
    for value, trial in answer.trials.items():
        search.add_row(str(value), *_cells(trial), "fails" if trial.excess(limits) else "")
    console.print("", search, "")
    if answer.checks:
        fresh = _table("On fresh replicates", question, "value", "seed")
        for value, seed, trial, passed in answer.checks:
            fresh.add_row(str(value), str(seed), *_cells(trial), "" if passed else "fails")
        console.print(fresh, "")
    console.print(Text(_conclusion(question, answer)), soft_wrap=True)
