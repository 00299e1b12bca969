"""Each fleet's account of its own quota of each stock, from one year to the next.

One identity holds in every year, and all that moves quota between years goes through it:

    carried in + issued + bought = used - overrun + lapsed + carried out
"""

from dataclasses import dataclass

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, Mask, divide, normalise
from operating_model.interface.provisions import BulkTac, CarryOver
from operating_model.interface.recording import Variable
from operating_model.interface.regulations import Regulations
from operating_model.quotas.ledger import Ledger


def _entry(name: str, long_name: str) -> Variable:
    return Variable(name, ("stock", "fleet"), "t", long_name, "quota")


QUOTA_ISSUED = _entry("quota_issued", "quota issued to the fleet")
QUOTA_USED = _entry("quota_used", "catch counted against the fleet's own quota")
QUOTA_OVERRUN = _entry("quota_overrun", "catch counted for which the fleet had no quota")
QUOTA_LAPSED = _entry("quota_lapsed", "quota neither used nor carried over")
QUOTA_CARRIED = _entry("quota_carried", "quota carried into next year, less debts")


@dataclass(frozen=True)
class _BulkTerms:
    """The year's place in each stock's bulk TAC, as (replicate, stock, 1)."""

    tonnes: Array
    """What is left of the bulk TAC before later rules amend it. The year's TAC if there is none."""
    has_begun: Mask
    """Whether it was given out in an earlier year."""
    goes_on: Mask
    """Whether it lasts into next year."""

    @classmethod
    def of(cls, regulations: Regulations) -> "_BulkTerms":
        tonnes = regulations.tac.copy()
        has_begun, goes_on = np.zeros((2, *tonnes.shape), dtype=bool)
        for bulk in regulations.provisions_of(BulkTac):
            stock = regulations.dimensions.stocks.index(bulk.stock)
            holds = (bulk.strength > 0) & np.isfinite(bulk.tonnes)
            tonnes[:, stock] = np.where(holds, bulk.tonnes, tonnes[:, stock])
            has_begun[:, stock] = np.where(holds, bulk.years_gone > 0, has_begun[:, stock])
            goes_on[:, stock] = np.where(holds, bulk.years_to_come > 0, goes_on[:, stock])
        return cls(tonnes[..., None], has_begun[..., None], goes_on[..., None])


def _carry_over_shares(regulations: Regulations) -> tuple[Array, Array]:
    """(replicate, stock, 1): the shares of a quota that may be banked, and borrowed."""
    bank, borrow = np.zeros((2, *regulations.tac.shape, 1))
    for carry in regulations.provisions_of(CarryOver):
        stock, holds = regulations.dimensions.stocks.index(carry.stock), carry.strength > 0
        for shares, stated in ((bank, carry.bank), (borrow, carry.borrow)):
            shares[:, stock, 0] = np.where(holds, stated * carry.strength, shares[:, stock, 0])
    return bank, borrow


@dataclass
class _Account:
    """One year of the accounts, as (replicate, stock, fleet), in tonnes unless stated."""

    year: int
    has_quota: Mask
    """Whether the fleet has a quota of its own. If it has none, its balance waits."""
    goes_on: Mask
    """Whether the year is part of a bulk TAC that lasts into the next."""
    carried_in: Array
    issued: Array
    top_up: Array
    """The part of `issued` that later rules added to a bulk TAC, for this year only."""
    held: Array
    """What the fleet takes to be its quota when the year opens."""
    bank: Array
    """The share of its quota that it may save."""
    credit: Array
    """What it may borrow."""
    bought: Array
    used: Array

    @property
    def balance(self) -> Array:
        return self.carried_in + self.issued + self.bought - self.used

    @property
    def old_debt(self) -> Array:
        """What was borrowed earlier, and this year's quota is too small to repay."""
        return np.maximum(-self.carried_in - self.issued, 0)

    def banked(self) -> Array:
        """What passes to next year. A fleet saves only what it both has and thinks it has."""
        held = self.held + self.bought
        most = np.clip(held - self.used, 0, np.maximum(self.bank * held, 0))
        debt = self.old_debt + np.clip(self.used - held, 0, self.credit)
        return np.where(self.has_quota, np.clip(self.balance, -debt, most), self.carried_in)

    def rest_of_bulk(self) -> Array:
        """What is left for a bulk TAC's later years. Any overrun comes off the others' parts."""
        balance = self.balance - self.top_up
        left, debt = np.maximum(balance, 0), np.clip(-balance, 0, self.old_debt)
        overrun = (left - balance - debt).sum(axis=2, keepdims=True)
        return left * np.maximum(1 - divide(overrun, left.sum(axis=2, keepdims=True)), 0) - debt


class QuotaAccounts:
    """Issues the fleets' own quotas, and carries their balances over New Year."""

    def __init__(self, context: Context) -> None:
        self._recorder, self._own = context.recorder, slice(len(context.stocks))
        self._account: _Account | None = None

    def is_needed(self, regulations: Regulations) -> bool:
        """Whether any quota can pass between years, or the scenario asks to see the accounts."""
        carries = [*regulations.provisions_of(CarryOver), *regulations.provisions_of(BulkTac)]
        return bool(self._account or carries) or self._recorder.wants(QUOTA_ISSUED)

    def open(self, year: int, regulations: Regulations, ledger: Ledger) -> None:
        """Enter in a year's ledger each fleet's quota with its balance, and its credit."""
        last, error, bulk = self._account, ledger.error, _BulkTerms.of(regulations)
        shares, has_quota = ledger.shares, np.isfinite(ledger.held[:, self._own])
        tac, whole = (np.where(has_quota, t, 0) for t in (regulations.tac[..., None], bulk.tonnes))
        continues = bulk.has_begun & has_quota & (last is not None and last.has_quota)
        carried = np.zeros(1) if last is None else self._settle(last, continues)

        # A later rule's cut of a bulk TAC holds back its use for a year, and a rise is for a year.
        usable, top_up = np.minimum(divide(tac, whole, 1), 1), np.maximum(tac - whole, 0) * shares
        issued = np.where(continues, 0, whole * shares) + top_up
        held = np.where(
            continues, (carried * usable + top_up) * error, tac * shares * error + carried
        )
        held = np.maximum(held, 0) * has_quota

        # Within a bulk TAC all that is left passes on, so there is nothing to bank or borrow.
        bank, borrow = (part * ~bulk.goes_on for part in _carry_over_shares(regulations))
        credit, none = borrow * held, np.zeros_like(held)
        self._account = _Account(
            year, has_quota, bulk.goes_on, carried, issued, top_up, held, bank, credit, none, none
        )
        ledger.reopen(np.where(has_quota, held, np.inf), credit)
        self._record_if_wanted(self._account)

    def close(self, ledger: Ledger) -> None:
        """Enter the year's trades and catches."""
        if (account := self._account) is not None:
            held, left = (
                np.where(account.has_quota, tonnes[:, self._own], 0)
                for tonnes in (ledger.held, ledger.left)
            )
            # A package may bring a fleet quota of a stock whose TAC it is free of. That lapses.
            account.bought = np.where(
                account.has_quota, held - account.held, ledger.bought[:, self._own]
            )
            account.used = held - left
            self._record_if_wanted(account)

    def _record_if_wanted(self, account: _Account) -> None:
        """Record the account as it stands. Next year's opening corrects it, if there is one."""
        if self._recorder.wants(QUOTA_ISSUED):
            self._settle(account, account.goes_on & account.has_quota)

    def _settle(self, account: _Account, continues: Mask) -> Array:
        """What a year carries out, given whether its bulk TAC `continues`. Records the account."""
        carried = account.banked()
        if continues.any():
            carried = np.where(continues, account.rest_of_bulk(), carried)
        if self._recorder.wants(QUOTA_ISSUED):
            for variable, tonnes in (
                (QUOTA_ISSUED, account.issued),
                (QUOTA_USED, account.used),
                (QUOTA_OVERRUN, np.maximum(carried - account.balance, 0)),
                (QUOTA_LAPSED, np.maximum(account.balance - carried, 0)),
                (QUOTA_CARRIED, carried),
            ):
                self._recorder.record(variable, account.year, tonnes)
        return carried


class ShareRegister:
    """The shares of each TAC that fleets have bought and sold for good."""

    def __init__(self) -> None:
        self._bought: Array = np.zeros((1, 1, 1))
        self._owned = self._tonnes = self._bought

    def with_sales(self, shares: Array) -> Array:
        """(replicate, stock, fleet): the shares that the rules give, after the sales so far."""
        if not self._bought.any():
            return shares
        return normalise(np.maximum(shares + self._bought, 0)) * shares.sum(axis=2, keepdims=True)

    def open(self, regulations: Regulations, shares: Array) -> None:
        """Note who owns a year's TACs. A bulk TAC stays as it was owned when it was given out."""
        bulk = _BulkTerms.of(regulations)
        stays = bulk.has_begun & (self._tonnes > 0)
        self._owned = np.where(stays, self._owned, shares)
        self._tonnes = np.where(stays, self._tonnes, np.nan_to_num(bulk.tonnes, posinf=0))

    def sell(self, bought: Array) -> Array:
        """Move the shares that go with some traded tonnes, and give the tonnes that had any.

        A fleet cannot sell more of a share than it owns: banked or lent quota is only leased.
        """
        sold = np.clip(-bought, 0, np.maximum(self._owned, 0) * self._tonnes)
        for_good = sold.sum(axis=2, keepdims=True) * normalise(np.maximum(bought, 0)) - sold
        moved = divide(for_good, self._tonnes)
        self._owned, self._bought = self._owned + moved, self._bought + moved
        return for_good
