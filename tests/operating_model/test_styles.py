"""The bundled examples in the styles of Atlantis, OSMOSE and BOATS do what they say."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import mse

STYLES = ["atlantis", "osmose", "boats"]


@cache
def example(style):
    scenario = mse.load(f"{style}-style", {"detail": ["age", "area", "period", "rigging"]})
    return mse.run(scenario, deterministic=True).data.load().isel(replicate=0)


@pytest.mark.parametrize("style", STYLES)
def test_each_runs_with_chance_and_keeps_its_stocks(style):
    ssb = mse.run(mse.load(f"{style}-style"), replicates=3, workers=1).data.ssb
    assert (ssb > 0).all()
    assert (ssb.isel(year=-1).std("replicate") > 0).all()


def test_the_longliners_take_a_quarter_more_than_their_record():
    landings = example("atlantis").landings_by_area.sel(fleet="longliners", stock="cod")
    assert (landings / [1, 1000, 2000]).max(["regime", "year"]).values == approx([0, 1, 1])
    assert not example("atlantis").catch_not_taken.any()


def test_the_anglers_days_fall_with_distance():
    days = example("atlantis").effort.sel(fleet="anglers", regime="open", year=2010)
    assert days.values == approx([12000 * 0.9, 12000 * 0.1 * 20 / 90, 0])


def test_the_trawlers_follow_their_catch_rates_to_the_slope_until_it_is_closed():
    days = example("atlantis").effort.sel(fleet="trawlers")
    assert days.sel(regime="open", year=2024, area="slope") > 1.5 * 1200
    assert days.sum("area").sel(year=2024).values == approx([6000, 6000, 3600])
    free, closed = (days.sel(regime=regime, year=2015).values for regime in ("open", "reserve"))
    assert closed[2] == 0
    assert closed[1] - free[1] > 0.9 * free[2]


@pytest.mark.parametrize(
    ("regime", "factors"),
    [("open", [5 / 7, 10 / 7]), ("reserve", [5 / 3, 0]), ("reserve_and_cut", [5 / 7, 0])],
)
def test_the_beam_trawls_f_is_rate_times_map_times_matrix(regime, factors):
    # Every fish is selected, so landings over mean biomass is F.
    changes = {"detail": ["area", "period"]}
    for stock in ("sole", "plaice"):
        changes[f"fleets.beam_trawl.riggings.beam.catches.{stock}.selectivity"] = 1
    data = mse.run(mse.load("osmose-style", changes), deterministic=True).data
    data = data.sel(regime=regime, replicate=0, year=2020, fleet="beam_trawl")
    f = data.landings_by_area / data.biomass_by_period.mean("period")
    assert f.sel(stock="sole").values == approx(0.5 * np.array(factors))
    assert f.sel(stock="plaice").values == approx(0.05 * np.array(factors))


def test_creep_makes_the_catch_peak_and_fall_unless_it_is_offset():
    catch = example("boats").landings.sum(["stock", "fleet"])
    forced, offset = catch.sel(regime="forced"), catch.sel(regime="offset")
    assert 1970 < forced.idxmax("year") < 1990
    assert forced[-1] < 0.25 * forced.max()
    assert offset.sel(year=slice(1975)).values == approx(forced.sel(year=slice(1975)).values)
    assert offset[-1] > 0.7 * offset.max()


def test_effort_spreads_to_the_poorest_cell_as_the_richest_is_fished_down():
    days = example("boats").effort.sel(regime="forced", fleet="all_gears")
    in_gyre = days.sel(area="gyre") / days.sum("area")
    assert in_gyre[0] == approx(0.1, abs=0.005)
    assert in_gyre[-1] > 0.13
