"""Users' rules and assessments have the standing of ours, and their faults are named."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from management_model.errors import ComponentError
from operating_model.interface.provisions import ClosedGrounds, DayLimit
from tests.management_model.rules.regimes import fixed_tac, refused, run
from tests.support import refusal


@pytest.fixture(autouse=True)
def registries(monkeypatch):
    """Keeps the components that these tests define from other tests."""
    for family in (mse.Rule, mse.Assessment):
        monkeypatch.setattr(family, "members", dict(family.members))


def own_rule(amend):
    class Own(mse.Rule, name="own"):
        def apply(self, known, draft):
            return amend(draft) if known.year >= 2012 else draft

    return {"rule": "own"}


def failure(*rules, **settings):
    with pytest.raises(ComponentError) as caught:
        run(*rules, replicates=[40, 41, 42], **settings)
    return str(pickle.loads(pickle.dumps(caught.value)))


CELLS, YEAR = np.ones((1, 1, 1), dtype=bool), np.ones(365, dtype=bool)


def days(values):
    return lambda draft: draft.with_provision(DayLimit(CELLS, YEAR[:1], values))


@pytest.mark.parametrize(
    ("amend", "where", "fault"),
    [
        (lambda d: d.with_tac("cod", [1, np.nan, 1]), "41", "TAC for cod that is not a number"),
        (lambda d: d.with_tac("cod", [1, 1, -3]), "42", "TAC for cod that is negative (-3)"),
        (lambda d: d.with_target_f("cod", -1), "40", "target F for cod that is negative"),
        (lambda d: d.with_effort_factor(np.nan), "40", "effort factor for boats that is not a"),
        (lambda d: d.with_days([[1], [-1], [1]]), "41", "days for boats that is negative"),
        (lambda d: d.with_shares("cod", [[1], [1], [2]]), "42", "shares of cod that add to 2"),
        (lambda d: d.with_shares("cod", np.inf), "40", "share for cod and boats that is too large"),
        (days(np.array([[1.0], [np.nan], [1]])), "41", "DayLimit whose `days` is not a number"),
    ],
)
def test_a_bad_value_is_named_with_its_rule_year_and_replicate(amend, where, fault):
    message = failure(own_rule(amend))
    assert message.startswith(f'in 2012, replicate {where}, the rule "own" gave')
    assert fault in message


@pytest.mark.parametrize(
    ("amend", "fault"),
    [
        (lambda d: None, "gave nothing. End `apply` with `return draft`"),
        (lambda d: d.tac, "gave a value of type ndarray"),
        (lambda d: d.with_tac("cod", [1, 2]), "a TAC has the shape (2,), but needs (3,)"),
        (lambda d: d.with_tac("code", 1), 'no stock "code". Did you mean "cod"?'),
        (lambda d: replace(d, tac=np.ones(3)), "the shape (3,), where (3, 1) is needed"),
        (lambda d: replace(d, tac=5), "a TAC that is not an array of floats"),
        (lambda d: d.with_provision("closed"), "a value of type str as a provision"),
        (days(100), "`days` is not an array"),
        (days(np.array([[-1]])), "`days` is negative"),
        (days(np.ones(3)), "`days` has the shape (3,), not (replicate, fleet) = (3, 1)"),
        (lambda d: d.with_provision(ClosedGrounds(CELLS, YEAR[:12])), "not (day) = (365,)"),
        (lambda d: d.with_provision(ClosedGrounds(CELLS, YEAR * 1.0)), "must hold true or false"),
        (lambda d: d.with_provision(ClosedGrounds(CELLS, YEAR).scaled(2)), "too large (2)"),
        (lambda d: d.tac.fill(0), "read-only"),
    ],
)
def test_a_fault_in_the_whole_batch_is_named(amend, fault):
    message = failure(own_rule(amend))
    assert all(part in message for part in ('"own"', "2012, replicates 40 to 42", fault))


def test_an_exception_is_reported_with_its_line_in_the_users_file():
    message = failure([own_rule(lambda draft: 1 / 0)])
    assert message.startswith('the rule "own" failed in 2012, replicates 40 to 42: ZeroDivision')
    assert "test_own_components.py:" in message


def test_an_exception_in_an_assessment_is_reported():
    class Broken(mse.Assessment, name="broken"):
        def estimate(self, data, occasion):
            raise KeyError("survey")

    message = failure(assessment="broken")
    assert message.startswith('the assessment "broken" of cod failed in 2012, replicates 40 to 42')
    assert "KeyError: 'survey'" in message


def test_an_exception_while_a_rule_is_verified_is_a_refusal():
    class Fussy(mse.Rule, name="fussy"):
        def verify(self, remit):
            remit.stocks["haddock"]

    assert "rules.0 could not be verified: KeyError: 'haddock'" in refused({"rule": "fussy"})


def test_a_rule_cannot_take_over_a_setting_of_the_trigger():
    with pytest.raises(mse.SettingError, match="every rule has a setting `when` already"):

        class Clash(mse.Rule):
            when: int = 3


def test_a_rule_with_plain_settings_can_be_triggered_phased_in_and_limited():
    class Plain(mse.Rule, name="plain"):
        stock: mse.StockName
        share: float = 0.2

        def apply(self, known, draft):
            return draft.with_tac(self.stock, self.share * 1000)

    rule = {"rule": "plain", "stock": "cod", "during": {"first": 2012}, "phase_in": 2}
    assert_allclose(run(fixed_tac(600), rule)["tac"][:, 0], [600, 600, 400, 200, 200, 200])
    limit = {"rule": "tac_change_limit", "stock": "cod", "initial": 100}
    assert run({"rule": "plain", "stock": "cod"}, limit)["tac"][0, 0] == pytest.approx(115)


def test_a_provision_that_a_rule_removes_fades_as_the_rule_is_phased_in():
    reopening = own_rule(lambda draft: replace(draft, provisions=()))
    results = run(
        {"rule": "closure", "effort": "lost"},
        {**reopening, "during": {"first": 2012}, "phase_in": 4},
    )
    assert_allclose(results["effort"].ravel(), [0, 0, 250, 500, 750, 1000])


@pytest.mark.parametrize(
    ("slip", "remedy"),
    [
        (lambda rule, known: 1 + rule.rate, "take this year's with `known.value(self.NAME)`"),
        (lambda rule, known: 1 if np.ones(known.replicates) else 0, "choose with `np.where`"),
        (lambda rule, known: known.estimates["cod"].ssb, "cod has no estimate"),
        (lambda rule, known: known.forecast("cod").ssb, "cod has no estimate"),
    ],
)
def test_the_usual_slips_of_a_first_rule_get_a_remedy(slip, remedy):
    class First(mse.Rule, name="first"):
        rate: mse.Fraction = 0.15

        def apply(self, known, draft):
            return draft.with_tac("cod", slip(self, known))

    assert remedy in failure([{"rule": "first"}], assessment="perfect")


@pytest.mark.parametrize("regime", [{"rules": ["mine"]}, {"assessment": "mine"}])
def test_a_component_that_is_not_loaded_points_to_plugins(regime):
    assert refusal(regimes={"a": regime}).endswith("with --plugin FILE.")
