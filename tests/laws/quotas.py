"""The laws of quotas, in the same form as those of `limits.py`."""

from types import SimpleNamespace

import numpy as np

from operating_model.interface.calendar import period_starts
from operating_model.interface.provisions import (
    BulkTac,
    BycatchLimit,
    CarryOver,
    CatchLimit,
    CommonPool,
    DeemedValue,
    OutsideTac,
    StopAfter,
    TripLimit,
)
from tests.laws.limits import at_most, equal, in_full

SOLVER = 1e-5
"""The share by which the effort that is solved for a quota may miss it."""
_ENTRIES = ("issued", "bought", "used", "overrun", "lapsed", "carried")


def trip_limits_hold(run):
    """The share that is landed comes from the quota solver, at its tolerance within a year."""
    reached, tolerance = False, 1e-3 * run.dimensions.periods
    for period in run.periods:
        for trip in period.regulations.provisions_of(TripLimit):
            landed = period.landings[:, run.dimensions.stocks.index(trip.stock)].sum(axis=2)
            most = in_full(trip, period.days.sum(axis=(2, 3)) * trip.tonnes_per_day[:, None])
            reached |= at_most(landed * trip.fleets, most, f"landings in {period.year}", tolerance)
    return reached


def _complying(run, regulations):
    """(replicate, fleet): who knows their quotas, stops at the first, and may not pay to go on."""

    def complies(fleet):
        own = fleet.compliance
        chooses = any(getattr(behaviour, "practices", None) for behaviour in fleet.behaviour)
        knows = own.bias.written == 1 and own.sigma.written == 0
        return knows and not (own.fishes_on or chooses) and own.stop_at in ("first", 1)

    fleets = np.tile([complies(fleet) for fleet in run.fleets], (len(run.draws), 1))
    for stop in regulations.provisions_of(StopAfter):
        fleets &= ~np.outer((stop.strength > 0) & (stop.count > 1), stop.fleets)
    return fleets


def _of_stocks(run, regulations, kind, value=lambda provision: 1):
    """(replicate, stock): the greatest value among each stock's provisions of one kind."""
    values = np.zeros(regulations.tac.shape)
    for provision in regulations.provisions_of(kind):
        column = values[:, run.dimensions.stocks.index(provision.stock)]
        column[:] = np.maximum(column, value(provision) * (provision.strength > 0))
    return values


def counted_catch(run, place):
    """(replicate, stock, fleet): a year's reported landings, and any discards that count."""
    landed = run.results.get("landings_reported", run.results["landings"])[:, place]
    return landed + run.results["discards_counted"][:, place]


def discards_count_unless_exempt(run):
    """Where all of a fleet's riggings must land a stock, no more escapes than the allowance and the
    illegal discards. Where none must, nothing counts."""
    tested, results = False, run.results
    illegal = run.result("discards_illegal", "landings")
    exists = np.arange(run.dimensions.riggings) < [[len(fleet.riggings)] for fleet in run.fleets]
    for place, regulations, _ in run.years():
        landed, discarded, counted = (
            results[name][:, place] for name in ("landings", "discards", "discards_counted")
        )
        accounted, must_land = counted + illegal[:, place], regulations.must_land()
        at_most(accounted, discarded * (must_land & exists).any(axis=3), "discards that count")
        share = np.minimum((regulations.de_minimis()).max(axis=3, where=exists, initial=0), 1)
        at_most(discarded - accounted, share * (landed + discarded), "discards that are exempt")
        tested |= bool(counted.any())
    return tested


def bycatch_keeps_to_its_share(run):
    """In the periods that a limit covers wholly. Its share is found in turns with the quotas."""
    reached = False
    for period in run.periods:
        start, stop = period_starts(run.dimensions.periods)[period.period : period.period + 2]
        for limit in period.regulations.provisions_of(BycatchLimit):
            if limit.days[start:stop].all():
                landed = period.landings_by_rigging * limit.cells
                share = np.zeros(1) if limit.share is None else limit.share
                most = in_full(limit, share[:, None, None, None] * landed.sum(axis=1))
                bycatch, what = landed[:, limit.stocks].sum(axis=1), f"bycatch in {period.year}"
                reached |= at_most(bycatch, most, what, 1e-3 * run.dimensions.periods)
    return reached


def _has_own_quota(run, regulations):
    """(replicate, stock, 1): whether a TAC is shared out among the fleets."""
    pooled = _of_stocks(run, regulations, CommonPool) > 0
    return (np.isfinite(regulations.tac) & ~pooled)[:, :, None]


def _under_tac(run, regulations):
    """(replicate, stock, fleet): whether a fleet has not been freed from a stock's TAC."""
    under = np.ones(regulations.shares.shape, dtype=bool)
    for freed in regulations.provisions_of(OutsideTac):
        under[:, run.dimensions.stocks.index(freed.stock)] &= ~np.outer(
            freed.strength > 0, freed.fleets
        )
    return under


def _accounts(run):
    """Each year's regulations and catch counted, and its entries as (replicate, stock, fleet)."""
    carried_in = 0
    for place, regulations, _ in run.years():
        entries = {name: run.result(f"quota_{name}", "landings")[:, place] for name in _ENTRIES}
        account = SimpleNamespace(**entries, carried_in=carried_in)
        account.held = account.carried_in + account.issued + account.bought
        account.year = run.dimensions.years[place]
        yield regulations, counted_catch(run, place), account
        carried_in = account.carried


def quota_is_conserved(run):
    """What is issued is the TAC, what is used is the catch, and the rest lapses or is carried."""
    carries, had_own = False, np.zeros(run.results["tac"][:, 0].shape, dtype=bool)
    has_holder = [
        any(fleet.takes(stock) for fleet in run.fleets) for stock in run.dimensions.stocks
    ]
    for regulations, counted, account in _accounts(run):
        own, year = _has_own_quota(run, regulations), account.year
        spent = account.used - account.overrun + account.lapsed + account.carried
        equal(spent, account.held, f"quota accounted for in {year}", size=counted.max())
        at_most(-np.minimum(account.lapsed, account.overrun), 0, f"minus an entry in {year}")
        under = _under_tac(run, regulations)
        equal(account.used, counted * own * under, f"quota used in {year}")

        # A bulk TAC is issued in its first year. Later rules may only add to it.
        tac, goes_on = regulations.tac.copy(), np.zeros(own.shape, dtype=bool)
        for bulk in regulations.provisions_of(BulkTac):
            column = run.dimensions.stocks.index(bulk.stock)
            holds = (bulk.strength > 0) & np.isfinite(bulk.tonnes)
            tonnes, drafted = np.where(holds, bulk.tonnes, 0), regulations.tac[:, column]
            whole = (
                np.maximum(drafted, tonnes) - tonnes * (bulk.years_gone > 0) * had_own[:, column]
            )
            tac[:, column] = np.where(holds, whole, tac[:, column])
            goes_on[:, column, 0] |= holds & (bulk.years_to_come > 0)
        had_own = own[:, :, 0]
        shares = regulations.shares.sum(axis=2)
        issued = np.where(had_own, tac, 0) * np.where(shares > 0, shares, has_holder)
        to_all = under.all(axis=2)
        equal(account.issued.sum(axis=2) * to_all, issued * to_all, f"quota issued in {year}")
        at_most(account.issued * ~under, 0, f"quota issued to exempt fleets in {year}")

        bank = _of_stocks(run, regulations, CarryOver, lambda carry: carry.bank)[:, :, None]
        most = np.maximum(np.where(goes_on | ~own | ~under, 1, bank) * account.held, 0)
        knows = _complying(run, regulations)[:, None]
        at_most(account.carried * knows, most, f"quota carried out of {year}")
        carries |= bool(account.carried.any())
    return carries


def complying_fleets_keep_to_their_quotas(run):
    """Each counts at most what it holds and may borrow. Together they keep to a pooled TAC."""
    reached = False
    for regulations, counted, account in _accounts(run):
        complies = _complying(run, regulations)[:, None] & _under_tac(run, regulations)
        may_pay = _of_stocks(run, regulations, DeemedValue)[:, :, None] > 0
        own = _has_own_quota(run, regulations)
        borrow = _of_stocks(run, regulations, CarryOver, lambda carry: carry.borrow)[:, :, None]
        credit = borrow * np.maximum(account.carried_in + account.issued, 0)
        most = np.where(own & ~may_pay, np.maximum(account.held, account.bought) + credit, np.inf)
        what = f"catch counted in {account.year}"
        reached |= at_most(counted * complies, np.maximum(most, 0), what, SOLVER)
        pool = np.where(own[:, :, 0], np.inf, regulations.tac)
        reached |= at_most((counted * complies).sum(axis=2), pool, f"{what} in a pool", SOLVER)
    return reached


def baskets_and_regional_quotas_hold(run):
    """By the true landings of the fleets that comply, and report all that they land."""
    reached, honest = False, np.array([not fleet.misreporting for fleet in run.fleets])
    for _, regulations, periods in run.years():
        landed = sum(period.landings for period in periods)
        landed = landed * (_complying(run, regulations) & honest)[:, None, :, None]
        for limit in regulations.provisions_of(CatchLimit):
            inside = np.einsum("rsfa,s,f,a->r", landed, limit.stocks, limit.fleets, limit.areas)
            what = f"landings under a catch limit in {periods[0].year}"
            reached |= at_most(inside, in_full(limit, limit.tonnes), what, SOLVER)
    return reached


LAWS = [
    trip_limits_hold,
    bycatch_keeps_to_its_share,
    discards_count_unless_exempt,
    quota_is_conserved,
    complying_fleets_keep_to_their_quotas,
    baskets_and_regional_quotas_hold,
]
