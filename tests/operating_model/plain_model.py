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
    "depensatory": lambda s, given: given["plateau"] * s**2 / (s**2 + given["midpoint"] ** 2),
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
        self.factors = defaultdict(lambda: 1)
        self.size = {"biomass": 0, "ssb": 0, "numbers": 0}
        for area, by_age in given["initial_numbers"].items():
            self.size["numbers"] += sum(by_age)
            self.fish[self.first, 0, area] = by_age[0] * self.births[0]
        self.size |= self.weigh()
        for area in given["initial_numbers"]:
            del self.fish[self.first, 0, area]

    def weigh(self):
        """The tonnes on 1 January."""
        size = {"biomass": 0, "ssb": 0}
        for (age, birth, _), number in self.fish.items():
            _, weight, mature = self.body(age, birth, 0, 0)
            size["biomass"] += number * weight
            size["ssb"] += number * weight * mature
        return size

    def respond(self, sizes):
        self.factors.clear()
        for given in self.given.get("density_dependence", []):
            relative = sizes[given["stock"]][given["measure"]] / given["reference"]
            if given["model"] == "power":
                factor = relative ** given["exponent"]
            else:
                factor = 1 + given["slope"] * (relative - 1)
            self.factors[given["affects"]] *= min(2, max(0.5, factor))

    def shoals(self, area, period):
        """The key, the weight of one fish and the tonnes of each group in an area."""
        for (age, birth, place), number in self.fish.items():
            if place == area:
                weight = self.body(age, birth, (period + 0.5) / self.periods, period)[1]
                yield (age, birth, area), weight, number * weight

    def hunt(self, stocks, period, m2):
        """Add to the yearly M2 of each (stock, age, birth, area)."""
        diet = self.given.get("diet")
        for area in self.world["areas"] if diet else ():
            for (age, _, _), own_weight, hunters in self.shoals(area, period):
                suitable, food = {}, diet.get("other_food", 0)
                for name, prey in diet["prey"].items():
                    for key, weight, tonnes in stocks[name].shoals(area, period):
                        liking = prey["size_preference"]
                        gap = log(own_weight / weight / liking["ratio"]) / liking["sigma"]
                        by_age = prey["suitability"][key[0] - stocks[name].first]
                        suitable[name, *key] = by_age * exp(-(gap**2) / 2)
                        food += suitable[name, *key] * tonnes
                if diet["model"] == "linear":
                    rate = diet["mortality_per_tonne"][age - self.first]
                else:
                    rate = diet["ration"][age - self.first] / food
                for key, suitability in suitable.items():
                    m2[key] += hunters * rate * suitability

    def body(self, age, birth, time, period):
        """Length, weight and maturity at a time of the year."""
        given, growth = self.given, self.given["growth"]
        if age > 1 or age == self.last:
            birth = sum(birth * share for birth, share in self.births.items())
        years = age + time - birth / self.periods - growth["t0"]
        length = growth["linf"] * (1 - exp(-growth["k"] * years))
        weight = given["length_weight"]["a"][period] * length ** given["length_weight"]["b"]
        mature = ogive(length, given["maturity"]["l50"], given["maturity"]["l75"])
        return length, weight * self.factors["weight"], min(1, mature * self.factors["maturity"])

    def recruits(self):
        recruitment = self.given["recruitment"]
        if not self.spawners:
            return {area: by_age[0] for area, by_age in self.given["initial_numbers"].items()}
        parents = self.spawners[max(0, len(self.spawners) - max(1, self.first))]
        total = CURVES[recruitment["model"]](parents, recruitment)
        year = self.world["years"]["first"] + len(self.spawners)
        total = recruitment.get("stated", {}).get(year, total)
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

    def fish_and_die(self, period, m2):
        year = self.year
        spawning, unfished = self.given.get("spawning"), defaultdict(float)
        alive = defaultdict(float)
        for (age, birth, area), number in self.fish.items():
            length, weight, mature = self.body(age, birth, (period + 0.5) / self.periods, period)
            gears = list(self.gears(length, area, period))
            natural = self.given["natural_mortality"][age - self.first] / self.periods
            eaten = m2[self.name, age, birth, area] / self.periods
            natural = natural * self.factors["natural_mortality"] + eaten
            total = natural + sum(fishing for _, fishing, _ in gears)
            tonnes = weight * number * (1 - exp(-total)) / total
            year["eaten"] += eaten * tonnes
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

    def begin_year(self):
        self.arriving, by_fleet = self.recruits(), np.zeros(len(self.world["fleets"]))
        self.year = {"landings": by_fleet, "discards": by_fleet.copy(), "fbar": 0, "eaten": 0}
        self.year |= {"recruits": sum(self.arriving.values()), "ssb_reproductive": 0}
        self.size = {"numbers": sum(self.fish.values()) + self.year["recruits"]}

    def recruit(self, period):
        for area, number in self.arriving.items():
            self.fish[self.first, period, area] += number * self.births[period]
        if period == 0:
            self.size |= self.weigh()
            self.year["ssb"] = self.size["ssb"]

    def end_year(self):
        year = self.year
        survivors, self.fish = self.fish, defaultdict(float)
        for (age, birth, area), number in survivors.items():
            self.fish[min(age + 1, self.last), birth, area] += number
        if "spawning" not in self.given:
            year["ssb_reproductive"] = year["ssb"]
        self.spawners.append(year["ssb_reproductive"])
        return year


def plain_year(world, stocks):
    sizes = {name: stock.size for name, stock in stocks.items()}
    for stock in stocks.values():
        stock.respond(sizes)
        stock.begin_year()
    for period in range(world["periods"]):
        m2 = defaultdict(float)
        for stock in stocks.values():
            stock.recruit(period)
        for stock in stocks.values():
            stock.hunt(stocks, period, m2)
        for stock in stocks.values():
            stock.fish_and_die(period, m2)
            stock.migrate(period)
    return [stock.end_year() for stock in stocks.values()]


def plain_run(world):
    """Each variable as (year, stock) or (year, stock, fleet)."""
    periods = range(world["periods"])
    effort = [[days_at_sea(world, name, period) for period in periods] for name in world["fleets"]]
    stocks = {name: PlainStock(world, name, effort) for name in world["stocks"]}
    span = range(world["years"]["first"], world["years"]["last"] + 1)
    years = [plain_year(world, stocks) for _ in span]
    return {name: np.array([[s[name] for s in year] for year in years]) for name in years[0][0]}
