"""Small fisheries for the tests of quotas. Each stock has one age, so sums are easy to check."""

import numpy as np

import mse

BIOMASS = 10_000


def stock(price=2, areas=None):
    """10,000 t that fishing alone depletes, and that nothing replaces."""
    numbers = [0, BIOMASS]
    return {
        "ages": {"first": 1, "last": 2},
        "weight": 1,
        "maturity": 1,
        "natural_mortality": 0,
        "initial_numbers": {"value": numbers, "times": areas} if areas else numbers,
        "recruitment": {"model": "constant", "mean": 0} | ({"areas": areas} if areas else {}),
        "price": price,
    }


def fleet(days=1000, areas=None, discards=0, **settings):
    """A fleet whose capacity is twice its plan. `cod=1e-4` gives it a catchability."""
    stocks = {name: settings.pop(name) for name in ("cod", "plaice") if name in settings}
    catches = {name: {"catchability": q, "discards": discards} for name, q in stocks.items()}
    return {
        "vessels": days / 100,
        "max_days": 200,
        "effort": {"days": days} | ({"areas": areas} if areas else {}),
        "riggings": {"net": {"catches": catches}},
        **settings,
    }


def tac(stock, tonnes):
    return {"rule": "fixed_tac", "stock": stock, "tonnes": tonnes}


def fishery(fleets, rules, stocks=None, years=1, **settings):
    return mse.load(
        {
            "years": {"first": 2010, "last": 2009 + years},
            "stocks": stocks or {"cod": stock(), "plaice": stock()},
            "fleets": fleets,
            "regimes": {"tested": {"rules": rules}},
            **settings,
        }
    )


def caught(fishing_mortality, biomass=BIOMASS):
    return biomass * (1 - np.exp(-fishing_mortality))


def f_for(tonnes, biomass=BIOMASS):
    return -np.log(1 - tonnes / biomass)
