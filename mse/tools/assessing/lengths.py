"""`mse assess --method lbspr`: the spawning potential ratio from a table of lengths."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from management_model.assessments.lbspr import Lbspr, SprBiology
from management_model.spr import SprModel
from mse.errors import ScenarioError, UserError
from mse.figures.layout import PanelGrid, shortened, value_axis
from mse.figures.style import INK, styled
from mse.files.documents import read_yaml
from mse.files.length_table import read_length_table
from mse.files.writing import csv_bytes
from mse.scenario.validation import problem_at, validate
from mse.tools.output import BLUE, listed, png_of, printable
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.observations import LengthFrequencies, LifeHistory
from operating_model.interface.settings.scope import Scope, SettingError

_FEW_FISH, _MANY_GIANTS, _MOSTLY_GIANTS, _LATE_SELECTION = 100, 0.02, 0.5, 0.85
_MOST_PANELS = 30


class LengthSettings(SprBiology):
    """The settings file for a table of lengths."""

    method: Literal["lbspr"] = "lbspr"
    lengths_are: Literal["middles", "lower_edges"] = "middles"
    """Which part of its class each length in the table stands for."""


@dataclass(frozen=True)
class LengthAssessment:
    """LBSPR fitted to each sample of a table by itself."""

    estimates: pd.DataFrame
    """By sample: its fish, the SPR with a 95% interval, F/M, SL50 and SL95."""
    observed: pd.DataFrame
    """The fish by length and sample."""
    fitted: pd.DataFrame
    model: SprModel

    def cautions(self) -> Iterator[str]:
        estimates, model = self.estimates, self.model
        beyond = self.observed.index > model.longest(model.linf, model.linf_cv)
        for doubtful, reason in (
            (estimates.spr.isna(), "there is no fit"),
            (estimates.fish < _FEW_FISH, f"fewer than {_FEW_FISH} fish were measured"),
            (
                self.observed[beyond].sum() > _MANY_GIANTS * estimates.fish,
                "many fish are longer than the model allows, so `linf` may be too low",
            ),
            (
                estimates.sl50 > _LATE_SELECTION * model.linf,
                "selection is put so near Linf that F/M means little",
            ),
        ):
            if doubtful.any():
                yield f"In {', '.join(estimates.index[doubtful])}, {reason}."
        yield (
            "LBSPR takes the stock to be steady, and large fish to be fully selected. The interval "
            "allows only for sampling, of fish taken one by one. Try other values of `linf` and "
            "`m_over_k`, which matter more."
        )

    def summary(self) -> str:
        table = self.estimates.rename(index=printable).reset_index()
        text = table.to_string(
            index=False, float_format="{:.2f}".format, formatters={"fish": "{:,.0f}".format}
        )
        return f"LBSPR was fitted to each sample.\n\n{text}\n\n{listed(self.cautions())}\n"

    def files(self) -> dict[str, bytes]:
        lengths = pd.DataFrame(
            {"observed": self.observed.unstack(), "fitted": self.fitted.unstack()}
        )
        return {
            "summary.csv": csv_bytes(self.estimates.reset_index()),
            "summary.txt": self.summary().encode(),
            "lengths.csv": csv_bytes(lengths.reset_index()),
            "lengths.png": png_of(self.plot()),
            "spr.png": png_of(self.plot_spr()),
        }

    @styled
    def plot(self) -> Figure:
        """The latest samples, each with its fit."""
        samples, lengths = self.estimates[-_MOST_PANELS:], self.observed.index
        grid = PanelGrid(len(samples), x_label=True)
        for name, spr in samples.spr.items():
            axes = grid.panel(str(name), f"fish; SPR {spr:.2f}", "Length")
            axes.bar(lengths, self.observed[name], lengths[1] - lengths[0], color=BLUE, alpha=0.5)
            axes.plot(self.fitted[name], color=INK)
            value_axis(axes)
        return grid.figure

    @styled
    def plot_spr(self) -> Figure:
        estimates, grid = self.estimates, PanelGrid(1, height=2.4)
        axes, places = (
            grid.panel("Spawning potential ratio", "with 95% interval"),
            range(len(estimates)),
        )
        axes.vlines(places, estimates.spr_low, estimates.spr_high, color=BLUE)
        axes.plot(places, estimates.spr, "o", color=BLUE)
        labelled = slice(None, None, len(places) // 7 + 1)
        axes.set_xticks(
            places[labelled], [shortened(name, 8) for name in estimates.index[labelled]]
        )
        value_axis(axes)
        return grid.figure


def names_lbspr(method: str | None, settings: Path | None) -> bool:
    """Whether --method, or else the settings, ask for LBSPR."""
    if Lbspr.members[Lbspr.name] is not Lbspr:  # A plugin has taken the name.
        return False
    if method is not None or settings is None:
        return (method or "").lower() == "lbspr"
    content = read_yaml(settings).content
    return isinstance(content, dict) and content.get("method") == "lbspr"


def _read_settings(path: Path | None) -> LengthSettings:
    if path is None:
        raise UserError(
            "LBSPR needs `linf`, `m_over_k`, `maturity_l50` and `maturity_l95`. "
            "Write a YAML file, and name it with --settings."
        )
    document = read_yaml(path)
    settings = validate(LengthSettings, document, Scope(Dimensions(range(1))))
    try:
        settings.biology(LifeHistory())
    except SettingError as error:
        raise ScenarioError([problem_at(document, (), str(error))]) from None
    return settings


def assess_lengths(
    path: Path,
    settings_file: Path | None,
    first_year: int | None = None,
    last_year: int | None = None,
) -> LengthAssessment:
    """Fit LBSPR to each year of a table of length frequencies."""
    settings = _read_settings(settings_file)
    table, width = read_length_table(path)
    table = _within(table, first_year, last_year)
    start = table.index[0] - (width / 2 if settings.lengths_are == "middles" else 0)
    if start < 0:
        raise UserError(
            f"{path} has a class that begins below zero. Set `lengths_are: lower_edges`."
        )
    counts, fish = table.to_numpy(float).T, table.sum()
    sample = LengthFrequencies(counts[None], width, np.ones((1, len(counts)), bool), start)
    _check_scale(sample, settings, path)
    fit = settings.fit(LifeHistory(), sample, counts)
    if np.isnan(fit.spr).all():
        raise UserError(f"LBSPR fits none of the samples in {path}. Check them against `linf`.")
    margin = 1.96 * fit.spr_standard_error()
    low, high = np.maximum(fit.spr - margin, 0), np.minimum(fit.spr + margin, 1)
    columns = {"fish": fish, "spr": fit.spr, "spr_low": low, "spr_high": high}
    estimates = pd.DataFrame(columns | fit.fishing._asdict()).rename_axis("year")
    lengths = pd.Index(fit.model.middles, name="length")
    observed, fitted = (
        pd.DataFrame(values.T, lengths, estimates.index)
        for values in (fit.counts, fit.model.composition(fit.fishing) * fish.to_numpy()[:, None])
    )
    return LengthAssessment(estimates, observed, fitted, fit.model)


def _within(table: pd.DataFrame, first: int | None, last: int | None) -> pd.DataFrame:
    if first is None and last is None:
        return table
    if not all(name.isdecimal() for name in table.columns):
        raise UserError(
            "--first-year and --last-year need a table whose samples are named by year."
        )
    kept = [name for name in table.columns if (first or 0) <= int(name) <= (last or int(name))]
    if not kept:
        raise UserError("--first-year and --last-year leave none of the table's years.")
    return table[kept]


def _check_scale(sample: LengthFrequencies, settings: LengthSettings, path: Path) -> None:
    """Refuse lengths that seem to be in another unit than Linf."""
    fish, linf = sample.counts.sum(axis=(0, 1)), settings.linf or 0
    if not fish.any():
        raise UserError(f"{path} has no fish.")
    longest = sample.lengths[fish > 0].max()
    if fish[sample.lengths > 1.2 * linf].sum() > _MOSTLY_GIANTS * fish.sum() or longest < linf / 5:
        raise UserError(
            f"The fish in {path} reach {longest:g}, but `linf` is {linf:g}. "
            "Give the lengths and the settings in the same unit."
        )
