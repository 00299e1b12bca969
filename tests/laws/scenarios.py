"""Draws small fisheries from a seed, and adds to them whatever `mse.load` accepts."""

import copy
import math
from contextlib import suppress
from itertools import pairwise
from random import Random

import mse
from management_model.assessments.lbspr import Lbspr
from management_model.rules.control import ControlRule
from management_model.rules.spr import SprTarget
from management_model.rules.uncertainty import UncertaintyBuffer
from operating_model.fleets.vessel_settings import AddedGear, Debt, GearSwitch
from operating_model.interface.settings.base import FAMILIES, Component, Settings
from operating_model.quotas.settings import Compliance, SeparateFishery
from operating_model.sampling.settings import Misreport
from tests.laws.components import Chance, Money, NoValueError, SettingsDraw, ours, plain
from tests.support import outcome

REGIME = "managed"
SAMPLED = {"length_spread": {"cv": 0.1, "bin_width": 5}, "catch_lengths": 200}
DRAWN = (
    "rule",
    "condition",
    "assessment method",
    "behaviour",
    "discard practice",
    "vessel decision",
)
"""The families whose members are all drawn."""
THEMES = (
    ("closure", "days_at_sea", "days_at_sea", "regional_tac", "trip_limit"),
    ("closure", "days_at_sea", "regional_tac", "common_pool", "quota_trading"),
    ("closure", "landing_obligation", "control", "retention_ban", "minimum_landing_size"),
    ("days_at_sea", "effort_allotment", "maximum_bycatch_share", "f_cubed", "regional_tac"),
    ("multi_year_tac", "banking_and_borrowing", "quota_trading", "landing_obligation", "closure"),
)
"""Rules that act on the same thing, and so are often drawn together."""


def _stock(chance, areas, periods, patchy):
    first, count = chance.one_of([0, 1, 2]), chance.one_of(range(2, 7))
    home = chance.some_of(areas) if patchy and chance.happens(0.5) else areas
    stock = {
        "ages": {"first": first, "last": first + count - 1},
        "growth": {"linf": 90, "k": 0.3, "t0": -0.8, "sd": 0.1},
        "length_weight": {"a": 1e-5},
        "maturity": {"l50": 25, "l75": 30},
        "natural_mortality": [chance.between(0.1, 0.5) for _ in range(count)],
        "initial_numbers": {a: [chance.between(200, 1500) for _ in range(count)] for a in home},
        "recruitment": {
            "model": "beverton_holt",
            "a": 4,
            "b": 2e-3,
            "sigma": 0.4,
            "areas": chance.shares(home),
            "periods": chance.shares(chance.some_of(range(1, periods + 1))),
        },
        "migration": [
            {"from": a, "to": b, "fraction": chance.between(0, 0.4)}
            for a in home
            for b in home
            if a != b
        ],
        "reference_points": {"blim": 500, "btrigger": 900, "fmsy": 0.3},
        "surveys": {"survey": {"sigma": 0.2}},
        "price": [Money(chance.between(0.8, 1.2) * (1 + age / 4)) for age in range(count)],
    }
    if chance.happens(0.25):
        stock["discards_weight"] = 0.1
    elif chance.happens(0.35):
        stock |= SAMPLED
    return stock


def _fleet(chance, areas, periods, stocks, patchy):
    def catch():
        selectivity = {"factor": 0.3, "range": 8}
        return {"catchability": chance.between(5e-5, 6e-4), "selectivity": selectivity}

    def rigging(share):
        caught = stocks if chance.happens(0.5) else chance.some_of(stocks)
        catches = {stock: catch() for stock in caught}
        return {"share": share, "mesh": chance.between(60, 120), "catches": catches}

    shares = chance.shares(["trawl", "net"][: chance.one_of([1, 2])])
    grounds = areas if not patchy or chance.happens(0.7) else chance.some_of(areas)
    return {
        "country": chance.one_of(["north", "south"]),
        "gear": chance.one_of(["towed", "fixed"]),
        "vessels": 10,
        "max_days": 200,
        "effort": {
            "days": chance.between(300, 2100),
            "areas": chance.shares(grounds),
            "periods": chance.shares(range(1, periods + 1)),
            "displaced_to": chance.one_of(["anywhere", "anywhere", "neighbours"]),
        },
        "riggings": {name: rigging(share) for name, share in shares.items()},
        "ports": ["harbour", "city"],
        "crew": 3,
        "characteristics": {"tonnage": chance.one_of([1, 2])},
        "vessel_ages": {5: 4, 15: 3, 25: 3},
        "vessel_price": Money(3e5),
        "costs": {
            "per_day": Money(chance.between(100, 1200)),
            "per_vessel": Money(chance.between(2e3, 5e4)),
            "per_km": Money(chance.between(0, 2)),
            "named": {"ice": {"per_tonne": Money(30)}},
            "crew_share": 0.3,
        },
    }


def unmanaged_fishery(random, least_areas=1, periods=(1, 2, 3, 4), patchy=True):
    """Stocks, and fleets that keep to their stated effort. Each stock is caught by some fleet.

    If it is `patchy`, stocks and fleets may keep to some of the areas.
    """
    chance = Chance(random)
    periods = chance.one_of(periods)
    areas = [f"a{n}" for n in range(chance.one_of(range(least_areas, 4)))]
    stocks = {
        f"s{n}": _stock(chance, areas, periods, patchy) for n in range(chance.one_of([1, 2, 2, 3]))
    }
    count, fleets = chance.one_of([1, 2, 2, 3, 3]), {}
    while {s for f in fleets.values() for s in _caught_by(f)} != set(stocks):
        fleets = {
            f"f{n}": _fleet(chance, areas, periods, list(stocks), patchy) for n in range(count)
        }
    return {
        "years": {"first": 2010, "last": 2015},
        "periods": periods,
        "areas": areas,
        "neighbours": dict(pairwise(areas)),
        "ports": {
            name: {"distances": {area: chance.between(10, 200) for area in areas}}
            for name in ("harbour", "city")
        },
        "shadow_prices": {"costs": {"ice": 1.5}, "management": 2},
        "stocks": stocks,
        "fleets": fleets,
    }


def _caught_by(fleet):
    return [stock for rigging in fleet["riggings"].values() for stock in rigging["catches"]]


def components_in(part):
    """The family and name of every component within some settings."""
    found = {f"{part.family} {part.name}"} if isinstance(part, Component) else set()
    if isinstance(part, Settings | dict):
        part = list(dict(part).values())
    if isinstance(part, list | tuple):
        found = found.union(*map(components_in, part))
    return found


class ScenarioDraw:
    """One scenario, which grows by the additions that leave it valid."""

    def __init__(self, random):
        self.written = written = unmanaged_fishery(random)
        bare = mse.load(plain(written), {"years.last": 2010})
        results = outcome(bare)
        catch = (results["landings"] + results["discards"])[0, 0].sum(axis=1)
        first_year = {
            name: {stock: max(round(tonnes), 10) for stock, tonnes in zip(written["stocks"], row)}  # noqa: B905
            for name, row in (("catch", catch), ("ssb", results["ssb"][0, 0]))
        }
        for name, stock in written["stocks"].items():
            levels = {"blim": 0.5, "bpa": 0.8, "btrigger": 0.9, "bmsy": 1.2, "b0": 3.0}
            points = {key: level * first_year["ssb"][name] for key, level in levels.items()}
            stock["reference_points"] = points | {"fmsy": 0.2, "fpa": 0.3, "flim": 0.5}
        written["detail"] = ["age", "area", "quota"]
        written["replicates"] = random.choice([2, 3])
        written["seed"] = random.randrange(1000)
        regime = {"assessment": {"method": "perfect"}, "lag": random.choice([1, 2]), "rules": []}
        written["regimes"] = {REGIME: regime}
        self.draw = SettingsDraw(random, mse.load(plain(written)).dimensions, first_year)

    def attempt(self, change, *arguments, tries=3):
        """Keep the first of some tries at a change that is accepted, and say if any was."""
        for _ in range(tries):
            trial = copy.deepcopy(self.written)
            with suppress(mse.ScenarioError, NoValueError):
                change(trial, *arguments)
                mse.load(plain(trial))
                self.written = trial
                return True
        return False

    def add(self, kind, tries=3):
        """Add a component, or any member of a family, where such a thing belongs."""
        return self.attempt(getattr(self, f"_{kind.family.split()[0]}"), kind, tries=tries)

    def _any_fleet(self, written):
        return self.draw.one_of(written["fleets"].values())

    def _rule(self, written, kind):
        rules = written["regimes"][REGIME]["rules"]
        if kind is ControlRule:
            self._offender(written)
        if kind is UncertaintyBuffer:
            written["regimes"][REGIME]["assessment"] = "sam"
        if kind is SprTarget:
            self._assessment(written, Lbspr)
        place = len(rules) if self.draw.happens(0.8) else self.draw.one_of(range(len(rules) + 1))
        rules.insert(place, self.draw.valid(kind))

    def _offender(self, written):
        """Control is refused where nobody offends, so some fleet commits every offence."""
        fleet = self._any_fleet(written)
        fleet.setdefault("misreporting", {"share": self.draw.between(0.1, 0.5)})
        for key in ("infringement", "illegal_discards"):
            fleet.setdefault("compliance", {}).setdefault(key, self.draw.between(0.1, 0.9))

    def _condition(self, written, kind):
        rule = self.draw.one_of(written["regimes"][REGIME]["rules"] or [{}])
        rule["when"] = self.draw.valid(kind)

    def _assessment(self, written, kind):
        method = self.draw.valid(kind)
        if kind is Lbspr:  # It goes beside the others, for a stock that needs no forecast.
            stock, others = self.draw.one_of(written["stocks"]), {"method": "perfect"}
            written["stocks"][stock].pop("discards_weight", None)
            written["stocks"][stock] |= SAMPLED
            method = [method | {"stocks": stock}, others][: len(written["stocks"])]
        written["regimes"][REGIME]["assessment"] = method

    def _behaviour(self, written, kind):
        self._any_fleet(written).setdefault("behaviour", []).append(self.draw.valid(kind))

    def _discard(self, written, kind):
        catches = self.draw.one_of(self._any_fleet(written)["riggings"].values())["catches"]
        self.draw.stock = stock = self.draw.one_of(catches)
        catches[stock]["discards"] = self.draw.valid(kind)
        if self.draw.happens(0.3):
            catches[stock]["discard_survival"] = self.draw.between(0.1, 0.9)

    def _vessel(self, written, kind):
        role = self.draw.one_of(["investment"] * 2 + ["withdrawal", "attrition", "decommissioning"])
        self._any_fleet(written).setdefault("dynamics", {})[role] = self.draw.valid(kind)

    def _refit_or_debt(self, written):
        kinds = {"debt": Debt, "switching": GearSwitch, "added_gear": AddedGear}
        key = self.draw.one_of(kinds)
        self._any_fleet(written).setdefault("dynamics", {})[key] = self.draw.valid(kinds[key])

    def _fleet_setting(self, written, key, kind):
        self._any_fleet(written)[key] = self.draw.valid(kind)

    def _separate(self, written):
        self._any_fleet(written)["compliance"] = {"separate": self.draw.valid(SeparateFishery)}

    def _twins(self, written):
        first, *_, last = written["fleets"]
        written["fleets"][last] = copy.deepcopy(written["fleets"][first])

    def fill(self):
        """Add a few things of every kind, with TACs that are often taken and a theme's rules."""
        draw, rules, fleets = self.draw, FAMILIES["rule"], len(self.written["fleets"])

        def up_to(most):
            return range(draw.one_of(range(most + 1)))

        for family, most in (("discard practice", 2), ("behaviour", 2), ("vessel decision", 2)):
            for _ in up_to(most):
                self.add(FAMILIES[family])
        if draw.happens(0.2):
            self.attempt(self._refit_or_debt)
        for _ in up_to(fleets):
            self.attempt(self._fleet_setting, "compliance", Compliance)
        if draw.happens(0.4):
            self.attempt(self._separate)
        if draw.happens(0.2):
            self.attempt(self._fleet_setting, "misreporting", Misreport)
        if fleets > 1 and draw.happens(0.35):
            self.attempt(self._twins, tries=1)
        if draw.happens(0.3):
            self.add(FAMILIES["assessment method"])
        for stock in self.written["stocks"]:
            if draw.happens(0.7):
                tonnes = draw.between(0.15, 1.5) * draw.first_year["catch"][stock]
                tac = {"rule": "fixed_tac", "stock": stock, "tonnes": tonnes}
                advice = {"rule": "constant_f", "stock": stock, "f": draw.between(0.05, 0.5)}
                rule = draw.one_of([tac, tac, advice])
                self.attempt(lambda w, rule: w["regimes"][REGIME]["rules"].append(rule), rule)
        for name in draw.one_of(THEMES):
            if draw.happens(0.55):
                self.add(rules.members[name])
        for _ in up_to(2):
            self.add(rules)


def featured(seed):
    """The components that a seed's scenario must have. Successive seeds go through each family.

    Rules are the most numerous, so some seeds have two. Each round pairs them anew.
    """
    rules, *others = ([kind for _, kind in sorted(ours(FAMILIES[f]).items())] for f in DRAWN)
    others = [kind for family in others for kind in family]
    rounds = seeds_for_every_component()
    return [others[seed % len(others)], *rules[(seed + seed // rounds) % rounds :: rounds]]


def seeds_for_every_component():
    sizes = [len(ours(FAMILIES[family])) for family in DRAWN]
    return max(math.ceil(sizes[0] / 2), sum(sizes[1:]))


def draw_scenario(seed):
    """The first of a seed's scenarios that accepts its featured components, or else the last."""
    random = Random(seed)
    for _ in range(20):
        scenario = ScenarioDraw(random)
        scenario.fill()
        if all(scenario.add(kind, tries=8) for kind in featured(seed)):
            break
    return scenario
