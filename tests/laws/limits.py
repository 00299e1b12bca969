"""The laws of one run: limits hold, and fish, vessels and money are conserved.

A law takes a `Run`. It raises AssertionError if it is broken, and otherwise says whether the run
put it to the test: whether a limit was reached, or whether there was anything to conserve.
"""

from itertools import pairwise

import numpy as np

from operating_model.interface.calendar import period_starts
from operating_model.interface.provisions import (
    CapacityCeiling,
    ClosedGrounds,
    EntryAgainstExit,
    day_limits,
)

ROUNDING = 1e-9


def at_most(values, limit, what, tolerance=ROUNDING):
    """Require that values keep to a limit, and say whether any has reached it."""
    values, limit = np.broadcast_arrays(values, limit)
    over = ~(values <= limit + tolerance * np.abs(limit) + 1e-6)
    for place in np.argwhere(over)[:1].tolist():
        raise AssertionError(f"{what}: {values[*place]:.8g} > {limit[*place]:.8g} at {place}")
    return bool(((values >= 0.999 * limit) & (values > 0)).any())


def equal(values, expected, what, tolerance=ROUNDING, size=0.0):
    """Require agreement to a share of the largest value, or of `size` if that is more."""
    values, expected = np.broadcast_arrays(values, expected)
    size = max(size, np.abs(expected[np.isfinite(expected)]).max(initial=0))
    close = np.isclose(values, expected, rtol=0, atol=tolerance * size + 1e-9, equal_nan=True)
    for place in np.argwhere(~close)[:1].tolist():
        raise AssertionError(f"{what}: {values[*place]:.8g}, not {expected[*place]:.8g} at {place}")


def in_full(provision, limit):
    """A (replicate, ...) limit, lifted in the replicates where it is not at full strength."""
    strength = provision.strength.reshape(-1, *[1] * (np.ndim(limit) - 1))
    return np.where(strength == 1, limit, np.inf)


def results_are_finite(run):
    for name in ("ssb", "recruits", "fbar", "landings", "discards", "effort", "vessels"):
        assert np.isfinite(run.results[name]).all(), f"{name} is not finite"
        at_most(-run.results[name], 0, f"minus {name}")
    assert np.isfinite(run.results["cash_flow"]).all(), "cash_flow is not finite"
    assert min(period.fewest_fish for period in run.periods) >= 0, "numbers of fish are negative"
    return True


def _capacity(run, period):
    max_days = run.by_fleet(lambda fleet: fleet.max_days, period.year)
    return period.vessels * max_days / run.dimensions.periods


def days_keep_to_capacity(run):
    reached = False
    for period in run.periods:
        days = period.days.sum(axis=(2, 3)) + period.outside_days
        reached |= at_most(days, _capacity(run, period), f"days in {period.year}")
    return reached


def closed_cells_have_no_days(run):
    """Cells that are open for a share of a period hold at most that share of the capacity."""
    tested = False
    for period in run.periods:
        bans = [c for c in period.regulations.provisions_of(ClosedGrounds) if c.fine is None]
        start, stop = period_starts(run.dimensions.periods)[period.period : period.period + 2]
        closed = np.zeros((*period.days.shape, stop - start), dtype=bool)
        for ban in bans:
            closed[np.broadcast_to(ban.strength == 1, len(closed))] |= (
                ban.cells[..., None] & ban.days[start:stop]
            )
        ignoring = run.by_fleet(lambda fleet: fleet.compliance.infringement, period.year)
        single = np.eye(bans[0].cells.size, dtype=bool) if bans else []
        for cells in [*(ban.cells for ban in bans), *single]:
            cells = cells.reshape(run.dimensions.cells)
            shut = (closed | ~cells[..., None]).all(axis=(2, 3)).mean(axis=2)
            most = _capacity(run, period) * (1 - shut * (1 - ignoring))
            days = (period.days * cells).sum(axis=(2, 3))
            at_most(days, most, f"days on closed grounds in {period.year}/{period.period + 1}")
        tested |= bool(closed.any())
    return tested


def caps_on_days_hold(run):
    reached = False
    for _, regulations, periods in run.years():
        vessels = np.max([period.vessels for period in periods], axis=0)
        for cap in day_limits(regulations):
            days = sum((p.days * cap.cells).sum((2, 3)) * cap.periods[p.period] for p in periods)
            if cap.shared is not None:
                days = days @ cap.shared[0].T
            most = cap.days * (np.maximum(vessels, 1e-300) if cap.per_vessel else 1)
            reached |= at_most(days, in_full(cap, most), f"capped days in {periods[0].year}")
    return reached


def managed_effort_holds(run):
    """Allotted days hold, and so does a factor on a plan that no behaviour has changed."""
    reached, as_stated = False, np.array([not fleet.behaviour for fleet in run.fleets])
    for _, regulations, periods in run.years():
        year, factor = periods[0].year, regulations.effort_factor
        size = np.max([p.vessels for p in periods], 0) / run.by_fleet(lambda f: f.vessels, year)
        plan = np.where(as_stated, run.by_fleet(lambda f: f.effort.days, year) * size, np.inf)
        base = np.where(np.isinf(regulations.days) & np.isfinite(factor), plan, regulations.days)
        factor = np.where(np.isfinite(factor), np.maximum(factor, 1e-300), 1)
        days = sum(period.days.sum(axis=(2, 3)) for period in periods)
        reached |= at_most(days, base * factor, f"managed days in {year}")
    return reached


def limits_on_vessels_hold(run):
    """Vessels that come home from other gear are no entry, so those fisheries are left out."""
    reached, before = False, run.by_fleet(lambda fleet: fleet.vessels, run.periods[0].year)
    first, visits = before, any(fleet.dynamics.added_gear for fleet in run.fleets)
    for _, regulations, periods in run.years():
        for limit in regulations.provisions_of(CapacityCeiling | EntryAgainstExit):
            sizes = [fleet.characteristics.get(limit.characteristic, 1) for fleet in run.fleets]
            sizes = (limit.groups * sizes).T
            if isinstance(limit, EntryAgainstExit):
                most = np.where(limit.ratio[:, None] > 1, np.inf, before @ sizes)
            else:
                most = limit.level[:, None] * (first @ sizes if limit.relative else 1)
            if not getattr(limit, "withdraw_excess", False):
                most = np.maximum(most, np.inf if visits else before @ sizes)
            for period in periods:
                what = f"capacity in {period.year}"
                reached |= at_most(period.vessels @ sizes, in_full(limit, most), what)
        before = periods[-1].vessels
    return reached


def fish_are_conserved(run):
    """Each New Year's fish are the last one's, less the deaths, with the recruits."""
    results = run.results
    alive = np.nansum(results["numbers"], axis=3)
    natural = np.stack([sum(p.natural_deaths for p in year) for _, _, year in run.years()], axis=1)
    landed, discarded = (np.nansum(results[f"{n}_numbers"], 3) for n in ("landings", "discards"))
    missing = (alive - natural - landed)[:, :-1] + results["recruits"][:, 1:] - alive[:, 1:]
    some_live = run.result("discards_surviving", "landings").any(axis=3)[:, :-1]
    discarded = discarded[:, :-1]
    expected = np.where(some_live, np.clip(missing, 0, discarded), discarded)
    equal(missing, expected, "fish that died as discards", size=alive.max())
    return bool(landed.any())


def fish_that_must_be_landed_die(run):
    tested, surviving = False, run.result("discards_surviving", "landings")
    catches = [item for f in run.fleets for r in f.riggings.values() for item in r.catches.items()]
    could_live = {stock for stock, catch in catches if catch.discard_survival is not None}
    unused = np.arange(run.dimensions.riggings) >= [[len(fleet.riggings)] for fleet in run.fleets]
    for place, regulations, _ in run.years():
        for column, stock in enumerate(run.dimensions.stocks):
            obliged = (regulations.must_land()[:, column] | unused).all(axis=2)
            equal(surviving[:, place, column] * obliged, 0, f"discards of {stock} that live")
            tested |= bool(obliged.any() and stock in could_live)
    return tested


def vessels_are_conserved(run):
    start = run.by_fleet(lambda fleet: fleet.vessels, run.periods[0].year)
    counts = [start, *(periods[-1].vessels for _, _, periods in run.years())]
    change = np.stack([after - before for before, after in pairwise(counts)], axis=1)
    if "vessels_built" not in run.results:
        # Without `dynamics` no flow is recorded, and only a rule can take vessels away.
        at_most(change, 0, "vessels gained")
        return False
    flow = {name: run.result(f"vessels_{name}", "vessels") for name in _FLOWS}
    equal(change, sum(flow[name] * sign for name, sign in _FLOWS.items()), "vessels", size=10)
    equal(flow["switched"].sum(axis=2), 0, "vessels that switched", size=10)
    return bool(change.any())


_FLOWS = {"built": 1, "switched": 1, "withdrawn": -1, "scrapped": -1, "decommissioned": -1}


def money_is_conserved(run):
    """What fleets, crews and treasuries gain is the fish sold, less what is used up."""

    def total(*names):
        return sum(run.result(name, "revenue").sum(axis=2) for name in names)

    for period in run.periods:
        equal(period.sales.sum(axis=2), period.market_value, f"sales in {period.year}")
    sales = np.stack([sum(p.market_value.sum(1) for p in year) for _, _, year in run.years()], 1)
    outside = 0
    for place, fleet in enumerate(run.fleets):
        if any(getattr(behaviour, "outside", None) for behaviour in fleet.behaviour):
            sold = np.stack(
                [sum(p.sales[:, :, place].sum(1) for p in y) for *_, y in run.years()], 1
            )
            earned = run.results["revenue"] - run.results["price_support"]
            outside = outside + earned[:, :, place] - sold
    gains = total("cash_flow", "crew_pay", "crew_compensation", "treasury_cash_flow")
    spent = total("operating_costs", "fixed_costs", "investment", "management_cost")
    spent = spent + total("control_spending")
    equal(gains, sales + outside - spent, "money", size=sales.max())
    labour = total("opportunity_cost" if "opportunity_cost" in run.results else "crew_pay")
    shadow = total("shadow_adjustment")
    if not total("price_support").any():
        equal(total("society_cash_flow"), gains - labour - shadow, "society", size=sales.max())
    if "landed_in_port" in run.results:
        equal(*(run.results[n].sum(axis=3) for n in ("landed_in_port", "landings")), "in ports")
    equal(total("quota_payments"), 0, "payments for quota", size=sales.max())
    equal(run.result("quota_bought", "landings").sum(axis=3), 0, "quota bought", size=1e3)
    return bool(total("taxes", "subsidies", "price_support").any())


LAWS = [
    results_are_finite,
    days_keep_to_capacity,
    closed_cells_have_no_days,
    caps_on_days_hold,
    managed_effort_holds,
    limits_on_vessels_hold,
    fish_are_conserved,
    fish_that_must_be_landed_die,
    vessels_are_conserved,
    money_is_conserved,
]
