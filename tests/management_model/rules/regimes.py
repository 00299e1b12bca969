"""Short ways to run rules, and to see what they decide on figures that a test makes up."""

from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import mse
from management_model.drafting import apply_rule
from management_model.estimate import Estimate
from management_model.knowledge import Knowledge
from mse.files.documents import read_yaml
from mse.scenario.merging import merge
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import AbundanceIndex, FleetData, Observations
from operating_model.interface.regulations import Regulations
from tests.support import SMALL, outcome

TWO_FLEETS = read_yaml(Path(__file__).parent.parent / "rule_cases" / "world.yaml").content
TWO_FLEETS = merge(TWO_FLEETS, {"years": {"managed_from": None, "last": 2030}})
STEADY_COD = {
    "ages": {"first": 1, "last": 4},
    "weight": [0.5, 1, 2, 3],
    "maturity": [0, 1, 1, 1],
    "natural_mortality": 0.2,
    "initial_numbers": [10000, 3679, 1353, 788],
    "recruitment": {"model": "constant", "mean": 10000},
}
"""At equilibrium with an F of 0.8."""


def scenario(*rules, world=SMALL, changes=None, **regime):
    regimes = {"managed": {"assessment": "perfect", "rules": list(rules), **regime}}
    return mse.load({**world, "regimes": regimes}, changes)


def run(*rules, replicates=None, **settings):
    """Each variable by year: of a deterministic run, or with the replicate first."""
    results = outcome(scenario(*rules, **settings), replicates=replicates)
    return results if replicates else {name: values[0] for name, values in results.items()}


def fixed_tac(tonnes, stock="cod", **settings):
    return {"rule": "fixed_tac", "stock": stock, "tonnes": tonnes, **settings}


def yearly(*values, first=2010):
    """A path that takes each value for a year, and stays at the last."""
    return {"steps": dict(enumerate(values, start=first))}


@dataclass
class Linear:
    """A forecast that can be followed by hand: 1000 t are landed for each unit of F."""

    ssb: np.ndarray
    latest_fbar: np.ndarray

    @property
    def biomass(self):
        return 2 * self.ssb

    def landings(self, fbar):
        return 1000 * fbar

    def fbar_for_landings(self, tonnes):
        return tonnes / 1000


class Council:
    """Applies rules year after year, from 2010, to figures that are given for each replicate."""

    def __init__(self, *rules, replicates=1, world=TWO_FLEETS, changes=None):
        loaded = scenario(*rules, world=world, changes=changes)
        self.regime, fishery = loaded.regimes["managed"], loaded.fisheries["managed"]
        self.remit = self.regime.remit(fishery.facts, fishery.fleet_register)
        self.draws, self.year, self.memories = Draws(1, range(replicates)), 2010, {}
        self.previous = self.blank = Regulations.unregulated(loaded.dimensions, replicates)

    def decide(self, ssb=None, fbar=0.5, landings=None, effort=1, index=(), shares=0, **logbooks):
        """The next year's regulations.

        `ssb` and `fbar` are by replicate, for every stock or in a mapping by stock. `landings`,
        `discards` and `value` are (year, stock, fleet), and `effort` is (year, fleet).
        """
        stocks, replicates = self.remit.dimensions.stocks, len(self.draws)

        def of(values, stock):
            return np.ones(replicates) * (values[stock] if isinstance(values, dict) else values)

        estimates = {s: Estimate(of(ssb, s), of(fbar, s)) for s in stocks if ssb is not None}
        observations = self._observations(landings, effort, index, **logbooks)
        known = Knowledge(
            year=self.year,
            remit=self.remit,
            observations=observations,
            estimates=estimates,
            previous=self.previous,
            draws=self.draws,
            years_in_force=np.ones(replicates, dtype=int),
            make_forecast=lambda stock: Linear(estimates[stock].ssb, estimates[stock].fbar),
            logbooks=lambda: observations.fleets,
            planned_landings=lambda: np.full(self.blank.shares.shape[1:], 100.0),
            memories=self.memories,
            usual_fishing=None,
        )
        draft = replace(self.blank, shares=self.blank.shares + shares)
        for rule in self.regime.rules:
            draft = apply_rule(rule, known, draft)
        self.previous, self.year = draft, self.year + 1
        return draft

    def _observations(self, landings, effort, index, discards=0, value=0):
        replicates, *by_stock = self.blank.shares.shape
        count = 0 if landings is None else len(landings)
        years = range(2010, 2010 + count)
        none = np.zeros((replicates, count, *by_stock))
        landed, days = none + (0 if landings is None else landings), none[:, :, 0] + effort
        fleets = FleetData(years, days, days, landed, none + discards, none + value)
        survey = {"survey": AbundanceIndex(np.array([index] * replicates, dtype=float), 0, 1)}
        stocks = {
            stock: SimpleNamespace(
                years=years,
                landings=landed[:, :, at].sum(2),
                index_to_date=survey.get,
                stock_weight=None,
            )
            for at, stock in enumerate(self.remit.dimensions.stocks)
        }
        return Observations(stocks, fleets)


def refused(*rules, world=TWO_FLEETS, **settings):
    """The message with which some rules are refused."""
    try:
        scenario(*rules, world=world, **settings)
    except mse.ScenarioError as error:
        return str(error)
    raise AssertionError("the rules were accepted")
