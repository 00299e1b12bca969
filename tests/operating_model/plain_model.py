"""The true world as plain loops over fish, fleets and days, after Annex A of Sparre (2008).

It shares no code with the engine, and reads a scenario as it was written, with nothing left out.
"""

from collections import defaultdict
from datetime import date, timedelta
from itertools import product
from math import exp, log

import numpy as np

CALENDAR = [date(2001, 1, 1) + timedelta(day) for day in range(365)]
DATES = [f"{day.day} {day:%B}" for day in CALENDAR]
CURVES = {
    "beverton_holt": lambda s, given: given["a"] * s / (1 + given["b"] * s),
    "ricker": lambda s, given: given["a"] * s * exp(-given["b"] * s),
    "hockey_stick": lambda s, given: given["plateau"] * min(1, s / given["breakpoint"]),
}


def ogive(length, half, three_quarters):
    return 1 / (1 + 3 ** ((half - length) / (three_quarters - half)))


def is_closed(rule, day):
    start, end = DATES.index(rule["from"]), DATES.index(rule["to"])
    return start <= day <= end if start <= end else day >= start or day <= end


def days_at_sea(world, name, period):
    """The days in each area, with the closures met one day at a time."""
    fleet, periods = world["fleets"][name], world["periods"]
    effort = fleet["effort"]
    capacity = fleet["vessels"] * fleet["max_days"] / periods
    planned = min(effort["days"] * effort["periods"][period], capacity)
    closures = [r for r in rules(world, "closure") if name in r["fleets"]]
    days = [n for n, day in enumerate(CALENDAR) if (day.month - 1) * periods // 12 == period]
    fished = dict.fromkeys(world["areas"], 0)
    for day in days:
        holding = [rule for rule in closures if is_closed(rule, day)]
        closed = {area for rule in holding for area in rule["areas"]}
        lost = {area for rule in holding if rule["effort"] == "lost" for area in rule["areas"]}
        spent = sum(share for area, share in effort["areas"].items() if area not in lost)
        room = {area: share for area, share in effort["areas"].items() if area not in closed}
        for area, share in room.items():
            fished[area] += planned / len(days) * spent * share / sum(room.values())
    return fished


def rules(world, kind):
    return [rule for rule in world["regimes"]["only"]["rules"] if rule["rule"] == kind]


class PlainStock:
    """Every fish keeps its period of birth for life, as thousands by (age, birth, area)."""

    def __init__(self, world, name, effort):
        self.world, self.name, self.effort = world, name, effort
        self.given = given = world["stocks"][name]
        self.periods = world["periods"]
        self.first, self.last = given["ages"]["first"], given["ages"]["last"]
        self.births = dict(enumerate(given["recruitment"]["periods"]))
        self.fish = defaultdict(float)
        for area, by_age in given["initial_numbers"].items():
            for (age, number), birth in product(enumerate(by_age[1:], self.first + 1), self.births):
                self.fish[age, birth, area] = number * self.births[birth]
        self.spawners = []

    def body(self, age, birth, time, period):
        """Length, weight and maturity at a time of the year."""
        given, growth = self.given, self.given["growth"]
        if age > 1 or age == self.last:
            birth = sum(birth * share for birth, share in self.births.items())
        years = age + time - birth / self.periods - growth["t0"]
        length = growth["linf"] * (1 - exp(-growth["k"] * years))
        weight = given["length_weight"]["a"][period] * length ** given["length_weight"]["b"]
        return length, weight, ogive(length, given["maturity"]["l50"], given["maturity"]["l75"])

    def recruits(self):
        recruitment = self.given["recruitment"]
        if not self.spawners:
            return {area: by_age[0] for area, by_age in self.given["initial_numbers"].items()}
        parents = self.spawners[max(0, len(self.spawners) - max(1, self.first))]
        total = CURVES[recruitment["model"]](parents, recruitment)
        return {area: total * share for area, share in recruitment["areas"].items()}

    def gears(self, length, area, period):
        """Each rigging's fleet, its F, and the share of its catch that it lands."""
        sizes = [r for r in rules(self.world, "minimum_landing_size") if r["stock"] == self.name]
        legal = all(length > rule["length"] for rule in sizes)
        for place, fleet in enumerate(self.world["fleets"].values()):
            for rigging in fleet["riggings"].values():
                if catch := rigging["catches"].get(self.name):
                    half = catch["selectivity"]["factor"] * rigging["mesh"]
                    selected = ogive(length, half, half + catch["selectivity"]["range"] / 2)
                    days = self.effort[place][period][area] * rigging["share"]
                    catchability = catch["catchability"][area]
                    catchability *= exp(catch["creep"] * len(self.spawners))
                    kept = ogive(length, catch["discards"]["l50"], catch["discards"]["l25"])
                    yield place, days * catchability * selected, kept * legal

    def fish_and_die(self, period, year):
        spawning, unfished = self.given.get("spawning"), defaultdict(float)
        alive = defaultdict(float)
        for (age, birth, area), number in self.fish.items():
            length, weight, mature = self.body(age, birth, (period + 0.5) / self.periods, period)
            gears = list(self.gears(length, area, period))
            natural = self.given["natural_mortality"][age - self.first] / self.periods
            total = natural + sum(fishing for _, fishing, _ in gears)
            tonnes = weight * number * (1 - exp(-total)) / total
            for fleet, fishing, kept in gears:
                year["landings"][fleet] += fishing * tonnes * kept
                year["discards"][fleet] += fishing * tonnes * (1 - kept)
            if spawning:
                counts = spawning["periods"][period] * spawning["success"][area]
                year["ssb_reproductive"] += tonnes * mature * counts
            self.fish[age, birth, area] = number * exp(-total)
            unfished[age] += number * exp(-natural)
            alive[age] += number * exp(-total)
        ages = range(self.first + 1, self.last + 1)
        year["fbar"] += sum(log(unfished[age] / alive[age]) for age in ages) / len(ages)

    def migrate(self, period):
        for ((age, birth, area), number), flow in product(
            list(self.fish.items()), self.given["migration"]
        ):
            if area == flow["from"] and period + 1 in flow["periods"] and age in flow["ages"]:
                self.fish[age, birth, area] -= number * flow["fraction"]
                self.fish[age, birth, flow["to"]] += number * flow["fraction"]

    def run_year(self):
        recruits, by_fleet = self.recruits(), np.zeros(len(self.world["fleets"]))
        year = {"landings": by_fleet, "discards": by_fleet.copy(), "fbar": 0, "ssb": 0}
        year |= {"recruits": sum(recruits.values()), "ssb_reproductive": 0}
        for period in range(self.periods):
            for area, number in recruits.items():
                self.fish[self.first, period, area] += number * self.births[period]
            if period == 0:
                for (age, birth, _), number in self.fish.items():
                    _, weight, mature = self.body(age, birth, 0, 0)
                    year["ssb"] += number * weight * mature
            self.fish_and_die(period, year)
            self.migrate(period)
        survivors, self.fish = self.fish, defaultdict(float)
        for (age, birth, area), number in survivors.items():
            self.fish[min(age + 1, self.last), birth, area] += number
        if "spawning" not in self.given:
            year["ssb_reproductive"] = year["ssb"]
        self.spawners.append(year["ssb_reproductive"])
        return year


def plain_run(world):
    """Each variable as (year, stock) or (year, stock, fleet)."""
    periods = range(world["periods"])
    effort = [[days_at_sea(world, name, period) for period in periods] for name in world["fleets"]]
    stocks = [PlainStock(world, name, effort) for name in world["stocks"]]
    span = range(world["years"]["first"], world["years"]["last"] + 1)
    years = [[stock.run_year() for stock in stocks] for _ in span]
    return {name: np.array([[s[name] for s in year] for year in years]) for name in years[0][0]}
