"""The report as one HTML file that needs nothing else, and its short form for notebooks."""

import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from mse.errors import UserError
from mse.figures.style import looks, svg_of, with_fixed_ticks
from mse.files.writing import write_text
from mse.reporting import assumptions, overview, sentences
from mse.reporting.report_figures import gallery
from mse.results.summary import At, Findings, findings_of, main_findings
from mse.results.wording import span_title, sweep_point
from mse.scenario.settings import DEFAULT_SPAN, span_names

if TYPE_CHECKING:
    from mse.results.results import Results


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("mse.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def write_report(
    results: "Results", path: str | Path, *, reference: str | None = None, at: At = None
) -> None:
    write_text(Path(path), report_html(results, reference, at))


def report_html(results: "Results", reference: str | None = None, at: At = None) -> str:
    findings, point = main_findings(results, reference, at), findings_of(results, reference, at)
    spans = span_names(findings.spans)
    chapters: dict[str, list[Any]] = {}
    for exhibit, figure in gallery(results, reference, at):
        chapters.setdefault(exhibit.chapter, []).append((exhibit, _inline(figure, exhibit.name)))
    return (
        _templates()
        .get_template("report.html")
        .render(
            **_summary(results, findings),
            tables=[
                (
                    name,
                    span_title(name, years),
                    overview.main_groups(findings, name),
                    overview.all_groups(findings, name),
                )
                for name, years in findings.spans.items()
                if spans[years] == name
            ],
            first_span=DEFAULT_SPAN,
            match_spans=[
                span_title(name, findings.spans[name]) for name in overview.match_spans(findings)
            ],
            matches={name: overview.head_to_head(findings, name) for name in findings.others},
            chapters=chapters,
            figures_at=sweep_point(point.case.labels),
            sizes=assumptions.sizes(results.scenario),
            parts=assumptions.regime_parts(results.scenario, results.regimes),
            reference_points=assumptions.reference_point_table(results.scenario),
            definitions=[
                m for m in findings.scores.measures.values() if m.name in findings.measured
            ],
        )
    )


def notebook_view(results: "Results") -> str:
    """The opening sentences and the long-term table."""
    try:
        findings = main_findings(results)
    except UserError as error:
        return str(Markup("<p>{}</p>").format(str(error)))
    return (
        _templates()
        .get_template("notebook.html")
        .render(
            **_summary(results, findings),
            span=span_title(DEFAULT_SPAN, findings.spans[DEFAULT_SPAN]),
            groups=overview.main_groups(findings, DEFAULT_SPAN),
        )
    )


def _summary(results: "Results", findings: Findings) -> dict[str, Any]:
    return {
        "results": results,
        "scenario": results.scenario,
        "findings": findings,
        "colours": {name: look.colour for name, look in looks(results.scenario).items()},
        "cautions": sentences.cautions(results, findings),
        "introduction": sentences.introduction(findings),
        "scope": sentences.scope(findings, results),
        "about_sweep": sentences.about_sweep(results),
        "about_stocks": sentences.about_stocks(findings),
        "about_regimes": sentences.about_regimes(findings),
    }


def _inline(figure: Figure, name: str) -> Markup:
    """A figure as an element of the page. Matplotlib has escaped its text."""
    svg = svg_of(with_fixed_ticks(figure), salt=name)
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r"<defs>\s*<style.*?</defs>", "", svg, count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)  # These would repeat from one figure to the next.
    svg = re.sub(r' (xmlns(:xlink)?|width|height)="[^"]*"', "", svg, count=4)
    return Markup(re.sub(r">\n\s*<", "><", svg))
