"""The sentences and tables of the advice, and of every regime in every world."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from mse.measures.futures import WHOLE
from mse.reporting.sentences import Paragraph
from mse.results.advice import (
    CLEAR,
    MEETS,
    POOLED,
    REFERENCE,
    Advice,
    Limit,
    Request,
    advice_of,
    error_column,
    main_measures,
    world_table,
)
from mse.results.choice import MeasureChoice
from mse.results.results import Results
from mse.results.summary import At
from mse.results.tables import unit_of
from mse.results.wording import Scale, listed, percent, span_name, sweep_point
from mse.scenario.settings import DEFAULT_SPAN, WORLD

Cell = Mapping[Any, Any]
_VERDICTS = {
    (True, True): "met",
    (True, False): "met?",
    (False, False): "broken?",
    (False, True): "broken",
}
VERDICT_NOTE = "A question mark means that there are too few futures to be sure."


class PlainCell(NamedTuple):
    text: str
    error: str = ""
    over_limit: bool = False


class PlainTable(NamedTuple):
    """A table for the page and the terminal alike. Its first columns are labels."""

    caption: str
    headings: list[str]
    labels: int
    rows: list[list[PlainCell]]


def question(request: Request) -> str:
    """The request, as a sentence."""
    limits = [_limit_in_words(limit, request.measures[limit.name]) for limit in request.limits]
    aim = f"the {'highest' if request.maximise else 'lowest'} {request.measures[request.aim]}"
    return f"The request is for {aim}{f', while {listed(limits)}' if limits else ''}."


def _limit_in_words(limit: Limit, choice: MeasureChoice) -> str:
    bound = f"{100 * limit.bound:g}%" if choice.is_probability else f"{limit.bound:,.10g}"
    return f"{choice} is at {'most' if limit.is_upper else 'least'} {bound}"


def answers(results: Results) -> list[Paragraph]:
    """For each regime, its best settings, how sure that is, and the worlds in which they fail."""
    if (advice := advice_of(results)) is None:
        return []
    worlds = world_table(results).to_dict("records") if results.weights else []
    return [
        Paragraph(
            cell["regime"],
            [*_answer(results, advice, cell), *_failures(results, advice, cell, worlds)],
        )
        for cell in advice.leading.to_dict("records")
    ]


def _answer(results: Results, advice: Advice, cell: Cell) -> Iterator[str]:
    settings, choices = sweep_point(advice.settings_of(cell)), advice.choices[cell["regime"]]
    if not choices:
        verdict = "It meets the limits" if cell[MEETS] else "It breaks the limits"
        yield f"{verdict} at {settings}." if settings else f"{verdict}."
    elif cell[MEETS]:
        yield f"The best cell within the limits is {settings}."
        if edges := [axis for axis in choices if _is_at_an_end(cell[axis], results.axes[axis])]:
            yield f"That is at the end of the range of {listed(edges)}, so a better may lie beyond."
    else:
        yield f"No cell meets the limits. The closest is {settings}."
    if not cell[CLEAR]:
        yield "It is within Monte Carlo error of a limit."
        if cell[MEETS] and (safe := advice.safe_beside(cell)):
            yield f"The best that is clear of them is {sweep_point(advice.settings_of(safe))}."


def _is_at_an_end(label: Any, labels: Sequence[Any]) -> bool:
    is_range = len(labels) > 2 and not isinstance(label, str)
    return is_range and label in (min(labels), max(labels))


def _failures(
    results: Results, advice: Advice, cell: Cell, worlds: Sequence[Cell]
) -> Iterator[str]:
    own = [
        world
        for world in worlds
        if world["set"] != POOLED
        and all(world[key] == cell[key] for key in ("regime", *advice.axes))
    ]
    if own and cell[MEETS] and advice.request.limits:
        failed = [_world_name(results, world) for world in own if not world[MEETS]]
        unsure = [_world_name(results, world) for world in own if not world[CLEAR]]
        if failed:
            yield f"Taken one world at a time, it breaks a limit in {listed(failed)}."
        else:
            doubt = f", though within Monte Carlo error in {listed(unsure)}" if unsure else ""
            yield f"That also holds in each world by itself{doubt}."


def _world_name(results: Results, row: Cell) -> str:
    if row["set"] == POOLED:
        return "pooled"
    labels = {axis: row[axis] for axis in results.weights}
    return str(labels[WORLD]) if list(labels) == [WORLD] else sweep_point(labels)


def advice_tables(
    results: Results, at: At = None, with_settings: bool = True
) -> Iterator[PlainTable]:
    """Each regime at its best, if there is a request, and in each world, if there are worlds.

    Without `with_settings`, the settings are left out where the answers have just given them.
    """
    advice = advice_of(results)
    others = [axis for axis in results.axes if axis not in results.weights]

    def settings(cell: Cell) -> str:
        if advice is None:
            return sweep_point({axis: cell[axis] for axis in others})
        is_needed = with_settings or advice.conditions or at
        return sweep_point(advice.settings_of(cell)) if is_needed else ""

    if advice is not None:
        cells = advice.leading.to_dict("records")
        labels = {"Regime": [cell["regime"] for cell in cells]}
        labels["Settings"] = list(map(settings, cells))
        caption = "The advice" + ", over the reference set" * bool(results.weights)
        yield _table(caption, labels, advice.leading, results)
    if results.weights and results.finished:
        table = world_table(results, at)
        rows = table.to_dict("records")
        labels = {
            "Regime": [row["regime"] for row in rows],
            "Settings": list(map(settings, rows)),
            "World": [_world_name(results, row) for row in rows],
            "Weight": [
                {REFERENCE: percent(r["weight"]), POOLED: ""}.get(r["set"], r["set"]) for r in rows
            ],
        }
        yield _table("Every regime in every world", labels, table, results)


def _table(
    caption: str, labels: dict[str, list[str]], table: pd.DataFrame, results: Results
) -> PlainTable:
    columns = {name: list(map(PlainCell, texts)) for name, texts in labels.items() if any(texts)}
    headings, cells, advice = list(columns), list(columns.values()), advice_of(results)
    limits = advice.request.limits if advice else ()
    for name, choice in main_measures(results).items():
        if table[name].notna().any():
            scale = Scale.fitting(unit_of(choice.measure, results.scenario), table[name])
            headings.append(_heading(choice, scale, len(results.scenario.dimensions.stocks)))
            own = [limit for limit in limits if limit.name == name]
            cells.append(
                [
                    _cell(value, error, scale, own)
                    for value, error in zip(table[name], table[error_column(name)], strict=True)
                ]
            )
    if limits:
        headings.append("Limits")
        cells.append(
            [PlainCell(_VERDICTS[pair]) for pair in zip(table[MEETS], table[CLEAR], strict=True)]
        )
    rows = [list(row) for row in zip(*cells, strict=True)]
    return PlainTable(
        caption, headings, len(columns), _without_repeats(rows, 1 + ("Settings" in columns))
    )


def _cell(value: float, error: float, scale: Scale, limits: Sequence[Limit]) -> PlainCell:
    margin = scale.show_difference(error, signed=False) if error > 0 else ""
    return PlainCell(scale.show(value), margin, any(limit.excess(value) for limit in limits))


def _without_repeats(rows: list[list[PlainCell]], count: int) -> list[list[PlainCell]]:
    """Blank the first labels of a row where they are those of the row above."""
    return [
        [PlainCell("")] * count + row[count:]
        if place and row[:count] == rows[place - 1][:count]
        else row
        for place, row in enumerate(rows)
    ]


def _heading(choice: MeasureChoice, scale: Scale, stocks: int) -> str:
    is_plain = choice.subject == WHOLE or (choice.subject.kind == "stock" and stocks == 1)
    name = choice.name.replace("_", " ").replace(".", ", ", 1)
    words = [name, *[choice.subject.name] * (not is_plain)]
    words += [span_name(choice.span)] * (choice.span != DEFAULT_SPAN)
    return ", ".join(words) + ("" if scale.unit in ("%", "ratio") else f" ({scale.unit})")
