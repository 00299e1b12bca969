"""Changes the least known inputs of the Baltic case one at a time, to see which findings hold."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import mse
from mse.scenario.settings import DEFAULT_SPAN

COD = "stocks.eastern_cod"
REGIMES = {
    "baltic-mpa": ["open", "closed"],
    "baltic-today": ["neither", "closures", "lower_sprat_f"],
}
"""The comparisons that are repeated, each with its reference first."""
AS_BUNDLED = "as bundled"

Changes = dict[str, Any]


def _migration(scenario: mse.Scenario, factor: float) -> Changes:
    flows = scenario.settings.stocks["eastern_cod"].migration
    return {
        f"{COD}.migration.{place}.fraction": {"value": flow.fraction.written, "times": factor}
        for place, flow in enumerate(flows)
    }


def _reproductive_share(scenario: mse.Scenario) -> float:
    short = scenario.with_settings({"years.last": scenario.dimensions.years[1]})
    data = mse.run(short, deterministic=True, progress=False).data.sel(stock="eastern_cod")
    return float((data.ssb_reproductive / data.ssb).values.flat[0])


def _success(scenario: mse.Scenario, by_area: Any) -> Changes:
    """Another success in every year, with the curve rescaled so that it still fits the record."""
    changes = {f"{COD}.spawning.success": by_area, f"{COD}.recruitment.inflow.success": by_area}
    changes[f"{COD}.recruitment.inflow.factor"] = 1
    scale = _reproductive_share(scenario.with_settings(changes)) / _reproductive_share(scenario)
    curve = scenario.document.content["stocks"]["eastern_cod"]["recruitment"]
    return changes | {
        f"{COD}.recruitment.{k}": scale * curve[k] for k in ("breakpoint", "ssb_before")
    }


def variants(scenario: mse.Scenario) -> Iterator[tuple[str, Changes]]:
    cod = scenario.document.content["stocks"]["eastern_cod"]
    yield AS_BUNDLED, {}
    yield "cod migrate half as fast", _migration(scenario, 0.5)
    yield "cod migrate a tenth as fast", _migration(scenario, 0.1)
    yield "spawning succeeds everywhere", _success(scenario, 1)
    yield "spawning succeeds only off Bornholm", _success(scenario, {"bornholm": 1})
    for name, factor in (("half", 0.5), ("twice", 2)):
        rate = factor * cod["diet"]["mortality_per_tonne"]["value"]
        yield f"cod eat {name} as much sprat", {f"{COD}.diet.mortality_per_tonne.value": rate}
    if "density_dependence" in cod:
        path = f"{COD}.density_dependence.0.exponent"
        yield "cod gain no weight from sprat", {path: 0}
        yield "cod gain 2% in weight from 10% more sprat", {path: 0.2}


def effects(name: str, replicates: int, workers: int | None = None) -> pd.DataFrame:
    """A row for each variant, regime and stock: the per cent by which long-term mean SSB differs
    from the reference's, and the `margin` of its 95% interval over the paired futures."""
    bundled, (reference, *others), rows = mse.load(name), REGIMES[name], []
    years = bundled.settings.spans_of(bundled.dimensions.years, None)[DEFAULT_SPAN]
    for variant, changes in variants(bundled):
        results = mse.run(
            bundled.with_settings(changes),
            replicates=replicates,
            regimes=REGIMES[name],
            workers=workers,
        )
        ssb = results.data.ssb.sel(year=list(years)).mean("year")
        for regime in others:
            for stock in bundled.dimensions.stocks:
                before, after = (
                    ssb.sel(regime=each, stock=stock).values for each in (reference, regime)
                )
                paired = 100 * (after - before) / before.mean()
                margin = 1.96 * paired.std(ddof=1) / np.sqrt(replicates)
                rows.append((variant, regime, stock, paired.mean(), margin))
    return pd.DataFrame(rows, columns=["variant", "regime", "stock", "change", "margin"])


def verdict(rows: pd.DataFrame) -> str:
    """Whether one regime's effect on one stock keeps its direction in every variant."""
    is_clear = (rows.change.abs() > rows.margin) & (rows.change.abs() >= 0.05)
    signs = (np.sign(rows.change) * is_clear).set_axis(rows.variant)
    span = f"from {rows.change.min():+z.1f}% to {rows.change.max():+z.1f}%"
    found = {1: "higher", 0: "not clearly changed", -1: "lower"}[int(signs[AS_BUNDLED])]
    if others := list(signs.index[signs != signs[AS_BUNDLED]]):
        return f"is {found}, but that **does not survive** if {', or if '.join(others)} ({span})."
    where = "every variant" if signs[AS_BUNDLED] else "any variant"
    return f"is {found} in {where}, so that **survives** ({span})."
