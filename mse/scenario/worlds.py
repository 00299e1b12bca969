"""What a named world changes beyond what it sets: its history, and what management believes."""

from collections.abc import Iterable, Iterator

from mse.errors import UserError
from mse.files.documents import Document
from mse.scenario.conditioning import Change, as_steps, reconditioned, yearly_m
from mse.scenario.merging import is_written, with_setting
from mse.scenario.scenario import Scenario
from mse.scenario.settings import AlternativeWorld
from operating_model.interface.settings.parameters import Parameter


def changes_of_history(world: AlternativeWorld, base: Scenario, own: Scenario) -> Iterator[Change]:
    """Condition again each stock whose first M differs between the two scenarios."""
    before, after = base.settings.stocks, own.settings.stocks
    changed = [s for s in after if (yearly_m(before[s])[0] != yearly_m(after[s])[0]).any()]
    if not changed:
        raise UserError("cannot be reconditioned, since it changes no stock's M in the first year.")
    for stock in changed:
        try:
            if _has_responsive_m(own, stock):
                raise UserError("its M also follows predators or density.")
            yield from reconditioned(stock, before[stock], own.settings, world.known)
        except UserError as error:
            raise UserError(f"cannot recondition {stock}: {error}") from None


def changes_of_belief(world: AlternativeWorld, base: Scenario, own: Scenario) -> Iterator[Change]:
    """Tell management the world's M if it is `known`. Otherwise hold it to the base scenario's M
    and reference points, so that the same procedure is tested in every world."""
    for name, stock in own.settings.stocks.items():
        if stock.natural_mortality.written != base.settings.stocks[name].natural_mortality.written:
            yield from _assumed_m(name, world.known, base, own)
    for regime in () if world.known else base.regimes:
        for name, facts in base.fisheries[regime].facts.items():
            true = own.fisheries[regime].facts[name].reference_points
            for point, level in facts.reference_points:
                if level is not None and level != getattr(true, point):
                    yield ("regimes", regime, "reference_points", name, point), level


def _assumed_m(stock: str, is_known: bool, base: Scenario, own: Scenario) -> Iterator[Change]:
    keys = ("stocks", stock, "assumed_natural_mortality")
    was_told, told = (s.settings.stocks[stock].assumed_natural_mortality for s in (base, own))
    if getattr(told, "written", told) != getattr(was_told, "written", was_told):
        return  # The world says what is assumed.
    if isinstance(told, Parameter):
        yield from [(keys, "actual")] * is_known
    elif not is_known:
        if _has_responsive_m(base, stock):
            raise UserError(
                f"changes the M of {stock}, which also follows predators or density. State its "
                "`assumed_natural_mortality` at age, or give the world `known: true`."
            )
        first, usual = base.dimensions.years.start, yearly_m(base.settings.stocks[stock])
        yield keys, as_steps(first, usual)
        for regime, fishery in base.fisheries.items():
            there = fishery.stocks[stock]
            if there.assumed_natural_mortality is told and (yearly_m(there) != usual).any():
                yield ("regimes", regime, "override", *keys), as_steps(first, yearly_m(there))


def _has_responsive_m(scenario: Scenario, stock: str) -> bool:
    affected = [each.affects for each in scenario.settings.stocks[stock].density_dependence]
    return bool(scenario.settings.predators_of(stock)) or "natural_mortality" in affected


def with_implied(document: Document, changes: Iterable[Change]) -> Document:
    """A scenario with those changes made, apart from any to what a regime itself states."""
    for keys, value in changes:
        dotted = ".".join(map(str, keys))
        if keys[0] != "regimes" or not is_written(document.content, dotted):
            document = with_setting(document, dotted, value, "worlds")
    return document
