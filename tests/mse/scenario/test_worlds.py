"""Named worlds: their changes, their weights, their history, and what management knows of them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from mse.scenario.conditioning import as_steps, reconstruct
from mse.scenario.sweep import Sweep
from tests.support import outcome, refusal, small

M, BLIM = "stocks.cod.natural_mortality", "stocks.cod.reference_points.blim"


def in_world(scenario, name):
    return Sweep(scenario).scenario_at(list(scenario.settings.worlds).index(name))


def test_the_reference_set_is_pooled_by_weight_and_the_robustness_set_only_shown():
    worlds = {
        "base": {"weight": 3},
        "dear": {"set": {"stocks.cod.price": 6}},
        "free": {"set": {"stocks.cod.price": 0}, "robustness": True},
    }
    advice = {"maximise": "revenue_per_kg", "at_least": {"revenue_per_kg": 2.5}}
    results = mse.run(small(worlds=worlds, advice=advice), deterministic=True)
    table = results.worlds()
    assert table.set.tolist() == ["reference", "reference", "pooled", "robustness"]
    assert table.weight.tolist() == [0.75, 0.25, 1, 0]
    assert_allclose(table.revenue_per_kg, [2, 6, 3, 0])
    assert table.meets_limits.tolist() == [False, True, True, False]
    assert results.at(world="dear").scenario.settings.stocks["cod"].price.written == 6


@pytest.mark.parametrize(("known", "tac"), [(False, True), (True, False)])
def test_rules_keep_the_scenarios_reference_points_unless_they_are_told(known, tac):
    rule = {"rule": "ices_msy", "stock": "cod", "below_blim": "close"}
    strict = {"known": known, "set": {BLIM: 1e5, "stocks.cod.reference_points.bpa": 1e5}}
    regimes = {"msy": {"assessment": "perfect", "rules": [rule]}}
    results = mse.run(small(worlds={"strict": strict}, regimes=regimes), deterministic=True)
    assert bool(results.data.tac.sel(year=2012).item()) is tac
    assert set(results.measures("risk1").value) == {1}


def steady(fishing, natural, recruits=1000):
    """The numbers of three ages at equilibrium, of which the last is a plus group."""
    survival = np.exp(-fishing - natural)
    return recruits * np.array([1, survival, survival**2 / (1 - survival)])


def test_at_equilibrium_a_higher_m_comes_out_of_f():
    # The catch curve fixes Z at 0.7, so F falls from 0.5 to 0.4, and numbers rise by 5 / 4.
    same = np.ones((20, 3))
    factors, fishing = reconstruct(0.5 * same, 0.2 * same, 0.3 * same)
    assert_allclose(factors, 1.25, rtol=1e-6)
    assert_allclose(fishing, 0.4, rtol=1e-6)


def test_any_history_keeps_its_catches():
    random = np.random.default_rng(3)
    fishing, natural = random.uniform(0.3, 1.5, (15, 5)), random.uniform(0.1, 0.4, (15, 5))
    fishing[:, 0] = 0

    def catch(numbers, f, m):
        return numbers * f / (f + m) * (1 - np.exp(-f - m))

    for times in (1, 0.5, 1.4):
        factors, new = reconstruct(fishing, natural, times * natural)
        assert_allclose(catch(factors[:-1], new, times * natural), catch(1, fishing, natural))
        assert np.allclose(factors, 1) == (times == 1)


def with_history(**world):
    numbers = steady(0.5, 0.2)
    biology = {"weight": [1, 2, 4], "maturity": [0, 1, 1], "natural_mortality": 0.2}
    past = {"numbers": as_steps(2000, numbers[None]), "fishing_mortality": 0.5}
    cod = {
        "initial_numbers": numbers.tolist(),
        "recruitment": {"model": "hockey_stick", "breakpoint": 1000, "plateau": 1000},
        "history": {"first_year": 2000, **biology, **past},
        "surveys": {"trawl": {"catchability": 0.1}},
    }
    regimes = {"open": {}, "msy": {"assessment": "perfect", "rules": [MSY]}}
    return small(stocks={"cod": cod}, regimes=regimes, worlds={"base": {}, "other": world})


MSY = {"rule": "ices_msy", "stock": "cod"}


def test_a_reconditioned_world_goes_on_giving_the_catch_and_the_survey_of_the_past():
    scenario = with_history(set={M: 0.3}, recondition=True)
    other = in_world(scenario, "other")
    before, after = outcome(in_world(scenario, "base")), outcome(other)
    assert_allclose(after["landings"], before["landings"], rtol=1e-6)
    assert_allclose(after["ssb"], 1.25 * before["ssb"], rtol=1e-6)
    assert_allclose(after["fbar"], 0.4, rtol=1e-6)
    cod = other.settings.stocks["cod"]
    assert_allclose(cod.surveys["trawl"].catchability.central(), 0.08, rtol=1e-6)
    assert_allclose(cod.recruitment.breakpoint.central(), 1250, rtol=1e-6)
    assert cod.reference_points.blim == pytest.approx(625)
    assert other.regimes["msy"].reference_points["cod"].btrigger == 800


@pytest.mark.parametrize(("known", "believed"), [(False, 0.2), (True, 0.3)])
def test_the_assessment_need_not_know_of_a_changed_m(known, believed):
    # With no lag, the TAC is Baranov's catch at F = 0.3 from the numbers that the forecast expects.
    world = in_world(with_history(set={M: 0.3}, known=known), "other")
    world = world.with_settings({"regimes.msy.lag": 1, "years.managed_from": 2011})
    start = steady(0.5, 0.2) * np.exp(-0.5 - believed)
    biomass = 1000 * 1 + start[0] * 2 + start[1:].sum() * 4
    expected = biomass * 0.3 / (0.3 + believed) * (1 - np.exp(-0.3 - believed))
    assert outcome(world, "msy")["tac"][0, 1, 0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("world", "words"),
    [
        ({"set": {M: 0.9}, "recondition": True}, "well below the past F"),
        ({"set": {"stocks.cod.price": 3}, "recondition": True}, "changes no stock's M"),
        ({"set": {M: -1}}, "world = other"),
        ({"set": {"seed": 2}}, "cannot be swept"),
        ({"set": {"years.last": 2020}}, "years change"),
        ({"robustness": True, "weight": 2}, "not pooled"),
    ],
)
def test_a_faulty_world_is_refused(world, words):
    with pytest.raises(mse.ScenarioError, match=words):
        with_history(**world)


def test_worlds_need_a_reference_set_a_history_to_recondition_and_no_sweep_that_undoes_them():
    assert "reference set" in refusal(worlds={"a": {"robustness": True}})
    assert "`history`" in refusal(worlds={"a": {"set": {M: 0.3}, "recondition": True}})
    sweep = {"m": {"set": M, "values": [0.1]}}
    assert "would undo" in refusal(worlds={"a": {"set": {M: 0.3}}}, sweep=sweep)


def test_new_weights_need_no_new_simulation(tmp_path, monkeypatch):
    def pooled_price(**dear):
        worlds = {"base": {}, "dear": {"set": {"stocks.cod.price": 6}, **dear}}
        scenario = small(worlds=worlds, years={"last": 2010})
        mse.run(scenario, deterministic=True, out=tmp_path, report=False, progress=False)
        return mse.open_results(tmp_path).measures("revenue_per_kg", pooled=True).value[0]

    assert pooled_price(weight=3) == pytest.approx(5)
    monkeypatch.delattr("mse.running.batches.simulate")
    assert pooled_price(robustness=True) == pytest.approx(2)
