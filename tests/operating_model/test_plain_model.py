"""The engine against plain loops, on fisheries that are made up from a seed."""

import random
from itertools import product

import pytest
from numpy.testing import assert_allclose

import mse
from tests.operating_model.plain_model import DATES, plain_run
from tests.support import outcome

CURVES = [
    {"model": "beverton_holt", "a": 8, "b": 1e-3},
    {"model": "ricker", "a": 5, "b": 2e-4},
    {"model": "hockey_stick", "breakpoint": 4000, "plateau": 6000},
]


class Inventor(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.periods = [1, 2, 3, 4, 6, 12][seed % 6]
        self.areas = ["a", "b", "c"][: self.randint(1, 3)]

    def some(self, labels):
        return self.sample(list(labels), self.randint(1, len(labels)))

    def numbers(self, low, high, count):
        return [self.uniform(low, high) for _ in range(count)]

    def shares(self, count, gaps=False):
        used = self.some(range(count)) if gaps else range(count)
        weights = [self.uniform(0.1, 1) * (place in used) for place in range(count)]
        return [weight / sum(weights) for weight in weights]

    def by_area(self, values):
        return dict(zip(self.areas, values, strict=False))

    def stock(self):
        first = self.randint(0, 3)
        ages = range(first, first + self.randint(3, 5))
        stock = {
            "ages": {"first": first, "last": ages[-1]},
            "fbar_ages": {"first": first + 1, "last": ages[-1]},
            "growth": {"linf": 90, "k": self.uniform(0.1, 0.3), "t0": -1},
            "length_weight": {"a": self.numbers(9e-6, 11e-6, self.periods), "b": 3.05},
            "maturity": {"l50": 30, "l75": 36},
            "natural_mortality": self.numbers(0.1, 0.5, len(ages)),
            "initial_numbers": {area: self.numbers(100, 5000, len(ages)) for area in self.areas},
            "recruitment": {
                **self.choice(CURVES),
                "areas": self.by_area(self.shares(len(self.areas), gaps=True)),
                "periods": self.shares(self.periods, gaps=True),
            },
            "migration": [
                {"from": a, "to": b, "fraction": self.uniform(0, 0.5), "ages": self.some(ages)}
                | {"periods": self.some(range(1, self.periods + 1))}
                for a in self.areas
                for b in self.areas
                if a != b
            ],
        }
        season = self.shares(self.periods, gaps=True)
        spawning = {"periods": season, "success": self.by_area(self.numbers(0.1, 1, 3))}
        return stock | self.choice([{}, {"spawning": spawning}])

    def respond(self, stocks):
        """Give each stock a diet, responses to density, and recruits that are partly known."""
        counts = {name: len(stock["natural_mortality"]) for name, stock in stocks.items()}
        for name, stock in stocks.items():
            linear = {"model": "linear", "mortality_per_tonne": self.numbers(0, 1e-4, counts[name])}
            ration = {"model": "saturating", "ration": self.numbers(0, 2, counts[name])}
            stock["diet"] = self.choice([linear, ration | {"other_food": 5000}])
            stock["diet"]["prey"] = {
                prey: {"suitability": self.numbers(0, 1, counts[prey])}
                | {"size_preference": {"ratio": 5, "sigma": 1}}
                for prey in self.some(stocks)
            }
            stock["density_dependence"] = [
                self.choice(
                    [{"model": "power", "exponent": -0.2}, {"model": "linear", "slope": 0.1}]
                )
                | {"affects": part, "stock": self.choice(list(stocks)), "reference": 8000}
                | {"measure": self.choice(["biomass", "ssb", "numbers"])}
                for part in self.some(["weight", "maturity", "natural_mortality"])
            ]
            timing = {key: stock["recruitment"][key] for key in ("areas", "periods")}
            curve = {"model": "depensatory", "plateau": 6000, "midpoint": 2000, "exponent": 2}
            stock["recruitment"] = curve | timing | {"stated": {2012: 3000}}

    def catch(self):
        return {
            "catchability": self.by_area(self.numbers(1e-4, 6e-4, 3)),
            "creep": self.choice([0, 0.03]),
            "selectivity": {"factor": 0.3, "range": self.choice([6, 12])},
            "discards": {"l50": 25, "l25": 30},
        }

    def fleet(self, stocks):
        riggings = {
            f"rigging{place}": {
                "share": share,
                "mesh": self.choice([90, 120]),
                "catches": {name: self.catch() for name in stocks[: self.randint(1, 2)]},
            }
            for place, share in enumerate(self.shares(self.randint(1, 3)))
        }
        effort = {"days": self.uniform(500, 2000), "periods": self.shares(self.periods)}
        effort["areas"] = self.by_area(self.shares(len(self.areas)))
        return {"vessels": 10, "max_days": 200, "effort": effort, "riggings": riggings}

    def world(self):
        stocks = {name: self.stock() for name in ["cod", "sprat"][: self.randint(1, 2)]}
        fleets = {f"fleet{place}": self.fleet(list(stocks)) for place in range(self.randint(1, 3))}
        rules = [
            {"rule": "closure", "areas": self.some(self.areas), "fleets": self.some(fleets)}
            | {"from": self.choice(DATES), "to": self.choice(DATES)}
            | {"effort": self.choice(["displaced", "lost"])}
            for _ in range(self.randint(0, 3))
        ]
        rules.append({"rule": "minimum_landing_size", "stock": "cod", "length": 32})
        return {
            "years": {"first": 2010, "last": 2014},
            "periods": self.periods,
            "areas": self.areas,
            "stocks": stocks,
            "fleets": fleets,
            "regimes": {"only": {"rules": rules}},
        }


@pytest.mark.parametrize(
    ("seed", "responsive"), [*product(range(18), [False]), *product(range(18, 23), [True])]
)
def test_the_engine_agrees_with_plain_loops(seed, responsive):
    inventor = Inventor(seed)
    world = inventor.world()
    if responsive:
        inventor.respond(world["stocks"])
    found = {"eaten": [0]} | outcome(mse.load(world))
    for name, expected in plain_run(world).items():
        assert_allclose(found[name][0], expected, rtol=1e-8, atol=1e-9, err_msg=name)
