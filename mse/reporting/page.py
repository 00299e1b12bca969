"""The report as one HTML file that needs nothing else, and its short form for notebooks."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup
from matplotlib.figure import Figure

from mse.errors import UserError
from mse.figures.style import regime_styles, svg_of, with_fixed_ticks
from mse.reporting import assumptions, report_tables, sentences
from mse.reporting.advice import VERDICT_NOTE, advice_tables, answers, question
from mse.reporting.cautions import cautions
from mse.reporting.report_figures import ADVICE, draw_report_figures
from mse.results.advice import advice_of, leading_point
from mse.results.results import Results
from mse.results.summary import At, Summary, main_summary, summary_of
from mse.results.wording import span_title, sweep_point
from mse.scenario.settings import DEFAULT_SPAN, span_names, value_in_words
from operating_model.stocks.life_history import assumed_values


@cache
def _template(name: str) -> Template:
    return Environment(
        loader=PackageLoader("mse.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template(name)


def report_html(results: Results, reference: str | None = None, at: At = None) -> str:
    place = leading_point(results, at)
    summary, point = main_summary(results, reference, place), summary_of(results, reference, place)
    spans = span_names(summary.spans)
    chapters: dict[str, list[Any]] = {}
    for entry, figure in draw_report_figures(results, reference, at):
        chapters.setdefault(entry.chapter, []).append((entry, _inline(figure, entry.name)))
    main_groups, all_groups = report_tables.main_groups, report_tables.all_groups
    titles = {name: span_title(name, years) for name, years in summary.spans.items()}
    return _template("report.html").render(
        **_in_brief(results, summary, at, chapters.pop(ADVICE, [])),
        tables=[
            (name, titles[name], main_groups(summary, name), all_groups(summary, name))
            for name, years in summary.spans.items()
            if spans[years] == name
        ],
        first_span=DEFAULT_SPAN,
        head_to_head_spans=[titles[name] for name in report_tables.head_to_head_spans(summary)],
        head_to_head={name: report_tables.head_to_head(summary, name) for name in summary.others},
        chapters=chapters,
        figures_at=sweep_point(point.ensemble.labels),
        in_words=value_in_words,
        sizes=assumptions.sizes(results.scenario),
        assumed=assumed_values(results.scenario.settings.stocks),
        parts=assumptions.regime_parts(results.scenario, results.regimes),
        reference_points=assumptions.reference_point_table(results.scenario),
        definitions=[m for m in summary.scores.measures.values() if m.name in summary.measured],
    )


def notebook_view(results: Results) -> str:
    """The opening sentences and the long-term table."""
    try:
        summary = main_summary(results, at=leading_point(results, None))
    except UserError as error:
        return str(Markup("<p>{}</p>").format(str(error)))
    return _template("notebook.html").render(
        **_in_brief(results, summary),
        span=span_title(DEFAULT_SPAN, summary.spans[DEFAULT_SPAN]),
        groups=report_tables.main_groups(summary, DEFAULT_SPAN),
    )


def _in_brief(
    results: Results, summary: Summary, at: At = None, advice_figures: Sequence[Any] = ()
) -> dict[str, Any]:
    advice = advice_of(results)
    return {
        "question": advice and question(advice.request),
        "answers": answers(results),
        "advice_figures": advice_figures,
        "advice_tables": list(advice_tables(results, at)),
        "verdict_note": VERDICT_NOTE,
        "results": results,
        "scenario": results.scenario,
        "summary": summary,
        "colours": {name: style.colour for name, style in regime_styles(results.scenario).items()},
        "cautions": cautions(results, summary),
        "introduction": sentences.introduction(summary),
        "scope": sentences.scope(summary, results),
        "about_sweep": sentences.about_sweep(results),
        "about_stocks": sentences.about_stocks(summary),
        "about_regimes": sentences.about_regimes(summary),
    }


def _inline(figure: Figure, name: str) -> Markup:
    """A figure as an element of the page. Matplotlib has escaped its text."""
    svg = svg_of(with_fixed_ticks(figure), salt=name)
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r"<defs>\s*<style.*?</defs>", "", svg, count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)  # These would repeat from one figure to the next.
    svg = re.sub(r' (xmlns(:xlink)?|width|height)="[^"]*"', "", svg, count=4)
    return Markup(re.sub(r">\n\s*<", "><", svg))
