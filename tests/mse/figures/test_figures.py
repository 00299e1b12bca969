"""The figures draw the numbers that they claim to."""

import io

import matplotlib as mpl
import numpy as np
import pytest
from pytest import approx

import mse
from mse.figures.marks import quantiles
from mse.figures.style import with_fixed_ticks
from tests.mse.outcomes import blank, fleet, rewritten, stock_in
from tests.support import small

SSB = [[400, 450, 900, 900], [600, 400, 700, 800], [900, 900, 900, 300]]


@pytest.fixture(scope="module")
def results():
    run = blank(3, fleets={"boats": fleet(), "cutters": fleet()})
    return rewritten(run, ssb=[SSB, 2 * np.array(SSB)], fbar=0.6)


def texts(axes):
    return [text.get_text() for text in axes.texts]


def test_the_figures_are_there_after_import_mse(monkeypatch):
    monkeypatch.delattr(mse, "figures")  # As it is before anything has imported them.
    assert mse.figures.kobe.__name__ == "kobe"


def test_a_time_series_has_each_regimes_median_and_the_reference_points(results):
    (axes,) = mse.figures.time_series(results, "ssb").axes
    assert [list(line.get_ydata()) for line in axes.lines] == [
        [600, 450, 900, 800],
        [1200, 900, 1800, 1600],
        [500, 500],
        [800, 800],
    ]


def test_bands_are_the_usual_percentiles_without_the_missing_values():
    values = np.random.default_rng(1).normal(size=(30, 4))
    values[::3, 1] = np.nan
    assert quantiles(values) == approx(np.nanquantile(values, [0.05, 0.5, 0.95], axis=0))


def test_risk_is_drawn_in_percent_against_the_limit(results):
    first, second, limit = mse.figures.risk_by_year(results).axes[0].lines
    assert first.get_ydata() == approx([100 / 3, 200 / 3, 0, 100 / 3])
    assert not second.get_ydata().any()
    assert list(limit.get_ydata()) == [5, 5]


def test_a_kobe_path_is_relative_to_the_targets(results):
    path = mse.figures.kobe(results).axes[0].lines[2]
    assert path.get_xdata() == approx([600 / 800, 450 / 800, 900 / 800, 1])
    assert path.get_ydata() == approx([0.6 / 0.3] * 4)


def test_a_trade_off_sets_the_chosen_measures_against_each_other(results):
    (axes,) = mse.figures.trade_off(results, [("ssb:cod:short", "risk3:cod:long")]).axes
    marks = [line.get_xydata()[0] for line in axes.lines if len(line.get_xydata()) == 1]
    assert np.array(marks) == approx(np.array([[1900 / 3, 100 / 3], [3800 / 3, 0]]))


def test_winners_and_losers_are_changes_from_the_reference(results):
    days = np.array([[100, 300], [150, 240]])[:, None, None]
    effort = mse.figures.winners_and_losers(rewritten(results, effort=days)).axes[0]
    assert texts(effort)[1:] == ["All fleets", "boats", "cutters"]
    assert effort.lines[1].get_xdata() == approx([-2.5, 50, -20])


def test_many_regimes_get_a_column_of_numbers_each():
    run = blank(2, fleets={"boats": fleet(), "cutters": fleet()}, regimes={n: {} for n in "abcd"})
    days = np.array([[100, 100], [110, 100], [120, 100], [100, 160]])[:, None, None]
    effort = mse.figures.winners_and_losers(rewritten(run, effort=days)).axes[0]
    assert texts(effort)[4:] == ["+5", "+10", "+30", "+10", "+20", "0", "0", "0", "+60"]


def test_effort_is_shown_leaving_a_closed_area_for_the_open_one():
    closed = {
        "rules": [{"rule": "closure", "areas": ["north"], "from": "1 July", "to": "31 December"}]
    }
    scenario = small(
        {"fleets.boats.effort.areas": {"north": 0.4, "south": 0.6}},
        periods=2,
        stocks={"cod": stock_in({"north": 0.5, "south": 0.5})},
        areas=["north", "south"],
        regimes={"open": {}, "closed": closed},
    )
    figure = mse.figures.effort_shift(mse.run(scenario, deterministic=True))
    before, change = (axes.collections[0].get_array().data for axes in figure.axes[::2])
    assert before == approx(np.array([[200, 200], [300, 300]]))
    assert change == approx(np.array([[0, -200], [0, 200]]))


def test_a_response_curve_has_a_value_at_each_point_in_order():
    sweep = {"m": {"set": "stocks.cod.natural_mortality", "values": [0.3, 0.1]}}
    results = rewritten(blank(2, sweep=sweep), ssb=np.array([700, 900])[:, None, None, None])
    (axes,) = mse.figures.response_curves(results, measures="ssb").axes
    assert axes.lines[0].get_xydata().tolist() == [[0.1, 900], [0.3, 700]]


def test_a_regime_keeps_its_colour_in_a_run_of_only_some(results):
    alone = mse.run(results.scenario, replicates=2, regimes=["b"])
    both, one = (mse.figures.risk_by_year(each).axes[0].lines for each in (results, alone))
    assert one[0].get_color() == both[1].get_color() != both[0].get_color()


def test_the_users_matplotlib_settings_are_left_alone(results):
    before = dict(mpl.rcParams)
    mse.figures.final_state(results)._repr_svg_()
    assert dict(mpl.rcParams) == before


def test_the_pages_quicker_ticks_look_the_same(results):
    def picture(figure):
        content = io.BytesIO()
        figure.savefig(content, format="raw", dpi=50)
        return content.getvalue()

    usual = picture(mse.figures.time_series(results, "ssb"))
    assert picture(with_fixed_ticks(mse.figures.time_series(results, "ssb"))) == usual


def test_a_figure_with_nothing_to_show_says_why(results):
    with pytest.raises(mse.UserError, match="no regime assesses a stock"):
        mse.figures.believed_ssb(results)
