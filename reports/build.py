"""Writes a page for each bundled Baltic comparison, for the hindcast, and for the sensitivities.

python -m reports.build [PAGE ...] [--replicates N] [--workers N] [--out DIR]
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
from mse.tools.hindcasting import output as hindcast_output
from mse.tools.hindcasting.hindcast import Hindcast, hindcast
from reports import sensitivity

HERE = Path(__file__).parent
COMPARISONS = sorted(path.stem for path in (HERE.parent / "scenarios").glob("baltic-*.yaml"))
OTHER_PAGES = {
    "hindcast": "The model against the past",
    "sensitivity": "Which findings survive other inputs",
}
REPLICATES = {"baltic-mpa": 1000, "hindcast": 1000, "sensitivity": 100}
OTHER_REPLICATES = 250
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
        "[The case study](../docs/baltic.md) explains the fitted ones."
        + " [Other values](sensitivity.md) of the least known have been tried."
        * (name in sensitivity.REGIMES),
        f"`python -m reports.build` writes this page. For the full report, run `mse run {name} "
        f"--replicates {results.replicates} --seed {results.seed}`.",
    ]
    write_text(folder / f"{name}.md", "\n\n".join(filter(None, parts)) + "\n")


def errors_table(found: Hindcast) -> str:
    rows = [["Stock", "Quantity", "Years", "Mean error", "Bias", "In the 90% band"]]
    for row in found.errors[found.errors.given < found.errors.years].itertuples():
        years, errors = f"{row.first_year} to {row.last_year}", f"{row.mean_error_percent:.1f}%"
        counts = f"{row.bias_percent:+z.1f}%", f"{row.in_band} of {row.years}"
        rows.append([row.stock, row.quantity, years, errors, *counts])
    return table(rows, numbers_from=3)


def write_hindcasts(folder: Path, replicates: int) -> None:
    parts = [
        f"# {OTHER_PAGES['hindcast']}",
        "Each [hindcast](../docs/hindcast.md) runs under the recorded F, or else the recorded "
        "catch. Errors are those of the model's median, in per cent of the assessed value. The "
        "biology was fitted to the years up to 2020, so only the last section tests prediction.",
    ]
    for title, name, replay, picture in (
        ("2005 to 2020, with the recorded recruits", "baltic", True, "replayed"),
        ("2005 to 2020, with random recruits", "baltic", False, "random"),
        ("After 2020, with random recruits and nothing fitted", "baltic-today", False, "today"),
    ):
        found = hindcast(name, replay_recruits=replay, replicates=replicates)
        picture = f"figures/hindcast-{picture}.png"
        write_small_picture(hindcast_output.draw(found, ["ssb"]), folder / picture)
        command = f"`mse hindcast {name}{' --replay-recruits' * replay}`"
        parts += [f"## {title}", f"From {command}.", f"![SSB]({picture})", errors_table(found)]
    write_text(folder / "hindcast.md", "\n\n".join(parts) + "\n")


def write_sensitivity(folder: Path, replicates: int, workers: int | None) -> None:
    parts = [
        f"# {OTHER_PAGES['sensitivity']}",
        "Migration, spawning success and predation are the least known inputs of "
        "[the Baltic case](../docs/baltic.md). Each is changed here in turn, as "
        f"[the script](sensitivity.py) says, and the regimes meet the same {replicates} futures. "
        "A figure is the change in mean SSB over the last ten years, with the margin of its 95% "
        "interval. A finding survives if its direction is the same in every variant. All of these "
        "inputs are eastern cod's, so they hardly test what is found for western cod.",
    ]
    for name, (reference, *_) in sensitivity.REGIMES.items():
        effects = sensitivity.effects(name, replicates, workers)
        parts.append(f"## [{escaped(mse.load(name).title)}]({name}.md)")
        for regime, own in effects.groupby("regime", sort=False):
            by_stock = own.groupby("stock", sort=False)
            rows = [["Variant", *own.stock.unique()]]
            for variant, cells in own.groupby("variant", sort=False):
                figures = (f"{c.change:+z.1f}% ± {c.margin:.1f}" for c in cells.itertuples())
                rows.append([variant, *figures])
            parts += [
                f"### “{regime}” against “{reference}”",
                "\n".join(f"- The SSB of {s} {sensitivity.verdict(each)}" for s, each in by_stock),
                table(rows, numbers_from=1),
            ]
    write_text(folder / "sensitivity.md", "\n\n".join(parts) + "\n")


def write_index(folder: Path) -> None:
    links = [f"- [{escaped(mse.load(name).title)}]({name}.md)" for name in COMPARISONS]
    parts = [
        "# Findings for Baltic cod",
        f"Each page compares some regimes on [the Baltic case study](../docs/baltic.md). {CAVEAT}",
        "\n".join(links),
        "Two more pages say how far to trust them.",
        "\n".join(f"- [{title}]({name}.md)" for name, title in OTHER_PAGES.items()),
        "`python -m reports.build` runs them all, and writes these pages from the numbers.",
    ]
    write_text(folder / "README.md", "\n\n".join(parts) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    pages = [*COMPARISONS, *OTHER_PAGES]
    parser.add_argument("pages", nargs="*", help=f"by default, all of: {', '.join(pages)}")
    parser.add_argument("--replicates", type=int, help="by default, each page's own number")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    parser.add_argument("--out", type=Path, default=HERE, help="by default, this script's folder")
    options = parser.parse_args()
    if unknown := set(options.pages) - set(pages):
        parser.error(f"there is no {', '.join(unknown)}. Choose from: {', '.join(pages)}.")
    for name in options.pages or pages:
        replicates = options.replicates or REPLICATES.get(name, OTHER_REPLICATES)
        if name == "hindcast":
            write_hindcasts(options.out, replicates)
        elif name == "sensitivity":
            write_sensitivity(options.out, replicates, options.workers)
        else:
            write_page(mse.run(name, replicates=replicates, workers=options.workers), options.out)
        print(options.out / f"{name}.md")
    write_index(options.out)


if __name__ == "__main__":
    main()
