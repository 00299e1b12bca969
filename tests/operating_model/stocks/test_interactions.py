"""Predation, responses to density, and the M that managers are told."""

from math import exp

import pytest
from numpy.testing import assert_allclose
from pytest import approx

import mse
from mse.files.documents import Document
from mse.scenario.parts import extended_by
from mse.simulation import simulate
from mse.tools.refpoints.base_year import BaseYear
from mse.tools.refpoints.caveats import caveats
from operating_model.interface.numerics.draws import Draws
from operating_model.world import Observer
from tests.support import outcome, refusal, small

SPRAT = {
    "ages": {"first": 1, "last": 2},
    "weight": [0.01, 0.02],
    "maturity": [0, 1],
    "natural_mortality": 0.1,
    "initial_numbers": [400_000, 100_000],
    "recruitment": {"model": "constant", "mean": 400_000},
}
PREY = {"sprat": {"suitability": [1, 0.5]}}
LINEAR = {"model": "linear", "mortality_per_tonne": 1e-4, "prey": PREY}
SATURATING = {"model": "saturating", "ration": 2, "other_food": 15_000, "prey": PREY}
"""With 3,000 t of cod and 5,000 t of suitable sprat, both give an M2 of 0.3 at age 1."""


def two_stocks(diet=LINEAR, changes=None):
    fished = {"fleets.boats.riggings.net.catches.sprat": {"catchability": 2e-4}}
    settings = {"stocks.sprat": SPRAT, "stocks.cod.diet": diet, "detail": "age"}
    changes = settings | fished | (changes or {})
    return small({path: value for path, value in changes.items() if value is not None})


@pytest.mark.parametrize("diet", [LINEAR, SATURATING])
def test_two_stocks_by_hand(diet):
    found = {name: values[0] for name, values in outcome(two_stocks(diet)).items()}
    young, old = 4000 * (1 - exp(-0.6)) / 0.6, 2000 * (1 - exp(-0.45)) / 0.45  # mean tonnes
    assert found["m2_at_age"][0, 1, :2] == approx([0.3, 0.15])
    assert found["m2"][0] == approx([0, 0.225])
    assert found["eaten"][0] == approx([0, 0.3 * young + 0.15 * old])
    assert found["consumption"][0] == approx(found["eaten"][0, ::-1])
    assert found["landings"][0, 1, 0] == approx(0.2 * (young + old))
    assert found["fbar"][0] == approx([0.5, 0.2])
    assert found["numbers"][1, 1, 1] == approx(400_000 * exp(-0.6) + 100_000 * exp(-0.45))


def test_each_age_of_predator_may_have_its_own_prey():
    diet = LINEAR | {"prey": {"sprat": {"by_predator_age": {2: [1, 0], 3: 1}}}}
    assert outcome(two_stocks(diet))["m2_at_age"][0, 0, 1, :2] == approx([0.2, 0.1])


def test_every_fish_that_dies_is_caught_or_eaten_under_a_closure_and_a_quota():
    rules = [
        {"rule": "closure", "from": "1 March", "to": "31 July"},
        {"rule": "fixed_tac", "stock": "sprat", "tonnes": 300},
    ]
    changes = {"periods": 4, "regimes": {"ruled": {"rules": rules}}}
    changes |= {"stocks.sprat.natural_mortality": 0, "stocks.sprat.weight": 0.01}
    changes |= {"stocks.cod.recruitment.sigma": 0.5}
    found = outcome(two_stocks(SATURATING, changes), replicates=3)
    numbers, landed = found["numbers"][:, :, 1, :2], found["landings"][:, :, 1, 0]
    died = numbers[:, :-1].sum(axis=2) - numbers[:, 1:, 1]
    assert_allclose(0.01 * died, (found["eaten"][:, :, 1] + landed)[:, :-1])
    assert landed == approx(300, rel=1e-3)


def test_with_no_predator_in_its_area_a_prey_is_as_it_was():
    apart = {"areas": ["a", "b"], "fleets.boats.effort.areas": {"a": 0.5, "b": 0.5}}
    for stock, area, numbers in (("cod", "a", [1000, 500, 250]), ("sprat", "b", [4e5, 1e5])):
        apart[f"stocks.{stock}.initial_numbers"] = {area: numbers}
        apart[f"stocks.{stock}.recruitment.areas"] = {area: 1}
    hunted, before = (outcome(two_stocks(diet, apart)) for diet in (SATURATING, None))
    assert not hunted["eaten"].any()
    for name, values in before.items():
        assert_allclose(hunted[name], values, rtol=1e-13, err_msg=name)


def test_a_stock_that_is_removed_leaves_the_diets_too():
    scenario = small({"stocks.sprat": SPRAT, "stocks.cod.diet": LINEAR})
    assert scenario.with_settings({"stocks.sprat": None}).settings.stocks["cod"].diet is None
    child = extended_by(scenario.document, Document({"stocks": {"sprat": None}}))
    assert "diet" not in child.content["stocks"]["cod"]


def test_weight_follows_the_biomass_of_the_year_before():
    response = {"model": "power", "affects": "weight", "reference": 750, "exponent": -0.25}
    found = outcome(small({"stocks.cod.density_dependence": response, "detail": "age"}))
    first = 3000 * 4**-0.25
    assert found["biomass"][0, 0, 0] == approx(first)
    as_stated = found["numbers"][0, 1, 0] @ [1, 2, 4]
    assert found["biomass"][0, 1, 0] == approx(as_stated * (first / 750) ** -0.25)
    assert found["landings"][0, 0, 0, 0] == approx(first * 0.5 / 0.7 * (1 - exp(-0.7)))


class Record(Observer):
    def after_year(self, world, year):
        self.sprat = world.sampler.observations.stocks["sprat"]


@pytest.mark.parametrize("assumed", [None, "actual", [0.7, 0.6]])
def test_managers_are_told_the_changing_m_only_if_the_scenario_says_so(assumed):
    scenario, record = (
        two_stocks(changes={"stocks.sprat.assumed_natural_mortality": assumed}),
        Record(),
    )
    results = {
        v.name: x for v, x in simulate(scenario, None, Draws.central(), observer=record).items()
    }
    true = 0.1 + results["m2_at_age"][0, :, 1, :2]
    assert true[-1, 0] != approx(0.4, abs=0.005)
    expected = true if assumed == "actual" else [assumed or [0.4, 0.25]] * 6
    assert_allclose(record.sprat.natural_mortality[0], expected)


def test_reference_points_hold_a_preys_m2_as_in_their_year():
    alone = two_stocks(None, {"stocks.sprat.natural_mortality": [0.4, 0.25]})
    held = [BaseYear.take(scenario, "sprat", 2010) for scenario in (two_stocks(), alone)]
    assert_allclose(*(base.steady_states().at(0.3).ssb for base in held))
    assert_allclose(*(outcome(base.held_constant(10))["ssb"] for base in held))
    assert "The mortality from cod is held as in 2010." in caveats(
        held[0], held[0].steady_states(), [], False
    )


def test_reference_points_refuse_cannibalism_and_density_by_name():
    response = {"model": "linear", "affects": "maturity", "reference": 750, "slope": -0.1}
    for key, value in (
        ("diet", LINEAR | {"prey": {"cod": None}}),
        ("density_dependence", response),
    ):
        with pytest.raises(mse.UserError, match=f"`{key}`"):
            mse.reference_points(small({f"stocks.cod.{key}": value}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stocks.cod.diet.prey": {"sprot": {}}}, 'Did you mean "sprat"'),
        ({"stocks.cod.diet.prey.sprat.suitability": [1, 1, 1]}, "ages 1 to 2 need 2"),
        ({"stocks.cod.diet.prey.sprat.by_predator_age": {4: 1}}, "cod has 1 to 3"),
        (
            {"stocks.sprat.initial_numbers": None, "stocks.sprat.initial_depletion": 1},
            "prey of cod",
        ),
    ],
)
def test_a_diet_that_cannot_be_obeyed_is_refused(changes, message):
    assert message in refusal({"stocks.sprat": SPRAT, "stocks.cod.diet": LINEAR} | changes)
