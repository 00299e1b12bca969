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
        raise UserError("has no effect, since the world changes no stock's M in the first year.")
    for stock in changed:
        try:
            yield from reconditioned(stock, before[stock], own.settings, world.known)
        except UserError as error:
            raise UserError(f"cannot be done for {stock}: {error}") from None


def changes_of_belief(world: AlternativeWorld, base: Scenario, own: Scenario) -> Iterator[Change]:
    """Tell management the world's M if it is `known`. Otherwise hold it to the base scenario's M
    and reference points, so that the same procedure is tested in every world."""
    for name, stock in own.settings.stocks.items():
        before, keys = base.settings.stocks[name], ("stocks", name, "assumed_natural_mortality")
        told, was_told = stock.assumed_natural_mortality, before.assumed_natural_mortality
        if stock.natural_mortality.written == before.natural_mortality.written:
            continue
        if world.known:
            if (
                isinstance(was_told, Parameter)
                and getattr(told, "written", told) == was_told.written
            ):
                yield keys, "actual"
        elif told == was_told and not isinstance(told, Parameter):
            yield keys, as_steps(base.dimensions.years.start, yearly_m(before))
    for regime in () if world.known else base.regimes:
        for name, facts in base.fisheries[regime].facts.items():
            true = own.fisheries[regime].facts[name].reference_points
            for point, level in facts.reference_points:
                if level is not None and level != getattr(true, point):
                    yield ("regimes", regime, "reference_points", name, point), level


def with_implied(document: Document, changes: Iterable[Change]) -> Document:
    """A scenario with those changes made, apart from any to a point that a regime itself states."""
    for keys, value in changes:
        dotted = ".".join(map(str, keys))
        if keys[0] != "regimes" or not is_written(document.content, dotted):
            document = with_setting(document, dotted, value, "worlds")
    return document
