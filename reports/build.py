"""Runs the bundled Baltic comparisons, and writes a page with figures for each.

python reports/build.py [SCENARIO ...] [--replicates N] [--out DIR]
"""

import argparse
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import mse
from mse.figures.style import save
from mse.files.writing import replacing, write_text
from mse.reporting import report_tables, sentences
from mse.reporting.cautions import cautions
from mse.reporting.report_figures import ReportFigure, report_figures
from mse.results.summary import Summary, summary_of
from mse.results.wording import span_title
from mse.scenario.settings import DEFAULT_SPAN

HERE = Path(__file__).parent
COMPARISONS = sorted(path.stem for path in (HERE.parent / "scenarios").glob("baltic-*.yaml"))
PIXELS_ACROSS, COLOURS = 1100, 256
CAVEAT = (
    "The findings rank regimes under the model's assumptions. They are not a forecast of tonnes or "
    "money, nor an account of what happened in the Baltic."
)


def escaped(text: str) -> str:
    return re.sub(r"[\\|*<$\[]", r"\\\g<0>", text)


def table(rows: Sequence[Sequence[str]], numbers_from: int) -> str:
    rule = ["---" if place < numbers_from else "--:" for place in range(len(rows[0]))]
    return "\n".join(f"| {' | '.join(map(escaped, row))} |" for row in (rows[0], rule, *rows[1:]))


def bullets(paragraphs: Sequence[sentences.Paragraph]) -> str:
    return "\n".join(f"- **{escaped(of)}.** {escaped(' '.join(said))}" for of, said in paragraphs)


def measures(summary: Summary) -> str:
    rows = [["", "Measure", *summary.regimes]]
    for stat in report_tables.key_statistics(summary, DEFAULT_SPAN):
        row = report_tables.table_row(stat)
        cells = [cell.value + (f" ({cell.change})" if cell.change else "") for cell in row.cells]
        rows.append([stat.subject.title, ", ".join(filter(None, (row.label, row.unit))), *cells])
    return table(rows, numbers_from=2)


def drawn(results: mse.Results) -> Iterator[tuple[ReportFigure, Figure]]:
    for entry in report_figures(results):
        if entry.name == "time_series":
            yield entry, mse.figures.time_series(results, ("ssb", "landings"))
        elif entry.name in ("trade_off", "winners_and_losers"):
            yield entry, entry.draw()


def write_small_picture(figure: Figure, path: Path) -> None:
    """Write a PNG with a palette of colours, which takes far less room in a repository."""
    content = io.BytesIO()
    save(figure, content, "png", dots_per_inch=PIXELS_ACROSS / figure.get_figwidth())
    picture = Image.open(content).convert("RGB")
    with replacing(path) as draft:
        picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(draft, "png", optimize=True)


def write_page(results: mse.Results, folder: Path) -> None:
    scenario, summary = results.scenario, summary_of(results)
    name, reference = scenario.name, escaped(summary.reference)
    regimes = [[each, scenario.regimes[each].description] for each in results.regimes]
    parts = [
        f"# {escaped(scenario.title)}",
        f"{sentences.introduction(summary)} {CAVEAT}",
        *map(escaped, cautions(results, summary)),
        table([["Regime", "Rules"], *regimes], numbers_from=2),
        "## The stocks",
        bullets(sentences.about_stocks(summary)),
        f"## Against “{reference}”",
        bullets(sentences.about_regimes(summary)),
        f"## {span_title(DEFAULT_SPAN, summary.spans[DEFAULT_SPAN])}",
        "Values are means over the futures. Where a stock booms in some and collapses in others, "
        "the medians in the next figure are more typical. In brackets is the change from "
        f"“{reference}”, where *unclear* means that its 95% interval holds zero.",
        measures(summary),
    ]
    for entry, figure in drawn(results):
        picture = f"figures/{name}-{entry.name.replace('_', '-')}.png"
        write_small_picture(figure, folder / picture)
        parts += [f"## {entry.title}", escaped(entry.caption), f"![{entry.title}]({picture})"]
    parts += [
        "## What is assumed",
        escaped(scenario.settings.description),
        "The files of [the fishery](../scenarios/baltic.yaml) and "
        f"[the regimes](../scenarios/{name}.yaml) mark each assumed value. "
        "[The case study](../docs/baltic.md) explains the fitted ones.",
        f"`python reports/build.py` writes this page. For the full report, run `mse run {name} "
        f"--replicates {results.replicates} --seed {results.seed}`.",
    ]
    write_text(folder / f"{name}.md", "\n\n".join(filter(None, parts)) + "\n")


def write_index(folder: Path) -> None:
    links = [f"- [{escaped(mse.load(name).title)}]({name}.md)" for name in COMPARISONS]
    parts = [
        "# Findings for Baltic cod",
        f"Each page compares some regimes on [the Baltic case study](../docs/baltic.md). {CAVEAT}",
        "\n".join(links),
        "`python reports/build.py` runs them all, and writes these pages from the numbers.",
    ]
    write_text(folder / "README.md", "\n\n".join(parts) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenarios", nargs="*", help="by default, every bundled comparison")
    parser.add_argument("--replicates", type=int, help="by default, each scenario's own number")
    parser.add_argument("--out", type=Path, default=HERE, help="by default, this script's folder")
    options = parser.parse_args()
    if unknown := set(options.scenarios) - set(COMPARISONS):
        parser.error(f"there is no {', '.join(unknown)}. Choose from: {', '.join(COMPARISONS)}.")
    for name in options.scenarios or COMPARISONS:
        write_page(mse.run(name, replicates=options.replicates), options.out)
        print(options.out / f"{name}.md")
    write_index(options.out)


if __name__ == "__main__":
    main()
